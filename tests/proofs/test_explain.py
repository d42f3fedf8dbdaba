import copy
import pickle
from itertools import pairwise

import pytest
from rdflib import OWL, RDF, RDFS, Graph, Variable

import rdflib_granule as granule
from rdflib_granule.rules.model import Budget
from tests.proofs.graphs import assert_well_founded, graph_of, parsed, triple
from tests.store.generated import EX

# A regime, the last rule and the conclusion; below them a graph, all of which the proof needs.
TABLE = """
    rdfs | top | :A rdfs:subClassOf owl:Thing
        :A rdfs:subClassOf :B
    rdfs | top | :a a owl:Thing
        :a a :A
    rdfs | bottom | :A owl:disjointWith owl:Nothing
        :a a :A
    rdfs | top | owl:Thing gr:notSubClassOf :B
        :A gr:notSubClassOf :B
    rdfs | rdfs3 | :A a :K
        rdf:type rdfs:range :K . :a a :A
    rdfs | rdfs7 | :a :s :b
        :p rdfs:subPropertyOf rdfs:subPropertyOf . :q :p :p . :r :q :s . :a :r :b
    owl-rl | eq-ref | :b owl:sameAs :b
        :a :p :b
    owl-rl | reflexivity | :A owl:equivalentClass :A
        :A a owl:Class
    owl-rl | eq-trans | :a owl:sameAs :c
        :a owl:sameAs :b . :c owl:sameAs :b
    owl-rl | eq-rep | :b :p 1
        :a owl:sameAs :b . :p owl:sameAs :q . :a :q 1
    owl-rl | prp-trp | :a :p :a
        :p a owl:TransitiveProperty . :a :p :b . :b :p :a
    owl-rl | prp-trp | :c :q :a
        :p a owl:TransitiveProperty ; owl:inverseOf :q . :a :p :b . :b :p :c
    owl-rl | prp-key | :a owl:sameAs :b
        :A owl:hasKey (:p) . :a a :A ; :p 'x' . :b a :A ; :p 'x'^^xsd:string
    none | stated | :a :p :b
        :a :p :b
""".strip().splitlines()
NEEDING_ALL = [
    (*head.strip().split(" | "), text) for head, text in zip(TABLE[::2], TABLE[1::2], strict=True)
]


@pytest.mark.parametrize(("entailment", "rule", "asked", "text"), NEEDING_ALL)
def test_proofs(entailment, rule, asked, text):
    graph = parsed(f"{text} .", entailment=entailment)
    proof = granule.explain(graph, triple(asked)).proof
    assert_well_founded(proof, graph)
    assert (set(proof.premises), proof.steps[-1].rule) == (set(graph), rule)


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        (":A owl:disjointWith :B", ":A rdfs:subClassOf :B"),
        (":A owl:disjointWith :B", ":A owl:equivalentClass :B"),
        (":A rdfs:subClassOf :B", ":A owl:disjointWith :B"),
        (":a gr:within :b", ":a gr:notWithin :b"),
        (":a a :A . :A owl:disjointWith :B", ":a a :B"),
        (":a :p :b . :p owl:propertyDisjointWith :q", ":a :q :b"),
        (":b owl:differentFrom :a", ":a owl:sameAs :b"),
        ("[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1", ":a :p 1"),
    ],
)
def test_an_opposite_is_proved_and_conflicts_with_the_triple(text, asked):
    graph = parsed(f"{text} .", entailment="owl-rl")
    explanation = granule.explain(graph, triple(asked))
    assert not explanation
    assert explanation.verdict is granule.Verdict.NO
    assert set(explanation.opposite.premises) == set(graph)
    assert granule.check(graph.add(triple(asked))).errors


@pytest.mark.parametrize("asked", [":B rdfs:subClassOf :A", ":x :y :z", ":A a :B"])
def test_neither_is_entailed(asked):
    explanation = granule.explain(parsed(":A rdfs:subClassOf :B ."), triple(asked))
    assert explanation.verdict is granule.Verdict.UNKNOWN


def test_the_shortest_chain_of_a_deep_hierarchy():
    chain = [(a, RDFS.subClassOf, b) for a, b in pairwise(EX[f"C{at}"] for at in range(1500))]
    graph = graph_of([*chain, (EX.C0, RDFS.subClassOf, EX.C10)])
    assert len(granule.explain(graph, (EX.C0, RDFS.subClassOf, EX.C1499)).proof.premises) == 1490


def test_rules_that_invent_have_facts_and_name_equal_terms():
    rules = """@prefix : <http://example.org/>
        :A(:a). [some] :t(X, Y, :k) :- :A(X), :p(X, :c). [done] :B(X) :- :t(X, Y, Z)."""
    graph = parsed(":b owl:sameAs :c . :a :p :b .", rules=rules, entailment="owl-rl")
    proof = granule.explain(graph, (EX.a, RDF.type, EX.B)).proof
    assert set(proof.premises) == set(graph)
    assert {"fact", "some", "done"} <= {step.rule for step in proof.steps}


def test_writes_and_other_stores():
    graph, asked = Graph().add((EX.p, OWL.inverseOf, EX.q)).add((EX.a, EX.p, EX.b)), ":b :q :a"
    assert not granule.explain(graph, triple(asked))
    assert granule.explain(graph, triple(asked), entailment="owl-rl")
    ours = graph_of(graph, entailment="owl-rl")
    assert granule.explain(ours, triple(asked))
    assert not granule.explain(ours.remove((EX.a, EX.p, EX.b)), triple(asked))


def test_an_endless_chase_is_refused():
    rules = "@prefix : <http://example.org/> :p(Y, Z) :- :p(X, Y)."
    graph = parsed(":a :p :b .", rules=rules, budget=Budget(rounds=3))
    with pytest.raises(granule.LimitExceeded):
        granule.explain(graph, triple(":b :p :a"))
    with pytest.raises(granule.LimitExceeded):
        granule.check(graph)


@pytest.mark.parametrize("asked", [None, (EX.a, EX.b), (EX.a, "p", EX.b), (Variable("x"),) * 3])
def test_bad_triples(asked):
    with pytest.raises(granule.InvalidArgument):
        granule.explain(Graph(), asked)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_explanations_and_clean_reports_can_be_copied_with_their_labels(copied):
    graph = parsed(':a a :A . :A rdfs:subClassOf :B ; rdfs:label "moss" .')
    for text in ":a a :B", ":B rdfs:subClassOf :A":
        explanation = granule.explain(graph, triple(text))
        assert str(copied(explanation)) == str(explanation)
        assert "(moss)" in str(explanation)
    report = granule.check(graph)
    assert str(copied(report)) == str(report)
