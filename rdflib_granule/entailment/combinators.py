"""Union, difference, inverse and composition of relations, computed as they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import chain

import numpy as np

from rdflib_granule.entailment.probes import (
    CompositionProbe,
    DifferenceProbe,
    IdentityProbe,
    InverseProbe,
    LiteralSubjects,
    Probe,
    UnionProbe,
)
from rdflib_granule.entailment.relation import EMPTY, Columns, Matches, Relation, union_of
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import (
    BLOCK,
    KIND,
    LITERAL,
    Ids,
    Mask,
    distinct_packed,
    is_literal,
    pack,
    repeated,
    unpack,
)
from rdflib_granule.storage.search import IdSet


def either(*parts: Relation, disjoint: bool = False) -> Relation:
    """Give the union. `disjoint` promises that no pair is in two parts."""
    filled = [part for part in parts if part.size]
    if len(filled) > 1:
        return Union(filled, disjoint)
    return filled[0] if filled else EMPTY


def without(kept: Relation, dropped: Relation) -> Relation:
    if kept is dropped:
        return EMPTY
    return Difference(kept, dropped) if kept.size and dropped.size else kept


class Union(Relation):
    """The pairs of several relations, each once, in the order of the parts."""

    def __init__(self, parts: list[Relation], disjoint: bool) -> None:
        self._parts = parts
        self._new_parts = [
            part if disjoint or not at else without(part, either(*parts[:at], disjoint=True))
            for at, part in enumerate(parts)
        ]

    @property
    def size(self) -> int:
        return sum(part.size for part in self._parts)

    @lazy
    def probe(self) -> Probe:
        return UnionProbe([p.probe for p in self._parts], [p.probe for p in self._new_parts])

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        found = self._parts[0].test(subjects, objects)
        for part in self._parts[1:]:
            found = found | part.test(subjects, objects)
        return found

    def has(self, keys: Ids, backward: bool = False) -> Mask:
        return reduce(np.logical_or, (part.has(keys, backward) for part in self._parts))

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        return chain.from_iterable(part.follow(keys, backward) for part in self._new_parts)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return union_of(part.image(keys, backward) for part in self._parts)

    def ends(self, backward: bool = False) -> Ids:
        return union_of(part.ends(backward) for part in self._parts)

    def scan(self) -> Iterator[Columns]:
        return chain.from_iterable(part.scan() for part in self._new_parts)


class Filtered(Relation):
    """The pairs of a relation that a subclass keeps."""

    def __init__(self, whole: Relation) -> None:
        self._whole = whole

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        raise NotImplementedError

    @property
    def size(self) -> int:
        return self._whole.size

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._whole.test(subjects, objects) & self._keeps(subjects, objects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        for rows, values in self._whole.follow(keys, backward):
            kept = self._keeps(values, keys[rows]) if backward else self._keeps(keys[rows], values)
            if kept.any():
                yield rows[kept], values[kept]

    def _kept_others(self, key: int, backward: bool) -> Iterator[Ids]:
        for values in self._whole.others(key, backward):
            keys = repeated(key, len(values))
            yield values[self._keeps(values, keys) if backward else self._keeps(keys, values)]

    def ends(self, backward: bool = False) -> Ids:
        candidates = self._whole.ends(backward)
        return candidates[self.has(candidates, backward)]

    def scan(self) -> Iterator[Columns]:
        for subjects, objects in self._whole.scan():
            kept = self._keeps(subjects, objects)
            if kept.any():
                yield subjects[kept], objects[kept]


class Difference(Filtered):
    def __init__(self, whole: Relation, dropped: Relation) -> None:
        super().__init__(whole)
        self._dropped = dropped

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        return ~self._dropped.test(subjects, objects)

    @lazy
    def probe(self) -> Probe:
        return DifferenceProbe(self._whole.probe, self._dropped.probe)

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        return self._kept_others(key, backward)

    def ends(self, backward: bool = False) -> Ids:
        if self._dropped.size > self._whole.size:
            return super().ends(backward)
        candidates, touched = self._whole.ends(backward), self._dropped.ends(backward)
        return candidates[~IdSet(touched[~self.has(touched, backward)]).test(candidates)]


class WellFormed(Filtered):
    """Leaves out the pairs with a literal for a subject."""

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        return ~is_literal(subjects)

    @lazy
    def probe(self) -> Probe:
        return DifferenceProbe(self._whole.probe, LiteralSubjects())

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        if backward:
            return self._kept_others(key, backward)
        return () if key & KIND == LITERAL else self._whole.others(key, backward)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        if not backward:
            return self._whole.image(keys[~is_literal(keys)])
        subjects = self._whole.image(keys, backward)
        return subjects[~is_literal(subjects)]

    def ends(self, backward: bool = False) -> Ids:
        subjects = self._whole.ends()
        subjects = subjects[~is_literal(subjects)]
        return self._whole.image(subjects) if backward else subjects


class Identity(Relation):
    """Relates ids to themselves: those that `contains` accepts, or else any. `ids` lists them."""

    def __init__(
        self, size: int, ids: Callable[[], Ids], contains: Callable[[Ids], Mask] | None
    ) -> None:
        self._size, self._ids, self._contains = size, ids, contains

    @property
    def size(self) -> int:
        return self._size

    @property
    def probe(self) -> Probe:
        return IdentityProbe() if self._contains is None else super().probe

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        same: Mask = subjects == objects
        return same & self._contains(subjects) if self._contains and same.any() else same

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        rows = self.test(keys, keys).nonzero()[0]
        yield rows, keys[rows]

    def ends(self, backward: bool = False) -> Ids:
        return self._ids()


class Inverse(Relation):
    def __init__(self, forward: Relation) -> None:
        self._forward = forward

    @property
    def size(self) -> int:
        return self._forward.size

    @lazy
    def probe(self) -> Probe:
        return InverseProbe(self._forward.probe)

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._forward.test(objects, subjects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        return self._forward.follow(keys, not backward)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return self._forward.image(keys, not backward)

    def ends(self, backward: bool = False) -> Ids:
        return self._forward.ends(not backward)

    def scan(self) -> Iterator[Columns]:
        return ((objects, subjects) for subjects, objects in self._forward.scan())


class Composition(Relation):
    """The pairs that a step of the first relation and then one of the second connect."""

    def __init__(self, first: Relation, second: Relation) -> None:
        self._first, self._second = first, second

    @property
    def size(self) -> int:
        sizes = self._first.size, self._second.size
        return max(sizes) if all(sizes) else 0

    @lazy
    def probe(self) -> Probe:
        return CompositionProbe(self._first.probe, self._second.probe)

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        found = np.zeros(len(subjects), np.bool_)
        for rows, middles in self._first.follow(subjects):
            found[rows[self._second.test(middles, objects[rows])]] = True
        return found

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        near, far = (self._second, self._first) if backward else (self._first, self._second)
        start, step = 0, 64
        while start < len(keys):
            # Repeats can be dropped only among all the matches of a key, so go by whole keys.
            near_rows, middles = near.follow_all(keys[start : start + step], backward)
            far_rows, values = far.follow_all(middles, backward)
            if len(values):
                rows, ends = unpack(distinct_packed(pack(near_rows[far_rows], values)))
                yield rows.astype(np.int64) + start, ends
            start += step
            step = min(8 * step, step * BLOCK // (len(middles) + len(values) + 1) + 1)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        near, far = (self._second, self._first) if backward else (self._first, self._second)
        return far.image(near.image(keys, backward), backward)

    def ends(self, backward: bool = False) -> Ids:
        near, far = (self._second, self._first) if backward else (self._first, self._second)
        return near.image(far.ends(backward), not backward)
