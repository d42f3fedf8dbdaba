"""Queries that rdflib or pyoxigraph answer wrongly, and the two spellings of a string."""

import pytest
from rdflib import RDFS, XSD, Literal

from tests.engine.asking import answers, contents, trig, turtle
from tests.store.generated import EX

pytestmark = pytest.mark.usefixtures("either_engine")

DATA = ":a :p :b . :b :p :a . :a :q :b . :a :n 0 . :b :n 1 ."


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :n 0 FILTER (false) }", []),
        ("SELECT ?x { ?x :n 0 FILTER (0) }", []),
        ("SELECT ?x { :a :p* ?x }", ["a", "b"]),
        ("SELECT ?x { ?x :p/:n 0 }", ["b"]),
        ("SELECT ?x { ?x :n+ 0 }", ["a"]),
        ("SELECT ?x ?y { ?x :n 0 { SELECT ?y { ?x :n ?y } } }", ["a 0", "a 1"]),
        ("SELECT ?x { { SELECT DISTINCT ?x { ?x :q [] } } { SELECT ?x { ?x ?p :b } } }", ["a"] * 2),
        ("SELECT ?x { { SELECT ?x { ?x :q [] } LIMIT 1 } VALUES ?x { :a :a } }", ["a"] * 2),
        ("SELECT ?x { VALUES ?x { 1 } { BIND (2 AS ?x) } }", []),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :none [] } GROUP BY ?x", []),
        ("SELECT (COUNT(*) AS ?n) { ?x :none [] }", ["0"]),
        ('SELECT ("a\tb" AS ?x) {}', ["a\tb"]),
        ("SELECT ?x { :b !^:p ?x }", ["a"]),
        ("SELECT ?x { VALUES ?x {} }", []),
        ("SELECT (SUM(?x) AS ?n) { ?x :n [] }", ["-"]),
        ("SELECT ?x { ?x :n ?n } ORDER BY (1 / ?n) LIMIT 1", ["a"]),
        ("CONSTRUCT WHERE { ?x :q ?y } LIMIT 1", ["a q b"]),
        ("SELECT ?x { GRAPH :g { ?x ?p ?o } }", []),
        (f"PREFIX e: <{EX}> PREFIX f: <{EX}> SELECT ?x {{ e:a f:q ?x ; :p ?x }}", ["b"]),
        ("SELECT ?x { OPTIONAL { ?x :none [] } }", ["-"]),
        ("SELECT ?x { :a !:n ?x }", ["b"]),
        ("SELECT ?x { :a :p|:q ?x }", ["b", "b"]),
        ("SELECT ?x { :absent :p* ?x }", ["absent"]),
        ("SELECT ?x { :absent (:p*)+ ?x }", ["absent"]),
        ("SELECT ?x { ?x :p? :absent }", ["absent"]),
        ("SELECT ?x { VALUES ?x { :absent } ?x :p* ?y }", []),
    ],
)
def test_answers_follow_the_standard(query, expected):
    assert answers(turtle(DATA), query) == expected


def test_a_path_may_be_thousands_of_steps_long():
    graph = turtle()
    graph += [(EX[f"n{at}"], EX.p, EX[f"n{at + 1}"]) for at in range(3000)]
    assert answers(graph, "SELECT (COUNT(*) AS ?n) { :n0 :p+ ?x }") == ["3000"]


def test_a_result_does_not_see_later_writes():
    graph = turtle(DATA)
    result = graph.query("SELECT ?x { ?x :n [] }")
    graph.remove((None, None, None))
    assert {row.x for row in result} == {EX.a, EX.b}


def test_quadratic_relations_and_the_top_class_are_inferred_where_they_are_named():
    graph = turtle(":A owl:disjointWith :B . :C rdfs:subClassOf :A . :c a :C .")
    assert answers(graph, "SELECT ?x { ?x owl:disjointWith :B }") == ["A", "C"]
    assert answers(graph, "SELECT ?x { ?x ?p :B FILTER (?p = owl:disjointWith) }") == ["A"]
    assert graph.query("ASK { :c a owl:Thing }").askAnswer
    assert answers(graph, "SELECT ?k { :c a ?k }") == ["A", "C"]


