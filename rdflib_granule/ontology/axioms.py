"""Axioms as frozen values, named as in the W3C's "OWL 2 Structural Specification", 9 and 10."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from rdflib.term import IdentifiedNode, Identifier, URIRef

from rdflib_granule.ontology.expressions import ObjectPropertyChain, Operand, Property

Triple: TypeAlias = tuple[Any, Any, Any]


@dataclass(frozen=True)
class Annotation:
    property: URIRef
    value: Identifier
    annotations: frozenset[Annotation] = frozenset()


@dataclass(frozen=True, kw_only=True)
class Axiom:
    annotations: frozenset[Annotation] = frozenset()
    #: The triples that it was read from. The first is the one that states it.
    source: tuple[Triple, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class Malformed(Axiom):
    """Stands in for triples that should spell an axiom and do not."""

    reason: str
    #: Whether the fault is in an RDF list.
    in_list: bool = False


@dataclass(frozen=True)
class Declaration(Axiom):
    """`kind` is the type that declares the entity, such as `owl:Class` or `owl:Ontology`."""

    kind: URIRef
    entity: IdentifiedNode


@dataclass(frozen=True)
class SubClassOf(Axiom):
    subclass: Operand
    superclass: Operand


@dataclass(frozen=True)
class DisjointUnion(Axiom):
    class_: Operand
    operands: tuple[Operand, ...]


@dataclass(frozen=True)
class DatatypeDefinition(Axiom):
    datatype: Operand
    range: Operand


@dataclass(frozen=True)
class HasKey(Axiom):
    class_: Operand
    object_properties: tuple[Property, ...]
    data_properties: tuple[Property, ...]


@dataclass(frozen=True)
class ClassGroup(Axiom):
    classes: tuple[Operand, ...]


class EquivalentClasses(ClassGroup): ...


class DisjointClasses(ClassGroup): ...


@dataclass(frozen=True)
class PropertyGroup(Axiom):
    properties: tuple[Property, ...]


class EquivalentObjectProperties(PropertyGroup): ...


class EquivalentDataProperties(PropertyGroup): ...


class DisjointObjectProperties(PropertyGroup): ...


class DisjointDataProperties(PropertyGroup): ...


class InverseObjectProperties(PropertyGroup): ...


@dataclass(frozen=True)
class IndividualGroup(Axiom):
    individuals: tuple[Identifier, ...]


class SameIndividual(IndividualGroup): ...


class DifferentIndividuals(IndividualGroup): ...


@dataclass(frozen=True)
class SubPropertyOf(Axiom):
    subproperty: Property | ObjectPropertyChain
    superproperty: Property


class SubObjectPropertyOf(SubPropertyOf): ...


class SubDataPropertyOf(SubPropertyOf): ...


class SubAnnotationPropertyOf(SubPropertyOf): ...


@dataclass(frozen=True)
class PropertyDomain(Axiom):
    property: Property
    domain: Operand


class ObjectPropertyDomain(PropertyDomain): ...


class DataPropertyDomain(PropertyDomain): ...


class AnnotationPropertyDomain(PropertyDomain): ...


@dataclass(frozen=True)
class PropertyRange(Axiom):
    property: Property
    range: Operand


class ObjectPropertyRange(PropertyRange): ...


class DataPropertyRange(PropertyRange): ...


class AnnotationPropertyRange(PropertyRange): ...


@dataclass(frozen=True)
class Characteristic(Axiom):
    property: Property


class FunctionalDataProperty(Characteristic): ...


class FunctionalObjectProperty(Characteristic): ...


class InverseFunctionalObjectProperty(Characteristic): ...


class ReflexiveObjectProperty(Characteristic): ...


class IrreflexiveObjectProperty(Characteristic): ...


class SymmetricObjectProperty(Characteristic): ...


class AsymmetricObjectProperty(Characteristic): ...


class TransitiveObjectProperty(Characteristic): ...


@dataclass(frozen=True)
class ClassAssertion(Axiom):
    class_: Operand
    individual: Identifier


@dataclass(frozen=True)
class PropertyAssertion(Axiom):
    property: Property
    subject: Identifier
    value: Identifier


class ObjectPropertyAssertion(PropertyAssertion): ...


class DataPropertyAssertion(PropertyAssertion): ...


class NegativeObjectPropertyAssertion(PropertyAssertion): ...


class NegativeDataPropertyAssertion(PropertyAssertion): ...


class AnnotationAssertion(PropertyAssertion):
    """Also what the header of an ontology says: its imports, version and annotations."""
