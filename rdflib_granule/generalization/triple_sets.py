"""Sets of triples as rows of ids, all in the default graph."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np
from rdflib.graph import Graph

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.any_graph import checked_graph, context_of
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.storage.contents import moved_to
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import ANY, NO_ROWS, Ids, O, P, Packed, Positions, Rows, S
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.store.store_reader import StoreReader


def stacked(parts: Iterable[Rows]) -> Rows:
    return np.concatenate([NO_ROWS, *parts])


def numbered(rows: Rows) -> tuple[Ids, Positions]:
    """Number the distinct triples as they first appear. Give each row's number, and the firsts."""
    return number_rows([rows[:, S], rows[:, P], rows[:, O]], len(rows))


def minus(rows: Rows, known: Rows = NO_ROWS) -> Rows:
    """Give the distinct rows that are not among `known`, in order of first appearance."""
    _, firsts = numbered(stacked([known, rows]))
    return rows[firsts[firsts >= len(known)] - len(known)]


def nodes_of(rows: Rows) -> Ids:
    return distinct(np.concatenate([rows[:, S], rows[:, O]]))


class EquiJoin:
    """The pairs of positions at which two columns have equal keys, counted before they are made."""

    def __init__(self, left: Ids | Packed, right: Ids | Packed) -> None:
        self._order = np.argsort(right, kind="stable")
        ordered = right[self._order]
        self._starts = np.searchsorted(ordered, left)
        self._counts = np.searchsorted(ordered, left, "right") - self._starts
        self.size = int(self._counts.sum())

    def positions(self) -> tuple[Positions, Positions]:
        shifts = self._starts - (np.cumsum(self._counts) - self._counts)
        lefts = np.repeat(np.arange(len(self._counts)), self._counts)
        return lefts, self._order[np.arange(self.size) + shifts[lefts]]


def interned(triples: Iterable[Iterable[object]], terms: TermDictionary) -> Rows:
    ids = np.fromiter(map(terms.intern, chain.from_iterable(triples)), np.uint32)
    return np.insert(ids.reshape(-1, 3), 0, words.DEFAULT_GRAPH, axis=1)


def read_graph(graph: Graph, terms: TermDictionary, with_schema: bool) -> Rows:
    """Give the graph's triples, and if asked the axioms that its store's `schema=` lends it."""
    store = checked_graph(graph).store
    if not isinstance(store, StoreReader):
        return minus(interned(graph.triples((None, None, None)), terms))
    snapshot = store.snapshot()
    id_, quads = store.graph_id(snapshot, context_of(graph)), snapshot.contents.quads
    if snapshot.view is not View.STORE:
        rows = stacked(snapshot.reasoner(id_).match(ANY, ANY))
    else:
        rows = quads.rows((id_, ANY, ANY, ANY))
        if with_schema and snapshot.schema:
            lent = stacked(quads.rows((each, ANY, ANY, ANY)) for each in snapshot.schema)
            rows = minus(stacked([rows, _axioms(lent)]))
    rows = moved_to(words.DEFAULT_GRAPH, rows)
    old = distinct(rows.ravel())
    new = np.fromiter(map(terms.intern, snapshot.terms.decode_all(old)), np.uint32)
    translated: Rows = new[np.searchsorted(old, rows)]
    return translated


def _axioms(rows: Rows) -> Rows:
    declares = np.isin(rows[:, O], words.SCHEMA_TYPES)
    is_premise = np.isin(rows[:, P], list(words.PREMISES))
    return rows[np.where(rows[:, P] == words.TYPE, declares, is_premise)]
