"""Runs RDFS to a fixpoint where axioms about its own vocabulary let one rule feed another.

`rdf:type rdfs:range rdfs:Class` is such an axiom, and so is `rdfs:subClassOf rdfs:subPropertyOf
gr:within`. Only these conclusions are written down, in a graph that nobody else sees.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import Final

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import WellFormed, either, without
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import Pairs, Relation
from rdflib_granule.entailment.vocabulary import COMPUTED, TYPE
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.storage.contents import FEEDBACK, Contents
from rdflib_granule.storage.ids import Rows, ids_of, is_literal, rows_of
from rdflib_granule.storage.quads import QuadSet

MOST_TRIPLES: Final = 200_000_000

_COMPUTED_IDS: Final = ids_of(*sorted(COMPUTED))


def rdfs_reasoner(
    quads: QuadSet, graph: int, schema: tuple[int, ...] = (), derived: tuple[int, ...] = ()
) -> RdfsReasoner:
    """Give the complete reasoner of a graph. Raises `LimitExceeded` past `MOST_TRIPLES`."""
    return deque(rdfs_rounds(quads, graph, schema, derived), maxlen=1).pop()


def rdfs_rounds(
    quads: QuadSet, graph: int, schema: tuple[int, ...] = (), derived: tuple[int, ...] = ()
) -> Iterator[RdfsReasoner]:
    """Give reasoners that each store what the one before concluded. The last is complete."""
    reasoner = RdfsReasoner(quads, graph, schema, derived)
    total = 0
    while True:
        yield reasoner
        blocks = []
        for rows in _conclusions(reasoner):
            blocks.append(rows)
            total += len(rows)
            if total > MOST_TRIPLES:
                raise LimitExceeded(
                    f"axioms about the RDFS vocabulary itself lead to over {MOST_TRIPLES:,} "
                    "triples that must be stored; remove those that give rdf:type or a "
                    "hierarchy's predicate a superproperty, a domain or a range"
                )
        if not blocks:
            return
        quads = quads.with_rows(np.concatenate(blocks))
        reasoner = RdfsReasoner(quads, graph, schema, (*derived, FEEDBACK))


def build_indexes(contents: Contents) -> None:
    """Build now, and cache on the base table, what the first questions would otherwise wait for."""
    for graph in {contents.union, words.DEFAULT_GRAPH}:
        reasoner = RdfsReasoner(contents.quads, graph)
        for wording in words.WORDINGS:
            _ = reasoner.granules(wording).facts.index
        reasoner.types.by_code()


def _conclusions(reasoner: RdfsReasoner) -> Iterator[Rows]:
    feeds = list(_feeds(reasoner))
    reasoner.fed.update(predicate for predicate, _, _ in feeds)
    for predicate, concluded, known in chain(feeds, _groups(reasoner)):
        for subjects, objects in without(concluded, known).scan():
            if len(subjects):
                yield rows_of(FEEDBACK, subjects, predicate, objects)


def _feeds(reasoner: RdfsReasoner) -> Iterator[tuple[int, Relation, Relation]]:
    """Give a premise's predicate, pairs that hold of it, and those its readers already see."""
    _, rows, above = reasoner.subproperties.closure(_COMPUTED_IDS, True, np.iinfo(np.int64).max)
    rules = _COMPUTED_IDS[rows]
    for rule, premise in zip(rules.tolist(), above.tolist(), strict=True):
        if rule != premise and premise in words.PREMISES:
            seen = [reasoner.axiom(premise)]
            if premise in COMPUTED:
                seen.append(reasoner.computed(premise))
            yield premise, WellFormed(reasoner.computed(rule)), either(*seen)

    for backward, side in enumerate((words.DOMAIN, words.RANGE)):
        if reasoner.axiom(side).size:
            at, classes = reasoner.axiom(side).follow_all(above)
            for rule, class_ in set(zip(rules[at].tolist(), classes.tolist(), strict=True)):
                users = WellFormed(reasoner.computed(rule)).ends(bool(backward))
                users = users[~is_literal(users)]
                yield TYPE, Pairs.with_object(users, class_), reasoner.types


def _groups(reasoner: RdfsReasoner) -> Iterator[tuple[int, Relation, Relation]]:
    """Give, like `_feeds`, the inferred instances of `owl:AllDisjointClasses` and its like."""
    if reasoner.axiom(words.MEMBERS).size:
        for class_ in (words.ALL_DISJOINT_CLASSES, words.ALL_DISJOINT_PROPERTIES):
            groups = reasoner.declarations.instances(class_).ids
            yield TYPE, Pairs.with_object(groups, class_), reasoner.axiom(TYPE)