@pytest.mark.parametrize("clause", ["FROM", "FROM NAMED"])
def test_from_never_fetches(tmp_path, clause):
    (file := tmp_path / "data.nt").write_text(f"<{EX.a}> <{RDFS.label}> <{EX.b}> .")
    query = f"SELECT ?s {clause} <{file.as_uri()}>"
    query += "{ { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
    for graph in turtle(DATA), trig(DATA):
        assert answers(graph, query) == []


def test_from_reasons_over_the_merged_graphs():
    dataset = trig(":g { :a a :A } :h { :A rdfs:subClassOf :B . :a a :A }")
    assert answers(dataset, "SELECT ?k FROM :g FROM :h { :a a ?k }") == ["A", "B"]
    assert answers(dataset, "SELECT ?k FROM :g { :a a ?k }") == ["A"]


STRINGS = """:plain :p "a" . :typed :p "a"^^xsd:string . :both :p "a", "a"^^xsd:string .
:other :q "a"^^xsd:string . :tagged :p "a"@en ."""
ALL = ["both", "plain", "typed"]


@pytest.mark.parametrize("string", ['"a"', '"a"^^xsd:string'])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :p STRING }", ALL),
        ("SELECT ?x { ?x :p+ STRING }", ALL),
        ("SELECT ?x { ?x !:q STRING }", ALL),
        ("SELECT ?x { ?x ?p STRING }", sorted([*ALL, "other"])),
        ("SELECT ?x { ?x :p ?v . :other :q ?v }", ALL),
        ("SELECT ?x { :other :q/^:p ?x }", ALL),
        ("SELECT ?x { :other (:q/^:p)+ ?x }", ALL),
        ("SELECT ?x { :other (:q|^:p)+ ?x FILTER (isIRI(?x)) }", ALL),
        ("SELECT ?x { ?x (:p/^:q)+ :other }", ALL),
        ("SELECT ?x { STRING (^:p)+ ?x }", ALL),
        ("SELECT ?v { ?v (^:p)+ :both }", ["a"]),
        ("SELECT ?v { ?v (:q|^:p)+ :both }", ["a", "other"]),
        ("SELECT ?x { ?x :p ?v VALUES ?v { STRING } }", ALL),
        ("SELECT ?x { ?x :p ?v { BIND (STRING AS ?v) } }", ALL),
        ("SELECT ?x { ?x :p ?v { SELECT ?v { [] :q ?v } } }", ALL),
        ("SELECT ?x { ?x :p ?v FILTER (sameTerm(?v, STRING)) }", ALL),
        ("SELECT ?x { ?x :p ?v FILTER (?v IN (STRING)) }", ALL),
        ("SELECT ?x { ?x :p ?v MINUS { [] :q ?v } }", ["tagged"]),
        ("SELECT DISTINCT ?v { [] :p ?v }", ["a", "a"]),
        ("SELECT (COUNT(DISTINCT ?v) AS ?n) { [] :p ?v }", ["2"]),
        ("SELECT (COUNT(*) AS ?n) { [] :p ?v } GROUP BY ?v", ["1", "3"]),
        ("SELECT ?v { :both :p* ?v }", ["a", "both"]),
        ("SELECT ?x { STRING :p* ?x }", ["a"]),
    ],
)
def test_a_string_is_one_term_however_it_is_spelled(query, expected, string):
    assert answers(turtle(STRINGS), query.replace("STRING", string)) == expected


def test_a_string_comes_back_as_it_went_in():
    [[typed]] = turtle(STRINGS).query("SELECT ?v { :typed :p ?v }")
    assert typed == Literal("a", datatype=XSD.string)


@pytest.mark.parametrize("string", ['"a"', '"a"^^xsd:string'])
@pytest.mark.parametrize(
    "update",
    [
        "DELETE WHERE { ?x :p STRING }",
        "DELETE DATA { :plain :p STRING . :typed :p STRING . :both :p STRING }",
        "DELETE { ?x :p ?v } WHERE { ?x :p ?v FILTER (?v = STRING) }",
    ],
)
def test_deleting_a_string_removes_both_spellings(update, string):
    graph = turtle(STRINGS)
    graph.update(update.replace("STRING", string))
    assert contents(graph) == ["other q a", "tagged p a"]
