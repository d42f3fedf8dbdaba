"""Functional syntax and OWL/XML give the triples of the W3C's mapping, or say what is wrong."""

import io
import random
import re
from collections import Counter

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.compare import isomorphic

import rdflib_granule as granule
from rdflib_granule.files.owl.functional import read_embedded
from rdflib_granule.files.reading import read_file
from rdflib_granule.files.scanning import Destination
from rdflib_granule.files.sources import files_of
from rdflib_granule.ontology.forms import FORMS
from rdflib_granule.storage.terms import TermDictionary
from tests.files.owl_documents import AXIOMS, EX, PREFIXES, as_elements, functional, owl_xml

EVERYTHING = "\n".join(AXIOMS)


def load(text):
    return granule.load(io.StringIO(text), entailment="none")


def shapes(graph):
    """Count the triples, with each blank node told by all that leads on from it."""
    about = {}
    for subject, *said in graph:
        about.setdefault(subject, []).append(said)

    def shape(term):
        if not isinstance(term, BNode):
            return term
        said = about.get(term, ())
        if any(predicate == RDF.first for predicate, _ in said):
            return frozenset(map(shape, graph.items(term)))
        return frozenset((predicate, shape(obj)) for predicate, obj in said)

    triples = (each for each in graph if each[1] not in (RDF.first, RDF.rest))
    return Counter(tuple(map(shape, triple)) for triple in triples)


@pytest.mark.parametrize("axiom", AXIOMS, ids=lambda axiom: axiom[:50])
def test_each_construct_has_the_triples_of_the_mapping(axiom):
    expected = Graph().parse(data=f"{PREFIXES} :o a owl:Ontology. {AXIOMS[axiom]} .")
    assert isomorphic(load(functional(axiom)), expected)
    assert isomorphic(load(owl_xml(as_elements(axiom))), expected)


def test_no_construct_is_left_untested():
    untested = {form.name for form in FORMS} - set(re.findall(r"(\w+)\(", EVERYTHING))
    assert untested == {"Ontology", "FacetRestriction"}


@pytest.mark.parametrize(
    ("text", "turtle"),
    [
        ("Ontology()", "[] a owl:Ontology"),
        ("# (\r Ontology # )\n (<a:o><a:v>)#", "<a:o> a owl:Ontology; owl:versionIRI <a:v>"),
        (
            'Prefix ( e: = <a:> ) Ontology(e:o Annotation(e:n "x@y@en"^^rdf:PlainLiteral)'
            r' Annotation(e:n#m "\"\\" ^^ <a:t>))',
            r'<a:o> a owl:Ontology; <a:n> "x@y"@en; <a:n#m> "\"\\"^^<a:t>',
        ),
        (
            f'<!DOCTYPE o [<!ENTITY r "{RDF}">]><o:Ontology xmlns:o="{OWL}" xml:base="http://e/o"'
            ' xml:lang="en" ontologyIRI="" versionIRI="/1"><o:Annotation>'
            '<o:AnnotationProperty IRI="#n"/>'
            '<o:Literal datatypeIRI="&r;PlainLiteral">a<![CDATA[@b]]></o:Literal>'
            "</o:Annotation></o:Ontology>",
            '<http://e/o> a owl:Ontology; owl:versionIRI <http://e/o/1>; <http://e/o#n> "a@b"@en',
        ),
    ],
)
def test_the_ways_to_write_a_document(text, turtle):
    assert isomorphic(load(text), Graph().parse(data=f"{PREFIXES} {turtle} ."))


def test_a_relative_iri_resolves_against_the_file(saved):
    path = saved("a.txt", "Prefix(:=<#>) Ontology(SubClassOf(:A <b>))")
    graph = granule.load(path)
    assert (URIRef(f"{path.as_uri()}#A"), None, URIRef(path.with_name("b").as_uri())) in graph
    assert graph.store.namespace("") == URIRef(f"{path.as_uri()}#")


def test_a_part_of_an_ontology_has_no_header_of_its_own():
    terms = TermDictionary()
    whole = terms.intern(URIRef("a:whole"))
    read = read_embedded("Ontology(<a:part> Import(<a:b>))", Destination(terms, 4, EX), whole)
    assert read.rows.tolist() == [[4, whole, terms.find(OWL.imports), terms.find(URIRef("a:b"))]]


@pytest.mark.parametrize("size", [9, 10, 11, 64])
def test_a_piece_may_end_anywhere(monkeypatch, saved, size):
    path = saved("a.ofn", functional(EVERYTHING.replace("\nSub", ' # ("\nSub')))
    expected = shapes(granule.load(path))
    monkeypatch.setattr("rdflib_granule.files.text._CHUNK", size)
    assert shapes(granule.load(path)) == expected


def test_odd_escapes_are_kept_and_counted():
    axioms = 'Annotation(:n "\\\\")\n' + 'AnnotationAssertion(rdfs:label :A "a\\nb")\n' * 3
    with pytest.warns(UserWarning, match=r"line 4: a backslash .* \(and 2 more\)$") as caught:
        graph = load(functional(axioms))
    assert len(caught) == 1
    assert graph.value(URIRef(f"{EX}A"), RDFS.label) == Literal("a\\nb")


