"""The "rdfs" regime: three hierarchies, and the rules for types and subproperties."""

from __future__ import annotations

from functools import cache
from typing import Final
from weakref import WeakKeyDictionary

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import WellFormed, either
from rdflib_granule.entailment.direct import DirectRelations
from rdflib_granule.entailment.facts import StatedFacts, path_index
from rdflib_granule.entailment.granules import (
    Disjointness,
    Equivalence,
    Granules,
    NonSubsumption,
    Overlap,
    Subsumption,
)
from rdflib_granule.entailment.instances import Types
from rdflib_granule.entailment.order import Order
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import EMPTY, Relation, union_of
from rdflib_granule.entailment.top_and_bottom import extreme_pairs
from rdflib_granule.entailment.vocabulary import CLASSES, NOTHING, PROPERTIES, THING, TYPE, Wording
from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import ANY, IRI, KIND, Ids, ids_of, joined
from rdflib_granule.storage.quads import QuadSet

_ALWAYS_LISTED: Final = ids_of(*(words.COMPUTED - words.QUADRATIC))
_HIERARCHICAL: Final = words.COMPUTED - {TYPE}
_WORDING_OF: Final = {
    predicate: wording
    for wording in words.WORDINGS
    for predicate in (*wording.predicates.values(), wording.equivalent)
}
_MOST_CACHED: Final = 1 << 16
# A property hierarchy outlives most writes, and so can what was looked up in it.
_CACHES: Final[WeakKeyDictionary[Hierarchy, dict[int, tuple[int, ...]]]] = WeakKeyDictionary()


