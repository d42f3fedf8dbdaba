"""Comparisons of sums and products, decided by z3."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any, Final

from rdflib.namespace import XSD

from rdflib_granule.containment.conjunctive import Undecided
from rdflib_granule.containment.domains.evaluation import EXACT_TYPES, OF_TYPE, is_of_type
from rdflib_granule.containment.domains.interface import Assignment, Case
from rdflib_granule.containment.domains.reals import LOCK, load_z3, real, solve
from rdflib_granule.containment.domains.samples import decimal_literal
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Expression
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.xsd.datatypes import INTEGER_BOUNDS
from rdflib_granule.xsd.literals import number

_RELATIONS: Final = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_OPERATIONS: Final = {"+": operator.add, "-": operator.sub, "*": operator.mul}


class Polynomials:
    def reads(self, condition: Call) -> bool:
        if condition.function == OF_TYPE:
            return condition.arguments[1] in EXACT_TYPES
        return condition.function in _RELATIONS and all(map(_is_polynomial, condition.arguments))

    def refutes(self, case: Case) -> bool:
        if not _needs_a_solver(case) or _solution(case) is not None:
            return False
        typed = {call.arguments[0] for call in case.true if call.function == OF_TYPE}
        if not typed.issuperset(case.variables):
            raise Undecided(
                "it holds for real numbers, but doubles round and other terms have no arithmetic; "
                "give the properties the range xsd:decimal or xsd:integer"
            )
        return True

    def examples(self, case: Case) -> Iterator[Assignment]:
        if _needs_a_solver(case) and (found := _solution(case)) is not None:
            yield found


@recursive
def _is_polynomial(node: Expression) -> bool:
    if isinstance(node, Call):
        return node.function in _OPERATIONS and all(map(_is_polynomial, node.arguments))
    return is_variable(node) or is_of_type(node, XSD.decimal)


def _needs_a_solver(case: Case) -> bool:
    """Plain comparisons have a domain that needs no extra, but it cannot count integers."""
    if len(case.variables) > 1 and any(call.function == OF_TYPE for call in case.true):
        return True
    return any(Call in map(type, call.arguments) for call, _ in case.demands)


def _solution(case: Case) -> Assignment | None:
    z3 = load_z3()

    @recursive
    def translated(node: Expression) -> Any:
        if not isinstance(node, Call):
            return z3.Real(str(node)) if (value := number(node)) is None else real(value)
        if node.function == OF_TYPE:
            return typed(translated(node.arguments[0]), node.arguments[1])
        parts = list(map(translated, node.arguments))
        padded = [0, *parts] if len(parts) == 1 else parts
        return reduce({**_RELATIONS, **_OPERATIONS}[node.function], padded)

    def typed(value: Any, datatype: object) -> Any:
        if datatype not in INTEGER_BOUNDS:
            return z3.BoolVal(True)
        low, high = INTEGER_BOUNDS[datatype]
        return z3.And(z3.IsInt(value), low is None or value >= low, high is None or value <= high)

    with LOCK:
        formulas = [*map(translated, case.true), *(z3.Not(translated(c)) for c in case.false)]
        found = solve(formulas, map(translated, case.variables), case.timeout)
    if found is None:
        return None
    return dict(zip(case.variables, map(decimal_literal, found), strict=True))
