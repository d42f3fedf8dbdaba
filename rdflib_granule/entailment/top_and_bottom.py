"""What holds of `owl:Thing` and `owl:Nothing`, for the patterns that name them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import Inverse, either
from rdflib_granule.entailment.granules import Granules
from rdflib_granule.entailment.instances import Types
from rdflib_granule.entailment.relation import Pairs, Relation, union_of
from rdflib_granule.entailment.vocabulary import NOTHING, THING
from rdflib_granule.storage.ids import NO_IDS, Ids, ids_of, is_literal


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
        parts.append(_linked(*into))
    if out_of and out_of[1] == subject:
        parts.append(Inverse(_linked(*out_of)))
    return either(*parts)


def _linked(find_subjects: Callable[[], Ids], extreme: int) -> Relation:
    subjects = find_subjects()
    return Pairs.with_object(subjects[~is_literal(subjects)], extreme)
