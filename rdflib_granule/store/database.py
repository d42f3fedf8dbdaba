"""The changing state of a store: one snapshot after another, in memory or over a folder."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from threading import RLock
from typing import TYPE_CHECKING, Any, Protocol

from rdflib.graph import Graph
from rdflib.term import IdentifiedNode

from rdflib_granule.entailment.any_graph import parts_of, with_triples_of
from rdflib_granule.entailment.feedback import build_indexes
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DIRECT, new_dictionary
from rdflib_granule.errors import StoreError
from rdflib_granule.storage.contents import Contents
from rdflib_granule.storage.ids import Pattern
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.store.calls import Draft, SmallCalls
from rdflib_granule.store.graph_names import GraphNames
from rdflib_granule.store.prefixes import Prefixes
from rdflib_granule.store.regimes import Reasoning

if TYPE_CHECKING:
    from rdflib_granule.disk.folder import Folder
    from rdflib_granule.engine.execution import Options
    from rdflib_granule.sparql.algebra import Query


class ViewSource(Protocol):
    """How materialized views, which lie above the store, serve its queries."""

    def started(self, query: Query, snapshot: Snapshot, graph: int, options: Options) -> Query:
        """Give a query with the same answers in this snapshot, which may start from known ones."""


class Database(SmallCalls):
    """Keeps single writes pending, and sorts them in when somebody needs a snapshot.

    rdflib's parsers add triple by triple and never say when they are done.
    """

    def __init__(
        self,
        reasoning: Reasoning,
        schema: tuple[IdentifiedNode, ...],
        graph_factory: Callable[..., Any],
        reflexive: bool,
    ) -> None:
        self._reasoning, self._schema, self._graph_factory = reasoning, schema, graph_factory
        self.prefixes, self.names = Prefixes(), GraphNames()
        self.folder: Folder | None = None
        #: The materialized views of each graph that has any, by its name and how it is read.
        self.view_sources: dict[Hashable, ViewSource] = {}
        self._lock, self.is_reflexive = RLock(), reflexive
        self._is_own = True
        self._why_closed = ""
        self.install(new_dictionary(), Contents())

    def install(self, terms: TermDictionary, contents: Contents) -> None:
        """Replace the store's dictionary and contents, and count them as committed."""
        terms.graph_factory = self._graph_factory
        # An older folder lacks these. They stay in memory until there is something to commit.
        for predicate in DIRECT:
            terms.intern(predicate)
        schema = filter(None, map(terms.intern if self._is_own else terms.find, self._schema))
        self._draft = Draft(Snapshot(terms, contents, self._reasoning.regime(terms), (*schema,)))
        self._committed = contents

    def snapshot(self) -> Snapshot:
        draft = self._draft
        if draft.pending or not self._is_own:
            with self._lock:
                if not self._is_own and self._open_folder().is_behind():
                    self._catch_up()
                return self.snapshot_of(self._draft)
        return draft.snapshot

    def snapshot_of(self, draft: Draft) -> Snapshot:
        """Give a snapshot with a draft's writes sorted in."""
        if not draft.pending:
            return draft.snapshot
        with self._lock:
            if draft.successor is None:
                draft.successor = draft.snapshot.with_contents(draft.pending.applied())
                if draft is self._draft:
                    self._draft = Draft(draft.successor)
            return draft.successor

    def inferred(self, draft: Draft, pattern: Pattern) -> Iterator[tuple[int, int]]:
        """Give the subjects and objects that a pattern finds beside the stated ones."""
        snapshot, (graph, subject, predicate, obj) = self.snapshot_of(draft), pattern

        def pairs() -> Iterator[tuple[int, int]]:
            reasoner = snapshot.reasoner(graph)
            for subjects, objects in reasoner.inferred(predicate, subject, obj, self.is_reflexive):
                yield from zip(subjects.data, objects.data, strict=True)

        return pairs()

    def current_prefixes(self) -> Prefixes:
        if not self._is_own:
            self.snapshot()
        return self.prefixes

    def terms_to_write(self) -> TermDictionary:
        """Give the dictionary, having become the folder's writer if need be."""
        if not self._is_own:
            with self._lock:
                folder = self._open_folder()
                if not folder.is_writer:
                    folder.lock()
                self._catch_up()
        return self._draft.snapshot.terms

    def add_graph(self, graph: Graph) -> None:
        terms = self.terms_to_write()
        with self._lock:
            self._draft.pending.add_graph(terms.intern(self.names.of(graph, terms)))

    def add_all_of(self, graph: Graph) -> None:
        """Copy the triples, named graphs and prefixes of a graph of any store."""
        for part, _ in parts_of(graph):
            self.names.added(part)
        self.change(lambda old: with_triples_of(graph, old))
        for prefix, namespace in graph.namespaces():
            self.prefixes.bind(prefix, namespace, True)

    def remove_many(self, pattern: Pattern) -> None:
        self.change(lambda old: old.with_contents(old.contents.without_matches(pattern)))

    def change(self, edit: Callable[[Snapshot], Snapshot]) -> tuple[Snapshot, Snapshot]:
        """Replace the snapshot, with no other write in between, unless `edit` raises.

        Give the old snapshot and the new.
        """
        with self._lock:
            self.terms_to_write()
            old = self.snapshot_of(self._draft)
            self._draft = Draft(edit(old))
            return old, self._draft.snapshot

    @property
    def holds_triples(self) -> bool:
        contents = self._draft.snapshot.contents
        return bool(self._draft.pending) or contents.size(contents.union) > 0

    @property
    def has_uncommitted_writes(self) -> bool:
        return bool(self._draft.pending) or self._draft.snapshot.contents is not self._committed

    def commit(self) -> None:
        with self._lock:
            snapshot, folder = self.snapshot(), self.folder
            if folder is None:
                self._committed = snapshot.contents
            elif (
                self.has_uncommitted_writes
                or self.prefixes.chosen() != folder.state.prefixes
                or folder.has_stray_commit()
            ):
                terms, contents = self.terms_to_write(), self._draft.snapshot.contents
                folder.commit(terms, contents, self.prefixes.chosen(), build_indexes)
                self._committed = folder.state.contents
                self._return_to_committed()

    def rollback(self) -> None:
        with self._lock:
            if not self._is_own:
                self._open_folder()
            self._return_to_committed()
            if self.folder is not None and self.folder.has_stray_commit():
                self.commit()

    def _return_to_committed(self) -> None:
        self._draft = Draft(self._draft.snapshot.with_contents(self._committed))

    def attach(self, folder: Folder) -> None:
        with self._lock:
            self.folder, self._is_own = folder, False
            try:
                self._catch_up()
            except BaseException:
                self.close(f"{folder.path} could not be opened")
                raise

    def close(self, reason: str) -> None:
        """Drop everything. Until the next `attach`, any use raises an error with this reason."""
        with self._lock:
            if self.folder is not None:
                self.folder.close()
            self.folder, self._is_own, self._why_closed = None, False, reason
            self.prefixes, self.names = self.prefixes.defaults(), GraphNames()
            self.install(new_dictionary(), Contents())

    def _open_folder(self) -> Folder:
        if self.folder is None:
            raise StoreError(f"the store is not open: {self._why_closed}")
        return self.folder

    def _catch_up(self) -> None:
        folder = self._open_folder()
        known = folder.catch_up()
        terms, contents, prefixes = folder.state
        if known is None or prefixes != known.prefixes:
            self.prefixes.restore(prefixes)
        if folder.is_writer:
            for name in self._schema:
                terms.intern(name)
        self.install(terms, contents)
        self._is_own = folder.is_writer
