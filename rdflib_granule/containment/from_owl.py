"""Turns RDFS and OWL axioms into the schema language, and notes each axiom that it cannot hold.

A class expression is read as a class of its own, which lies under what the expression says.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any, Final

from rdflib.graph import Graph
from rdflib.namespace import OWL, RDFS
from rdflib.term import BNode, IdentifiedNode, Literal, URIRef

from rdflib_granule.containment.axioms import (
    AllValues,
    Axiom,
    Disjoint,
    Feature,
    SomeValue,
    SubClass,
    SubProperty,
    Typing,
    Unread,
    is_datatype,
)
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.mapping import CONSTRUCTORS
from rdflib_granule.ontology.reader import Reader
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.sparql.algebra import Triple

_OF_EVERYTHING: Final = (OWL.Thing, RDFS.Resource)
_RDFS_AXIOMS: Final = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range}
_RANGES: Final = {OWL.ObjectProperty: OWL.Thing, OWL.DatatypeProperty: RDFS.Literal}


def axioms_of(graph: Graph) -> list[Axiom]:
    """Give the graph's axioms. Its facts about individuals are no part of a schema."""
    reader = Reader(Tables.of_schema(graph.triples((None, None, None))), nested=False)
    axioms = sorted(reader.schema(), key=lambda axiom: repr(axiom.source[0]))
    translator = _SchemaTranslator(axioms)
    return [each for axiom in axioms for each in translator.translate(axiom)]


def _unread(axiom: ax.Axiom, guards: Iterable[Any] | None) -> Unread:
    return Unread(Triple(*axiom.source[0]), None if guards is None else frozenset(guards))


def _if_named(terms: tuple[Any, ...]) -> tuple[Any, ...] | None:
    return None if BNode in map(type, terms) else terms


class _SchemaTranslator:
    def __init__(self, axioms: Iterable[ax.Axiom]) -> None:
        #: What each class is defined as. None stands for a malformed definition.
        self._definitions: dict[Any, list[Any]] = {}
        for axiom in axioms:
            match axiom:
                case ax.EquivalentClasses((node, ex.Expression() as said)) | ax.DatatypeDefinition(
                    node, ex.Expression() as said
                ):
                    self._definitions.setdefault(node, []).append(said)
                case ax.DisjointUnion(node, parts):
                    self._definitions.setdefault(node, []).append(ex.ObjectUnionOf(parts))
                case ax.Malformed(source=((node, word, _), *_)) if word in CONSTRUCTORS:
                    self._definitions.setdefault(node, []).append(None)

    def _signs(self, node: Any, seen: frozenset[Any] = frozenset()) -> set[Any] | None:
        """Give terms one of which a graph uses if the class has a member in it."""
        if node in _OF_EVERYTHING or node in seen:
            return None
        if node not in self._definitions:
            return {node}
        for definition in self._definitions[node]:
            match definition:
                case ex.ObjectAllValuesFrom() | ex.DataAllValuesFrom():
                    pass
                case ex.Restriction(URIRef() as role):
                    return {role}
                case ex.ObjectOneOf(members) | ex.DataOneOf(members):
                    return set(members)
                case ex.Connective(members):
                    parts = [self._signs(member, seen | {node}) for member in members]
                    known = [part for part in parts if part is not None]
                    if not isinstance(definition, ex.ObjectUnionOf | ex.DataUnionOf):
                        return known[0] if known else None
                    if known == parts:
                        return set().union(*known)
        return None

    def translate(self, axiom: Any) -> Iterator[Axiom]:
        match axiom:
            case ax.Malformed():
                yield _malformed(axiom)
            case ax.Declaration(kind, URIRef() as role) if kind in _RANGES:
                yield Typing(role, range=_RANGES[kind])
            case ax.Declaration(RDFS.Datatype, datatype) if not is_datatype(datatype):
                yield SubClass(datatype, RDFS.Literal)
                yield _unread(axiom, [datatype])
            case ax.Declaration() | ax.ClassAssertion() | ax.DifferentIndividuals():
                pass
            case ax.SubClassOf(lower, upper):
                yield from self._subclass(axiom, lower, upper)
            case ax.EquivalentClasses((one, other)) | ax.DatatypeDefinition(one, other):
                if isinstance(other, ex.Expression):
                    yield from self._definition(axiom, one, other)
                else:
                    yield from self._subclass(axiom, one, other)
                    yield from self._subclass(axiom, other, one)
            case ax.DisjointClasses(classes):
                yield from self._disjoint(axiom, classes)
            case ax.DisjointUnion(whole, parts):
                yield from self._definition(axiom, whole, ex.ObjectUnionOf(parts))
                yield from (SubClass(part, whole) for part in parts)  # type: ignore[arg-type]
                yield from self._disjoint(axiom, parts)
            case ax.HasKey(class_):
                yield _unread(axiom, self._signs(class_))
            case _:
                yield from _about_properties(axiom)

    def _subclass(self, axiom: ax.Axiom, lower: Any, upper: Any) -> Iterator[Axiom]:
        yield SubClass(lower, upper)
        if upper not in _OF_EVERYTHING:
            yield from self._unless_named(axiom, lower)

    def _unless_named(self, axiom: ax.Axiom, node: Any) -> Iterator[Axiom]:
        """Nothing here concludes that a node satisfies an expression."""
        if node in _OF_EVERYTHING or node in self._definitions:
            yield _unread(axiom, self._signs(node))

    def _disjoint(self, axiom: ax.Axiom, classes: tuple[Any, ...]) -> Iterator[Axiom]:
        yield from (Disjoint(*pair) for pair in combinations(classes, 2))
        for each in classes:
            yield from self._unless_named(axiom, each)

    def _definition(self, axiom: ax.Axiom, node: Any, said: Any) -> Iterator[Axiom]:
        if isinstance(node, URIRef):
            yield from self._unless_named(axiom, node)
        role: Any = getattr(said, "property", None)
        filler: Any = getattr(said, "filler", None)
        match said if role is None or isinstance(role, URIRef) else None:
            case ex.ObjectAllValuesFrom() | ex.DataAllValuesFrom():
                yield AllValues(node, role, filler)
            case ex.ObjectSomeValuesFrom() | ex.DataSomeValuesFrom():
                yield SomeValue(node, role, filler)
            case ex.ObjectMinCardinality(1, _, None) | ex.DataMinCardinality(1, _, None):
                yield SomeValue(node, role)
            case ex.ObjectIntersectionOf() | ex.DataIntersectionOf():
                yield from (SubClass(node, member) for member in said.operands)
            case _:
                yield _unread(axiom, [node])


