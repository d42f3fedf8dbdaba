"""Sends SPARQL requests to our engine, or to rdflib's where the caller has customized that."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Final

from rdflib.graph import Graph
from rdflib.query import Result

from rdflib_granule.entailment.any_graph import overrides
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.store.store_reader import StoreReader, WritingView, seen_as
from rdflib_granule.workarounds import Answered, left_to_the_processor

if TYPE_CHECKING:
    from rdflib_granule.store.sparql import Request

_RDFLIB_OPTIONS: Final = frozenset({"base", "DEBUG"})
_WITH_PATTERNS: Final = frozenset({"Modify", "DeleteWhere"})


class SparqlReader(StoreReader):
    """A store that answers SPARQL by our engine."""

    def processor_for(self, graph: Graph) -> GraphProcessor:
        return GraphProcessor(graph)

    @left_to_the_processor
    def query(
        self, query: Any, initNs: Any, initBindings: Any, queryGraph: Any, **options: Any
    ) -> Result:
        """Answer a query, given as text or prepared. Raises `QueryError` or `LimitExceeded`."""
        return _request_class()(self, initNs, initBindings, queryGraph, **options).query(query)


class GraphProcessor:
    """Runs a graph's requests by our engine, or by rdflib's evaluator if the user has hooks.

    Hooks are `CUSTOM_EVALS` and a subclass's own methods, which only rdflib's evaluator calls. It
    is shown the entailed triples. It knows none of our options, so they choose our engine.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def query(self, query: Any, bindings: Any, prefixes: Any, **options: Any) -> Mapping[str, Any]:
        graph = self._graph
        if (_has_custom_evals() or overrides(graph, "triples")) and _suits_rdflib(query, options):
            from rdflib.plugins.sparql.processor import SPARQLProcessor

            processor = SPARQLProcessor(seen_as(graph, View.ENTAILED))
            return processor.query(query, bindings, prefixes, **options)
        return Answered(_request_class().on(graph, prefixes, bindings, **options).query(query))

    def update(self, update: Any, bindings: Any, prefixes: Any, **options: Any) -> None:
        graph = self._graph
        is_overridden = overrides(graph, "triples", "add", "addN", "remove")
        if (is_overridden or _has_custom_evals()) and _suits_rdflib(update, options):
            prepared = _prepared(update, prefixes, options.get("base"))
            # `CUSTOM_EVALS` has a say in patterns only.
            if is_overridden or any(each.name in _WITH_PATTERNS for each in prepared.algebra):
                self._update_by_rdflib(prepared, bindings)
                return
        _request_class().on(graph, prefixes, bindings, to_write=True, **options).update(update)

    def _update_by_rdflib(self, update: Any, bindings: Any) -> None:
        from rdflib.plugins.sparql.sparql import Update
        from rdflib.plugins.sparql.update import evalUpdate

        entailed = seen_as(self._graph, View.ENTAILED, WritingView)
        for operation in update.algebra:
            # ADD, COPY and MOVE take stated triples only.
            graph = entailed if operation.name in _WITH_PATTERNS else self._graph
            evalUpdate(graph, Update(update.prologue, [operation]), bindings)


@cache
def _request_class() -> type[Request]:
    """The engine loads at the first query. An import statement would slow every short one."""
    from rdflib_granule.store.sparql import Request

    return Request


def _prepared(update: Any, prefixes: Any, base: Any) -> Any:
    from rdflib.plugins.sparql import prepareUpdate

    return update if hasattr(update, "prologue") else prepareUpdate(update, prefixes, base)


def _has_custom_evals() -> bool:
    # Importing the module would build rdflib's grammar.
    return bool(getattr(sys.modules.get("rdflib.plugins.sparql"), "CUSTOM_EVALS", None))


def _suits_rdflib(request: object, options: Mapping[str, Any]) -> bool:
    is_readable = isinstance(request, str) or hasattr(request, "prologue")
    return is_readable and _RDFLIB_OPTIONS.issuperset(options)
