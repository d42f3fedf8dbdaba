import io

import pytest
from rdflib import OWL, RDF, RDFS, Dataset, Graph, Literal

import rdflib_granule as granule
from rdflib_granule import GR, rules
from rdflib_granule.classification import regime
from rdflib_granule.cli import main
from rdflib_granule.errors import InvalidArgument, LimitExceeded
from tests.classification.el_ontologies import EX

PREFIXES = f"PREFIX : <{EX}> PREFIX owl: <{OWL}> PREFIX rdfs: <{RDFS}>\n"


def some(property_, filler):
    return f"[ a owl:Restriction ; owl:onProperty :{property_} ; owl:someValuesFrom {filler} ]"


HAND = f"""{PREFIXES}
    :partOf a owl:TransitiveProperty .
    :Thumb rdfs:subClassOf :Digit, {some("partOf", ":Hand")} .
    :Hand rdfs:subClassOf {some("partOf", ":Arm")} .
    :ArmDigit owl:equivalentClass [ owl:intersectionOf (:Digit {some("partOf", ":Arm")}) ] .
    :ArmDigit owl:disjointWith :Toe .
    :mine a :Thumb . :yours a :Digit ; :partOf :left . :left a :Hand .
"""
ODD = f"""{PREFIXES}
    :Plant owl:disjointWith :Animal .
    :Odd rdfs:subClassOf {some("eats", "[ owl:intersectionOf (:Plant :Animal) ]")} .
    :Hunter rdfs:subClassOf {some("eats", ":Odd")} .
"""


def loaded(text):
    return granule.load(io.StringIO(text), entailment="owl-el")


def test_patterns_and_queries_see_the_classification():
    graph = loaded(HAND)
    assert set(graph.objects(EX.Thumb, GR.directSubClassOf)) == {EX.ArmDigit}
    assert set(graph.objects(EX.yours, GR.directType)) == {EX.ArmDigit}
    assert (EX.Thumb, OWL.disjointWith, EX.Toe) in graph
    assert {row.x for row in graph.query("SELECT ?x { ?x a :ArmDigit }")} == {EX.mine, EX.yours}
    assert (EX.Thumb, RDFS.subClassOf, EX.ArmDigit) in granule.inferred(graph)
    assert len(graph) == len(Graph().parse(data=HAND))


def test_classes_with_one_definition_are_equivalent():
    definition = f"owl:equivalentClass {some('p', ':X')}"
    graph = loaded(f"{PREFIXES} :A {definition} . :B {definition} .")
    assert (EX.B, OWL.equivalentClass, EX.A) in graph


def test_a_taxonomy_follows_the_links_of_a_chain():
    text = f"""{HAND} :in owl:propertyChainAxiom (:in :partOf) .
        :Wart rdfs:subClassOf {some("in", ":Thumb")} ."""
    assert EX.Wart in granule.Taxonomy(loaded(text), through=EX["in"]).descendants(EX.Arm)


def test_only_a_change_of_axioms_classifies_again(monkeypatch):
    runs, classify = [], regime.classify
    monkeypatch.setattr(regime, "classify", lambda *given: runs.append(1) or classify(*given))
    graph, fact = loaded(HAND), (EX.yours, RDF.type, EX.ArmDigit)
    assert fact in graph
    graph.add((EX.yours, RDFS.label, Literal("yours"))).add((EX.yours, EX.likes, EX.mine))
    assert fact in graph
    assert graph.query("ASK { ?x a :ArmDigit ; :likes :mine }").askAnswer
    graph.remove((EX.yours, EX.likes, None))
    assert not graph.query("ASK { ?x a :ArmDigit ; :likes :mine }").askAnswer
    assert len(runs) == 1
    graph.remove((EX.yours, EX.partOf, EX.left))
    assert fact not in graph
    graph.add((EX.yours, EX.on, EX.left)).add((EX.on, RDFS.subPropertyOf, EX.partOf))
    assert fact in graph


def test_a_schema_lends_its_axioms_and_not_its_individuals():
    dataset = Dataset(granule.GranuleStore(entailment="owl-el", schema=[EX.schema]))
    dataset.graph(EX.schema).parse(data=HAND)
    data = dataset.graph(EX.data).add((EX.hers, RDF.type, EX.Thumb))
    assert set(data.subjects(RDF.type, EX.ArmDigit)) == {EX.hers}


