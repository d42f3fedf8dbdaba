import pickle
import re
import subprocess
import sys
from pathlib import Path

import pyoxigraph
import pytest
from pyparsing import ParseException
from rdflib import XSD, Graph, URIRef
from rdflib.plugins.sparql import prepareQuery, prepareUpdate
from rdflib.plugins.sparql.algebra import translateQuery, translateUpdate
from rdflib.plugins.sparql.parser import parseQuery, parseUpdate

import rdflib_granule as granule
from rdflib_granule.sparql.parsing import parse_query, parse_update
from tests.engine.asking import answers, contents, turtle
from tests.store.generated import EX

DATA = ":a :n 1 ; :p :b . :b :n 2 ; :p :c . :c :n 3 ."


def test_prefixes_come_from_the_query_the_caller_or_the_graph():
    graph, query = turtle(DATA), "SELECT ?n { e:a e:n ?n }"
    assert answers(graph, query, initNs={"e": EX}) == ["1"]
    assert answers(graph, query, initNs={"e": "urn:other:"}) == []
    assert answers(graph, f"PREFIX e: <{EX}> {query}", initNs={"e": "urn:other:"}) == ["1"]
    graph.bind("e", EX)
    assert answers(graph, query) == ["1"]


def test_relative_iris_resolve_against_the_base():
    graph, query = turtle(DATA), "SELECT ?n (IRI('b') AS ?x) { <a> <../n> ?n }"
    assert answers(graph, query, base=EX) == ["1 b"]
    assert answers(graph, f"BASE <{EX}> {query}", base="http://example.com/") == ["1 b"]
    graph.update("CLEAR DEFAULT; INSERT DATA { <c> <p> <d> }", base=EX)
    assert contents(graph) == ["c p d"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x ?n { ?x :n ?n FILTER (?n > 1 && ?n NOT IN (3)) }",
        "SELECT ?x ?y { ?x :n [] OPTIONAL { ?x :p ?y FILTER (?y != :b) } } ORDER BY ?x",
        "SELECT DISTINCT ?x { ?x :p+/^:p|:n [] } ORDER BY DESC(?x) OFFSET 1 LIMIT 1",
        "SELECT ?x (SUM(?n) AS ?s) { ?x :p*/:n ?n } GROUP BY ?x HAVING (COUNT(*) > 1) ORDER BY ?s",
        "SELECT (COUNT(DISTINCT ?x) AS ?c) (GROUP_CONCAT('a'; SEPARATOR='-') AS ?g) { ?x ?p ?o }",
        "SELECT ?k (COUNT(*) AS ?c) { ?x :n ?n } GROUP BY (?n > 1 AS ?k) ORDER BY ?k",
        "SELECT ?x { ?x :n [] FILTER NOT EXISTS { ?x :p ?y } }",
        "SELECT ?x { ?x :n [] FILTER EXISTS { ?x :p ?y FILTER (?y = :c) } }",
        "SELECT ?x (EXISTS { ?x :p ?y FILTER (?y = :c) } AS ?e) { ?x :n [] } ORDER BY ?x",
        "SELECT ?x (EXISTS { ?x ^:p/(:p|!:n)+ [] } AS ?e) { ?x :n [] } ORDER BY ?x",
        "SELECT ?x (EXISTS { SELECT * { ?y :p ?z MINUS { ?y :n 1 } } } AS ?e) { ?x :n 1 }",
        "SELECT ?x { ?x :n [] MINUS { ?x :p [] } }",
        "SELECT ?x ?m { VALUES (?x ?n) { (:a UNDEF) } ?x :n ?n BIND (-?n AS ?m) }",
        "SELECT ?x { { SELECT ?x { ?x :n 1 } } UNION { ?x :n 2 } } VALUES ?x { :b }",
        "CONSTRUCT { ?y :q ?x } { ?x :p ?y ; :n 1 }",
        "CONSTRUCT WHERE { :a :p ?y }",
        "ASK { :a :p :c }",
    ],
)
def test_a_prepared_query_answers_as_its_text_does(query):
    graph = turtle(DATA)
    expected = list(graph.query(query))
    assert expected
    assert list(graph.query(prepareQuery(query, {"": EX}))) == expected
    assert list(graph.query(translateQuery(parseQuery(query), initNs={"": EX}))) == expected


