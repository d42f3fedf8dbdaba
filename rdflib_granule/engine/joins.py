"""The operators for joins, UNION, OPTIONAL, MINUS, FILTER, BIND and VALUES."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from typing import TypeAlias

import numpy as np
from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.operator import Operator, pipeline
from rdflib_granule.engine.table import WIDE, Table, coalesced, concatenated
from rdflib_granule.sparql.algebra import Expression
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import BLOCK, Ids, Packed, Positions, pack
from rdflib_granule.storage.search import distinct

Variables: TypeAlias = Collection[Variable]


class Join(Operator):
    def _run(self, table: Table) -> Iterator[Table]:
        steps = [*self.children, None]
        return pipeline(table, lambda depth, _: steps[depth])


class Union(Operator):
    def _run(self, table: Table) -> Iterator[Table]:
        blocks = (block for child in self.children for block in child.run(table))
        return coalesced(blocks) if len(self.children) > WIDE else blocks


class Filter(Operator):
    """Keeps the rows of its input that meet the conditions."""

    def __init__(self, expressions: Expressions, conditions: tuple[Expression, ...]) -> None:
        super().__init__(expressions.execution)
        self._expressions, self._conditions = expressions, conditions
        self.children = expressions.plans

    def label(self, writer: Writer) -> str:
        return f"filter {' '.join(map(writer.expression, self._conditions))}"

    def _run(self, table: Table) -> Iterator[Table]:
        yield self._expressions.filtered(table, self._conditions)


class Bind(Operator):
    def __init__(self, expressions: Expressions, variable: Variable, value: Expression) -> None:
        super().__init__(expressions.execution)
        self._expressions, self._variable, self._value = expressions, variable, value
        self.children = expressions.plans

    def label(self, writer: Writer) -> str:
        return f"bind {writer.expression(self._value)} as {writer.term(self._variable)}"

    def _run(self, table: Table) -> Iterator[Table]:
        values = self._expressions.values(self._value, table)
        yield self.execution.merged(table, {self._variable: values})


class Optional(Operator):
    """OPTIONAL, as a left join with the child, which reads and binds only the columns `read`."""

    def __init__(self, child: Operator, read: Collection[Hashable]) -> None:
        super().__init__(child.execution, child)
        self._read = read

    def _extended(self, table: Table) -> Iterator[Table]:
        unmatched = np.ones(table.size, np.bool_)
        for block in self.children[0].run(table):
            unmatched[block[self]] = False
            yield block
        if unmatched.any():
            yield table.where(unmatched)

    def _run(self, table: Table) -> Iterator[Table]:
        others = table.without(*self._read)
        for block in coalesced(self._extended(table.only(self._read).numbered(self))):
            rows, block = block[self], block.without(self)
            if len(others.columns) > WIDE and len(rows) == table.size == len(distinct(rows)):
                # Each row comes once, so sorting the few new columns spares moving all others.
                kept, block = others, block.take(rows.argsort())
            else:
                kept = others.take(rows)
            yield Table(kept.columns | block.columns, block.size)


class Scoped(Operator):
    """Keeps the table's bindings of some variables from its child, and joins on them afterwards."""

    def __init__(self, child: Operator, variables: Variables) -> None:
        super().__init__(child.execution, child)
        self._variables = variables

    def label(self, writer: Writer) -> str:
        return "group"

    def _inside(self, table: Table) -> Iterator[Table]:
        columns = table.columns.items()
        renamed = {(self, key) if key in self._variables else key: ids for key, ids in columns}
        return self.children[0].run(Table(renamed, table.size))

    def _rejoined(self, block: Table) -> Table:
        outer = {key: block[self, key] for key in self._variables if (self, key) in block.columns}
        return self.execution.merged(block.without(*((self, key) for key in outer)), outer)

    def _run(self, table: Table) -> Iterator[Table]:
        return map(self._rejoined, self._inside(table))


