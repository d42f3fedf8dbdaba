"""Finds the stated axioms that justify a step of a rewriting."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import partial
from itertools import pairwise

from rdflib.term import URIRef, Variable

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.schema import SIDES, Schema
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES, WORDINGS, Wording
from rdflib_granule.hierarchy import Kind
from rdflib_granule.hierarchy.algorithms import breadth_first, shortest_path
from rdflib_granule.rewriting.branches import Branch
from rdflib_granule.rewriting.steps import Step
from rdflib_granule.sparql.algebra import Repeat, Term, Triple
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.storage.ids import ids_of


def expansion_step(triple: Triple, branches: list[Branch], schema: Schema) -> Step:
    because = partial(_axioms, triple, schema)
    if not branches:
        return Step("found that nothing can match {}", triple)
    if not any(branch.triples for branch in branches):
        return Step("answered {} from the ontology", triple, because=because)
    return Step("expanded {} to all that entails it", triple, because=because)


def _axioms(triple: Triple, schema: Schema) -> Iterator[Triple]:
    _, predicate, obj = triple
    named = [node for node in walk(predicate) if isinstance(node, URIRef)]
    yield from links_below(schema, PROPERTIES, named)
    if isinstance(obj, Variable):
        return
    step = predicate.path if isinstance(predicate, Repeat) else predicate
    rules = schema.rules(step) if isinstance(step, URIRef) else []
    for wording in WORDINGS:
        if wording.predicates[Kind.SUBSUMED] in rules:
            yield from links_below(schema, wording, [obj])
    if words.TYPE in rules:
        yield from links_below(schema, CLASSES, [obj])
        below, find = schema.below(CLASSES, obj), schema.terms.find
        for side in SIDES:
            for owner, class_ in schema.declarations(side):
                if class_ in below:
                    yield as_stated(schema, [(find(owner), side, find(class_))])
                    yield from links_below(schema, PROPERTIES, [owner])


def chain(schema: Schema, wording: Wording, lower: Term, upper: Term) -> list[Triple]:
    """Give a shortest series of axioms by which `upper` subsumes `lower`."""
    start, goal = schema.terms.find(lower), schema.terms.find(upper)
    edges = schema.reasoner.granules(wording).facts.by_kind[Kind.SUBSUMED]
    path = shortest_path(edges, ids_of(start), ids_of(goal))
    return [_subsumption(schema, wording, *link) for link in pairwise(path)]


def links_below(schema: Schema, wording: Wording, granules: Collection[Term]) -> Iterator[Triple]:
    """Give the axioms that put something under one of these, nearest first."""
    edges = schema.reasoner.granules(wording).facts.by_kind[Kind.SUBSUMED]
    starts = sorted(filter(None, map(schema.terms.find, granules)))
    links = breadth_first(starts, lambda node: edges.image(ids_of(node), True).tolist())
    return (_subsumption(schema, wording, child, parent) for parent, child in links)


def why_implied(schema: Schema, side: int, predicate: Term, class_: Term) -> list[Triple]:
    """Give axioms by which `class_` is among `implied(side, predicate)`."""
    find = schema.terms.find
    reasons = (
        [
            *chain(schema, PROPERTIES, predicate, owner),
            as_stated(schema, [(find(owner), side, find(declared))]),
            *chain(schema, CLASSES, declared, class_),
        ]
        for owner in sorted(schema.above(PROPERTIES, predicate))
        for declared in schema.decoded(schema.reasoner.axiom(side).image(ids_of(find(owner))))
        if class_ in schema.above(CLASSES, declared)
    )
    return min(reasons, key=len)


def _subsumption(schema: Schema, wording: Wording, lower: int, upper: int) -> Triple:
    under, same = wording.predicates[Kind.SUBSUMED], wording.equivalent
    return as_stated(schema, [(lower, under, upper), (lower, same, upper), (upper, same, lower)])


def as_stated(schema: Schema, forms: list[tuple[int, int, int]]) -> Triple:
    """Give the form in which an axiom was stated; the first, if it comes from a list."""
    spelled = (
        (subject, spelling, obj)
        for subject, predicate, obj in forms
        for spelling in schema.reasoner.with_subproperties(predicate)
        if schema.reasoner.axioms.relation([spelling]).holds(subject, obj)
    )
    return Triple(*schema.decoded(next(spelled, forms[0])))
