"""Concepts for data values and datatypes. Literals of one value share a concept."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import permutations
from typing import Any

from rdflib.namespace import RDFS, XSD
from rdflib.term import Literal

from rdflib_granule.classification.concepts import TOP
from rdflib_granule.classification.inclusions import Inclusions
from rdflib_granule.xsd.datatypes import DATATYPES, ROWS, Datatype, primitive
from rdflib_granule.xsd.literals import in_value_space, kind_of, number
from rdflib_granule.xsd.value import Kind


class DataValues:
    def __init__(self, inclusions: Inclusions) -> None:
        self._inclusions = inclusions
        self._values: dict[Hashable, tuple[int, Literal]] = {}
        self._datatypes: dict[Any, int] = {RDFS.Literal: TOP}
        #: The values that are known to differ from one another.
        self.distinct: set[int] = set()

    @property
    def are_used(self) -> bool:
        return bool(self._values) or len(self._datatypes) > 1

    def value(self, literal: Literal) -> int:
        exact = _value_of(literal)
        key = literal if exact is None else exact
        if key not in self._values:
            self._values[key] = self._inclusions.atom(), literal
            if exact is not None:
                self.distinct.add(self._values[key][0])
        return self._values[key][0]

    def datatype(self, name: Any) -> int:
        if name not in self._datatypes:
            self._datatypes[name] = self._inclusions.atom()
        return self._datatypes[name]

    def relate(self) -> None:
        """Once all are known, say which values each datatype has, and how datatypes lie."""
        inclusions = self._inclusions
        inclusions.separate(self.distinct)
        known = [(DATATYPES[ROWS[name]], c) for name, c in self._datatypes.items() if name in ROWS]
        for datatype, inside in known:
            inclusions.separate([inside, outside := inclusions.atom()])
            for value, literal in self._values.values():
                if (is_in := in_value_space(literal, datatype.iri)) is not None:
                    inclusions.include(value, inside if is_in else outside)
        for (one, lower), (other, upper) in permutations(known, 2):
            if primitive(one.kind) != primitive(other.kind):
                inclusions.separate([lower, upper])
            elif _lies_in(one, other):
                inclusions.include(lower, upper)


def is_understood(name: Any) -> bool:
    """Tell whether inclusion and disjointness say all there is to say of a datatype."""
    is_own = name in ROWS and DATATYPES[ROWS[name]].kind == ROWS[name] and name != XSD.boolean
    return is_own or name in (RDFS.Literal, XSD.nonNegativeInteger)


def _lies_in(one: Datatype, other: Datatype) -> bool:
    if ROWS[other.iri] in (one.kind, primitive(one.kind)):
        return True
    if not one.kind == other.kind == Kind.INTEGER:
        return False
    starts_in = other.least is None or (one.least is not None and one.least >= other.least)
    return starts_in and (
        other.greatest is None or (one.greatest is not None and one.greatest <= other.greatest)
    )


def _value_of(literal: Literal) -> Hashable | None:
    """Give what is equal just where the values are, for text, numbers and truth values."""
    match kind := kind_of(literal):
        case Kind.INTEGER | Kind.DECIMAL:
            return Kind.DECIMAL, number(literal)
        case Kind.FLOAT | Kind.DOUBLE:
            # To OWL, the two zeros differ and NaN is itself.
            return kind, repr(number(literal))
        case Kind.STRING | Kind.TAGGED:
            return kind, str(literal), (literal.language or "").lower()
        case Kind.BOOLEAN:
            return kind, literal.strip() in ("true", "1")
    return None
