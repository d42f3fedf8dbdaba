"""Finds the named graphs that may match a pattern, and those that need reasoning for it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Final

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.storage.contents import UNION, Contents
from rdflib_granule.storage.ids import ANY, NO_IDS, G, Ids, Pattern, ids_of
from rdflib_granule.storage.search import IdSet

# Without any such triple, RDFS lists nothing new in a graph. A list alone says nothing.
_AXIOMS: Final = [
    *((UNION, ANY, p, ANY) for p in words.PREMISES - {words.TYPE, words.FIRST, words.REST}),
    *((UNION, ANY, words.TYPE, class_) for class_ in words.CLASS_TYPES + words.PROPERTY_TYPES),
]
# Looking more terms up than this costs more than it is likely to spare.
_MOST_TERMS: Final = 4096


def _infers_nothing(snapshot: Snapshot) -> bool:
    is_bare = snapshot.regime is None and snapshot.view is not View.INFERRED
    return is_bare or snapshot.view is View.STATED


def _holders(contents: Contents, patterns: Iterable[Pattern]) -> IdSet:
    blocks = (rows for pattern in patterns for rows in contents.quads.match(pattern))
    return IdSet(union_of(np.ascontiguousarray(contents.holders(rows)[:, G]) for rows in blocks))


def _stated_as(snapshot: Snapshot, predicate: int) -> tuple[int, ...] | None:
    """Give the predicates of which a graph must state one to show this one, if that is known."""
    if _infers_nothing(snapshot):
        return (predicate,)
    if snapshot.regime is not rdfs_reasoner or predicate in snapshot.direct_predicates:
        return None
    # The union has every graph's axioms, so it knows each subproperty that any graph does.
    union = snapshot.seen_as(View.STORE).reasoner(UNION)
    assert isinstance(union, RdfsReasoner)
    below = union.with_subproperties(predicate)
    return below if words.COMPUTED.isdisjoint(below) else None


def graphs_using(snapshot: Snapshot, predicate: int) -> IdSet | None:
    """Give the graphs that may show a triple with the predicate. None stands for all."""
    if snapshot.contents.union != UNION or (stated := _stated_as(snapshot, predicate)) is None:
        return None
    return _holders(snapshot.contents, ((UNION, ANY, each, ANY) for each in stated))


def graphs_that_infer(
    snapshot: Snapshot, predicates: Collection[int] | None, names_more: bool
) -> IdSet | None:
    """Give the graphs that may show other triples than stated ones. None stands for all.

    Only `predicates` count, if any are given. `names_more` says that the pattern may name a term
    of which more is inferred where it is named.
    """
    contents = snapshot.contents
    if contents.union != UNION or contents.quads.has_literal_subjects:
        return None
    if _infers_nothing(snapshot):
        return IdSet(NO_IDS)
    if snapshot.regime is not rdfs_reasoner or snapshot.view is View.INFERRED or names_more:
        return None
    if predicates is not None and all(_stated_as(snapshot, p) == (p,) for p in predicates):
        return IdSet(NO_IDS)
    with_axioms = _holders(contents, _AXIOMS)
    return None if with_axioms.test(ids_of(*snapshot.schema)).any() else with_axioms


def graphs_about(snapshot: Snapshot, terms: Ids) -> IdSet | None:
    """Give the graphs that may show a triple to or from one of the terms. None stands for all."""
    contents, infers = snapshot.contents, not _infers_nothing(snapshot)
    if contents.union != UNION or len(terms) > _MOST_TERMS:
        return None
    ids = terms.tolist()
    # Rules may bring terms of their own, and the top and the bottom class are in every graph.
    if infers and (snapshot.regime is not rdfs_reasoner or {words.THING, words.NOTHING} & {*ids}):
        return None
    patterns = (p for id_ in ids for p in [(UNION, id_, ANY, ANY), (UNION, ANY, ANY, id_)])
    graphs = _holders(contents, patterns)
    return None if infers and graphs.test(ids_of(*snapshot.schema)).any() else graphs
