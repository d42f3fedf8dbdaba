"""`contained` and `is_empty`, for concepts and for SPARQL."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextvars import copy_context
from dataclasses import dataclass, replace
from typing import Any

from rdflib.graph import Graph

from rdflib_granule.containment.axioms import Axiom, AxiomIndex
from rdflib_granule.containment.calculus import refutation
from rdflib_granule.containment.concepts import Concept, query_of
from rdflib_granule.containment.conjunctive import UNBOUND, Conjunctive, Undecided, branches
from rdflib_granule.containment.counterexample import Problem
from rdflib_granule.containment.domains.interface import Domain
from rdflib_granule.containment.domains.point_sets import SECONDS_A_ROW
from rdflib_granule.containment.from_owl import axioms_of
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.engine.expressions.extensions import require_functions
from rdflib_granule.entailment.schema import EXTREMES, TYPE
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import GeometryError, InvalidArgument, LimitExceeded, QueryError
from rdflib_granule.geometry.vocabulary import GEOF
from rdflib_granule.logic.verdict import Verdict
from rdflib_granule.sparql.algebra import Query, Term
from rdflib_granule.sparql.nesting import depth_guarded
from rdflib_granule.sparql.parsing import parse_query

Schema = Graph | Iterable[Axiom] | None


@dataclass(frozen=True)
class Containment:
    """A verdict of yes, no or unknown, with its evidence."""

    verdict: Verdict
    #: The proof of a yes.
    steps: tuple[Step, ...] = ()
    #: For a no, a graph that satisfies the schema, on which only the query has `answer`.
    counterexample: Graph | None = None
    answer: tuple[Term | None, ...] | None = None
    #: Why the verdict is unknown.
    reason: str | None = None

    def __bool__(self) -> bool:
        return bool(self.verdict)


def contained(
    query: Concept | Any,
    view: Concept | Any,
    schema: Schema = None,
    *,
    domains: Sequence[Domain] = (),
    timeout: float = 5.0,
) -> Containment:
    """Tell whether each answer of the query is one of the view, on all data that fits the schema.

    Each is a concept, SPARQL text or a prepared query, and `schema` is a graph or a list of axioms.
    `domains` join the built-in concrete domains, and `timeout` is the seconds for one call of z3.
    Raises `QueryError` for a malformed query, and `InvalidArgument` if their columns differ in
    number.
    """
    if view is None:
        raise InvalidArgument("the view is None; `is_empty` asks about a query alone")
    return copy_context().run(_decide, query, view, schema, domains, timeout)


def is_empty(
    query: Concept | Any,
    schema: Schema = None,
    *,
    domains: Sequence[Domain] = (),
    timeout: float = 5.0,
) -> Containment:
    """Tell whether the query has no answer on any data that fits the schema; see `contained`."""
    return copy_context().run(_decide, query, None, schema, domains, timeout)


def prefixes_of(schema: Schema) -> dict[str, str]:
    """Give the prefixes that a query may use undeclared."""
    graph = schema if isinstance(schema, Graph) else Graph()
    bound = {**getattr(getattr(graph.store, "prefixes", None), "ever_bound", {})}
    found = {
        "gr": GR,
        "geof": GEOF,
        **dict(Graph().namespaces()),
        **bound,
        **dict(graph.namespaces()),
    }
    return {prefix: str(namespace) for prefix, namespace in found.items()}


@depth_guarded
def _decide(
    query: Any, view: Any, schema: Schema, domains: Sequence[Domain], timeout: float
) -> Containment:
    if not isinstance(timeout, int | float) or not 0 < timeout < float("inf"):
        raise InvalidArgument(f"timeout is a positive number of seconds, not {timeout!r}")
    if not isinstance(domains, Sequence) or not all(isinstance(d, Domain) for d in domains):
        raise InvalidArgument("domains is a list of objects with reads, refutes and examples")
    if isinstance(schema, str) or not isinstance(schema, Iterable | None):
        raise InvalidArgument(f"a schema is a graph or a list of axioms, not {schema!r:.80}")
    SECONDS_A_ROW.set(timeout)
    prefixes, concept = prefixes_of(schema), view if isinstance(view, Concept) else None
    axioms = AxiomIndex(axioms_of(schema) if isinstance(schema, Graph) else schema or ())
    steps: list[Step] = []
    query = _algebra("query", query, prefixes, steps)
    if view is not None:
        view = _aligned(_algebra("view", view, prefixes, []), query)
    try:
        parts = _branches("query", query, axioms)
        choices = [] if view is None else _branches("view", view, axioms)
    except Undecided as error:
        return Containment(Verdict.UNKNOWN, reason=str(error))
    problem, reason = Problem(view, choices, axioms, domains, timeout), None
    for at, part in enumerate(parts, 1):
        if len(parts) > 1:
            steps.append(step("case", f"branch {at} of the query's {len(parts)}"))
        try:
            found = refutation(part, problem, None if UNBOUND in part.answer else concept, steps)
        except (Undecided, GeometryError, LimitExceeded) as error:
            reason = reason or str(error)
            continue
        if found is not None:
            answer = tuple(None if term == UNBOUND else term for term in found.answer)
            return Containment(Verdict.NO, (), _graph(found.triples, prefixes), answer)
    if reason is not None:
        return Containment(Verdict.UNKNOWN, reason=reason)
    if not parts:
        steps.append(step("clash", "the query's pattern can have no solution"))
    return Containment(Verdict.YES, tuple(steps))


def _graph(triples: Iterable[Any], prefixes: Mapping[str, str]) -> Graph:
    graph = Graph(store="Granule")
    for prefix, namespace in {"example": f"{GR}example:", **prefixes}.items():
        graph.bind(prefix, namespace)
    graph += triples
    return graph


def _algebra(name: str, source: Any, prefixes: Mapping[str, str], steps: list[Step]) -> Query:
    try:
        query = (
            query_of(source, steps)
            if isinstance(source, Concept)
            else parse_query(source, prefixes)
        )
        require_functions(query.body)
    except QueryError as error:
        raise QueryError(f"in the {name}: {error}") from error
    return query


def _aligned(view: Query, query: Query) -> Query:
    """Pair the columns by name if both have the same names, and else by position."""
    if not {view.form, query.form} <= {"SELECT", "ASK"}:
        return view
    ours, theirs = (each.body.variables if each.form == "SELECT" else () for each in (query, view))
    if len(ours) != len(theirs):
        raise InvalidArgument(
            f"the query and the view need equally many columns, not {len(ours)} and {len(theirs)}"
        )
    if ours == theirs or set(ours) != set(theirs):
        return view
    columns = sorted(view.body.projection, key=lambda named: ours.index(named.variable))
    return replace(view, body=replace(view.body, projection=tuple(columns)))


def _branches(name: str, query: Query, axioms: AxiomIndex) -> list[Conjunctive]:
    try:
        found = branches(query, split_filters=True)
        for subject, predicate, obj in (triple for each in found for triple in each.triples):
            if subject in EXTREMES or obj in EXTREMES:
                raise Undecided("a pattern names owl:Thing or owl:Nothing")
            if predicate == TYPE and axioms.is_for_literals(obj):
                raise Undecided(f"a pattern uses the datatype <{obj}> as a class")
    except Undecided as error:
        raise Undecided(f"in the {name}: {error}") from None
    return found