def _malformed(axiom: ax.Malformed) -> Unread:
    subject, predicate, obj = axiom.source[0]
    if axiom.in_list:
        raise InvalidArgument(
            f"the schema has a broken or endless list at {axiom.source[-1][2].n3()}: {axiom.reason}"
        )
    if isinstance(obj, Literal) and predicate in _RDFS_AXIOMS:
        raise InvalidArgument(f"in the schema, {predicate} of {subject} is a literal")
    is_expression = predicate in CONSTRUCTORS and isinstance(subject, BNode)
    return _unread(axiom, [subject] if is_expression else _if_named((subject, obj)))


def _about_properties(axiom: ax.Axiom) -> Iterator[Axiom]:
    match axiom:
        case ax.PropertyDomain(URIRef() as role, IdentifiedNode() as class_):
            yield Typing(role, class_)
        case ax.PropertyRange(URIRef() as role, IdentifiedNode() as class_):
            yield Typing(role, range=class_)
        case ax.SubPropertyOf(URIRef() as lower, URIRef() as upper):
            yield SubProperty(lower, upper)
        case ax.SubPropertyOf(ex.ObjectPropertyChain(steps)):
            yield _unread(axiom, _if_named(steps))
        case ax.EquivalentObjectProperties(
            (URIRef() as one, URIRef() as other)
        ) | ax.EquivalentDataProperties((URIRef() as one, URIRef() as other)):
            yield from (SubProperty(one, other), SubProperty(other, one))
        case ax.InverseObjectProperties((BNode(), role)):
            yield _unread(axiom, [role])
        case ax.PropertyGroup(terms) | ax.IndividualGroup(terms):
            yield _unread(axiom, _if_named(terms))
        case ax.FunctionalObjectProperty(role) | ax.FunctionalDataProperty(role):
            yield Feature(role) if isinstance(role, URIRef) else _unread(axiom, None)
        case ax.Characteristic(role) if not isinstance(axiom, ax.ReflexiveObjectProperty):
            yield _unread(axiom, [role])
        case _:
            yield _unread(axiom, None)
