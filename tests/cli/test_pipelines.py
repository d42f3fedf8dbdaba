"""What ontology pipelines expect of the commands."""

import json

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Namespace

EX = Namespace("http://example.org/")
PREFIXES = f"PREFIX owl: <{OWL}> PREFIX rdfs: <{RDFS}> "
CATS = f"""{PREFIXES} ex:Cat a owl:Class ; rdfs:subClassOf ex:Pet, owl:Thing,
    [ owl:onProperty ex:eats ; owl:someValuesFrom ex:Fish ] .
    ex:tom a ex:Cat . ex:rex a [ owl:complementOf ex:Cat ] ."""


def inferred(granule, *arguments):
    return set(Graph().parse(data=granule("infer", *arguments).out, format="nt"))


@pytest.mark.parametrize("regime", ["rdfs", "owl-rl", "owl-el"])
def test_infer_leaves_out_blank_types_unless_stated(granule, turtle, regime):
    def with_blank_types(*flags):
        triples = inferred(granule, turtle(CATS), "--entailment", regime, *flags)
        return {s for s, p, o in triples if p == RDF.type and isinstance(o, BNode)}

    assert with_blank_types() == {EX.tom, EX.rex}
    assert with_blank_types("--no-blank-types") == {EX.rex}


@pytest.mark.parametrize("regime", ["rdfs", "owl-rl", "owl-el"])
def test_infer_leaves_out_trivial_triples_unless_stated(granule, turtle, regime):
    def trivial(triples):
        return {(s, p, o) for s, p, o in triples if s == o or {s, o} & {OWL.Thing, OWL.Nothing}}

    arguments = turtle(CATS), "--entailment", regime
    everything, kept = inferred(granule, *arguments), inferred(granule, *arguments, "--no-trivial")
    assert (EX.tom, RDF.type, OWL.Thing) in everything
    assert {each for each in trivial(kept) if each[2] != OWL.Class} == {
        (EX.Cat, RDFS.subClassOf, OWL.Thing)
    }
    assert len(everything - trivial(everything)) == len(kept - trivial(kept))


def test_explain_names_what_a_stronger_regime_would_use(granule):
    arguments = "explain", "datasets/hand.ttl", "-t", "ex:Thumb rdfs:subClassOf ex:ArmDigit"
    code, out, _ = granule(*arguments)
    assert code == 1
    assert "rdfs does not fully use: owl:someValuesFrom" in out
    assert "Try owl-rl or owl-el." in out
    assert (
        f"<{OWL.someValuesFrom}>"
        in json.loads(granule(*arguments, "--format", "json").out)["unused"]
    )


def test_explain_gives_no_advice_where_the_regime_uses_all(granule):
    triple = "ex:Digit rdfs:subClassOf ex:Thumb"
    out = granule("explain", "datasets/hand.ttl", "--entailment", "owl-el", "-t", triple).out
    assert out.endswith("no opposite of it was found.\n")


def test_explain_says_what_owl_el_does_not_conclude(granule, turtle):
    data = turtle(f"""{PREFIXES} ex:p a owl:TransitiveProperty . ex:i ex:p ex:j . ex:j ex:p ex:k .
        ex:Odd rdfs:subClassOf ex:A, ex:B . ex:A owl:disjointWith ex:B . ex:Lone a owl:Class .""")
    arguments = "explain", data, "--entailment", "owl-el", "-t"
    assert "Try owl-rl." in granule(*arguments, "ex:i ex:p ex:k").out
    assert "ex:Odd is unsatisfiable" in granule(*arguments, "ex:Odd rdfs:subClassOf ex:Lone").out


def test_check_reports_only_the_imports_that_are_missing(granule, turtle):
    data = turtle(f"""{PREFIXES} ex:main owl:imports ex:core, ex:version, ex:absent .
        <{EX.core}#> a owl:Ontology . ex:other a owl:Ontology ; owl:versionIRI ex:version .""")
    report = json.loads(granule("check", data, "--format", "json").out)
    assert report["unchecked"] == [{"construct": f"<{OWL.imports}>", "count": 1}]


@pytest.mark.parametrize("is_given", [False, True])
def test_classify_uses_the_catalog_beside_its_file_unless_given_one(granule, turtle, is_given):
    data = turtle(f"{PREFIXES} ex:main a owl:Ontology ; owl:imports ex:core .")
    for name in "catalog-v001", "given":
        entry = f'<catalog><uri name="{EX.core}" uri="{name}.nt"/></catalog>'
        data.with_name(f"{name}.xml").write_text(entry)
        data.with_name(f"{name}.nt").write_text(f"<{EX[name]}> <{RDFS.subClassOf}> <{EX.Pet}> .")
    flags = ["--catalog", data.with_name("given.xml")] * is_given
    code, out, err = granule("classify", data, "--format", "tsv", *flags)
    assert (code, err) == (0, "")
    assert ("given" in out, "catalog-v001" in out) == (is_given, not is_given)
