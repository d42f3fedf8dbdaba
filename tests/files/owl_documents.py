"""Each construct in functional syntax, beside the triples that the W3C's mapping gives for it."""

import re
from xml.sax.saxutils import escape

from rdflib import OWL

EX = "http://example.org/"
PREFIXES = f"""@prefix : <{EX}> . @prefix owl: <{OWL}> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix s: <http://www.w3.org/2003/11/swrl#> .
"""
TWO = '"2"^^xsd:nonNegativeInteger'
ON = "a owl:Restriction; owl:onProperty"

EXPRESSIONS = {
    "ObjectIntersectionOf(:B :C :D)": "a owl:Class; owl:intersectionOf (:B :C :D)",
    "ObjectUnionOf(:B ObjectComplementOf(:C))": (
        "a owl:Class; owl:unionOf (:B [a owl:Class; owl:complementOf :C])"
    ),
    "ObjectOneOf(:i _:j)": "a owl:Class; owl:oneOf (:i _:j)",
    "ObjectSomeValuesFrom(:p :B)": f"{ON} :p; owl:someValuesFrom :B",
    "ObjectAllValuesFrom(ObjectInverseOf(:p) :B)": f"{ON} [owl:inverseOf :p]; owl:allValuesFrom :B",
    "ObjectHasValue(:p :i)": f"{ON} :p; owl:hasValue :i",
    "ObjectHasSelf(:p)": f"{ON} :p; owl:hasSelf true",
    'DataHasValue(:d "ø"@no)': f'{ON} :d; owl:hasValue "ø"@no',
    "DataAllValuesFrom(:d :e :T)": (
        "a owl:Restriction; owl:onProperties (:d :e); owl:allValuesFrom :T"
    ),
    "DataSomeValuesFrom(:d :T)": f"{ON} :d; owl:someValuesFrom :T",
    "ObjectMinCardinality(2 :p)": f"{ON} :p; owl:minCardinality {TWO}",
    "ObjectMaxCardinality(2 :p :B)": f"{ON} :p; owl:maxQualifiedCardinality {TWO}; owl:onClass :B",
    "ObjectExactCardinality(02 :p)": f"{ON} :p; owl:cardinality {TWO}",
    "DataMinCardinality(2 :d :T)": (
        f"{ON} :d; owl:minQualifiedCardinality {TWO}; owl:onDataRange :T"
    ),
    "DataMaxCardinality(2 :d)": f"{ON} :d; owl:maxCardinality {TWO}",
    "DataExactCardinality(2 :d :T)": f"{ON} :d; owl:qualifiedCardinality {TWO}; owl:onDataRange :T",
}
RANGES = {
    "DataIntersectionOf(:T :U)": "owl:intersectionOf (:T :U)",
    "DataUnionOf(:T :U)": "owl:unionOf (:T :U)",
    "DataComplementOf(:T)": "owl:datatypeComplementOf :T",
    'DataOneOf("a" "1"^^xsd:integer)': 'owl:oneOf ("a" 1)',
    'DatatypeRestriction(xsd:string xsd:pattern "a*" xsd:length "1"^^xsd:integer)': (
        'owl:onDatatype xsd:string; owl:withRestrictions ([xsd:pattern "a*"] [xsd:length 1])'
    ),
}


def _reified(subject, predicate, obj, kind="Axiom"):
    said = f"owl:annotatedSource {subject}; owl:annotatedProperty {predicate}"
    return f"a owl:{kind}; {said}; owl:annotatedTarget {obj}"


def _atoms(*atoms):
    if not atoms:
        return "()"
    return f"[a s:AtomList; rdf:first [a {atoms[0]}]; rdf:rest {_atoms(*atoms[1:])}]"


