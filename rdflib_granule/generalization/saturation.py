"""Saturation: the triples that a graph entails, under each regime that `lgg` offers.

The store's reasoners infer them, for the memory and cursor engines and for Spark's driver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner, on_cycles
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import InvalidArgument, LimitExceeded
from rdflib_granule.generalization.entailment_rules import (
    EQUIVALENCE_RULES,
    MOST_DERIVATIONS,
    PAPER_RULES,
    WITHIN_RULE,
    EntailmentRule,
    closure,
)
from rdflib_granule.generalization.triple_sets import minus, stacked
from rdflib_granule.storage.ids import ANY, Mask, O, P, Rows, S, is_literal, rows_of
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.store.regimes import Reasoning


class LggRegime(NamedTuple):
    reasoner: Callable[[Rows, TermDictionary], Reasoner]
    #: The rules by which a reduction finds a triple redundant.
    rules: tuple[EntailmentRule, ...]
    #: Whether those are enough to prove a graph minimal.
    proves_minimal: bool = True

    def saturated(self, rows: Rows, terms: TermDictionary) -> Rows:
        if not self.rules:
            return rows
        return minus(stacked([rows, bounded(without_tautologies(self.reasoner(rows, terms)))]))


def regime_of(entailment: str | Iterable[str]) -> LggRegime:
    """Give the regime for the `entailment` argument of `lgg`, or raise `InvalidArgument`."""
    names = [entailment] if isinstance(entailment, str) else entailment
    names = list(names) if isinstance(names, Iterable) else [names]
    paper = tuple(PAPER_RULES.values())
    if names == ["rdfs"]:
        return LggRegime(_rdfs, (*paper, *EQUIVALENCE_RULES, WITHIN_RULE))
    if names == ["rdfs-full"]:
        rules = tuple(rule for name, rule in PAPER_RULES.items() if name.startswith("rdfs"))
        return LggRegime(_full_rdfs, rules, proves_minimal=False)
    if names == ["owl-rl"]:
        return LggRegime(_owl_rl, (*paper, *EQUIVALENCE_RULES), proves_minimal=False)
    if names != ["none"] and not all(
        isinstance(each, str) and each in PAPER_RULES for each in names
    ):
        raise InvalidArgument(
            "entailment must be none, rdfs, rdfs-full, owl-rl, or a list of some of "
            f"{', '.join(PAPER_RULES)}; not {entailment!r}"
        )
    chosen = tuple(rule for name, rule in PAPER_RULES.items() if name in names)
    return LggRegime(lambda rows, _: Reasoner(_quads(closure(chosen, rows)), DEFAULT_GRAPH), chosen)


def bounded(blocks: Iterable[Rows]) -> Rows:
    """Stack blocks of entailed triples. Raises `LimitExceeded` if they are too many."""
    parts, total = [], 0
    for rows in blocks:
        parts.append(rows)
        total += len(rows)
        if total > MOST_DERIVATIONS:
            raise LimitExceeded(f"a graph entails over {MOST_DERIVATIONS:,} triples")
    return stacked(parts)


def _quads(rows: Rows) -> QuadSet:
    return QuadSet(QuadTable.of(rows))


def _full_rdfs(rows: Rows, terms: TermDictionary) -> Reasoner:
    from rdflib_granule.generalization.full_rdfs import full_rdfs_closure

    return Reasoner(_quads(full_rdfs_closure(rows, terms)), DEFAULT_GRAPH)


def _owl_rl(rows: Rows, terms: TermDictionary) -> Reasoner:
    regime = Reasoning("owl-rl").regime(terms)
    assert regime is not None
    return regime(_quads(rows), DEFAULT_GRAPH, ())


def _rdfs(rows: Rows, _: TermDictionary) -> Reasoner:
    return extensional_rdfs(_quads(rows), DEFAULT_GRAPH)


def without_tautologies(reasoner: Reasoner) -> Iterator[Rows]:
    """Give the entailed triples a block at a time, less the tautologies that nobody stated."""
    for rows in reasoner.match(ANY, ANY):
        is_dropped = is_tautology(reasoner, rows)
        is_dropped[is_dropped] = ~reasoner.quads.test(rows[is_dropped])
        yield rows[~is_dropped]


def extensional_rdfs(quads: QuadSet, graph: int) -> RdfsReasoner:
    """Give the "rdfs" reasoner of a graph, with the domains and ranges that ext1 to ext4 add."""
    while True:
        reasoner = rdfs_reasoner(quads, graph)
        widened = bounded(_domains_and_ranges(reasoner))
        new = widened[~quads.test(widened) & ~is_literal(widened[:, S])]
        if not len(new):
            return reasoner
        quads = quads.with_rows(new)


def _domains_and_ranges(reasoner: Reasoner) -> Iterator[Rows]:
    for side in words.DOMAIN, words.RANGE:
        for properties, classes in reasoner.named(side).scan():
            for at, above in reasoner.named(words.SUB_CLASS_OF).follow(classes):
                yield rows_of(reasoner.graph, properties[at], side, above)
            for at, below in reasoner.named(words.SUB_PROPERTY_OF).follow(properties, True):
                yield rows_of(reasoner.graph, below, side, classes[at])


def is_tautology(reasoner: Reasoner, rows: Rows) -> Mask:
    """Mark the rows that put a term under itself with no cycle, as the paper's rules never do."""
    found = np.zeros(len(rows), np.bool_)
    for predicate, wording in words.SUBSUMPTIONS.items():
        loops = np.flatnonzero((rows[:, P] == predicate) & (rows[:, S] == rows[:, O]))
        if len(loops):
            nodes = rows[loops, S]
            if isinstance(reasoner, RdfsReasoner):
                cyclic = reasoner.granules(wording).facts.index.cyclic()
            else:
                cyclic = on_cycles(reasoner.listed(predicate), nodes)
            found[loops] = ~np.isin(nodes, cyclic)
    return found
