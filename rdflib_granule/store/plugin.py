"""`GranuleStore`, the rdflib plugin that `Graph(store="Granule")` finds."""

from __future__ import annotations

import os
import warnings
import weakref
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rdflib.graph import Graph
from rdflib.store import NO_STORE, VALID_STORE, TripleAddedEvent, TripleRemovedEvent
from rdflib.term import IdentifiedNode, Identifier, URIRef

from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import new_dictionary
from rdflib_granule.errors import InvalidArgument, StoreError
from rdflib_granule.storage.contents import Contents
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.store.database import Database
from rdflib_granule.store.events import has_subscribers
from rdflib_granule.store.processor import SparqlReader
from rdflib_granule.store.regimes import Reasoning
from rdflib_granule.workarounds import (
    calling_object,
    is_called_by_a_parser,
    left_to_the_processor,
    register_stand_ins,
)

if TYPE_CHECKING:
    from rdflib.graph import _TriplePatternType as TriplePattern
    from rdflib.graph import _TripleType as Triple
    from rdflib.parser import InputSource

    from rdflib_granule.rules.model import Budget


class GranuleStore(SparqlReader):
    """An rdflib store that keeps what was stated, and infers the rest when asked.

    `configuration` is the folder of a store on disk; without one the store lives in memory.
    `entailment` is "none", "rdfs", "owl-rl" or "owl-el". `schema` names the graphs whose axioms
    apply in every graph. `rules` are existential rules, as files or text, and `budget` limits their
    chase. With `reflexive=False`, `triples` lists a term under itself only if stated or on a cycle.

    >>> from rdflib import RDF, RDFS, Graph, Namespace
    >>> EX = Namespace("http://example.org/")
    >>> graph = Graph(store=GranuleStore())
    >>> graph += [(EX.mochi, RDF.type, EX.Cat), (EX.Cat, RDFS.subClassOf, EX.Animal)]
    >>> (EX.mochi, RDF.type, EX.Animal) in graph, len(graph)
    (True, 2)
    """

    transaction_aware = True
    _warn_if_abandoned: weakref.finalize[..., GranuleStore] | None = None

    def __init__(
        self,
        configuration: str | PathLike[str] | None = None,
        identifier: Identifier | None = None,
        *,
        entailment: str = "rdfs",
        schema: Iterable[str] = (),
        rules: Any = (),
        budget: Budget | None = None,
        reflexive: bool = True,
    ) -> None:
        self.reasoning = Reasoning.of(entailment, rules, budget)
        register_stand_ins()
        self.identifier, self.entailment = identifier, entailment
        self.schema = _graph_names(schema)
        # Weak, so that dropping the last graph frees the store at once.
        store: Callable[[], Any] = weakref.ref(self)
        database = Database(
            self.reasoning, self.schema, lambda kind, name: kind(store(), name), reflexive
        )
        super().__init__(database, View.STORE)
        if configuration and self._open(configuration, False, None) == NO_STORE:
            self._open(configuration, True, None)

    def open(self, configuration: Any, create: bool = False) -> int:
        """Open the store in a folder, and give `VALID_STORE`, or `NO_STORE` if it holds none.

        `create` makes one if need be, and claims it for writing. Raises `StoreError` if this store
        is open or not empty, or if the folder is locked, damaged or too new.
        """
        return self._open(configuration, create, calling_object())

    def _open(self, configuration: Any, create: bool, caller: object) -> int:
        from rdflib_granule.disk.folder import Folder, State, is_store

        path, database = _folder_path(configuration), self.database
        if database.folder is not None:
            raise StoreError(f"the store has {database.folder.path} open; close it first")
        if database.holds_triples:
            raise StoreError(f"opening {path} would lose this store's triples; open it while empty")
        chosen = database.prefixes.chosen()
        database.close(f"{path} could not be opened")
        try:
            if not create and not is_store(path):
                database.close(f"there is no store in {path}; pass create=True to make one")
                return NO_STORE
            initial = State(new_dictionary(), Contents(), []) if create else None
            database.attach(Folder(path, initial))
        finally:
            database.prefixes.restore(chosen)
        database.names.opened_by(caller, self.snapshot().terms)
        if self._warn_if_abandoned is None:
            self._warn_if_abandoned = weakref.finalize(self, _warn_of_loss, database, os.getpid())
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        """Let go of the folder. Uncommitted writes are committed, or dropped with a warning."""
        folder = self.database.folder
        if commit_pending_transaction:
            self.commit()
        if folder is not None:
            if self.database.has_uncommitted_writes:
                message = f"closing {folder.path} drops the writes since the last commit()"
                warnings.warn(message, stacklevel=3)
            self.database.close(f"{folder.path} was closed")

    def destroy(self, configuration: Any) -> None:
        """Delete the store in a folder, and the folder too if nothing else is in it."""
        from rdflib_granule.disk.folder import destroy

        path, folder = _folder_path(configuration), self.database.folder
        if folder is not None and folder.path == path:
            self.database.close(f"{path} was destroyed")
        destroy(path)

    def commit(self) -> None:
        """Keep the writes made so far: on disk, if the store has a folder."""
        self.database.commit()

    def rollback(self) -> None:
        """Undo the writes since the last commit."""
        self.database.rollback()

    def add(self, triple: Triple, context: Graph | None, quoted: bool = False) -> None:
        """State a triple in a graph, or in the default graph if `context` is None."""
        self.database.add(triple, context)
        if has_subscribers(self, TripleAddedEvent):
            self.dispatcher.dispatch(TripleAddedEvent(triple=triple, context=context))

    def remove(self, triple: TriplePattern, context: Graph | None = None) -> None:
        """Remove the stated matches of a pattern from a graph, or from all if it is None."""
        self.database.remove(triple, context)
        if has_subscribers(self, TripleRemovedEvent):
            self.dispatcher.dispatch(TripleRemovedEvent(triple=triple, context=context))

    def parse_in_bulk(
        self, syntax: str, by_rdflib: Callable[..., Any], source: InputSource, graph: Graph
    ) -> Any:
        """Do as `by_rdflib(source, graph)`, which is rdflib's parser of this syntax."""
        from rdflib_granule.store.bulk_parse import parse

        # Somebody may expect a call for each triple.
        if (
            getattr(graph.add, "__func__", None) is not Graph.add
            or getattr(self.add, "__func__", None) is not GranuleStore.add
            or self.dispatcher.get_map() is not None
        ):
            return by_rdflib(source, graph)
        return parse(syntax, by_rdflib, source, graph, self.database)

    def add_graph(self, graph: Graph) -> None:
        self.database.names.added(graph)
        if not self.has_graph(graph):
            self.database.add_graph(graph)

    def remove_graph(self, graph: Graph) -> None:
        if is_called_by_a_parser():
            return
        terms = self.database.terms_to_write()
        if id_ := terms.find(self.database.names.of(graph, terms)):
            self.database.change(lambda old: old.with_contents(old.contents.without_graph(id_)))
        self.database.names.removed(graph)

    @left_to_the_processor
    def update(
        self, update: Any, initNs: Any, initBindings: Any, queryGraph: Any, **options: Any
    ) -> None:
        """Run a SPARQL update, wholly or not at all. Raises `QueryError` or `LimitExceeded`."""
        from rdflib_granule.store.sparql import Request

        Request(self, initNs, initBindings, queryGraph, **options).update(update)

    def __copy__(self) -> GranuleStore:
        """Sorted arrays in memory never change, so a copy shares them."""
        snapshot, copy = self.snapshot(), GranuleStore.__new__(type(self))
        base = snapshot.contents.quads.merged().base
        table = QuadTable(dict(base.orders), base.has_literal_subjects)
        copy.__setstate__(self._state(snapshot), None if self.database.folder else table)
        return copy

    def __getstate__(self) -> dict[str, Any]:
        return self._state(self.snapshot())

    def _state(self, snapshot: Snapshot) -> dict[str, Any]:
        """A copy lives in memory, even that of a store on disk."""
        tables = snapshot.terms.tails, snapshot.terms.stems
        return {
            "options": {
                "entailment": self.entailment,
                "schema": self.schema,
                "rules": self.reasoning.program,
                "budget": self.reasoning.budget,
                "reflexive": self.database.is_reflexive,
            },
            "terms": [table.export(1, table.stop) for table in tables],
            "rows": snapshot.contents.quads.merged().base.rows(),
            "union": snapshot.contents.union,
            "prefixes": [*self.prefixes.ever_bound.items(), *self.namespaces()],
            "alias": self.database.names.alias,
            "bases": dict(self.database.names.bases),
        }

    def __setstate__(self, state: dict[str, Any], quads: QuadTable | None = None) -> None:
        GranuleStore.__init__(self, **state["options"])
        terms = TermDictionary()
        for table, exported in zip((terms.tails, terms.stems), state["terms"], strict=True):
            table.extend(exported)
        quads = quads or QuadTable.of(state["rows"])
        self.database.install(terms, Contents(QuadSet(quads), state["union"]))
        self.database.names.alias = state["alias"]
        self.database.names.bases = state.get("bases", {})
        for prefix, namespace in state["prefixes"]:
            self.bind(prefix, namespace)


def _warn_of_loss(database: Database, opener: int) -> None:
    """Runs when a store is collected or the program ends. A forked copy loses nothing."""
    if database.folder is not None and database.has_uncommitted_writes and os.getpid() == opener:
        path = database.folder.path
        warnings.warn(f"leaving {path} open drops the writes since the last commit()", stacklevel=1)


def _folder_path(configuration: object) -> Path:
    if not isinstance(configuration, str | PathLike) or not str(configuration):
        raise InvalidArgument(f"expected the path of a folder, not {configuration!r}")
    return Path(configuration).resolve()


def _graph_names(graphs: Iterable[str]) -> tuple[IdentifiedNode, ...]:
    names = [graphs] if isinstance(graphs, str | Graph) else list(graphs)
    for name in names:
        if not isinstance(name, str):
            raise InvalidArgument(
                f"schema takes the names of graphs in this store, not a {type(name).__name__}"
            )
    return tuple(name if isinstance(name, IdentifiedNode) else URIRef(name) for name in names)
