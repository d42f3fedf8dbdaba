"""`stated`, `entailed` and `inferred`: read-only graphs that see one set of triples."""

from __future__ import annotations

import warnings
from typing import Any

from rdflib.graph import ConjunctiveGraph, Dataset, Graph, QuotedGraph

from rdflib_granule.entailment.any_graph import checked_graph, overrides
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.processor import SparqlReader
from rdflib_granule.store.store_reader import AnyGraph, ReadOnlyView, StoreReader
from rdflib_granule.workarounds import default_graph, on_store


class ViewStore(SparqlReader, ReadOnlyView):
    """The store of `stated(graph)`, `entailed(graph)` or `inferred(graph)`."""


def stated(graph: AnyGraph) -> AnyGraph:
    """Give a read-only view of the triples that were put in."""
    return _view(graph, View.STATED)


def entailed(graph: AnyGraph) -> AnyGraph:
    """Give a read-only view of what SPARQL's `?s ?p ?o` sees: stated and inferred triples."""
    return _view(graph, View.ENTAILED)


def inferred(graph: AnyGraph) -> AnyGraph:
    """Give a read-only view of the triples that are entailed but not stated."""
    return _view(graph, View.INFERRED)


def _view(graph: AnyGraph, view: View) -> AnyGraph:
    reader = reader_of(graph)
    if reader is graph.store and overrides(graph, "triples"):
        return on_store(graph, lambda part: ViewStore(reader_of(part), view, part.default_union))
    return counterpart_in(graph, ViewStore(reader, view, graph.default_union))


def reader_of(graph: Graph) -> StoreReader:
    """Give the graph's store if it is ours, and else a copy."""
    store = checked_graph(graph).store
    return store if isinstance(store, StoreReader) else copy_of(graph)


def copy_of(graph: Graph, entailment: str = "rdfs") -> GranuleStore:
    """Give a new store that states all the triples which the graph lists."""
    store = GranuleStore(entailment=entailment)
    store.database.add_all_of(graph)
    return store


def counterpart_in(graph: AnyGraph, store: StoreReader) -> AnyGraph:
    """Give the graph's counterpart in another store."""
    like: Any
    if isinstance(graph, Dataset):
        like = Dataset(store, default_union=graph.default_union)
    elif isinstance(graph, ConjunctiveGraph):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            like = ConjunctiveGraph(store, default_graph(graph).identifier)
    else:
        like = (QuotedGraph if isinstance(graph, QuotedGraph) else Graph)(store, graph.identifier)
    like.base = graph.base
    if store.database is getattr(graph.store, "database", None):
        like.namespace_manager = graph.namespace_manager
    counterpart: AnyGraph = like
    return counterpart
