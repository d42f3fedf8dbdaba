"""Any graph as blocks of N-Triples or N-Quads, for output too large to serialize in one piece."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Final, TypeAlias

import numpy as np
from rdflib.graph import ConjunctiveGraph, Graph

from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.files.lines import as_lines
from rdflib_granule.storage.ids import ANY, G, Mask, O, P, Rows, S
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.storage.terms import TermDictionary

Tests: TypeAlias = Sequence[Callable[[Rows, TermDictionary], Mask]]
_ROWS_A_BLOCK: Final = 1 << 11


def ntriples(graph: Graph, reflexive: bool = True, unwanted: Tests = ()) -> Iterator[bytes]:
    """Give the triples of `graph.triples((None, None, None))`, in blocks of whole lines.

    Unless `reflexive`, a term is under itself only if that was stated, or a cycle gives it.
    Inferred triples that pass one of the `unwanted` tests are left out.
    """
    snapshot, graph_id = snapshot_of(graph)
    for rows in _rows(snapshot, graph_id, reflexive, unwanted):
        yield as_lines(snapshot.terms, rows)


def nquads(graph: Graph, reflexive: bool = True, unwanted: Tests = ()) -> Iterator[bytes]:
    """Give the quads of a dataset. Any other graph is written as a default graph."""
    if not isinstance(graph, ConjunctiveGraph):
        yield from ntriples(graph, reflexive, unwanted)
        return
    snapshot, _ = snapshot_of(graph)
    for each in DEFAULT_GRAPH, *snapshot.named_graphs():
        for rows in _rows(snapshot, each, reflexive, unwanted):
            yield as_lines(snapshot.terms, rows, DEFAULT_GRAPH)


def distinct_lines(terms: TermDictionary, rows: Rows) -> Iterator[bytes]:
    """Give the triples of some rows as N-Triples, each once."""
    triples = rows.copy()
    triples[:, G] = DEFAULT_GRAPH
    for block in QuadTable.of(triples).match((DEFAULT_GRAPH, ANY, ANY, ANY)):
        yield as_lines(terms, block)


def _rows(snapshot: Snapshot, graph: int, reflexive: bool, unwanted: Tests) -> Iterator[Rows]:
    if snapshot.view is View.STORE:
        snapshot = snapshot.seen_as(View.STATED)
    blocks = snapshot.reasoner(graph).match(ANY, ANY)
    if not reflexive:
        # A dataset's default graph also lists what only the union of its graphs entails.
        spans = snapshot.spanning and graph == DEFAULT_GRAPH
        whole = snapshot.seen_as(View.STORE).reasoner(snapshot.contents.union if spans else graph)
        blocks = map(whole.without_bare_loops, blocks)
    if unwanted:
        stated = Reasoner(snapshot.contents.quads, graph)
        blocks = (_wanted(rows, unwanted, snapshot.terms, stated) for rows in blocks)
    for rows in blocks:
        for start in range(0, len(rows), _ROWS_A_BLOCK):
            yield rows[start : start + _ROWS_A_BLOCK]


def _wanted(rows: Rows, unwanted: Tests, terms: TermDictionary, stated: Reasoner) -> Rows:
    is_dropped = np.logical_or.reduce([test(rows, terms) for test in unwanted])
    for predicate in np.unique(rows[is_dropped, P]).tolist():
        at = np.flatnonzero(is_dropped & (rows[:, P] == predicate))
        is_dropped[at] = ~stated.stated(predicate).test(rows[at, S], rows[at, O])
    kept: Rows = rows[~is_dropped]
    return kept