_TRAITS = "Functional InverseFunctional Reflexive Irreflexive Symmetric Asymmetric Transitive"
_NEGATIVE = "[] a owl:NegativePropertyAssertion; owl:sourceIndividual :i; owl:assertionProperty"
_BODY = _atoms(
    "s:ClassAtom; s:classPredicate :A; s:argument1 :x",
    "s:DatavaluedPropertyAtom; s:propertyPredicate :d; s:argument1 :x; s:argument2 :y",
    "s:DataRangeAtom; s:dataRange :T; s:argument1 :y",
    's:BuiltinAtom; s:builtin :less; s:arguments (:y "b")',
)
_HEAD = _atoms(
    "s:IndividualPropertyAtom; s:propertyPredicate :p; s:argument1 :x; s:argument2 :i",
    "s:SameIndividualAtom; s:argument1 :x; s:argument2 :i",
    "s:DifferentIndividualsAtom; s:argument1 :x; s:argument2 :j",
)
AXIOMS = {
    **{f"SubClassOf(:A {text})": f":A rdfs:subClassOf [{t}]" for text, t in EXPRESSIONS.items()},
    **{
        f"DatatypeDefinition(:V {text})": f":V owl:equivalentClass [a rdfs:Datatype; {triples}]"
        for text, triples in RANGES.items()
    },
    **{f"{each}ObjectProperty(:p)": f":p a owl:{each}Property" for each in _TRAITS.split()},
    **{
        f"{kind}Property{end}(:p :A)": f":p rdfs:{end.lower()} :A"
        for kind in ("Object", "Data", "Annotation")
        for end in ("Domain", "Range")
    },
    **{
        f"Declaration({kind}(:e))": f":e a owl:{kind}"
        for kind in ("Class", "ObjectProperty", "AnnotationProperty", "NamedIndividual")
    },
    "Declaration(DataProperty(:d))": ":d a owl:DatatypeProperty",
    "Declaration(Datatype(:T))": ":T a rdfs:Datatype",
    "EquivalentClasses(:A :B :C)": ":A owl:equivalentClass :B. :B owl:equivalentClass :C",
    "DisjointClasses(:A :B)": ":A owl:disjointWith :B",
    "DisjointUnion(:A :B :C)": ":A owl:disjointUnionOf (:B :C)",
    "HasKey(:A (:p ObjectInverseOf(:q)) (:d))": ":A owl:hasKey (:p [owl:inverseOf :q] :d)",
    "HasKey(:A () (:d))": ":A owl:hasKey (:d)",
    "SubObjectPropertyOf(:p :q)": ":p rdfs:subPropertyOf :q",
    "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r)": ":r owl:propertyChainAxiom (:p :q)",
    "SubDataPropertyOf(:d :e)": ":d rdfs:subPropertyOf :e",
    "SubAnnotationPropertyOf(:n :m)": ":n rdfs:subPropertyOf :m",
    "EquivalentObjectProperties(:p :q)": ":p owl:equivalentProperty :q",
    "EquivalentDataProperties(:d :e)": ":d owl:equivalentProperty :e",
    "DisjointObjectProperties(:p :q)": ":p owl:propertyDisjointWith :q",
    "DisjointDataProperties(:d :e :f)": "[] a owl:AllDisjointProperties; owl:members (:d :e :f)",
    "InverseObjectProperties(:p :q)": ":p owl:inverseOf :q",
    "FunctionalDataProperty(:d)": ":d a owl:FunctionalProperty",
    "SameIndividual(:i :j :k)": ":i owl:sameAs :j. :j owl:sameAs :k",
    "DifferentIndividuals(:i :j)": ":i owl:differentFrom :j",
    "DifferentIndividuals(:i :j :k)": "[] a owl:AllDifferent; owl:members (:i :j :k)",
    "ClassAssertion(:A _:i) ObjectPropertyAssertion(:p _:i :j)": "[] a :A; :p :j",
    "ObjectPropertyAssertion(ObjectInverseOf(:p) :i :j)": ":j :p :i",
    'DataPropertyAssertion(:d :i "a"^^xsd:string)': ':i :d "a"',
    "NegativeObjectPropertyAssertion(:p :i :j)": f"{_NEGATIVE} :p; owl:targetIndividual :j",
    'NegativeDataPropertyAssertion(:d :i "a")': f'{_NEGATIVE} :d; owl:targetValue "a"',
    'AnnotationAssertion(:n :A " <a>\n#b ")': ':A :n " <a>\\n#b "',
    "Import(:o) Annotation(:n :v)": ":o owl:imports :o; :n :v",
    "Annotation(Annotation(:m :w) :n :v)": (
        f":o :n :v. [] {_reified(':o', ':n', ':v', 'Annotation')}; :m :w"
    ),
    "SubClassOf(Annotation(Annotation(:m :w) :n :v) Annotation(:n :u) :A ObjectHasSelf(:p))": (
        f":A rdfs:subClassOf _:r. _:r {ON} :p; owl:hasSelf true."
        f"_:a {_reified(':A', 'rdfs:subClassOf', '_:r')}; :n :v, :u."
        f"[] {_reified('_:a', ':n', ':v', 'Annotation')}; :m :w"
    ),
    "SameIndividual(Annotation(:n :v) :i :j :k)": (
        f":i owl:sameAs :j. [] {_reified(':i', 'owl:sameAs', ':j')}; :n :v. "
        f":j owl:sameAs :k. [] {_reified(':j', 'owl:sameAs', ':k')}; :n :v"
    ),
    "DisjointClasses(Annotation(:n :v) :A :B :C)": (
        "[] a owl:AllDisjointClasses; owl:members (:A :B :C); :n :v"
    ),
    "DLSafeRule(Annotation(:n :v) Body(ClassAtom(:A Variable(:x))"
    " DataPropertyAtom(:d Variable(:x) Variable(:y)) DataRangeAtom(:T Variable(:y))"
    ' BuiltInAtom(:less Variable(:y) "b"))Head(ObjectPropertyAtom(:p Variable(:x) :i)'
    " SameIndividualAtom(Variable(:x) :i) DifferentIndividualsAtom(Variable(:x) :j)))": (
        f":x a s:Variable. :y a s:Variable. [] a s:Imp; :n :v; s:body {_BODY}; s:head {_HEAD}"
    ),
    "DLSafeRule(Body() Head())": "[] a s:Imp; s:body (); s:head ()",
}