def test_classification_stops_at_the_deadline_of_a_query(monkeypatch):
    runs, classify = [], regime.classify
    monkeypatch.setattr(regime, "classify", lambda *given: [classify(*given), runs.append(1)][0])
    graph = loaded(HAND)
    with pytest.raises(LimitExceeded, match="timeout"):
        graph.query("ASK { :mine a :ArmDigit }", timeout=0)
    assert not runs
    assert graph.query("ASK { :mine a :ArmDigit }").askAnswer


def test_axioms_outside_the_profile_are_counted_and_listed():
    graph = loaded(f"{HAND} :partOf owl:inverseOf :hasPart .")
    with pytest.warns(UserWarning, match="1 InverseObjectProperties"):
        (unchecked,) = granule.check(graph).unchecked
    assert unchecked.triples == ((EX.partOf, OWL.inverseOf, EX.hasPart),)


def test_rules_are_refused():
    with pytest.raises(InvalidArgument, match="not under owl-el"):
        granule.GranuleStore(entailment="owl-el", rules="p(X) :- q(X).")
    with pytest.raises(InvalidArgument, match="not under owl-el"):
        rules.ask("?(X) :- p(X).", "p(X) :- q(X).", loaded(HAND))


def test_a_check_puts_the_root_cause_first():
    errors = granule.check(Graph().parse(data=ODD), entailment="owl-el").errors
    assert [(each.terms[0], each.is_root) for each in errors] == [
        (EX.Odd, True),
        (EX.Hunter, False),
    ]
    assert ":Plant owl:disjointWith :Animal" in str(errors[0])


def test_an_explanation_is_in_axioms():
    graph = loaded(HAND)
    explanation = granule.explain(graph, (EX.Thumb, RDFS.subClassOf, EX.ArmDigit))
    assert set(explanation.axioms) == {
        ":Thumb SubClassOf :Digit",
        ":Thumb SubClassOf :partOf some :Hand",
        ":Hand SubClassOf :partOf some :Arm",
        "TransitiveObjectProperty: :partOf",
        ":ArmDigit EquivalentTo :Digit and (:partOf some :Arm)",
    }
    assert set(explanation.proof.premises) <= set(graph)
    assert (
        ":yours :partOf :left" in granule.explain(graph, (EX.yours, RDF.type, EX.ArmDigit)).axioms
    )
    assert granule.explain(graph, (EX.Thumb, OWL.disjointWith, EX.Toe))


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, text, *arguments):
        (path := tmp_path / "data.ttl").write_text(text)
        return main([name, str(path), *arguments]), *capsys.readouterr()

    return command


@pytest.mark.parametrize("syntax", ["turtle", "ntriples"])
def test_the_command_adds_the_direct_axioms(run, syntax):
    new, whole = (
        Graph().parse(data=run("classify", HAND, "--format", syntax, *flags)[1])
        for flags in (["--only-new"], [])
    )
    assert set(new) == {
        (EX.Thumb, RDFS.subClassOf, EX.ArmDigit),
        (EX.ArmDigit, RDFS.subClassOf, EX.Digit),
    }
    assert len(whole) == len(Graph().parse(data=HAND)) + 2


def test_a_table_has_the_stated_parents_too(run):
    code, out, _ = run(
        "classify",
        f"{PREFIXES} :A rdfs:subClassOf :B, :C . :B rdfs:subClassOf :C .",
        "--format",
        "csv",
    )
    assert code == 0
    assert sorted(out.split()[1:]) == [
        f"{EX[x]},{RDFS.subClassOf},{EX[y]}" for x, y in ("AB", "BC")
    ]


def test_the_command_fails_with_the_cause(run):
    code, _, err = run("classify", ODD)
    assert code == 1
    assert ":Odd SubClassOf :eats some (:Plant and :Animal)" in err
    assert "1 more" in err


@pytest.mark.filterwarnings("always:the ontology is inconsistent")
def test_an_inconsistent_ontology_is_reported(run):
    for name, *flags in ["classify"], ["check", "--entailment", "owl-el"]:
        code, out, err = run(name, f"{HAND} :yours a :Toe .", *flags)
        assert code == 1
        assert "inconsistent" in err
        assert ":yours" in out
