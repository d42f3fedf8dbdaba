"""The stored triples that a reasoner starts from."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Final

import numpy as np

from rdflib_granule.entailment.combinators import either, without
from rdflib_granule.entailment.relation import EMPTY, Pairs, Relation, union_of
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import ANY, Ids, O, P, Pattern, S
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import GPOS, GPSO, QuadTable

# Beyond this many runs, merging them once beats testing each against the others.
_MOST_UNMERGED: Final = 4
_SHORT_RUN: Final = 4096


class _Run(Pairs):
    """The pairs of one graph and predicate. Its ends are kept on the table, for later snapshots."""

    def __init__(self, table: QuadTable, pattern: Pattern) -> None:
        run = table.sorted_by(GPSO).run(pattern)
        # A rare predicate is sorted by object on its own, so that it does not wait for all others.
        is_rare = len(run) <= min(_SHORT_RUN, table.size // 64) and GPOS not in table.orders
        super().__init__(run, None if is_rare else lambda: table.sorted_by(GPOS).run(pattern))
        self._table, self._pattern = table, pattern

    def ends(self, backward: bool = False) -> Ids:
        find = partial(super().ends, backward)
        return self._table.derive(("ends", backward), [self._pattern], find)


def _pairs(table: QuadTable, pattern: Pattern) -> Relation:
    return _Run(table, pattern) if table.size else EMPTY


class Premises:
    """The triples of some graphs, taken together."""

    def __init__(self, quads: QuadSet, graphs: tuple[int, ...]) -> None:
        self.quads, self.graphs = quads, graphs
        self._relations: dict[tuple[int, ...], Relation] = {}

    def before_delta(self) -> Premises:
        return Premises(QuadSet(self.quads.base), self.graphs)

    @lazy
    def predicates(self) -> Ids:
        """The predicates in use, and perhaps some whose last triple was just removed."""
        tables = self.quads.base, self.quads.added
        return union_of(table.predicates(graph) for graph in self.graphs for table in tables)

    def predicates_at(self, subject: int, obj: int) -> Ids:
        """Give the predicates of the triples with this subject and object. Zero matches any."""
        if not subject and not obj:
            return self.predicates
        patterns = [(graph, subject, ANY, obj) for graph in self.graphs]
        return union_of(rows[:, P] for each in patterns for rows in self.quads.match(each))

    @lazy
    def _in_use(self) -> frozenset[int]:
        return frozenset(self.predicates.tolist())

    def used(self, predicates: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(self._in_use.intersection(predicates)))

    def patterns(self, predicates: Iterable[int], obj: int = ANY) -> list[Pattern]:
        return [(graph, ANY, p, obj) for p in self.used(predicates) for graph in self.graphs]

    def relation(self, predicates: Iterable[int]) -> Relation:
        """Give the pairs that any of these predicates links."""
        used = self.used(predicates)
        relation = self._relations.get(used)
        if relation is None:
            relation = self._relations[used] = self._read(self.patterns(used))
        return relation

    def _read(self, patterns: list[Pattern]) -> Relation:
        quads = self.quads
        if len(patterns) > _MOST_UNMERGED:
            return quads.derive("merged", patterns, lambda: self._merge(patterns))
        return either(*map(self._run, patterns))

    def _run(self, pattern: Pattern) -> Relation:
        kept = without(_pairs(self.quads.base, pattern), _pairs(self.quads.removed, pattern))
        return either(kept, _pairs(self.quads.added, pattern), disjoint=True)

    def _merge(self, patterns: list[Pattern]) -> Relation:
        rows = np.concatenate([self.quads.rows(pattern) for pattern in patterns])
        return Pairs.of(rows[:, S], rows[:, O])
