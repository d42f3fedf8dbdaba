"""The commands write literals as they read them. pyoxigraph, which respells none, is the judge."""

import json

import pyoxigraph as ox
import pytest
import rdflib
from rdflib import XSD

import rdflib_granule

SPELLINGS = {
    "integer": ["007", "+7", "7", "-0", "seven"],
    "decimal": ["1.", "01.50", "2", "1.5", "0.00000001"],
    "double": ["1e0", "0.12345678901234567890", "INF", "inf", "NaN"],
    "boolean": ["1", "on", "TRUE", "true"],
    "date": ["2024-03-10+09:00"],
    "dateTime": ["2024-03-10T10:00:00.000Z"],
    "duration": ["PT60M"],
    "hexBinary": ["0A"],
    "token": ["a  b"],
}
LITERALS = {
    ox.Literal(text, datatype=ox.NamedNode(XSD[name]))
    for name, texts in SPELLINGS.items()
    for text in texts
}
S, P = ox.NamedNode("http://e/s"), ox.NamedNode("http://e/p")
SUFFIXES = ["ttl", "nt", "rdf", "jsonld"]


@pytest.fixture
def data(tmp_path):
    def write(suffix):
        path = tmp_path / f"in.{suffix}"
        ox.serialize([ox.Triple(S, P, each) for each in LITERALS], path)
        return path

    return write


def literals_in(path):
    return {quad.object for quad in ox.parse(path=path) if quad.predicate == P}


@pytest.mark.parametrize("written", SUFFIXES)
@pytest.mark.parametrize("read", SUFFIXES)
def test_from_each_syntax_to_each(granule, data, tmp_path, read, written):
    assert granule("minimize", data(read), "-o", out := tmp_path / f"out.{written}").code == 0
    assert literals_in(out) == LITERALS


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("infer DATA -o", "out.nt"),
        ("query DATA -q CONSTRUCT{?s?p?o}{?s?p?o} -o", "out.ttl"),
        ("query DATA -q DESCRIBE<http://e/s> -o", "out.jsonld"),
        ("lgg DATA DATA -o", "out.ttl"),
        ("lgg DATA DATA --engine cursor -o", "out.nt"),
        ("hoot DATA --export", "out.ttl"),
    ],
)
def test_in_each_command(granule, data, tmp_path, arguments, name):
    arguments = [data("ttl") if each == "DATA" else each for each in arguments.split()]
    assert granule(*arguments, tmp_path / name).code == 0
    assert {each for each in literals_in(tmp_path / name) if type(each) is ox.Literal} == LITERALS


def test_by_way_of_a_store_to_rows(granule, data, tmp_path):
    granule("load", tmp_path / "store", data("ttl"))
    query = f"SELECT ?o {{ ?s {P} ?o }}"
    for format, kind in ("json", "srj"), ("xml", "srx"), ("tsv", "tsv"):
        out = granule("query", tmp_path / "store", "-q", query, "--format", format).out
        rows = ox.parse_query_results(out, ox.QueryResultsFormat.from_extension(kind))
        assert {row[0] for row in rows} == LITERALS


def test_from_rules(granule, tmp_path):
    (rules := tmp_path / "facts.dlgp").write_text("".join(f"{P}({S}, {o}).\n" for o in LITERALS))
    granule("rules", "chase", rules, "-o", tmp_path / "again.dlgp")
    granule("rules", "chase", tmp_path / "again.dlgp", "-o", tmp_path / "out.nt")
    assert literals_in(tmp_path / "out.nt") == LITERALS


def test_a_query_finds_each_as_it_is_spelled(granule, data):
    patterns = " . ".join(f"{S} {P} {each}" for each in LITERALS)
    assert granule("query", data("ttl"), "-q", f"ASK {{ {patterns} }}").out == "true\n"


def test_a_query_finds_a_normal_form_too(granule, turtle):
    assert granule("query", turtle("ex:s ex:p 7 ."), "-q", "ASK { ex:s ex:p 007 }").code == 0


def test_python_programs_still_get_normal_forms(granule, turtle):
    path = turtle("ex:s ex:p 007 .")
    out = granule("minimize", path, "--format", "json").out
    assert json.loads(out)[0]["http://example.org/p"][0]["@value"] == "007"
    assert rdflib.NORMALIZE_LITERALS
    assert list(map(str, rdflib_granule.load(path).objects())) == ["7"]


@pytest.mark.parametrize("syntax", ["turtle", "xml", "json-ld", "nt"])
def test_language_tags_keep_their_capitals(granule, tmp_path, syntax):
    literals = ['"a"@en-US', '"b"@zh-Hant', r'"\"@en-us ."@de']
    graph = rdflib.Graph().parse(data=f"{S} {P} {', '.join(literals)} .")
    graph.serialize(path := tmp_path / "data", syntax, encoding="utf-8")
    assert set(granule("infer", path).out.splitlines()) == {f"{S} {P} {o} ." for o in literals}


@pytest.mark.parametrize("unusual", ["{ ex:a ex:b 1 } => { ex:c ex:d 2 } .", "1 ex:b ex:c ."])
def test_by_way_of_rdflibs_parsers(granule, tmp_path, unusual):
    data = tmp_path / "data.ttl"
    data.write_text(
        f"@prefix ex: <http://e/> . @prefix xsd: <{XSD}> .\n"
        f'{unusual} ex:s ex:p 007, # 1\n +.50, 1E0, true, " a"^^xsd:token .'
    )
    out = granule("query", data, "-q", "SELECT ?o { ex:s ex:p ?o }", "--format", "csv").out
    assert set(out.splitlines()) == {"o", "007", "+.50", "1E0", "true", " a"}
