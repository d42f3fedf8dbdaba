"""Sets of points in the plane, from a real formula or from WKT, as formulas for z3."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Iterator
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import pairwise
from typing import Any, Final

from rdflib.plugins.sparql.operators import register_custom_function
from rdflib.plugins.sparql.sparql import SPARQLError
from rdflib.term import Literal, URIRef

from rdflib_granule.containment.conjunctive import Undecided
from rdflib_granule.containment.domains.reals import LOCK, load_z3, real, solve
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import GeometryError, LimitExceeded
from rdflib_granule.geometry.vocabulary import DEFAULT_CRS
from rdflib_granule.geometry.wkt import is_wkt, shape_of
from rdflib_granule.sparql.nesting import recursive

FORMULA: Final = GR.realFormula
#: The first set has a point and none outside the second; they share a point; they share none.
INSIDE, MEETS, AVOIDS = GR.inside, GR.meets, GR.avoids

#: How long z3 may take to evaluate one of these functions once.
SECONDS_A_ROW: Final = ContextVar("seconds a row", default=10.0)

_HIGHEST_POWER: Final = 64
_OPERATIONS: Final[dict[type, Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}
_RELATIONS: Final[dict[type, Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def region(formula: str) -> Literal:
    """Return a literal for the points that satisfy a formula, such as `x^2 + y^2 <= 1 and y > 0`.

    Raises `GeometryError` unless it is made of comparisons between polynomials in x and y.
    """
    literal = Literal(formula, datatype=FORMULA)
    with LOCK:
        points_of(literal)
    return literal


def is_formula(term: object) -> bool:
    return isinstance(term, Literal) and term.datatype == FORMULA


def crs_of(term: object) -> str:
    return DEFAULT_CRS if is_formula(term) else shape_of(term).crs


def some_point(formulas: list[Any], timeout: float) -> list[Fraction] | None:
    return solve(formulas, load_z3().Reals("x y"), timeout)


@lru_cache(256)
def points_of(term: object, is_open: bool = False) -> Any:
    """Give a shape as a formula in x and y. `is_open` leaves out the edges of polygons."""
    if is_formula(term):
        return _Formula(str(term)).read()
    return load_z3().Or(*_pieces(shape_of(term).geometry, is_open))


def _pieces(geometry: Any, is_open: bool) -> Iterator[Any]:
    z3 = load_z3()
    if geometry.is_empty:
        return
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _pieces(part, is_open)
        return
    is_area = geometry.geom_type == "Polygon"
    x, y = z3.Reals("x y")
    edges, crossings = [], []
    for line in [geometry.exterior, *geometry.interiors] if is_area else [geometry]:
        corners = [(Fraction(corner[0]), Fraction(corner[1])) for corner in line.coords]
        for ends in list(pairwise(corners)) or [(corners[0], corners[0])]:
            (x1, y1), (x2, y2) = sorted(ends, key=lambda corner: corner[1])
            side = real(x2 - x1) * (y - real(y1)) - real(y2 - y1) * (x - real(x1))
            span = real(min(x1, x2)) <= x, x <= real(max(x1, x2)), real(y1) <= y, y <= real(y2)
            edges.append(z3.And(side == 0, *span))
            crossings.append(z3.And(real(y1) <= y, y < real(y2), side > 0))
    if not is_area:
        yield from edges
        return
    # A ray from an inner point crosses the rings an odd number of times.
    odd, on_edge = reduce(z3.Xor, crossings), z3.Or(*edges)
    yield z3.And(odd, z3.Not(on_edge)) if is_open else z3.Or(odd, on_edge)


class _Formula:
    """Borrows Python's parser. Nothing is executed."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._source = re.sub(r"(?<![<>=!])=(?!=)", "==", " ".join(text.split())).replace("^", "**")

    def read(self) -> Any:
        try:
            tree = ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError) as error:
            cause = getattr(error, "msg", error)
            raise GeometryError(f"cannot read the formula {self._text!r}: {cause}") from None
        return self._statement(tree, {"x", "y"})

    def _refusal(self, node: ast.expr, wanted: str) -> GeometryError:
        found = ast.get_source_segment(self._source, node)
        return GeometryError(f"in the formula {self._text!r}, {found!r} is not {wanted}")

    @recursive
    def _statement(self, node: ast.expr, names: set[str]) -> Any:
        z3 = load_z3()
        match node:
            case ast.BoolOp(connective, parts):
                join = z3.And if isinstance(connective, ast.And) else z3.Or
                return join(*(self._statement(part, names) for part in parts))
            case ast.UnaryOp(ast.Not(), inner):
                return z3.Not(self._statement(inner, names))
            case ast.Call(ast.Name("exists"), [ast.Name(name), inner], []):
                return z3.Exists(z3.Real(name), self._statement(inner, names | {name}))
            case ast.Compare(first, tests, rest) if all(type(t) in _RELATIONS for t in tests):
                sides = pairwise(self._polynomial(side, names) for side in (first, *rest))
                return z3.And(*(_RELATIONS[type(t)](*s) for t, s in zip(tests, sides, strict=True)))
        raise self._refusal(node, "a comparison")

    @recursive
    def _polynomial(self, node: ast.expr, names: set[str]) -> Any:
        match node:
            case ast.Name(name) if name in names:
                return load_z3().Real(name)
            case ast.Constant(value) if type(value) in (int, float):
                digits = ast.get_source_segment(self._source, node)
                return real(value if type(value) is int else str(digits).replace("_", ""))
            case ast.UnaryOp(ast.USub(), inner):
                return -self._polynomial(inner, names)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))) if power <= _HIGHEST_POWER:
                return reduce(operator.mul, [self._polynomial(base, names)] * power, real(1))
            case ast.BinOp(left, ast.Div(), ast.Constant(int() | float() as by) as right) if by:
                return self._polynomial(left, names) / self._polynomial(right, names)
            case ast.BinOp(left, symbol, right) if type(symbol) in _OPERATIONS:
                sides = (self._polynomial(side, names) for side in (left, right))
                return _OPERATIONS[type(symbol)](*sides)
        raise self._refusal(node, "a polynomial in x and y")


def _relate(function: URIRef, one: object, other: object) -> Literal:
    if not all(is_formula(term) or is_wkt(term) for term in (one, other)):
        raise SPARQLError("not a shape")
    with LOCK:
        try:
            first, second = points_of(one), points_of(other)
        except GeometryError as error:
            raise SPARQLError(str(error)) from error
        if crs_of(one) != crs_of(other):
            raise GeometryError(f"cannot compare shapes in <{crs_of(one)}> and <{crs_of(other)}>")
        try:
            meet = some_point([first, second], SECONDS_A_ROW.get()) is not None
            if function != INSIDE:
                return Literal(meet is (function == MEETS))
            return Literal(
                meet and not some_point([first, load_z3().Not(second)], SECONDS_A_ROW.get())
            )
        except Undecided as error:
            raise LimitExceeded(f"cannot evaluate <{function}>: {error}") from error


for _function in INSIDE, MEETS, AVOIDS:
    register_custom_function(_function, partial(_relate, _function), override=True)
