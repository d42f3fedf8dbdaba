"""`Hierarchy`: the index of one hierarchy over any ids, which takes changes as a patch."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hierarchy.algorithms import Cycles, cycles_of
from rdflib_granule.hierarchy.facts import ABSENT, Facts, Kind
from rdflib_granule.hierarchy.layout import Layout, Patch
from rdflib_granule.hierarchy.queries import Queries
from rdflib_granule.succinct import parts
from rdflib_granule.succinct.integers import NO_IDS, Uint32s, as_vector, distinct


class Hierarchy(Queries):
    """An immutable index of facts, static or with a patch over it, that threads may share.

    An id that no fact mentions is an isolated granule. Sets of ids come back in no set order.
    """

    def __init__(
        self, layout: Layout, patch: Patch | None = None, static: "Hierarchy | None" = None
    ) -> None:
        self._layout, self._patch, self._static = layout, patch or Patch.blank(layout), static
        super().__init__(self._patch.numbering, self._patch.over(layout))

    @classmethod
    def build(cls, facts: Facts, count: int | None = None) -> "Hierarchy":
        """Index facts about the ids 0..count-1, or about any 32-bit ids if `count` is None."""
        return cls(Layout.build(facts, count))

    @classmethod
    def from_arrays(cls, arrays: parts.Arrays) -> "Hierarchy":
        """Undo `arrays`, without copying them."""
        return cls(parts.from_arrays(Layout, arrays))

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The flat arrays of a static hierarchy."""
        self._require_static("saved")
        return parts.to_arrays(self._layout)

    def patched(self, added: Facts, removed: Facts) -> "Hierarchy":
        """This static hierarchy less `removed` and plus `added`, in time that follows their size.

        Removing a disjoint or not-disjoint pair removes it in both directions.
        """
        self._require_static("patched")
        return Hierarchy(self._layout, Patch.build(self._layout, added, removed), self)

    @property
    def static(self) -> "Hierarchy":
        """The hierarchy under the patch, or this one if it has none."""
        return self._static or self

    @property
    def nbytes(self) -> int:
        """The size of everything held, the mapping of ids and any patch included."""
        return parts.size_in_bytes(self._layout) + (self._patch.nbytes if self._static else 0)

    def ancestors(self, ids: ArrayLike) -> Uint32s:
        """The ids at or above any of `ids`, once each."""
        positions, unknown = self._locate(ids)
        return self._ids(self._above(positions), unknown)

    def descendants(self, ids: ArrayLike) -> Uint32s:
        """The ids at or under any of `ids`, once each."""
        positions, unknown = self._locate(ids)
        return self._ids(_expand(self._below(positions)), unknown)

    def closure(
        self, ids: ArrayLike, upward: bool, limit: int
    ) -> tuple[int, NDArray[np.int64], Uint32s]:
        """The ancestors or descendants of each id apart, until there are `limit` values or more.

        Returns how many ids are done, at least one if there is one, and two columns: an index into
        `ids`, in order, and a member of that id's closure.
        """
        ids = as_vector(ids)
        sizes, positions = self._closures(ids, upward, limit)
        rows = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
        values, is_unknown = self._ids(positions), positions == ABSENT
        values[is_unknown] = ids[rows[is_unknown]]
        return len(sizes), rows, values

    def partners(self, kind: Kind, ids: ArrayLike, backward: bool = False) -> Uint32s:
        """Each b of a stated fact (a, b) with a in `ids`; or each a with b in `ids`, if `backward`.

        The members of a group count as stated disjoint.
        """
        positions, _ = self._locate(ids)
        return self._ids(distinct(self._partners(kind, distinct(positions), backward)))

    def cyclic(self) -> Uint32s:
        """The ids on a cycle of two or more."""
        return self._ids(self.cycles.members)

    def positions(self, ids: ArrayLike) -> Uint32s:
        """The place of each id in the preorder of the static index, or ABSENT."""
        return self._layout.numbering.positions(ids)

    def at(self, positions: Uint32s) -> Uint32s:
        """The id at each of some `positions`."""
        return self._ids(positions)

    def code(self, ids: ArrayLike) -> tuple[Uint32s, Uint32s]:
        """The descendants: sorted rows [start, stop) of `positions`, and ids with none."""
        positions, unknown = self._locate(ids)
        spans, size = self._below(positions), self._layout.numbering.size
        if not len(spans) or spans[-1, 1] <= size:
            return spans, unknown
        inside = np.minimum(spans[spans[:, 0] < size], size)
        return inside, self._ids(_expand(np.maximum(spans, size)), unknown)

    @cached_property
    def cycles(self) -> Cycles:
        """The cycles, as positions."""
        # A cycle has an edge that the search found pointing back, or one that the patch adds.
        added_forks = self._patch.relations["above"].added.rows.values()
        heads = np.concatenate([self._layout.cycle_heads, added_forks])
        if not len(heads):
            return Cycles(NO_IDS, NO_IDS, NO_IDS)
        return cycles_of(self._edges_up(self._above(heads)))

    def _locate(self, ids: ArrayLike) -> tuple[Uint32s, Uint32s]:
        """The positions of the ids that have one, and the distinct ids that have none."""
        ids = as_vector(ids)
        positions = self._patch.numbering.positions(ids)
        is_unknown = positions == ABSENT
        if not is_unknown.any():
            return positions, NO_IDS
        return positions[~is_unknown], distinct(ids[is_unknown])

    def _ids(self, positions: Uint32s, unknown: Uint32s = NO_IDS) -> Uint32s:
        ids = self._patch.numbering.ids(positions)
        return np.concatenate([ids, unknown]) if len(unknown) else ids

    def _require_static(self, action: str) -> None:
        if self._static is not None:
            raise InvalidArgument(f"only a static hierarchy can be {action}: use `.static`")


def _expand(spans: Uint32s) -> Uint32s:
    """Every point of some rows [start, stop)."""
    starts, stops = spans.T
    lengths = stops - starts
    points = np.repeat(stops - np.cumsum(lengths, dtype=np.uint32), lengths)
    points += np.arange(len(points), dtype=np.uint32)
    return points
