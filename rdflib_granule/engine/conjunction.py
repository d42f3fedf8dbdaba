"""Evaluates a basic graph pattern, choosing the join order from the rows that arrive."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import islice
from typing import Final, NamedTuple, TypeAlias

from rdflib.namespace import RDF
from rdflib.term import URIRef, Variable

from rdflib_granule.engine.equality_joins import Seek
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.operator import Operator, pipeline
from rdflib_granule.engine.supplies import Supplies
from rdflib_granule.engine.table import Table
from rdflib_granule.engine.triple_patterns import Match
from rdflib_granule.sparql.algebra import Repeat, Triple
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import Mask

#: Makes the step for a triple pattern, given the `nodes` and the `supplies` that `Match` takes.
MakeMatch: TypeAlias = Callable[[Triple, set[Variable], Supplies], Match]

# No unconnected pattern is counted while another step grows the table less than this.
_MODEST_GROWTH: Final = 8
_MOST_COMPARED: Final = 64
_TYPE: Final = RDF.type


class Check(NamedTuple):
    """A filter, to be applied as soon as its variables are bound."""

    variables: frozenset[Variable]
    make: Callable[[], Operator]
    #: Gives a step that finds only those matches which may pass, if the variables left allow it.
    seek: Callable[[Match, set[Variable]], Seek | None] = lambda *_: None


class _Option(NamedTuple):
    """One way of joining a triple pattern next."""

    match: Match
    step: Match | Seek
    is_connected: bool
    #: The check that the step makes needless.
    settles: Check | None = None


class _JoinOrder:
    """The steps for tables that bind one set of variables; each is chosen when first needed."""

    def __init__(
        self, matches: list[Match], checks: list[Check], unbound: set[Variable], explain: bool
    ) -> None:
        # Counting the instances of a class or the ends of a path is real work, so they go last.
        self._matches = sorted(matches, key=lambda match: _is_costly(match.triple))
        self._checks, self._unbound, self._explain = list(checks), unbound, explain
        self._growth: dict[tuple[Operator, frozenset[Variable]], float] = {}
        self._expected: float | None = None
        self.steps: list[Operator] = []

    def step_at(self, depth: int, table: Table) -> Operator | None:
        if depth == len(self.steps):
            if not self._matches and not self._checks:
                return None
            self.steps.append(self._choose(table))
        return self.steps[depth]

    def _choose(self, table: Table) -> Operator:
        unbound = self._unbound
        if test := next((m for m in self._matches if m.variables.isdisjoint(unbound)), None):
            option = _Option(test, test, True)
        elif check := next((c for c in self._checks if c.variables.isdisjoint(unbound)), None):
            self._checks.remove(check)
            return check.make()
        else:
            option = self._least_growing(table, list(map(self._option, self._nearest())))
        self._matches.remove(option.match)
        if option.settles is not None:
            self._checks.remove(option.settles)
        if self._explain:
            rows = table.size if self._expected is None else self._expected
            option.step.estimate = self._expected = rows * option.step.growth(table)
        unbound -= option.match.variables
        return option.step

    def _nearest(self) -> list[Match]:
        """Give the patterns to choose from: all, or of very many some that are connected."""
        if len(self._matches) <= _MOST_COMPARED:
            return self._matches
        connected = (match for match in self._matches if not match.variables <= self._unbound)
        return list(islice(connected, _MOST_COMPARED)) or self._matches

    def _option(self, match: Match) -> _Option:
        options = [
            _Option(match, seek, True, check if seek.is_exact else None)
            for check in self._checks
            if (seek := check.seek(match, self._unbound)) is not None
        ]
        plain = _Option(match, match, not match.variables <= self._unbound)
        return min(options, key=lambda option: option.settles is None, default=plain)

    def _least_growing(self, table: Table, options: list[_Option]) -> _Option:
        if len(options) == 1:
            return options[0]
        best, least = options[0], float("inf")
        for option in sorted(options, key=lambda option: not option.is_connected):
            if not option.is_connected and least <= _MODEST_GROWTH:
                break
            key = option.step, option.match.variables & self._unbound
            if key not in self._growth:
                self._growth[key] = option.step.growth(table)
            if self._growth[key] < least:
                best, least = option, self._growth[key]
        return best


def _is_costly(triple: Triple) -> bool:
    return not isinstance(triple.predicate, URIRef) or triple.predicate == _TYPE


class Conjunction(Operator):
    """Joins a table with triple patterns, and applies each check once its variables are bound."""

    def __init__(
        self,
        execution: Execution,
        match: MakeMatch,
        triples: tuple[Triple, ...],
        checks: list[Check],
        supplies: Supplies | None = None,
    ) -> None:
        super().__init__(execution)
        self._match, self._triples, self._checks = match, triples, checks
        self._supplies = supplies or {}
        self._variables = {term for triple in triples for term in triple if type(term) is Variable}
        self._orders: dict[frozenset[Hashable], _JoinOrder] = {}

    def label(self, writer: Writer) -> str:
        self.children = [step for order in self._orders.values() for step in order.steps]
        return "join, in this order" if self._triples else "start"

    def _run(self, table: Table) -> Iterator[Table]:
        for part in table.by_boundness(self._variables):
            yield from pipeline(part, self._order(part).step_at)

    def has_solution(self, table: Table) -> Mask:
        if len(self._triples) == 1 and not self._checks and table.size:
            part = next(table.by_boundness(self._variables))
            if part.size == table.size and (step := self._order(part).step_at(0, part)):
                found = step.has_solution(part)
                self.rows = sum(each.rows for o in self._orders.values() for each in o.steps)
                return found
        return super().has_solution(table)

    def _order(self, table: Table) -> _JoinOrder:
        bound = frozenset(table.columns)
        if bound not in self._orders:
            steps = [triple for triple in self._triples if not isinstance(triple.predicate, Repeat)]
            nodes = {end for s, _, o in steps for end in (s, o) if type(end) is Variable}
            supplies = {v: supply for v, supply in self._supplies.items() if v in bound}
            matches = [self._match(triple, nodes, supplies) for triple in self._triples]
            unbound = {v for match in matches for v in match.variables if v not in bound}
            explain = self.execution.options.explain
            self._orders[bound] = _JoinOrder(matches, self._checks, unbound, explain)
        return self._orders[bound]
