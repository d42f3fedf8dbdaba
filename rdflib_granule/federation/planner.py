"""Decides which parts of a rewritten query go to which endpoints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rdflib.term import URIRef, Variable

from rdflib_granule.engine.conditions import Condition
from rdflib_granule.engine.execution import Execution, RepliesDoNotCombine
from rdflib_granule.engine.joins import Union
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.planner import Planner
from rdflib_granule.engine.remote_join import RemoteJoin
from rdflib_granule.engine.table import Table
from rdflib_granule.errors import NotRewritable
from rdflib_granule.federation.endpoint_catalog import Catalog
from rdflib_granule.federation.needs import basic_patterns
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.rewriting.steps import format_message
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import (
    always_bound,
    has_exists,
    in_scope,
    is_custom,
    is_repeatable,
    mentioned,
    walk,
)
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import BLANK, KIND


def summary(pattern: a.Pattern, writer: Writer) -> str:
    triples = (triple for bgp in basic_patterns(pattern) for triple in bgp.triples)
    return f"{{ {' . '.join(map(writer.triple, triples))} }}"


class RemoteScan(Operator):
    """Joins its input with the solutions that some endpoints have for a pattern."""

    def __init__(self, planner: FederatedPlanner, sources: list[Catalog], pattern: a.Pattern):
        super().__init__(planner.execution)
        self._pattern, self._endpoints = pattern, [each.endpoint for each in sources]
        options = self.execution.options
        limits = RequestLimits(options.deadline, options.max_rows)
        self._join = RemoteJoin(
            self.execution, self._endpoints, pattern, limits, planner.gave_blanks
        )

    def label(self, writer: Writer) -> str:
        urls = " and ".join(each.url for each in self._endpoints)
        return f"ask {urls} for {summary(self._pattern, writer)}"

    def _run(self, table: Table) -> Iterator[Table]:
        # Unlike in SERVICE, a blank node that we hold may be one of an endpoint's.
        if any((table[each] & KIND == BLANK).any() for each in self._join.joinable):
            raise RepliesDoNotCombine
        if table.size:
            yield from self._join.joined(table, self._join.fetch(table))


@dataclass(frozen=True)
class FederatedPlanner(Planner):
    catalogs: Sequence[Catalog] = ()
    gave_blanks: set[str] = field(default_factory=set)

    @classmethod
    def over(cls, execution: Execution, catalogs: Sequence[Catalog]) -> FederatedPlanner:
        return cls(execution, execution.graph, frozenset(execution.constants), catalogs=catalogs)

    def plan(
        self, pattern: a.Pattern, is_first: bool = True, early: Sequence[Condition] = ()
    ) -> Operator:
        if self._can_send(pattern):
            sources = self._sources(pattern)
            if len(sources) == 1 or (sources and _is_a_set_of_single_matches(pattern)):
                return self._then(RemoteScan(self, sources, pattern), early)
        if not isinstance(pattern, a.Bgp | a.Join) or pattern == a.Bgp():
            return super().plan(pattern, is_first, early)
        parts = _operands(pattern)
        if len(parts) > 1:
            return self._join(self._grouped(parts), is_first, early)
        if not isinstance(parts[0], a.Bgp):
            return self.plan(parts[0], is_first, early)
        if not isinstance(parts[0].triples[0].predicate, URIRef | Variable):
            raise NotRewritable(format_message("{} may cross endpoints", parts[0].triples))
        return Union(self.execution)

    @recursive
    def _can_send(self, pattern: a.Pattern) -> bool:
        """Tell whether the pattern means the same elsewhere, whatever is bound around it."""
        self.execution.check()
        match pattern:
            case a.Bgp():
                return not any(type(n) is a.Repeat and n.times != "+" for n in walk(pattern))
            case a.Join(parts) | a.Union(parts):
                return all(map(self._can_send, parts))
            case a.Filter(inner, conditions):
                is_settled = always_bound(inner).issuperset(mentioned(conditions))
                return is_settled and all(map(_is_portable, conditions)) and self._can_send(inner)
            case a.Select(inner):
                constants = self.execution.constants
                given = constants.keys() & (mentioned(inner) if constants else ())
                is_settled = not given or given <= always_bound(pattern)
                is_plain = pattern == a.select(inner, pattern.variables, pattern.distinct)
                return is_plain and is_settled and self._can_send(inner)
        return isinstance(pattern, a.Values)

    def _sources(self, pattern: a.Pattern) -> list[Catalog]:
        return [each for each in self.catalogs if _may_match(each, pattern, {})]

    def _grouped(self, parts: list[a.Pattern]) -> tuple[a.Pattern, ...]:
        """Put together the parts that share variables, and that the same endpoint alone has."""
        others: list[a.Pattern] = []
        groups: list[tuple[Catalog, a.Pattern]] = []
        for part in parts:
            sources = self._sources(part) if self._can_send(part) else []
            if len(sources) != 1:
                others.append(part)
                continue
            variables = set(in_scope(part))
            linked = [g for g in groups if g[0] is sources[0] and variables & set(in_scope(g[1]))]
            groups = [group for group in groups if group not in linked]
            groups.append((sources[0], a.join(*(each for _, each in linked), part)))
        return (*(each for _, each in groups), *others)


@recursive
def _operands(pattern: a.Pattern) -> list[a.Pattern]:
    if isinstance(pattern, a.Bgp):
        return [a.Bgp((triple,)) for triple in pattern.triples]
    if isinstance(pattern, a.Join):
        return [each for part in pattern.parts for each in _operands(part)]
    return [pattern]


def _is_portable(condition: a.Expression) -> bool:
    calls = (node for node in walk(condition) if type(node) is a.Call)
    is_standard = not any(is_custom(call) or call.function == "NOW" for call in calls)
    return is_standard and is_repeatable(condition) and not has_exists(condition)


@recursive
def _may_match(
    catalog: Catalog, pattern: a.Pattern, choices: Mapping[object, frozenset[object]]
) -> bool:
    """Tell whether some triple pattern can match here. `choices` are what VALUES allows."""

    def values(term: object) -> frozenset[object] | None:
        return choices.get(term) if isinstance(term, Variable) else frozenset({term})

    match pattern:
        case a.Bgp(triples):
            return any(
                catalog.may_have(values(path), values(obj))
                if isinstance(path, URIRef | Variable)
                else catalog.may_have([n for n in walk(path) if isinstance(n, URIRef)], None)
                for _, path, obj in triples
            )
        case a.Join(parts):
            tabled: dict[object, frozenset[object]] = {
                variable: frozenset(row[table.variables.index(variable)] for row in table.rows)
                for table in parts
                if isinstance(table, a.Values)
                for variable in always_bound(table)
            }
            return any(_may_match(catalog, part, tabled) for part in parts)
        case a.Union(parts):
            return any(_may_match(catalog, part, {}) for part in parts)
        case a.Filter(inner) | a.Select(inner):
            return _may_match(catalog, inner, {})
    return False


def _is_a_set_of_single_matches(pattern: a.Pattern) -> bool:
    """Tell whether the solutions on all data are those on each endpoint, without repeats."""
    is_set = pattern.distinct if isinstance(pattern, a.Select) else isinstance(pattern, a.Bgp)
    return is_set and _most_triples(pattern) == 1


@recursive
def _most_triples(pattern: a.Pattern) -> int:
    """Give how many triples one solution can rest on, or 2 for a path."""
    match pattern:
        case a.Bgp(triples):
            return sum(1 if isinstance(path, URIRef | Variable) else 2 for _, path, _ in triples)
        case a.Join(parts):
            return sum(map(_most_triples, parts))
        case a.Union(parts):
            return max(map(_most_triples, parts), default=0)
        case a.Filter(inner) | a.Select(inner):
            return _most_triples(inner)
    return 0
