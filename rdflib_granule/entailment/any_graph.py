"""Takes a snapshot of any rdflib graph: its store's own, or else a copy of its triples as ids."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from rdflib.graph import ConjunctiveGraph, Dataset, Graph, QuotedGraph, ReadOnlyGraphAggregate

from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DIRECT, new_dictionary
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.storage.contents import NOWHERE, Contents
from rdflib_granule.workarounds import default_graph


def snapshot_of(graph: Graph) -> tuple[Snapshot, int]:
    """Give the present state of a graph, and the graph's id in it. A copy is read under RDFS."""
    store: Any = checked_graph(graph).store
    context = context_of(graph)
    if hasattr(store, "graph_id"):
        snapshot = store.snapshot()
        return snapshot, store.graph_id(snapshot, context)
    terms = new_dictionary()
    terms.graph_factory = lambda kind, name: kind(store, name)
    for predicate in DIRECT:
        terms.intern(predicate)
    snapshot = with_triples_of(graph, Snapshot(terms, Contents(), rdfs_reasoner))
    if context is None:
        return snapshot, snapshot.contents.union
    return snapshot, terms.find(_name_of(context)) or NOWHERE


def with_triples_of(graph: Graph, snapshot: Snapshot) -> Snapshot:
    """Give a snapshot that also states all the triples which the graph lists."""
    intern = snapshot.terms.intern
    parts = [(intern(_name_of(part)), triples) for part, triples in parts_of(graph)]
    quads = ((id_, *map(intern, triple)) for id_, triples in parts for triple in triples)
    rows = np.fromiter(chain.from_iterable(quads), np.uint32).reshape(-1, 4)
    contents = snapshot.contents.with_rows(rows).with_graphs(id_ for id_, _ in parts)
    return snapshot.with_contents(contents)


def checked_graph(graph: Graph) -> Graph:
    if not isinstance(graph, Graph):
        raise InvalidArgument(f"expected an rdflib graph, not {type(graph).__name__}")
    return graph


def _name_of(graph: Graph) -> Any:
    return graph if isinstance(graph, QuotedGraph) else graph.identifier


def parts_of(graph: Graph) -> Iterator[tuple[Graph, Iterable[Any]]]:
    """Give each graph of a dataset with its triples, or a plain graph with its own."""
    if not isinstance(graph, ConjunctiveGraph):
        yield graph, graph
    elif isinstance(graph, ReadOnlyGraphAggregate):
        yield default_graph(graph), graph
    elif overrides(graph, "triples"):
        for part in graph.store.contexts():
            yield part, filter(part.__contains__, graph.triples((None, None, None, part)))
    else:
        yield from ((part, part) for part in graph.store.contexts())


def context_of(graph: Graph) -> Graph | None:
    """Give the context that the graph's own reads arrive with. None is the union of all."""
    if isinstance(graph, ConjunctiveGraph):
        return None if graph.default_union else default_graph(graph)
    return graph


def overrides(graph: Graph, *methods: str) -> bool:
    """Tell whether a graph has its own version of any of these, and so is more than its store."""
    kind = type(graph)
    if kind is Graph or kind is Dataset:
        return False
    plain = Graph, ConjunctiveGraph, QuotedGraph
    return any(all(getattr(kind, m) is not getattr(each, m) for each in plain) for m in methods)
