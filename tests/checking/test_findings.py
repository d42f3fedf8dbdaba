import pytest
from rdflib import OWL, RDF, RDFS, Dataset, Graph

import rdflib_granule as granule
from tests.proofs.graphs import parsed
from tests.store.generated import EX


@pytest.mark.parametrize(
    ("entailment", "text", "kind"),
    [
        ("rdfs", ":A rdfs:subClassOf owl:Nothing", "unsatisfiable-class"),
        ("rdfs", ":a a owl:Nothing", "disjoint-classes"),
        ("owl-rl", ":a a :A, :B . :A owl:complementOf :B", "disjoint-classes"),
        ("rdfs", ":A gr:notSubClassOf owl:Thing", "contradicted-fact"),
        ("rdfs", ":a :p 1 ; :q 1 . :p owl:propertyDisjointWith :q", "disjoint-properties"),
        ("owl-rl", ":a :p 1 ; :q 1 . :p owl:propertyDisjointWith :q", "owl-conflict"),
        ("owl-rl", ":a :p 1, 2 . :p a owl:FunctionalProperty", "owl-conflict"),
        ("owl-rl", ":a :p 'x' . :p rdfs:range xsd:integer", "owl-conflict"),
        (
            "rdfs",
            ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C owl:equivalentClass :A",
            "cycle",
        ),
        ("rdfs", ":a a owl:Clas", "undefined-type"),
        ("rdfs", ":a a :A . :A owl:deprecated true", "not-a-class"),
    ],
)
def test_one_finding_that_needs_every_triple(entailment, text, kind):
    graph = parsed(f"{text} .", entailment=entailment)
    (finding,) = granule.check(graph).findings
    assert (finding.kind, set(finding.triples)) == (kind, set(graph))


@pytest.mark.parametrize(
    "text",
    [
        ":A owl:equivalentClass :B ; rdfs:subClassOf :B",
        "[ owl:intersectionOf (:A :B) ] rdfs:subClassOf owl:Nothing",
        ":a a owl:NamedIndividual, :A . :p rdfs:domain :A",
    ],
)
def test_no_finding(text):
    assert list(granule.check(parsed(f"{text} ."), entailment="owl-rl").findings) == []


def test_root_causes_come_first():
    graph = parsed(":C rdfs:subClassOf :B . :B rdfs:subClassOf :A ; owl:disjointWith :A .")
    found = [(finding.terms, finding.is_root) for finding in granule.check(graph).findings]
    assert found == [((EX.B,), True), ((EX.C,), False)]
    assert granule.check(graph).findings[-1].terms == (EX.C,)


@pytest.mark.parametrize("entailment", ["none", "rdfs", "owl-rl"])
def test_constraints(entailment):
    rules = "@prefix : <http://example.org/> :q(Y, X) :- :p(X, Y). [loop] ! :- :q(X, Y), :r(X, Y)."
    graph = parsed(":a :p :b . :b :r :a .", rules=rules, entailment=entailment)
    (finding,) = granule.check(graph).findings
    assert (finding.kind, set(finding.triples)) == ("constraint", set(graph))
    assert finding.message == "loop is violated by :b, :a"


def test_what_lies_beyond_each_regime():
    graph = parsed("""
        :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ] .
        [ owl:onProperty :p ; owl:someValuesFrom :A ] rdfs:subClassOf :B .
        :p a owl:FunctionalProperty . owl:Thing rdfs:subClassOf :C .""")

    def beyond(entailment):
        report = granule.check(graph, entailment=entailment)
        assert all(set(each.triples) <= set(graph) for each in report.unchecked)
        return {each.construct: each.count for each in report.unchecked}

    assert beyond("owl-rl") == {OWL.someValuesFrom: 1, RDFS.subClassOf: 1}
    assert beyond("rdfs") == {OWL.someValuesFrom: 2, OWL.FunctionalProperty: 1, RDFS.subClassOf: 1}
    assert beyond("none")[RDFS.subClassOf] == 3


def test_graphs_that_were_left_out_are_counted():
    dataset = Dataset()
    dataset.add((EX.a, RDF.type, OWL.Nothing, EX.graph))
    assert "1 named graph not checked" in str(granule.check(dataset))
    dataset.default_union = True
    assert granule.check(dataset).errors


def test_bad_arguments():
    with pytest.raises(granule.InvalidArgument, match="rdflib graph"):
        granule.check("animals.ttl")
    with pytest.raises(granule.InvalidArgument, match="entailment"):
        granule.check(Graph(), entailment="owl")
