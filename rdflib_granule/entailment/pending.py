"""Entailment that sees pending writes, so that a write and then a lookup build no new snapshot.

A write of plain data changes no hierarchy. The snapshot's reasoner therefore still holds, and only
its probes of stated triples need to be exchanged for ones that also see the pending writes.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Final, NoReturn

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.instances import implied_types
from rdflib_granule.entailment.probes import (
    CompositionProbe,
    DifferenceProbe,
    IdentityProbe,
    LiteralSubjects,
    PendingProbe,
    Probe,
    UnionProbe,
)
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.rdfs_probes import ReachabilityProbe, UsageProbe
from rdflib_granule.entailment.relation import EMPTY
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import CLASSES, COMPUTED, SUBSUMPTIONS, TYPE
from rdflib_granule.storage.ids import IRI, KIND, ids_of
from rdflib_granule.storage.pending import Pending

_LIST_CELLS: Final = frozenset({words.FIRST, words.REST})
_AXIOMS: Final = words.PREMISES - {TYPE} - _LIST_CELLS


class NeedsSnapshot(Exception):
    """The pending writes may change the answer in a way that only a new reasoner can tell."""


def entailed_probe(
    snapshot: Snapshot, pending: Pending, graph: int, predicate: int
) -> Probe | None:
    """Give the probe of a predicate's entailed triples, or None if they are just the stated ones.

    It holds until the writes use a further predicate, or have a literal for a subject.
    """
    if snapshot.regime is None:
        return None
    is_rdfs, written = snapshot.regime is rdfs_reasoner, pending.predicates
    if predicate in snapshot.direct_predicates:
        if written:
            raise NeedsSnapshot
        return snapshot.reasoner(graph).named(predicate).probe
    has_no_axiom = is_rdfs and pending.is_all and _AXIOMS.isdisjoint(written)
    if has_no_axiom and predicate not in _AXIOMS:
        return None
    if written and (not is_rdfs or pending.has_literal_subjects):
        raise NeedsSnapshot
    reasoner = snapshot.reasoner(graph)
    if written and isinstance(reasoner, RdfsReasoner):
        return _Overlay(reasoner, pending).probe(predicate)
    named = reasoner.named(predicate)
    return None if named is reasoner.stated(predicate) else named.probe


class _Overlay:
    def __init__(self, reasoner: RdfsReasoner, pending: Pending) -> None:
        self._reasoner, self._written = reasoner, pending.predicates
        self._stated: Callable[[int], Probe] = partial(PendingProbe, pending, reasoner.graph)

    def probe(self, predicate: int) -> Probe | None:
        reasoner = self._reasoner
        if (
            self._changes(words.SUB_PROPERTY_OF, words.EQUIVALENT_PROPERTY)
            or reasoner.fed - {TYPE}
            or reasoner.quads.has_literal_subjects
        ):
            raise NeedsSnapshot
        rules = COMPUTED.intersection(reasoner.with_subproperties(predicate))
        if not rules:
            is_alone = self._in_use(predicate) <= {predicate} or predicate & KIND != IRI
            return None if is_alone else self._any_of(self._stated_probes(predicate))
        has_lists = self._is_used(words.MEMBERS) or self._is_used(words.DISJOINT_UNION_OF)
        if reasoner.fed or self._changes(*_AXIOMS, *(_LIST_CELLS if has_lists else ())):
            raise NeedsSnapshot
        if predicate == TYPE and rules == {TYPE}:
            return self._types()
        # A type can make a node a group, and its members granules.
        if (
            predicate not in SUBSUMPTIONS
            or rules != {predicate}
            or self._is_used(words.MEMBERS)
            or reasoner.axioms is not reasoner.data
        ):
            raise NeedsSnapshot
        if reasoner.computed(predicate) is EMPTY:
            return None
        probe = reasoner.granules(SUBSUMPTIONS[predicate]).subsumption_probe(cache(self._types))
        return DifferenceProbe(probe, LiteralSubjects())

    def _changes(self, *predicates: int) -> bool:
        below = map(self._reasoner.with_subproperties, predicates)
        return not all(map(self._written.isdisjoint, below))

    def _is_used(self, predicate: int) -> bool:
        return self._reasoner.axiom(predicate).size > 0

    def _in_use(self, predicate: int) -> set[int]:
        below = self._reasoner.with_subproperties(predicate)
        return self._written.intersection(below).union(self._reasoner.data.used(below))

    def _stated_probes(self, predicate: int) -> list[Probe]:
        return list(map(self._stated, sorted(self._in_use(predicate))))

    def _any_of(self, parts: list[Probe]) -> Probe:
        # A composition drops the repeats among the parts.
        return CompositionProbe(UnionProbe(parts, parts), IdentityProbe())

    def _types(self) -> Probe:
        reasoner, parts = self._reasoner, self._stated_probes(TYPE)
        used = ids_of(*self._written.union(reasoner.data.predicates.tolist()))
        for as_object, side in enumerate((words.DOMAIN, words.RANGE)):
            implied = implied_types(reasoner.axiom(side), reasoner.subproperties, used)
            if implied.size:
                stated = {each: self._stated(each) for each in implied.ends().tolist()}
                usage = UsageProbe(stated, bool(as_object), _needs_snapshot)
                parts.append(CompositionProbe(usage, implied.probe))
        classes = ReachabilityProbe(reasoner.granules(CLASSES).facts.index)
        return CompositionProbe(UnionProbe(parts, parts), classes)


def _needs_snapshot(predicate: int) -> NoReturn:
    raise NeedsSnapshot