REFUSED = {
    functional("SubClassOf(:A)"): "3, column 1: SubClassOf takes a class and a class",
    functional('SubClassOf(:A\n ObjectHasValue(:p "a"))'): "4, column 2: ObjectHasValue takes",
    functional("SubClassOf(:A :B\nSubClassOf(:B :C)"): "3, column 1: SubClassOf is not closed",
    functional("SubClassOf(:A :B))"): "4, column 1: text follows",
    functional("SubclassOf(:A :B)"): "3, column 1: .*is it SubClassOf",
    functional("SubClassOf(:A e:B)"): "3, column 15: the prefix e: has not",
    functional("SubClassOf(:A B)"): "3, column 15: B has neither",
    functional("SubClassOf(:A, :B)"): "3, column 12: .*spaces alone",
    functional("SameIndividual(:a\u00a0:b :c)"): r"3, column 16: .*U\+00A0",
    functional("SubClassOf(:A <a:b)"): "3, column 15: .*closing >",
    functional("SubClassOf(:A Annotation(:n :v) :B)"): "3, column 1: SubClassOf takes",
    functional("SubClassOf((:A) :B)"): "3, column 12: .*out of place",
    functional("Declaration(:A)"): r"3, column 1: Declaration takes Class\(",
    functional("ObjectHasSelf(:p)"): "3, column 1: ObjectHasSelf is no axiom",
    functional("Declaration(Class(:A)) :B"): "3, column 24: a term stands",
    functional("Ontology()"): "3, column 1: .*one Ontology",
    functional('Annotation(:n "a)'): "3, column 15: .*closing quote",
    functional('Annotation(:n "a"@en_US)'): "3, column 15: .*no language tag",
    functional('Annotation(:n "a"^^string)'): "3, column 15: .*datatype",
    functional("SubClassOf(:A ObjectMinCardinality(1.5 :p))"): "3, column 36: .*no cardinality",
    functional("SubClassOf(:A :B)")[:-1]: "3, column .*cut short",
    "Prefix(:=<a:>)": "1, column 15: Ontology.* is missing",
    "Prefix(e=<a:>)": "1, column 1: a prefix is declared as",
    "Prefix(:=<a:>)\nPrefix(:=<b:>)": "2, column 1: .*two meanings",
    owl_xml('<SubClassOf>\n<Class IRI="A"/></SubClassOf>'): "3, column 1: SubClassOf takes",
    owl_xml('<Declaration><Class iri="A"/></Declaration>'): "3, column 14: Class takes an IRI",
    owl_xml(
        '<SubClassOf><Class IRI="A"/><ObjectProperty IRI="p"/></SubClassOf>'
    ): "3, column 1: SubClassOf takes",
    owl_xml("<Declaration>A</Declaration>"): "3, column 1: the text 'A'",
    owl_xml('<Declaration xmlns="a:b"/>'): "3, column 1: .*OWL's namespace",
    owl_xml("<Annotation><Literal><b/></Literal></Annotation>"): "3, column 22: .*cannot hold",
    owl_xml("<Declaration>"): "4, column 3: mismatched tag",
    '<!DOCTYPE o [<!ENTITY x SYSTEM "x.txt">]>' + owl_xml("&x;"): "3, column 1: .*another file",
}


@pytest.mark.parametrize("text", REFUSED, ids=REFUSED.values())
def test_a_mistake_is_named_and_placed(saved, text):
    with pytest.raises(granule.InputError, match=f"bad.owl: line {REFUSED[text]}"):
        granule.load(saved("bad.owl", text))


def test_a_wrong_encoding_is_placed(saved):
    with pytest.raises(granule.InputError, match="line 3, column 16: byte 0xE9"):
        granule.load(saved("a.owl", functional('Annotation(:n "é")').encode("latin-1")))


@pytest.mark.parametrize("spell", [functional, lambda axioms: owl_xml(as_elements(axioms))])
def test_nesting_has_a_limit(spell):
    def nested(depth):
        return spell(f"SubClassOf(:A {'ObjectComplementOf(' * depth}:B{')' * depth})")

    assert len(load(nested(255))) == 2 + 2 * 255
    with pytest.raises(granule.LimitExceeded, match=r"line 3.*limit of 256 levels"):
        load(nested(256))


def test_a_term_has_a_limit():
    with pytest.raises(granule.LimitExceeded, match="16 MiB"):
        load(functional(f'Annotation(:n "{"a" * (17 << 20)}")'))


@pytest.mark.parametrize("is_xml", [False, True])
def test_a_damaged_document_is_read_or_refused_at_a_line(saved, is_xml):
    rng, outcomes = random.Random(16), Counter()
    for _ in range(300):
        axioms = " ".join(rng.sample(list(AXIOMS), 3))
        head, tail = (owl_xml if is_xml else functional)("|").split("|")
        body = as_elements(axioms) if is_xml else axioms
        parts = re.findall(r"<[^>]*>|\w+\(|[\w:]+|(?s:.)", body)
        at = rng.randrange(len(parts))
        parts[at : at + rng.randrange(3)] = rng.choices([*parts, *'\0\\"#@^<é'], k=rng.randrange(3))
        try:
            with files_of([saved("a.owl", head + "".join(parts) + tail)]) as (file,):
                read_file(file, TermDictionary(), 4, lambda _: None)
            outcomes["read"] += 1
        except granule.InputError as error:
            outcomes["placed" if re.search(r"a\.owl: line \d+", str(error)) else str(error)] += 1
    assert outcomes.keys() == {"read", "placed"}


def test_pizza_is_the_same_from_owl_xml_and_rdf_xml(shared_data):
    ours = shapes(granule.load(shared_data / "editors/pizza-2.0.owx.gz"))
    # The file has OWL 1's word for the members of owl:AllDifferent.
    text = (shared_data / "ontologies/pizza-2.0.owl").read_text("utf-8")
    theirs = shapes(load(text.replace("owl:distinctMembers", "owl:members")))
    assert ours == theirs
