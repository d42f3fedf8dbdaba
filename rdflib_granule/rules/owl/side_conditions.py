"""The side conditions of the rules of OWL 2 RL, as tests on columns of ids."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

import numpy as np
from rdflib.namespace import RDF, RDFS
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.entailment.vocabulary import THING
from rdflib_granule.rules.chase.clauses import Test
from rdflib_granule.rules.chase.world import World
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import Ids, Mask, is_literal
from rdflib_granule.xsd import datatypes
from rdflib_granule.xsd.literals import compare, in_value_space, kind_of, number, sort_key
from rdflib_granule.xsd.value import Kind

_OWL_PRIMITIVES: Final = (
    *(Kind.STRING, Kind.TAGGED, Kind.BOOLEAN, Kind.DECIMAL, Kind.FLOAT, Kind.DOUBLE),
    *(Kind.DATE_TIME, Kind.ANY_URI, Kind.HEX_BINARY, Kind.BASE64_BINARY),
)
#: Datatypes of different families share no value.
_FAMILIES: Final[dict[URIRef | None, Kind | URIRef]] = {
    None: Kind.STRING,
    RDF.XMLLiteral: RDF.XMLLiteral,
    **{each.iri: datatypes.primitive(each.kind) for each in datatypes.DATATYPES.values()},
}
#: The datatypes that OWL 2 RL supports.
DATATYPES: Final = frozenset(
    {iri for iri, family in _FAMILIES.items() if iri and family in _OWL_PRIMITIVES}
    - {RDF.langString}
    | {RDF.XMLLiteral, RDFS.Literal, RDF.PlainLiteral}
)


def where(variables: str, holds: Callable[..., Mask]) -> Test:
    return Test(tuple(map(Variable, variables.split())), holds)


def _on_terms(holds: Callable[..., bool]) -> Callable[..., Mask]:
    """Lift a test of terms to columns, calling it once for each distinct row."""

    def test(world: World, *columns: Ids) -> Mask:
        numbers, firsts = number_rows(columns, len(columns[0]))
        terms = (world.terms.decode_all(column[firsts]) for column in columns)
        return np.fromiter(map(holds, *terms), np.bool_).take(numbers)

    return test


def different(world: World, left: Ids, right: Ids) -> Mask:
    differs: Mask = left != right
    return differs


def two_individuals(world: World, left: Ids, right: Ids) -> Mask:
    return different(world, left, right) & ~is_literal(left) & ~is_literal(right)


def not_transitive(world: World, properties: Ids) -> Mask:
    return ~np.isin(properties, list(world.transitive))


def not_thing(world: World, classes: Ids) -> Mask:
    is_other: Mask = classes != THING
    return is_other


def equals(count: int) -> Callable[..., Mask]:
    return _on_terms(lambda term: number(term) == count)


def _family(literal: Literal) -> Kind | URIRef | None:
    return Kind.TAGGED if literal.language else _FAMILIES.get(literal.datatype)


def _differ(left: Literal, right: Literal) -> bool:
    families = _family(left), _family(right)
    if None not in families and families[0] != families[1]:
        return True
    # NaN is unequal to itself, yet it is one value.
    return compare(left, "!=", right) is True and sort_key(left) != sort_key(right)


def two_values(world: World, left: Ids, right: Ids) -> Mask:
    found = different(world, left, right) & is_literal(left) & is_literal(right)
    found[found] = _on_terms(_differ)(world, left[found], right[found])
    return found


def _is_in(literal: object, datatype: URIRef) -> bool | None:
    """Tell whether a literal's value is one of the datatype's, or None if that is not known."""
    if not isinstance(literal, Literal):
        return None
    family = _family(literal)
    if datatype in (RDFS.Literal, RDF.PlainLiteral):
        return True if datatype == RDFS.Literal or family in (Kind.STRING, Kind.TAGGED) else None
    if family is None:
        return False if kind_of(literal) is Kind.ILL_TYPED else None
    if RDF.XMLLiteral in (family, datatype):
        return family == datatype and not literal.ill_typed
    return in_value_space(literal, datatype)


is_datatype: Final = _on_terms(DATATYPES.__contains__)
#: Also the rest of XML Schema's, such as `xsd:date`, whose values are no less clear.
has_known_values: Final = _on_terms((_FAMILIES.keys() - {RDF.langString} | DATATYPES).__contains__)
inside: Final = _on_terms(lambda literal, datatype: _is_in(literal, datatype) is True)
outside: Final = _on_terms(lambda literal, datatype: _is_in(literal, datatype) is False)
