import random

import pytest
from rdflib import OWL, RDF, RDFS, URIRef

import rdflib_granule as granule
from tests.store.generated import EX

BRICK, BFO = "brick-1.4.4.ttl.gz", "bfo-2020-core.ttl"
UBERON = "uberon-musculoskeletal.ttl.gz"

pytestmark = pytest.mark.filterwarnings("ignore:owl.imports is not followed")


def summary(graph):
    return {(each.kind, frozenset(each.terms)) for each in granule.check(graph).findings}


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl"])
@pytest.mark.parametrize("name", [BRICK, BFO, UBERON])
def test_exactly_the_planted_faults_are_found(shared_data, name, entailment):
    graph = granule.load(shared_data / "ontologies" / name, entailment=entailment)
    assert list(granule.check(graph).errors) == []
    before, stated, rng = summary(graph), granule.stated(graph), random.Random(0)

    def under(class_):
        below = stated.transitive_subjects(RDFS.subClassOf, class_)
        return rng.choice(sorted(each for each in below if isinstance(each, URIRef)))

    pairs = sorted(stated.subject_objects(OWL.disjointWith))
    left, right = rng.choice([pair for pair in pairs if all(type(c) is URIRef for c in pair)])
    denied = under(left), granule.GR.notSubClassOf, left
    graph += [
        *((EX.Root, RDFS.subClassOf, under(side)) for side in (left, right)),
        *((EX.both, RDF.type, under(side)) for side in (left, right)),
        (EX.Leaf, RDFS.subClassOf, EX.Root),
        denied,
        (EX.Hen, RDFS.subClassOf, EX.Egg),
        (EX.Egg, RDFS.subClassOf, EX.Hen),
        (EX.stray, RDF.type, EX.Typo),
    ]
    planted = [
        ("unsatisfiable-class", [EX.Root]),
        ("unsatisfiable-class", [EX.Leaf]),
        ("disjoint-classes", [EX.both]),
        ("contradicted-fact", denied),
        ("cycle", [EX.Hen, EX.Egg]),
        ("undefined-type", [EX.Typo]),
    ]
    assert summary(graph) == before | {(kind, frozenset(terms)) for kind, terms in planted}
    assert all(set(each.triples) <= set(graph) for each in granule.check(graph).errors)


@pytest.mark.parametrize(("building", "count"), [("soda", 4), ("rice", 12)])
def test_types_that_brick_does_not_define(shared_data, building, count):
    model = shared_data / "ontologies" / f"brick-{building}-hall.ttl"
    used = set(granule.stated(granule.load(model)).objects(None, RDF.type))
    findings = granule.check(granule.load(model, model.with_name(BRICK))).findings
    undefined = {each.terms[0] for each in findings if each.kind == "undefined-type"}
    assert len(undefined & used) == count
    assert OWL.NamedIndividual not in undefined
