"""Errors within one hierarchy: unsatisfiable granules, and contradicted negative facts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Final

import numpy as np

from rdflib_granule.checking.findings import ERROR, Batch, Evidence, Fault
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import StatedFacts, columns_of
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.entailment.vocabulary import CLASSES, NOTHING, THING, Wording
from rdflib_granule.hierarchy import Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.claims import Claim, sure
from rdflib_granule.proofs.rdfs_prover import RdfsProver
from rdflib_granule.storage.ids import (
    IRI,
    KIND,
    NO_IDS,
    Ids,
    Mask,
    ids_of,
    is_literal,
    joined,
    repeated,
)
from rdflib_granule.storage.search import IdSet

_NOUNS: Final = {CLASSES: "class", words.PROPERTIES: "property", words.REGIONS: "region"}
_DENIED: Final = {Kind.NOT_SUBSUMED: Kind.SUBSUMED, Kind.NOT_DISJOINT: Kind.DISJOINT}


def disjoint_ends(facts: StatedFacts) -> Ids:
    """Give the granules that are stated to be disjoint from something."""
    pairs, groups = facts.by_kind[Kind.DISJOINT], facts.by_kind[Kind.MEMBERSHIP]
    return union_of([pairs.ends(), pairs.ends(backward=True), groups.ends()])


class HierarchyCheck:
    def __init__(self, case: Case, prover: RdfsProver, wording: Wording) -> None:
        self.case, self.prover, self._wording = case, prover, wording
        self.facts = prover.axioms.facts(wording)

    @lazy
    def empty(self) -> IdSet:
        """All that lies under two disjoint granules, or under the bottom class."""
        index, ends = self.facts.index, disjoint_ends(self.facts)
        tops = ids_of(NOTHING) if self._wording is CLASSES else NO_IDS
        if len(ends):
            # Two disjoint granules first meet in one of them, or where a granule has two parents.
            children = np.sort(columns_of(self.facts.by_kind[Kind.SUBSUMED])[0])
            meetings = union_of([ends, children[1:][children[1:] == children[:-1]]])
            tops = joined([tops, meetings[index.test(Kind.DISJOINT, meetings, meetings)]])
        return IdSet(union_of([index.descendants(tops)]))

    def unsatisfiable(self) -> Iterator[Batch]:
        empty = self.empty.ids
        shown = empty[(self.case.groups.of(empty) == empty) & ~is_literal(empty)]
        if self._wording is CLASSES:
            # An empty class expression is a usual way to state disjointness.
            shown = shown[(shown & KIND == IRI) & (shown != NOTHING)]
        if not len(shown):
            return
        is_derived = self._lie_under_another(shown)
        roots, kind = shown[~is_derived], f"unsatisfiable-{_NOUNS[self._wording]}"
        root = Fault(self.case, ERROR, kind, self._why_root)
        derived = Fault(self.case, ERROR, kind, partial(self._why_derived, IdSet(roots)), False)
        yield Batch.of(root, roots)
        yield Batch.of(derived, shown[is_derived])

    def _lie_under_another(self, granules: Ids) -> Mask:
        """Tell which granules lie under one of the others that is not equivalent to them."""
        index, edges = self.facts.index, self.facts.by_kind[Kind.SUBSUMED]
        cyclic = IdSet(union_of([index.cyclic()]))
        rows, parents = edges.follow_all(granules)
        found = np.zeros(len(granules), np.bool_)
        found[rows[IdSet(granules).test(parents) & (parents != granules[rows])]] = True
        found &= ~cyclic.test(granules)
        if (~found).sum() == 1:
            return found
        # That settles most. The rest may be linked through cycles, or through unnamed classes.
        under = IdSet(union_of([index.descendants(granules[~found])]))
        unsettled = np.setdiff1d(under.ids, granules[found], assume_unique=True)
        rows, parents = edges.follow_all(unsettled)
        is_strict = under.test(parents) & ~index.test(Kind.SUBSUMED, parents, unsettled[rows])
        return found | np.isin(granules, index.descendants(unsettled[rows[is_strict]]))

    def emptiness(self, granule: int) -> Claim:
        wording = self._wording
        if wording is CLASSES and self.facts.index.subsumed(granule, NOTHING):
            return sure(self.prover.find((granule, words.SUB_CLASS_OF, NOTHING)))
        return sure(self.prover.find((granule, wording.predicates[Kind.DISJOINT], granule)))

    def clash(self, a: int, b: int) -> tuple[int, int]:
        """Give the stated disjoint pair that is nearest above two disjoint granules."""
        index, nearest = self.facts.index, partial(self.prover.axioms.nearest, self._wording)
        x = nearest(a, index.partners(Kind.DISJOINT, index.ancestors(ids_of(b))))
        return x, nearest(b, index.partners(Kind.DISJOINT, ids_of(x)))

    def _why_root(self, granule: int) -> Evidence:
        claim = self.emptiness(granule)
        if claim.fact[2] == NOTHING:
            return Evidence("{} is unsatisfiable: it lies under {}", (granule, NOTHING), [claim])
        x, y = self.clash(granule, granule)
        if granule in (x, y):
            template = "{} is unsatisfiable: it lies under {}, and is disjoint from it"
            return Evidence(template, (granule, y if x == granule else x), [claim])
        template = "{} is unsatisfiable: it lies under {} and {}, which are disjoint"
        return Evidence(template, (granule, x, y), [claim])

    def _why_derived(self, roots: IdSet, granule: int) -> Evidence:
        above = self.facts.index.ancestors(ids_of(granule))
        root = self.prover.axioms.nearest(self._wording, granule, above[roots.test(above)])
        claims = [*self.prover.axioms.under(self._wording, granule, root), self.emptiness(root)]
        return Evidence("{} is unsatisfiable because {} is", (granule, root), claims)

    def contradicted(self) -> Iterator[Batch]:
        for kind, denied in _DENIED.items():
            if not self.facts.by_kind[kind].size:
                continue
            lefts, rights = columns_of(self.facts.by_kind[kind])
            fails = self.facts.index.test(denied, lefts, rights)
            if self._wording is CLASSES:
                extreme = THING if denied is Kind.SUBSUMED else NOTHING
                fails |= (lefts == NOTHING) | (rights == extreme)
            chosen = self.case.groups.of
            fails &= (chosen(lefts) == lefts) & (chosen(rights) == rights)
            fault = Fault(self.case, ERROR, "contradicted-fact", partial(self._why_false, kind))
            predicates = repeated(self._wording.predicates[kind], int(fails.sum()))
            yield Batch.of(fault, lefts[fails], predicates, rights[fails])

    def _why_false(self, kind: Kind, a: int, predicate: int, b: int) -> Evidence:
        opposite = a, self._wording.predicates[_DENIED[kind]], b
        claims = [self.prover.axioms.pair(self._wording, kind, a, b), self.prover.find(opposite)]
        template = "{} {} {} is contradicted, since {} {} {}"
        return Evidence(template, (a, predicate, b, *opposite), list(map(sure, claims)))
