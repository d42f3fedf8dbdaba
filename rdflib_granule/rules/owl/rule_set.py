"""Chooses the rules of OWL 2 RL that a graph needs, and answers those that have no premise."""

from __future__ import annotations

from typing import Final

from rdflib.namespace import OWL, RDFS
from rdflib.term import URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import Identity, WellFormed
from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import EMPTY, Pairs, Relation
from rdflib_granule.ontology.mapping import BUILT_IN_ANNOTATIONS
from rdflib_granule.rules.chase.bodies import Bodies
from rdflib_granule.rules.chase.clauses import Clause
from rdflib_granule.rules.owl.fixed_rules import FIXED
from rdflib_granule.rules.owl.list_rules import COMPILERS, compiled
from rdflib_granule.rules.owl.side_conditions import DATATYPES
from rdflib_granule.storage.ids import ids_of
from rdflib_granule.storage.terms import TermDictionary

# The rules with no premise: prp-ap, cls-thing, cls-nothing1 and dt-type1.
_BUILT_IN_TYPES: Final = {
    **dict.fromkeys(BUILT_IN_ANNOTATIONS, OWL.AnnotationProperty),
    **dict.fromkeys((OWL.Thing, OWL.Nothing), OWL.Class),
    **dict.fromkeys(DATATYPES, RDFS.Datatype),
}
_AXIOM_PREDICATES: Final = {triple.predicate for clause in FIXED for triple in clause.axioms}
_CONSTANTS: Final = {
    term
    for clause in FIXED
    for triple in (*clause.axioms, *clause.body, *clause.head)
    for term in triple
    if isinstance(term, URIRef)
}
_ORDER_OF: Final = {
    words.EQUIVALENT_CLASS: words.SUB_CLASS_OF,
    words.EQUIVALENT_PROPERTY: words.SUB_PROPERTY_OF,
}


class RlRules:
    """OWL 2 RL for the ids of one dictionary, to which it adds the terms of its rules."""

    def __init__(self, terms: TermDictionary) -> None:
        self._terms = terms
        for term in sorted({*_CONSTANTS, *COMPILERS}):
            terms.intern(term)
        self.same_as = terms.intern(OWL.sameAs)
        predicates = frozenset(map(terms.find, (*_AXIOM_PREDICATES, *COMPILERS)))
        self.axiom_predicates = predicates - {words.TYPE, 0}
        self._types = {terms.intern(term): terms.intern(c) for term, c in _BUILT_IN_TYPES.items()}
        #: The built-in terms have a type only where a pattern names them.
        self.special_ends = Reasoner.special_ends.union(self._types)

    def clauses(self, bodies: Bodies, groups: Representatives) -> list[Clause]:
        return [
            *filter(lambda clause: self._may_apply(clause, bodies), FIXED),
            *compiled(bodies, groups),
        ]

    def _may_apply(self, clause: Clause, bodies: Bodies) -> bool:
        """Most ontologies use few of OWL's words, and looking for one is quicker than a join."""
        named = (triple.predicate for triple in clause.axioms if type(triple.predicate) is URIRef)
        ids = map(self._terms.find, named)
        return bool(bodies.world.data.relation([self.same_as]).size) or all(
            bodies.axioms.listed(id_).size for id_ in ids if id_ in self.axiom_predicates
        )

    def by_name(self, reasoner: Reasoner, predicate: int, subject: int) -> Relation:
        """Give what is too general to list: eq-ref, scm-cls and the rules with no premise."""
        if predicate == words.TYPE and subject in self._types:
            return Pairs.of(subject, ids_of(self._types[subject]))
        if predicate == self.same_as:
            return WellFormed(reasoner.identity(anywhere=True))
        if predicate in _ORDER_OF:
            order = reasoner.listed(_ORDER_OF[predicate])
            return WellFormed(Identity(order.size, order.ends, lambda ids: order.test(ids, ids)))
        return EMPTY
