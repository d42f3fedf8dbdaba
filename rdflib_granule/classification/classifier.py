"""Classifies an ontology: reads it, saturates it, and reduces the subsumers to direct ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, TypeAlias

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

#: Is told, every few milliseconds, how many of how many concepts are begun. It may raise.
Watch: TypeAlias = Callable[[int, int | None], None]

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


def classify(tables: Tables, watch: Watch = lambda *_: None) -> Classification:
    """Raises `LimitExceeded` past `MOST_CONCLUSIONS`, and whatever `watch` raises."""
    return _Classifier(tables, watch).result()


class _Classifier:
    def __init__(self, tables: Tables, watch: Watch) -> None:
        self._watch, self._read = watch, Normalization(tables)
        for _ in self._read.read():
            watch(0, None)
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
        self._saturation = self._saturated(TOP, joined([self._classes, ranges]), watch)

    def _saturated(self, inhabited: int, goals: Ids, watch: Watch) -> Saturation:
        saturation, goals, begun = Saturation(self._index), joined([goals, self._nominals]), 0
        saturation.inhabit(inhabited)
        while (begun := saturation.advance(goals, begun, _EFFORT)) >= 0:
            watch(begun, len(goals))
            if saturation.conclusions > MOST_CONCLUSIONS:
                raise LimitExceeded(f"classification takes over {MOST_CONCLUSIONS:,} conclusions")
        return saturation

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
        keys = self._read.inclusions.roles
        properties = ids_of(0, *(key if isinstance(key, int) else 0 for key in keys))[roles[at]]
        classes = rows[sources[at]]
        kept = (properties > 0) & ~is_empty[classes]
        led = np.flatnonzero(leaders != np.arange(count))
        return Classification(
            (names[below[:one]], names[above[:one]]),
            (names[led], names[leaders[led]]),
            names[1:][is_empty[1:]],
            (self._individuals[below[one:two] - count], names[above[one:two]]),
            self._individuals[is_impossible],
            (names[classes[kept]], properties[kept], names[linked[kept]]),
            tuple(dict.fromkeys(outside)),
            names[undecided],
        )

    def _decide(self, undecided: Mask, is_empty: Mask, starts: Ids, stops: Ids, items: Ids) -> Ids:
        """Saturate each class anew that bears on individuals, now given that it has a member.

        The first four arrays are updated, and the items are given back with the new rows.
        """
        blocks, size, spent = [items], len(items), 0
        for number in np.flatnonzero(undecided).tolist():
            if spent > MOST_CONDITIONAL:
                break
            self._watch(0, None)
            goal = self._classes[number : number + 1]
            own = self._saturated(int(goal[0]), goal, self._watch)
            spent += own.conclusions + len(self._numbers) // 64
            is_empty[number] = own.are_empty(joined([goal, self._nominals])).any()
            blocks.append(own.subsumers(goal, self._numbers)[1])
            starts[number], size = size, size + len(blocks[-1])
            stops[number], undecided[number] = size, False
        return joined(blocks)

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
