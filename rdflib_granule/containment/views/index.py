"""An index of the views that may contain a query. A mistake here costs time, never an answer.

A view needs the query to name, or imply by the schema, each of its predicates, classes,
individuals and strings. Where it bounds a number or a shape, the query must have a constant within
the bounds.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.containment.conjunctive import Conjunctive
from rdflib_granule.containment.views.materialization import MaterializedView
from rdflib_granule.entailment.schema import SIDES, TYPE, Schema
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES
from rdflib_granule.errors import GranuleError
from rdflib_granule.geometry.vocabulary import GEOF
from rdflib_granule.geometry.wkt import is_wkt, shape_of
from rdflib_granule.sparql.algebra import Call, Expression, Term, Triple, plain
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.xsd.literals import number

# A constant is measured by its number and its bounding box, and by the negations of these five, so
# that every bound is a floor.
_NUMBER, _WEST, _SOUTH, _EAST, _NORTH, _NEGATED = range(6)
_INSIDE: Final = [_WEST, _SOUTH, _NEGATED + _EAST, _NEGATED + _NORTH]
_REACHES: Final = [_EAST, _NORTH, _NEGATED + _WEST, _NEGATED + _SOUTH]
_NO_MEASURES: Final = np.full(2 * _NEGATED, -np.inf)
_WITHIN, _CONTAINS, _INTERSECTS = GEOF.sfWithin, GEOF.sfContains, GEOF.sfIntersects

Measures = NDArray[np.float64]


class _Bucket(NamedTuple):
    """Branches of views that need the same constants."""

    needs: int
    views: list[MaterializedView]
    floors: Measures


class ViewIndex:
    """Finds candidate views. Its sets of terms are bit masks over the terms that views need."""

    def __init__(self, views: Iterable[MaterializedView]) -> None:
        self._bits: dict[Term, int] = {}
        found: dict[tuple[int, int], list[tuple[MaterializedView, Measures]]] = defaultdict(list)
        for view in views:
            for branch in view.definition.branches:
                key = self._numbered(_words(branch.triples, None)), self._numbered(_needed(branch))
                found[key].append((view, _floors(branch)))
        self._by_words: dict[int, list[_Bucket]] = defaultdict(list)
        for (words, needs), group in found.items():
            floors = np.array([floors for _, floors in group])
            self._by_words[words].append(_Bucket(needs, [view for view, _ in group], floors))

    def _numbered(self, terms: Iterable[Term]) -> int:
        return sum({self._bits.setdefault(term, 1 << len(self._bits)) for term in terms})

    def _known(self, terms: Iterable[Term]) -> int:
        return sum({self._bits.get(term, 0) for term in terms})

    def candidates(
        self, triples: tuple[Triple, ...], conditions: tuple[Expression, ...], schema: Schema | None
    ) -> list[MaterializedView] | None:
        """Give the views that may contain a pattern, smallest first.

        None means that its predicates and classes alone rule all out.
        """
        words = self._known(_words(triples, schema))
        groups = [g for needs, some in self._by_words.items() if not needs & ~words for g in some]
        if not groups:
            return None
        constants = [
            each for each in walk((triples, conditions)) if type(each) in (URIRef, Literal)
        ]
        lacking, reached = ~(words | self._known(map(plain, constants))), _NO_MEASURES
        for constant in constants:
            if type(constant) is Literal:
                reached = np.fmax(reached, _measures(constant))
        found = (
            group.views[at]
            for group in groups
            if not group.needs & lacking
            for at in np.flatnonzero((group.floors <= reached).all(axis=1)).tolist()
        )
        return sorted(dict.fromkeys(found), key=lambda view: view.rows)


def _needed(branch: Conjunctive) -> Iterator[Term]:
    for triple in branch.triples:
        yield from (term for term in triple if isinstance(term, URIRef | Literal))
    for condition in branch.conditions:
        # An order or an inequality can follow from a test against some other string.
        if condition.function not in ("<", "<=", "!=", "!"):
            yield from (t for t in walk(condition) if type(t) is Literal and t.datatype is None)


def _words(triples: Iterable[Triple], schema: Schema | None) -> Iterator[Term]:
    """Give the predicates and classes that the patterns name, and that the schema adds."""
    for _, path, obj in triples:
        for predicate in (path,) if type(path) is URIRef else walk(path):
            if type(predicate) is not URIRef:
                continue
            if predicate == TYPE and type(obj) is URIRef:
                yield from (obj,) if schema is None else schema.above(CLASSES, obj)
            if schema is None:
                yield predicate
                continue
            yield from schema.above(PROPERTIES, predicate)
            for side in SIDES:
                if classes := schema.implied(side, predicate):
                    yield from (TYPE, *classes)


def _measures(literal: Literal) -> Measures:
    """NaN stands for what the literal lacks."""
    values = [np.nan] * _NEGATED
    with suppress(OverflowError, GranuleError):
        if is_wkt(literal):
            values[_WEST:] = shape_of(literal).geometry.bounds
        elif (quantity := number(literal)) is not None:
            values[_NUMBER] = float(quantity)
    return np.array(values + [-value for value in values])


def _floors(branch: Conjunctive) -> Measures:
    floors: Measures = _NO_MEASURES.copy()
    for condition in branch.conditions:
        match condition:
            case Call(function, (Variable(), Literal() as bound)):
                is_upper = True
            case Call(function, (Literal() as bound, Variable())):
                is_upper = False
            case _:
                continue
        if function in ("<", "<="):
            places = sources = [_NEGATED + _NUMBER if is_upper else _NUMBER]
        elif function == "=":
            places = sources = [_NUMBER, _NEGATED + _NUMBER]
        elif function == (_WITHIN if is_upper else _CONTAINS):
            places = sources = _INSIDE
        elif function == _INTERSECTS:
            places, sources = _REACHES, _INSIDE
        else:
            continue
        floors[places] = np.fmax(floors[places], _measures(bound)[sources])
    return floors
