"""The base class of a query plan's operators, and the text that explains a plan."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator

import numpy as np

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.table import Table
from rdflib_granule.sparql.nesting import each_on_new_stack, is_stack_deep
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import Mask


class Operator(ABC):
    """Joins a table with the solutions of a pattern, and counts the rows that this gives."""

    def __init__(self, execution: Execution, *children: Operator) -> None:
        self.execution, self.children = execution, list(children)
        self.rows = 0
        self.estimate: float | None = None

    @abstractmethod
    def _run(self, table: Table) -> Iterator[Table]: ...

    def label(self, writer: Writer) -> str:
        return type(self).__name__.lower()

    def run(self, table: Table) -> Iterator[Table]:
        blocks = self._counted(table)
        return each_on_new_stack(blocks, self.execution.cancel) if is_stack_deep() else blocks

    def _counted(self, table: Table) -> Generator[Table, None, None]:
        for result in self._run(table):
            self.rows += result.size
            self.execution.check(self.rows)
            if result.size:
                yield result

    def has_solution(self, table: Table) -> Mask:
        """Tell which rows join with some solution."""
        found = np.zeros(table.size, np.bool_)
        for block in self.run(table.numbered(self)):
            found[block[self]] = True
            if found.all():
                break
        return found


def pipeline(table: Table, step_at: Callable[[int, Table], Operator | None]) -> Iterator[Table]:
    """Pass each block through one step after another, until `step_at` has none for that depth.

    The stack is our own, so that a thousand steps need no thousand frames.
    """
    stack = [iter([table])]
    while stack:
        block = next(stack[-1], None)
        if block is None:
            stack.pop()
        elif (step := step_at(len(stack) - 1, block)) is None:
            yield block
        else:
            stack.append(step.run(block))


def describe(plan: Operator, writer: Writer) -> list[str]:
    """Give a line for each step, with the rows that were expected of it and those it made."""
    lines, pending = [f"{'estimated':>12} {'actual':>12}  step"], [(plan, 0)]
    while pending:
        step, depth = pending.pop()
        estimate = "" if step.estimate is None else f"{step.estimate:,.0f}"
        lines.append(f"{estimate:>12} {step.rows:>12,}  {'  ' * depth}{step.label(writer)}")
        pending.extend((child, depth + 1) for child in reversed(step.children))
    return lines
