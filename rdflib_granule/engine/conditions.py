"""The conditions of a FILTER, and what a planner needs to know about each."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple, TypeAlias

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import Call, Exists, Expression
from rdflib_granule.sparql.analysis import VOLATILE, flattened, is_custom, mentioned, walk

Conditions: TypeAlias = tuple[Expression, ...]

_EQUALITIES: Final = ("=", "SAMETERM", "IN")


def conjuncts(conditions: Conditions) -> Conditions:
    """Split conditions at every outermost `&&`."""
    return tuple(flattened("&&", conditions))


def _is_volatile(call: Call) -> bool:
    """Tell whether a call may give a new value each time, as a user's with no argument may."""
    return call.function in VOLATILE or (is_custom(call) and not call.arguments)


class Choice(NamedTuple):
    """The terms that a condition allows one variable."""

    #: The variable may be one of these very terms,
    same: list[URIRef | Literal]
    #: or have the value of one of these.
    equal: list[Literal]


class Equality(NamedTuple):
    """`key = other`, where `key` depends on one variable and `other` on the rest."""

    variable: Variable
    key: Expression
    other: Expression
    #: Whether the operator is `sameTerm`.
    is_identity: bool


class Condition:
    """One conjunct of a FILTER."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        variables, self.is_repeatable, has_exists = set(), True, False
        for node in walk(expression):
            if (kind := type(node)) is Variable:
                variables.add(node)
            elif kind is Call and _is_volatile(node):
                self.is_repeatable = False
            elif kind is Exists:
                has_exists = True
        self.variables = frozenset(variables)
        #: Whether it may be tested anywhere: more than once, and in any graph.
        self.is_portable = self.is_repeatable and not has_exists

    @lazy
    def choices(self) -> dict[Variable, Choice]:
        """For a disjunction of `?variable = term` tests, each variable's terms; else empty."""
        choices: dict[Variable, Choice] = {}
        for each in flattened("||", (self.expression,)):
            if type(each) is not Call or each.function not in _EQUALITIES:
                return {}
            is_mirrored = each.function != "IN" and type(each.arguments[0]) is not Variable
            variable, *terms = reversed(each.arguments) if is_mirrored else each.arguments
            if type(variable) is not Variable:
                return {}
            same, equal = choices.setdefault(variable, Choice([], []))
            for term in terms:
                if type(term) is Literal and each.function != "SAMETERM":
                    equal.append(term)
                elif type(term) is Literal or type(term) is URIRef:
                    same.append(term)
                else:
                    return {}
        return choices

    @lazy
    def equalities(self) -> list[Equality]:
        """Each reading of the condition as an `Equality` that a join can use."""
        call = self.expression
        if not self.is_portable or type(call) is not Call or call.function not in _EQUALITIES:
            return []
        if len(call.arguments) != 2 or self.choices:
            return []
        found = []
        for key, other in call.arguments, call.arguments[::-1]:
            own, others = mentioned(key), mentioned(other)
            if len(own) == 1 and own[0] not in others and (others or type(key) is Variable):
                found.append(Equality(own[0], key, other, call.function == "SAMETERM"))
        return found


def conditions_of(expressions: Conditions) -> list[Condition]:
    return list(map(Condition, conjuncts(expressions)))


class FilterPlacement:
    """Filter placement: puts each condition after the last step that may bind its variables."""

    def __init__(self, bound: Iterable[Variable]) -> None:
        self._bound = set(bound)
        self._last_step: dict[Variable, int] = {}
        #: The conditions to test after each step.
        self.after: list[list[Condition]] = []

    def add_step(self, may_bind: Iterable[Variable], binds: Iterable[Variable] = ()) -> None:
        for variable in may_bind:
            if variable not in self._bound:
                self._last_step[variable] = len(self.after)
        self._bound.update(binds)
        self.after.append([])

    def add_conditions(self, conditions: Iterable[Condition]) -> None:
        """Place conditions on the rows that the steps so far give."""
        for each in conditions:
            steps = (self._last_step.get(variable, 0) for variable in each.variables)
            self.after[max(steps, default=0) if each.is_repeatable else -1].append(each)
