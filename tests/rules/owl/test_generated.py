"""Random OWL 2 RL ontologies against owlrl."""

import random

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal

import rdflib_granule as granule
from rdflib_granule import rules
from tests.rules.owl.oracle import differences, owlrl_closure
from tests.store.generated import EX

CLASSES = [EX[name] for name in "ABCDEF"]
PROPERTIES = [EX[name] for name in "pqrs"]
THINGS = [EX[name] for name in "abcdefg"]
TRAITS = [
    OWL[f"{name}Property"]
    for name in [
        "Transitive",
        "Transitive",
        "Symmetric",
        "Functional",
        "InverseFunctional",
        "Asymmetric",
    ]
]


class Ontology:
    def __init__(self, rng):
        self.rng, self.triples, self.blanks = rng, [], 0
        self.triples += [(each, RDF.type, OWL.Class) for each in CLASSES]
        self.triples += [(each, RDF.type, OWL.ObjectProperty) for each in PROPERTIES]
        for _ in range(rng.randint(3, 9)):
            self.triples.append(self.axiom())
        for _ in range(rng.randint(4, 12)):
            self.triples.append(self.fact())

    def node(self, *pairs):
        self.blanks += 1
        node = BNode(f"n{self.blanks}")
        self.triples += [(node, *pair) for pair in pairs]
        return node

    def list_of(self, members):
        rest = RDF.nil
        for member in reversed(members):
            rest = self.node((RDF.first, member), (RDF.rest, rest))
        return rest

    def expression(self):
        pick, sample = self.rng.choice, self.rng.sample
        on, number = (OWL.onProperty, pick(PROPERTIES)), Literal(pick([0, 1, 1, 1]))
        parts = pick(
            [
                lambda: [on, (OWL.someValuesFrom, pick([*CLASSES, OWL.Thing]))],
                lambda: [on, (OWL.allValuesFrom, pick(CLASSES))],
                lambda: [on, (OWL.hasValue, pick(THINGS))],
                lambda: [on, (OWL.maxCardinality, number)],
                lambda: [on, (OWL.maxQualifiedCardinality, number), (OWL.onClass, pick(CLASSES))],
                lambda: [(OWL.intersectionOf, self.list_of(sample(CLASSES, 2)))],
                lambda: [(OWL.unionOf, self.list_of(sample(CLASSES, 2)))],
                lambda: [(OWL.oneOf, self.list_of(sample(THINGS, 2)))],
            ]
        )
        return self.node((RDF.type, OWL.Class), *parts())

    def axiom(self):
        pick = self.rng.choice
        (a, b), (p, q) = self.rng.sample(CLASSES, 2), self.rng.sample(PROPERTIES, 2)
        return pick(
            [
                lambda: (a, pick([RDFS.subClassOf, RDFS.subClassOf, OWL.disjointWith]), b),
                lambda: (a, RDFS.subClassOf, self.expression()),
                lambda: (self.expression(), RDFS.subClassOf, a),
                lambda: (a, OWL.equivalentClass, self.expression()),
                lambda: (p, pick([RDFS.subPropertyOf, OWL.inverseOf, OWL.equivalentProperty]), q),
                lambda: (p, pick([RDFS.subPropertyOf, OWL.inverseOf]), q),
                lambda: (p, pick([RDFS.domain, RDFS.range]), a),
                lambda: (p, RDF.type, pick(TRAITS)),
                lambda: (p, OWL.propertyChainAxiom, self.list_of([pick(PROPERTIES), q])),
            ]
        )()

    def fact(self):
        pick = self.rng.choice
        if self.rng.random() < 0.35:
            return pick(THINGS), RDF.type, pick(CLASSES)
        return pick(THINGS), pick([*PROPERTIES * 4, OWL.sameAs, OWL.differentFrom]), pick(THINGS)


def assert_agrees(graph):
    closure, is_inconsistent = owlrl_closure(graph)
    assert differences(graph, closure) == (set(), set())
    assert bool(rules.conflicts(graph)) == is_inconsistent


@pytest.mark.parametrize("seed", range(60))
def test_closure_and_consistency_agree_with_owlrl(seed):
    graph = Graph(granule.GranuleStore(entailment="owl-rl"))
    graph += Ontology(random.Random(seed)).triples
    assert_agrees(graph)


@pytest.mark.parametrize("seed", range(40))
def test_writes_give_what_a_fresh_store_gives(seed):
    rng = random.Random(seed)
    triples = Ontology(rng).triples
    rng.shuffle(triples)
    graph = Graph(granule.GranuleStore(entailment="owl-rl"))
    graph += triples[8:]
    for triple in triples[:8]:
        assert len(granule.entailed(graph))
        graph.add(triple)
        if rng.random() < 0.2:
            graph.remove(rng.choice(triples))
    fresh = Graph(granule.GranuleStore(entailment="owl-rl"))
    fresh += graph
    assert sorted(granule.entailed(graph)) == sorted(granule.entailed(fresh))
