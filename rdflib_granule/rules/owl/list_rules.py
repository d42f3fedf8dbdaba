"""Compiles the axioms whose rules are as long as an RDF list: intersections, chains and keys."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise, starmap
from typing import Final

from rdflib.namespace import OWL
from rdflib.term import URIRef, Variable

from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.ontology.lists import Columns
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.rules.chase.bodies import Bodies
from rdflib_granule.rules.chase.clauses import TYPE, Clause
from rdflib_granule.rules.owl.side_conditions import two_individuals, where
from rdflib_granule.sparql.algebra import Term, Triple

_X, _Y = Variable("x"), Variable("y")
_THING: Final = OWL.Thing


def _intersection(axiom: Triple, members: list[Term]) -> Clause:
    proper = [member for member in members if member != _THING] or members
    body = tuple(Triple(_X, TYPE, member) for member in proper)
    return Clause("cls-int1", (axiom,), body, (Triple(_X, TYPE, axiom.subject),))


def _chain(axiom: Triple, members: list[Term]) -> Clause:
    stops = [Variable(f"u{at}") for at in range(len(members) + 1)]
    body = tuple(Triple(u, p, v) for p, (u, v) in zip(members, pairwise(stops), strict=True))
    return Clause("prp-spo2", (axiom,), body, (Triple(stops[0], axiom.subject, stops[-1]),))


def _key(axiom: Triple, members: list[Term]) -> Clause:
    body = [Triple(each, TYPE, axiom.subject) for each in (_X, _Y)]
    body += [
        Triple(each, p, Variable(f"v{at}")) for at, p in enumerate(members) for each in (_X, _Y)
    ]
    head = Triple(_X, OWL.sameAs, _Y)
    return Clause("prp-key", (axiom,), tuple(body), (head,), (where("x y", two_individuals),))


COMPILERS: Final[dict[URIRef, Callable[[Triple, list[Term]], Clause]]] = {
    OWL.intersectionOf: _intersection,
    OWL.propertyChainAxiom: _chain,
    OWL.hasKey: _key,
}


def compiled(bodies: Bodies, groups: Representatives) -> Iterator[Clause]:
    """Give a rule for each such axiom. An empty or malformed list gives none, as in the W3C's."""
    terms = bodies.world.terms

    def read(predicate: int) -> Columns:
        subjects, objects = columns_of(bodies.axioms.listed(predicate))
        return groups.of(subjects), groups.of(objects)

    tables = Tables(terms, read)
    for predicate, compile_axiom in COMPILERS.items():
        for axiom, members, cells in tables.whole_lists(predicate):
            clause = compile_axiom(Triple(*axiom), members)
            yield replace(clause, cells=tuple(starmap(Triple, cells)))