def test_a_prepared_query_is_read_once():
    for query in prepareQuery("ASK { ?s ?p 1 }"), translateQuery(parseQuery("ASK { ?s ?p 1 }")):
        assert parse_query(query) is parse_query(query)


def test_a_prepared_query_keeps_its_base_and_takes_bindings():
    query = prepareQuery("SELECT ?n { ?x <n> ?n }", base=EX)
    assert answers(turtle(DATA), query, initBindings={"x": EX.b}) == ["2"]


@pytest.mark.parametrize(
    "update",
    [
        "INSERT DATA { :d :n 4 }; DELETE DATA { :a :n 1 }",
        "DELETE WHERE { ?x :p ?y }",
        "DELETE { ?x :p ?y } INSERT { ?y :p ?x } WHERE { ?x :p ?y FILTER (?x != :a) }",
        "CLEAR DEFAULT",
    ],
)
def test_a_prepared_update_does_what_its_text_does(update):
    forms = [update, prepareUpdate(update, {"": EX})]
    forms.append(translateUpdate(parseUpdate(update), initNs={"": EX}))
    graphs = [turtle(DATA) for _ in forms]
    for graph, form in zip(graphs, forms, strict=True):
        graph.update(form)
    assert contents(graphs[0]) == contents(graphs[1]) == contents(graphs[2])
    assert contents(graphs[0]) != contents(turtle(DATA))


def test_nested_service_parses():
    query = parse_query("ASK { SERVICE <urn:a> { SERVICE <urn:b> { ?s ?p ?o } } }")
    assert str(query.body.pattern.pattern.endpoint) == "urn:b"


FIRST_PARSES = """
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from rdflib_granule.sparql.parsing import parse_query

def parse(limit):
    barrier.wait()
    return parse_query(f"SELECT * {{ ?s a ?o FILTER (?o > 1) }} LIMIT {limit}").body.limit

barrier = Barrier(8)
sys.setswitchinterval(1e-5)
print(*ThreadPoolExecutor(8).map(parse, range(8)))
assert "pyparsing" not in sys.modules and "rdflib.plugins.sparql" not in sys.modules
"""


def test_first_parses_may_be_concurrent_and_do_not_load_rdflibs_parser():
    root = Path(granule.__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", FIRST_PARSES], cwd=root, text=True)
    assert output.split() == list("01234567")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELEC * {}", "line 1, column 1, from 'SELEC"),
        ("SELECT * {\n  ?s ?p ?o .\n  ?s ?p\n}", "line 4, column 1, from '}'"),
        ("SELECT * {\n  ?s ?p ?o # note\n  ?s ?p ?o }", "line 3, column 3, from '?s ?p ?o }'"),
        ("ASK { OPTIONAL { ?s ?p ?o FILTER (?o > ) } }", "column 40, from ') } }'"),
        ("ASK { ?s ?p 'open }", 'column 13, from "\'open }"'),
        ("ASK { ?s ?p ?o", "column 15, at its end"),
        ("SELECT * {} LIMIT ten", "column 19, from 'ten'"),
        ("", "line 1, column 1, at its end"),
        ("ASK { ?s nope:p ?o }", "prefix nope: is not declared"),
        ("ASK { FILTER (?o<nope:p) }", "prefix nope: is not declared"),
        ("ASK { ?s ?p <http://e/a b> }", "13, from '<http://e/a b> }' on: expected an IRI that"),
        ("ASK { ?s ?p <http://e/a }", "expected an IRI that ends in '>'"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "?s is selected, but neither grouped"),
        ("ASK { ?s ?p ?o BIND (1 AS ?o) }", "BIND cannot assign ?o"),
        ("ASK { ?s ?p ?o FILTER (COUNT(*) > 1) }", "COUNT cannot be used in FILTER"),
        ("SELECT (SUM(MAX(?o)) AS ?n) { ?s ?p ?o }", "MAX cannot be used in SUM"),
        ("ASK { VALUES (?x ?y) { (1) } }", "has 1 terms, not 2"),
        ("ASK { VALUES (?x ?x) { (1 2) } }", "names ?x twice"),
        ("ASK { _:x ?p ?o OPTIONAL { _:x ?q ?o } }", "_:x is used in more than one"),
        (r"ASK { ?s ?p '\U00110000' }", "not a Unicode character"),
    ],
)
def test_a_bad_query_is_refused_with_its_cause_and_place(query, message):
    with pytest.raises(granule.QueryError, match=re.escape(message)):
        Graph(store="Granule").query(query)


