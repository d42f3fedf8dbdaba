import pytest
from rdflib import Literal, URIRef

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql.parsing import parse_query, scan_query


def scanned(text, namespace="urn:x:"):
    return scan_query(text, {"": namespace})


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("ASK { ?x :p 1 }", "PREFIX e: <urn:y:> ask{$x e:q 2.5} # note"),
        ("ASK { :a :p :a }", "ASK { <urn:x:b> :q :b }"),
        ("ASK { ?x :p 1, 1 }", "ASK { ?x :p 2, '2'^^<http://www.w3.org/2001/XMLSchema#integer> }"),
        ("ASK { ?x :p 1 } LIMIT 1 OFFSET 1", "ASK { ?x :p 1 } LIMIT 20 OFFSET 0"),
    ],
)
def test_texts_that_differ_in_constants_have_one_shape(one, other):
    assert scanned(one).shape == scanned(other).shape


@pytest.mark.parametrize(
    ("template", "one", "other"),
    [
        ("ASK { % :p 1 }", "?x", "?y"),
        ("ASK { ?x :p % }", ":a", "'a'"),
        ("ASK { :a :p % }", ":a", ":b"),
        ("ASK { ?x :p 'a'@en, % }", "'a'@EN", "'a'@fr"),
        ("ASK { ?x :p 'a'@en, % }", "'a'@EN", "'a'@en"),
        ("ASK { SELECT * {} LIMIT % }", "1", "2"),
        ("SELECT (GROUP_CONCAT(?x; SEPARATOR=%) AS ?y) {}", "'a'", "'b'"),
        ("BASE % SELECT (IRI('a') AS ?x) {}", "<urn:a>", "<urn:b>"),
    ],
)
def test_anything_else_changes_the_shape(template, one, other):
    assert scanned(template.replace("%", one)).shape != scanned(template.replace("%", other)).shape


def test_the_algebra_holds_the_very_constants_of_the_tokens():
    tokens = scanned("SELECT * { :a :p 7, :a } OFFSET 3 LIMIT 7")
    assert tokens.constants == [URIRef("urn:x:a"), URIRef("urn:x:p"), Literal(7)]
    assert (tokens.limit, tokens.offset) == (7, 3)
    places = [id(constant) for constant in tokens.constants]
    triples = parse_query(tokens).body.pattern.triples
    assert [[places.index(id(term)) for term in each] for each in triples] == [[0, 1, 2], [0, 1, 0]]


def test_a_repeated_text_is_read_again_only_if_its_prefixes_have_changed():
    text = "ASK { :a ?p ?o }"
    assert parse_query(scanned(text)) is parse_query(scanned(text))
    assert scanned(text, "urn:y:").constants == [URIRef("urn:y:a")]
    with pytest.raises(QueryError, match="not declared"):
        scan_query(text)