class RdfsReasoner(Reasoner):
    """Answers with what one pass of the RDFS rules gives. `rdfs_reasoner` repeats it if need be.

    `derived` are further graphs that count as this one's, though nobody stated them, and
    `schema` are graphs that lend it their axioms.
    """

    def __init__(
        self,
        quads: QuadSet,
        graph: int,
        schema: tuple[int, ...] = (),
        derived: tuple[int, ...] = (),
    ) -> None:
        super().__init__(quads, graph)
        self.data = Premises(quads, (graph, *derived)) if derived else self._stated
        lenders = [lender for lender in schema if lender != graph]
        self.axioms = Premises(quads, (*self.data.graphs, *lenders)) if lenders else self.data
        self._below: dict[int, tuple[int, ...]] = {}
        self._granules: dict[Wording, Granules] = {}
        self._computed: dict[int, Relation] = {}
        self._named: dict[int, Relation] = {}
        self._extremes: dict[tuple[int, int, int], Relation] = {}
        #: The predicates of which some triples may be feedback, since axioms speak of RDFS itself.
        self.fed: set[int] = set()
        self._find_properties()

    def _find_properties(self) -> None:
        """Index the properties, and again while `rdfs:subPropertyOf` gains subproperties."""
        defining = words.SUB_PROPERTY_OF, words.EQUIVALENT_PROPERTY
        known: dict[int, tuple[int, ...]] = {predicate: (predicate,) for predicate in defining}
        while True:
            facts = StatedFacts(words.SUBPROPERTIES, self.axioms, known.__getitem__)
            self._subproperties = facts.index if facts.exist else None
            self._below = _CACHES.setdefault(facts.index, {}) if facts.exist else {}
            found = {predicate: self.with_subproperties(predicate) for predicate in defining}
            if all(self.axioms.used(found[p]) == self.axioms.used(known[p]) for p in defining):
                return
            known = found

    @property
    def subproperties(self) -> Hierarchy:
        return _no_hierarchy() if self._subproperties is None else self._subproperties

    def with_subproperties(self, predicate: int) -> tuple[int, ...]:
        """Give a predicate with all of its subproperties."""
        if self._subproperties is None:
            return (predicate,)
        found = self._below.get(predicate)
        if found is None:
            below = self._subproperties.descendants(ids_of(predicate))
            if len(self._below) >= _MOST_CACHED:
                self._below.clear()
            found = self._below[predicate] = tuple(below.tolist())
        return found

    def axiom(self, predicate: int) -> Relation:
        """Give the pairs stated with a predicate or a subproperty, here or in a schema graph."""
        return self.axioms.relation(self.with_subproperties(predicate))

    def granules(self, wording: Wording) -> Granules:
        found = self._granules.get(wording)
        if found is None:
            facts = StatedFacts(wording, self.axioms, self.with_subproperties)
            found = Granules(facts, wording.declarations, lambda: self.declarations)
            self._granules[wording] = found
        return found

    def _types_in(self, premises: Premises) -> Types:
        return Types(
            premises,
            self.with_subproperties(TYPE),
            self.granules(CLASSES).facts,
            self.subproperties,
            self.axiom(words.DOMAIN),
            self.axiom(words.RANGE),
        )

    @lazy
    def types(self) -> Types:
        return self._types_in(self.data)

    @lazy
    def declarations(self) -> Types:
        """The types in this graph and in those that lend it their axioms."""
        return self.types if self.axioms is self.data else self._types_in(self.axioms)

    def computed(self, predicate: int) -> Relation:
        """Give what the predicate's own rules conclude, literal subjects and all."""
        found = self._computed.get(predicate)
        if found is None:
            found = self.types if predicate == TYPE else self._granule_relation(predicate)
            self._computed[predicate] = found
        return found

    def _granule_relation(self, predicate: int) -> Relation:
        wording = _WORDING_OF[predicate]
        granules = self.granules(wording)
        if not granules.facts.exist and not wording.declarations:
            return EMPTY
        if predicate == wording.equivalent:
            return Equivalence(granules.facts.index)
        if predicate == wording.predicates[Kind.SUBSUMED]:
            return Subsumption(granules)
        if predicate == wording.predicates[Kind.DISJOINT]:
            return Disjointness(granules)
        overlap = (
            Overlap(granules, self.types, NOTHING) if wording is CLASSES else Overlap(granules)
        )
        if predicate == wording.predicates[Kind.NOT_DISJOINT]:
            return overlap
        return NonSubsumption(granules, overlap)

    def generalized(self, predicate: int, computed: frozenset[int]) -> Relation:
        """Give what the rules of the `computed` predicates conclude, literal subjects and all."""
        below = self.with_subproperties(predicate)
        rules = sorted(computed.intersection(below))
        parts = [self.computed(rule) for rule in rules]
        # Equivalence alone does not give back all that was stated: not `a` equivalent to `a`.
        if predicate not in rules or predicate in (CLASSES.equivalent, PROPERTIES.equivalent):
            parts.append(self.data.relation(below))
        return either(*parts)

    def well_formed(self, predicate: int, entailed: Relation) -> Relation:
        """Leave out the inferred pairs that make no RDF triple."""
        stated = self.stated(predicate)
        if predicate & KIND != IRI or entailed is stated:
            return stated
        if self.quads.has_literal_subjects:
            return either(stated, WellFormed(entailed))
        may_reverse = not _HIERARCHICAL.isdisjoint(self.with_subproperties(predicate))
        return WellFormed(entailed) if may_reverse else entailed

    def _entailed(self, predicate: int, computed: frozenset[int]) -> Relation:
        return self.well_formed(predicate, self.generalized(predicate, computed))

    @lazy
    def class_order(self) -> Order:
        facts = self.granules(CLASSES).facts
        return Order(facts.by_kind[Kind.SUBSUMED], facts.index, classes=True, named=True)

    @lazy
    def _direct(self) -> DirectRelations:
        return DirectRelations(self.class_order, self.types.direct)

    def named(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        relation = self._by_rules(predicate, subject, obj)
        if whole := self.direct_predicates.get(predicate):
            return either(relation, self._direct.pairs(self, whole, subject, obj))
        return relation

    def _by_rules(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        relation = self._named.get(predicate)
        if relation is None:
            relation = self._named[predicate] = self._entailed(predicate, words.COMPUTED)
        if obj == THING or obj == NOTHING or subject == THING or subject == NOTHING:  # noqa: SIM109
            return self._with_extremes(predicate, subject, obj)
        return relation

    def _with_extremes(self, predicate: int, subject: int, obj: int) -> Relation:
        subject, obj = (
            end if end in (ANY, THING, NOTHING) else words.ORDINARY for end in (subject, obj)
        )
        found = self._extremes.get((predicate, subject, obj))
        if found is None:
            granules = self.granules(CLASSES)
            extra = [
                extreme_pairs(rule, granules, self.types, self.computed(rule), subject, obj)
                for rule in words.COMPUTED.intersection(self.with_subproperties(predicate))
            ]
            found = either(self._by_rules(predicate), *extra)
            self._extremes[predicate, subject, obj] = found
        return found

    def listed(self, predicate: int) -> Relation:
        if words.QUADRATIC.isdisjoint(self.with_subproperties(predicate)):
            return self._by_rules(predicate)
        return self._entailed(predicate, words.COMPUTED - words.QUADRATIC)

    def is_reflexive(self, predicate: int) -> bool:
        return not words.SUBSUMPTIONS.keys().isdisjoint(self.with_subproperties(predicate))

    def is_transitive(self, predicate: int) -> bool:
        return predicate in words.SUBSUMPTIONS and not self.quads.has_literal_subjects

    def closure_index(self, predicate: int) -> Hierarchy | None:
        below = self.with_subproperties(predicate)
        if self.quads.has_literal_subjects or not words.COMPUTED.isdisjoint(below):
            return None
        return None if predicate in self.direct_predicates else path_index(self.data, below)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        used = self.data.predicates_at(subject, obj)
        return union_of([self.subproperties.ancestors(joined([used, _ALWAYS_LISTED]))])

    @lazy
    def inferred_predicates(self) -> Ids:
        if self.data is not self._stated:
            return self.predicates()
        used = self.data.predicates
        _, rows, above = self.subproperties.closure(used, True, np.iinfo(np.int64).max)
        return union_of([above[above != used[rows]], self.subproperties.ancestors(_ALWAYS_LISTED)])


@cache
def _no_hierarchy() -> Hierarchy:
    return Hierarchy.build({})
