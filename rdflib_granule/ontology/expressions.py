"""Class expressions, property expressions and data ranges, as frozen values.

They have the names of the W3C's "OWL 2 Structural Specification", sections 6 to 8. An entity is
its rdflib term. Operands are tuples, in the order in which they were written.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from rdflib.term import IdentifiedNode, Identifier, Literal, URIRef


class Expression:
    """A class or a data range that is built from others."""


class DataRange(Expression):
    """An expression whose members are literals."""


@dataclass(frozen=True)
class ObjectInverseOf:
    property: URIRef


Property: TypeAlias = IdentifiedNode | ObjectInverseOf
#: An expression or a term. A blank node that spells no expression is a name like any other.
Operand: TypeAlias = Identifier | Expression


@dataclass(frozen=True)
class ObjectPropertyChain:
    properties: tuple[Property, ...]


@dataclass(frozen=True)
class Connective(Expression):
    """An intersection, a union or an enumeration."""

    operands: tuple[Operand, ...]


class ObjectIntersectionOf(Connective): ...


class DataIntersectionOf(Connective, DataRange): ...


class ObjectUnionOf(Connective): ...


class DataUnionOf(Connective, DataRange): ...


class ObjectOneOf(Connective): ...


class DataOneOf(Connective, DataRange): ...


@dataclass(frozen=True)
class Complement(Expression):
    operand: Operand


class ObjectComplementOf(Complement): ...


class DataComplementOf(Complement, DataRange): ...


@dataclass(frozen=True)
class DatatypeRestriction(DataRange):
    datatype: Operand
    facets: tuple[tuple[URIRef, Literal], ...]


@dataclass(frozen=True)
class Restriction(Expression):
    """A condition on a property's values. Several data properties go with an n-ary data range."""

    property: Property | tuple[Property, ...]
    filler: Operand


class ObjectSomeValuesFrom(Restriction): ...


class DataSomeValuesFrom(Restriction): ...


class ObjectAllValuesFrom(Restriction): ...


class DataAllValuesFrom(Restriction): ...


class ObjectHasValue(Restriction): ...


class DataHasValue(Restriction): ...


@dataclass(frozen=True)
class ObjectHasSelf(Expression):
    property: Property


@dataclass(frozen=True)
class Cardinality(Expression):
    """A bound on the number of a property's values: of those in the filler, if there is one."""

    cardinality: int
    property: Property
    filler: Operand | None = None


class ObjectMinCardinality(Cardinality): ...


class DataMinCardinality(Cardinality): ...


class ObjectMaxCardinality(Cardinality): ...


class DataMaxCardinality(Cardinality): ...


class ObjectExactCardinality(Cardinality): ...


class DataExactCardinality(Cardinality): ...
