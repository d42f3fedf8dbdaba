"""Shapes: the `geof:` functions on WKT, and their counterparts on semi-algebraic sets.

Each shape gets an upper bound: the points that all its containers have and nothing that it avoids
has. z3 compares bounds exactly. An example is a few points, one for each thing that must be met.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any, Final, NamedTuple

from rdflib.term import Literal, URIRef

from rdflib_granule.containment.conjunctive import Undecided
from rdflib_granule.containment.domains.interface import Assignment, Case
from rdflib_granule.containment.domains.point_sets import (
    AVOIDS,
    FORMULA,
    INSIDE,
    MEETS,
    crs_of,
    is_formula,
    points_of,
    some_point,
)
from rdflib_granule.containment.domains.reals import LOCK, load_z3, real
from rdflib_granule.geometry.vocabulary import DEFAULT_CRS, GEO, GEOF
from rdflib_granule.geometry.wkt import is_wkt, load_shapely, shape_of
from rdflib_granule.hierarchy.algorithms import reachable
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Term

_CONTAINS: Final = GEOF.sfContains
_ON_POINT_SETS: Final[dict[str, URIRef]] = {
    GEOF.sfWithin: INSIDE,
    _CONTAINS: INSIDE,
    GEOF.sfIntersects: MEETS,
    GEOF.sfDisjoint: AVOIDS,
}


class _Fact(NamedTuple):
    relation: str
    one: Term
    other: Term
    #: Such a function takes only WKT, and its "within" also needs the interiors to meet.
    is_geosparql: bool


def _fact(call: Call) -> _Fact:
    one, other = call.arguments[:: -1 if call.function == _CONTAINS else 1]
    relation = _ON_POINT_SETS.get(call.function, call.function)
    return _Fact(relation, one, other, call.function in _ON_POINT_SETS)  # type: ignore[arg-type]


class Shapes:
    def reads(self, condition: Call) -> bool:
        function, terms = condition.function, condition.arguments
        if function in _ON_POINT_SETS:
            return len(terms) == 2 and all(is_variable(t) or is_wkt(t) for t in terms)
        is_known = function in (INSIDE, MEETS, AVOIDS) and len(terms) == 2
        return is_known and all(is_variable(t) or is_wkt(t) or is_formula(t) for t in terms)

    def refutes(self, case: Case) -> bool:
        with LOCK:
            network = _ConstraintNetwork(case)
            return len(network.systems) < 2 and (
                any(map(network.proves, network.denied)) or network.is_impossible()
            )

    def examples(self, case: Case) -> Iterator[Assignment]:
        for is_open in True, False:
            with LOCK:
                network = _ConstraintNetwork(case)
                found = network.example(is_open) if len(network.systems) < 2 else None
            if found:
                yield found


def _is_area(term: Term) -> bool:
    if not is_wkt(term):
        return False
    geometry = shape_of(term).geometry
    return geometry.geom_type in ("Polygon", "MultiPolygon") and not geometry.is_empty


class _ConstraintNetwork:
    def __init__(self, case: Case) -> None:
        self._timeout = case.timeout
        self._facts, self.denied = list(map(_fact, case.true)), list(map(_fact, case.false))
        terms = dict.fromkeys(term for f in (*self._facts, *self.denied) for term in f[1:3])
        self._constants = [term for term in terms if not is_variable(term)]
        self.systems = set(map(crs_of, self._constants))
        self._shapes = {term for fact in self._facts for term in fact[1:3]} | {*self._constants}
        self._wkt = {term for fact in self._facts if fact.is_geosparql for term in fact[1:3]}
        self._wkt.update(filter(is_wkt, self._constants))
        outward = defaultdict(list)
        for one, other in self._pairs(INSIDE):
            outward[one].append(other)
        self._above = {term: set(reachable([term], outward.get)) for term in terms}

    def _pairs(self, relation: str) -> list[tuple[Term, Term]]:
        pairs = [(fact.one, fact.other) for fact in self._facts if fact.relation == relation]
        return pairs if relation == INSIDE else pairs + [pair[::-1] for pair in pairs]

    def _parts(self, term: Term) -> list[Term]:
        return [each for each, above in self._above.items() if term in above]

    def _known(self, terms: Any) -> list[Term]:
        return [each for each in self._constants if each in terms]

    def _bound(self, term: Term, is_open: bool = False) -> list[Any]:
        """Give formulas that each point of the shape satisfies."""
        z3, above = load_z3(), self._above[term]
        avoided = {p for a, b in self._pairs(AVOIDS) if a in above for p in self._parts(b)}
        formulas = [points_of(each, is_open) for each in self._known(above)]
        return formulas + [z3.Not(points_of(each)) for each in self._known(avoided)]

    def _is_void(self, *formulas: Any) -> bool:
        return some_point(list(formulas), self._timeout) is None

    def _outside(self, term: Term) -> list[Any]:
        """Give formulas that each point outside the shape satisfies."""
        return [load_z3().Not(points_of(each)) for each in self._known(self._parts(term))]

    def _witnesses(self) -> list[tuple[Term, Term]]:
        """Give the pairs that are known to share a point."""
        return [(fact.one, fact.other) for fact in self._facts if fact.relation != AVOIDS]

    def _is_subset(self, one: Term, other: Term) -> bool:
        if other in self._above[one]:
            return True
        containers = self._known(self._above[one])
        # Between two plain areas, shapely settles it without z3.
        if _is_area(other) and all(map(_is_area, containers)):
            outer = shape_of(other).geometry
            if any(outer.covers(shape_of(each).geometry) for each in containers):
                return True
            if len(self._facts) == 1:
                return False
        return self._is_void(*self._bound(one), *self._outside(other))

    def _are_apart(self, one: Term, other: Term) -> bool:
        if set(product(self._above[one], self._above[other])).intersection(self._pairs(AVOIDS)):
            return True
        return self._is_void(*self._bound(one), *self._bound(other))

    def _do_meet(self, one: Term, other: Term) -> bool:
        for a, b in self._witnesses():
            holders = self._above[a] | self._above[b]
            point = [*self._bound(a), *self._bound(b)]
            if all(t in holders or self._is_void(*point, *self._outside(t)) for t in (one, other)):
                return True
        parts = product(self._known(self._parts(one)), self._known(self._parts(other)))
        return not all(self._is_void(points_of(a), points_of(b)) for a, b in parts)

    def proves(self, goal: _Fact) -> bool:
        relation, one, other, is_geosparql = goal
        if not (self._wkt if is_geosparql else self._shapes).issuperset((one, other)):
            return False
        if goal in self._facts:
            return True
        if relation == MEETS:
            return self._do_meet(one, other)
        if relation == AVOIDS:
            return self._are_apart(one, other)
        if not is_geosparql:
            return self._is_subset(one, other) and self._do_meet(one, one)
        # The interior of an area is open, so it stays interior in whatever covers the area.
        outer = [f.other for f in self._facts if f == _Fact(INSIDE, one, f.other, True)]
        return any(_is_area(area) and self._is_subset(area, other) for area in (one, *outer))

    def is_impossible(self) -> bool:
        is_single = len(self._facts) == 1 and self._facts[0].one != self._facts[0].other
        if is_single and all(map(_is_area, self._constants)):
            return False
        return any(self._are_apart(*pair) for pair in self._witnesses()) or any(
            not self._is_void(points_of(part), load_z3().Not(load_z3().And(*self._bound(part))))
            for part in self._constants
        )

    def example(self, is_open: bool) -> Assignment | None:
        z3 = load_z3()
        x, y = z3.Reals("x y")
        denied = [fact for fact in self.denied if self._shapes.issuperset(fact[1:3])]
        apart = [f[1:3] for f in denied if f.relation == MEETS]
        needs = [(a, b, None) for a, b in self._witnesses()]
        needs += [(f.one, f.other, None) for f in denied if f.relation == AVOIDS]
        needs += [(f.one, f.one, f.other) for f in denied if f.relation == INSIDE]  # type: ignore[misc]
        points: dict[Term, list[tuple[float, float]]] = defaultdict(list)
        taken: list[Any] = []
        for a, b, excluded in needs:
            holders = self._above[a] | self._above[b]
            shunned = {q for pair in apart for p, q in (pair, pair[::-1]) if p in holders}
            hard = [*self._bound(a, is_open), *self._bound(b, is_open)]
            hard += [f for each in shunned for f in self._outside(each)]
            hard += [] if excluded is None else self._outside(excluded)
            # Unlike a point on the edge of a formula, one on a fine grid survives as a double.
            grid = [x * 64 == z3.ToReal(z3.Int("i")), y * 64 == z3.ToReal(z3.Int("j"))]
            found = self._first_point([*hard, *taken], hard, grid)
            if found is not None:
                taken.append(z3.Or(x != real(found[0]), y != real(found[1])))
                for holder in holders:
                    points[holder].append((float(found[0]), float(found[1])))
        return {
            each: self._literal(each, points[each]) for each in self._shapes if is_variable(each)
        }

    def _first_point(self, fresh: list[Any], any_: list[Any], grid: list[Any]) -> Any:
        for formulas in fresh, any_:
            found = some_point(formulas, self._timeout)
            if found is not None:
                if any(float(each) != each for each in found):
                    with suppress(Undecided):
                        return some_point(formulas + grid, self._timeout / 10) or found
                return found
        return None

    def _literal(self, variable: Term, points: list[tuple[float, float]]) -> Literal:
        shapely, parts = load_shapely(), self._known(self._parts(variable))
        if any(map(is_formula, parts)):
            pieces = [f"({part})" for part in parts if is_formula(part)]
            pieces += [f"(x = {x!r} and y = {y!r})" for x, y in points]
            return Literal(" or ".join(pieces), datatype=FORMULA)
        shapes = [*(shape_of(part).geometry for part in parts), *map(shapely.Point, points)]
        text = shapely.to_wkt(shapely.union_all(shapes), rounding_precision=-1)
        crs = "".join(f"<{each}> " for each in self.systems - {DEFAULT_CRS})
        return Literal(crs + text, datatype=GEO.wktLiteral)
