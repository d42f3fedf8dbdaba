"""Evaluates expressions over whole columns. Zero stands for an error, as it does for unbound.

`compiler` makes a `Program` of an expression, out of `value_nodes`, `boolean_nodes` and the
functions in `functions`, `strings` and `extensions`. A program runs on batches of values, which an
`Evaluator` reads from the dictionary. `accumulators` and `ordering` take such batches too.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.expressions.compiler import SOLUTION, compiled
from rdflib_granule.engine.expressions.evaluator import Evaluator
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.table import Table
from rdflib_granule.sparql.algebra import Exists, Expression, Pattern
from rdflib_granule.sparql.analysis import is_repeatable, mentioned
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import Ids, Mask


class Expressions:
    """Evaluates expressions, or their programs, within one request.

    `exists` tells for each row of a table whether a pattern has a solution. It gets the `carried`
    columns beside those that the pattern mentions.
    """

    def __init__(
        self,
        execution: Execution,
        exists: Callable[[Pattern, Table], Mask],
        carried: Collection[object] = (),
    ) -> None:
        self.execution, self._exists, self._carried = execution, exists, carried
        self.evaluator = Evaluator(execution.terms, execution)
        #: The plans of the EXISTS patterns met so far.
        self.plans: list[Operator] = []
        # By identity, as hashing an expression walks all of it. Holding it keeps its id its own.
        self._programs: dict[int, tuple[Expression, Program]] = {}

    def filtered(self, table: Table, conditions: Iterable[Expression | Program]) -> Table:
        """Give the rows that meet all the conditions."""
        for condition in conditions:
            if table.size:
                program = self._program(condition)
                rows = program.kept(self.evaluator, self.inputs(program, table), table.size)
                table = table if len(rows) == table.size else table.take(rows)
        return table

    def values(self, expression: Expression | Program, table: Table) -> Ids:
        """Give the id of the value in each row."""
        program = self._program(expression)
        if program.is_input:
            return table[program.variables[0]]
        return program.ids(self.evaluator, self.inputs(program, table), table.size)

    def inputs(self, program: Program, table: Table) -> list[Ids]:
        """Give the columns that a program takes."""
        return [self._input(key, table) for key in program.variables]

    def _program(self, expression: Expression | Program) -> Program:
        if isinstance(expression, Program):
            return expression
        if (known := self._programs.get(id(expression))) is None:
            known = self._programs[id(expression)] = expression, compiled(expression)
        return known[1]

    def _input(self, key: Any, table: Table) -> Ids:
        if type(key) is Exists:
            return self._has_solution(key.pattern, table).astype(np.uint32)
        if key is SOLUTION and key not in table.columns:
            return self._solutions(table)
        return table[key]

    def _solutions(self, table: Table) -> Ids:
        """Give a blank node for each row, the same ones throughout a run of BINDs."""
        # Assigning a variable keeps a table's first column, and any other step makes a new one.
        mark = next(iter(table.columns.values()), table)
        known: tuple[object, Ids] | None = self.execution.memory.get(SOLUTION)
        if known is None or known[0] is not mark:
            known = self.execution.memory[SOLUTION] = mark, self.values(SOLUTION, table)
        return known[1]

    def _has_solution(self, pattern: Pattern, table: Table) -> Mask:
        table = table.only([*mentioned(pattern), *self._carried])
        if not is_repeatable(Exists(pattern)):
            return self._exists(pattern, table)
        row_numbers, firsts = number_rows(list(table.columns.values()), table.size)
        return self._exists(pattern, table.take(firsts)).take(row_numbers)
