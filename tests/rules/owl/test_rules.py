"""What owlrl cannot check, and what must stay out of memory."""

import pickle

import pytest
from rdflib import OWL, RDF, RDFS, Dataset, Graph, Literal

import rdflib_granule as granule
from rdflib_granule import rules
from rdflib_granule.storage.contents import DERIVED
from tests.store.generated import EX

PREFIXES = f"""
@prefix : <{EX}> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def owl(text):
    return Graph(granule.GranuleStore(entailment="owl-rl")).parse(data=PREFIXES + text)


def closure_of(graph):
    snapshot = graph.store.snapshot()
    return snapshot.reasoner(snapshot.contents.union)


def stored(graph):
    return closure_of(graph).quads.count((DERIVED, 0, 0, 0))


def test_a_key_needs_every_one_of_its_properties():
    graph = owl("""
        :C owl:hasKey (:p :q) .
        :a a :C ; :p 1 ; :q 2 ; :r :v .  :b a :C ; :p 1 ; :q 2 .
        :c a :C ; :p 1 ; :q 3 .  :d :p 1 ; :q 2 .
    """)
    assert set(graph.objects(EX.a, OWL.sameAs)) == {EX.a, EX.b}
    assert set(graph.subjects(EX.r, EX.v)) == {EX.a, EX.b}


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("[] a owl:AllDifferent ; owl:members (:a :b) . :a owl:sameAs :b .", "eq-diff2"),
        ("[] a owl:AllDifferent ; owl:distinctMembers (:a :b) . :b owl:sameAs :a .", "eq-diff3"),
        ("[] a owl:AllDifferent ; owl:members (:a :b) . :a owl:sameAs :c .", None),
        ("[] a owl:AllDisjointProperties ; owl:members (:p :q) . :a :p :b ; :q :b .", "prp-adp"),
        ("[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, :C .", "cax-adc"),
        (":p owl:propertyDisjointWith :q . :a :p 1 ; :q 1 .", "prp-pdw"),
        (":p a owl:IrreflexiveProperty, owl:TransitiveProperty . :a :p :b . :b :p :a .", "prp-irp"),
        (":A owl:complementOf :B . :a a :A, :B .", "cls-com"),
        (":A rdfs:subClassOf owl:Nothing . :a a :A .", "cls-nothing2"),
        (
            "[] owl:sourceIndividual :a; owl:assertionProperty :p; owl:targetValue 1. :a :p 1.",
            "prp-npa2",
        ),
        (":p a owl:FunctionalProperty . :a :p 1, 2 .", "prp-fp, dt-diff"),
        (":p a owl:FunctionalProperty . :a :p 1, 1.0 .", None),
        (":p rdfs:range xsd:integer . :a :p 'one' .", "dt-not-type"),
        (":p rdfs:range xsd:byte . :a :p 128 .", "dt-not-type"),
        (":p rdfs:range xsd:byte . :a :p 127, 1.0 .", None),
        (":p rdfs:range xsd:NCName . :a :p 'a:b' .", "dt-not-type"),
        (":p rdfs:range xsd:NCName . :a :p 'a' .", None),
        (":p rdfs:range xsd:dateTime . :a :p '-0490-09-12T00:00:00'^^xsd:dateTime .", None),
        (":p rdfs:range xsd:dateTime . :a :p '0000-06-01T00:00:00'^^xsd:dateTime .", None),
        (":p rdfs:range xsd:dateTime . :a :p '12000-06-01T24:00:00'^^xsd:dateTime .", None),
        (":p rdfs:range xsd:integer . :a :p '2024-03-10'^^xsd:date .", "dt-not-type"),
        (":p rdfs:range xsd:string . :a :p 'P1D'^^xsd:duration .", "dt-not-type"),
        (":p rdfs:range xsd:date . :a :p '2024'^^xsd:gYear .", "dt-not-type"),
        (":p rdfs:range xsd:date . :a :p '-0490-09-12'^^xsd:date .", None),
        (":p rdfs:range xsd:duration . :a :p 'P1D'^^xsd:dayTimeDuration .", None),
        (":p rdfs:range xsd:integer . :a :p '1'^^:unknown .", None),
    ],
)
def test_a_rule_that_concludes_false_is_a_conflict(text, broken):
    graph = owl(text)
    assert {conflict.rule for conflict in rules.conflicts(graph)} == {broken} - {None}
    assert all(triple in graph for each in rules.conflicts(graph) for triple in each.triples)


def test_a_literal_is_an_instance_of_its_datatypes():
    graph = owl(":C owl:onProperty :p ; owl:someValuesFrom xsd:decimal . :a :p 1 . :b :p '1' .")
    assert set(graph.subjects(RDF.type, EX.C)) == {EX.a}


def test_the_inverse_of_a_property_needs_no_name():
    graph = owl(":C owl:onProperty [ owl:inverseOf :p ] ; owl:hasValue :a . :a :p :b .")
    assert (EX.b, RDF.type, EX.C) in graph
    assert all(predicate.startswith("http") for predicate in granule.entailed(graph).predicates())


def test_what_is_too_general_to_list_is_seen_by_name():
    graph = owl(":A a owl:Class .")
    for triple in (
        (EX.A, OWL.sameAs, EX.A),
        (EX.A, OWL.equivalentClass, EX.A),
        (RDFS.label, RDF.type, OWL.AnnotationProperty),
    ):
        assert triple in graph
        assert triple not in granule.entailed(graph)


def test_a_transitive_property_and_its_inverse_are_not_written_out():
    graph = owl(":partOf a owl:TransitiveProperty ; owl:inverseOf :hasPart .")
    graph += [(EX[f"n{n}"], EX.partOf, EX[f"n{n + 1}"]) for n in range(2000)]
    assert len(set(graph.objects(EX.n2000, EX.hasPart))) == 2000
    assert stored(graph) < 2010


def test_equal_terms_share_one_copy_of_each_triple():
    graph = owl("")
    graph += [(EX[f"n{n}"], OWL.sameAs, EX[f"n{n + 1}"]) for n in range(1000)]
    graph += [(EX[f"n{n}"], EX.p, Literal(n)) for n in range(1000)]
    assert len(set(graph.objects(EX.n1000, EX.p))) == 1000
    assert len(set(graph.subjects(OWL.sameAs, EX.n500))) == 1001
    assert stored(graph) < 1010


def test_adding_a_fact_goes_on_from_the_last_closure():
    graph = owl(":p owl:propertyChainAxiom (:q :p) . :n0 :p :end .")
    graph += [(EX[f"n{n + 1}"], EX.q, EX[f"n{n}"]) for n in range(50)]
    from_nothing = closure_of(graph).chase.checks
    graph.add((EX.new, EX.q, EX.n50))
    assert (EX.new, EX.p, EX.end) in graph
    assert closure_of(graph).chase.checks < from_nothing / 10
    graph.remove((EX.n25, EX.q, None))
    assert (EX.new, EX.p, EX.end) not in graph


def test_a_schema_graph_lends_its_owl_axioms():
    dataset = Dataset(granule.GranuleStore(entailment="owl-rl", schema=[EX.ontology]))
    data = dataset.graph(EX.data).add((EX.a, EX.p, EX.b))
    assert (EX.b, EX.q, EX.a) not in data
    dataset.add((EX.p, OWL.inverseOf, EX.q, EX.ontology))
    assert (EX.b, EX.q, EX.a) in data
    assert (EX.b, EX.q, EX.a) not in dataset.graph(EX.other)


def test_a_reader_of_a_store_on_disk_follows_its_writer(tmp_path):
    writer = Graph(granule.GranuleStore(tmp_path))
    writer.add((EX.p, OWL.inverseOf, EX.q)).commit()
    reader = granule.load(tmp_path, entailment="owl-rl")
    for name in "abc":
        writer.add((EX[name], EX.p, EX.z)).commit()
        assert (EX.z, EX.q, EX[name]) in reader
    assert (EX.z, EX.q, EX.a) in pickle.loads(pickle.dumps(reader))
    assert len(reader) == 4
    writer.close()
    reader.close()
