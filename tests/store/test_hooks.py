"""The ways in which a program steps into rdflib's queries, updates and serializers."""

import math

import pytest
from rdflib import RDF, RDFS, Dataset, Graph, Literal
from rdflib.graph import ReadOnlyGraphAggregate
from rdflib.plugins.sparql import CUSTOM_EVALS
from rdflib.plugins.sparql.processor import SPARQLProcessor, SPARQLResult

import rdflib_granule as granule
from tests.store.generated import EX

FACTS = [(EX.a, RDF.type, EX.A), (EX.A, RDFS.subClassOf, EX.B), (EX.a, EX.pin, Literal(7))]
ABOUT_A = f"SELECT ?o {{ <{EX.a}> ?p ?o }}"


class WithoutPins(Graph):
    def triples(self, pattern):
        return (triple for triple in super().triples(pattern) if triple[1] != EX.pin)


def filled(graph):
    for triple in FACTS:
        graph.add(triple)
    return graph


def values(result):
    return {value for (value,) in result}


@pytest.fixture
def parts_seen(monkeypatch):
    seen = []

    def hook(context, part):
        seen.append(part.name)
        raise NotImplementedError

    monkeypatch.setitem(CUSTOM_EVALS, "spy", hook)
    return seen


@pytest.mark.parametrize("kind", [Graph, Dataset])
def test_a_hook_is_called_and_costs_no_entailed_answer(kind, parts_seen):
    assert values(filled(kind("Granule")).query(ABOUT_A)) == {EX.A, EX.B, Literal(7)}
    assert "BGP" in parts_seen


def test_a_hook_leaves_updates_without_patterns_to_our_engine(parts_seen):
    dataset = Dataset("Granule", default_union=True)
    dataset.update(
        f"INSERT DATA {{ <{EX.a}> <{EX.p}> 1 GRAPH <{EX.g}> {{ <{EX.a}> <{EX.p}> 2 }} }}"
    )
    dataset.update("DROP NAMED")
    assert list(dataset.objects(EX.a, EX.p)) == [Literal(1)]


def test_a_hooked_update_matches_entailed_triples(parts_seen):
    graph = filled(Graph("Granule"))
    graph.update(f"INSERT {{ <{EX.b}> ?p ?o }} WHERE {{ <{EX.a}> ?p ?o }}")
    assert set(granule.stated(graph).objects(EX.b, RDF.type)) == {EX.A, EX.B}
    assert "BGP" in parts_seen


def test_a_hook_does_not_switch_limits_off(parts_seen):
    with pytest.raises(granule.LimitExceeded):
        filled(Graph("Granule")).query("SELECT * { ?a ?b ?c . ?d ?e ?f }", max_rows=2)


@pytest.mark.parametrize("options", [{}, {"timeout": 60}])
def test_a_subclass_filters_the_entailed_triples(options):
    graph = filled(WithoutPins("Granule"))
    assert values(graph.query(ABOUT_A, **options)) == {EX.A, EX.B}
    assert set(granule.stated(graph)) == set(FACTS[:2])


@pytest.mark.parametrize("options", [{}, {"timeout": 60}])
def test_an_aggregate_holds_just_its_members(options):
    member = filled(Graph("Granule"))
    Graph(member.store).add((EX.a, EX.p, EX.outside))
    both = ReadOnlyGraphAggregate([member, Graph().add((EX.a, EX.p, EX.c))], member.store)
    assert values(both.query(ABOUT_A, **options)) == {EX.A, EX.B, Literal(7), EX.c}


def test_each_way_of_asking_reaches_its_own_engine():
    graph = filled(Graph("Granule"))
    assert type(graph.query(ABOUT_A, processor=SPARQLProcessor(graph))) is SPARQLResult
    assert type(graph.query(ABOUT_A, use_store_provided=False)) is SPARQLResult
    assert EX.B in values(graph.store.query(ABOUT_A, {}, {}, graph.identifier))
    assert EX.B in values(graph.query(ABOUT_A))
    assert type(Graph().query(ABOUT_A)) is SPARQLResult


@pytest.mark.parametrize(
    "syntax", ["turtle", "longturtle", "n3", "trig", "nt", "xml", "pretty-xml", "json-ld", "hext"]
)
def test_doubles_are_not_rounded(syntax):
    numbers, graph = {math.pi, -1 / 3e20, 1.5, 123456789.0, 1e300 / 7}, Graph("Granule")
    graph += ((EX.a, EX.p, Literal(number)) for number in numbers)
    parser = {"longturtle": "turtle", "pretty-xml": "xml"}.get(syntax, syntax)
    again = Dataset(default_union=True)
    again.parse(data=graph.serialize(format=syntax), format=parser)
    assert {each.value for each in again.objects()} == numbers
