"""What holds of `owl:Thing` and `owl:Nothing`, for the patterns that name them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import Inverse, either
from rdflib_granule.entailment.granules import Granules
from rdflib_granule.entailment.instances import Types
from rdflib_granule.entailment.relation import (
    Matches,
    Relation,
    follow_by_images,
    union_of,
)
from rdflib_granule.entailment.vocabulary import NOTHING, THING
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import NO_IDS, Ids, Mask, ids_of, is_literal
from rdflib_granule.storage.search import IdSet


class ManyToOne(Relation):
    """Relates many subjects, which are found only when needed, to one object."""

    def __init__(self, find_subjects: Callable[[], Ids], centre: int) -> None:
        self._find_subjects, self._centre = find_subjects, centre

    @lazy
    def _subjects(self) -> IdSet:
        subjects = self._find_subjects()
        return IdSet(subjects[~is_literal(subjects)])

    @property
    def size(self) -> int:
        return len(self._subjects)

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        at_centre: Mask = objects == self._centre
        return at_centre & self._subjects.test(subjects)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        if backward:
            return self._subjects.ids if self._centre in keys else NO_IDS
        return ids_of(self._centre) if self._subjects.test(keys).any() else NO_IDS

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        if backward:
            yield from follow_by_images(self, keys, backward)
        else:
            rows = np.flatnonzero(self._subjects.test(keys))
            yield rows, np.full(len(rows), self._centre, np.uint32)

    def ends(self, backward: bool = False) -> Ids:
        return self.image(self._subjects.ids) if backward else self._subjects.ids


def extreme_pairs(
    predicate: int, granules: Granules, types: Types, ordinary: Relation, subject: int, obj: int
) -> Relation:
    """Give the pairs that hold of the top and the bottom class beside the `ordinary` ones."""
    named = ids_of(*{subject, obj} & {THING, NOTHING}) if subject and obj else NO_IDS

    def classes() -> Ids:
        return union_of([granules.all().ids, types.ends(backward=True), named])

    def inhabited() -> Ids:
        empty = granules.facts.index.descendants(ids_of(NOTHING))
        return np.setdiff1d(classes(), empty)

    def individuals() -> Ids:
        kinds = np.setdiff1d(types.direct.ends(backward=True), ids_of(*words.SCHEMA_TYPES))
        return types.direct.image(kinds, backward=True)

    def short_of_everything() -> Ids:
        return ordinary.ends(backward=True)

    # For each predicate: what relates to which extreme, and which extreme relates to what.
    into, out_of = {
        words.TYPE: ((individuals, THING), None),
        words.SUB_CLASS_OF: ((classes, THING), (classes, NOTHING)),
        words.DISJOINT_WITH: ((classes, NOTHING), (classes, NOTHING)),
        words.NOT_DISJOINT_WITH: ((inhabited, THING), (inhabited, THING)),
        words.NOT_SUB_CLASS_OF: ((inhabited, NOTHING), (short_of_everything, THING)),
    }.get(predicate, (None, None))
    parts: list[Relation] = []
    if into and into[1] == obj:
        parts.append(ManyToOne(*into))
    if out_of and out_of[1] == subject:
        parts.append(Inverse(ManyToOne(*out_of)))
    return either(*parts)
