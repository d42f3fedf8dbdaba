"""Finds a maximal set of stated hierarchy facts that the remaining facts entail.

1. Subsumptions are taken one by one, and go if another path remains.
2. A fact of another kind goes if an equivalent one stays, if a strictly stronger one holds, or if
   it follows without any fact of its kind.
3. A term that would no longer occur in its hierarchy gets one fact back, since it would otherwise
   stop being subsumed by itself.

Axioms about RDFS itself can let a fact support its own proof. So the outcome is checked against
the reasoner, and if that fails each fact is put to the reasoner in turn.
"""

from __future__ import annotations

from collections import Counter
from typing import Final

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import StatedFacts, columns_of
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.granules import Overlap
from rdflib_granule.entailment.order import Order
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import Pairs, union_of
from rdflib_granule.entailment.vocabulary import Wording
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.hierarchy import Kind
from rdflib_granule.hierarchy.algorithms import components_of
from rdflib_granule.storage.contents import FEEDBACK
from rdflib_granule.storage.ids import ANY, NO_ROWS, Mask, O, P, Rows, S, is_literal, joined, pack
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.taxonomy.shortcuts import find_shortcuts

_MOST_ASKED_SINGLY: Final = 5_000
# Whether a fact is made stronger by moving its subject, and its object, upward.
_STRONGER_UPWARD: Final = {
    Kind.DISJOINT: (True, True),
    Kind.NOT_SUBSUMED: (False, True),
    Kind.NOT_DISJOINT: (False, False),
}


def redundant_rows(quads: QuadSet, graph: int, pinned: QuadTable) -> Rows:
    """Give the facts to drop from a graph. `pinned` are quads that must stay."""
    reasoner = rdfs_reasoner(quads, graph)
    candidates, dropped = [NO_ROWS], [NO_ROWS]
    for wording in words.WORDINGS:
        for kind, predicate in wording.predicates.items():
            rows = quads.rows((graph, ANY, predicate, ANY))
            if len(rows):
                # Nothing with a literal for its subject is ever inferred.
                is_optional = ~is_literal(rows[:, S]) & ~pinned.test(rows)
                candidates.append(rows[is_optional])
                if kind is Kind.SUBSUMED:
                    dropped.append(rows[_shortcuts(reasoner, wording, rows, is_optional)])
                elif len(rows := candidates[-1]):
                    dropped.append(rows[_weaker(reasoner, quads, wording, kind, rows)])
    rows = np.concatenate(dropped)
    if not len(rows):
        return rows
    rest = rdfs_reasoner(quads.without_rows(rows), graph)
    needed = _last_mentions(rest, rows)
    if needed.any():
        rows = rows[~needed]
        rest = rdfs_reasoner(quads.without_rows(rows), graph)
    if _follow(rest, rows):
        return rows
    return _one_by_one(quads, graph, np.concatenate(candidates))


def _shortcuts(reasoner: RdfsReasoner, wording: Wording, rows: Rows, is_optional: Mask) -> Mask:
    predicate = wording.predicates[Kind.SUBSUMED]

    def other_spellings(word: int) -> tuple[int, ...]:
        return tuple(
            p for p in reasoner.with_subproperties(word) if p != predicate or word != predicate
        )

    others = StatedFacts(wording, reasoner.axioms, other_spellings).by_kind[Kind.SUBSUMED]
    concluded = reasoner.quads.rows((FEEDBACK, ANY, predicate, ANY))
    children, parents = (
        joined([rows[:, column], ends, concluded[:, column]])
        for column, ends in zip((S, O), columns_of(others), strict=True)
    )
    optional = np.zeros(len(children), np.bool_)
    optional[: len(rows)] = is_optional
    dropped = optional & (children == parents)
    edges = np.flatnonzero(children != parents)
    edges = edges[np.argsort(children[edges], kind="stable")]
    children, parents = children[edges], parents[edges]
    if (children[1:] == children[:-1]).any():
        nodes = distinct(joined([children, parents]))
        ranks = IntegerSet.build(nodes).ranks(np.column_stack([children, parents]))
        starts = np.concatenate([[0], np.bincount(ranks[:, 0], minlength=len(nodes)).cumsum()])
        components = components_of(len(nodes), ranks)
        dropped[edges] = find_shortcuts(
            starts, ranks[:, 1], optional[edges].view(np.uint8), components, np.argsort(components)
        )
    found: Mask = dropped[: len(rows)]
    return found


