"""Concepts, each of which stands for a set of nodes, and their decomposition into SPARQL."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Final, TypeAlias

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.containment.conjunctive import oriented
from rdflib_granule.containment.domains import point_sets, similarity
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.entailment.schema import TYPE
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.geometry.vocabulary import PREDICATES as SPATIAL
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.algebra import Call, Inverse, Term
from rdflib_granule.sparql.nesting import depth_guarded, recursive
from rdflib_granule.sparql.writer import write_query

#: A property, or several to follow in turn.
Chain: TypeAlias = URIRef | tuple[URIRef, ...]

_MEMBER: Final = Variable("x")
_ARITIES: Final[dict[str, int]] = {
    **dict.fromkeys(("<", "<=", "=", "!=", ">=", ">", "CONTAINS", "STRSTARTS", "STRENDS"), 2),
    **dict.fromkeys((*SPATIAL, point_sets.INSIDE, point_sets.MEETS, point_sets.AVOIDS), 2),
    **dict.fromkeys((similarity.SAME_COLOR, similarity.SAME_TEXTURE), 3),
}


def expect(value: object, kind: type, place: object) -> None:
    """Refuse an argument of the wrong kind, naming the class that it was given to."""
    if not isinstance(value, kind):
        raise InvalidArgument(f"{type(place).__name__} takes a {kind.__name__}, not {value!r:.80}")


@dataclass(frozen=True, init=False)
class Predicate:
    """A comparison, or the IRI of a SPARQL function. `constants` are its last arguments."""

    function: str
    constants: tuple[Term, ...]

    def __init__(self, function: str, *constants: object) -> None:
        if not isinstance(function, URIRef) and function not in _ARITIES:
            raise InvalidArgument(f"{function!r} is neither a comparison nor a function's IRI")
        terms = (
            each if isinstance(each, URIRef | Literal) else Literal(each) for each in constants
        )
        object.__setattr__(self, "function", function)
        object.__setattr__(self, "constants", tuple(terms))

    def on(self, *values: Term) -> Call:
        """Return the condition that the predicate holds of these terms."""
        return oriented(Call(self.function, (*values, *self.constants)))


def same_color(threshold: float) -> Predicate:
    """The predicate that two images' color vectors are at most `threshold` apart."""
    return Predicate(similarity.SAME_COLOR, threshold)


def same_texture(threshold: float) -> Predicate:
    """The predicate that two images' texture vectors are at most `threshold` apart."""
    return Predicate(similarity.SAME_TEXTURE, threshold)


def inside(shape: Literal | str | None = None) -> Predicate:
    """The predicate that a shape has points, all within `shape` or the value of a second chain.

    `shape` is a formula, as `region` takes, or a WKT literal. Raises `GeometryError` if neither.
    """
    return _spatial(point_sets.INSIDE, shape)


def meets(shape: Literal | str | None = None) -> Predicate:
    """The predicate that two shapes share a point. `shape` is as for `inside`."""
    return _spatial(point_sets.MEETS, shape)


def avoids(shape: Literal | str | None = None) -> Predicate:
    """The predicate that two shapes share no point. `shape` is as for `inside`."""
    return _spatial(point_sets.AVOIDS, shape)


def _spatial(function: URIRef, shape: Literal | str | None) -> Predicate:
    if shape is None:
        return Predicate(function)
    is_typed = isinstance(shape, Literal) and shape.datatype is not None
    literal = shape if is_typed else point_sets.region(str(shape))
    point_sets.crs_of(literal)  # Refuses what is no shape.
    return Predicate(function, literal)


class Concept:
    """A set of nodes, as a query of the paper's language describes it."""

    def __and__(self, other: Concept) -> And:
        return And(self, other)

    def sparql(self) -> str:
        """Give a SELECT query for the concept's members, as `?x`."""
        return write_query(depth_guarded(query_of)(self))


@dataclass(frozen=True)
class Top(Concept):
    """Any node of the graph."""


@dataclass(frozen=True)
class Is(Concept):
    """The instances of a class."""

    name: URIRef

    def __post_init__(self) -> None:
        expect(self.name, URIRef, self)


@dataclass(frozen=True)
class One(Concept):
    """`{a}`: one individual, if the graph mentions it."""

    individual: URIRef

    def __post_init__(self) -> None:
        expect(self.individual, URIRef, self)


@dataclass(frozen=True, init=False)
class And(Concept):
    """The members of all the parts. `a & b` makes one too."""

    parts: tuple[Concept, ...]

    def __init__(self, *parts: Concept) -> None:
        for part in parts:
            expect(part, Concept, self)
        flat = (each for p in parts for each in (p.parts if isinstance(p, And) else [p]))
        object.__setattr__(self, "parts", tuple(flat))


@dataclass(frozen=True)
class Some(Concept):
    """`∃R.C`: whatever a property, or its `Inverse`, links to a member of the filler."""

    role: URIRef | Inverse
    filler: Concept = Top()

    def __post_init__(self) -> None:
        expect(self.role.path if isinstance(self.role, Inverse) else self.role, URIRef, self)
        expect(self.filler, Concept, self)


