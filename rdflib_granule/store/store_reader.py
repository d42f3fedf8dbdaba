"""The reading half of rdflib's store interface, shared by the store and its views."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING, Any, Final, NoReturn, TypeVar

import numpy as np
from rdflib.graph import Graph, QuotedGraph
from rdflib.store import Store
from rdflib.term import URIRef

from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import ReadOnlyError
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.contents import NOWHERE, moved_to
from rdflib_granule.storage.ids import ANY, G, O, P, Pattern, Rows, S, rows_of
from rdflib_granule.storage.search import distinct
from rdflib_granule.store.database import Database
from rdflib_granule.store.prefixes import Prefixes
from rdflib_granule.workarounds import on_store

if TYPE_CHECKING:
    from rdflib.graph import _TriplePatternType as TriplePattern
    from rdflib.graph import _TripleType as Triple

AnyGraph = TypeVar("AnyGraph", bound=Graph)

# A caller may want only the first match, so decoding starts small.
_FIRST_DECODED: Final = 32
_MOST_DECODED: Final = 4096
# Asking one graph's reasoner costs about as much as finding the graphs of this many triples.
_TRIPLES_A_REASONER: Final = 100


class StoreReader(Store):
    """An rdflib store that reads one view of a database: stated, entailed or inferred."""

    context_aware = formula_aware = graph_aware = True

    def __init__(self, database: Database, view: View, spanning: bool = False) -> None:
        super().__init__()
        self.database, self.view, self.spanning = database, view, spanning
        self._lists_stated = _lists_stated(view)

    @property
    def prefixes(self) -> Prefixes:
        return self.database.current_prefixes()

    def snapshot(self) -> Snapshot:
        """Give the store's present contents, which later writes do not change."""
        return self.database.snapshot().seen_as(self.view, self.spanning)

    def graph_id(self, snapshot: Snapshot, context: Graph | None) -> int:
        if context is None:
            return snapshot.contents.union
        return snapshot.terms.find(self.database.names.of(context, snapshot.terms)) or NOWHERE

    def has_graph(self, graph: Graph) -> bool:
        """Tell whether the store has this graph, even empty. It always has the default graph."""
        draft = self.database.draft()
        id_ = self.database.graph_to_read(draft, graph)
        return id_ == DEFAULT_GRAPH or draft.pending.has_graph(id_)

    def triples(
        self, triple_pattern: TriplePattern, context: Graph | None = None
    ) -> Iterator[tuple[Triple, Iterator[Graph | None]]]:
        """Give each match with the graphs that hold it. A named predicate finds entailed ones."""
        if self._lists_stated:
            has_an_end = triple_pattern[0] is not None or triple_pattern[2] is not None
            if context is not None and (
                has_an_end or triple_pattern[1] is not None or self.__len__(context) < _MOST_DECODED
            ):
                return self.database.triples(triple_pattern, context, self.view is View.STORE)
            if has_an_end:
                found = self.database.triples(triple_pattern, None, self.view is View.STORE)
                few = [triple for triple, _ in islice(found, _FIRST_DECODED)]
                if len(few) < _FIRST_DECODED:
                    holders = _Holders(self, triple_pattern, partial(self._encoded, few))
                    return zip(few, map(holders.of, range(len(few))), strict=False)
        return self.triples_in_blocks(triple_pattern, context)

    def triples_in_blocks(
        self, pattern: TriplePattern, context: Graph | None = None
    ) -> Iterator[tuple[Triple, Iterator[Graph | None]]]:
        """Do as `triples`, by arrays and from a snapshot."""
        snapshot = self.snapshot()
        s, p, o = ids = [snapshot.terms.find(term) for term in pattern]
        if any(term is not None and not id_ for term, id_ in zip(pattern, ids, strict=True)):
            return iter(())
        graph, reflexive = self.graph_id(snapshot, context), self.database.is_reflexive
        return chain.from_iterable(
            self._decoded(snapshot, rows, pattern, context)
            for rows in _in_growing_blocks(_matches(snapshot, (graph, s, p, o), reflexive))
        )

    def _decoded(
        self, snapshot: Snapshot, rows: Rows, pattern: TriplePattern, context: Graph | None
    ) -> Iterator[tuple[Triple, Iterator[Graph | None]]]:
        columns = [
            snapshot.terms.decode_all(rows[:, column]) if term is None else repeat(term, len(rows))
            for column, term in zip((S, P, O), pattern, strict=True)
        ]
        if context is None:
            holders = _Holders(self, pattern, lambda: (snapshot, rows))
            contexts = map(holders.of, range(len(rows)))
        else:
            contexts = map(iter, repeat((context,)))
        return zip(zip(*columns, strict=True), contexts, strict=False)

    def _encoded(self, triples: list[Triple]) -> tuple[Snapshot, Rows]:
        snapshot = self.snapshot()
        union, find = snapshot.contents.union, snapshot.terms.find
        return snapshot, np.array([(union, *map(find, triple)) for triple in triples], np.uint32)

    def __len__(self, context: Graph | None = None) -> int:
        if self._lists_stated:
            draft = self.database.draft()
            return draft.pending.size(self.database.graph_to_read(draft, context))
        snapshot = self.snapshot()
        return snapshot.reasoner(self.graph_id(snapshot, context)).listed_count

    def contexts(self, triple: Triple | None = None) -> Generator[Graph, None, None]:
        if triple is None or all(term is None for term in triple):
            snapshot = self.snapshot()
            yield from (self.graph_of(snapshot, id_) for id_ in snapshot.contents.graphs().tolist())
        else:
            holders = chain.from_iterable(graphs for _, graphs in self.triples(triple))
            yield from (graph for graph in dict.fromkeys(holders) if graph is not None)

    def graph_of(self, snapshot: Snapshot, graph: int) -> Graph:
        name: Any = snapshot.terms.decode(graph)
        if isinstance(name, Graph):
            return QuotedGraph(self, name.identifier)
        base = self.database.names.base_of(name)
        # Binding rdflib's defaults again would displace the prefixes that were chosen since.
        is_bound = bool(self.prefixes.listed())
        return Graph(self, name, base=base, bind_namespaces="none" if is_bound else "rdflib")

    def as_stated(self, graph: Graph) -> Graph:
        """Give a graph of this store as a serializer is to see it."""
        return seen_as(graph, View.STATED)

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self.prefixes.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        return self.prefixes.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        return self.prefixes.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return iter(self.prefixes.listed())


