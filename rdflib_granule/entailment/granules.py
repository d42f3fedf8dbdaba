"""Subsumption, equivalence, disjointness and their negations, from a hierarchy's index."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Final

import numpy as np

from rdflib_granule.entailment.combinators import Filtered
from rdflib_granule.entailment.facts import StatedFacts
from rdflib_granule.entailment.probes import Probe
from rdflib_granule.entailment.rdfs_probes import (
    EquivalenceProbe,
    ReachabilityProbe,
    SubsumptionProbe,
)
from rdflib_granule.entailment.relation import (
    EMPTY,
    Matches,
    Relation,
    follow_by_images,
    grouped,
    in_blocks,
    union_of,
)
from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import BLOCK, NO_IDS, Ids, Mask, ids_of, joined, repeated
from rdflib_granule.storage.search import IdSet, distinct

#: What estimates take for the number of ancestors of a granule.
USUAL_DEPTH: Final = 4
# For more terms than this, listing all granules once is quicker than looking each one up.
_FEW_TERMS: Final = 256


class Reachability(Relation):
    """Relates every id, known or not, to itself and to all above it, so it cannot be listed."""

    def __init__(self, index: Hierarchy) -> None:
        self._index = index

    @property
    def size(self) -> int:
        return 1

    @lazy
    def probe(self) -> Probe:
        return ReachabilityProbe(self._index)

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._index.test(Kind.SUBSUMED, subjects, objects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        return in_blocks(lambda some: self._index.closure(some, not backward, BLOCK), keys)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return distinct(self._index.descendants(keys) if backward else self._index.ancestors(keys))

    def ends(self, backward: bool = False) -> Ids:
        raise NotImplementedError


class Granules:
    """The terms that occur in the facts of a hierarchy, or are declared to be its granules."""

    def __init__(
        self, facts: StatedFacts, declarations: tuple[int, ...], types: Callable[[], Relation]
    ) -> None:
        self.facts, self._declarations, self._types = facts, declarations, types
        self._listed: IdSet | None = None

    def _sides(self) -> Iterator[tuple[Relation, bool]]:
        for kind, stated in self.facts.by_kind.items():
            if stated.size:
                yield stated, False
                if kind != Kind.MEMBERSHIP:
                    yield stated, True

    @property
    def size(self) -> int:
        return 1 + sum(stated.size for stated in self.facts.by_kind.values())

    def all(self) -> IdSet:
        if self._listed is None:
            parts = [stated.ends(backward) for stated, backward in self._sides()]
            if self._declarations:
                parts.append(self._types().image(ids_of(*self._declarations), backward=True))
            self._listed = IdSet(union_of(parts))
        return self._listed

    def test(self, terms: Ids) -> Mask:
        if self._listed is not None or len(terms) > _FEW_TERMS:
            return self.all().test(terms)
        found = np.zeros(len(terms), np.bool_)
        for stated, backward in self._sides():
            if not found.all():
                found |= stated.has(terms, backward)
        for declaration in self._declarations:
            if not found.all():
                found |= self._types().test(terms, repeated(declaration, len(terms)))
        return found

    def subsumption_probe(self, types: Callable[[], Probe] | None = None) -> Probe:
        """`types` gives the probe of `rdf:type`, where that is not this snapshot's."""
        sides, own = [(stated.probe, back) for stated, back in self._sides()], self._types
        types = types or (lambda: own().probe)
        return SubsumptionProbe(self.facts.index, sides, self._declarations, types)

    def restrict(self, subjects: Ids, objects: Ids, found: Mask) -> Mask:
        """Correct the index, which takes any id for a granule where it is asked about itself."""
        same = np.flatnonzero(found & (subjects == objects))
        if len(same):
            found[same] = self.test(subjects[same])
        return found


class Subsumption(Reachability):
    def __init__(self, granules: Granules) -> None:
        super().__init__(granules.facts.index)
        self._granules = granules

    @property
    def size(self) -> int:
        return USUAL_DEPTH * self._granules.size

    @lazy
    def probe(self) -> Probe:
        return self._granules.subsumption_probe()

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._granules.restrict(subjects, objects, super().test(subjects, objects))

    def others(self, key: int, backward: bool) -> Iterable[Ids]:
        found = (self._index.descendants if backward else self._index.ancestors)(ids_of(key))
        return (found,) if len(found) > 1 or self.holds(key, key) else ()

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        known = np.flatnonzero(self._granules.test(keys))
        for rows, values in super().follow(keys[known], backward):
            yield known[rows], values

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return super().image(keys[self._granules.test(keys)], backward)

    def ends(self, backward: bool = False) -> Ids:
        return self._granules.all().ids


