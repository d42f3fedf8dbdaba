"""The base class of reasoners, and those for the stated, entailed and inferred views."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from types import MappingProxyType

import numpy as np

from rdflib_granule.entailment.combinators import Identity, either, without
from rdflib_granule.entailment.facts import path_index
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.probes import Probe
from rdflib_granule.entailment.relation import Columns, Relation, union_of
from rdflib_granule.entailment.vocabulary import NOTHING, SUBSUMPTIONS, THING
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import ANY, NO_IDS, Ids, O, P, Rows, S, joined, rows_of
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import IdSet
from rdflib_granule.storage.table import FEW_PREDICATES


class Reasoner:
    """Gives the relation of each predicate in one graph of a snapshot. Subclasses infer triples."""

    #: The ids of `vocabulary.DIRECT`. Whoever knows the dictionary sets them before any question.
    direct_predicates: Mapping[int, int] = MappingProxyType({})

    #: The subjects and objects that can make `named` give more.
    special_ends = frozenset({THING, NOTHING})

    def __init__(self, quads: QuadSet, graph: int) -> None:
        self.quads, self.graph = quads, graph
        self._stated = Premises(quads, (graph,))
        self._stated_by_predicate: dict[int, Relation] = {}
        #: Indexes that queries have built over this snapshot, by what they index.
        self.indexes: dict[Hashable, Hierarchy] = {}

    def stated(self, predicate: int) -> Relation:
        relation = self._stated_by_predicate.get(predicate)
        if relation is None:
            relation = self._stated_by_predicate[predicate] = self._stated.relation([predicate])
        return relation

    def named(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        """Give what a pattern sees that names this predicate, and perhaps these ends.

        The relation is not cut down to those ends: they only count if they are `special_ends`.
        """
        return self.listed(predicate)

    def stated_first(
        self, predicate: int, subject: int, obj: int, reflexive: bool = True
    ) -> Iterator[Columns]:
        """Give the pairs that a pattern sees, and infer nothing until the stated ones are taken."""
        stated = self.stated(predicate).match(subject, obj)
        yield from _loops_last(stated) if predicate in SUBSUMPTIONS else stated
        yield from self.inferred(predicate, subject, obj, reflexive)

    def inferred(
        self, predicate: int, subject: int, obj: int, reflexive: bool = True
    ) -> Iterator[Columns]:
        """Give the pairs that a pattern sees and nobody stated, those of a term with itself last.

        Unless `reflexive`, an open end finds a term under itself only by way of a cycle.
        """
        named = self.named(predicate, subject, obj)
        pairs = without(named, self.stated(predicate)).match(subject, obj)
        drops_loops = not reflexive and not (subject and obj) and self.is_reflexive(predicate)
        yield from _loops_last(pairs, partial(on_cycles, named) if drops_loops else None)

    def without_bare_loops(self, rows: Rows) -> Rows:
        """Drop the rows that put a term under itself, unless that is stated or on a cycle."""
        kept = rows[:, S] != rows[:, O]
        for predicate in np.unique(rows[~kept, P]).tolist():
            loops = (~kept & (rows[:, P] == predicate)).nonzero()[0]
            if self.is_reflexive(predicate):
                terms = rows[loops, S]
                is_on_cycle = np.isin(terms, on_cycles(self.listed(predicate), terms))
                loops = loops[is_on_cycle | self.stated(predicate).test(terms, terms)]
            kept[loops] = True
        return rows.compress(kept, axis=0)

    def listed(self, predicate: int) -> Relation:
        """Give the triples of this predicate that a variable predicate sees."""
        return self.stated(predicate)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        """Give, among others perhaps, the predicates with a listed triple between these ends."""
        return self._stated.predicates_at(subject, obj)

    @lazy
    def inferred_predicates(self) -> Ids:
        """The predicates of which more or less may be listed than was stated."""
        return self.predicates()

    def match(self, subject: int, obj: int) -> Iterator[Rows]:
        """Give the listed triples of all predicates."""
        for predicate in self.predicates(subject, obj).tolist():
            for subjects, objects in self.listed(predicate).match(subject, obj):
                yield rows_of(self.graph, subjects, predicate, objects)

    def probes(self, subject: int = ANY, obj: int = ANY) -> list[tuple[int, Probe]]:
        """Give what `predicates` does, each with the probe of its listed triples."""
        if self._all_probes is not None:
            return self._all_probes
        return self._probes_of(self.predicates(subject, obj))

    @lazy
    def _all_probes(self) -> list[tuple[int, Probe]] | None:
        predicates = self.predicates()
        return self._probes_of(predicates) if len(predicates) <= FEW_PREDICATES else None

    def _probes_of(self, predicates: Ids) -> list[tuple[int, Probe]]:
        relations = ((predicate, self.listed(predicate)) for predicate in predicates.tolist())
        return [(predicate, relation.probe) for predicate, relation in relations if relation.size]

    def identity(self, anywhere: bool) -> Relation:
        """Relate each node of the graph to itself, and if `anywhere` any other given term too."""
        size = 1 + self.quads.count((self.graph, ANY, ANY, ANY))
        contains = None if anywhere else lambda ids: self.nodes.test(ids)
        return Identity(size, lambda: self.nodes.ids, contains)

    def is_reflexive(self, predicate: int) -> bool:
        """Tell whether the predicate relates each granule of some hierarchy to itself."""
        return False

    def is_transitive(self, predicate: int) -> bool:
        """Tell whether the regime has already closed the predicate's relation."""
        return False

    def closure_index(self, predicate: int) -> Hierarchy | None:
        """Give an index that leads where the predicate does, if one can be kept across writes."""
        return path_index(self._stated, (predicate,))

    @lazy
    def nodes(self) -> IdSet:
        """The subjects and objects of the listed triples."""
        relations = [self.listed(predicate) for predicate in self.predicates().tolist()]
        return IdSet(union_of(each.ends(side) for each in relations for side in (False, True)))

    @lazy
    def listed_count(self) -> int:
        return sum(len(rows) for rows in self.match(ANY, ANY))


