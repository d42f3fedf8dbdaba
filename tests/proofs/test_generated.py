"""Every entailed triple of random graphs has a proof whose stated premises alone entail it."""

import random
from functools import cache

import pytest
from rdflib import RDF, Dataset, Literal

import rdflib_granule as granule
from tests.proofs.graphs import assert_well_founded, graph_of
from tests.rules.owl.oracle import is_compared, owlrl_closure
from tests.rules.owl.test_generated import Ontology
from tests.store import naive
from tests.store.generated import EX, random_triples


def proofs(graph, triples, stated):
    for triple in sorted(triples):
        proof = granule.explain(graph, triple).proof
        assert proof.conclusions == (triple,)
        assert_well_founded(proof, stated)
        yield triple, proof


def assert_entailed_by_rdfs(graph, triples, stated):
    closure = cache(lambda premises: naive.closure(set(premises)).named)
    for triple, proof in proofs(graph, triples, stated):
        assert triple in closure(frozenset(proof.premises)), proof
        assert triple in closure(frozenset(proof.steps[-1].premises or [triple])), proof


@pytest.mark.parametrize("about_rdfs", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_rdfs(seed, about_rdfs):
    stated = random_triples(random.Random(seed), 14, about_rdfs)
    assert_entailed_by_rdfs(graph_of(stated), naive.closure(stated).named, stated)


@pytest.mark.parametrize("seed", range(4))
def test_schema_graphs(seed):
    rng = random.Random(seed)
    data, schema = random_triples(rng, 8), random_triples(rng, 10)
    dataset = Dataset(granule.GranuleStore(schema=[EX.schema]))
    dataset.addN((*triple, dataset.graph(EX.schema)) for triple in sorted(schema))
    dataset.addN((*triple, dataset.graph(EX.data)) for triple in sorted(data))
    entailed = naive.closure(data, schema).named
    assert_entailed_by_rdfs(dataset.graph(EX.data), entailed, data | schema)


@pytest.mark.parametrize("seed", range(10))
def test_owl_rl(seed):
    stated = set(Ontology(random.Random(seed)).triples)
    graph = graph_of(stated, entailment="owl-rl")
    closure = cache(lambda premises: owlrl_closure(premises)[0])
    for triple, proof in proofs(graph, granule.inferred(graph), stated):
        if is_compared(triple):
            assert triple in closure(frozenset(proof.premises)), proof


RULES = """
    @prefix : <http://example.org/>
    [step] :q(X, Z) :- :p(X, Y), :q(Y, Z).
    [both] :A(X), :r(Y, X) :- :B(X), :s(X, Y).
"""


def closure_with_rules(triples):
    while True:
        known = naive.closure(triples).named
        new = {
            (x, EX.q, z)
            for x, _, y in naive.matching(known, (None, EX.p, None))
            for _, _, z in naive.matching(known, (y, EX.q, None))
        }
        for x, _, y in naive.matching(known, (None, EX.s, None)):
            if (x, RDF.type, EX.B) in known:
                new |= {(x, RDF.type, EX.A), (y, EX.r, x)}
        if new <= known:
            return known
        triples = triples | new


@pytest.mark.parametrize("seed", range(5))
def test_rules(seed):
    rng = random.Random(seed)
    things = [EX.a, EX.b, EX.c, EX.d]
    stated = {(rng.choice(things), EX[name], rng.choice(things)) for name in "pppqss"}
    stated |= {(rng.choice(things), RDF.type, EX.B)}
    stated |= {t for t in random_triples(rng, 8) if not isinstance(t[2], Literal)}
    graph = graph_of(stated, rules=RULES)
    for triple, proof in proofs(graph, closure_with_rules(stated), stated):
        assert triple in closure_with_rules(set(proof.premises)), proof
