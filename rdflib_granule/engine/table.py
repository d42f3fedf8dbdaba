"""Solutions, as columns of ids in which zero is unbound."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from typing import Any, Final

import numpy as np

from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import BLOCK, Ids, Mask, Positions, joined, repeated
from rdflib_granule.storage.terms import TermDictionary

#: From this many columns or branches on, a fixed cost for each one matters.
WIDE: Final = 16


class Table:
    """`size` solutions, as columns by variable or private key. A missing column is all unbound."""

    __slots__ = ("columns", "size")

    def __init__(self, columns: dict[Any, Ids], size: int) -> None:
        self.columns, self.size = columns, size

    def __getitem__(self, key: Hashable) -> Ids:
        column = self.columns.get(key)
        return np.zeros(self.size, np.uint32) if column is None else column

    def take(self, rows: Positions | Ids) -> Table:
        if len(self.columns) > WIDE and np.array_equal(rows, np.arange(self.size)):
            return self
        return Table({key: column.take(rows) for key, column in self.columns.items()}, len(rows))

    def where(self, mask: Mask) -> Table:
        rows = mask.nonzero()[0]
        return self if len(rows) == self.size else self.take(rows)

    def between(self, start: int, stop: int) -> Table:
        columns = {key: column[start:stop] for key, column in self.columns.items()}
        return Table(columns, max(min(stop, self.size) - start, 0))

    def blocks(self) -> Iterator[Table]:
        return (self.between(start, start + BLOCK) for start in range(0, self.size, BLOCK))

    def only(self, keys: Iterable[Hashable]) -> Table:
        return Table({key: self.columns[key] for key in keys if key in self.columns}, self.size)

    def without(self, *keys: Hashable) -> Table:
        columns = self.columns.copy()
        for key in keys:
            columns.pop(key, None)
        return Table(columns, self.size)

    def with_column(self, key: Hashable, ids: Ids | int) -> Table:
        column = repeated(ids, self.size) if isinstance(ids, int) else ids
        return Table({**self.columns, key: column}, self.size)

    def numbered(self, key: Hashable) -> Table:
        """Add a column by which each row can be recognized after a join."""
        return self.with_column(key, np.arange(self.size, dtype=np.uint32))

    def by_boundness(self, keys: Iterable[Hashable]) -> Iterator[Table]:
        """Split into tables in which each of these columns is either full or missing."""
        gappy = [key for key in keys if key in self.columns and not self.columns[key].all()]
        if not gappy:
            yield self
            return
        numbers, firsts = number_rows([self[key].clip(max=1) for key in gappy], self.size)
        for number, first in enumerate(firsts.tolist()):
            unbound = [key for key in gappy if not self[key][first]]
            yield self.without(*unbound).where(numbers == number)

    def crossed(self, columns: dict[Any, Ids], size: int) -> Iterator[Table]:
        """Pair each row with each of `size` rows of other columns."""
        if size == 1 and len(self.columns) > WIDE:
            own = {key: column.repeat(self.size) for key, column in columns.items()}
            yield Table(self.columns | own, self.size)
        elif self.size == 1:
            own = {key: column.repeat(size) for key, column in self.columns.items()}
            yield Table(own | columns, size)
        elif size:
            step = BLOCK // size + 1
            for start in range(0, self.size, step):
                some = self.between(start, start + step)
                own = {key: column.repeat(size) for key, column in some.columns.items()}
                tiled = {key: np.tile(column, some.size) for key, column in columns.items()}
                yield Table(own | tiled, some.size * size)


#: The one solution that binds nothing.
UNIT: Final = Table({}, 1)


def table_of(
    terms: TermDictionary, keys: Collection[Hashable], rows: Collection[Iterable[object]]
) -> Table:
    """Give the table of some rows of terms, in which None is unbound."""
    intern = terms.intern
    cells = [0 if term is None else intern(term) for row in rows for term in row]
    columns = np.array(cells, np.uint32).reshape(len(rows), len(keys)).T
    return Table(dict(zip(keys, columns, strict=True)), len(rows))


def concatenated(tables: Iterable[Table]) -> Table:
    parts = list(tables)
    if len(parts) == 1:
        return parts[0]
    keys = dict.fromkeys(key for part in parts for key in part.columns)
    columns = {key: joined(part[key] for part in parts) for key in keys}
    return Table(columns, sum(part.size for part in parts))


def coalesced(tables: Iterable[Table]) -> Iterator[Table]:
    """Put small tables together, since each costs every later step a fixed amount."""
    waiting, size = [], 0
    for table in tables:
        waiting.append(table)
        size += table.size
        if size >= BLOCK // 64:
            yield concatenated(waiting)
            waiting, size = [], 0
    if size:
        yield concatenated(waiting)
