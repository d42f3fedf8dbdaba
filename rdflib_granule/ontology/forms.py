"""The operands and the triples of each construct, by its name in functional syntax and OWL/XML.

These are tables 1 and 2 of the W3C's "OWL 2 Mapping to RDF Graphs", and SWRL's RDF syntax, as
data for `builder`. In a triple, an integer stands for the operand at that place.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, IntFlag, auto
from typing import Any, Final, NamedTuple

from rdflib.namespace import OWL, RDF, RDFS, XSD, Namespace
from rdflib.term import Literal, URIRef

from rdflib_granule.ontology import mapping

SWRL: Final = Namespace("http://www.w3.org/2003/11/swrl#")


class Sort(IntFlag):
    """What a token or a construct is."""

    IRI = auto()
    ANONYMOUS = auto()
    LITERAL = auto()
    NUMBER = auto()
    CLASS = auto()
    DATATYPE = auto()
    OBJECT_PROPERTY = auto()
    DATA_PROPERTY = auto()
    ANNOTATION_PROPERTY = auto()
    INDIVIDUAL = auto()
    CLASS_EXPRESSION = auto()
    DATA_RANGE = auto()
    INVERSE = auto()
    CHAIN = auto()
    FACET = auto()
    VARIABLE = auto()
    ATOM = auto()
    BODY = auto()
    HEAD = auto()
    ANNOTATION = auto()
    AXIOM = auto()
    HEADER = auto()


class Node(Enum):
    #: A blank node of the construct's own.
    FRESH = auto()
    #: What an annotation or an import belongs to.
    OWNER = auto()


class Slot(NamedTuple):
    description: str
    accepts: int
    #: If given, it takes at least this many operands, and stands for their RDF list.
    least: int | None = None
    #: It stands for the first operand of its operand.
    unwraps: bool = False


class Form(NamedTuple):
    name: str
    sort: Sort
    slots: tuple[Slot, ...]
    triples: tuple[tuple[Any, Any, Any], ...]
    #: What stands for it in the triples of the construct around it.
    result: Any = Node.FRESH
    #: The type of the node that annotates its triple. Without one, `FRESH` takes annotations.
    reifier: URIRef | None = None
    #: Its triple links each operand to the next.
    is_pairwise: bool = False
    #: The type of the cells of its list.
    cell_type: URIRef | None = None


def _named(description: str, sorts: int = 0) -> Slot:
    return Slot(description, Sort.IRI | sorts)


def _many(slot: Slot, least: int) -> Slot:
    return Slot(f"{slot.description} ({least} or more)", slot.accepts, least)


_IRI: Final = _named("an IRI")
_CLASS: Final = _named("a class", Sort.CLASS | Sort.CLASS_EXPRESSION)
_RANGE: Final = _named("a data range", Sort.DATATYPE | Sort.DATA_RANGE)
_DATATYPE: Final = _named("a datatype", Sort.DATATYPE)
_OBJECT: Final = _named("an object property", Sort.OBJECT_PROPERTY | Sort.INVERSE)
_NAMED_OBJECT: Final = _named("an object property", Sort.OBJECT_PROPERTY)
_DATA: Final = _named("a data property", Sort.DATA_PROPERTY)
_NOTE: Final = _named("an annotation property", Sort.ANNOTATION_PROPERTY)
_INDIVIDUAL: Final = _named("an individual", Sort.INDIVIDUAL | Sort.ANONYMOUS)
_VALUE: Final = _named("a value", Sort.ANONYMOUS | Sort.LITERAL)
_LITERAL: Final = Slot("a literal", Sort.LITERAL)
# Each in the order of `mapping`'s tables.
_PROPERTIES: Final = (_OBJECT, _DATA, _NOTE)
_FILLERS: Final = (_CLASS, _RANGE, _IRI)
_MEMBERS: Final = (_INDIVIDUAL, _LITERAL)
_ENTITIES: Final = {
    "Class": (Sort.CLASS, OWL.Class),
    "Datatype": (Sort.DATATYPE, RDFS.Datatype),
    "ObjectProperty": (Sort.OBJECT_PROPERTY, OWL.ObjectProperty),
    "DataProperty": (Sort.DATA_PROPERTY, OWL.DatatypeProperty),
    "AnnotationProperty": (Sort.ANNOTATION_PROPERTY, OWL.AnnotationProperty),
    "NamedIndividual": (Sort.INDIVIDUAL, OWL.NamedIndividual),
}
_TYPE: Final = RDF.type


def _variants(table: mapping.Words) -> Iterator[tuple[str, URIRef, int]]:
    """Give each construct's name, its word, and which kind of property it is for."""
    for word, constructs in table.items():
        for kind, construct in enumerate(constructs):
            yield construct.__name__, word, kind


