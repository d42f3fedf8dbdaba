"""Small queries: plans that are reused, and the way over to the block engine."""

import random
import re
from collections import Counter

import pytest
from rdflib import OWL, RDF, XSD, Graph, Literal
from rdflib.plugins.sparql import prepareQuery

from rdflib_granule.engine.rowwise import plans
from rdflib_granule.store.sparql import Request
from tests.engine.asking import answers, in_order, turtle
from tests.generated_queries import random_query
from tests.store.generated import EX, random_triples

DATA = ":a :n 1 ; :p :b . :b :n 2 ; :p :c ; :q :a . :c :n 3 ."


def is_rowwise(graph, query, **options):
    return Request.on(graph, **options).answer(query).plan is None


def by_blocks(graph, query, **options):
    return Counter(graph.query(query, explain=True, **options))


def with_other_names(rng, text):
    """The same shape, with the names of individuals and of properties shuffled."""
    swaps = {}
    for names in "abcd", "pqr":
        swaps |= zip(names, rng.sample(names, len(names)), strict=True)
    return re.sub(r"(?<=[\s(^/|!]):(\w)\b", lambda name: f":{swaps.get(name[1], name[1])}", text)


@pytest.mark.parametrize("seed", range(12))
def test_a_reused_plan_answers_as_the_block_engine_does(seed):
    rng, graph, rowwise = random.Random(seed), Graph("Granule"), 0
    triples = sorted(random_triples(rng, 60, about_rdfs=False))
    graph += triples
    for subject, predicate, _ in rng.sample(triples, 12 * (seed % 2)):
        graph.add((subject, predicate, Literal("x", datatype=rng.choice([None, XSD.string]))))
    for _ in range(12):
        shape, _ = random_query(rng)
        for text in shape, with_other_names(rng, shape), with_other_names(rng, shape):
            if is_rowwise(graph, text):
                rowwise += 1
                assert plain(Counter(graph.query(text))) == plain(by_blocks(graph, text)), text
    assert rowwise >= 6


def plain(rows):
    def term(each):
        return Literal(str(each)) if getattr(each, "datatype", None) == XSD.string else each

    return Counter(tuple(map(term, row)) for row in rows.elements())


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("SELECT ?x { :%s :p ?x }", {"a": ["b"], "b": ["c"], "unknown": []}),
        ("SELECT ?x { :b :%s ?x }", {"p": ["c"], "q": ["a"]}),
        ("SELECT ?x { :b :%s+ ?x }", {"p": ["c"], "q": ["a"]}),
        ("SELECT ?x { :b ^:%s ?x }", {"p": ["a"], "q": []}),
        ("SELECT ?x { ?x :n ?n FILTER (?n > %s) }", {"1": ["b", "c"], "2": ["c"], "2.5": ["c"]}),
        ("SELECT (?n + %s AS ?m) { :a :n ?n }", {"5": ["6"], "7": ["8"]}),
        ("SELECT ?x { ?x :n ?n } ORDER BY ABS(?n - %s) LIMIT 1", {"4": ["c"], "0": ["a"]}),
        ("SELECT ?n { ?x :n ?n } ORDER BY ?n LIMIT 1 OFFSET %s", {"0": ["1"], "2": ["3"]}),
        ("SELECT ?n { ?x :n ?n } ORDER BY ?n LIMIT %s", {"0": [], "2": ["1", "2"]}),
        ("SELECT ?m { :a :n ?n BIND (xsd:%s(?n) AS ?m) }", {"string": ["1"], "boolean": ["true"]}),
        ("SELECT ?n { VALUES ?x { :%s } ?x :n ?n }", {"a": ["1"], "c": ["3"]}),
        ("SELECT ?x { ?x :n %s }", {"02": ["b"], "3": ["c"], "03": ["c"]}),
        ("CONSTRUCT { :%s :m ?n } { :a :n ?n }", {"x": ["x m 1"], "y": ["y m 1"]}),
        ("DESCRIBE :%s", {"c": ["c n 3"], "a": ["a n 1", "a p b"]}),
    ],
)
def test_each_text_of_a_shape_is_answered_with_its_own_constants(shape, expected):
    graph = turtle(DATA)
    assert all(is_rowwise(graph, shape % constant) for constant in expected)
    assert {constant: answers(graph, shape % constant) for constant in expected} == expected


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("{ ?x :n ?n }", ["3"]),
        ("{ { ?x :p ?y } UNION { ?x :p ?y } }", ["2"]),
        ("{ ?x :p|:q [] }", ["2"]),
        ("{ ?x ?p ?y } GROUP BY ?x", ["1", "2", "3"]),
    ],
)
def test_distinct_solutions_are_counted_by_all_their_variables(rest, expected):
    graph, query = turtle(DATA), f"SELECT (COUNT(DISTINCT *) AS ?count) {rest}"
    assert is_rowwise(graph, query)
    assert answers(graph, query) == expected


def test_a_shape_is_parsed_once(monkeypatch):
    graph = turtle(DATA)
    assert answers(graph, "SELECT ?once { :a :p ?once }") == ["b"]
    monkeypatch.delattr(plans, "parse_query")
    assert answers(graph, "select ?once {\n :b :q ?once } # again") == ["a"]


def test_a_plan_serves_other_graphs_and_later_writes():
    one, other, query = turtle(DATA), turtle(":z :n 9 ."), "SELECT ?n { ?x :n ?n FILTER (?n > 2) }"
    assert (answers(one, query), answers(other, query)) == (["3"], ["9"])
    one.add((EX.d, EX.n, Literal(4)))
    assert answers(one, query) == ["3", "4"]


def test_a_prepared_query_takes_other_bindings():
    graph, query = turtle(DATA), prepareQuery("SELECT ?x ?y { ?x :p ?y }", {"": EX})
    assert is_rowwise(graph, query, initBindings={"x": EX.a})
    assert answers(graph, query, initBindings={"x": EX.a}) == ["a b"]
    assert answers(graph, query, initBindings={"y": EX.c}) == ["b c"]
    assert answers(graph, query) == ["a b", "b c"]


def test_a_shape_may_name_the_top_class_in_one_text_only():
    graph, shape = turtle(":tom a :Cat ."), "SELECT ?x { VALUES ?class { <%s> } ?x a ?class }"
    assert answers(graph, shape % EX.Dog) == []
    assert answers(graph, shape % OWL.Thing) == ["tom"]


@pytest.fixture(scope="module")
def large():
    graph = turtle()
    graph += ((EX[f"n{n}"], RDF.value, EX[f"v{n % 7}"]) for n in range(12_000))
    return graph


def test_a_large_answer_goes_to_the_block_engine(large):
    query = "SELECT * { ?x rdf:value ?y }"
    assert not is_rowwise(large, query)
    assert len(large.query(query)) == 12_000
    assert is_rowwise(large, f"{query} LIMIT 5")


def test_a_search_that_runs_out_of_steps_loses_nothing(large):
    query = "SELECT ?x { ?x rdf:value ?y FILTER STRENDS(STR(?x), 'n11999') } LIMIT 1"
    assert not is_rowwise(large, query)
    assert answers(large, query) == ["n11999"]


def test_pages_without_an_order_hold_each_row_once(large):
    query = "SELECT ?x { ?x rdf:value ?y . ?x rdf:value ?z } LIMIT 1000 OFFSET %d"
    rows = [row for offset in range(0, 13_000, 1000) for row in in_order(large, query % offset)]
    assert sorted(rows) == sorted(f"n{n}" for n in range(12_000))