class Equivalence(Filtered):
    """Relates the different members of a cycle."""

    def __init__(self, index: Hierarchy) -> None:
        super().__init__(Reachability(index))
        self._index = index

    @lazy
    def _cyclic(self) -> IdSet:
        return IdSet(distinct(self._index.cyclic()))

    @property
    def size(self) -> int:
        return len(self._cyclic)

    @lazy
    def probe(self) -> Probe:
        return EquivalenceProbe(self._index)

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        different: Mask = subjects != objects
        return different & self._whole.test(objects, subjects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        on_cycle = np.flatnonzero(self._cyclic.test(keys))
        for rows, values in super().follow(keys[on_cycle]):
            yield on_cycle[rows], values

    def ends(self, backward: bool = False) -> Ids:
        return self._cyclic.ids

    scan = Relation.scan


class Quadratic(Relation):
    """A relation too large to write out, whose image of a set costs only linear time."""

    kind: Kind

    def __init__(self, granules: Granules) -> None:
        self._granules = granules
        self._index = granules.facts.index

    @abstractmethod
    def image(self, keys: Ids, backward: bool = False) -> Ids: ...

    @property
    def size(self) -> int:
        return self._granules.size**2

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        return self._index.test(self.kind, subjects, objects)

    def _test_by_images(self, subjects: Ids, objects: Ids, found: Mask) -> Mask:
        """Settle the pairs not yet found, going from the side with fewer distinct keys."""
        open_rows = np.flatnonzero(~found)
        keys, values = subjects[open_rows], objects[open_rows]
        backward = len(distinct(values)) < len(distinct(keys))
        if backward:
            keys, values = values, keys
        for key, rows in grouped(keys):
            found[open_rows[rows]] = IdSet(self.image(key, backward)).test(values[rows])
        return found

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        return follow_by_images(self, keys, backward)

    def ends(self, backward: bool = False) -> Ids:
        return self.image(self._granules.all().ids, not backward)


class Disjointness(Quadratic):
    kind = Kind.DISJOINT

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        index = self._index
        return distinct(index.descendants(index.partners(self.kind, index.ancestors(keys))))


class Overlap(Quadratic):
    """Non-disjointness. Two classes also overlap where they share an instance."""

    kind = Kind.NOT_DISJOINT

    def __init__(self, granules: Granules, instances: Relation = EMPTY, bottom: int = 0) -> None:
        super().__init__(granules)
        self._instances = instances
        # What lies below the bottom class is empty, so it shows no overlap of those above it.
        self.empty = IdSet(distinct(self._index.descendants(ids_of(bottom))) if bottom else NO_IDS)

    @lazy
    def index_is_sound(self) -> bool:
        return len(self._index.ancestors(self.empty.ids)) <= 1

    @property
    def index_is_complete(self) -> bool:
        return self.index_is_sound and not self._instances.size

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        found = super().test(subjects, objects) & self.index_is_sound
        is_empty = self.empty.test(subjects)
        found = self._granules.restrict(subjects, objects, found & ~is_empty)
        if self.index_is_complete and not is_empty.any():
            return found
        return self._test_by_images(subjects, objects, found)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        index, instances = self._index, self._instances
        below = index.descendants(keys[self._granules.test(keys)])
        witnesses = joined([below[~self.empty.test(below)], index.partners(self.kind, below)])
        sharing = instances.image(instances.image(keys, backward=True))
        return union_of([index.ancestors(witnesses), sharing])

    def ends(self, backward: bool = False) -> Ids:
        return self.image(union_of([self._granules.all().ids, self._instances.ends(True)]))


class NonSubsumption(Quadratic):
    kind = Kind.NOT_SUBSUMED

    def __init__(self, granules: Granules, overlap: Overlap) -> None:
        super().__init__(granules)
        self._overlap = overlap

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        is_empty = self._overlap.empty.test(subjects)
        found = super().test(subjects, objects) & self._overlap.index_is_sound & ~is_empty
        if self._overlap.index_is_complete and not is_empty.any():
            return found
        return self._test_by_images(subjects, objects, found)

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        index, overlap = self._index, self._overlap
        if backward:
            above = index.ancestors(keys)
            stated = index.ancestors(index.partners(self.kind, above, backward=True))
            return union_of([stated, overlap.image(index.partners(Kind.DISJOINT, above))])
        stated = index.partners(self.kind, index.descendants(keys))
        excluded = index.partners(Kind.DISJOINT, overlap.image(keys))
        return distinct(index.descendants(joined([stated, excluded])))

    def ends(self, backward: bool = False) -> Ids:
        candidates = union_of([self._granules.all().ids, self._overlap.ends()])
        return self.image(candidates, not backward)
