"""`Request`, which runs one SPARQL query or update on a store, and `select`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from rdflib.graph import ConjunctiveGraph, Dataset, Graph
from rdflib.query import Result
from rdflib.term import Literal, Node, URIRef, Variable

from rdflib_granule.engine.columns import Column
from rdflib_granule.engine.execution import MAX_ROWS, Options
from rdflib_granule.engine.operator import describe
from rdflib_granule.engine.queries import Answer, answer
from rdflib_granule.engine.rowwise.plans import answer_if_small
from rdflib_granule.engine.updates import updated
from rdflib_granule.entailment.any_graph import checked_graph, context_of, overrides
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import InputError, InvalidArgument, QueryError
from rdflib_granule.rewriting.normalize import normalize
from rdflib_granule.rewriting.steps import Step
from rdflib_granule.sparql.algebra import Query
from rdflib_granule.sparql.analysis import mentioned
from rdflib_granule.sparql.parsing import parse_query, parse_update, scan_query
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import Rows
from rdflib_granule.store.database import Database, ViewSource
from rdflib_granule.store.events import announce_changes
from rdflib_granule.store.query_results import result_of
from rdflib_granule.store.regimes import Reasoning
from rdflib_granule.store.store_reader import StoreReader, seen_as
from rdflib_granule.watching import watched_by
from rdflib_granule.workarounds import default_graph

if TYPE_CHECKING:
    from rdflib_granule.remote.endpoint import Endpoint

_UNION = "__UNION__"


class Request:
    """One query or update on a store, with the arguments of `Store.query` or `Store.update`."""

    def __init__(
        self,
        store: StoreReader,
        prefixes: Mapping[str, Any] | None,
        bindings: Mapping[str, Node] | None,
        graph_name: Any,
        asker: Graph | None = None,
        /,
        *,
        base: str | None = None,
        timeout: float | None = None,
        max_rows: int = MAX_ROWS,
        explain: bool = False,
        services: Collection[str] | None = None,
        may_load: bool = True,
        endpoints: Collection[Endpoint] = (),
        DEBUG: bool = False,  # noqa: N803 (rdflib's own evaluator takes it)
    ) -> None:
        self._store, self._base = store, base
        self._asker = asker
        self._steps: list[Step | str] = []
        self._prefixes = {**store.prefixes.ever_bound, **(prefixes or {})}
        is_union = graph_name is None or (graph_name == _UNION and type(graph_name) is str)
        self._graph = None if is_union else _graph_named(graph_name, store, asker)
        self._scope = store.view, store.spanning, None if is_union else graph_name
        self._options = Options(
            _checked(bindings or {}),
            timeout,
            max_rows,
            explain,
            self._queried,
            services,
            may_load,
            endpoints,
        )

    @classmethod
    def on(
        cls,
        graph: Graph,
        initNs: Mapping[str, Any] | None = None,
        initBindings: Mapping[str, Node] | None = None,
        *,
        to_write: bool = False,
        **options: Any,
    ) -> Request:
        """Take the arguments as `Graph.query` does, for a graph of any store."""
        # A store that is no `StoreReader` may still answer by the engine, as a federation does.
        if own := getattr(getattr(graph, "store", None), "granule_request", None):
            request: Request = own(initNs or dict(graph.namespaces()), initBindings, **options)
            return request
        store, context = checked_graph(graph).store, context_of(graph)
        if not isinstance(store, StoreReader):
            store = _copy_of(graph, "rdfs")
        elif overrides(graph, "triples"):
            if to_write:
                raise InvalidArgument(
                    f"a {type(graph).__name__} has its own triples(), so its updates are rdflib's "
                    "to run, from text and with no option but base"
                )
            store = _copy_of(seen_as(graph, View.ENTAILED), "none")
        if context is None and isinstance(graph, ConjunctiveGraph) and not _may_read_unions():
            context = default_graph(graph)
        name = _UNION if context is None else context.identifier
        # `graph.namespaces()` makes each IRI anew, which takes as long as a small query.
        prefixes = initNs or dict(graph.namespace_manager.store.namespaces())
        request = cls(store, prefixes, initBindings, name, graph, **options)
        if isinstance(graph, ConjunctiveGraph) and not isinstance(graph, Dataset):
            default = default_graph(graph).identifier
            request._options = replace(request._options, default_context=default)
        return request

    def _queried(self) -> Graph:
        if self._asker is not None:
            return self._asker
        return Dataset(self._store, default_union=True) if self._graph is None else self._graph

    def view_source(self, new: Callable[[], ViewSource]) -> ViewSource:
        """Give the views that serve this graph, which are `new` ones if it has had none."""
        return self._store.database.view_sources.setdefault(self._scope, new())

    def parsed(self, query: object) -> tuple[Query, Snapshot, int]:
        """Give the query, and the snapshot and the graph that it is to read."""
        parsed = parse_query(query, self._prefixes, self._base)
        snapshot = self._store.snapshot()
        return parsed, snapshot, self._store.graph_id(snapshot, self._graph)

    def answer(self, query: object) -> Answer:
        if self._options.timeout is None:
            return self._answer(query)
        with watched_by(self._check_time):
            return self._answer(query)

    def _check_time(self, done: int, total: int | None) -> None:
        self._options.check_time()

    def _answer(self, query: object) -> Answer:
        tokens = scan_query(query, self._prefixes, self._base)
        read = tokens or parse_query(query, self._prefixes, self._base)
        snapshot, options = self._store.snapshot(), self._options
        graph = self._store.graph_id(snapshot, self._graph)
        sources = self._store.database.view_sources
        if sources and (source := sources.get(self._scope)) is not None:
            parsed = parse_query(read)
            if (started := source.started(parsed, snapshot, graph, options)) is not parsed:
                read = started
        if not options.explain and (found := answer_if_small(read, snapshot, graph, options)):
            return found
        normal, steps = normalize(parse_query(read), snapshot.reasoner(graph), snapshot.terms)
        self._steps = list(steps)
        return answer(normal, snapshot, graph, options)

    def query(self, query: object) -> Result:
        return self.result(self.answer(query))

    def result(self, answer: Answer) -> Result:
        """Give an answer as rdflib's, within what is left of the request's time."""
        return result_of(answer, self._options)

    def explanation(self, query: object) -> str:
        """Run the query, and give the steps that rewrote it and then the steps of its plan."""
        self._options = replace(self._options, explain=True)
        found = self.answer(query)
        rewriting = [s if isinstance(s, str) else s.describe(self._prefixes) for s in self._steps]
        assert found.plan is not None
        plan = describe(found.plan, Writer(self._prefixes, mentioned(found.query)))
        return "\n".join([*rewriting, *[""] * bool(rewriting), *plan, ""])

    def update(self, update: object) -> None:
        operations = parse_update(update, self._prefixes, self._base)
        database = self._store.database
        terms = database.terms_to_write()
        graph = None if self._graph is None else terms.intern(database.names.of(self._graph, terms))
        written = graph or DEFAULT_GRAPH
        if isinstance(self._asker, ConjunctiveGraph):
            written = terms.intern(database.names.of(default_graph(self._asker), terms))
        with watched_by(self._check_time):
            before, after = database.change(
                lambda old: updated(operations, old, graph, written, self._options, self._fetch)
            )
        announce_changes(self._store, before, after)

    def _fetch(self, iri: URIRef, graph: int) -> Rows:
        from rdflib.plugins import sparql as rdflib_sparql  # Importing it builds rdflib's grammar.

        if not rdflib_sparql.SPARQL_LOAD_GRAPHS:
            raise QueryError(f"cannot LOAD <{iri}>: rdflib's SPARQL_LOAD_GRAPHS is off")
        try:
            document = Graph().parse(location=str(iri))
        except Exception as error:  # Each of rdflib's parsers has errors of its own.
            raise InputError(f"cannot LOAD <{iri}>: {error}") from error
        intern = self._store.database.terms_to_write().intern
        quads = [(graph, *map(intern, each)) for each in document]
        return np.array(quads, np.uint32).reshape(-1, 4)


def _copy_of(graph: Graph, entailment: str) -> StoreReader:
    database = Database(Reasoning(entailment), (), lambda kind, name: kind(graph.store, name), True)
    database.add_all_of(graph)
    return StoreReader(database, View.STORE)


def _graph_named(name: Any, store: StoreReader, asker: Graph | None) -> Graph:
    return asker if type(asker) is Graph else Graph(store, name)


def _checked(bindings: Mapping[str, Any]) -> dict[Variable, Node]:
    for name, term in bindings.items():
        if term is not None and not isinstance(term, Node | str):
            raise InvalidArgument(
                f"initBindings gives {name} the value {term!r}, not an rdflib term"
            )
    return {
        Variable(name): term if isinstance(term, Node) else Literal(term)
        for name, term in bindings.items()
        if term is not None
    }


def _may_read_unions() -> bool:
    settings = sys.modules.get("rdflib.plugins.sparql")
    return getattr(settings, "SPARQL_DEFAULT_GRAPH_UNION", True)


def select(graph: Graph, query: object, **options: Any) -> dict[str, Column]:
    """Answer a SELECT query on any graph, as a column for each variable's name.

    pandas, polars and pyarrow take the columns as they are. The options are those of `Graph.query`.
    Raises `QueryError` for a malformed query, or one of another form.
    """
    found = Request.on(graph, **options).answer(query)
    if found.query.form != "SELECT":
        raise QueryError(f"select takes a SELECT query, not {found.query.form}; use Graph.query")
    return {str(v): Column(found.terms, found.solutions[v]) for v in found.query.body.variables}
