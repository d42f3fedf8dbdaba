"""Reads the facts of a hierarchy from triples, and indexes them.

The index of the base table is built once and shared by all snapshots and graphs with the same
facts. Writes since then become an overlay on it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Final, TypeAlias

import numpy as np

from rdflib_granule.entailment.combinators import Inverse, either
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.relation import EMPTY, Columns, Pairs, Relation
from rdflib_granule.entailment.vocabulary import FIRST, MEMBERS, REST, TYPE, WITHIN, Wording
from rdflib_granule.hierarchy import Facts, Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.ontology.lists import reachable_members
from rdflib_granule.storage.ids import (
    Packed,
    Pattern,
    distinct_packed,
    ids_of,
    joined,
    pack,
    unpack,
)
from rdflib_granule.storage.table import GPSO, QuadTable

#: Gives a predicate with all of its subproperties.
Subproperties: TypeAlias = Callable[[int], tuple[int, ...]]

_SYMMETRIC: Final = (Kind.DISJOINT, Kind.NOT_DISJOINT)
_LISTED: Final = (Kind.MEMBERSHIP, Kind.SUBSUMED)
_PATHS: Final = Wording("paths", {Kind.SUBSUMED: WITHIN})


def columns_of(relation: Relation) -> Columns:
    blocks = list(relation.scan())
    return joined(block[0] for block in blocks), joined(block[1] for block in blocks)


def _as_facts(blocks: Iterator[tuple[Kind, Columns]]) -> Facts:
    rows = defaultdict(list)
    for kind, columns in blocks:
        if len(columns[0]):
            rows[kind].append(np.column_stack(columns))
    return {kind: np.concatenate(parts) for kind, parts in rows.items()}


def path_index(premises: Premises, predicates: tuple[int, ...]) -> Hierarchy:
    """Index the triples of some predicates as the edges of a hierarchy."""
    return StatedFacts(_PATHS, premises, lambda _: predicates).index


class StatedFacts:
    """What the triples state about one hierarchy: as relations by kind, and as an index."""

    def __init__(self, wording: Wording, premises: Premises, subproperties: Subproperties) -> None:
        self._wording, self._premises, self._subproperties = wording, premises, subproperties
        self._sources = [
            (int(kind), both_ways, pattern)
            for predicate, kind, both_ways in wording.roles
            for pattern in premises.patterns(subproperties(predicate))
        ]
        self._group_sources = list(self._find_group_sources())

    def _find_group_sources(self) -> Iterator[tuple[int, Pattern]]:
        wording, premises, subproperties = self._wording, self._premises, self._subproperties
        links = [wording.partition] if wording.partition else []
        if wording.group_type and premises.used(subproperties(MEMBERS)):
            links.append(MEMBERS)
            for pattern in premises.patterns(subproperties(TYPE), wording.group_type):
                yield TYPE, pattern
        if any(premises.used(subproperties(link)) for link in links):
            for predicate in (*links, FIRST, REST):
                for pattern in premises.patterns(subproperties(predicate)):
                    yield predicate, pattern

    @property
    def exist(self) -> bool:
        return bool(self._sources or self._group_sources)

    def _read(self, predicate: int) -> Relation:
        return self._premises.relation(self._subproperties(predicate)) if predicate else EMPTY

    @lazy
    def _groups(self) -> dict[Kind, Relation]:
        """The facts that RDF lists state. The key of a group is the head of its list."""
        if not self._group_sources:
            return {}
        quads, sources = self._premises.quads, self._group_sources
        patterns, derive = [pattern for _, pattern in sources], quads.derive
        if not quads.differs_from_base(patterns):
            # Arrays that are derived from the base table are saved with it.
            sources, derive = [s for s in sources if quads.base.count(s[-1])], quads.base.derive

        def packed(kind: Kind) -> Packed:
            name = "groups", self._wording.name, int(kind), tuple(sources)
            return derive(name, patterns, lambda: self._listed_pairs[kind])

        return {kind: Pairs(pairs) for kind in _LISTED if len(pairs := packed(kind))}

    @lazy
    def _listed_pairs(self) -> dict[Kind, Packed]:
        wholes, part_lists = columns_of(self._read(self._wording.partition))
        groups = self._read(TYPE).image(ids_of(self._wording.group_type), backward=True)
        heads = joined([part_lists, self._read(MEMBERS).image(groups)])
        if not len(heads):
            return dict.fromkeys(_LISTED, pack(heads, heads))
        firsts, rests = columns_of(self._read(FIRST)), columns_of(self._read(REST))
        owners, members = reachable_members(heads, firsts, rests)
        is_part = owners < len(wholes)
        return {
            Kind.MEMBERSHIP: distinct_packed(pack(members, heads[owners])),
            Kind.SUBSUMED: distinct_packed(pack(members[is_part], wholes[owners[is_part]])),
        }

    @lazy
    def by_kind(self) -> dict[Kind, Relation]:
        parts = defaultdict(list, {kind: [facts] for kind, facts in self._groups.items()})
        for predicate, kind, both_ways in self._wording.roles:
            stated = self._read(predicate)
            parts[kind] += [stated, Inverse(stated)] if both_ways else [stated]
        return {kind: either(*parts[kind]) for kind in Kind}

    @lazy
    def index(self) -> Hierarchy:
        quads = self._premises.quads
        if not quads.differs_from_base(self._patterns):
            return self._static
        name = "overlay", self._name, tuple(self._sources), tuple(self._group_sources)
        return quads.derive(name, self._patterns, self._overlay)

    def derive_from_static(self, patterns: list[Pattern], compute: Callable[[], Packed]) -> Packed:
        """Keep a value for as long as the static index and the patterns' base quads last."""
        base = self._premises.quads.base
        return base.derive(("by code", self._name), self._old._patterns + patterns, compute)

    @lazy
    def _patterns(self) -> list[Pattern]:
        return [source[-1] for source in self._sources] + [p for _, p in self._group_sources]

    @lazy
    def _old(self) -> StatedFacts:
        """The facts as the base table has them."""
        if not self._premises.quads.differs_from_base(self._patterns):
            return self
        return StatedFacts(self._wording, self._premises.before_delta(), self._subproperties)

    @lazy
    def _name(self) -> tuple[object, ...]:
        """All that the static index depends on, beside the quads of its patterns."""
        count = self._premises.quads.base.count
        return (
            self._wording.name,
            tuple(source for source in self._old._sources if count(source[-1])),
            tuple(source for source in self._old._group_sources if count(source[-1])),
        )

    @lazy
    def _static(self) -> Hierarchy:
        base, old = self._premises.quads.base, self._old

        def build() -> Hierarchy:
            return Hierarchy.build(_as_facts(old._blocks(base, old._groups, {})))

        return base.derive(("index", self._name), old._patterns, build)

    def _blocks(
        self, table: QuadTable, groups: dict[Kind, Relation], known: dict[Kind, Relation]
    ) -> Iterator[tuple[Kind, Columns]]:
        """Give the facts that a table states, and those of `groups` that are not in `known`."""
        for kind, both_ways, pattern in self._sources:
            subjects, objects = unpack(table.sorted_by(GPSO).run(pattern))
            yield Kind(kind), (subjects, objects)
            if both_ways:
                yield Kind(kind), (objects, subjects)
        for kind, facts in groups.items():
            subjects, objects = columns_of(facts)
            new = ~known.get(kind, EMPTY).test(subjects, objects)
            yield kind, (subjects[new], objects[new])

    def _overlay(self) -> Hierarchy:
        quads, groups, old_groups = self._premises.quads, self._groups, self._old._groups
        added = self._blocks(quads.added, groups, old_groups)
        removed = self._blocks(quads.removed, old_groups, groups)
        return self._static.patched(_as_facts(added), _as_facts(self._no_longer_stated(removed)))

    def _no_longer_stated(
        self, blocks: Iterator[tuple[Kind, Columns]]
    ) -> Iterator[tuple[Kind, Columns]]:
        for kind, (subjects, objects) in blocks:
            if len(subjects):
                stated = self.by_kind[kind].test(subjects, objects)
                if kind in _SYMMETRIC:
                    stated |= self.by_kind[kind].test(objects, subjects)
                yield kind, (subjects[~stated], objects[~stated])
