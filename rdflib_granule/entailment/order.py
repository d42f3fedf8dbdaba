"""A hierarchy as a partial order on its cycles: neighbours, and the least and greatest of a set."""

from __future__ import annotations

from typing import Final

import numpy as np

from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.nearest import Nearest
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.entailment.vocabulary import NOTHING, THING
from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import IRI, KIND, Ids, Mask
from rdflib_granule.storage.search import IdSet, distinct

UP: Final = True
DOWN: Final = False


def less(ids: Ids, others: Ids) -> Ids:
    """Give the ids that are not among the others."""
    return ids[~IdSet(distinct(others)).test(ids)]


class Order:
    """The partial order that some `edges` make, with an `index` of them.

    Some terms are passed through and not shown: the top and the bottom class in an order of
    `classes`, and all but IRIs if `named`.
    """

    def __init__(
        self, edges: Relation, index: Hierarchy, classes: bool = False, named: bool = False
    ) -> None:
        self.edges, self.index, self._named = edges, index, named
        self._extremes = (THING, NOTHING) if classes else (0, 0)

    @lazy
    def nearest(self) -> Nearest:
        return Nearest(self.index, self._named, *self._extremes)

    @staticmethod
    def index_of(edges: Relation) -> Hierarchy:
        return Hierarchy.build({Kind.SUBSUMED: np.column_stack(columns_of(edges))})

    def is_shown(self, ids: Ids) -> Mask:
        mask: Mask = ids & KIND == IRI if self._named else np.ones(len(ids), np.bool_)
        for term in self._extremes:
            mask &= ids != term
        return mask

    def shown(self, ids: Ids) -> Ids:
        return ids[self.is_shown(ids)]

    def reach(self, ids: Ids, upward: bool) -> Ids:
        return self.index.ancestors(ids) if upward else self.index.descendants(ids)

    @lazy
    def _cycles(self) -> Representatives:
        members, leaders, _ = map(self.index.at, self.index.cycles)
        order = np.argsort(members)
        led = order[members[order] != leaders[order]]
        return Representatives(members[led], leaders[led])

    def leaders(self, ids: Ids) -> Ids:
        """Replace the members of each cycle by one of them."""
        return self._cycles.of(ids)

    def with_equivalents(self, ids: Ids) -> Ids:
        return self._cycles.members(self.leaders(ids)) if self._cycles else ids

    def _step(self, ids: Ids, upward: bool) -> Ids:
        """Follow one edge out of the cycle of each id."""
        starts = self.with_equivalents(ids)
        rows, ends = self.edges.follow_all(starts, backward=not upward)
        return distinct(ends[self.leaders(ends) != self.leaders(starts)[rows]])

    def first(self, ids: Ids, upward: bool) -> Ids:
        """Keep the ids that have no other strictly before them: the lowest, going upward."""
        return less(ids, self.reach(self._step(ids, upward), upward)) if len(ids) > 1 else ids

    def neighbours(self, term: Ids, upward: bool) -> Ids:
        """Give the shown ids strictly beyond one id, with no shown id between."""
        return np.sort(self.shown(self.nearest.neighbours(term, upward)[1]))

    def lowest(self, ids: Ids) -> Ids:
        """Give the lowest of the shown ids at or above some distinct ones."""
        return np.sort(self.shown(self.nearest.lowest(np.zeros(len(ids), np.int64), ids)[1]))
