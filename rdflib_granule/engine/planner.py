"""Turns a pattern into operators.

Every operator takes the rows found so far, so a selective pattern narrows the work of all that
follow it. Where SPARQL's scoping forbids a pattern to see a binding, `Scoped` hides it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Final, TypeAlias

from rdflib.term import Variable

from rdflib_granule.engine import joins
from rdflib_granule.engine.conditions import Condition, FilterPlacement, conditions_of
from rdflib_granule.engine.conjunction import Check, Conjunction, MakeMatch
from rdflib_granule.engine.equality_joins import ValueJoin, seek
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.join_order import in_order
from rdflib_granule.engine.materialized import Materialized, ViewScan
from rdflib_granule.engine.modifiers import Selection
from rdflib_granule.engine.named_graphs import GraphMatch, InGraphs
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.paths import can_unfold, unfolded
from rdflib_granule.engine.subqueries import with_conditions, with_supplied_terms
from rdflib_granule.engine.supplies import Supplied, Supplies
from rdflib_granule.engine.table import Table, table_of
from rdflib_granule.engine.triple_patterns import Match
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import always_bound, in_scope, is_grouped, mentioned, walk
from rdflib_granule.sparql.nesting import is_stack_deep, on_new_stack
from rdflib_granule.storage.ids import Mask

#: The patterns that apply to all that precedes them in their group.
Link: TypeAlias = a.Filter | a.LeftJoin | a.Minus | a.Extend

# In a group with more joins than this, the later ones run in the order written.
_REORDERED_JOINS: Final = 4


@dataclass(frozen=True)
class Planner:
    """Makes the operators for the patterns in one scope of a query."""

    execution: Execution
    #: The graph to read, or the variable that holds each row's graph.
    graph: int | Variable
    #: The variables that show in every scope: the caller's, and those around an EXISTS.
    pinned: frozenset[Variable]
    #: What VALUES and BIND have given the rows that arrive.
    supplies: Supplies = field(default_factory=dict)

    @classmethod
    def of(cls, execution: Execution) -> Planner:
        return cls(execution, execution.graph, frozenset(execution.constants))

    def selection(self, query: a.Select) -> Selection:
        inside = replace(self, pinned=frozenset(self.execution.constants), supplies={})
        if query.values is not None and not query.having and not is_grouped(query):
            query = replace(query, pattern=a.join(query.values, query.pattern), values=None)
        if supplied := Supplied(self.supplies).add(query.values or a.Bgp()):
            query = with_supplied_terms(query, supplied.to(), self.execution.terms)
        values = None if query.values is None else inside.plan(query.values)
        return Selection(query, inside.plan(query.pattern), values, inside._expressions())

    def plan(
        self, pattern: a.Pattern, is_first: bool = True, early: Sequence[Condition] = ()
    ) -> Operator:
        """Plan a pattern that, unless it `is_first`, gets rows with bindings from outside it.

        `early` are portable conditions on the rows that come out. Each is tested as soon as can be.
        """
        execution = self.execution
        execution.check()
        if is_stack_deep():
            return on_new_stack(partial(self.plan, pattern, is_first, early), execution.cancel)
        match pattern:
            case a.Bgp(triples):
                if can_unfold(triples):
                    return self.plan(a.join(*map(unfolded, triples)), is_first, early)
                return self._conjunction(triples, early)
            case a.Join(parts):
                return self._join(parts, is_first, early)
            case a.Union(parts):
                return joins.Union(execution, *(self.plan(part, is_first, early) for part in parts))
            case a.InGraph(_, inner):
                return InGraphs(
                    execution,
                    pattern,
                    lambda graph: replace(self, graph=graph).plan(inner, False, early),
                    self.supplies,
                    early,
                )
            case Materialized():
                plan: Operator = ViewScan(execution, pattern)
            case a.Values(variables, rows):
                plan = joins.Values(execution, table_of(execution.terms, variables, rows))
            case a.Select():
                pattern, early = with_conditions(pattern, early)
                plan = self.selection(pattern)
            case a.Service():
                from rdflib_granule.engine.service import Service

                plan = Service(execution, pattern, self.pinned)
            case _:
                return self._group(pattern, is_first, early)
        return self._then(plan, early)

    def _conjunction(self, triples: tuple[a.Triple, ...], early: Sequence[Condition]) -> Operator:
        execution, graph = self.execution, self.graph
        checks = [
            Check(
                each.variables,
                partial(self._filter, [each]),
                partial(seek, each, self._expressions),
            )
            for each in early
        ]
        if isinstance(graph, int):
            match: MakeMatch = partial(Match, execution, execution.snapshot.reasoner(graph))
        else:
            match = partial(GraphMatch, execution, graph)
        return Conjunction(execution, match, triples, checks, self.supplies)

    @property
    def _carried(self) -> list[object]:
        """The columns that a pattern may read without mentioning them."""
        return [*self.execution.constants, self.graph]

    def _given(self, supplied: Supplied, node: object) -> Planner:
        """Give the planner for a piece of algebra that runs after these supplies."""
        return replace(self, supplies=supplied.to(mentioned(node))) if supplied else self

    def _then(self, plan: Operator, conditions: Sequence[Condition]) -> Operator:
        return joins.Join(self.execution, plan, self._filter(conditions)) if conditions else plan

    def _filter(self, conditions: Sequence[Condition]) -> Operator:
        in_turn = sorted(conditions, key=lambda each: not each.is_portable)
        return joins.Filter(self._expressions(), tuple(each.expression for each in in_turn))

    def _filtered(
        self, pattern: a.Pattern, is_first: bool, conditions: Sequence[Condition]
    ) -> Operator:
        """Plan a pattern with conditions, of which those that are not portable come last."""
        plan = self.plan(pattern, is_first, [each for each in conditions if each.is_portable])
        late = [each for each in conditions if not each.is_portable]
        return self._after(pattern)._then(plan, late) if late else plan

    def _after(self, pattern: a.Pattern) -> Planner:
        return replace(self, supplies=Supplied(self.supplies).add(pattern).to())

    def _group(self, pattern: Link, is_first: bool, early: Sequence[Condition]) -> Operator:
        base, links = _split_group(pattern)
        hidden = set() if is_first else set(mentioned(pattern)) - always_bound(base) - self.pinned
        if not hidden:
            return self._pipeline(base, links, is_first, early)
        supplies = {v: supply for v, supply in self.supplies.items() if v not in hidden}
        inside = [each for each in early if hidden.isdisjoint(each.variables)]
        plan = replace(self, supplies=supplies)._pipeline(base, links, is_first, inside)
        return self._then(joins.Scoped(plan, hidden), [c for c in early if c not in inside])

    def _pipeline(
        self, base: a.Pattern, links: list[Link | a.Join], is_first: bool, late: Sequence[Condition]
    ) -> Operator:
        """Plan a pattern and the links that follow it, with each condition as early as it fits."""
        scope = set(in_scope(base))
        placement, steps = FilterPlacement(self.execution.constants), []
        placement.add_step(scope, always_bound(base))
        for link in links:
            if isinstance(link, a.Filter):
                placement.add_conditions(conditions_of(link.conditions))
                continue
            if isinstance(link, a.Extend):
                variables = {link.variable}
            else:
                variables = set(in_scope(link if isinstance(link, a.Join) else link.right))
            steps.append((link, variables & scope))
            may_bind = () if isinstance(link, a.Minus) else variables
            placement.add_step(may_bind, always_bound(link) if type(link) is a.Join else ())
            scope.update(may_bind)
        placement.add_conditions(late)

        plans = [self._filtered(base, is_first, placement.after[0])]
        supplied = Supplied(self.supplies).add(base) if steps else Supplied()
        for (link, shared), conditions in zip(steps, placement.after[1:], strict=True):
            if isinstance(link, a.Join):
                tested = link, *(each.expression for each in conditions)
                plans.append(self._given(supplied, tested)._filtered(link, False, conditions))
                supplied.add(link)
                continue
            plans.append(self._step(link, shared, supplied))
            if conditions:
                tested = tuple(each.expression for each in conditions)
                plans.append(self._given(supplied, tested)._filter(conditions))
        return joins.Join(self.execution, *plans) if steps else plans[0]

    def _step(
        self, link: a.LeftJoin | a.Minus | a.Extend, shared: set[Variable], supplied: Supplied
    ) -> Operator:
        """Plan one link, and note what it supplies. It has `shared` with what precedes it."""
        if isinstance(link, a.Extend):
            expressions = self._given(supplied, link.expression)._expressions()
            supplied.add(a.Named(link.expression, link.variable))
            return joins.Bind(expressions, link.variable, link.expression)
        if isinstance(link, a.Minus):
            certain = shared & (always_bound(link.right) | self.pinned)
            right = link.right if shared else a.Union(())
            plan = self._given(supplied, right).plan(right, False)
            return joins.Minus(plan, certain, shared - certain)
        read = mentioned((link.right, link.conditions))
        planner, conditions = self._given(supplied, read), conditions_of(link.conditions)
        by_value = None if shared else planner._by_value(link.right, False, conditions)
        plan = by_value or planner._filtered(link.right, False, conditions)
        supplied.add(link.right)
        return joins.Optional(plan, {*read, *self._carried})

    def _join(
        self, parts: tuple[a.Pattern, ...], is_first: bool, early: Sequence[Condition]
    ) -> Operator:
        ordered = in_order(parts, early, self.execution.terms)
        if not is_first:
            # Rows from outside may share no variable with a view, and would be crossed with it.
            ordered.sort(key=lambda part: type(part) is Materialized)
        placement, scopes = FilterPlacement(self.execution.constants), list(map(in_scope, ordered))
        for part, scope in zip(ordered, scopes, strict=True):
            # A view's answers are only candidates, which the triple patterns thin out cheaply.
            is_final = early and type(part) is not Materialized
            placement.add_step(scope, always_bound(part) if is_final else ())
        placement.add_conditions(early)
        steps, supplied, known = list[Operator](), Supplied(self.supplies), set[Variable]()
        for part, scope, conditions in zip(ordered, scopes, placement.after, strict=True):
            planner = self._given(supplied, part)
            is_apart = steps and known.isdisjoint(scope)
            by_value = planner._by_value(part, is_first, conditions) if is_apart else None
            steps.append(by_value or planner.plan(part, is_first and not steps, conditions))
            if len(steps) < len(ordered):
                supplied.add(part)
                known.update(scope)
        return joins.Join(self.execution, *steps)

    def _by_value(
        self, part: a.Pattern, is_first: bool, conditions: Sequence[Condition]
    ) -> Operator | None:
        """Plan a part that shares no variable with the rows so far, if an equality links them."""
        equalities = [each for condition in conditions for each in condition.equalities]
        is_nested = not isinstance(self.graph, int) or self.pinned != set(self.execution.constants)
        if not equalities or is_nested or not (is_first or type(part) in (a.Values, a.Select)):
            return None
        kinds, certain, scope = set(map(type, walk(part))), always_bound(part), set(in_scope(part))
        # Rows from outside might bind a variable that the part leaves open.
        keys = set(scope if is_first else certain)
        if kinds.isdisjoint((a.Select, a.Values, a.InGraph)):
            keys -= certain  # A triple pattern looks these up.
        for equality in () if a.Service in kinds else equalities:
            others = mentioned(equality.other)
            if equality.variable in keys and others and scope.isdisjoint(others):
                own = [
                    each for each in conditions if each.is_portable and each.variables <= certain
                ]
                plan = ValueJoin(self.plan(part, True, own), equality, self._expressions())
                return self._then(plan, [each for each in conditions if each not in own])
        return None

    def _expressions(self) -> Expressions:
        plans: dict[tuple[int, frozenset[Variable]], Operator] = {}

        def exists(pattern: a.Pattern, table: Table) -> Mask:
            key = id(pattern), frozenset(table.columns)
            if key not in plans:
                plans[key] = replace(self, pinned=self.pinned | key[1]).plan(pattern)
                expressions.plans.append(plans[key])
            return plans[key].has_solution(table)

        expressions = Expressions(self.execution, exists, self._carried)
        return expressions


def _split_group(pattern: Link) -> tuple[a.Pattern, list[Link | a.Join]]:
    """Give the start of a group, and what follows it in order. A `Join` has only its new parts."""
    chain: list[Link | a.Join] = []
    rest: a.Pattern = pattern
    while isinstance(rest, Link) or (type(rest) is a.Join and isinstance(rest.parts[0], Link)):
        chain.append(rest)
        rest = a.pieces(rest)[0] if isinstance(rest, Link) else rest.parts[0]
    if places := [at for at, link in enumerate(chain) if type(link) is a.Join]:
        at = places[-_REORDERED_JOINS:][0]
        chain, rest = chain[:at], chain[at]
    return rest, [a.Join(link.parts[1:]) if type(link) is a.Join else link for link in chain[::-1]]
