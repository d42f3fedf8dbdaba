"""Spells the axioms that classification uses as people write them, after Manchester syntax."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Final

from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex

_INFIXES: Final[dict[type, str]] = {
    **dict.fromkeys((ex.ObjectIntersectionOf, ex.DataIntersectionOf), "and"),
    **dict.fromkeys((ex.ObjectUnionOf, ex.DataUnionOf), "or"),
    **dict.fromkeys((ex.ObjectSomeValuesFrom, ex.DataSomeValuesFrom), "some"),
    **dict.fromkeys((ex.ObjectAllValuesFrom, ex.DataAllValuesFrom), "only"),
    **dict.fromkeys((ex.ObjectHasValue, ex.DataHasValue), "value"),
    **dict.fromkeys((ex.ObjectMinCardinality, ex.DataMinCardinality), "min"),
    **dict.fromkeys((ex.ObjectMaxCardinality, ex.DataMaxCardinality), "max"),
    **dict.fromkeys((ex.ObjectExactCardinality, ex.DataExactCardinality), "exactly"),
    **dict.fromkeys((ax.EquivalentClasses, ax.EquivalentObjectProperties), "EquivalentTo"),
    **dict.fromkeys((ax.SubObjectPropertyOf, ax.SubDataPropertyOf), "SubPropertyOf"),
    **dict.fromkeys((ax.ObjectPropertyDomain, ax.DataPropertyDomain), "Domain"),
    **dict.fromkeys((ax.ObjectPropertyRange, ax.DataPropertyRange), "Range"),
    ex.ObjectPropertyChain: "o",
    ax.SubClassOf: "SubClassOf",
    ax.DisjointClasses: "DisjointWith",
    ax.SameIndividual: "SameAs",
    ax.DifferentIndividuals: "DifferentFrom",
}


def spell(value: Any, name: Callable[[Any], str]) -> str:
    """Spell an axiom or an expression. `name` spells a term."""
    if isinstance(value, str):
        return name(value)

    def each(parts: Iterable[Any], between: str) -> str:
        is_outermost = isinstance(value, ax.Axiom | tuple)
        return between.join(
            spell(part, name) if is_outermost or _is_closed(part) else f"({spell(part, name)})"
            for part in parts
        )

    infix = f" {_INFIXES.get(type(value))} "
    match value:
        case tuple():
            return each(value, ", ")
        case ex.ObjectOneOf(members) | ex.DataOneOf(members):
            return f"{{{each(members, ', ')}}}"
        case ex.Connective(parts) | ex.ObjectPropertyChain(parts):
            return each(parts, infix)
        case ex.Complement(operand):
            return f"not {each([operand], '')}"
        case ex.ObjectInverseOf(property_):
            return f"inverse {name(property_)}"
        case ex.ObjectHasSelf(property_):
            return f"{each([property_], '')} Self"
        case ex.Cardinality(count, property_, filler):
            qualifier = "" if filler is None else f" {each([filler], '')}"
            return f"{each([property_], '')}{infix}{count}{qualifier}"
        case ex.DatatypeRestriction(datatype, facets):
            bounds = ", ".join(f"{name(facet)} {name(bound)}" for facet, bound in facets)
            return f"{spell(datatype, name)}[{bounds}]"
        case ax.ClassAssertion(class_, individual):
            return each([individual, class_], " Type ")
        case ax.PropertyAssertion(property_, subject, obj):
            is_stated = isinstance(value, ax.ObjectPropertyAssertion | ax.DataPropertyAssertion)
            return ("" if is_stated else "not ") + each([subject, property_, obj], " ")
    fields = [getattr(value, field) for field in value.__match_args__]
    if len(fields) == 1 and isinstance(fields[0], tuple):
        fields = list(fields[0])
    if type(value) in _INFIXES and len(fields) == 2:
        return each(fields, infix)
    return f"{type(value).__name__}: {each(fields, ', ')}"


def _is_closed(part: object) -> bool:
    return isinstance(part, str | ex.ObjectOneOf | ex.DataOneOf | ex.DatatypeRestriction)