@dataclass(frozen=True, init=False)
class Holds(Concept):
    """Whatever has, at the ends of these chains, values that satisfy the predicate."""

    predicate: Predicate
    chains: tuple[tuple[URIRef, ...], ...]

    def __init__(self, predicate: Predicate, *chains: Chain) -> None:
        object.__setattr__(self, "predicate", predicate)
        object.__setattr__(self, "chains", _checked(predicate, chains, self))


@dataclass(frozen=True, init=False)
class Theta(Concept):
    """The members of `left` that every link relates to one same member of `right`.

    A link is a chain from the first, a binary predicate, and a chain from the second.
    """

    left: Concept
    right: Concept
    links: tuple[Holds, ...]

    def __init__(
        self, left: Concept, right: Concept, links: Iterable[tuple[Chain, Predicate, Chain]]
    ) -> None:
        for side in left, right:
            expect(side, Concept, self)
        rows = list(links)
        if not rows or not all(type(row) is tuple and len(row) == 3 for row in rows):
            raise InvalidArgument("Theta takes one or more links: (chain, predicate, chain)")
        object.__setattr__(self, "left", left)
        object.__setattr__(self, "right", right)
        object.__setattr__(self, "links", tuple(Holds(test, u, v) for u, test, v in rows))


def _checked(
    predicate: Predicate, chains: tuple[Chain, ...], place: Concept
) -> tuple[tuple[URIRef, ...], ...]:
    expect(predicate, Predicate, place)
    found = tuple(tuple(each) if isinstance(each, tuple | list) else (each,) for each in chains)
    if not found or not all(found):
        raise InvalidArgument(f"{predicate.function} needs a chain of one property or more")
    for chain in found:
        for role in chain:
            expect(role, URIRef, place)
    given = len(found) + len(predicate.constants)
    if given != (wanted := _ARITIES.get(predicate.function, given)):
        raise InvalidArgument(f"{predicate.function} takes {wanted} arguments, not {given}")
    return found


def query_of(concept: Concept, steps: list[Step] | None = None) -> a.Query:
    """Give the query for a concept's members, and add the rules that it took to `steps`."""
    parts = _Parts([] if steps is None else steps)
    parts.add(_MEMBER, concept)
    pattern = a.join(*parts.names, a.Bgp(tuple(parts.triples)))
    if not parts.triples:
        link, other = parts.fresh(), parts.fresh()
        ends = a.Triple(_MEMBER, link, other), a.Triple(other, link, _MEMBER)
        pattern = a.join(pattern, a.Union(tuple(a.Bgp((triple,)) for triple in ends)))
    if parts.conditions:
        pattern = a.Filter(pattern, tuple(parts.conditions))
    return a.Query("SELECT", a.select(pattern, (_MEMBER,), distinct=True))


class _Parts:
    def __init__(self, steps: list[Step]) -> None:
        self.triples: list[a.Triple] = []
        self.conditions: list[Call] = []
        self.names: list[a.Values] = []
        self._steps, self._numbers = steps, count(1)

    def fresh(self) -> Variable:
        return Variable(f"y{next(self._numbers)}")

    def _state(self, rule: str, triple: a.Triple) -> None:
        self.triples.append(triple)
        self._steps.append(step(rule, triple))

    @recursive
    def add(self, node: Variable, concept: Concept) -> None:
        match concept:
            case Is(name):
                self._state("D1", a.Triple(node, TYPE, name))
            case And():
                for part in concept.parts:
                    self.add(node, part)
            case Some(Inverse(role), filler):
                self._state("D5", a.Triple(other := self.fresh(), role, node))
                self.add(other, filler)
            case Some(role, filler):
                self._state("D2", a.Triple(node, role, other := self.fresh()))
                self.add(other, filler)
            case One(individual):
                self.names.append(a.Values((node,), ((individual,),)))
                self._steps.append(step("D6", node, "is", individual))
            case Holds():
                self._test("D3", concept, [node] * len(concept.chains))
            case Theta():
                self.add(node, concept.left)
                self.add(partner := self.fresh(), concept.right)
                for link in concept.links:
                    self._test("D4", link, [node, partner])
            case Top():
                pass
            case _:
                raise InvalidArgument(f"{type(concept).__name__} is no part of the query language")

    def _test(self, rule: str, test: Holds, starts: list[Variable]) -> None:
        chains = zip(starts, test.chains, strict=True)
        condition = test.predicate.on(*(self._end(rule, *each) for each in chains))
        self.conditions.append(condition)
        self._steps.append(step(rule, condition))

    def _end(self, rule: str, node: Variable, chain: Iterable[URIRef]) -> Variable:
        for feature in chain:
            self._state(rule, a.Triple(node, feature, node := self.fresh()))
        return node
