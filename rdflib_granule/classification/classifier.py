"""Classifies an ontology: reads it, saturates it, and reduces the subsumers to direct ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

import numpy as np
from rdflib.namespace import OWL

from rdflib_granule.classification.concepts import TOP
from rdflib_granule.classification.normalization import Normalization
from rdflib_granule.classification.parents import find_leaders, find_parents
from rdflib_granule.classification.rule_index import RuleIndex
from rdflib_granule.classification.saturation import Saturation
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.ontology.axioms import Axiom
from rdflib_granule.ontology.lists import Columns, join
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import IRI, KIND, Ids, Mask, ids_of, joined
from rdflib_granule.watching import Watch, unwatched

#: Subsumers and links, at 4 to 20 bytes each.
MOST_CONCLUSIONS: Final = 500_000_000
#: For the classes that need a saturation of their own, all together.
MOST_CONDITIONAL: Final = 50_000_000
_EFFORT: Final = 200_000


@dataclass(frozen=True, eq=False)
class Classification:
    """What follows for the named classes and the individuals of an ontology, as term ids.

    One class leads each group of equivalent ones, and stands for it as a parent, type or filler.
    """

    #: Each satisfiable class with its direct superclasses other than `owl:Thing`.
    parents: Columns
    #: Each class that does not lead its group, with the one that does.
    equivalents: Columns
    unsatisfiable: Ids
    #: Each unsatisfiable class with the others of them that its axioms require.
    causes: Columns
    #: Each individual with its most specific classes other than `owl:Thing`.
    types: Columns
    #: The individuals that cannot exist. With any, the ontology is inconsistent.
    impossible: Ids
    #: Classes, properties and fillers: each of the class has a value in the filler. With the two
    #: hierarchies, they give every such fact about named classes.
    links: tuple[Ids, Ids, Ids]
    #: The axioms that were used in part or not at all, so that more may follow.
    outside: tuple[Axiom, ...]
    #: The classes that may have more superclasses, since `MOST_CONDITIONAL` was reached.
    undecided: Ids
    #: The properties that the axioms speak of. The assertions of no other were read.
    properties: Ids


def classify(tables: Tables, watch: Watch = unwatched) -> Classification:
    """Raises `LimitExceeded` past `MOST_CONCLUSIONS`, and whatever `watch` raises."""
    return _Classifier(tables, watch).result()


def saturate(index: RuleIndex, goals: Ids, watch: Watch) -> Saturation:
    """Derive the subsumers of some concepts, given that the first has a member."""
    saturation, begun = Saturation(index), 0
    saturation.inhabit(goals[0])
    while (begun := saturation.advance(goals, begun, _EFFORT)) >= 0:
        watch(begun, len(goals))
        if saturation.conclusions > MOST_CONCLUSIONS:
            raise LimitExceeded(f"classification takes over {MOST_CONCLUSIONS:,} conclusions")
    return saturation


class _Classifier:
    def __init__(self, tables: Tables, watch: Watch) -> None:
        self._watch, self._read = watch, Normalization(tables.terms)
        for _ in self._read.read(tables):
            watch(0, None)
        self._read.finish()
        inclusions = self._read.inclusions
        self._index = RuleIndex(inclusions)
        names = inclusions.classes.terms()
        names = names[names & KIND == IRI]
        # Classes are numbered from 1. The top one comes first, so that it leads no other.
        self._names = joined([ids_of(0, tables.terms.find(OWL.Thing)), names])
        self._classes = joined([ids_of(TOP, TOP), inclusions.classes(names)])
        self._numbers = np.zeros(len(self._index.kinds), np.uint32)
        self._numbers[self._classes[1:]] = np.arange(1, len(self._classes))
        self._individuals = inclusions.individuals.terms()
        self._nominals = inclusions.individuals(self._individuals)
        ranges = self._index.ranges[[last for _, last, _ in self._read.chains]]
        goals = joined([self._classes, ranges, self._nominals])
        self._saturation = saturate(self._index, goals, watch)

    def result(self) -> Classification:
        saturation, names, count = self._saturation, self._names, len(self._classes)
        is_empty, is_impossible = map(saturation.are_empty, (self._classes, self._nominals))
        rows = np.flatnonzero(~is_empty)[2:]
        sources, roles, targets = saturation.links(self._classes[rows]).T
        fillers, targets = np.unique(targets, return_inverse=True)

        roots = joined([self._classes, self._nominals, fillers])
        bounds, items = saturation.subsumers(roots, self._numbers)
        starts, stops = bounds[:-1].copy(), bounds[1:].copy()
        undecided = np.zeros(count, np.bool_)
        if not is_impossible.any():
            undecided = saturation.conditional()[self._classes] & ~is_empty
            items = self._decide(undecided, is_empty, starts, stops, items)
        is_blank = np.concatenate([is_empty, is_impossible, np.zeros(len(fillers), np.bool_)])
        is_blank[0] = True
        stops[is_blank] = starts[is_blank]
        outside = (*self._read.outside, *self._chains_out_of_range())
        del self._saturation, saturation

        leaders = find_leaders(starts[:count], stops[:count], items)
        below, above = find_parents(starts, stops, items, leaders).T
        below, above = below[above > 1], above[above > 1]
        one, two = np.searchsorted(below, [count, count + len(self._nominals)])
        at, linked = join(
            targets.astype(np.uint32) + np.uint32(count + len(self._nominals)),
            (below[two:], above[two:]),
        )
        used = self._read.inclusions.properties()
        classes, properties = rows[sources[at]], used[roles[at]]
        kept = (properties > 0) & ~is_empty[classes]
        led = np.flatnonzero(leaders != np.arange(count))
        return Classification(
            (names[below[:one]], names[above[:one]]),
            (names[led], names[leaders[led]]),
            names[1:][is_empty[1:]],
            self._causes(is_empty),
            (self._individuals[below[one:two] - count], names[above[one:two]]),
            self._individuals[is_impossible],
            (names[classes[kept]], properties[kept], names[linked[kept]]),
            tuple(dict.fromkeys(outside)),
            names[undecided],
            used[used > 0],
        )

    def _decide(self, undecided: Mask, is_empty: Mask, starts: Ids, stops: Ids, items: Ids) -> Ids:
        """Saturate each class anew that bears on individuals, now given that it has a member.

        The first four arrays are updated, and the items are given back with the new rows. That is
        done for all or for none, since the rows must stay transitive.
        """
        blocks, emptiness, spent = [items], [], 0
        for goal in self._classes[undecided].tolist():
            self._watch(0, None)
            goals = joined([ids_of(goal), self._nominals])
            own = saturate(self._index, goals, self._watch)
            spent += own.conclusions + len(self._numbers) // 64
            if spent > MOST_CONDITIONAL:
                return items
            emptiness.append(own.are_empty(goals).any())
            blocks.append(own.subsumers(goals[:1], self._numbers)[1])
        rows, bounds = np.flatnonzero(undecided), np.cumsum(list(map(len, blocks)))
        starts[rows], stops[rows] = bounds[:-1], bounds[1:]
        is_empty[rows], undecided[rows] = emptiness, False
        return joined(blocks)

    def _causes(self, is_empty: Mask) -> Columns:
        pairs: list[tuple[int, int]] = []
        tables = self._index.told, self._index.operands
        for number in (np.flatnonzero(is_empty[2:]) + 2).tolist():
            self._watch(0, None)
            seen = {int(self._classes[number]), TOP}
            pending = [int(self._classes[number])]
            while pending:
                concept = pending.pop()
                parts = {part for table in tables for part in table.row(concept).tolist()} - seen
                seen |= parts
                for part in parts:
                    if not self._numbers[part]:
                        pending.append(part)
                    elif is_empty[self._numbers[part]]:
                        pairs.append((number, self._numbers[part]))
        classes, causes = self._names[np.array(pairs, np.int64).reshape(-1, 2).T]
        return classes, causes

    def _chains_out_of_range(self) -> list[Axiom]:
        """EL needs a chain's last step to have the ranges of its result."""
        ranges, found = self._index.ranges, []
        every = np.arange(1, len(self._numbers) + 1, dtype=np.uint32)
        for axiom, last, result in self._read.chains:
            root = ranges[last : last + 1]
            has_range = ranges[result] + 1 in self._saturation.subsumers(root, every)[1]
            if not (has_range or self._saturation.are_empty(root)[0]):
                found.append(axiom)
        return found
