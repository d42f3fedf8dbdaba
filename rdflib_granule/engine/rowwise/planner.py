"""Turns a pattern into steps, last step first.

Each step sees all the bindings made before it. That is SPARQL's meaning only where no nested group
could tell the difference, so any other pattern is left to the block engine.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Final, NamedTuple, TypeAlias

from rdflib.term import Identifier, Variable

from rdflib_granule.engine.conditions import Condition, conditions_of
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.expressions.compiler import SOLUTION, compiled
from rdflib_granule.engine.join_order import in_order
from rdflib_granule.engine.materialized import Materialized
from rdflib_granule.engine.paths import End, Paths, can_unfold, unfolded
from rdflib_granule.engine.rowwise import steps
from rdflib_granule.engine.rowwise.conjunction import Conjunction, SlotPattern
from rdflib_granule.engine.rowwise.search import SLOTS, NeedsBlocks, Step
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import always_bound, in_scope, mentioned
from rdflib_granule.storage.terms import TermDictionary

Conditions: TypeAlias = Sequence[Condition]

_UNBOUND: Final = 0


class _Place(NamedTuple):
    """What surrounds a pattern."""

    #: The slot of the graph that it is matched in.
    graph: int = _UNBOUND
    #: The variables that may be bound by then, and that its own scope must not see.
    outer: frozenset[Variable] = frozenset()

    def after(self, pattern: a.Pattern) -> _Place:
        return _Place(self.graph, self.outer.union(in_scope(pattern)))


class RowPlanner:
    """Plans one pattern. The variables that the caller binds are `given`, and act as constants."""

    def __init__(self, given: Iterable[Variable]) -> None:
        self._given = frozenset(given)
        #: The slot of each variable, and of each constant by its identity.
        self._slots: dict[object, int] = {None: _UNBOUND}
        #: The constant of each slot that has one. Whoever runs the steps may put another there.
        self.constants: dict[int, a.Term] = {}
        #: The paths that the steps are made for, constants and all.
        self.paths: list[a.Path] = []
        self.pattern_count = 0
        #: The variables that VALUES or BIND supply.
        self.supplied: set[Variable] = set()
        # The terms of patterns that would match more if they were supplied.
        self._sensitive: set[object] = set()

    def first_step(self, pattern: a.Pattern, wanted: Sequence[a.Term]) -> Step:
        """Give the first step of a search for the `wanted` terms of each solution."""
        first = self._plan(pattern, _Place(), steps.Emit(list(map(self.slot, wanted))))
        if not self.supplied.isdisjoint(self._sensitive):
            raise NeedsBlocks
        return first

    def slot(self, term: a.Term | None) -> int:
        is_constant = term is not None and type(term) is not Variable
        slot = self._slot_of(id(term) if is_constant else term)
        if term is not None and is_constant:
            self.constants[slot] = term
        return slot

    def _slot_of(self, key: object) -> int:
        slot = self._slots.setdefault(key, len(self._slots))
        if slot >= SLOTS:
            raise NeedsBlocks
        return slot

    def _plan(self, pattern: a.Pattern, place: _Place, then: Step, early: Conditions = ()) -> Step:
        """`early` are conditions on variables that the pattern always binds."""
        match pattern:
            case a.Bgp(triples):
                if can_unfold(triples):
                    return self._plan(a.join(*map(unfolded, triples)), place, then, early)
                patterns = [self._pattern(triple, triples, place) for triple in triples]
                checks = [self._expression(each.expression, place) for each in early]
                return Conjunction(patterns, checks, then)
            case a.Join(parts):
                return self._join(in_order(parts, (), TermDictionary()), place, then, early)
            case a.Union(parts):
                return steps.Union([self._plan(part, place, then, early) for part in parts])
            case a.InGraph(name, inner) if self._is_named(name):
                slot = self.slot(name)
                return steps.InGraph(
                    slot, self._plan(inner, _Place(slot, place.outer), then, early)
                )
            case a.Values(variables, rows) if type(pattern) is not Materialized:
                self.supplied.update(variables)
                cells = [self.slot(term) for row in rows for term in row]
                then = self._filtered(early, place, then)
                return steps.Values(list(map(self.slot, variables)), cells, len(rows), then)
            case a.Filter() | a.LeftJoin() | a.Minus() | a.Extend():
                uncertain = set(mentioned(pattern)) - always_bound(pattern) - self._given
                if uncertain.isdisjoint(place.outer):
                    return self._group(pattern, place, then, early)
        raise NeedsBlocks

    def _group(
        self,
        pattern: a.Filter | a.LeftJoin | a.Minus | a.Extend,
        place: _Place,
        then: Step,
        conditions: Conditions,
    ) -> Step:
        left = pattern.left if isinstance(pattern, a.LeftJoin | a.Minus) else pattern.pattern
        if isinstance(pattern, a.Filter):
            conditions = [*conditions, *conditions_of(pattern.conditions)]
        early, late = self._split(conditions, left)
        then = self._filtered(late, place, then)
        match pattern:
            case a.Extend(_, variable, expression):
                self.supplied.add(variable)
                then = steps.Bind(self._expression(expression, place), self.slot(variable), then)
            case a.LeftJoin(_, right):
                spare = self._slot_of(object())
                inside, between = self._split(conditions_of(pattern.conditions), right)
                matched = self._filtered(between, place, steps.Matched(spare, then))
                first = self._plan(right, place.after(left), matched, inside)
                then = steps.Optional(first, spare, then)
            case a.Minus(_, right):
                shared = set(in_scope(left)).intersection(in_scope(right))
                if not shared or not shared <= always_bound(left) & always_bound(right):
                    raise NeedsBlocks
                then = steps.Minus(self._plan(right, place.after(left), Step()), then)
        return self._plan(left, place, then, early)

    def _join(self, parts: list[a.Pattern], place: _Place, then: Step, late: Conditions) -> Step:
        if not parts:
            return self._filtered(late, place, then)
        early, late = self._split(late, parts[0])
        rest = self._join(parts[1:], place.after(parts[0]), then, late)
        return self._plan(parts[0], place, rest, early)

    def _split(self, conditions: Conditions, pattern: a.Pattern) -> tuple[Conditions, Conditions]:
        """Give the conditions that can be tested on the pattern's solutions, and the others."""
        known = always_bound(pattern) | self._given if conditions else self._given
        early = [each for each in conditions if each.is_portable and each.variables <= known]
        return early, [each for each in conditions if each not in early]

    def _filtered(self, conditions: Conditions, place: _Place, then: Step) -> Step:
        for condition in reversed(conditions):
            then = steps.Filter(self._expression(condition.expression, place), then)
        return then

    def _expression(self, expression: a.Expression, place: _Place) -> steps.Expression:
        slots: dict[object, int] = {}

        def with_inputs(part: a.Expression) -> a.Expression:
            """Put a variable in the place of each constant."""
            if isinstance(part, a.Call):
                return a.Call(part.function, tuple(map(with_inputs, part.arguments)))
            if not isinstance(part, Identifier):
                return part
            slot = self.slot(part)
            variable = part if type(part) is Variable else a.hidden(f"c{slot}")
            slots[variable] = slot
            return variable

        program = compiled(with_inputs(expression))
        if SOLUTION in program.variables:
            raise NeedsBlocks
        exists = [
            # The pattern of an EXISTS sees every binding around it.
            (at, self._plan(each.pattern, _Place(place.graph), Step()))
            for at, each in enumerate(program.variables)
            if isinstance(each, a.Exists)
        ]
        inputs = [slots.get(each, _UNBOUND) for each in program.variables]
        return steps.Expression(program, inputs, exists)

    def _is_named(self, term: object) -> bool:
        return type(term) is not Variable or term in self._given

    def _pattern(
        self, triple: a.Triple, beside: tuple[a.Triple, ...], place: _Place
    ) -> SlotPattern:
        subject, predicate, obj = triple
        if isinstance(predicate, Identifier):
            self._sensitive.add(predicate)
            slot, path = self.slot(predicate), None
        else:
            self._sensitive.update((subject, obj))
            self.paths.append(predicate)
            nodes = {end for s, p, o in beside if type(p) is not a.Repeat for end in (s, o)}
            anywhere = any(self._is_named(end) or end in nodes for end in (subject, obj))
            slot, path = _UNBOUND, partial(_path_relation, predicate, anywhere)
        self.pattern_count += 1
        slots, named = (self.slot(subject), slot, self.slot(obj)), list(map(self._is_named, triple))
        return SlotPattern(self.pattern_count - 1, place.graph, slots, named, path)


def _path_relation(
    path: a.Path, anywhere: bool, execution: Execution, reasoner: Reasoner, subject: int, obj: int
) -> Relation:
    return Paths(execution, reasoner).relation(path, End(subject), End(obj), anywhere)
