"""`rdf:type`, from stated types, domains, ranges and the class hierarchy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Final

import numpy as np

from rdflib_granule.entailment.combinators import Composition, either
from rdflib_granule.entailment.facts import StatedFacts, columns_of
from rdflib_granule.entailment.granules import USUAL_DEPTH, Reachability
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.probes import Probe
from rdflib_granule.entailment.rdfs_probes import UsageProbe
from rdflib_granule.entailment.relation import (
    EMPTY,
    Matches,
    Pairs,
    Relation,
    follow_by_images,
    union_of,
)
from rdflib_granule.hierarchy import ABSENT, Hierarchy
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import (
    ANY,
    Ids,
    Mask,
    O,
    Packed,
    S,
    ids_of,
    is_literal,
    joined,
    pack,
    rows_of,
    unpack,
)
from rdflib_granule.storage.search import IdSet, SortedPairs
from rdflib_granule.storage.table import GPOS, GPSO

# Up to this many classes are looked up one by one; more are slices of the code-ordered types.
_FEW_CLASSES: Final = 32
# Up to this many terms have their own types looked up; more are tested against all instances.
_FEW_TERMS: Final = 128
_CACHED_CLASSES: Final = 16


def _users(premises: Premises, as_object: bool, predicate: int) -> Ids:
    users = premises.relation([predicate]).ends(as_object)
    may_be_literal = as_object or premises.quads.has_literal_subjects
    return users[~is_literal(users)] if may_be_literal else users


class Usage(Relation):
    """Relates a term to each of some predicates that has it for a subject, or for an object."""

    def __init__(self, premises: Premises, predicates: Ids, as_object: bool) -> None:
        self._premises, self._predicates, self._as_object = premises, predicates, as_object
        self._lookups = 0
        #: Gives the terms that one predicate is related to.
        self.users = lru_cache(_CACHED_CLASSES)(partial(_users, premises, as_object))

    @lazy
    def size(self) -> int:
        return sum(map(self._premises.quads.count, self._premises.patterns(self._predicates)))

    @lazy
    def probe(self) -> Probe:
        stated = {p: self._premises.relation([p]).probe for p in self._predicates.tolist()}
        return UsageProbe(stated, self._as_object, self.users)

    @lazy
    def _written_out(self) -> Pairs:
        predicates = self._predicates.tolist()
        users = [self.users(predicate) for predicate in predicates]
        return Pairs.of(joined(users), self._predicates.repeat([len(some) for some in users]))

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        found = np.zeros(len(subjects), np.bool_)
        for graph in self._premises.graphs:
            if self._as_object:
                order, patterns = GPOS, rows_of(graph, ANY, objects, subjects)
            else:
                order, patterns = GPSO, rows_of(graph, subjects, objects, ANY)
            found |= self._premises.quads.counts(order, patterns) > 0
        return found & ~is_literal(subjects) & subjects.astype(np.bool_)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        # Try each term with each predicate, until that has cost as much as listing all uses.
        width = len(self._predicates)
        self._lookups += len(keys) * width
        if backward or self._lookups > self.size:
            yield from self._written_out.follow(keys, backward)
        else:
            found = np.flatnonzero(
                self.test(keys.repeat(width), np.tile(self._predicates, len(keys)))
            )
            yield found // width, self._predicates[found % width]

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return union_of(map(self.users, keys.tolist())) if backward else super().image(keys)

    def ends(self, backward: bool = False) -> Ids:
        return self._written_out.ends(backward)


class Descendants:
    """The descendants of some classes, as runs of preorder positions in the static index."""

    def __init__(self, index: Hierarchy, classes: Ids) -> None:
        self._index, self._classes = index, classes
        self.ranges, self.outside = index.code(classes)

    def __len__(self) -> int:
        return int((self.ranges[:, 1] - self.ranges[:, 0]).sum()) + len(self.outside)

    def test(self, classes: Ids) -> Mask:
        positions = self._index.positions(classes)
        inside: Mask = self.ranges.ravel().searchsorted(positions, side="right") % 2 == 1
        return inside | IdSet(np.sort(self.outside)).test(classes) if len(self.outside) else inside


def implied_types(declared: Relation, properties: Hierarchy, predicates: Ids) -> Relation:
    """Relate predicates to the domains, or the ranges, that they declare or inherit."""
    if not declared.size:
        return EMPTY
    rows, classes = Composition(Reachability(properties), declared).follow_all(predicates)
    return Pairs.of(predicates[rows], classes)


class InheritedTypes(Composition):
    """Some types, each with all the classes above it."""

    def __init__(self, direct: Relation, classes: Hierarchy) -> None:
        super().__init__(direct, Reachability(classes))

    def ends(self, backward: bool = False) -> Ids:
        direct = self._first.ends(backward)
        return self._second.image(direct) if backward else direct


class Types(InheritedTypes):
    """All that `rdf:type` relates in some premises, with a cache of the instances of classes."""

    def __init__(
        self,
        premises: Premises,
        type_predicates: tuple[int, ...],
        classes: StatedFacts,
        properties: Hierarchy,
        domains: Relation,
        ranges: Relation,
    ) -> None:
        self._premises, self._classes = premises, classes
        self._type_patterns = premises.patterns(type_predicates)
        self._stated = premises.relation(type_predicates)
        #: For subjects and for objects: who uses a predicate, and the types that this gives.
        self._implied: list[tuple[Usage, Relation]] = []
        for as_object, declared in enumerate((domains, ranges)):
            inherited = implied_types(declared, properties, premises.predicates)
            if inherited.size:
                self._implied.append(
                    (Usage(premises, inherited.ends(), bool(as_object)), inherited)
                )
        #: The types that need no subclass axiom.
        self.direct = either(self._stated, *(Composition(*steps) for steps in self._implied))
        self._instances: dict[int, IdSet] = {}
        super().__init__(self.direct, classes.index)

    @property
    def size(self) -> int:
        return USUAL_DEPTH * self.direct.size

    def instances(self, class_: int) -> IdSet:
        found = self._instances.get(class_)
        if found is None:
            found = IdSet(self._find_instances(ids_of(class_)))
            if len(self._instances) >= _CACHED_CLASSES:
                self._instances = {}
            self._instances[class_] = found
        return found

    def _find_instances(self, classes: Ids) -> Ids:
        code = Descendants(self._classes.index, classes)
        if len(code) > _FEW_CLASSES:
            parts = self._typed_within(code)
        else:
            below = self._classes.index.descendants(classes).tolist()
            parts = [some for class_ in below for some in self._stated.others(class_, True)]
        for usage, inherited in self._implied:
            predicates, implied = columns_of(inherited)
            parts += map(usage.users, set(predicates[code.test(implied)].tolist()))
        return union_of(parts)

    def _typed_within(self, code: Descendants) -> list[Ids]:
        quads = self._premises.quads
        sliced = SortedPairs(self.by_code()).seconds_between(code.ranges)
        parts = [self._stated.follow_all(code.outside, True)[1]] if len(code.outside) else []
        for pattern in self._type_patterns:
            for rows in quads.added.match(pattern):
                parts.append(rows[code.test(rows[:, O]), S])
            for rows in quads.removed.match(pattern):
                doubtful = IdSet(union_of([rows[:, S]]))
                sliced = sliced[~doubtful.test(sliced)]
                at, classes = self._stated.follow_all(doubtful.ids)
                parts.append(doubtful.ids[at[code.test(classes)]])
        return [sliced, *parts]

    def by_code(self) -> Packed:
        """Pair each stated type's position with its instance, so that a code is a few slices."""
        return self._classes.derive_from_static(self._type_patterns, self._sort_by_code)

    def _sort_by_code(self) -> Packed:
        runs = self._premises.quads.base.sorted_by(GPSO)
        instances, classes = unpack(
            np.concatenate([np.empty(0, np.uint64), *map(runs.run, self._type_patterns)])
        )
        positions = self._classes.index.positions(classes)
        placed = positions != ABSENT
        return np.sort(pack(positions[placed], instances[placed]))

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        if len(subjects):
            class_ = int(objects[0])
            worth_listing = len(subjects) > _FEW_TERMS or class_ in self._instances
            if worth_listing and (objects == class_).all():
                return self.instances(class_).test(subjects)
        return super().test(subjects, objects)

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        if backward:
            return (self.instances(key).ids,)
        return (self._classes.index.ancestors(joined(self.direct.others(key, backward))),)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        if backward and len(keys) <= _FEW_CLASSES:
            return follow_by_images(self, keys, backward)
        return super().follow(keys, backward)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        if not backward:
            return super().image(keys)
        return self.instances(int(keys[0])).ids if len(keys) == 1 else self._find_instances(keys)
