"""Test points: a term from each stretch of values that comparisons with constants tell apart."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from decimal import Context, Decimal
from fractions import Fraction
from itertools import filterfalse, pairwise, product
from typing import Final

import numpy as np
from rdflib.namespace import RDF, XSD
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.containment.domains.evaluation import ANY_LITERAL, EXACT_TYPES
from rdflib_granule.geometry.vocabulary import GEO
from rdflib_granule.sparql.algebra import Term
from rdflib_granule.xsd.datatypes import INTEGER_BOUNDS
from rdflib_granule.xsd.literals import compare, kind_of, number
from rdflib_granule.xsd.value import Kind

_Number = int | Decimal | float

_COVERED: Final = EXACT_TYPES.union(
    (ANY_LITERAL, XSD.boolean, XSD.string, XSD.date, XSD.dateTime, XSD.double, XSD.float)
)
_SPELLINGS: Final = {
    XSD.time: "12:00:00",
    XSD.duration: "P1D",
    XSD.dayTimeDuration: "P1D",
    XSD.yearMonthDuration: "P1M",
    XSD.gYearMonth: "2000-01",
    XSD.language: "en",
    GEO.wktLiteral: "POINT (0 0)",
}
_OTHERS: Final = (
    *map(Literal, (False, True)),
    *(Literal(text, datatype=datatype) for datatype, text in _SPELLINGS.items()),
    Literal("other", datatype=URIRef("urn:granule:example:datatype")),
    BNode("other"),
)
_BEYOND_DOUBLES: Final = Fraction(10**309)
_ROUNDED_AWAY: Final = Fraction(1, 10**25)
_HOURS_UNKNOWN: Final = timedelta(hours=14)


def are_exhaustive(constants: Iterable[Term], datatypes: Collection[Term]) -> bool:
    """Tell whether any term at all compares with these constants as one of the samples does."""
    return _COVERED.issuperset(datatypes) and all(
        _moment(term) for term in constants if Kind.DATE_TIME <= kind_of(term) < Kind.ILL_TYPED
    )


def _moment(term: Term) -> date | None:
    """Give a date or a dateTime as Python's, if that loses nothing and has room on both sides."""
    value = term.value if isinstance(term, Literal) else None
    is_usable = isinstance(value, date) and 1 < value.year < 9999
    return value if is_usable and compare(Literal(value), "=", term) else None


def samples(
    constants: Collection[Term], datatypes: Collection[Term], spread: int
) -> Iterator[Term]:
    """Give the plainest terms first, with `spread` in each stretch that has room for them."""
    literals = [term for term in constants if isinstance(term, Literal)]
    numbers = [value for value in map(number, literals) if value is not None]
    numbers += [b for each in datatypes for b in INTEGER_BOUNDS.get(each, ()) if b is not None]
    numbers += [b for t in literals if kind_of(t) is Kind.FLOAT for b in _float_borders(t)]
    yield from _numbers(numbers or [0], spread)
    yield from _strings([t for t in literals if kind_of(t) in (Kind.STRING, Kind.TAGGED)], spread)
    yield from _moments(tuple(filter(None, map(_moment, literals))), spread)
    yield from (URIRef(f"urn:granule:example:other{at}") for at in range(spread + len(constants)))
    yield from constants
    yield from (Literal("2000", datatype=each) for each in datatypes if _is_foreign(each))
    yield from _OTHERS


def _is_foreign(datatype: Term) -> bool:
    return not (datatype in _COVERED or datatype in _SPELLINGS or datatype == RDF.langString)


def decimal_literal(value: Fraction) -> Literal:
    """Give an integer or a decimal, which is exact if the fraction has an end in base ten."""
    if value.denominator == 1:
        return Literal(value.numerator)
    digits = value.numerator.bit_length() + value.denominator.bit_length() + 20
    quotient = Context(prec=digits).divide(value.numerator, value.denominator)
    return Literal(f"{quotient:f}", datatype=XSD.decimal)


