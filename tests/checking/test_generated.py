"""Findings on random graphs, against the naive closure and owlrl."""

import random

import pytest
from rdflib import OWL, RDF, URIRef

import rdflib_granule as granule
from tests.proofs.graphs import assert_well_founded, graph_of
from tests.rules.owl.oracle import owlrl_closure
from tests.rules.owl.test_generated import Ontology
from tests.store import naive
from tests.store.generated import random_triples

NOUNS = dict(zip(naive.HIERARCHIES, ("class", "property", "region"), strict=True))


def expected_errors(stated):
    known = naive.closure(stated).named
    for words, noun in NOUNS.items():
        for a, _, b in naive.matching(known, (None, words.disjoint, None)):
            if a == b and (noun != "class" or isinstance(a, URIRef)):
                yield f"unsatisfiable-{noun}", (a,)
            for x, _, _ in naive.matching(known, (None, RDF.type, a)) if noun == "class" else ():
                if (x, RDF.type, b) in known:
                    yield "disjoint-classes", (x,)
        denials = {words.not_subsumed: words.subsumed, words.not_disjoint: words.disjoint}
        for a, predicate, b in stated:
            if predicate in denials and (a, denials[predicate], b) in known:
                yield "contradicted-fact", (a, predicate, b)


def assert_reproduced(finding, stated, entailment):
    assert_well_founded(finding.proof, stated)
    alone = graph_of(finding.triples, entailment=entailment)

    def with_equals(terms):
        equals = (alone.objects(term, OWL.sameAs) for term in terms if entailment == "owl-rl")
        return set(terms).union(*equals)

    again = [each for each in granule.check(alone).findings if each.kind == finding.kind]
    assert with_equals(finding.terms) in [with_equals(each.terms) for each in again], str(finding)


@pytest.mark.parametrize("seed", range(30))
def test_rdfs(seed):
    stated = random_triples(random.Random(seed), 22, about_rdfs=seed % 3 == 0)
    report = granule.check(graph_of(stated))
    found = [(f.kind, f.terms) for f in report.errors if f.kind != "disjoint-properties"]
    assert sorted(found) == sorted(set(expected_errors(stated)))
    known = naive.closure(stated).named
    for words, noun in NOUNS.items():
        roots = {f.terms[0]: f.is_root for f in report.errors if f.kind == f"unsatisfiable-{noun}"}
        for a, is_root in roots.items():
            above = (b for b in roots if (a, words.subsumed, b) in known)
            assert is_root == all((b, words.subsumed, a) in known for b in above)
    for finding in report.findings:
        assert_reproduced(finding, stated, "rdfs")


@pytest.mark.parametrize("seed", range(24))
def test_owl_rl(seed):
    stated = set(Ontology(random.Random(seed)).triples)
    errors = granule.check(graph_of(stated, entailment="owl-rl")).errors
    # An empty class is no inconsistency to OWL.
    conflicts = [finding for finding in errors if not finding.kind.startswith("unsatisfiable")]
    assert bool(conflicts) == owlrl_closure(stated)[1]
    for finding in errors:
        assert_reproduced(finding, stated, "owl-rl")
