"""Groups of equal terms, each with one representative: for `owl:sameAs`, and for cycles.

The chase copies every triple with its terms replaced by their representatives. Clauses run on
those copies, and answers are spread over the groups only as they are read.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.entailment.relation import Matches, Pairs, Relation, union_of
from rdflib_granule.hierarchy.algorithms import components_of
from rdflib_granule.storage.ids import KIND, NO_IDS, Ids, Mask, joined
from rdflib_granule.storage.search import IdSet


class Representatives:
    """Groups of equal terms. Each of `others`, which ascend, is represented by one of `chosen`."""

    def __init__(self, others: Ids = NO_IDS, chosen: Ids = NO_IDS) -> None:
        self.others, self._chosen = IdSet(others), chosen
        self._members = Pairs.of(chosen, others)

    def __len__(self) -> int:
        return len(self.others)

    def of(self, ids: NDArray[Any]) -> NDArray[Any]:
        if not len(self):
            return ids
        flat = ids.flatten()
        replaced = self.others.test(flat).nonzero()[0]
        flat[replaced] = self._chosen[self.others.ids.searchsorted(flat[replaced])]
        return flat.reshape(ids.shape)

    def spread(self, chosen: Ids) -> Iterator[Matches]:
        """Give the members of each group, and nothing for a term that represents none."""
        rows = (~self.others.test(chosen)).nonzero()[0]
        yield rows, chosen[rows]
        yield from self._members.follow(chosen)

    def members(self, chosen: Ids) -> Ids:
        return union_of(members for _, members in self.spread(chosen))

    def merging(self, lefts: Ids, rights: Ids) -> Representatives:
        """Give the groups in which these pairs are equal too.

        A group's representative is an IRI if it has one, and of those the oldest.
        """
        lefts, rights = joined([lefts, self.others.ids]), joined([rights, self._chosen])
        terms = union_of([lefts, rights])
        edges = terms.searchsorted(np.column_stack([lefts, rights])).astype(np.uint32)
        groups = components_of(len(terms), np.concatenate([edges, edges[:, ::-1]]))
        by_preference = np.lexsort((terms & KIND, groups))
        chosen = terms[by_preference[groups[by_preference].searchsorted(groups)]]
        return Representatives(terms[chosen != terms], chosen[chosen != terms])


class Spread(Relation):
    """Holds between the members of two groups if a relation holds between their representatives."""

    def __init__(self, among_chosen: Relation, groups: Representatives) -> None:
        self._inner, self._groups = among_chosen, groups

    @property
    def size(self) -> int:
        return self._inner.size

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._inner.test(self._groups.of(subjects), self._groups.of(objects))

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        for rows, chosen in self._inner.follow(self._groups.of(keys), backward):
            for at, members in self._groups.spread(chosen):
                yield rows[at], members

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return self._groups.members(self._inner.image(self._groups.of(keys), backward))

    def ends(self, backward: bool = False) -> Ids:
        return self._groups.members(self._inner.ends(backward))
