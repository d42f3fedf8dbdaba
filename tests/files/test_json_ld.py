"""JSON-LD: what is kept, local copies of contexts, and the limits on what is held whole."""

import bz2
import gzip
import json
import lzma

import pytest
from rdflib import RDF, Graph, Literal, URIRef

import rdflib_granule as granule
from rdflib_granule.files import size_limits

EX = "http://e/"
NAME = {"name": f"{EX}name"}
ASH = {"@id": f"{EX}ash", "name": "Ash"}
TRIPLE = (URIRef(f"{EX}ash"), URIRef(f"{EX}name"), Literal("Ash"))


@pytest.fixture
def load(saved):
    def load(document, **copies):
        contexts = {
            f"{EX}{name}": saved(f"{name}.json", json.dumps({"@context": context}))
            for name, context in copies.items()
        }
        return granule.load(saved("data.jsonld", json.dumps(document)), contexts=contexts)

    return load


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph")
@pytest.mark.parametrize(
    "beside",
    [
        {},
        {f"{EX}html": "<b>x</b>"},
        {"undefined": ["y", 1]},
        {"undefined": {"@id": f"{EX}hidden", "name": "y", "deeper": [1]}, "_:p": 1},
        {"a": 1, f"{EX}p": {"@context": {"@vocab": EX}, "a": 2}},
    ],
    ids=["alone", "markup", "undefined values", "undefined keys", "defined in places"],
)
@pytest.mark.parametrize(
    "node",
    [
        ASH,
        {"@id": "_:shelf/4 _:b", "name": "x"},
        {"@id": f"{EX}a[2]|50%#b#c", "name": "x"},
        {"@type": f"{EX}T[1]", f"{EX}height[m]": {"@list": [{"@id": f"{EX}%"}]}},
        {"name": {"@value": "x", "@language": "zh-classical"}},
        {"name": {"@value": "x", "@type": f"{EX}m^2"}},
        {f"{EX}first name": "x"},
    ],
    ids=["regular", "label", "IRI", "type and key", "tag", "datatype", "spaced key"],
)
def test_what_rdflib_keeps_is_kept_and_no_more(load, node, beside):
    document = {"@context": NAME, **node, **beside}
    expected = Graph().parse(data=json.dumps(document), format="json-ld")
    assert len(expected) > 0
    assert expected.isomorphic(granule.stated(load(document)))


def test_an_iri_is_never_read_as_two(load):
    odd = f"{EX}a><{EX}g"
    assert list(map(str, load({f"{EX}p": {"@id": odd}}).objects())) == [odd]


def test_a_value_that_rdflib_cannot_hold_gets_a_warning(load):
    with pytest.warns(UserWarning, match='no language tag: "en_'):
        assert len(load({f"{EX}p": ["x", {"@value": "x", "@language": "en_US"}]})) == 1


@pytest.mark.parametrize(
    ("document", "copies"),
    [
        ({"@context": f"{EX}a", **ASH}, {"a": NAME}),
        ({"@context": [f"{EX}a", {"n": None}], **ASH}, {"a": ["b"], "b": NAME}),
        ({"@context": {"@import": f"{EX}a"}, **ASH}, {"a": NAME}),
        ({"@context": {"@import": f"{EX}a", **NAME}, **ASH}, {"a": {"name": f"{EX}other"}}),
        ({"@graph": [{"@context": f"{EX}a", **ASH}]}, {"a": NAME}),
        ([{"@context": f"{EX}a", **ASH}] * 2, {"a": NAME}),
        (
            {"@context": {"all": {"@id": "@included", "@context": f"{EX}a"}, **NAME}, "all": ASH},
            {"a": NAME},
        ),
        (
            {"@context": [{"@base": EX}, "http://e/a"], **ASH, "@id": "ash"},
            {"a": NAME | {"@base": "x:"}},
        ),
    ],
    ids=["top", "nested", "import", "overridden", "in a node", "array", "scoped", "its base"],
)
def test_a_local_copy_stands_for_a_context(load, document, copies):
    assert set(load(document, **copies)) == {TRIPLE}


def test_a_json_literal_names_no_context(load):
    raw = {"raw": {"@id": f"{EX}raw", "@type": "@json"}}
    [literal] = load({"@context": f"{EX}a", "raw": {"@context": "urn:x"}}, a=raw).objects()
    assert (literal.datatype, json.loads(literal)) == (RDF.JSON, {"@context": "urn:x"})


def test_a_parsed_copy_gives_its_prefixes_and_stays_as_it_is(saved):
    copy = {"@context": {"e": EX, "@base": EX, **NAME}}
    path = saved("data.jsonld", json.dumps({"@context": "urn:c", **ASH}))
    assert granule.load(path, contexts={URIRef("urn:c"): copy}).store.namespace("e") == URIRef(EX)
    assert "@base" in copy["@context"]


@pytest.mark.parametrize(
    ("copies", "message"),
    [
        ({"a": "b"}, f"needs the context <{EX}b>.*--context {EX}b=FILE.*contexts="),
        ({"a": "b", "b": ["a"]}, "includes itself"),
        ({"a": {"@import": "b"}, "b": [{}, {}]}, "must be one JSON object"),
    ],
)
def test_a_context_that_cannot_be_had_is_named(load, copies, message):
    with pytest.raises(granule.InputError, match=message):
        load({"@context": f"{EX}a", **ASH}, **copies)


@pytest.mark.parametrize(("text", "message"), [("{\n]", "line 2"), ("{}", 'with a "@context"')])
def test_a_bad_copy_is_named(saved, text, message):
    with pytest.raises(granule.InputError, match=f"copy of the context <urn:c>.*{message}"):
        granule.load(
            saved("a.jsonld", '{"@context":"urn:c"}'), contexts={"urn:c": saved("c", text)}
        )


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
@pytest.mark.parametrize(
    ("name", "text"), [("a.jsonld", '{"a:p": [%s 1]}'), ("a.n3", "{} <a:p> %s 1 .")]
)
def test_what_is_held_whole_must_not_unpack_too_far(tmp_path, monkeypatch, module, name, text):
    monkeypatch.setattr(size_limits, "_ALWAYS_HELD", 1 << 16)
    (path := tmp_path / name).write_bytes(module.compress((text % ("1," * 100_000)).encode()))
    with pytest.raises(granule.LimitExceeded, match="unpacks to more than the limit"):
        granule.load(path)


def test_an_array_is_held_a_node_at_a_time(load, monkeypatch):
    monkeypatch.setattr(size_limits, "LARGEST_HELD", 1 << 17)
    nodes = [{f"{EX}p": "x" * 1000}] * 300
    assert len(load(nodes)) == 300
    with pytest.raises(granule.LimitExceeded, match="held whole"):
        load({"@graph": nodes})
