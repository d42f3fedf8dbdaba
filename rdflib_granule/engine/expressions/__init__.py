"""Evaluates expressions over whole columns. Zero stands for an error, as it does for unbound."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, Final, TypeAlias
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray
from rdflib.term import BNode, Literal, Node, URIRef, Variable

from rdflib_granule.engine import values
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.functions import ORDERINGS, Function, function_named
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.table import Table
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import Aggregate, Call, Exists, Expression, Pattern
from rdflib_granule.sparql.analysis import VOLATILE, is_repeatable, mentioned
from rdflib_granule.storage import ids as kinds
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import KIND, Ids, Mask, ids_of, is_literal, repeated
from rdflib_granule.storage.lexical import numbers

#: Three truth values, numbered so that "and" is the least, "or" the greatest, and "not" a mirror.
Truths: TypeAlias = NDArray[np.uint8]
FALSE, ERROR, TRUE = range(3)

_KIND_TESTS: Final = {"ISIRI": kinds.IRI, "ISBLANK": kinds.BLANK, "ISLITERAL": kinds.LITERAL}
_TESTS: Final = frozenset(
    ["&&", "||", "!", "=", "!=", "IN", "BOUND", "SAMETERM", *ORDERINGS, *_KIND_TESTS]
)
_CALLS_BETWEEN_CHECKS: Final = 1024


def _truths(mask: Mask, defined: Mask | None = None) -> Truths:
    truths = mask.view(np.uint8) * np.uint8(TRUE)
    return truths if defined is None else np.where(defined, truths, np.uint8(ERROR))


def _negated(truths: Truths) -> Truths:
    return np.uint8(TRUE) - truths


def _is_arithmetic(node: Expression) -> bool:
    return type(node) is Call and node.function in ("+", "-", "*", "/") and len(node.arguments) == 2


class Expressions:
    def __init__(self, execution: Execution, exists: Callable[[Pattern, Table], Mask]) -> None:
        self.execution, self._exists = execution, exists
        #: The plans of the EXISTS patterns met so far.
        self.plans: list[Operator] = []

    @lazy
    def _booleans(self) -> Ids:
        """The id for each truth value."""
        intern = self.execution.terms.intern
        return ids_of(intern(Literal(False)), 0, intern(Literal(True)))

    def filtered(self, table: Table, conditions: Iterable[Expression]) -> Table:
        for condition in conditions:
            if table.size:
                table = table.where(self._truths(condition, table) == TRUE)
        return table

    def values(self, expression: Expression, table: Table) -> Ids:
        if isinstance(expression, Variable | Aggregate):
            return table[expression]
        if isinstance(expression, Node):
            return repeated(self.execution.terms.intern(expression), table.size)
        if isinstance(expression, Exists) or expression.function in _TESTS:
            return self._booleans.take(self._truths(expression, table))
        name, arguments = expression.function, expression.arguments
        if name == "IF":
            return self._choose(table, *arguments)
        if name == "COALESCE":
            return self._first_defined(table, arguments)
        if _is_arithmetic(expression):
            return self._chain(expression, table)
        columns = [self.values(argument, table) for argument in arguments]
        if name == "BNODE":
            return self._blank_nodes(table, columns)
        function = function_named(name, self.execution)
        if name in VOLATILE or (isinstance(name, URIRef) and not arguments):
            return self._call(function, [()] * table.size)
        return self._apply(function, columns, table.size)

    def _chain(self, first: Any, table: Table) -> Ids:
        """Compute `a + b - c ...` in a loop, however long it is."""
        calls = []
        while _is_arithmetic(first):
            calls.append(first)
            first = first.arguments[0]
        result = self.values(first, table)
        for call in reversed(calls):
            columns = [result, self.values(call.arguments[1], table)]
            result = self._apply(function_named(call.function, self.execution), columns, table.size)
        return result

    def _apply(self, function: Function, columns: list[Ids], size: int) -> Ids:
        """Call a function once for each distinct row of arguments."""
        columns = list(map(self.execution.plain, columns))
        row_numbers, firsts = number_rows(columns, size)
        terms = [self.execution.terms.decode_all(column[firsts]) for column in columns]
        return self._call(function, zip(*terms, strict=True) if terms else [()]).take(row_numbers)

    def _call(self, function: Function, calls: Iterable[tuple[Any, ...]]) -> Ids:
        intern, (false, _, true) = self.execution.terms.intern, self._booleans.tolist()
        results: list[int] = []
        for arguments in calls:
            if not len(results) % _CALLS_BETWEEN_CHECKS:
                self.execution.check()
            try:
                result = None if any(term is None for term in arguments) else function(*arguments)
            except values.Undefined:
                result = None
            if type(result) is bool:
                results.append(true if result else false)
            else:
                results.append(intern(result) if isinstance(result, Node) else 0)
        return np.array(results, np.uint32)

    def _choose(self, table: Table, *arguments: Expression) -> Ids:
        condition, if_true, if_false = arguments
        truths, result = self._truths(condition, table), np.zeros(table.size, np.uint32)
        for truth, branch in (TRUE, if_true), (FALSE, if_false):
            if (taken := truths == truth).any():
                result[taken] = self.values(branch, table.where(taken))
        return result

    def _first_defined(self, table: Table, choices: Iterable[Expression]) -> Ids:
        result = np.zeros(table.size, np.uint32)
        for choice in choices:
            if (undefined := result == 0).any():
                result[undefined] = self.values(choice, table.where(undefined))
        return result

    def _blank_nodes(self, table: Table, columns: list[Ids]) -> Ids:
        """Make a blank node for each row: the same for one solution and one string."""
        if not columns:
            return self._call(BNode, [()] * table.size)
        # Assigning a variable keeps a table's first column, and any other step makes a new one.
        mark = next(iter(table.columns.values()), None)
        known = self.execution.memory.get(BNode)
        if known is None or known[0] is not mark:
            known = self.execution.memory[BNode] = mark, uuid4().hex

        def blank(row: int, name: Node) -> BNode:
            if not isinstance(name, Literal) or name.language or name.datatype:
                raise values.Undefined
            return BNode(f"n{known[1]}r{row}s{self.execution.terms.intern(name)}")

        return self._call(
            blank, enumerate(self.execution.terms.decode_all(self.execution.plain(columns[0])))
        )

    def _truths(self, expression: Expression, table: Table) -> Truths:
        if isinstance(expression, Exists):
            return _truths(self._has_solution(expression.pattern, table))
        if not isinstance(expression, Call) or expression.function not in _TESTS:
            return self._effective(self.values(expression, table))
        name, arguments = expression.function, expression.arguments
        if name in ("&&", "||", "!"):
            parts = [self._truths(argument, table) for argument in arguments]
            return (
                _negated(parts[0])
                if name == "!"
                else reduce(np.minimum if name == "&&" else np.maximum, parts)
            )
        left, *others = (self.values(argument, table) for argument in arguments)
        if name == "BOUND":
            return _truths(left != 0)
        if name in _KIND_TESTS:
            return _truths(left & KIND == _KIND_TESTS[name], left != 0)
        if name == "IN":
            none = np.zeros(table.size, np.uint8)
            return reduce(np.maximum, (self._compare("=", left, each) for each in others), none)
        if name == "SAMETERM":
            same = self.execution.plain(left) == self.execution.plain(others[0])
            return _truths(same, (left != 0) & (others[0] != 0))
        if name == "!=":
            return _negated(self._compare("=", left, others[0]))
        return self._compare(name, left, others[0])

    def _effective(self, ids: Ids) -> Truths:
        false, _, true = self._booleans.tolist()
        if not ((ids == true) | (ids == false) | (ids == 0)).all():
            ids = self._apply(values.truth, [ids], len(ids))
        return _truths(ids == true, ids != 0)

    def _compare(self, symbol: str, left: Ids, right: Ids) -> Truths:
        """Settle IRIs by their ids and common numbers as doubles; only the rest term by term."""
        if symbol == "=":
            truths = _truths(left == right, (left != 0) & (right != 0))
        else:
            truths = np.full(len(left), ERROR, np.uint8)
        rows = (is_literal(left) & is_literal(right)).nonzero()[0]
        if len(rows):
            ranks, ones = numbers(self.execution.terms, left[rows])
            other_ranks, others = numbers(self.execution.terms, right[rows])
            truths[rows] = _truths(ORDERINGS.get(symbol, np.equal)(ones, others))
            rows = rows[(ranks == 0) | (other_ranks == 0)]
        if len(rows):
            function = function_named(symbol, self.execution)
            truths[rows] = self._effective(
                self._apply(function, [left[rows], right[rows]], len(rows))
            )
        return truths

    def _has_solution(self, pattern: Pattern, table: Table) -> Mask:
        table = table.only([*mentioned(pattern), *self.execution.constants])
        if not is_repeatable(Exists(pattern)):
            return self._exists(pattern, table)
        row_numbers, firsts = number_rows(list(table.columns.values()), table.size)
        return self._exists(pattern, table.take(firsts)).take(row_numbers)