def test_a_bad_update_is_refused_with_its_place():
    with pytest.raises(granule.QueryError, match="update at line 2, column 24, from '}'"):
        parse_update("CLEAR ALL;\nINSERT DATA { <a> <bb> }")


@pytest.mark.parametrize(
    ("query", "line", "column", "expected"),
    [
        ("SELECT {}", 1, 8, "a variable, '(' or '*'"),
        ("ASK {\r ?s ?p\r\n}", 3, 1, "a variable or an RDF term"),
        ("ASK { 'é😀' ?p ?o ?q }", 1, 18, "'.', ';', ',' or '}'"),
        (r"ASK { '\u00e9' ?p 1 . FILTER ?x }", 1, 30, "'(' or a function"),
        ("ASK { FILTER (1 < 2 < 3) }", 1, 21, "an operator or ')'"),
        ("ASK {} LIMIT -1", 1, 14, "an integer"),
        ("ASK {} LIMIT 1.5", 1, 14, "an integer"),
        ("ASK {} LIMIT 1 LIMIT 2", 1, 16, "the end of the query"),
        ("ASK {}\0", 1, 7, "the end of the query"),
        (b"ASK { ?s ?p '\xff' }", 1, 14, "UTF-8"),
    ],
)
def test_a_syntax_error_says_what_was_expected_where(query, line, column, expected):
    with pytest.raises(ParseException) as caught:
        parse_query(query)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert isinstance(error, granule.QueryError)
        assert (error.lineno, error.col) == (line, column)
        assert str(error).endswith(f": expected {expected}")


def object_of(text, **options):
    return parse_query(f"ASK {{ ?s ?p {text} }}", **options).body.pattern.triples[0].object


@pytest.mark.parametrize(
    ("written", "text", "datatype"),
    [
        ("007", "007", "integer"),
        ("+1", "+1", "integer"),
        pytest.param("9" * 5000, "9" * 5000, "integer", id="long"),
        ("-.50", "-.50", "decimal"),
        ("1.E3", "1.E3", "double"),
        ("TRUE", "true", "boolean"),
        ("'on'^^xsd:boolean", "on", "boolean"),
        ("' a  b'^^xsd:token", " a  b", "token"),
        ("'2024-03-10Z'^^xsd:date", "2024-03-10Z", "date"),
    ],
)
def test_a_literal_keeps_its_text(written, text, datatype):
    literal = object_of(written, prefixes={"xsd": XSD})
    assert (str(literal), literal.datatype) == (text, XSD[datatype])


@pytest.mark.parametrize(
    "reference",
    ["", "g", "./g/", "/g", "//g", "?y", "#s", ".", "..", "../../../g", "g/../h?a/../b"],
)
@pytest.mark.parametrize("base", ["http://a/b/c/d;p?q", "http://a", "tag:a/b/c/d/e"])
def test_a_relative_iri_resolves_as_it_does_in_oxigraph(reference, base):
    [row] = pyoxigraph.Store().query(f"SELECT (<{reference}> AS ?x) {{}}", base_iri=base)
    assert object_of(f"<{reference}>", base=base) == URIRef(row["x"].value)


def test_the_empty_prefix_may_touch_its_keyword():
    assert parse_query("PREFIX: <urn:> ASK { :a :b :c }") == parse_query(
        "ASK { <urn:a> <urn:b> <urn:c> }"
    )