def _weaker(
    reasoner: RdfsReasoner, quads: QuadSet, wording: Wording, kind: Kind, rows: Rows
) -> Mask:
    predicate, facts = wording.predicates[kind], reasoner.granules(wording).facts
    order = Order(facts.by_kind[Kind.SUBSUMED], facts.index)
    subjects, objects = order.leaders(rows[:, S]), order.leaders(rows[:, O])
    if kind is not Kind.NOT_SUBSUMED:
        subjects, objects = np.minimum(subjects, objects), np.maximum(subjects, objects)
    dropped = np.ones(len(rows), np.bool_)
    dropped[np.unique(pack(subjects, objects), return_index=True)[1]] = False

    others = rdfs_reasoner(quads.without_rows(rows), reasoner.graph)
    dropped |= others.computed(predicate).test(subjects, objects)
    holds = reasoner.computed(predicate)
    if isinstance(holds, Overlap):
        # Any granule overlaps itself, unless it lies under the bottom class.
        same = np.flatnonzero(subjects == objects)
        bottom = np.full(len(same), words.NOTHING if wording is words.CLASSES else 0, np.uint32)
        dropped[same] |= ~facts.index.test(Kind.SUBSUMED, subjects[same], bottom)

    children, parents = map(order.leaders, columns_of(order.edges))
    steps = Pairs.of(children[children != parents], parents[children != parents])
    for moves_subject, upward in zip((True, False), _STRONGER_UPWARD[kind], strict=True):
        undecided = np.flatnonzero(~dropped)
        moved, fixed = (subjects, objects) if moves_subject else (objects, subjects)
        for at, ends in steps.follow(moved[undecided], backward=not upward):
            others_ends = fixed[undecided[at]]
            pairs = (ends, others_ends) if moves_subject else (others_ends, ends)
            dropped[undecided[at[holds.test(*pairs)]]] = True
    return dropped


def _last_mentions(rest: RdfsReasoner, dropped: Rows) -> Mask:
    """Choose a minimal set of dropped facts to put back, so that no term leaves its hierarchy."""
    needed = np.zeros(len(dropped), np.bool_)
    for wording in words.WORDINGS:
        own = np.flatnonzero(np.isin(dropped[:, P], list(wording.predicates.values())))
        terms = union_of([dropped[own, S], dropped[own, O]])
        lost = terms[~rest.granules(wording).test(terms)]
        own = own[np.isin(dropped[own, S], lost) | np.isin(dropped[own, O], lost)]
        # A fact of a term and itself may follow from any other that names it, so it goes first.
        own = own[np.argsort(dropped[own, S] != dropped[own, O], kind="stable")]
        missing = set(lost.tolist())
        named = [missing.intersection(pair) for pair in dropped[own][:, [S, O]].tolist()]
        mentions = Counter(term for pair in named for term in pair)
        for at, pair in zip(own.tolist(), named, strict=True):
            needed[at] = any(mentions[term] == 1 for term in pair)
            if not needed[at]:
                mentions.subtract(pair)
    return needed


def _follow(rest: RdfsReasoner, rows: Rows) -> bool:
    """Tell whether facts are entailed, and their terms are still in the hierarchy."""
    for wording in words.WORDINGS:
        for predicate in wording.predicates.values():
            own = rows[rows[:, P] == predicate]
            if len(own):
                holds = rest.computed(predicate)
                is_kept = rest.granules(wording).test(union_of([own[:, S], own[:, O]]))
                if not (is_kept.all() and holds.test(own[:, S], own[:, O]).all()):
                    return False
    return True


def _one_by_one(quads: QuadSet, graph: int, candidates: Rows) -> Rows:
    if len(candidates) > _MOST_ASKED_SINGLY:
        raise LimitExceeded(
            f"axioms about the RDFS vocabulary itself mean that each of {len(candidates):,} facts "
            f"must be tested alone, and the limit is {_MOST_ASKED_SINGLY:,}; leave out those that "
            "give a hierarchy's predicate a subproperty, a superproperty, a domain or a range"
        )
    dropped = [NO_ROWS]
    for row in candidates[:, np.newaxis]:
        fewer = quads.without_rows(row)
        if _follow(rdfs_reasoner(fewer, graph), row):
            quads = fewer
            dropped.append(row)
    return np.concatenate(dropped)
