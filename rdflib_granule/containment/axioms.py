"""The axioms of a schema, which every graph in question is taken to satisfy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Final, TypeAlias

from rdflib.namespace import RDF, RDFS, XSD
from rdflib.term import IdentifiedNode, URIRef

from rdflib_granule.containment.concepts import expect
from rdflib_granule.containment.domains.point_sets import FORMULA
from rdflib_granule.containment.domains.similarity import IMAGE
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.geometry.vocabulary import GEO
from rdflib_granule.sparql.algebra import Term, Triple

_XSD: Final = str(XSD)
_DATATYPES: Final = frozenset(
    {
        RDFS.Literal,
        RDF.langString,
        RDF.XMLLiteral,
        RDF.HTML,
        RDF.JSON,
        GEO.wktLiteral,
        FORMULA,
        IMAGE,
    }
)
#: As a filler, it allows any value.
ANYTHING: Final = RDFS.Resource


def is_datatype(term: Term) -> bool:
    return term in _DATATYPES or str.startswith(term, _XSD)


@dataclass(frozen=True)
class _Axiom:
    def __post_init__(self) -> None:
        for field in fields(self):
            if not isinstance(value := getattr(self, field.name), IdentifiedNode):
                expect(value, URIRef, self)


@dataclass(frozen=True)
class SubClass(_Axiom):
    """`A ⊑ B`: each instance of `lower` is one of `upper`."""

    lower: IdentifiedNode
    upper: IdentifiedNode


@dataclass(frozen=True)
class SubProperty(_Axiom):
    """`P ⊑ Q`: each pair of `lower` is one of `upper`."""

    lower: URIRef
    upper: URIRef


@dataclass(frozen=True)
class AllValues(_Axiom):
    """`A ⊑ ∀P.B`, where the filler is a class or a datatype."""

    owner: IdentifiedNode
    role: URIRef
    filler: IdentifiedNode


@dataclass(frozen=True)
class SomeValue(_Axiom):
    """`A ⊑ ∃P.B`, where the filler is a class or a datatype."""

    owner: IdentifiedNode
    role: URIRef
    filler: IdentifiedNode = ANYTHING


@dataclass(frozen=True)
class Typing(_Axiom):
    """`P ⊑ A × B`: a property's domain and range."""  # noqa: RUF002

    role: URIRef
    domain: IdentifiedNode = ANYTHING
    range: IdentifiedNode = ANYTHING


@dataclass(frozen=True)
class Feature(_Axiom):
    """A functional property: nothing has two terms as its values."""

    role: URIRef


@dataclass(frozen=True)
class Disjoint(_Axiom):
    """The two classes share no instance."""

    one: IdentifiedNode
    other: IdentifiedNode


@dataclass(frozen=True)
class Unread:
    """An OWL axiom beyond the language. A graph that uses none of its `guards` satisfies it."""

    triple: Triple
    #: None if any graph at all may break it.
    guards: frozenset[Term] | None


Axiom: TypeAlias = (
    SubClass | SubProperty | AllValues | SomeValue | Typing | Feature | Disjoint | Unread
)


class AxiomIndex:
    """A schema, indexed by the class or the property that sets each axiom off."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self.of_class: dict[Term, list[Axiom]] = defaultdict(list)
        self.of_role: dict[object, list[Axiom]] = defaultdict(list)
        self.unread: list[Unread] = []
        #: The part of the schema that a store reasons with.
        self.rdfs: list[tuple[Term, Term, Term]] = []
        under_class, under_property = RDFS.subClassOf, RDFS.subPropertyOf
        sides = RDFS.domain, RDFS.range
        for axiom in dict.fromkeys(map(_checked, axioms)):
            match axiom:
                case SubClass(lower, upper):
                    self.of_class[lower].append(axiom)
                    self.rdfs.append((lower, under_class, upper))
                case AllValues(owner) | SomeValue(owner):
                    self.of_class[owner].append(axiom)
                case Disjoint(one, other):
                    self.of_class[one].append(axiom)
                    self.of_class[other].append(Disjoint(other, one))
                case SubProperty(lower, upper):
                    self.of_role[lower].append(axiom)
                    self.rdfs.append((lower, under_property, upper))
                case Typing(role, domain, range_):
                    self.of_role[role].append(axiom)
                    ends = zip(sides, (domain, range_), strict=True)
                    self.rdfs += [(role, side, end) for side, end in ends if end != ANYTHING]
                case Feature(role):
                    self.of_role[role].append(axiom)
                case Unread():
                    self.unread.append(axiom)

    def is_for_literals(self, kind: Term) -> bool:
        """Tell a datatype, or a name that the schema puts under one."""
        uppers = (each.upper for each in self.of_class.get(kind, ()) if isinstance(each, SubClass))
        return is_datatype(kind) or any(map(is_datatype, uppers))


def _checked(axiom: Axiom) -> Axiom:
    if not isinstance(axiom, _Axiom | Unread):
        raise InvalidArgument(
            f"a schema is a graph or a list of axioms, but it holds {axiom!r:.80}"
        )
    return axiom