class Stated(Reasoner):
    """Shows the stated triples."""

    inferred_predicates = NO_IDS


def _loops_last(
    pairs: Iterator[Columns], kept: Callable[[Ids], Ids] | None = None
) -> Iterator[Columns]:
    loops = []
    for subjects, objects in pairs:
        if (is_loop := subjects == objects).any():
            loops.append(subjects[is_loop])
            subjects, objects = subjects[~is_loop], objects[~is_loop]
        yield subjects, objects
    if loops:
        terms = joined(loops) if kept is None else kept(joined(loops))
        yield terms, terms


def on_cycles(relation: Relation, terms: Ids) -> Ids:
    """Give the terms that a transitive relation links both ways with some other term."""
    found = np.zeros(len(terms), np.bool_)
    for rows, others in relation.follow(terms):
        found[rows[(others != terms[rows]) & relation.test(others, terms[rows])]] = True
    return terms[found]


class Entailed(Reasoner):
    """Shows what another reasoner lists, whether or not a pattern names its predicate."""

    def __init__(self, reasoner: Reasoner) -> None:
        super().__init__(reasoner.quads, reasoner.graph)
        self._reasoner = reasoner

    def listed(self, predicate: int) -> Relation:
        return self._reasoner.listed(predicate)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        return self._reasoner.predicates(subject, obj)

    def closure_index(self, predicate: int) -> Hierarchy | None:
        return None


class Inferred(Entailed):
    """Shows what another reasoner lists and nobody stated."""

    def stated(self, predicate: int) -> Relation:
        return self._stated.relation([])

    def listed(self, predicate: int) -> Relation:
        return without(self._reasoner.listed(predicate), self._reasoner.stated(predicate))


class Spanning(Entailed):
    """Shows what one graph lists, and what the union lists though none of the `others` does."""

    def __init__(self, reasoner: Reasoner, union: Reasoner, others: list[Reasoner]) -> None:
        super().__init__(reasoner)
        self._union, self._others = union, others

    def listed(self, predicate: int) -> Relation:
        elsewhere = either(*(other.listed(predicate) for other in self._others), disjoint=True)
        homeless = without(self._union.listed(predicate), elsewhere)
        return either(self._reasoner.listed(predicate), homeless)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        return self._union.predicates(subject, obj)
