"""What is malformed is named by the tools that read OWL, and what is well formed is not."""

import pytest
from rdflib import OWL

import rdflib_granule as granule
from rdflib_granule import rules
from tests.ontology.test_reader import ONE, parsed

BROKEN = "[ rdf:first :B ]"


@pytest.mark.parametrize(
    ("template", "good", "bad", "construct"),
    [
        (":A owl:intersectionOf {}", "(:B :C)", BROKEN, OWL.intersectionOf),
        (":p owl:propertyChainAxiom {}", "(:p :q)", ":q", OWL.propertyChainAxiom),
        (":A owl:hasKey {}", "(:p)", BROKEN, OWL.hasKey),
        ("[ owl:unionOf {} ] rdfs:subClassOf :A", "(:B :C)", BROKEN, OWL.unionOf),
        ("[] a owl:AllDifferent ; owl:distinctMembers {}", "(:a :b)", ":a, :b", OWL.AllDifferent),
        (":A rdfs:subClassOf [ owl:hasValue :a ; {} ]", "owl:onProperty :p", "", OWL.hasValue),
        (
            f":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxQualifiedCardinality {ONE} ; {{}} ]",
            "owl:onClass :B",
            "",
            OWL.maxQualifiedCardinality,
        ),
    ],
)
def test_a_check_lists_what_owl_rl_cannot_read(template, good, bad, construct):
    def unchecked(part):
        report = granule.check(parsed(template.format(part)), entailment="owl-rl")
        return [(each.construct, each.count) for each in report.unchecked]

    assert unchecked(good) == []
    assert unchecked(bad) == [(construct, 1)]


def test_rules_say_why_an_axiom_is_malformed():
    graph = parsed(
        ":A rdfs:subClassOf [ owl:someValuesFrom :B ] . :p rdfs:range"
        " [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 1 ]) ]"
    )
    with pytest.warns(UserWarning, match="left out"):
        malformed, outside = rules.program_of(graph).left_out
    assert malformed.endswith("(a restriction has no owl:onProperty)")
    assert outside.endswith("]")