class Minus(Scoped):
    """MINUS. Of the shared variables, the child always binds `certain`, but not `uncertain`."""

    def __init__(self, child: Operator, certain: Variables, uncertain: Variables) -> None:
        super().__init__(child, uncertain)
        self._certain = certain

    def label(self, writer: Writer) -> str:
        return "minus"

    def _run(self, table: Table) -> Iterator[Table]:
        overlapping = np.zeros(table.size, np.bool_)
        for variable in self._certain:
            overlapping |= table[variable] != 0
        if not self._variables and overlapping.all():
            yield table.where(~self.children[0].has_solution(table))
            return
        kept = np.ones(table.size, np.bool_)
        for block in self._inside(table.numbered(self)):
            overlaps = overlapping[block[self]]
            for variable in self._variables:
                overlaps |= (block[variable] != 0) & (block[self, variable] != 0)
            kept[self._rejoined(block.where(overlaps))[self]] = False
            if not kept.any():
                break
        yield table.where(kept)


class Uncorrelated(Operator):
    """Joins with solutions that do not depend on the table, and so are found only once."""

    def __init__(self, execution: Execution, *children: Operator) -> None:
        super().__init__(execution, *children)
        self._found: Table | None = None
        self._sorted: dict[tuple[Variable, ...], KeyIndex] = {}

    def solutions(self) -> Iterator[Table]:
        raise NotImplementedError

    def _run(self, table: Table) -> Iterator[Table]:
        if self._found is None:
            if table is self.execution.start:
                for block in self.solutions():
                    given = {key: ids.repeat(block.size) for key, ids in table.columns.items()}
                    yield self.execution.merged(block, given)
                return
            self._found = concatenated(self.solutions())
        yield from joined_with(self.execution, table, self._found, self._sorted)


class KeyIndex:
    """Finds the rows of a column of keys that equal other keys."""

    def __init__(self, keys: Ids | Packed) -> None:
        self._order = keys.argsort(kind="stable")
        self._keys = keys[self._order]

    def join(self, wanted: Ids | Packed) -> Iterator[tuple[Positions, Positions]]:
        """Give the matches in blocks, as rows of `wanted` and rows of the indexed keys."""
        stops = self._keys.searchsorted(wanted, "right")
        ends = (stops - self._keys.searchsorted(wanted)).cumsum()
        for start in range(0, int(ends[-1]) if len(ends) else 0, BLOCK):
            matches = np.arange(start, min(start + BLOCK, ends[-1]))
            rows = ends.searchsorted(matches, "right")
            yield rows, self._order[matches + stops[rows] - ends[rows]]


def joined_with(
    execution: Execution,
    table: Table,
    other: Table,
    sorted_keys: dict[tuple[Variable, ...], KeyIndex],
) -> Iterator[Table]:
    """Join two tables. `sorted_keys` keeps the orders of `other` for the next call."""

    def keys_of(rows: Table, variables: tuple[Variable, ...]) -> Packed:
        first, second = (*variables, None, None)[:2]
        return pack(execution.plain(rows[first]), execution.plain(rows[second]))

    full = [key for key, column in other.columns.items() if key in table.columns and column.all()]
    for part in table.by_boundness(full):
        # Two columns narrow the candidates enough; `merged` compares the others.
        variables = tuple(key for key in full if key in part.columns)[:2]
        if variables not in sorted_keys:
            sorted_keys[variables] = KeyIndex(keys_of(other, variables))
        for rows, partners in sorted_keys[variables].join(keys_of(part, variables)):
            found = other.without(*variables).take(partners)
            yield execution.merged(part.take(rows), found.columns)


class Values(Uncorrelated):
    def __init__(self, execution: Execution, table: Table) -> None:
        super().__init__(execution)
        self._table, self.estimate = table, table.size

    def solutions(self) -> Iterator[Table]:
        return self._table.blocks()
