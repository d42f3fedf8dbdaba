"""A set of quads: a large sorted table, and two small ones of additions and removals."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Final, TypeVar

import numpy as np

from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import BLOCK, NO_POSITIONS, NO_ROWS, Mask, Pattern, Positions, Rows
from rdflib_granule.storage.table import GPSO, Order, QuadTable, order_for

T = TypeVar("T")

_NOTHING: Final = QuadTable.of()
# Merging costs about as much a quad as carrying a quad of delta through this many writes.
_MERGE_COST: Final = 2
# A delta above this share of the base slows reading enough to merge it at once.
_LARGEST_SHARE: Final = 8


def _with_odd_count(rows: Rows) -> Rows:
    numbers, firsts = number_rows(list(rows.T), len(rows))
    odd: Positions = firsts[np.bincount(numbers) % 2 == 1]
    return rows[odd]


class QuadSet:
    """Immutable: a write gives a new set that shares the base, so a reader keeps its snapshot.

    `added` holds no quad of `base`, and `removed` holds only quads of it.
    """

    __slots__ = ("_upkeep", "added", "base", "removed")

    def __init__(
        self,
        base: QuadTable,
        added: QuadTable = _NOTHING,
        removed: QuadTable = _NOTHING,
        upkeep: int = 0,
    ) -> None:
        self.base, self.added, self.removed = base, added, removed
        self._upkeep = upkeep

    @property
    def has_literal_subjects(self) -> bool:
        return self.base.has_literal_subjects or self.added.has_literal_subjects

    def count(self, pattern: Pattern) -> int:
        return self.base.count(pattern) + self.added.count(pattern) - self.removed.count(pattern)

    def counts(self, order: Order, patterns: Rows) -> Positions:
        """Count the matches of many patterns, which bind leading columns of the order."""
        counts = self.base.sorted_by(order).counts(patterns)
        if self.added.size:
            counts += self.added.sorted_by(order).counts(patterns)
        if self.removed.size:
            counts -= self.removed.sorted_by(order).counts(patterns)
        return counts

    def match(self, pattern: Pattern) -> Iterator[Rows]:
        """Give the matching quads a block at a time."""
        any_removed = self.removed.count(pattern)
        for rows in self.base.match(pattern):
            yield rows[~self.removed.test(rows)] if any_removed else rows
        yield from self.added.match(pattern)

    def rows(self, pattern: Pattern) -> Rows:
        return np.concatenate([NO_ROWS, *self.match(pattern)])

    def test(self, rows: Rows) -> Mask:
        return self.base.test(rows) & ~self.removed.test(rows) | self.added.test(rows)

    def join(self, order: Order, patterns: Rows) -> tuple[Positions, Rows]:
        """Give the quads that match patterns which bind leading columns of the order.

        The first array tells which pattern each quad matched.
        """
        if not len(patterns):
            return NO_POSITIONS, NO_ROWS
        origins, rows = self.base.sorted_by(order).join(patterns)
        if self.removed.size:
            kept = ~self.removed.test(rows)
            origins, rows = origins[kept], rows[kept]
        if self.added.size:
            new_origins, new_rows = self.added.sorted_by(order).join(patterns)
            origins, rows = np.concatenate([origins, new_origins]), np.concatenate([rows, new_rows])
        return origins, rows

    def join_in_blocks(self, patterns: Rows) -> Iterator[tuple[Positions, Rows]]:
        """Do as `join`, a block at a time, for patterns that all bind the same columns."""
        if not len(patterns):
            return
        first: Pattern = tuple(patterns[0].tolist())
        if len(patterns) == 1:
            yield from ((np.zeros(len(rows), np.int64), rows) for rows in self.match(first))
            return
        order = order_for(first)
        blocks = self.counts(order, patterns).cumsum() // BLOCK
        cuts = (blocks[1:] != blocks[:-1]).nonzero()[0] + 1
        for start, stop in pairwise([0, *cuts.tolist(), len(patterns)]):
            origins, rows = self.join(order, patterns[start:stop])
            yield origins + start, rows

    def with_rows(self, rows: Rows) -> QuadSet:
        restored, new = self._split(rows)
        return self._with_delta(
            self.added.patched(new, _NOTHING), self.removed.patched(_NOTHING, restored)
        )

    def with_table(self, new: QuadTable) -> QuadSet:
        """Add quads of which the base is known to hold none."""
        return self._with_delta(self.added.patched(new, _NOTHING), self.removed)

    def without_rows(self, rows: Rows) -> QuadSet:
        gone, withdrawn = self._split(rows)
        return self._with_delta(
            self.added.patched(_NOTHING, withdrawn), self.removed.patched(gone, _NOTHING)
        )

    def flips_since(self, earlier: QuadSet) -> Rows:
        """Give the symmetric difference of two sets, which is quick if they share their base."""
        tables = [self.added, self.removed, earlier.added, earlier.removed]
        if self.base is not earlier.base:
            one, other = (QuadTable({GPSO: s.base.orders[GPSO]}, True) for s in (self, earlier))
            tables += one.patched(_NOTHING, other), other.patched(_NOTHING, one)
        return _with_odd_count(np.concatenate([table.rows() for table in tables]))

    def flipped(self, rows: Rows) -> QuadSet:
        """Toggle a quad once for each of its rows. The delta is never merged into the base."""
        delta = np.concatenate([self.added.rows(), self.removed.rows(), rows])
        removed, added = self._split(_with_odd_count(delta))
        return QuadSet(self.base, added, removed, self._upkeep)

    def _split(self, rows: Rows) -> tuple[QuadTable, QuadTable]:
        """Part rows into those that the base holds and the rest."""
        if self.base.size:
            held = self.base.test(rows)
            held_count = np.count_nonzero(held)
            if held_count == len(rows):
                return QuadTable.of(rows), _NOTHING
            if held_count:
                return QuadTable.of(rows[held]), QuadTable.of(rows[~held])
        return _NOTHING, QuadTable.of(rows)

    def _with_delta(self, added: QuadTable, removed: QuadTable) -> QuadSet:
        """Merge once the delta has cost as much in upkeep as merging would.

        Single writes then cost the square root of the base each, and one batch forces no merge.
        """
        size = added.size + removed.size
        changed = QuadSet(self.base, added, removed, self._upkeep + size)
        if size * _LARGEST_SHARE > self.base.size or changed._upkeep > _MERGE_COST * self.base.size:
            return changed.merged()
        return changed

    def merged(self) -> QuadSet:
        base = self.base.patched(self.added, self.removed)
        # Values get cached on a base, so it must not be the empty table that all stores share.
        return QuadSet(QuadTable.of() if base is _NOTHING else base)

    def differs_from_base(self, patterns: list[Pattern]) -> bool:
        return any(self.added.count(pattern) or self.removed.count(pattern) for pattern in patterns)

    def derive(self, name: Hashable, patterns: list[Pattern], compute: Callable[[], T]) -> T:
        """Compute a value anew only after a write has changed what the patterns match."""
        live = tuple(p for p in patterns if self.base.count(p) or self.added.count(p))
        stamp = [
            (side, pattern, table.sorted_by(order_for(pattern)).run(pattern).tobytes())
            for side, table in enumerate((self.added, self.removed))
            if table.size
            for pattern in live
            if table.count(pattern)
        ]
        known = self.base.recent.get((name, live))
        if known is None or known[0] != stamp:
            known = self.base.recent[name, live] = stamp, compute()
        value: T = known[1]
        return value