def _node(
    name: str, sort: Sort, type_: URIRef | None, *said: tuple[Slot, URIRef], also: Any = ()
) -> Form:
    """A blank node, from which a predicate leads to each operand."""
    pairs: list[tuple[URIRef, Any]] = [(_TYPE, type_)] if type_ else []
    pairs += [*((word, at) for at, (_, word) in enumerate(said)), *also]
    slots = tuple(slot for slot, _ in said)
    return Form(name, sort, slots, tuple((Node.FRESH, *pair) for pair in pairs))


def _axiom(name: str, triple: tuple[Any, Any, Any], *slots: Slot) -> Form:
    return Form(name, Sort.AXIOM, slots, (triple,), 0, OWL.Axiom)


def _pairwise(name: str, word: URIRef, slot: Slot) -> Form:
    return _axiom(name, (0, word, 1), _many(slot, 2))._replace(is_pairwise=True)


def _header() -> Iterator[Form]:
    yield _node("Ontology", Sort.HEADER, OWL.Ontology)
    named, version = (0, _TYPE, OWL.Ontology), (0, OWL.versionIRI, 1)
    yield Form("Ontology", Sort.HEADER, (_IRI,), (named,), 0)
    yield Form("Ontology", Sort.HEADER, (_IRI, _IRI), (named, version), 0)
    yield _axiom("Import", (Node.OWNER, OWL.imports, 0), _IRI)
    said = ((Node.OWNER, 0, 1),)
    yield Form("Annotation", Sort.ANNOTATION, (_NOTE, _VALUE), said, 0, OWL.Annotation)
    for name, (sort, type_) in _ENTITIES.items():
        yield Form(name, sort, (_IRI,), (), 0)
        yield _axiom("Declaration", (0, _TYPE, type_), Slot(f"{name}(...)", sort))


def _expressions() -> Iterator[Form]:
    class_, range_ = (Sort.CLASS_EXPRESSION, OWL.Class), (Sort.DATA_RANGE, RDFS.Datatype)
    yield _node("ObjectInverseOf", Sort.INVERSE, None, (_NAMED_OBJECT, OWL.inverseOf))
    yield Form("ObjectPropertyChain", Sort.CHAIN, (_many(_OBJECT, 1),), (), 0)
    for name, word, kind in _variants(mapping.CONNECTIVES):
        operand = (_MEMBERS if word == OWL.oneOf else _FILLERS)[kind]
        yield _node(name, *(class_, range_)[kind], (_many(operand, 1), word))
    yield _node("ObjectComplementOf", *class_, (_CLASS, OWL.complementOf))
    yield _node("DataComplementOf", *range_, (_RANGE, OWL.datatypeComplementOf))
    yield Form("FacetRestriction", Sort.FACET, (_IRI, _LITERAL), ((Node.FRESH, 0, 1),))
    facets = _many(Slot("a facet with its value", Sort.FACET), 1), OWL.withRestrictions
    yield _node("DatatypeRestriction", *range_, (_DATATYPE, OWL.onDatatype), facets)


def _restrictions() -> Iterator[Form]:
    restriction = Sort.CLASS_EXPRESSION, OWL.Restriction
    on = (_OBJECT, OWL.onProperty), (_DATA, OWL.onProperty)
    yield _node("ObjectHasSelf", *restriction, on[0], also=[(OWL.hasSelf, Literal(True))])
    for name, word, kind in _variants(mapping.RESTRICTIONS):
        filler = (_MEMBERS if word == OWL.hasValue else _FILLERS)[kind]
        yield _node(name, *restriction, on[kind], (filler, word))
        if filler is _RANGE:
            yield _node(name, *restriction, (_many(_DATA, 2), OWL.onProperties), (filler, word))
    number = Slot("a number", Sort.NUMBER)
    for name, word, kind in _variants(mapping.CARDINALITIES):
        yield _node(name, *restriction, (number, word), on[kind])
    for name, word, kind in _variants(mapping.QUALIFIED):
        qualifier = _FILLERS[kind], (OWL.onClass, OWL.onDataRange)[kind]
        yield _node(name, *restriction, (number, word), on[kind], qualifier)


def _class_axioms() -> Iterator[Form]:
    yield _axiom("SubClassOf", (0, RDFS.subClassOf, 1), _CLASS, _CLASS)
    yield _pairwise("EquivalentClasses", OWL.equivalentClass, _CLASS)
    yield from _different("DisjointClasses", OWL.disjointWith, OWL.AllDisjointClasses, _CLASS)
    whole = _named("a named class", Sort.CLASS)
    yield _axiom("DisjointUnion", (0, OWL.disjointUnionOf, 1), whole, _many(_CLASS, 2))
    yield _axiom("DatatypeDefinition", (0, OWL.equivalentClass, 1), _DATATYPE, _RANGE)
    keys = _many(Slot("a property", _OBJECT.accepts | _DATA.accepts), 1)
    yield _axiom("HasKey", (0, OWL.hasKey, 1), _CLASS, keys)


def _different(name: str, word: URIRef, type_: URIRef, slot: Slot) -> Iterator[Form]:
    yield _axiom(name, (0, word, 1), slot, slot)
    yield _node(name, Sort.AXIOM, type_, (_many(slot, 3), OWL.members))


