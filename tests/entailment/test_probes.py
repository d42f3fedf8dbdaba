"""A relation's probe gives the pairs that its array methods give."""

import random

import pytest
from rdflib import Graph

import rdflib_granule as granule
from rdflib_granule.entailment.vocabulary import COMPUTED
from tests.store.generated import random_triples


def written_in_steps(rng, entailment):
    """A graph whose latest writes are still in the delta."""
    triples = sorted(random_triples(rng, 60, about_rdfs=rng.random() < 0.25))
    rng.shuffle(triples)
    graph = Graph(store=granule.GranuleStore(entailment=entailment))
    graph += triples[3:]
    len(graph)
    graph += triples[:3]
    graph.remove(triples[-1])
    return graph


@pytest.mark.parametrize(("entailment", "seeds"), [("none", 2), ("rdfs", 12), ("owl-rl", 2)])
def test_probes_agree_with_scans(entailment, seeds):
    compared = 0
    for seed in range(seeds):
        graph = written_in_steps(random.Random(seed), entailment)
        snapshot = graph.store.snapshot()
        reasoner = snapshot.reasoner(graph.store.graph_id(snapshot, graph))
        ids = sorted({snapshot.terms.find(term) for triple in graph for term in triple})
        for predicate in {*reasoner.predicates().tolist(), *COMPUTED}:
            relation = reasoner.listed(predicate)
            pairs = [
                pair
                for subjects, objects in relation.scan()
                for pair in zip(subjects.tolist(), objects.tolist(), strict=True)
            ]
            probe = relation.probe
            for key in ids:
                objects = sorted(o for s, o in pairs if s == key)
                assert sorted(probe.matches(key, False)) == objects, seed
                assert sorted(probe.matches(key, True)) == sorted(s for s, o in pairs if o == key)
                assert {o for o in ids if probe.holds(key, o)} == set(objects).intersection(ids)
            compared += len(pairs)
    assert compared > 50 * seeds
