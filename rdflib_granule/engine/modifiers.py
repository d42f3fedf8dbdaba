"""The solution modifiers: grouping, projection, ORDER BY, DISTINCT, OFFSET and LIMIT."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from rdflib_granule.engine.aggregates import Grouping
from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.expressions.compiler import SOLUTION, compiled
from rdflib_granule.engine.expressions.ordering import TopRows, sorted_rows
from rdflib_granule.engine.expressions.rows import RowSet
from rdflib_granule.engine.joins import Uncorrelated
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.sparql.algebra import Select
from rdflib_granule.sparql.analysis import is_grouped
from rdflib_granule.sparql.writer import Writer

# For more rows than this, sorting them all is about as quick as keeping the best in a heap.
_MOST_TOP_ROWS: Final = 1 << 15


class Modifiers:
    """A query's grouping, HAVING, projection, ORDER BY and DISTINCT, ready for any data.

    Requests and threads may share it.
    """

    def __init__(self, query: Select) -> None:
        self._variables, self._is_distinct = query.variables, query.distinct
        self._grouping = Grouping(query) if is_grouped(query) else None
        self._having = list(map(compiled, query.having))
        self._assignments = [
            (variable, compiled(each)) for each, variable in query.projection if each != variable
        ]
        self._names_blank_nodes = any(SOLUTION in each.variables for _, each in self._assignments)
        keys = [key for key, _ in query.order_by]
        self._keys, self._all_keys = list(map(compiled, keys)), compiled(*keys)
        self._descending = [descending for _, descending in query.order_by]
        # If equal rows have equal keys, the repeats can go before the rows are ordered.
        self._is_distinct_early = (
            query.distinct
            and self._all_keys.is_repeatable
            and set(self._all_keys.variables).issubset(self._variables)
        )

    def apply(
        self,
        blocks: Iterable[Table],
        expressions: Expressions,
        offset: int = 0,
        limit: int | None = None,
        values: Callable[[Table], Iterable[Table]] | None = None,
    ) -> Iterator[Table]:
        """Give the query's rows. `values` joins a block with the VALUES clause at its end."""
        if limit == 0:
            return iter(())
        if self._grouping is not None:
            blocks = self._grouping.grouped(blocks, expressions).blocks()
        if self._having:
            blocks = (expressions.filtered(block, self._having) for block in blocks)
        if values is not None:
            blocks = (joined for block in blocks if block.size for joined in values(block))
        if self._assignments:
            blocks = (self._assigned(block, expressions) for block in blocks)
        if self._is_distinct_early:
            blocks = self._distinct(blocks, expressions)
        is_distinct_late = self._is_distinct and not self._is_distinct_early
        if not self._keys:
            blocks = (block.only(self._variables) for block in blocks)
        elif limit is None or offset + limit > _MOST_TOP_ROWS or is_distinct_late:
            blocks = self._sorted(blocks, expressions)
        else:
            blocks = [self._top(blocks, expressions, offset + limit)]
            limit = None
        if is_distinct_late:
            blocks = self._distinct(blocks, expressions)
        return _sliced(blocks, offset, limit) if offset or limit else iter(blocks)

    def _assigned(self, block: Table, expressions: Expressions) -> Table:
        if self._names_blank_nodes:
            block = block.with_column(SOLUTION, expressions.values(SOLUTION, block))
        for variable, program in self._assignments:
            block = block.with_column(variable, expressions.values(program, block))
        return block

    def _distinct(self, blocks: Iterable[Table], expressions: Expressions) -> Iterator[Table]:
        execution = expressions.execution
        seen = RowSet(len(self._variables), execution.terms)
        for block in blocks:
            columns = [execution.plain(block[variable]) for variable in self._variables]
            _, new = seen.add(columns, block.size)
            if len(new):
                yield block.only(self._variables).take(new)

    def _sorted(self, blocks: Iterable[Table], expressions: Expressions) -> Iterator[Table]:
        def with_keys(block: Table) -> Table:
            keys = (expressions.values(key, block) for key in self._keys)
            return Table(block.only(self._variables).columns | dict(enumerate(keys)), block.size)

        table = concatenated(map(with_keys, blocks))
        keys = [table[at] for at in range(len(self._keys))]
        rows = sorted_rows(expressions.evaluator, keys, self._descending, table.size)
        return table.only(self._variables).take(rows).blocks()

    def _top(self, blocks: Iterable[Table], expressions: Expressions, count: int) -> Table:
        keys, variables = self._all_keys, self._variables
        top = TopRows(expressions.evaluator, keys, self._descending, len(variables), count)
        for block in blocks:
            columns = [block[variable] for variable in variables]
            top.add(expressions.inputs(keys, block), columns, block.size)
        columns, size = top.columns()
        return Table(dict(zip(variables, columns, strict=True)), size)


def _sliced(blocks: Iterable[Table], offset: int, limit: int | None) -> Iterator[Table]:
    for block in blocks:
        kept = block.between(offset, block.size if limit is None else offset + limit)
        offset = max(offset - block.size, 0)
        yield kept
        if limit is not None and not (limit := limit - kept.size):
            return


class Selection(Uncorrelated):
    """A query or a subquery."""

    def __init__(
        self, query: Select, pattern: Operator, values: Operator | None, expressions: Expressions
    ) -> None:
        super().__init__(expressions.execution, pattern, *filter(None, [values]))
        self._query, self._pattern, self._values = query, pattern, values
        self._expressions, self._modifiers = expressions, Modifiers(query)

    def label(self, writer: Writer) -> str:
        query = self._query
        words = ["select", *["distinct"] * query.distinct, *map(writer.term, query.variables)]
        done = {"grouped": is_grouped(query), "ordered": query.order_by}
        done["sliced"] = query.limit is not None or query.offset > 0
        return ", ".join([" ".join(words), *filter(done.get, done)])

    def solutions(self) -> Iterator[Table]:
        query, blocks = self._query, self._pattern.run(self.execution.start)
        values = None if self._values is None else self._values.run
        return self._modifiers.apply(blocks, self._expressions, query.offset, query.limit, values)
