"""Images as feature vectors, alike where their Euclidean distance is at most a threshold."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, product
from typing import Final, TypeAlias

from rdflib.plugins.sparql.operators import register_custom_function
from rdflib.plugins.sparql.sparql import SPARQLError
from rdflib.term import Literal, URIRef

from rdflib_granule.containment.domains.interface import Assignment, Case, search
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Term
from rdflib_granule.xsd.literals import number

IMAGE: Final = GR.image
SAME_COLOR, SAME_TEXTURE = GR.sameColor, GR.sameTexture
_FEATURES: Final[dict[str, str]] = {SAME_COLOR: "color", SAME_TEXTURE: "texture"}

Vector: TypeAlias = tuple[Fraction, ...]


def image(*, color: Iterable[float] = (), texture: Iterable[float] = ()) -> Literal:
    """Return a literal of an image's feature vectors. Raises `InvalidArgument` if not finite."""
    try:
        vectors = {"color": list(map(float, color)), "texture": list(map(float, texture))}
        text = json.dumps({name: v for name, v in vectors.items() if v}, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InvalidArgument(f"a feature vector holds finite numbers: {error}") from error
    return Literal(text, datatype=IMAGE)


@lru_cache(4096)
def _vector(term: object, function: str) -> Vector:
    """Give the feature that a function compares, which is empty if the term has none."""
    if not isinstance(term, Literal) or term.datatype != IMAGE:
        return ()
    try:
        found = json.loads(term, parse_float=Fraction, parse_int=Fraction)[_FEATURES[function]]
        return tuple(found) if all(type(each) is Fraction for each in found) else ()
    except (KeyError, TypeError, ValueError):
        return ()


def _threshold(term: object) -> Fraction | None:
    value = number(term)
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return Fraction(str(value) if isinstance(value, float) else value)


def _are_near(one: Vector, other: Vector, limit: Fraction) -> bool:
    if len(one) != len(other) or limit < 0:
        return False
    return sum((a - b) ** 2 for a, b in zip(one, other, strict=True)) <= limit**2


def _are_alike(function: URIRef, one: Term, other: Term, threshold: Term) -> Literal:
    first, second, limit = _vector(one, function), _vector(other, function), _threshold(threshold)
    if not first or len(first) != len(second) or limit is None:
        raise SPARQLError("not two feature vectors of one length and a threshold")
    return Literal(_are_near(first, second, limit))


for _function in SAME_COLOR, SAME_TEXTURE:
    register_custom_function(_function, partial(_are_alike, _function), override=True)


def _limits(conditions: Iterable[Call], function: str) -> list[tuple[Term, Term, Fraction]]:
    found = (call.arguments for call in conditions if call.function == function)
    return [(one, other, _threshold(limit)) for one, other, limit in found]  # type: ignore[misc]


class Similarity:
    def reads(self, condition: Call) -> bool:
        function, terms = condition.function, condition.arguments
        return (
            function in _FEATURES
            and len(terms) == 3
            and _threshold(terms[2]) is not None
            and all(is_variable(term) or _vector(term, function) for term in terms[:2])
        )

    def refutes(self, case: Case) -> bool:
        return any(_breaks_a_triangle(case, function) for function in _FEATURES)

    def examples(self, case: Case) -> Iterator[Assignment]:
        vectors: dict[Term, dict[str, Vector]] = {each: {} for each in case.variables}
        for function, feature in _FEATURES.items():
            true, false = (
                [c for c in cs if c.function == function] for cs in (case.true, case.false)
            )
            if true:
                own = Case(tuple(true), tuple(false), case.timeout)
                choices = [image(**{feature: each}) for each in _positions(own, function)]  # type: ignore[arg-type]
                for found in search(own, dict.fromkeys(own.variables, choices)):
                    for variable, term in found.items():
                        vectors[variable][feature] = _vector(term, function)
        yield {variable: image(**features) for variable, features in vectors.items()}  # type: ignore[arg-type]


def _breaks_a_triangle(case: Case, function: str) -> bool:
    limits = _limits(case.true, function)
    if any(limit < 0 for *_, limit in limits):
        return True
    # Shortest paths give the tightest bound that the triangle inequality puts on each distance.
    terms = list(dict.fromkeys(term for row in limits for term in row[:2]))
    bounds = {(term, term): Fraction(0) for term in terms}
    for one, other, limit in limits:
        bounds[one, other] = bounds[other, one] = min(limit, bounds.get((one, other), limit))
    for via, one, other in product(terms, repeat=3):
        if (one, via) in bounds and (via, other) in bounds:
            length = bounds[one, via] + bounds[via, other]
            bounds[one, other] = min(length, bounds.get((one, other), length))

    def anchors(term: Term) -> list[tuple[Vector, Fraction]]:
        if not is_variable(term):
            return [(_vector(term, function), Fraction(0))]
        near = (each for each in terms if not is_variable(each) and (term, each) in bounds)
        return [(_vector(each, function), bounds[term, each]) for each in near]

    for term in terms:
        if not all(_are_near(a, b, r + s) for (a, r), (b, s) in combinations(anchors(term), 2)):
            return True
    return any(
        bounds.get((one, other), math.inf) <= limit
        or any(
            _are_near(a, b, limit - r - s)
            for (a, r), (b, s) in product(*map(anchors, (one, other)))
        )
        for one, other, limit in _limits(case.false, function)
    )


def _positions(case: Case, function: str) -> Iterator[Vector]:
    """Give points at the thresholds' distances from the known images, and between those."""
    limits = _limits((*case.true, *case.false), function)
    known = (_vector(term, function) for row in limits for term in row[:2])
    centers = list(dict.fromkeys(filter(None, known))) or [(Fraction(0),)]
    radii = {limit for *_, limit in limits}
    radii |= {a + b for a in radii for b in radii} | {2 * sum(radii, Fraction()) + 1}
    yield from centers
    for center, radius, sign in product(centers, sorted(radii), (1, -1)):
        yield (center[0] + sign * radius, *center[1:])
        for other in centers:
            if other != center and len(other) == len(center):
                share = sign * radius * Fraction(1 - 1e-9) / Fraction(math.dist(center, other) or 1)
                yield tuple(a + (b - a) * share for a, b in zip(center, other, strict=True))
