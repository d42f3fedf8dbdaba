import pytest
from rdflib import OWL, RDFS, Literal, Namespace

import rdflib_granule as granule
from datasets import terminology
from rdflib_granule.classification import classifier
from rdflib_granule.classification.justification import Justifier
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.ontology.writer import write
from tests.classification.el_ontologies import (
    BOTTOM,
    EX,
    TOP,
    by_completion,
    by_konclude,
    classes_of,
    classified,
    closure,
    our_edges,
    random_axioms,
)

XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
A, B, C, D, r, s, d, a, b = (EX[name] for name in "ABCDrsdab")
some, value, sub = ex.ObjectSomeValuesFrom, ex.ObjectHasValue, ax.SubClassOf


def both(*operands):
    return ex.ObjectIntersectionOf(operands)


def agrees_with_completion(seed):
    axioms = random_axioms(seed)
    (expected, fillers), (found, rows) = by_completion(axioms), classified(axioms)
    assert closure(our_edges(found, rows), expected) == expected, seed
    assert not found.outside
    for lower, upper in rows(*found.parents):
        between = {each for each in expected.get(lower, ()) if upper in expected.get(each, ())}
        assert all(expected[each] in (expected[lower], expected[upper]) for each in between), seed
    roles = [each for each in axioms if isinstance(each, ax.SubObjectPropertyOf)]
    links = rows(*found.links)
    edges = {(each.subproperty, each.superproperty) for each in roles}
    for class_ in (each for each in expected if expected[each] != {BOTTOM}):
        for role in (EX[f"r{n}-{seed}"] for n in range(4)):
            ends = [e for c, p, e in links if c == class_ and role in closure(edges, [p])[p]]
            assert {TOP}.union(*map(expected.get, ends)) == fillers(class_, role) | {TOP}, seed


def test_random_ontologies_agree_with_the_completion_rules():
    for seed in range(40):
        agrees_with_completion(seed)


def agrees_with_konclude(seeds, folder):
    axioms, ours = [], {}
    for seed in seeds:
        found, rows = classified(own := random_axioms(seed, rich=True))
        if not len(found.impossible):
            axioms += own
            ours |= closure(our_edges(found, rows), classes_of(own))
    assert len(ours) > 4 * len(seeds)
    assert ours == closure(by_konclude(axioms, folder), ours)


def test_random_ontologies_with_individuals_and_values_agree_with_konclude(tmp_path):
    agrees_with_konclude(range(20), tmp_path)


def test_a_terminology_has_the_direct_hierarchy_of_konclude(tmp_path):
    for name in "t.ofn", "t.nt":
        terminology.write(tmp_path / name, 500)
    theirs = by_konclude(tmp_path / "t.ofn", tmp_path)
    graph = granule.load(tmp_path / "t.nt", entailment="owl-el")
    ours = set(graph.subject_objects(granule.GR.directSubClassOf))
    ours |= {
        (x, y) for x, y in graph.subject_objects(OWL.equivalentClass) if isinstance(y, type(A))
    }
    classes = {each for pair in ours for each in pair if isinstance(each, type(A))}
    assert len(classes) == 500
    assert closure(ours, classes) == closure(theirs, classes)


def legs(literal):
    return ex.DataHasValue(d, literal)


