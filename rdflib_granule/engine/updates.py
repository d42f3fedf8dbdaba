"""SPARQL Update, as a function from one snapshot to the next, and so all or nothing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from rdflib.term import URIRef

from rdflib_granule.engine.execution import Execution, Options, retry_without_bindings
from rdflib_granule.engine.expressions.extensions import require_functions
from rdflib_granule.engine.planner import Planner
from rdflib_granule.engine.spellings import both_spellings, normal_form
from rdflib_granule.engine.table import concatenated
from rdflib_granule.engine.templates import instantiate, well_formed
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.errors import EndpointForbidden, GranuleError, QueryError
from rdflib_granule.sparql.algebra import Manage, Modify, Quad, Target, Update
from rdflib_granule.sparql.nesting import depth_guarded
from rdflib_granule.storage.contents import Contents, moved_to
from rdflib_granule.storage.ids import ANY, O, Rows
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.terms import TermDictionary

#: Gives the quads of the document at an IRI, with the given graph for its default graph.
Fetch: TypeAlias = Callable[[URIRef, int], Rows]


@depth_guarded
def updated(
    update: Update,
    snapshot: Snapshot,
    graph: int | None,
    default: int,
    options: Options,
    fetch: Fetch,
) -> Snapshot:
    """Give the snapshot after an update, or raise the error of the operation that fails.

    Operations that name no graph read `graph`, or the union if None, and write `default`.
    """
    for operation in update:
        updater = _Updater(snapshot, graph, default, options, fetch)
        snapshot = snapshot.with_contents(updater.run(operation))
    return snapshot


class _Updater:
    def __init__(
        self, snapshot: Snapshot, graph: int | None, default: int, options: Options, fetch: Fetch
    ):
        self._snapshot, self._contents = snapshot, snapshot.contents
        self._options, self._fetch = options, fetch
        self._read, self._default = graph or snapshot.contents.union, default

    def run(self, operation: Modify | Manage) -> Contents:
        if isinstance(operation, Modify):
            return retry_without_bindings(partial(self._modify, operation), self._options)
        if operation.action == "LOAD" and not self._options.may_load:
            raise EndpointForbidden(f"LOAD may not read <{operation.source}>: it is switched off")
        try:
            return self._manage(operation)
        except GranuleError:
            if operation.silent:
                return self._contents
            raise

    def _modify(self, operation: Modify, options: Options) -> Contents:
        require_functions(operation.where)
        stored, read, written = self._snapshot.terms, self._read, self._default
        if operation.with_graph is not None:
            read = written = stored.intern(operation.with_graph)
        execution = Execution(self._snapshot, read, options, operation.using, operation.base)
        table = concatenated(Planner.of(execution).plan(operation.where).run(execution.start))
        execution.check(table.size * max(len(operation.delete), len(operation.insert)))
        terms = execution.terms
        deleted = instantiate(_with_normal_forms(operation.delete, terms), table, terms, written)
        inserted = well_formed(instantiate(operation.insert, table, terms, written))
        contents = self._contents.without_rows(_in_both_spellings(deleted, terms))
        return contents.with_rows(_moved_into(stored, inserted, terms))

    def _graph(self, target: Target | None) -> int:
        return self._snapshot.terms.intern(target) if isinstance(target, URIRef) else self._default

    def _exists(self, graph: int) -> bool:
        return graph == self._default or self._contents.has_graph(graph)

    def _existing(self, target: Target | None) -> int:
        if not self._exists(graph := self._graph(target)):
            raise QueryError(f"there is no graph <{target}>")
        return graph

    def _manage(self, operation: Manage) -> Contents:
        contents, action, target = self._contents, operation.action, operation.target
        if action in ("CLEAR", "DROP"):
            for graph in self._graphs(target):
                if action == "DROP" and graph != self._default:
                    contents = contents.without_graph(graph)
                else:
                    contents = contents.without_matches((graph, ANY, ANY, ANY))
            return contents
        graph = self._graph(target)
        if action == "CREATE":
            if self._exists(graph):
                raise QueryError(f"the graph <{target}> exists already")
            return contents.with_graph(graph)
        if action == "LOAD":
            return contents.with_rows(self._fetch(URIRef(str(operation.source)), graph))
        return self._transfer(action, self._existing(operation.source), graph)

    def _graphs(self, target: Target) -> list[int]:
        if isinstance(target, URIRef) or target == "DEFAULT":
            return [self._existing(target)]
        named = [graph for graph in self._snapshot.named_graphs() if graph != self._default]
        return [*named, self._default] if target == "ALL" else named

    def _transfer(self, action: str, source: int, target: int) -> Contents:
        contents = self._contents
        if source == target:
            return contents
        rows = contents.quads.rows((source, ANY, ANY, ANY))
        if action != "ADD":
            contents = contents.without_matches((target, ANY, ANY, ANY))
        if action == "MOVE":
            contents = contents.without_graph(source)
        return contents.with_graph(target).with_rows(moved_to(target, rows))


def _in_both_spellings(rows: Rows, terms: TermDictionary) -> Rows:
    first, second = rows.copy(), rows.copy()
    first[:, O], second[:, O] = both_spellings(terms, rows[:, O])
    return np.concatenate([first, second[first[:, O] != second[:, O]]])


def _with_normal_forms(template: tuple[Quad, ...], terms: TermDictionary) -> list[Quad]:
    quads = list(template)
    for graph, triple in template:
        if normal := normal_form(terms, triple.object):
            quads.append(Quad(graph, triple._replace(object=terms.decode(normal))))
    return quads


def _moved_into(stored: TermDictionary, rows: Rows, scratch: TermDictionary) -> Rows:
    """Give the terms that only the query knew a place in the store's dictionary."""
    is_new = rows >> 2 >= scratch.tails.first
    new = distinct(rows[is_new])
    placed = np.fromiter(map(stored.intern, scratch.decode_all(new)), np.uint32)
    rows[is_new] = placed[new.searchsorted(rows[is_new])]
    return rows
