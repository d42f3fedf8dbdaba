"""Read-only graphs that see one set of triples through every pattern."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn, TypeVar

from rdflib.graph import ConjunctiveGraph, Dataset, Graph, QuotedGraph, ReadOnlyGraphAggregate
from rdflib.store import Store

from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.errors import InvalidArgument, ReadOnlyError
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.reader import Reader
from rdflib_granule.workarounds import default_graph, on_store

AnyGraph = TypeVar("AnyGraph", bound=Graph)


class ViewStore(Reader):
    """Follows the writes to its source."""

    def __init__(self, source: Reader, view: View, spanning: bool) -> None:
        super().__init__(source.database, view, spanning)
        self._source = source

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ReadOnlyError(f"{self.view.value}(graph) is read-only; write to the graph itself")

    add = remove = remove_graph = update = _refuse

    def addN(self, quads: Iterable[Any]) -> None:
        # Before 7.6, rdflib adds a graph to itself whenever it is named in a question.
        if any(next(self.triples(quad[:3], quad[3]), None) is None for quad in quads):
            self._refuse()

    def add_graph(self, graph: Graph) -> None:
        if not self.has_graph(graph):
            self._refuse()

    def __reduce__(self) -> tuple[Any, ...]:
        return ViewStore, (self._source, self.view, self.spanning)


class WritingView(ViewStore):
    """Passes writes on to its source."""

    def __init__(self, source: Reader, view: View, spanning: bool) -> None:
        super().__init__(source, view, spanning)
        for write in "add", "addN", "remove", "add_graph", "remove_graph":
            setattr(self, write, getattr(source, write))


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


def seen_as(graph: AnyGraph, view: View, kind: type[ViewStore] = ViewStore) -> AnyGraph:
    """Give a view that keeps the graph's class. Views and other stores' graphs see as before."""

    def store_for(part: Graph) -> Store:
        store = part.store
        is_plain = isinstance(store, Reader) and store.view is View.STORE
        return kind(reader_of(part), view, part.default_union) if is_plain else store

    return on_store(graph, store_for)


def overrides(graph: Graph, *methods: str) -> bool:
    """Tell whether a graph has its own version of any of these, and so is more than its store."""
    kind = type(graph)
    if kind is Graph or kind is Dataset:
        return False
    plain = Graph, ConjunctiveGraph, QuotedGraph
    return any(all(getattr(kind, m) is not getattr(each, m) for each in plain) for m in methods)


def reader_of(graph: Graph, entailment: str = "rdfs") -> Reader:
    """Give the graph's store if it is ours, and else a copy with that regime."""
    if not isinstance(graph, Graph):
        raise InvalidArgument(f"expected an rdflib graph, not {type(graph).__name__}")
    if isinstance(graph.store, Reader):
        return graph.store
    return copy_of(graph, entailment)


def copy_of(graph: Graph, entailment: str = "rdfs") -> GranuleStore:
    """Give a new store that states all the triples which the graph lists."""
    store = GranuleStore(entailment=entailment)
    for part, triples in _parts(graph):
        store.add_graph(part)
        store.addN((s, p, o, part) for s, p, o in triples)
    for prefix, namespace in graph.namespaces():
        store.bind(prefix, namespace)
    return store


def _parts(graph: Graph) -> Iterator[tuple[Graph, Iterable[Any]]]:
    if not isinstance(graph, ConjunctiveGraph):
        yield graph, graph
    elif isinstance(graph, ReadOnlyGraphAggregate):
        yield default_graph(graph), graph
    elif overrides(graph, "triples"):
        for part in graph.store.contexts():
            yield part, (each for each in graph.triples((None, None, None, part)) if each in part)
    else:
        yield from ((part, part) for part in graph.store.contexts())


def snapshot_of(graph: Graph, entailment: str = "rdfs") -> tuple[Snapshot, int]:
    """Give the present state of any rdflib graph, and the graph's id in it."""
    reader = reader_of(graph, entailment)
    snapshot = reader.snapshot()
    return snapshot, reader.graph_id(snapshot, context_of(graph))


def context_of(graph: Graph) -> Graph | None:
    """Give the context that the graph's own reads arrive with. None is the union of all."""
    if isinstance(graph, ConjunctiveGraph):
        return None if graph.default_union else default_graph(graph)
    return graph


def counterpart_in(graph: AnyGraph, store: Reader) -> AnyGraph:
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
