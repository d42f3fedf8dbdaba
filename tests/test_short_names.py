"""Prefixed names, against rdflib's where both have one."""

import pytest
from rdflib import Graph, Literal, URIRef

from rdflib_granule.short_names import ShortNames, expand, iri_named, preferred_text, prefixes_of


def test_names_agree_with_rdflib_and_expand_back():
    graph = Graph()
    prefixes = prefixes_of(graph)
    names = ShortNames(prefixes.items())
    for namespace in prefixes.values():
        if namespace[-1] in "/#":
            iri = f"{namespace}thing"
            assert names.shorten(iri) == URIRef(iri).n3(graph.namespace_manager)
            assert expand(names.shorten(iri), prefixes) == iri


def test_the_longest_namespace_with_a_valid_local_name_comes_first():
    names = ShortNames([("a", "urn:x"), ("c", "urn:xy"), ("b", "urn:xy")], str.isalpha)
    assert names.splits("urn:xyz") == [("c", "z"), ("b", "z"), ("a", "yz")]
    assert names.shorten("urn:xy") == "a:y"
    assert names.shorten("urn:xz") == "a:z"
    assert names.shorten("urn:xy1") is names.shorten("urn:a") is None


def test_what_a_person_types():
    prefixes = {"ex": "urn:ex:", "http": "urn:wrong:"}
    typed = "ex:a", "<ex:a>", "http://e.org/a", "other:a"
    assert [iri_named(name, prefixes) for name in typed] == ["urn:ex:a", "ex:a", *typed[2:]]
    with pytest.raises(KeyError, match="other"):
        expand("other:a", prefixes)


def test_english_text_is_preferred():
    assert preferred_text([Literal("a", "enm"), Literal("b", "EN-gb"), Literal("c")]) == "b"
    assert preferred_text([]) is None
