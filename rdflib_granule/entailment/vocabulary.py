"""The terms that mean something to the reasoner, and the hierarchies that they describe.

Every dictionary begins with these terms, so their ids are constants. Stored dictionaries do
too, so the list can never change: look any further term up in the dictionary.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Final

from rdflib.namespace import OWL, RDF, RDFS, Namespace
from rdflib.term import URIRef

from rdflib_granule.hierarchy import Kind
from rdflib_granule.storage.terms import TermDictionary

GR: Final = Namespace("urn:granule:")

#: Each direct relation's predicate, and the predicate whose nearest pairs it has. They are not in
#: the list, so their ids differ from one dictionary to another.
DIRECT: Final = {GR.directSubClassOf: RDFS.subClassOf, GR.directType: RDF.type}

_TERMS: Final[list[URIRef]] = []


def _next_id(term: URIRef) -> int:
    _TERMS.append(term)
    return len(_TERMS) << 2


def term_of(id_: int) -> URIRef:
    """Give the term that one of the constants below stands for."""
    return _TERMS[(id_ >> 2) - 1]


def new_dictionary() -> TermDictionary:
    terms = _vocabulary()
    return TermDictionary(terms.stems.copy(), terms.tails.copy())


def direct_predicates(terms: TermDictionary) -> dict[int, int]:
    """Give those of `DIRECT` that a dictionary has, as ids."""
    return {id_: terms.find(whole) for each, whole in DIRECT.items() if (id_ := terms.find(each))}


@cache
def _vocabulary() -> TermDictionary:
    terms = TermDictionary()
    for term in *_TERMS, *DIRECT:
        terms.intern(term)
    return terms


DEFAULT_GRAPH: Final = _next_id(URIRef("urn:x-rdflib:default"))
TYPE: Final = _next_id(RDF.type)
FIRST: Final = _next_id(RDF.first)
REST: Final = _next_id(RDF.rest)
DOMAIN: Final = _next_id(RDFS.domain)
RANGE: Final = _next_id(RDFS.range)
MEMBERS: Final = _next_id(OWL.members)
THING: Final = _next_id(OWL.Thing)
NOTHING: Final = _next_id(OWL.Nothing)
#: Stands for any term but those two, where it only matters that a pattern's end is not open.
ORDINARY: Final = TYPE

SUB_CLASS_OF: Final = _next_id(RDFS.subClassOf)
EQUIVALENT_CLASS: Final = _next_id(OWL.equivalentClass)
DISJOINT_WITH: Final = _next_id(OWL.disjointWith)
COMPLEMENT_OF: Final = _next_id(OWL.complementOf)
NOT_SUB_CLASS_OF: Final = _next_id(GR.notSubClassOf)
NOT_DISJOINT_WITH: Final = _next_id(GR.notDisjointWith)
ALL_DISJOINT_CLASSES: Final = _next_id(OWL.AllDisjointClasses)
DISJOINT_UNION_OF: Final = _next_id(OWL.disjointUnionOf)

SUB_PROPERTY_OF: Final = _next_id(RDFS.subPropertyOf)
EQUIVALENT_PROPERTY: Final = _next_id(OWL.equivalentProperty)
PROPERTY_DISJOINT_WITH: Final = _next_id(OWL.propertyDisjointWith)
ALL_DISJOINT_PROPERTIES: Final = _next_id(OWL.AllDisjointProperties)

WITHIN: Final = _next_id(GR.within)
DISJOINT_FROM: Final = _next_id(GR.disjointFrom)
NOT_WITHIN: Final = _next_id(GR.notWithin)
NOT_DISJOINT_FROM: Final = _next_id(GR.notDisjointFrom)
GRANULARITY: Final = _next_id(GR.granularity)

CLASS_TYPES: Final = tuple(map(_next_id, (RDFS.Class, OWL.Class)))
PROPERTY_TYPES: Final = tuple(
    map(_next_id, (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty))
)
#: The classes whose instances are parts of an ontology rather than things in the world.
SCHEMA_TYPES: Final = (
    *CLASS_TYPES,
    *PROPERTY_TYPES,
    ALL_DISJOINT_CLASSES,
    ALL_DISJOINT_PROPERTIES,
    _next_id(RDF.List),
    _next_id(RDFS.Datatype),
    *(
        _next_id(OWL[name])
        for name in (
            "AllDifferent",
            "AsymmetricProperty",
            "Axiom",
            "FunctionalProperty",
            "InverseFunctionalProperty",
            "IrreflexiveProperty",
            "NegativePropertyAssertion",
            "Ontology",
            "ReflexiveProperty",
            "Restriction",
            "SymmetricProperty",
            "TransitiveProperty",
        )
    ),
)


@dataclass(frozen=True, eq=False)
class Wording:
    """How RDF spells the facts of one hierarchy. Zero stands where it has no word."""

    name: str
    #: The predicate that states each kind of fact, and that is inferred.
    predicates: dict[Kind, int]
    equivalent: int = 0
    complement: int = 0
    #: Links a granule to the key of its group.
    membership: int = 0
    #: The type of a node whose `owl:members` are a group.
    group_type: int = 0
    #: Links a granule to a list of its parts, which are a group.
    partition: int = 0
    #: The types that declare a granule.
    declarations: tuple[int, ...] = ()

    @property
    def roles(self) -> list[tuple[int, Kind, bool]]:
        """Give each predicate that states a fact, its kind, and whether it goes both ways."""
        roles = [(predicate, kind, False) for kind, predicate in self.predicates.items()]
        roles.append((self.equivalent, Kind.SUBSUMED, True))
        roles.append((self.complement, Kind.DISJOINT, False))
        roles.append((self.membership, Kind.MEMBERSHIP, False))
        return [role for role in roles if role[0]]


CLASSES: Final = Wording(
    "classes",
    {
        Kind.SUBSUMED: SUB_CLASS_OF,
        Kind.DISJOINT: DISJOINT_WITH,
        Kind.NOT_SUBSUMED: NOT_SUB_CLASS_OF,
        Kind.NOT_DISJOINT: NOT_DISJOINT_WITH,
    },
    equivalent=EQUIVALENT_CLASS,
    complement=COMPLEMENT_OF,
    group_type=ALL_DISJOINT_CLASSES,
    partition=DISJOINT_UNION_OF,
    declarations=CLASS_TYPES,
)
PROPERTIES: Final = Wording(
    "properties",
    {Kind.SUBSUMED: SUB_PROPERTY_OF, Kind.DISJOINT: PROPERTY_DISJOINT_WITH},
    equivalent=EQUIVALENT_PROPERTY,
    group_type=ALL_DISJOINT_PROPERTIES,
    declarations=PROPERTY_TYPES,
)
#: The part of the properties' wording that decides what the words of all hierarchies are.
SUBPROPERTIES: Final = Wording(
    "properties", {Kind.SUBSUMED: SUB_PROPERTY_OF}, equivalent=EQUIVALENT_PROPERTY
)
REGIONS: Final = Wording(
    "regions",
    {
        Kind.SUBSUMED: WITHIN,
        Kind.DISJOINT: DISJOINT_FROM,
        Kind.NOT_SUBSUMED: NOT_WITHIN,
        Kind.NOT_DISJOINT: NOT_DISJOINT_FROM,
    },
    membership=GRANULARITY,
)
WORDINGS: Final = (CLASSES, PROPERTIES, REGIONS)
#: The reflexive and transitive predicate of each hierarchy.
SUBSUMPTIONS: Final = {wording.predicates[Kind.SUBSUMED]: wording for wording in WORDINGS}

#: The predicates whose inferred triples may be quadratic in number.
QUADRATIC: Final = frozenset(
    predicate
    for wording in WORDINGS
    for kind, predicate in wording.predicates.items()
    if kind != Kind.SUBSUMED
)
#: The predicates that have rules of their own.
COMPUTED: Final = QUADRATIC | {
    TYPE,
    SUB_CLASS_OF,
    EQUIVALENT_CLASS,
    SUB_PROPERTY_OF,
    EQUIVALENT_PROPERTY,
    WITHIN,
}
#: The predicates that rules read.
PREMISES: Final = COMPUTED | {
    DOMAIN,
    RANGE,
    COMPLEMENT_OF,
    GRANULARITY,
    MEMBERS,
    DISJOINT_UNION_OF,
    FIRST,
    REST,
}
