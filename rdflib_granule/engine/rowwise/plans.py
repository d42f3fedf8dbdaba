"""Plans for whole queries, each reused for all texts that differ from its own only in constants."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, Final, NoReturn

from rdflib.term import Literal, Variable

from rdflib_granule.engine.execution import Execution, Options
from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.modifiers import Modifiers
from rdflib_granule.engine.queries import Answer, answer_from, select_of
from rdflib_granule.engine.rowwise.planner import RowPlanner
from rdflib_granule.engine.rowwise.search import NeedsBlocks, Search
from rdflib_granule.engine.spellings import normal_form
from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import in_scope, is_custom, is_grouped, mentioned, walk
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.sparql.scanner import Tokens
from rdflib_granule.storage.ids import repeated
from rdflib_granule.xsd.datatypes import ROWS

# About as many steps as take the time that the block engine needs to start on a triple pattern.
_STEPS_A_PATTERN: Final = 3000
# Planning recurses, and a longer query is seldom small.
_MOST_NODES: Final = 600
_MOST_SHAPES: Final = 512
_PLANS_A_SHAPE: Final = 8


class Plan:
    """A query's steps, made from its text's `constants` and its `given` initial bindings."""

    def __init__(self, query: a.Query, constants: Sequence[a.Term], given: Sequence[Variable]):
        _require_support(query)
        body = select_of(query)
        pattern = body.pattern if body.values is None else a.join(body.values, body.pattern)
        rest = replace(body, pattern=a.Bgp(), values=None)
        self._query = query
        self._modifiers = None if _only_projects(rest) else Modifiers(body)
        self._is_streamed = not (body.order_by or body.distinct or body.having or is_grouped(body))
        needed = {*given, *mentioned(rest), *(in_scope(pattern) if is_grouped(body) else ())}
        self._columns = tuple(v for v in dict.fromkeys([*in_scope(pattern), *given]) if v in needed)
        planner = RowPlanner(given)
        self._first = planner.first_step(pattern, self._columns)
        self._pattern_count, self._supplies_terms = planner.pattern_count, bool(planner.supplied)
        self._given = [(variable, planner.slot(variable)) for variable in given]

        self._places = {id(constant): at for at, constant in enumerate(constants)}
        #: Each constant's slot and its place in the text, which the term for `a` does not have.
        self._constants = [
            (slot, self._places.get(id(term)), term) for slot, term in planner.constants.items()
        ]
        functions = [node.function for node in walk(pattern) if type(node) is a.Call]
        built_in = set(map(id, walk((rest, query.dataset, *planner.paths, *functions))))
        #: The constants that are built into the plan, and so must be the same in every text.
        self._fixed = [(at, term) for at, term in enumerate(constants) if id(term) in built_in]

    def fits(self, constants: Sequence[a.Term]) -> bool:
        return all(constants[at] == term for at, term in self._fixed)

    def answer(
        self, tokens: Tokens | None, snapshot: Snapshot, graph: int, options: Options
    ) -> Answer:
        """Answer the query with the constants and the slice of these tokens, if there are any."""
        query = self._query
        execution = Execution(snapshot, graph, options, query.dataset, query.base)
        constants = () if tokens is None else tokens.constants
        offset, limit = (tokens or query.body).offset, (tokens or query.body).limit
        if query.form == "ASK" and limit != 0:
            limit = 1
        if self._is_streamed:
            table, offset, limit = self._solutions(execution, constants, offset, limit), 0, None
        else:
            table = self._solutions(execution, constants, 0, None)
        if self._modifiers is not None:
            expressions = Expressions(execution, _needs_blocks)
            table = concatenated(self._modifiers.apply([table], expressions, offset, limit))
            if self._given:
                given = {v: repeated(id_, table.size) for v, id_ in execution.constants.items()}
                table = execution.merged(table, given)
        execution.check()
        if query.template or query.described:
            query = self._with_constants(query, constants)
        return answer_from(table, query, execution)

    def _solutions(
        self, execution: Execution, constants: Sequence[a.Term], offset: int, limit: int | None
    ) -> Table:
        budget = min(_STEPS_A_PATTERN * (self._pattern_count + 1), execution.options.max_rows)
        search = Search(execution, self._pattern_count, int(budget), offset, limit)
        terms = execution.terms
        for slot, at, term in self._constants:
            if at is not None:
                term = constants[at]
            id_ = terms.intern(term)
            normal = normal_form(terms, term) if type(term) is Literal else 0
            # Supplied to a pattern, such a term finds more than it would be joined with.
            if self._supplies_terms and (
                normal or id_ in execution.snapshot.reasoner(execution.graph).special_ends
            ):
                raise NeedsBlocks
            search.assign(slot, id_, normal)
        for variable, slot in self._given:
            search.assign(slot, execution.constants[variable])
        return Table(*search.solutions(self._first, self._columns))

    def _with_constants(self, query: a.Query, constants: Sequence[a.Term]) -> a.Query:
        places = self._places
        old: Iterable[Any] = chain(*query.template, query.described)
        new = iter([constants[places[id(term)]] if id(term) in places else term for term in old])
        template = tuple([a.Triple(next(new), next(new), next(new)) for _ in query.template])
        return a.Query(query.form, query.body, template, tuple(new), query.dataset, query.base)


def _require_support(query: a.Query) -> None:
    body, nodes = query.body, list(islice(walk(query), _MOST_NODES))
    in_modifiers = walk((body.projection, body.group_by, body.having, body.order_by))
    if (
        len(nodes) == _MOST_NODES
        # A user's function may be slow or have effects, so it must not be called in vain.
        or any(type(n) is a.Call and is_custom(n) and n.function not in ROWS for n in nodes)
        or any(type(node) is a.Exists for node in in_modifiers)
        or (body.values is not None and (body.having or is_grouped(body)))
        or (query.dataset is not None and len(query.dataset.default) > 1)
    ):
        raise NeedsBlocks


def _needs_blocks(*_: object) -> NoReturn:
    raise NeedsBlocks


def _only_projects(body: a.Select) -> bool:
    computes = any(expression != variable for expression, variable in body.projection)
    return not (computes or body.distinct or body.group_by or body.having or body.order_by)


#: By shape and given variables. An empty list marks a shape that needs the block engine.
_PLANS: Final[dict[Hashable, list[Plan]]] = {}


def _plan_for(tokens: Tokens, given: tuple[Variable, ...]) -> Plan:
    key, constants = (tokens.shape, *given), tokens.constants
    known = _PLANS.get(key)
    for plan in known or ():
        if plan.fits(constants):
            return plan
    if known == []:
        raise NeedsBlocks
    query = parse_query(tokens)
    if len(_PLANS) >= _MOST_SHAPES:
        _PLANS.clear()
    try:
        plan = Plan(query, constants, given)
    except NeedsBlocks:
        if len(tokens.shape) < 8 * _MOST_NODES:
            _PLANS.setdefault(key, [])
        raise
    _PLANS[key] = [plan, *(known or ())][:_PLANS_A_SHAPE]
    return plan


def answer_if_small(
    query: Tokens | a.Query, snapshot: Snapshot, graph: int, options: Options
) -> Answer | None:
    """Answer a query a row at a time, or give None if it needs the block engine."""
    given = tuple(options.bindings)
    try:
        if isinstance(query, a.Query):
            return Plan(query, (), given).answer(None, snapshot, graph, options)
        return _plan_for(query, given).answer(query, snapshot, graph, options)
    except NeedsBlocks:
        return None
