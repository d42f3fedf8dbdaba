"""Which shapes contain or overlap which, less the pairs that follow from the others."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyroaring import BitMap

from rdflib_granule.geometry.wkt import load_shapely

Pairs = Iterator[tuple[int, int]]


class Topology:
    """Regions are positions in the list of shapes. The first of equal shapes stands for all."""

    def __init__(self, geometries: list[Any]) -> None:
        everything = range(len(geometries))
        #: For each region, those that share some of its interior, itself among them.
        self.meets = [BitMap([region]) for region in everything]
        above = [BitMap([region]) for region in everything]
        for a, b, matrix in _related(geometries):
            if matrix[0] != "F":
                self.meets[a].add(b)
                self.meets[b].add(a)
                if matrix[2] == matrix[5] == "F":
                    above[a].add(b)
                if matrix[6] == matrix[7] == "F":
                    above[b].add(a)
        self._first_equal = [next(b for b in above[a] if a in above[b]) for a in everything]
        self.regions = BitMap(self._first_equal)
        self.meets = [others & self.regions for others in self.meets]
        self._above = [others & self.regions for others in above]
        self.parents = [BitMap() for _ in everything]
        self.children = [BitMap() for _ in everything]
        for region in self.regions:
            self.parents[region] = self._least_above(region)
            for parent in self.parents[region]:
                self.children[parent].add(region)

    def _least_above(self, region: int) -> BitMap:
        least, reached = BitMap(), BitMap([region])
        for other in sorted(self._above[region], key=lambda each: -len(self._above[each])):
            if other not in reached:
                least.add(other)
                reached |= self._above[other]
        return least

    def within(self) -> Pairs:
        for region, first in enumerate(self._first_equal):
            if first != region:
                yield from ((region, first), (first, region))
            yield from ((region, parent) for parent in self.parents[region])

    def not_disjoint(self) -> Pairs:
        """Give the overlapping pairs in which neither has a part that overlaps the other."""
        meets, children = self.meets, self.children
        for a in self.regions:
            for b in meets[a]:
                if a < b and not (
                    children[a].intersect(meets[b]) or children[b].intersect(meets[a])
                ):
                    yield a, b

    def not_within(self) -> Pairs:
        """Give the pairs where nothing else shows that the first reaches outside the second."""
        above = self._above
        for a in self.regions:
            for b in self.meets[a] - above[a]:
                if (
                    self.meets[a].issubset(self.meets[b])
                    and self.parents[b].issubset(above[a])
                    and all(b in above[child] for child in self.children[a])
                ):
                    yield a, b


def _related(geometries: list[Any]) -> Iterator[tuple[int, int, str]]:
    """Give each two shapes that have a point in common, with their DE-9IM matrix."""
    shapely = load_shapely()
    shapes = np.array(geometries, object)
    pairs = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    ones, others = pairs[:, pairs[0] < pairs[1]]
    matrices = shapely.relate(shapes[ones], shapes[others])
    return zip(ones.tolist(), others.tolist(), matrices.tolist(), strict=True)