FOLLOWING = {
    "range of a value": [
        sub(A, both(value(r, a), value(s, a))),
        ax.ObjectPropertyRange(r, C),
        sub(some(s, C), B),
    ],
    "self by an individual": [
        sub(A, some(s, ex.ObjectOneOf((a,)))),
        ax.ObjectPropertyAssertion(r, a, a),
        sub(some(s, ex.ObjectHasSelf(r)), B),
    ],
    "same individual": [sub(A, value(r, a)), ax.SameIndividual((a, b)), sub(value(r, b), B)],
    "equal values": [sub(A, legs(Literal(2))), sub(legs(Literal("2.0", datatype=XSD.decimal)), B)],
    "datatype": [
        sub(A, ex.DataSomeValuesFrom(d, XSD.nonNegativeInteger)),
        sub(ex.DataSomeValuesFrom(d, XSD.decimal), B),
    ],
    "any literal": [sub(A, legs(Literal(2))), sub(ex.DataSomeValuesFrom(d, RDFS.Literal), B)],
}
EMPTY = {
    "out of range": [sub(A, legs(Literal("two"))), ax.DataPropertyRange(d, XSD.integer)],
    "bottom property": [sub(A, some(OWL.bottomObjectProperty, B))],
    "denied": [
        sub(A, both(ex.ObjectOneOf((a,)), value(r, b))),
        ax.NegativeObjectPropertyAssertion(r, a, b),
    ],
}
PARTLY = {
    "conjunct": [sub(A, both(B, ex.ObjectAllValuesFrom(r, C)))],
    "union": [sub(ex.ObjectUnionOf((A, C)), B)],
    "at least": [sub(A, ex.ObjectMinCardinality(2, r, C)), sub(some(r, C), B)],
    "inverse": [sub(A, both(B, some(ex.ObjectInverseOf(r), C)))],
    "chain out of range": [
        ax.SubObjectPropertyOf(ex.ObjectPropertyChain((r, s)), r),
        ax.ObjectPropertyRange(r, C),
        sub(A, B),
    ],
}


def above_a(axioms):
    found, rows = classified([ax.Declaration(OWL.DatatypeProperty, d), *axioms])
    return closure(our_edges(found, rows), [A])[A], found.outside


@pytest.mark.parametrize("name", FOLLOWING)
def test_a_subsumption_follows(name):
    assert above_a(FOLLOWING[name]) == ({A, B, TOP}, ())


@pytest.mark.parametrize("name", EMPTY)
def test_a_class_is_unsatisfiable(name):
    assert above_a(EMPTY[name]) == ({BOTTOM}, ())


@pytest.mark.parametrize("name", PARTLY)
def test_an_axiom_outside_the_profile_is_used_in_part_and_reported(name):
    assert above_a(PARTLY[name]) == ({A, B, TOP}, (PARTLY[name][0],))


def test_a_complement_and_a_functional_value_clash():
    assert above_a([sub(A, both(B, ex.ObjectComplementOf(B)))])[0] == {BOTTOM}
    two = [ax.FunctionalDataProperty(d), sub(A, legs(Literal(2)))]
    assert above_a([*two, sub(A, legs(Literal(4)))])[0] == {BOTTOM}
    assert above_a([*two, sub(A, legs(Literal("2.0", datatype=XSD.decimal)))])[0] == {A, TOP}


def test_a_class_that_may_be_empty_says_nothing_of_an_individual():
    axioms = [ax.ObjectPropertyRange(r, C), sub(A, value(r, a)), sub(D, A)]
    found, rows = classified(axioms)
    assert not rows(*found.types)
    found, rows = classified([*axioms, ax.ClassAssertion(D, b)])
    assert rows(*found.types) == {(a, C), (b, D)}


def test_classes_that_were_left_open_are_named(monkeypatch):
    monkeypatch.setattr(classifier, "MOST_CONDITIONAL", 0)
    found, rows = classified(FOLLOWING["range of a value"])
    assert rows(found.undecided) == {(A,)}


def test_too_many_conclusions_are_refused(monkeypatch):
    monkeypatch.setattr(classifier, "MOST_CONCLUSIONS", 100_000)
    with pytest.raises(LimitExceeded, match="100,000 conclusions"):
        classified([sub(EX[f"c{n}"], EX[f"c{n + 1}"]) for n in range(800)])


def test_a_justification_entails_its_conclusion_and_no_part_of_it_does():
    sizes = []
    for seed in range(8):
        axioms = random_axioms(seed)
        justifier, declared = Justifier(Tables.of(write(axioms))), axioms[: len(classes_of(axioms))]
        lower, uppers = max(by_completion(axioms)[0].items(), key=lambda pair: len(pair[1]))
        upper = min(uppers - {lower})
        found = justifier.justify(sub(lower, upper))
        for left_out in None, *found:
            kept = [each for each in found if each is not left_out]
            follows = by_completion(declared + kept)[0][lower] & {upper, BOTTOM}
            assert bool(follows) == (left_out is None), seed
        sizes.append(len(found))
    assert max(sizes) > 2
