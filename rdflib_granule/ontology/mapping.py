"""The words that spell each construct, after the W3C's "OWL 2 Mapping to RDF Graphs".

The reader and the writer share these tables. Where one word spells several constructs, they are
given for object properties, data properties and annotation properties, in that order.
"""

from __future__ import annotations

from typing import Any, Final, TypeAlias

from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import URIRef

from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex

Words: TypeAlias = dict[URIRef, tuple[Any, ...]]

OBJECT, DATA, ANNOTATION = range(3)
VOCABULARIES: Final = (str(OWL), str(RDF), str(RDFS))


def owl(names: str) -> tuple[URIRef, ...]:
    return tuple(OWL[name] for name in names.split())


CONNECTIVES: Final[Words] = {
    OWL.intersectionOf: (ex.ObjectIntersectionOf, ex.DataIntersectionOf),
    OWL.unionOf: (ex.ObjectUnionOf, ex.DataUnionOf),
    OWL.oneOf: (ex.ObjectOneOf, ex.DataOneOf),
}
RESTRICTIONS: Final[Words] = {
    OWL.someValuesFrom: (ex.ObjectSomeValuesFrom, ex.DataSomeValuesFrom),
    OWL.allValuesFrom: (ex.ObjectAllValuesFrom, ex.DataAllValuesFrom),
    OWL.hasValue: (ex.ObjectHasValue, ex.DataHasValue),
}
CARDINALITIES: Final[Words] = {
    OWL.minCardinality: (ex.ObjectMinCardinality, ex.DataMinCardinality),
    OWL.maxCardinality: (ex.ObjectMaxCardinality, ex.DataMaxCardinality),
    OWL.cardinality: (ex.ObjectExactCardinality, ex.DataExactCardinality),
}
QUALIFIED: Final[Words] = {
    OWL.minQualifiedCardinality: CARDINALITIES[OWL.minCardinality],
    OWL.maxQualifiedCardinality: CARDINALITIES[OWL.maxCardinality],
    OWL.qualifiedCardinality: CARDINALITIES[OWL.cardinality],
}
#: The predicates that make their subject an expression.
CONSTRUCTORS: Final = (
    *(*CONNECTIVES, *RESTRICTIONS, *CARDINALITIES, *QUALIFIED),
    *owl("complementOf datatypeComplementOf hasSelf onDatatype"),
)

CLASS_AXIOMS: Final[Words] = {
    RDFS.subClassOf: (ax.SubClassOf,),
    OWL.equivalentClass: (ax.EquivalentClasses, ax.DatatypeDefinition),
    OWL.disjointWith: (ax.DisjointClasses,),
    OWL.disjointUnionOf: (ax.DisjointUnion,),
    OWL.hasKey: (ax.HasKey,),
}
PROPERTY_AXIOMS: Final[Words] = {
    RDFS.subPropertyOf: (ax.SubObjectPropertyOf, ax.SubDataPropertyOf, ax.SubAnnotationPropertyOf),
    RDFS.domain: (ax.ObjectPropertyDomain, ax.DataPropertyDomain, ax.AnnotationPropertyDomain),
    RDFS.range: (ax.ObjectPropertyRange, ax.DataPropertyRange, ax.AnnotationPropertyRange),
    OWL.equivalentProperty: (ax.EquivalentObjectProperties, ax.EquivalentDataProperties),
    OWL.propertyDisjointWith: (ax.DisjointObjectProperties, ax.DisjointDataProperties),
    OWL.inverseOf: (ax.InverseObjectProperties,),
    OWL.propertyChainAxiom: (),
}
INDIVIDUAL_AXIOMS: Final[Words] = {
    OWL.sameAs: (ax.SameIndividual,),
    OWL.differentFrom: (ax.DifferentIndividuals,),
}
CHARACTERISTICS: Final[Words] = {
    OWL.FunctionalProperty: (ax.FunctionalObjectProperty, ax.FunctionalDataProperty),
    OWL.InverseFunctionalProperty: (ax.InverseFunctionalObjectProperty,),
    OWL.ReflexiveProperty: (ax.ReflexiveObjectProperty,),
    OWL.IrreflexiveProperty: (ax.IrreflexiveObjectProperty,),
    OWL.SymmetricProperty: (ax.SymmetricObjectProperty,),
    OWL.AsymmetricProperty: (ax.AsymmetricObjectProperty,),
    OWL.TransitiveProperty: (ax.TransitiveObjectProperty,),
}
#: The types of the nodes that stand for an axiom, and carry its annotations.
AXIOM_NODES: Final[Words] = {
    OWL.AllDisjointClasses: (ax.DisjointClasses,),
    OWL.AllDisjointProperties: PROPERTY_AXIOMS[OWL.propertyDisjointWith],
    OWL.AllDifferent: (ax.DifferentIndividuals,),
    OWL.NegativePropertyAssertion: (
        ax.NegativeObjectPropertyAssertion,
        ax.NegativeDataPropertyAssertion,
    ),
}
ASSERTIONS: Final = (ax.ObjectPropertyAssertion, ax.DataPropertyAssertion, ax.AnnotationAssertion)
DECLARATIONS: Final = (
    *owl("Class ObjectProperty DatatypeProperty AnnotationProperty NamedIndividual Ontology"),
    *owl("DataRange OntologyProperty DeprecatedClass DeprecatedProperty"),
    *(RDFS.Datatype, RDFS.Class, RDF.Property),
)
REIFICATION: Final = owl("annotatedSource annotatedProperty annotatedTarget")
#: The predicates that only supply a part of an expression or an axiom.
PARTS: Final = (
    *owl("onProperty onProperties onClass onDataRange withRestrictions members distinctMembers"),
    *owl("sourceIndividual assertionProperty targetIndividual targetValue"),
    *(*REIFICATION, RDF.first, RDF.rest),
)
BUILT_IN_ANNOTATIONS: Final = (
    *(RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy),
    *owl("deprecated versionInfo priorVersion backwardCompatibleWith incompatibleWith"),
)
HEADER: Final = owl("imports versionIRI")

_DATATYPES: Final = frozenset(
    [RDFS.Literal, RDF.PlainLiteral, RDF.XMLLiteral, RDF.langString, OWL.real, OWL.rational]
)
_XSD: Final = str(XSD)


def is_built_in_datatype(term: object) -> bool:
    return term in _DATATYPES or (isinstance(term, URIRef) and str.startswith(term, _XSD))


def short(word: URIRef) -> str:
    """Spell a word of RDF or OWL for a message."""
    return f"{'rdf' if word in RDF else 'owl'}:{word.fragment}"


def ontology_name(iri: object) -> str:
    """Give an ontology's IRI without a final hash or slash, on which imports often differ."""
    return str(iri).rstrip("#/")
