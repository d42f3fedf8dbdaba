"""GROUP BY and the aggregates, a block at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from rdflib.term import Variable

from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.expressions.accumulators import accumulator_for
from rdflib_granule.engine.expressions.compiler import compiled
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.engine.expressions.rows import RowSet
from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.sparql.algebra import Aggregate, Select
from rdflib_granule.sparql.analysis import aggregates, mentioned, operands, visible
from rdflib_granule.storage.ids import Ids, repeated

_IDENTITY: Final = compiled(Variable("value"))


class Grouping:
    """A query's GROUP BY keys and aggregates, compiled once for use on any data."""

    def __init__(self, query: Select) -> None:
        self._keys = [(variable, compiled(each)) for each, variable in query.group_by]
        self._aggregates = [
            (each, None if each.argument is None else compiled(each.argument))
            for each in aggregates(query)
        ]
        used = (*query.having, *(each for each, _ in (*query.projection, *query.order_by)))
        outside = (part for each in used for part in operands(each) if type(part) is not Aggregate)
        self._sampled = mentioned((*outside, *(variable for variable, _ in self._keys)))
        self._visible: Sequence[Variable] = ()
        if any(each.distinct and program is None for each, program in self._aggregates):
            self._visible = visible(query.pattern)

    def grouped(self, blocks: Iterable[Table], expressions: Expressions) -> Table:
        """Give a row for each group, with its aggregates and a sample of each variable in use."""
        execution, count = expressions.execution, 0 if self._keys else 1
        known, samples = RowSet(len(self._keys), execution.terms), list[Table]()
        running = [
            _RunningAggregate(*each, self._visible, expressions) for each in self._aggregates
        ]
        for block in blocks:
            groups = None
            if self._keys:
                for variable, program in self._keys:
                    block = block.with_column(variable, expressions.values(program, block))
                keys = [execution.plain(block[variable]) for variable, _ in self._keys]
                (groups, firsts), count = known.add(keys, block.size), known.count
                samples.append(block.only(self._sampled).take(firsts))
            elif block.size and not samples:
                samples.append(block.only(self._sampled).between(0, 1))
            for aggregate in running:
                aggregate.add(block, groups, count)
        table = concatenated(samples) if samples or self._keys else execution.start
        results = {each.aggregate: each.accumulator.results(count) for each in running}
        return Table(table.columns | results, count)


class _RunningAggregate:
    """Feeds an aggregate's accumulator: under DISTINCT, with what is new to each group."""

    def __init__(
        self,
        aggregate: Aggregate,
        program: Program | None,
        visible: Sequence[Variable],
        expressions: Expressions,
    ) -> None:
        self.aggregate = aggregate
        self.accumulator = accumulator_for(aggregate, expressions.evaluator)
        self._program, self._visible, self._expressions = program, visible, expressions
        self._seen: RowSet | None = None

    def add(self, block: Table, groups: Ids | None, count: int) -> None:
        program, expressions = self._program, self._expressions
        if not self.aggregate.distinct:
            inputs = [] if program is None else expressions.inputs(program, block)
            self.accumulator.add(program, inputs, block.size, groups, count)
            return
        if program is None:
            # With no variable in sight, all rows are alike.
            columns = [block[variable] for variable in self._visible] or [repeated(0, block.size)]
        else:
            columns = [expressions.values(program, block)]
        keys = [*map(expressions.execution.plain, columns), *([] if groups is None else [groups])]
        if self._seen is None:
            self._seen = RowSet(len(keys), expressions.execution.terms)
        _, new = self._seen.add(keys, block.size)
        self.accumulator.add(
            None if program is None else _IDENTITY,
            [] if program is None else [columns[0].take(new)],
            len(new),
            None if groups is None else groups.take(new),
            count,
        )
