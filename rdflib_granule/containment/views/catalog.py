"""The views of one graph."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, Final
from weakref import ref

from rdflib.graph import Graph

from rdflib_granule.containment.views.definition import Definition
from rdflib_granule.containment.views.index import ViewIndex
from rdflib_granule.containment.views.materialization import MaterializedView
from rdflib_granule.containment.views.seeding import Seeding
from rdflib_granule.engine.execution import MAX_ROWS, Options
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.errors import InvalidArgument, QueryError
from rdflib_granule.sparql.algebra import Query
from rdflib_granule.sparql.nesting import depth_guarded
from rdflib_granule.store.sparql import Request
from rdflib_granule.store.store_reader import StoreReader

_REMEMBERED_UNSERVED: Final = 512
# Each of these holds a table.
_REMEMBERED_SERVED: Final = 16


@dataclass(frozen=True)
class _Memo:
    """What became of recent queries. An entry holds its query, which keeps the `id` its own."""

    snapshot: ref[Snapshot]
    graph: int
    index: ViewIndex
    #: By the query and the variables that the caller binds.
    unserved: dict[tuple[object, ...], Query] = field(default_factory=dict)
    served: dict[int, tuple[Query, Query]] = field(default_factory=dict)


class _Catalog:
    """The store's `ViewSource`. Its views are replaced whole, so a query needs no lock."""

    def __init__(self) -> None:
        self.lock = Lock()
        self._memo: _Memo | None = None
        self.hold({})

    def hold(self, views: dict[str, MaterializedView]) -> None:
        self.views, self._index, self._memo = views, ViewIndex(views.values()), None

    def started(self, query: Query, snapshot: Snapshot, graph: int, options: Options) -> Query:
        memo, index, key = self._memo, self._index, (id(query), *options.bindings)
        if (
            not memo
            or memo.snapshot() is not snapshot
            or memo.graph != graph
            or memo.index is not index
        ):
            memo = self._memo = _Memo(ref(snapshot), graph, index)
        if key in memo.unserved or not self.views:
            return query
        is_usual = not options.bindings and options.max_rows == MAX_ROWS
        if is_usual and (known := memo.served.get(id(query))):
            return known[1]
        seeding = Seeding(index, snapshot, graph, options)
        try:
            new = seeding.query(query)
        except RecursionError:
            return query  # Too deep to compare with a view, though the engine may still answer it.
        if new is not query:
            if is_usual:
                _make_room(memo.served, _REMEMBERED_SERVED)
                memo.served[id(query)] = query, new
        elif seeding.is_ruled_out or (is_usual and options.timeout is None):
            _make_room(memo.unserved, _REMEMBERED_UNSERVED)
            memo.unserved[key] = query
        return new


def _make_room(cache: dict[Any, Any], size: int) -> None:
    if len(cache) >= size:
        cache.clear()


class Views(Mapping[str, MaterializedView]):
    """The materialized views of a graph, by name."""

    def __init__(self, graph: Graph) -> None:
        if not isinstance(getattr(graph, "store", None), StoreReader):
            raise InvalidArgument('only a graph with store="Granule" can be answered from views')
        self._graph = graph
        catalog = Request.on(graph).view_source(_Catalog)
        assert isinstance(catalog, _Catalog)
        self._catalog = catalog

    def add(
        self,
        name: str,
        query: object,
        *,
        initNs: Mapping[str, Any] | None = None,
        base: str | None = None,
        timeout: float | None = None,
        max_rows: int = MAX_ROWS,
    ) -> MaterializedView:
        """Answer a SELECT query now and keep its answers, in place of any view of that name.

        The options are those of `Graph.query`. Returns the view, or raises `QueryError` with the
        reason why the query cannot be one.
        """
        if not isinstance(name, str) or not name:
            raise InvalidArgument(f"a view's name must be some text, not {name!r}")
        try:
            parsed, snapshot, graph = Request.on(self._graph, initNs, base=base).parsed(query)
        except QueryError as error:
            raise QueryError(f"cannot make the view {name!r}: {error}") from error
        definition = depth_guarded(Definition.of)(name, parsed)
        view = MaterializedView(
            name, definition, snapshot, graph, Options(timeout=timeout, max_rows=max_rows)
        )
        with self._catalog.lock:
            self._catalog.hold({**self._catalog.views, name: view})
        return view

    def remove(self, name: str) -> None:
        """Drop a view. Raises `InvalidArgument` if none has this name."""
        with self._catalog.lock:
            if name not in self:
                raise InvalidArgument(f"the graph has no view named {name!r}")
            self._catalog.hold({key: view for key, view in self.items() if key != name})

    def __getitem__(self, name: str) -> MaterializedView:
        return self._catalog.views[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._catalog.views)

    def __len__(self) -> int:
        return len(self._catalog.views)

    def __repr__(self) -> str:
        return f"Views({list(self.values())})"


def views(graph: Graph) -> Views:
    """Give the graph's materialized views, to add to, list or remove from."""
    return Views(graph)
