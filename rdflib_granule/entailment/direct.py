"""`gr:directSubClassOf` and `gr:directType`: the nearest named classes above a term.

A new triple can take a direct pair away. So no rule reads these pairs, and no superproperty
inherits them.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Final

import numpy as np

from rdflib_granule.entailment.combinators import WellFormed, either
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.nearest import DirectProbe, DirectTypeProbe
from rdflib_granule.entailment.order import DOWN, UP, Order, less
from rdflib_granule.entailment.probes import Probe
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Columns, Matches, Pairs, Relation, grouped, union_of
from rdflib_granule.entailment.vocabulary import NOTHING, SUB_CLASS_OF, THING, TYPE
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import ANY, BLOCK, Ids, Mask, ids_of

# Asking about one class costs about as much as listing this many pairs.
_PAIRS_A_CLASS: Final = 256


class _Direct(Relation):
    """The base of both direct relations. It tests pairs from their subjects, which is cheaper."""

    def __init__(self, order: Order) -> None:
        self._order = order

    @abstractmethod
    def _up(self, keys: Ids) -> Matches: ...

    @abstractmethod
    def _down(self, keys: Ids) -> Iterator[Matches]: ...

    @abstractmethod
    def _possible_subjects(self) -> Ids: ...

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        found = np.zeros(len(subjects), np.bool_)
        for rows, values in self.follow(subjects):
            found[rows[values == objects[rows]]] = True
        return found

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        for start in range(0, len(keys), BLOCK):
            some = keys[start : start + BLOCK]
            for rows, values in self._down(some) if backward else [self._up(some)]:
                if len(rows):
                    yield rows + start, values

    def scan(self) -> Iterator[Columns]:
        subjects = self._possible_subjects()
        return ((subjects[rows], objects) for rows, objects in self.follow(subjects))

    def ends(self, backward: bool = False) -> Ids:
        return union_of(columns[backward] for columns in self.scan())


class DirectSubclasses(_Direct):
    @property
    def size(self) -> int:
        return self._order.edges.size

    @lazy
    def probe(self) -> Probe:
        return DirectProbe(self._order.nearest)

    def _neighbours(self, keys: Ids, wanted: Mask, upward: bool) -> Matches:
        asked = np.flatnonzero(wanted)
        rows, values = self._order.nearest.neighbours(keys[asked], upward)
        return asked[rows], values

    def _up(self, keys: Ids) -> Matches:
        return self._neighbours(keys, self._order.is_shown(keys), UP)

    def _down(self, keys: Ids) -> Iterator[Matches]:
        yield self._neighbours(keys, self._order.is_shown(keys) | (keys == THING), DOWN)

    def _possible_subjects(self) -> Ids:
        return self._order.edges.ends()


class DirectTypes(_Direct):
    """The most specific named classes of each term. `types` are those before rdfs9 applies."""

    def __init__(self, order: Order, types: Relation) -> None:
        super().__init__(order)
        self._types = types

    @property
    def size(self) -> int:
        return self._types.size

    @lazy
    def probe(self) -> Probe:
        return DirectTypeProbe(self._order.nearest, self._types.probe)

    def _up(self, keys: Ids) -> Matches:
        rows, classes = self._types.follow_all(keys)
        by_row = np.argsort(rows, kind="stable")
        return self._order.nearest.lowest(rows[by_row], classes[by_row])

    def _down(self, keys: Ids) -> Iterator[Matches]:
        if len(keys) * _PAIRS_A_CLASS > self.size:
            yield from self._written_out.follow(keys, backward=True)
            return
        for key, rows in grouped(keys):
            below = ids_of(*self._order.nearest.passed_below(int(key[0])))
            terms = self._types.image(below, backward=True)
            terms = terms[self.test(terms, key.repeat(len(terms)))]
            yield from ((np.full(len(terms), row), terms) for row in rows)

    @lazy
    def _written_out(self) -> Pairs:
        return Pairs.of(*columns_of(self))

    def _possible_subjects(self) -> Ids:
        return self._types.ends()


class DirectRelations:
    """Both relations of one reasoner. `types` are those before rdfs9 applies."""

    def __init__(self, order: Order, types: Relation) -> None:
        self._order = order
        self._plain = {
            SUB_CLASS_OF: DirectSubclasses(order),
            TYPE: WellFormed(DirectTypes(order, types)),
        }
        self._extremes: dict[tuple[int, int], Relation] = {}

    def pairs(self, reasoner: Reasoner, predicate: int, subject: int, obj: int) -> Relation:
        """Give the direct pairs of `rdf:type` or `rdfs:subClassOf` that such a pattern sees."""
        lower = obj if predicate == TYPE else subject
        named = [end for end, extreme in ((obj, THING), (lower, NOTHING)) if end == extreme]
        for extreme in named:
            if (predicate, extreme) not in self._extremes:
                self._extremes[predicate, extreme] = self._next_to(reasoner, predicate, extreme)
        return either(self._plain[predicate], *(self._extremes[predicate, end] for end in named))

    def _next_to(self, reasoner: Reasoner, predicate: int, extreme: int) -> Relation:
        """Pair the top or the bottom class with all that has no named class in between."""
        class_ = extreme if predicate == TYPE else THING
        terms = reasoner.named(predicate, ANY, class_).image(ids_of(class_), backward=True)
        if predicate == TYPE:
            terms = terms[~self._plain[TYPE].has(terms)] if extreme == THING else terms
            return Pairs.with_object(terms, extreme)
        order, is_top = self._order, extreme == THING
        outermost = order.first(order.shown(terms), DOWN if is_top else UP)
        terms = less(outermost, order.reach(ids_of(extreme), UP if is_top else DOWN))
        return Pairs.with_object(terms, THING) if is_top else Pairs.of(NOTHING, terms)
