"""Stopping early, and being stopped."""

import math
import time
from types import SimpleNamespace

import pytest
from rdflib import OWL, RDFS
from rdflib.plugins.stores.memory import Memory

import rdflib_granule as granule
from tests.engine.asking import turtle
from tests.store.generated import EX

pytestmark = pytest.mark.usefixtures("either_engine")

SIDE = 5000
#: A hundredth of the pairs of disjoint classes.
FEW_ROWS = 2 * SIDE * SIDE // 100


@pytest.fixture(scope="module")
def graph():
    graph = turtle(":A owl:disjointWith :B .")
    for side in "AB":
        graph += [(EX[f"{side}{at}"], RDFS.subClassOf, EX[side]) for at in range(SIDE)]
    return graph


@pytest.mark.parametrize(
    "pattern",
    [
        "?x owl:disjointWith ?y",
        "?x <urn:granule:notSubClassOf> ?y",
        "?x owl:disjointWith ?y FILTER (?x != ?y)",
        "?x owl:disjointWith ?y OPTIONAL { ?x rdfs:subClassOf ?z }",
        "?x rdfs:subClassOf :A . ?y rdfs:subClassOf :B",
        "?x rdfs:subClassOf :A OPTIONAL { ?x owl:disjointWith ?y }",
        "{ ?x owl:disjointWith ?y } UNION { ?y owl:disjointWith ?x }",
        "{ SELECT * { ?x owl:disjointWith ?y } }",
    ],
)
def test_limit_and_ask_stop_early(graph, pattern):
    assert graph.query(f"ASK {{ {pattern} }}", max_rows=FEW_ROWS).askAnswer
    for form in "SELECT *", "SELECT DISTINCT ?x ?y", "CONSTRUCT { ?x :p ?y }":
        assert len(graph.query(f"{form} {{ {pattern} }} LIMIT 5", max_rows=FEW_ROWS)) == 5
    with pytest.raises(granule.LimitExceeded, match="max_rows"):
        graph.query(f"SELECT * {{ {pattern} }}", max_rows=FEW_ROWS)


@pytest.mark.parametrize(
    "query",
    ["SELECT (COUNT(*) AS ?n) { ?x owl:disjointWith ?y }", "ASK { :A0 rdfs:subClassOf :A }"],
)
def test_a_query_past_its_timeout_raises(graph, query):
    with pytest.raises(granule.LimitExceeded, match="timeout"):
        graph.query(query, timeout=0)


@pytest.mark.parametrize("limit", [{"timeout": 0}, {"max_rows": FEW_ROWS}])
def test_an_update_past_a_limit_changes_nothing(graph, limit):
    size = len(graph)
    with pytest.raises(granule.LimitExceeded):
        graph.update("INSERT DATA { :a :p :b }; DELETE WHERE { ?x owl:disjointWith ?y }", **limit)
    assert len(graph) == size
    assert (EX.A, OWL.disjointWith, EX.B) in graph


@pytest.mark.parametrize("limit", [{"timeout": -1}, {"timeout": "1"}, {"max_rows": -1}])
def test_a_meaningless_limit_is_refused(graph, limit):
    with pytest.raises(granule.InvalidArgument, match=next(iter(limit))):
        graph.query("ASK {}", **limit)


def test_the_timeout_covers_filling_the_graph_of_a_construct(monkeypatch):
    add, clock = Memory.add, SimpleNamespace(monotonic=time.monotonic)

    def slow_add(*arguments, **options):
        clock.monotonic = lambda: math.inf
        add(*arguments, **options)

    monkeypatch.setattr(Memory, "add", slow_add)
    monkeypatch.setattr("rdflib_granule.engine.execution.time", clock)
    numbers = " ".join(map(str, range(3000)))
    with pytest.raises(granule.LimitExceeded, match="timeout"):
        turtle().query(f"CONSTRUCT {{ :a :p ?n }} {{ VALUES ?n {{ {numbers} }} }}", timeout=600)
