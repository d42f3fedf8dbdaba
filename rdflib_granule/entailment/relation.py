"""The triples of one predicate, as pairs of ids that can be asked for in every direction."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Final, TypeAlias

import numpy as np

from rdflib_granule.entailment.probes import ArrayProbe, PairsProbe, Probe
from rdflib_granule.storage.ids import (
    BLOCK,
    NO_IDS,
    NO_POSITIONS,
    Ids,
    Mask,
    Packed,
    Positions,
    distinct_packed,
    ids_of,
    joined,
    pack,
    repeated,
    unpack,
)
from rdflib_granule.storage.search import IdSet, SortedPairs, distinct

#: For each match, the row of its key and the id at its other end.
Matches: TypeAlias = tuple[Positions, Ids]
#: Subjects and their objects.
Columns: TypeAlias = tuple[Ids, Ids]

# Reading this many pairs costs about as much as searching for one key.
_PAIRS_PER_SEARCH: Final = 16


class Relation(ABC):
    """A set of pairs (subject, object), stored or computed.

    Keys are subjects, or objects when going `backward`. Whatever can be long comes in blocks,
    computed as they are taken, and no pair comes twice.
    """

    @property
    @abstractmethod
    def size(self) -> int:
        """Estimate the number of pairs, cheaply. Zero means that there is none."""

    @abstractmethod
    def test(self, subjects: Ids, objects: Ids) -> Mask: ...

    @abstractmethod
    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]: ...

    @abstractmethod
    def ends(self, backward: bool = False) -> Ids:
        """Give the keys that have a match, ascending."""

    @property
    def probe(self) -> Probe:
        """The same pairs, to be asked about one id at a time."""
        return ArrayProbe(self)

    def holds(self, subject: int, obj: int) -> bool:
        return self.probe.holds(subject, obj)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        """Give the ids that match any key, ascending."""
        return distinct(joined(values for _, values in self.follow(keys, backward)))

    def scan(self) -> Iterator[Columns]:
        subjects = self.ends()
        for rows, objects in self.follow(subjects):
            yield subjects[rows], objects

    def follow_all(self, keys: Ids, backward: bool = False) -> Matches:
        blocks = list(self.follow(keys, backward))
        if len(blocks) == 1:
            return blocks[0]
        rows = np.concatenate([NO_POSITIONS, *(rows for rows, _ in blocks)])
        return rows, joined(values for _, values in blocks)

    def has(self, keys: Ids, backward: bool = False) -> Mask:
        """Tell which keys have a match."""
        found = np.zeros(len(keys), np.bool_)
        for rows, _ in self.follow(keys, backward):
            found[rows] = True
        return found

    def match(self, subject: int, obj: int) -> Iterator[Columns]:
        """Give the pairs that fit a pattern, in which zero is open."""
        if subject and obj:
            if self.holds(subject, obj):
                yield ids_of(subject), ids_of(obj)
        elif subject:
            for objects in self.others(subject, backward=False):
                yield repeated(subject, len(objects)), objects
        elif obj:
            for subjects in self.others(obj, backward=True):
                yield subjects, repeated(obj, len(subjects))
        else:
            yield from self.scan()

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        """Give the ids that match one key."""
        return (values for _, values in self.follow(ids_of(key), backward))


def union_of(sets: Iterable[Ids]) -> Ids:
    return distinct(joined(sets))


def in_blocks(step: Callable[[Ids], tuple[int, Positions, Ids]], keys: Ids) -> Iterator[Matches]:
    """Repeat a step that matches some leading keys, and says how many, until all are done."""
    start = 0
    while start < len(keys):
        done, rows, values = step(keys[start : start + BLOCK])
        if len(rows):
            yield rows + start if start else rows, values
        start += done


def grouped(keys: Ids) -> Iterator[tuple[Ids, Positions]]:
    """Give each distinct key, as an array of one, with the rows that hold it."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    starts = (np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist()
    if len(keys):
        for start, stop in zip([0, *starts], [*starts, len(keys)], strict=True):
            yield ordered[start : start + 1], order[start:stop]


def follow_by_images(relation: Relation, keys: Ids, backward: bool) -> Iterator[Matches]:
    """Follow keys where the relation answers best for one key at a time."""
    for key, rows in grouped(keys):
        if count := len(values := relation.image(key, backward)):
            step = BLOCK // count + 1
            for at in range(0, len(rows), step):
                some = rows[at : at + step]
                yield some.repeat(count), np.tile(values, len(some)) if len(some) > 1 else values


def _swapped(pairs: Packed) -> Packed:
    subjects, objects = unpack(pairs)
    return np.sort(pack(objects, subjects))


class Pairs(Relation):
    """Pairs that are written out, sorted by subject and, once needed, by object."""

    def __init__(self, by_subject: Packed, by_object: Callable[[], Packed] | None = None) -> None:
        self._by_subject = SortedPairs(by_subject)
        self._probe = PairsProbe(self._by_subject, by_object or partial(_swapped, by_subject))

    @classmethod
    def of(cls, subjects: Ids | int, objects: Ids) -> Pairs:
        return cls(distinct_packed(pack(subjects, objects)))

    @classmethod
    def with_object(cls, subjects: Ids, obj: int) -> Pairs:
        return cls.of(subjects, repeated(obj, len(subjects)))

    @property
    def size(self) -> int:
        return len(self._by_subject)

    @property
    def probe(self) -> Probe:
        return self._probe

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._by_subject.test(subjects, objects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        pairs = self._probe.pairs(backward)
        return in_blocks(lambda some: pairs.follow(some, BLOCK), keys)

    def has(self, keys: Ids, backward: bool = False) -> Mask:
        if len(keys) * _PAIRS_PER_SEARCH < self.size:
            return super().has(keys, backward)
        return IdSet(self.ends(backward)).test(keys)

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        pairs = self._probe.pairs(backward)
        start, stop = pairs.span(key)
        return (unpack(pairs.packed[start:stop])[1],) if start < stop else ()

    def ends(self, backward: bool = False) -> Ids:
        if backward:
            return distinct(unpack(self._by_subject.packed)[1])
        return self._by_subject.firsts()

    def scan(self) -> Iterator[Columns]:
        packed = self._by_subject.packed
        for at in range(0, len(packed), BLOCK):
            yield unpack(packed[at : at + BLOCK])


EMPTY: Final = Pairs.of(NO_IDS, NO_IDS)