def _numbers(constants: list[_Number], spread: int) -> Iterator[Term]:
    exact = sorted({Fraction(c) for c in constants if not isinstance(c, float) or math.isfinite(c)})
    whole = {
        math.floor(c) + step for c in exact or [Fraction()] for step in range(-spread, spread + 2)
    }
    yield from map(Literal, sorted(whole))
    yield from map(decimal_literal, _filled(exact, spread))
    doubles = {math.inf, -math.inf}
    borders = {*exact, _BEYOND_DOUBLES, -_BEYOND_DOUBLES}
    if spread > 1:
        borders |= {each + side * _ROUNDED_AWAY for each in exact for side in (-1, 1)}
    for constant in constants:
        near = float(Decimal(constant))
        for side in math.nextafter(near, -math.inf), near, math.nextafter(near, math.inf):
            doubles.add(side)
            # Against a double a decimal is rounded, so its outcome changes half way to the next.
            if isinstance(constant, float) and math.isfinite(side) and math.isfinite(near):
                borders |= {Fraction(side), (Fraction(side) + Fraction(near)) / 2}
    yield from _floating(doubles, XSD.double)
    yield from map(decimal_literal, _filled(sorted(borders), 1))
    yield from (Literal(math.floor(border) + step) for border in sorted(borders) for step in (0, 1))
    floats = (side for constant in constants for side in _floats_around(constant))
    yield from _floating({math.inf, -math.inf, *floats}, XSD.float)


def _floating(values: set[float], datatype: URIRef) -> Iterator[Term]:
    texts = [repr(each).replace("inf", "INF") for each in sorted(filterfalse(math.isnan, values))]
    return (Literal(text, datatype=datatype, normalize=False) for text in [*texts, "NaN"])


def nearest_float(value: _Number) -> float:
    """Round a number as comparing it with an `xsd:float` does."""
    with np.errstate(over="ignore"):
        return float(np.float32(float(value if isinstance(value, float) else Decimal(value))))


def _floats_around(value: _Number) -> list[float]:
    """Give the nearest float, and the one on each side of it."""
    near = np.float32(nearest_float(value))
    with np.errstate(over="ignore"):
        return [float(np.nextafter(near, np.float32(aim))) for aim in (-math.inf, near, math.inf)]


def _float_borders(constant: Literal) -> list[float]:
    """Give the two doubles between which a decimal is rounded to this float."""
    below, value, above = np.clip(_floats_around(float(constant)), -(2.0**128), 2.0**128).tolist()
    return [(below + value) / 2, (value + above) / 2]


def _filled(points: list[Fraction], spread: int) -> Iterator[Fraction]:
    parts = 2 ** spread.bit_length()
    for low, high in pairwise(points):
        yield from (low + (high - low) * at / parts for at in range(parts))
    yield from points[-1:]


def _strings(constants: list[Literal], spread: int) -> Iterator[Term]:
    languages = dict.fromkeys([None, *(each.language for each in constants)])
    unused = "x-" + "z" * max(len(each or "z") + 1 for each in languages)
    texts = sorted({"", *map(str, constants)})
    # A string's immediate successor is itself with a null character.
    for letter, language in product("a\0", [*languages, unused]):
        yield from (Literal(t + letter * n, language) for t in texts for n in range(spread + 1))


def _moments(constants: tuple[date, ...], spread: int) -> Iterator[Term]:
    """Give dates and dateTimes. They share one order, in which a date is its first instant."""
    if not constants:
        for step in range(1 - spread, spread):
            moment = datetime(2000, 1, 1) + timedelta(step)
            yield from map(Literal, (moment.date(), moment, moment.replace(tzinfo=timezone.utc)))
        return
    # Within 14 hours of a moment that has a time zone, one that has none cannot be ordered.
    shifts = timedelta(), -_HOURS_UNKNOWN, _HOURS_UNKNOWN
    borders = dict.fromkeys(_instant(each) + shift for shift in shifts for each in constants)
    steps, zones = range(-spread, spread + 1), (None, timezone.utc)
    for border, step in product(borders, steps):
        with suppress(OverflowError):
            yield Literal(border.date() + timedelta(step))
    for unit, border, zone, step in product(
        (timedelta(days=1), timedelta.resolution), borders, zones, steps
    ):
        with suppress(OverflowError):
            yield Literal(border.replace(tzinfo=zone) + step * unit)
    for border, step in product(borders, steps):
        yield _date_starting(border + timedelta(minutes=step))
    # Seconds have more digits than Python keeps.
    for border, zone in product(borders, ("", "Z")):
        text = f"{border.isoformat(timespec='microseconds')}5{zone}"
        yield Literal(text, datatype=XSD.dateTime, normalize=False)


def _instant(moment: date) -> datetime:
    """Give the first instant without its time zone, in UTC if it has one."""
    if not isinstance(moment, datetime):
        return datetime(moment.year, moment.month, moment.day)
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())


def _date_starting(moment: datetime) -> Literal:
    """Give a date whose time zone makes it start in this minute of UTC."""
    day = (moment + timedelta(hours=12)).date()
    offset = _instant(day) - moment.replace(second=0, microsecond=0)
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    zone = f"{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"
    return Literal(f"{day}{zone}", datatype=XSD.date, normalize=False)
