"""The common subsumer of classes, against the descriptions that networkx finds they all fit."""

import io
import random
from itertools import product

import networkx as nx
import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, Namespace

import rdflib_granule as granule

EX = Namespace("http://example.org/")
CLASSES, PROPERTIES = [EX[f"C{at}"] for at in range(9)], [EX.p, EX.q]


def ontology(edges, restrictions, store="Granule"):
    graph = Graph(store=store)
    graph += ((each, RDF.type, OWL.Class) for each in CLASSES)
    graph += ((lower, RDFS.subClassOf, upper) for lower, upper in edges)
    for class_, property_, filler in restrictions:
        node = BNode()
        graph.add((class_, RDFS.subClassOf, node))
        graph += [(node, OWL.onProperty, property_), (node, OWL.someValuesFrom, filler)]
    return graph


def descriptions(class_, order, restrictions, depth):
    """Each name that a class is under, and each `p some (A and B)` up to a depth."""
    above = {class_} | nx.descendants(order, class_)
    found = set(above)
    for owner, property_, filler in restrictions if depth else ():
        if owner in above:
            inner = [None, *descriptions(filler, order, restrictions, depth - 1)]
            found |= {(property_, frozenset(both)) for both in product(inner, inner)}
    return found


@pytest.mark.parametrize("seed", range(60))
def test_the_query_finds_the_classes_that_fit_every_shared_description(seed):
    choice = random.Random(seed).choice
    edges = [(choice(CLASSES), choice(CLASSES)) for _ in range(7)]
    restrictions = [(choice(CLASSES), choice(PROPERTIES), choice(CLASSES)) for _ in range(9)]
    order = nx.DiGraph(edges)
    order.add_nodes_from(CLASSES)
    compared, depth = CLASSES[: 2 + seed % 2], 1 + (seed % 3 > 0)
    fitted = {each: descriptions(each, order, restrictions, depth - 1) for each in CLASSES}
    shared = set.intersection(*map(fitted.get, compared))

    graph = ontology(edges, restrictions)
    result = granule.lgg(graph, resources=compared, depth=depth)
    found = {row.resource for row in graph.query(result.sparql())}
    assert set(compared) <= found <= {each for each in CLASSES if shared <= fitted[each]}
    assert granule.entails(graph, result)
    assert result.stands_for(result.root) == tuple(compared)


@pytest.mark.parametrize("store", ["Granule", "Memory"])
def test_what_a_shared_superclass_implies_is_left_out(store):
    a, b, parent, top, whole, part = CLASSES[:6]
    edges = [(a, parent), (b, parent), (parent, top), (part, whole)]
    graph = ontology(edges, [(parent, EX.p, whole), (a, EX.p, part)], store)
    graph.add((parent, RDFS.label, Literal("parent")))
    result = granule.lgg(graph, resources=[a, b])
    assert set(result) == {
        (result.root, RDF.type, OWL.Class),
        (result.root, RDFS.subClassOf, parent),
        (parent, RDFS.label, Literal("parent")),
    }
    assert "label" not in result.sparql()


@pytest.mark.parametrize(("depth", "nested"), [(1, 0), (2, 1), (3, 2), (9, 2)])
def test_each_step_of_depth_nests_once_more(depth, nested):
    a, b, c, d, e = CLASSES[:5]
    graph = ontology([], [(a, EX.p, c), (b, EX.p, d), (c, EX.q, e), (d, EX.q, e)])
    result = granule.lgg(graph, resources=[a, b], depth=depth)
    assert len(list(result.subjects(OWL.onProperty))) == nested


def test_classification_gives_a_lower_superclass():
    graph = granule.load("datasets/hand.ttl")
    graph += ((each, RDF.type, OWL.Class) for each in (EX.Thumb, EX.ArmDigit))
    for entailment, expected in ("rdfs", set()), ("owl-el", {EX.ArmDigit}):
        result = granule.lgg(graph, resources=[EX.Thumb, EX.ArmDigit], entailment=entailment)
        assert expected == {EX.ArmDigit} & set(result.objects(result.root, RDFS.subClassOf))


def test_a_graph_for_each_class_compares_all_their_triples():
    graph = ontology([], [])
    graph += ((each, EX.note, Literal(str(each))) for each in CLASSES)
    assert (None, EX.note, None) in granule.lgg(graph, graph, resources=CLASSES[:2])


def test_too_many_pairings_are_refused():
    restrictions = [(each, EX.p, each + str(at)) for each in CLASSES for at in range(4)]
    with pytest.raises(granule.LimitExceeded, match="fewer classes"):
        granule.lgg(ontology([], restrictions), resources=CLASSES)


@pytest.mark.parametrize("entailment", ["owl-el", "owl-rl"])
def test_a_restriction_in_a_definition_is_shared(entailment):
    text = f"""Prefix(:=<{EX}>) Ontology(Declaration(Class(:A)) Declaration(Class(:B))
        EquivalentClasses(:A ObjectIntersectionOf(:X ObjectSomeValuesFrom(:p :C)))
        SubClassOf(:B ObjectSomeValuesFrom(:p :C)))"""
    graph = granule.load(io.StringIO(text), entailment=entailment)
    result = granule.lgg(graph, resources=[EX.A, EX.B], entailment=entailment)
    assert (None, OWL.someValuesFrom, EX.C) in result
    assert {row.resource for row in graph.query(result.sparql())} >= {EX.A, EX.B}
    for above in graph.objects(EX.A, RDFS.subClassOf):
        proof = granule.explain(graph, (EX.A, RDFS.subClassOf, above)).proof
        assert set(proof.premises) <= set(graph)