def functional(axioms):
    return f"Prefix(:=<{EX}>)\nOntology(<{EX}o>\n{axioms}\n)"


def owl_xml(elements):
    root = f'<Ontology xmlns="{OWL}" xml:base="{EX}" ontologyIRI="{EX}o">'
    return f'{root}\n<Prefix name="" IRI="{EX}"/>\n{elements}\n</Ontology>'


def as_elements(axioms):
    """Respell functional syntax as OWL/XML, with `AbbreviatedIRI` for an entity of any kind."""
    axioms = re.sub(r'(xsd:(?:pattern|length) "\S+?)(?= |\))', r"FacetRestriction(\1)", axioms)
    xml, names = "", []
    for token in re.findall(r'"[^"]*"[^\s)]*|\w*\((?:\d+)?|\)|[^\s()]+', axioms):
        if token[0] == '"':
            _, text, rest = token.split('"')
            datatype = rest[2:].replace("xsd:", "http://www.w3.org/2001/XMLSchema#")
            said = f'xml:lang="{rest[1:]}"' if rest[:1] == "@" else f'datatypeIRI="{datatype}"'
            xml += f"<Literal {said if rest else ''}>{escape(text)}</Literal>"
        elif "(" in token:
            name, number = token.split("(")
            names.append(name)
            xml += f'<{name} cardinality="{number}">' if number else f"<{name}>" if name else ""
        elif token == ")":
            xml += f"</{name}>" if (name := names.pop()) else ""
        elif token.startswith("_:"):
            xml += f'<AnonymousIndividual nodeID="{token[2:]}"/>'
        elif names[-1] == "Import":
            xml += EX + token[1:]
        elif xml.endswith(("<Variable>", "<BuiltInAtom>", "<Class>")):
            xml = f'{xml[:-1]} IRI="{token[1:]}">'
        elif xml.endswith("<FacetRestriction>"):
            xml = f'{xml[:-1]} facet="http://www.w3.org/2001/XMLSchema#{token[4:]}">'
        else:
            xml += f"<AbbreviatedIRI>{token}</AbbreviatedIRI>"
    return xml
