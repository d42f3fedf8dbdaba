"""CURIEs and labels, as typed and as shown."""

import pytest

PLANTS = """format-version: 1.4
ontology: toy

[Term]
id: TOY:1
name: green plant

[Term]
id: TOY:2
name: moss
is_a: TOY:1

[Term]
id: TOY:3
name: moss
is_obsolete: true

[Term]
id: TOY:4
name: fern
is_a: TOY:1
"""
MOSS = "obo:TOY_2 (moss) rdfs:subClassOf obo:TOY_1 (green plant) is entailed"


@pytest.fixture
def plants(tmp_path):
    path = tmp_path / "toy.obo"
    path.write_text(PLANTS)
    return path


@pytest.mark.parametrize(
    "triple",
    [
        "TOY:2 rdfs:subClassOf TOY:1",
        "obo:TOY_2 rdfs:subClassOf <http://purl.obolibrary.org/obo/TOY_1> .",
        "moss rdfs:subClassOf 'green plant'",
        '"Moss" rdfs:subClassOf "GREEN plant".',
    ],
)
def test_a_triple_takes_curies_and_labels(granule, plants, triple):
    code, out, err = granule("explain", plants, "-t", triple)
    assert (code, err) == (0, "")
    assert out.startswith(MOSS)


def test_a_quoted_object_stays_a_literal_where_literals_belong(granule, plants):
    assert granule("explain", plants, "-t", 'TOY:2 rdfs:label "moss"').code == 0


@pytest.mark.parametrize(
    ("label", "typed"),
    [
        ('the "big" one', r'"the \"big\" one"'),
        ("1984", "1984"),
        ("Ca2+", "Ca2+"),
        ("5'-nucleotidase", "5'-nucleotidase"),
        ("2,3-diol", '"2,3-diol"'),
        ("part of", "part_of"),
    ],
)
def test_an_odd_label_is_found_on_either_side(granule, plants, label, typed):
    plants.write_text(PLANTS.replace("fern", label))
    assert granule("explain", plants, "-t", f"{typed} rdfs:subClassOf TOY:1").code == 0
    assert "obo:TOY_4" in granule("explain", plants, "-t", f"moss owl:disjointWith {typed}").out


def test_options_take_curies_and_labels(granule, plants):
    assert "moss" in granule("draw", plants, "--term", "green plant").out
    assert "green plant" in granule("lgg", plants, "--resource", "TOY:2", "--resource", "fern").out


@pytest.mark.parametrize(
    ("name", "code", "near"),
    [
        ("mosss", 2, "moss"),
        ("'green plnt'", 2, "green plant"),
        ("TOY:44", 2, "obo:TOY_4"),
        ("obo:TOY_44", 1, "obo:TOY_4 (fern)"),
    ],
)
def test_an_unknown_term_gets_its_near_miss(granule, plants, name, code, near):
    outcome = granule("explain", plants, "-t", f"{name} rdfs:subClassOf TOY:1")
    assert outcome.code == code
    assert near in outcome.err.partition("did you mean")[2]


def test_a_shared_label_is_refused(granule, plants):
    plants.write_text(PLANTS.replace("fern", "moss"))
    code, _, err = granule("draw", plants, "--term", "moss")
    assert code == 2
    assert "2 terms are labelled 'moss'; give one: obo:TOY_2, obo:TOY_4" in err


def test_axioms_and_tables_show_labels(granule, plants):
    triple = "TOY:2 rdfs:subClassOf TOY:1"
    assert "moss SubClassOf 'green plant'" in (
        granule("explain", plants, "--entailment", "owl-el", "-t", triple).out
    )
    assert "obo:TOY_4 (fern)" in granule("classify", plants, "--format", "table").out
    assert "fern" not in granule("classify", plants, "--format", "tsv").out


@pytest.mark.parametrize(
    ("name", "label", "shown"),
    [
        ("ex:HouseCat", '"house cat"', "ex:HouseCat "),
        ("ex:Cat", '"gato"@es', "ex:Cat "),
        ("ex:Q146", '"gato"@es', "ex:Q146 (gato) "),
        ("ex:Q146", '"gato"@es, "house\\ncat"@en', "ex:Q146 (house cat) "),
    ],
)
def test_a_label_is_shown_if_it_says_more_than_the_name(granule, turtle, name, label, shown):
    data = turtle(f"{name} ex:p ex:o ; <http://www.w3.org/2000/01/rdf-schema#label> {label} .")
    assert granule("explain", data, "-t", f"{name} ex:p ex:o").out.startswith(f"{shown}ex:p")
