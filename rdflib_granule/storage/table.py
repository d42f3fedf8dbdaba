"""An immutable set of quads, in as many sort orders as have been asked for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cache
from itertools import pairwise, product
from typing import Any, Final, TypeAlias, TypeVar

from rdflib_granule.storage.ids import (
    BLOCK,
    KIND,
    LITERAL,
    NO_ROWS,
    G,
    Ids,
    Mask,
    O,
    P,
    Pattern,
    Rows,
    S,
    is_literal,
    pack,
    rows_of,
    unpack,
)
from rdflib_granule.storage.runs import Runs
from rdflib_granule.storage.search import SortedPairs

T = TypeVar("T")
Order: TypeAlias = tuple[int, ...]
#: Names a derived value: what it is, and the patterns whose quads it was computed from.
Recipe: TypeAlias = tuple[Hashable, tuple[Pattern, ...]]

GPSO: Final = (G, P, S, O)
GPOS: Final = (G, P, O, S)
GSPO: Final = (G, S, P, O)
GOSP: Final = (G, O, S, P)
SPOG: Final = (S, P, O, G)
ORDERS: Final = (GPSO, GPOS, GSPO, GOSP, SPOG)

#: A graph with more predicates than this is also sorted by subject and by object.
FEW_PREDICATES: Final = 256
_LONG_RUN: Final = 64
_NO_RUNS: Final = Runs.sort(GPSO, NO_ROWS)

# For each choice of bound columns, the first order that has them all in front.
_ORDER_FOR: Final = {
    bound: order
    for bound in product((False, True), repeat=4)
    for order in reversed(ORDERS)
    if all(bound[column] for column in order[: sum(bound)])
}


def order_for(pattern: Pattern) -> Order:
    """Choose the order for a pattern that binds its graph, or all of its triple."""
    graph, subject, predicate, obj = pattern
    return _ORDER_FOR[graph != 0, subject != 0, predicate != 0, obj != 0]


class Deferred:
    """A derived value that is read from a file on first use."""

    def __init__(self, read: Callable[[], Any]) -> None:
        self.get = cache(read)


class QuadTable:
    """Sorted by GPSO at once, and otherwise on demand. Two threads may safely do the same sort."""

    __slots__ = ("derived", "has_literal_subjects", "orders", "recent", "size")

    def __init__(self, orders: dict[Order, Runs], has_literal_subjects: bool) -> None:
        self.orders = orders
        self.size = len(orders[GPSO])
        #: False only if there is none, which spares the reasoner from looking for them.
        self.has_literal_subjects = has_literal_subjects
        #: Values computed from this table alone.
        self.derived: dict[Recipe, Any] = {}
        #: The latest values computed from this table under a delta, with that delta's stamp.
        self.recent: dict[Recipe, tuple[object, Any]] = {}

    @classmethod
    def of(cls, rows: Rows = NO_ROWS) -> QuadTable:
        if not len(rows):
            return cls({GPSO: _NO_RUNS}, False)
        if len(rows) == 1:
            literal_subjects = bool(rows[0, S] & KIND == LITERAL)
        else:
            literal_subjects = bool(is_literal(rows[:, S]).any())
        return cls({GPSO: Runs.sort(GPSO, rows)}, literal_subjects)

    def sorted_by(self, order: Order) -> Runs:
        runs = self.orders.get(order)
        if runs is None:
            runs = self.orders[order] = self._sort(order)
        return runs

    def _sort(self, order: Order) -> Runs:
        first = self.orders[GPSO]
        if order != GPOS or len(first.heads) * _LONG_RUN > self.size:
            return Runs.sort(order, self.rows())
        # The two orders have the same runs, so each can be sorted where it lies.
        subjects, objects = unpack(first.pairs)
        pairs = pack(objects, subjects)
        for start, stop in pairwise(first.offsets.tolist()):
            pairs[start:stop].sort()
        return Runs(GPOS, first.heads, first.offsets, pairs)

    def rows(self) -> Rows:
        return self.orders[GPSO].rows(0, self.size)

    def count(self, pattern: Pattern) -> int:
        """Count the quads that match a pattern."""
        if not self.size:
            return 0
        if not pattern[P] and (spread := self._for_each_predicate(pattern)):
            return int(spread[0].counts(spread[1]).sum())
        start, stop = self.sorted_by(order_for(pattern)).span(pattern)
        return stop - start

    def match(self, pattern: Pattern) -> Iterator[Rows]:
        """Give the matching quads a block at a time."""
        if self.size and not pattern[P] and (spread := self._for_each_predicate(pattern)):
            _, rows = spread[0].join(spread[1])
            yield from (rows[at : at + BLOCK] for at in range(0, len(rows), BLOCK))
        elif self.size:
            runs = self.sorted_by(order_for(pattern))
            start, stop = runs.span(pattern)
            for at in range(start, stop, BLOCK):
                yield runs.rows(at, min(at + BLOCK, stop))

    def _for_each_predicate(self, pattern: Pattern) -> tuple[Runs, Rows] | None:
        """Turn an open predicate into a pattern for each one, if that avoids another sort order."""
        graph, subject, _, obj = pattern
        if not graph or not (subject or obj) or order_for(pattern) in self.orders:
            return None
        predicates = self.predicates(graph)
        if len(predicates) > FEW_PREDICATES:
            return None
        return self.sorted_by(GPSO if subject else GPOS), rows_of(graph, subject, predicates, obj)

    def test(self, rows: Rows) -> Mask:
        """Tell for each row whether the table holds it."""
        return self.orders[GPSO].counts(rows) > 0

    def predicates(self, graph: int) -> Ids:
        heads = self.orders[GPSO].heads
        start, stop = SortedPairs(heads).span(graph)
        return unpack(heads[start:stop])[1]

    def patched(self, added: QuadTable, removed: QuadTable) -> QuadTable:
        """Give the table with `added` and without `removed`, keeping the caches that still hold."""
        if not added.size and not (removed.size and self.size):
            return self
        if not self.size and not removed.size:
            return added
        orders = {
            order: runs.patched(added.sorted_by(order), removed.sorted_by(order))
            for order, runs in list(self.orders.items())
        }
        table = QuadTable(orders, self.has_literal_subjects or added.has_literal_subjects)
        for recipe, value in list(self.derived.items()):
            if not any(added.count(pattern) or removed.count(pattern) for pattern in recipe[1]):
                table.derived[recipe] = value
        return table

    def derive(self, name: Hashable, patterns: list[Pattern], compute: Callable[[], T]) -> T:
        """Compute a value once for all graphs and later tables that match the patterns alike."""
        recipe = name, tuple(pattern for pattern in patterns if self.count(pattern))
        if recipe not in self.derived:
            self.derived[recipe] = compute()
        known = self.derived[recipe]
        value: T = known.get() if isinstance(known, Deferred) else known
        return value
