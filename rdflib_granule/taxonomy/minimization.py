"""`minimize`: a copy of a graph without the hierarchy facts that the rest entail."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Final

import numpy as np
from rdflib.graph import ConjunctiveGraph, Graph
from rdflib.namespace import OWL, RDF

from rdflib_granule.entailment.any_graph import context_of
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.storage.contents import Contents, moved_to
from rdflib_granule.storage.ids import NO_ROWS, Rows, rows_of
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.store.store_reader import AnyGraph, StoreReader
from rdflib_granule.store.views import copy_of, counterpart_in, reader_of
from rdflib_granule.taxonomy.redundancy import redundant_rows

# The ways in which a node points at the subject, predicate and object of a triple.
_REIFICATIONS: Final = (
    (OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget),
    (RDF.subject, RDF.predicate, RDF.object),
)


def minimize(graph: AnyGraph) -> AnyGraph:
    """Give a copy without the subsumptions, disjointness and negative facts that the rest entail.

    Every answer of the "rdfs" regime stays. So do annotated axioms and all other triples. Each
    graph of a dataset is minimized by its own triples.
    """
    return _edited(graph, Contents.without_rows)


def redundant(graph: AnyGraph) -> AnyGraph:
    """Give the triples that `minimize` drops."""
    return _edited(graph, lambda _, rows: Contents().with_rows(rows))


def _edited(graph: AnyGraph, edit: Callable[[Contents, Rows], Contents]) -> AnyGraph:
    reader = reader_of(graph)
    if reader.view is not View.STORE:
        reader = copy_of(graph)
    # A store on disk learns here that the graph's name stands for its default graph.
    reader.graph_id(reader.snapshot(), context_of(graph))
    # Copied first, so that a write from another thread cannot come between.
    store = copy(reader) if reader is graph.store else reader
    rows = _redundant(store, graph)
    store.database.change(lambda old: old.with_contents(edit(old.contents, rows)))
    store.commit()
    return counterpart_in(graph, store)


def _redundant(reader: StoreReader, graph: Graph) -> Rows:
    snapshot = reader.snapshot()
    graphs = [reader.graph_id(snapshot, context_of(graph))]
    if isinstance(graph, ConjunctiveGraph):
        graphs = [DEFAULT_GRAPH, *snapshot.named_graphs()]
    annotated, quads = _annotated(snapshot), snapshot.contents.quads
    return np.concatenate(
        [redundant_rows(quads, each, QuadTable.of(moved_to(each, annotated))) for each in graphs]
    )


def _annotated(snapshot: Snapshot) -> Rows:
    """Give the triples that are reified or have an axiom annotation, in any graph."""
    union, blocks = Reasoner(snapshot.contents.quads, snapshot.contents.union), [NO_ROWS]
    for links in _REIFICATIONS:
        subject_of, predicate_of, object_of = map(union.stated, map(snapshot.terms.find, links))
        nodes, subjects = columns_of(subject_of)
        first, predicates = predicate_of.follow_all(nodes)
        second, objects = object_of.follow_all(nodes[first])
        blocks.append(rows_of(DEFAULT_GRAPH, subjects[first][second], predicates[second], objects))
    return np.concatenate(blocks)