class ReadOnlyView(StoreReader):
    """Shows one view of another store, and follows the writes to it."""

    def __init__(self, source: StoreReader, view: View, spanning: bool) -> None:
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
        return type(self), (self._source, self.view, self.spanning)


class WritingView(ReadOnlyView):
    """Passes writes on to its source."""

    def __init__(self, source: StoreReader, view: View, spanning: bool) -> None:
        super().__init__(source, view, spanning)
        for write in "add", "addN", "remove", "add_graph", "remove_graph":
            setattr(self, write, getattr(source, write))


def seen_as(graph: AnyGraph, view: View, kind: type[ReadOnlyView] = ReadOnlyView) -> AnyGraph:
    """Give a view that keeps the graph's class. Views and other stores' graphs see as before."""

    def store_for(part: Graph) -> Store:
        store = part.store
        if isinstance(store, StoreReader) and store.view is View.STORE:
            return kind(store, view, part.default_union)
        return store

    return on_store(graph, store_for)


def _lists_stated(view: View) -> bool:
    return view is View.STORE or view is View.STATED


def _matches(snapshot: Snapshot, pattern: Pattern, reflexive: bool) -> Iterator[Rows]:
    graph, s, p, o = pattern
    if p:
        blocks = snapshot.reasoner(graph).stated_first(p, s, o, reflexive)
        return (rows_of(graph, subjects, p, objects) for subjects, objects in blocks)
    if _lists_stated(snapshot.view):
        return snapshot.contents.quads.match(pattern)
    return snapshot.reasoner(graph).match(s, o)


def _in_growing_blocks(blocks: Iterator[Rows]) -> Iterator[Rows]:
    size = _FIRST_DECODED
    for rows in blocks:
        start = 0
        while start < len(rows):
            yield rows[start : start + size]
            start += size
            size = min(4 * size, _MOST_DECODED)


def _graphs_to_ask(snapshot: Snapshot, triples: Rows) -> list[int]:
    """Give named graphs, among which are all that entail one of these triples.

    RDFS infers nothing about a subject that neither a graph nor the schema mentions.
    """
    graphs, subjects = snapshot.named_graphs(), distinct(triples[:, S]).tolist()
    if (
        snapshot.regime is not rdfs_reasoner
        or len(subjects) >= len(graphs)
        or not Reasoner.special_ends.isdisjoint(triples[:, [S, O]].ravel().tolist())
    ):
        return graphs
    contents, union = snapshot.contents, snapshot.contents.union
    mentions = [
        pattern
        for term in subjects
        for pattern in ((union, term, ANY, ANY), (union, ANY, term, ANY), (union, ANY, ANY, term))
    ]
    if sum(map(contents.quads.count, mentions)) > _TRIPLES_A_REASONER * len(graphs):
        return graphs
    quads = contents.holders(np.concatenate([*map(contents.quads.rows, mentions)]))
    holders = set(quads[:, G].tolist())
    return sorted(holders - {DEFAULT_GRAPH}) if holders.isdisjoint(snapshot.schema) else graphs


class _Holders:
    """The graphs that show each of some triples of the union, found only if somebody asks."""

    def __init__(
        self, store: StoreReader, pattern: TriplePattern, find: Callable[[], tuple[Snapshot, Rows]]
    ) -> None:
        self._store, self._pattern, self._find = store, pattern, find

    def of(self, row: int) -> Iterator[Graph | None]:
        yield from self._graphs[row]

    @lazy
    def _graphs(self) -> list[list[Graph]]:
        snapshot, triples = self._find()
        made: dict[int, Graph] = {}
        graphs = defaultdict(list)
        for rows in self._quads(snapshot, triples):
            for graph, *triple in rows.tolist():
                if graph not in made:
                    made[graph] = self._store.graph_of(snapshot, graph)
                graphs[tuple(triple)].append(made[graph])
        return [graphs[tuple(triple)] for triple in triples[:, S:].tolist()]

    def _quads(self, snapshot: Snapshot, rows: Rows) -> Iterator[Rows]:
        subject, named, obj = map(snapshot.terms.find, self._pattern)
        infers = snapshot.view is not View.STATED and snapshot.regime is not None
        if not infers or (_lists_stated(snapshot.view) and not named):
            yield snapshot.contents.holders(rows)
            return
        predicate = int(rows[0, P])  # Inferred triples come a predicate at a time.
        for graph in DEFAULT_GRAPH, *_graphs_to_ask(snapshot, rows):
            relation = snapshot.reasoner(graph).named(predicate, subject, obj)
            yield moved_to(graph, rows[relation.test(rows[:, S], rows[:, O])])
