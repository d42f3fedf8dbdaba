"""Runs a compiled query on our own store, on any other graph, or on an endpoint."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any, Final, TypeAlias

from rdflib.graph import Graph
from rdflib.term import BNode, Literal, Variable

from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.queries import answer
from rdflib_granule.errors import EndpointError, LimitExceeded
from rdflib_granule.hoot.compiling import Compiled
from rdflib_granule.hoot.mapping import Describe
from rdflib_granule.hoot.theory import Theory
from rdflib_granule.remote import Endpoint
from rdflib_granule.rewriting.rewriter import rewrite_algebra
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.writer import write_query

Rows: TypeAlias = list[tuple[Any, ...]]
#: None is the graph of the TBox, in a store that reasons.
Data: TypeAlias = Graph | Endpoint | None

_DEEPEST_BLANK_NESTING: Final = 16
_TRIPLE: Final = tuple(map(a.hidden, ("subject", "predicate", "object")))


def selection(compiled: Compiled, theory: Theory, data: Data) -> a.Select:
    """The SELECT to run. For data elsewhere, it is rewritten so as to need no reasoner."""
    select = compiled.select
    if not compiled.variables:
        yes = a.Named(Literal(True), a.hidden("holds"))
        select = replace(select, projection=(yes,), distinct=False, limit=1)
    if data is None:
        return select
    query, schema = a.Query("SELECT", select), theory.schema
    return rewrite_algebra(query, schema.reasoner, schema.terms)[0].body


def text_of(select: a.Select, theory: Theory) -> str:
    return write_query(a.Query("SELECT", select), theory.prefixes)


def retrieve(compiled: Compiled, theory: Theory, data: Data) -> tuple[Rows, Describe]:
    """Give the rows, and a way to describe the resources in them."""
    select = selection(compiled, theory, data)
    describe: Describe
    if data is None:
        found = answer(a.Query("SELECT", select), theory.snapshot, theory.graph_id, Options())
        columns = [found.terms.decode_all(found.solutions[each]) for each in select.variables]
        rows, describe = list(zip(*columns, strict=True)), theory.describe
    elif isinstance(data, Graph):
        result: Any = data.query(text_of(select, theory))
        rows, describe = list(map(tuple, result)), data.predicate_objects
    else:
        rows, describe = _from_endpoint(select, compiled, theory, data)
    exist = all(list(describe(name)) for name in compiled.mentioned)
    return rows if exist else [], describe


def _from_endpoint(
    select: a.Select, compiled: Compiled, theory: Theory, endpoint: Endpoint
) -> tuple[Rows, Describe]:
    """A blank node means something in one reply only, so answers and descriptions share one."""
    width, depth = len(select.variables), 1
    while True:
        parts: list[a.Pattern] = [select]
        for start in dict.fromkeys((*compiled.asked.values(), *compiled.mentioned)):
            parts += (_descriptions(select, start, steps) for steps in range(depth))
        whole = a.select(a.Union(tuple(parts)), (*select.variables, *_TRIPLE), distinct=True)
        reply = _all_rows(whole, theory, endpoint)
        stated = defaultdict(list)
        for subject, predicate, obj in (row[width:] for row in reply if row[width] is not None):
            stated[subject].append((predicate, obj))
        rows = [row[:width] for row in reply if row[width] is None]
        if _blank_depth(rows, compiled, stated) < depth:
            return rows, stated.__getitem__
        if depth >= _DEEPEST_BLANK_NESTING:
            raise LimitExceeded(f"{endpoint.url} nests blank nodes {depth} deep; work from a dump")
        depth *= 2


def _blank_depth(rows: Rows, compiled: Compiled, stated: dict[Any, list[tuple[Any, Any]]]) -> int:
    """Count the steps from an answer to the farthest blank node that has been seen."""
    width = len(set(compiled.asked.values()))
    level: set[Any] = {*compiled.mentioned, *(cell for row in rows for cell in row[:width])}
    seen, depth = set(level), 0
    while level := {o for s in level for _, o in stated.get(s, ()) if isinstance(o, BNode)} - seen:
        seen |= level
        depth += 1
    return depth


def _descriptions(select: a.Select, start: a.Term, steps: int) -> a.Select:
    """Select the triples of what lies some blank nodes away from `start`."""
    chain: list[a.Term] = [start, *(a.hidden(f"blank{step}") for step in range(steps))]
    ends = [*chain[1:], _TRIPLE[2]]
    predicates = [*(a.hidden(f"step{step}") for step in range(steps)), _TRIPLE[1]]
    pattern = a.join(select, a.Bgp(tuple(map(a.Triple, chain, predicates, ends))))
    if steps:
        pattern = a.Filter(pattern, tuple(a.Call("ISBLANK", (node,)) for node in chain[1:]))
    return a.select(a.Extend(pattern, _TRIPLE[0], chain[-1]), _TRIPLE, distinct=True)


def _all_rows(select: a.Select, theory: Theory, endpoint: Endpoint) -> Rows:
    """A server may cap its rows without saying so, so they are counted too."""
    rows: Rows = list(endpoint.select(text_of(select, theory)))
    count = a.Named(a.Aggregate("COUNT", None), Variable(a.hidden("count")))
    counted = endpoint.select(text_of(a.Select(select, (count,)), theory))
    if [list(map(str, row)) for row in counted] != [[str(len(rows))]]:
        raise EndpointError(f"{endpoint.url} sent {len(rows):,} rows, but counts another number")
    if any(len(row) != len(select.variables) for row in rows):
        raise EndpointError(f"{endpoint.url} answered with other columns than were asked for")
    return rows
