"""Tells which profiles an axiom lies in, by the grammars of the W3C's "OWL 2 Profiles".

Conditions on a whole ontology, such as EL's on the ranges of chains, are not checked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import Enum
from typing import Any, Final, NamedTuple

from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import BNode, Literal

from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.mapping import is_built_in_datatype


class Profile(Enum):
    EL = "EL"
    QL = "QL"
    RL = "RL"


def _xsd(names: str) -> set[Any]:
    return {XSD[name] for name in names.split()}


_SHARED_DATATYPES: Final = {RDFS.Literal, RDF.PlainLiteral, RDF.XMLLiteral} | _xsd(
    """decimal integer nonNegativeInteger string normalizedString token Name NCName NMTOKEN
    hexBinary base64Binary anyURI dateTime dateTimeStamp"""
)
_RL_DATATYPES: Final = _SHARED_DATATYPES | _xsd(
    """nonPositiveInteger positiveInteger negativeInteger long int short byte unsignedLong
    unsignedInt unsignedShort unsignedByte float double language boolean"""
)
_THING: Final = OWL.Thing


def _el(class_: object) -> bool:
    match class_:
        case ex.ObjectIntersectionOf(operands):
            return all(map(_el, operands))
        case ex.ObjectSomeValuesFrom(_, filler):
            return _el(filler)
        case ex.ObjectOneOf(individuals):
            return len(individuals) == 1
        case ex.ObjectHasValue() | ex.ObjectHasSelf() | ex.DataSomeValuesFrom() | ex.DataHasValue():
            return True
    return not isinstance(class_, ex.Expression)


def _ql_sub(class_: object) -> bool:
    if isinstance(class_, ex.ObjectSomeValuesFrom):
        return class_.filler == _THING
    return isinstance(class_, ex.DataSomeValuesFrom) or not isinstance(class_, ex.Expression)


def _ql_super(class_: object) -> bool:
    match class_:
        case ex.ObjectIntersectionOf(operands):
            return all(map(_ql_super, operands))
        case ex.ObjectComplementOf(operand):
            return _ql_sub(operand)
        case ex.ObjectSomeValuesFrom(_, filler):
            return not isinstance(filler, ex.Expression)
    return _ql_sub(class_)


def _rl_either(class_: object) -> bool:
    if isinstance(class_, ex.ObjectIntersectionOf):
        return all(map(_rl_either, class_.operands))
    if isinstance(class_, ex.Expression):
        return isinstance(class_, ex.ObjectHasValue | ex.DataHasValue)
    return class_ != _THING


def _rl_sub(class_: object) -> bool:
    match class_:
        case ex.ObjectIntersectionOf(operands) | ex.ObjectUnionOf(operands):
            return all(map(_rl_sub, operands))
        case ex.ObjectSomeValuesFrom(_, filler):
            return filler == _THING or _rl_sub(filler)
    return isinstance(class_, ex.ObjectOneOf | ex.DataSomeValuesFrom) or _rl_either(class_)


def _rl_super(class_: object) -> bool:
    match class_:
        case ex.ObjectIntersectionOf(operands):
            return all(map(_rl_super, operands))
        case ex.ObjectComplementOf(operand):
            return _rl_sub(operand)
        case ex.ObjectAllValuesFrom(_, filler):
            return _rl_super(filler)
        case ex.ObjectMaxCardinality(0 | 1, _, qualifier):
            return qualifier in (None, _THING) or _rl_sub(qualifier)
        case ex.DataAllValuesFrom() | ex.DataMaxCardinality(0 | 1):
            return True
    return _rl_either(class_)


class _Grammar(NamedTuple):
    subclass: Callable[[object], bool]
    superclass: Callable[[object], bool]
    equivalent: Callable[[object], bool]
    asserted: Callable[[object], bool]
    datatypes: set[Any]
    #: The axioms, and the parts of axioms, that may occur nowhere.
    excluded: tuple[type, ...]


_IN_NONE: Final = (
    *(ax.Malformed, ax.DisjointUnion),
    *(ex.DataUnionOf, ex.DataComplementOf, ex.DatatypeRestriction),
)
_FUNCTIONAL: Final = (ax.FunctionalObjectProperty, ax.InverseFunctionalObjectProperty)
_NOT_IN_EL: Final = (
    *(*_IN_NONE, *_FUNCTIONAL, BNode, ex.ObjectInverseOf, ax.InverseObjectProperties),
    *(ax.DisjointObjectProperties, ax.DisjointDataProperties, ax.IrreflexiveObjectProperty),
    *(ax.SymmetricObjectProperty, ax.AsymmetricObjectProperty),
)
_NOT_IN_QL: Final = (
    *(*_IN_NONE, *_FUNCTIONAL, BNode, ex.DataOneOf, ex.ObjectPropertyChain, ax.HasKey),
    *(ax.FunctionalDataProperty, ax.TransitiveObjectProperty, ax.SameIndividual),
    *(ax.NegativeObjectPropertyAssertion, ax.NegativeDataPropertyAssertion),
)
_NOT_IN_RL: Final = (*_IN_NONE, ex.DataOneOf, ax.ReflexiveObjectProperty)
_EL_DATATYPES: Final = _SHARED_DATATYPES | {OWL.real, OWL.rational}
_GRAMMARS: Final = {
    Profile.EL: _Grammar(_el, _el, _el, _el, _EL_DATATYPES, _NOT_IN_EL),
    Profile.QL: _Grammar(
        _ql_sub, _ql_super, _ql_sub, lambda c: isinstance(c, str), _EL_DATATYPES, _NOT_IN_QL
    ),
    Profile.RL: _Grammar(_rl_sub, _rl_super, _rl_either, _rl_super, _RL_DATATYPES, _NOT_IN_RL),
}
_NOT_LOGICAL: Final = (
    *(ax.Declaration, ax.AnnotationAssertion, ax.SubAnnotationPropertyOf),
    *(ax.AnnotationPropertyDomain, ax.AnnotationPropertyRange),
)


def profiles_of(axiom: ax.Axiom) -> set[Profile]:
    """Give the profiles that allow an axiom. Its annotations play no part."""
    if isinstance(axiom, _NOT_LOGICAL):
        return set(Profile)
    parts = list(_parts(axiom))
    return {
        profile
        for profile, grammar in _GRAMMARS.items()
        if _has_its_classes(grammar, axiom) and all(_allows(grammar, part) for part in parts)
    }


def _parts(value: Any) -> Iterator[Any]:
    yield value
    fields = (getattr(value, name) for name in getattr(value, "__match_args__", ()))
    for part in value if isinstance(value, tuple) else fields:
        yield from _parts(part)


def _allows(grammar: _Grammar, part: object) -> bool:
    if isinstance(part, grammar.excluded):
        return False
    if isinstance(part, ex.DataOneOf):
        return len(part.operands) == 1
    datatype = part.datatype if isinstance(part, Literal) else part
    is_datatype = isinstance(datatype, str) and is_built_in_datatype(datatype)
    return not is_datatype or datatype in grammar.datatypes


def _has_its_classes(grammar: _Grammar, axiom: ax.Axiom) -> bool:
    match axiom:
        case ax.SubClassOf(subclass, superclass):
            return grammar.subclass(subclass) and grammar.superclass(superclass)
        case ax.EquivalentClasses(classes):
            return all(map(grammar.equivalent, classes))
        case ax.DisjointClasses(classes):
            return all(map(grammar.subclass, classes))
        case ax.HasKey(class_):
            return grammar.subclass(class_)
        case ax.PropertyDomain(_, class_) | ax.ObjectPropertyRange(_, class_):
            return grammar.superclass(class_)
        case ax.ClassAssertion(class_):
            return grammar.asserted(class_)
    return True