def _property_axioms() -> Iterator[Form]:
    for name, word, kind in _variants(mapping.PROPERTY_AXIOMS):
        property_ = _PROPERTIES[kind]
        if word == OWL.equivalentProperty:
            yield _pairwise(name, word, property_)
        elif word == OWL.propertyDisjointWith:
            yield from _different(name, word, OWL.AllDisjointProperties, property_)
        else:
            domain = _IRI if kind == mapping.ANNOTATION else _CLASS
            other = {RDFS.domain: domain, RDFS.range: _FILLERS[kind]}.get(word, property_)
            yield _axiom(name, (0, word, 1), property_, other)
    chain = Slot("a chain", Sort.CHAIN)
    yield _axiom("SubObjectPropertyOf", (1, OWL.propertyChainAxiom, 0), chain, _OBJECT)
    for name, word, kind in _variants(mapping.CHARACTERISTICS):
        yield _axiom(name, (0, _TYPE, word), _PROPERTIES[kind])


def _assertions() -> Iterator[Form]:
    yield _pairwise("SameIndividual", OWL.sameAs, _INDIVIDUAL)
    yield from _different("DifferentIndividuals", OWL.differentFrom, OWL.AllDifferent, _INDIVIDUAL)
    yield _axiom("ClassAssertion", (1, _TYPE, 0), _CLASS, _INDIVIDUAL)
    inverse = Slot("an inverse property", Sort.INVERSE, unwraps=True)
    yield _axiom("ObjectPropertyAssertion", (1, 0, 2), _NAMED_OBJECT, _INDIVIDUAL, _INDIVIDUAL)
    yield _axiom("ObjectPropertyAssertion", (2, 0, 1), inverse, _INDIVIDUAL, _INDIVIDUAL)
    yield _axiom("DataPropertyAssertion", (1, 0, 2), _DATA, _INDIVIDUAL, _LITERAL)
    subject = _named("a subject", Sort.ANONYMOUS)
    yield _axiom("AnnotationAssertion", (1, 0, 2), _NOTE, subject, _VALUE)
    for kind, construct in enumerate(mapping.AXIOM_NODES[OWL.NegativePropertyAssertion]):
        said = (_PROPERTIES[kind], OWL.assertionProperty), (_INDIVIDUAL, OWL.sourceIndividual)
        target = _MEMBERS[kind], (OWL.targetIndividual, OWL.targetValue)[kind]
        yield _node(construct.__name__, Sort.AXIOM, OWL.NegativePropertyAssertion, *said, target)


def _rules() -> Iterator[Form]:
    yield Form("Variable", Sort.VARIABLE, (_IRI,), ((0, _TYPE, SWRL.Variable),), 0)
    thing = Slot("an individual or a variable", _INDIVIDUAL.accepts | Sort.VARIABLE)
    value = Slot("a literal or a variable", Sort.LITERAL | Sort.VARIABLE)
    first, second, of = (thing, SWRL.argument1), (thing, SWRL.argument2), SWRL.propertyPredicate
    atoms: list[tuple[Any, ...]] = [
        ("ClassAtom", SWRL.ClassAtom, (_CLASS, SWRL.classPredicate), first),
        ("DataRangeAtom", SWRL.DataRangeAtom, (_RANGE, SWRL.dataRange), (value, SWRL.argument1)),
        ("ObjectPropertyAtom", SWRL.IndividualPropertyAtom, (_OBJECT, of), first, second),
        ("DataPropertyAtom", SWRL.DatavaluedPropertyAtom, (_DATA, of), first, (value, second[1])),
        ("BuiltInAtom", SWRL.BuiltinAtom, (_IRI, SWRL.builtin), (_many(value, 0), SWRL.arguments)),
        ("SameIndividualAtom", SWRL.SameIndividualAtom, first, second),
        ("DifferentIndividualsAtom", SWRL.DifferentIndividualsAtom, first, second),
    ]
    for name, *rest in atoms:
        yield _node(name, Sort.ATOM, *rest)
    listed = (_many(Slot("an atom", Sort.ATOM), 0),)
    yield Form("Body", Sort.BODY, listed, (), 0, cell_type=SWRL.AtomList)
    yield Form("Head", Sort.HEAD, listed, (), 0, cell_type=SWRL.AtomList)
    body, head = Slot("Body(...)", Sort.BODY), Slot("Head(...)", Sort.HEAD)
    yield _node("DLSafeRule", Sort.AXIOM, SWRL.Imp, (body, SWRL.body), (head, SWRL.head))


#: A construct has the first of the forms of its name that its operands fit.
FORMS: Final = (
    *(*_header(), *_expressions(), *_restrictions()),
    *(*_class_axioms(), *_property_axioms(), *_assertions(), *_rules()),
)
#: These need no declaration.
STANDARD_PREFIXES: Final = {
    "owl": str(OWL),
    "rdf": str(RDF),
    "rdfs": str(RDFS),
    "xsd": str(XSD),
}
