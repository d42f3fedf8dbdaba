import re
from xml.etree import ElementTree

import pytest
from rdflib import OWL, RDFS, Literal

from tests.programs import program

PREFIXES = f"PREFIX rdfs: <{RDFS}> PREFIX owl: <{OWL}>\n"
MARKUP = ['a"]; x [y="', "<b>&amp;</b>", "\\N \\l \\", "`*x*` #35; %%{a}%%", "x\x1b[0m"]


def read_mermaid(text):
    """Give the style of each label, and the lines between labels."""
    boxes = re.findall(r'^  (n\d+)\("([^"]*)"\):::(\w+)$', text, re.MULTILINE)
    labels = {
        key: re.sub(r"#(\d+);", lambda code: chr(int(code[1])), label.replace("<br>", "\n"))
        for key, label, _ in boxes
    }
    lines = re.findall(r'^  (n\d+) ([-.<>x]+)(?:\|"[^"]*"\|)? (n\d+)$', text, re.MULTILINE)
    styles = {labels[key]: style for key, _, style in boxes}
    return styles, {(labels[a], line, labels[b]) for a, line, b in lines}


@pytest.fixture
def drawn(granule):
    def run(*arguments):
        outcome = granule("draw", *arguments, "--format", "mermaid")
        assert (outcome.code, outcome.err) == (0, "")
        return read_mermaid(outcome.out)

    return run


def test_the_hierarchy_around_a_term(drawn, animals):
    styles, lines = drawn(animals, "--term", "ex:Mammal")
    cat, dog = "ex:Cat\n+1 below", "ex:Dog\n+1 below"
    assert styles["ex:Mammal"] == "chosen"
    assert lines == {
        (cat, "-->", "ex:Mammal"),
        (dog, "-->", "ex:Mammal"),
        ("ex:Mammal", "-->", "ex:Animal\n+1 below"),
        (cat, "x-.-x", dog),
    }


def test_inherited_disjointness_is_not_repeated(drawn, animals):
    pairs = {(a, b) for a, line, b in drawn(animals)[1] if line == "x-.-x"}
    assert pairs == {("ex:Bird", "ex:Mammal"), ("ex:Cat", "ex:Dog")}


def test_a_large_group_gets_a_hub(drawn, turtle):
    path = turtle(f"{PREFIXES} [] a owl:AllDisjointClasses ; owl:members (ex:A ex:B ex:C ex:D) .")
    assert drawn(path)[1] == {("disjoint", "x-.-x", f"ex:{name}") for name in "ABCD"}


def test_equivalents_and_parts_have_their_own_lines(drawn, turtle):
    part = "[ owl:onProperty ex:partOf ; owl:someValuesFrom ex:A ]"
    path = turtle(f"{PREFIXES} ex:A owl:equivalentClass ex:B . ex:C rdfs:subClassOf {part} .")
    lines = drawn(path, "--through", "ex:partOf")[1]
    assert lines == {("ex:B", "<-->", "ex:A"), ("ex:C", "-.->", "ex:A")}


def test_conflicts_are_marked(drawn, animals, turtle):
    styles, _ = drawn(animals, turtle(f"{PREFIXES} ex:Catdog rdfs:subClassOf ex:Cat, ex:Dog ."))
    assert (styles["ex:Catdog"], styles["ex:Parrot"]) == ("faulty", "plain")
    assert list(styles.values()).count("note") == 1


def test_an_individual_in_disjoint_classes_is_noted_at_them(drawn, animals, turtle):
    styles, lines = drawn(animals, turtle("ex:kiwi a ex:Poodle ."))
    [note] = [label for label, style in styles.items() if style == "note"]
    assert "Kiwi" in note
    assert {b for a, _, b in lines if a == note} == {"ex:Parrot", "ex:Poodle"}


def test_a_generalization(drawn, animals):
    styles, lines = drawn(animals, "--lgg", "--resource", "ex:mochi", "--resource", "ex:rex")
    assert styles["Mochi | Rex"] == "chosen"
    assert ("Mochi | Rex", "-->", "ex:Siamese | ex:Poodle") in lines


@pytest.fixture
def marked_up(turtle):
    triples = (
        f"ex:C{at} a owl:Class ; rdfs:label {Literal(text).n3()} ."
        for at, text in enumerate(MARKUP)
    )
    return turtle(PREFIXES + "\n".join(triples))


def test_labels_stay_text_in_mermaid(granule, marked_up):
    text = granule("draw", marked_up, "--format", "mermaid").out
    assert set(read_mermaid(text)[0]) == {label.replace("\x1b", " ") for label in MARKUP}
    assert not set(text) & set("<>&`%\\")


def test_labels_stay_text_in_svg(granule, marked_up, tmp_path):
    program("dot")
    assert granule("draw", marked_up, "-o", tmp_path / "out.svg").code == 0
    texts = ElementTree.parse(tmp_path / "out.svg").findall(".//{*}text")
    assert {text.text for text in texts} == {label.replace("\x1b", " ") for label in MARKUP}


def test_svg_without_graphviz_says_what_is_missing(granule, animals, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = granule("draw", animals, "--format", "svg")
    assert outcome.code == 2
    assert "Graphviz" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--term", "ex:Typo"], "Typo> is not in the hierarchy"),
        (["--term", "ex:Typo", "--up", "0", "--down", "0"], "Typo> is not in the hierarchy"),
        (["--max-nodes", "3"], "more than 3 nodes"),
        (["--resource", "ex:rex"], "without --lgg"),
        (["--lgg"], "two or more"),
        (["-o", "out.png"], ".dot, .mmd or .svg"),
    ],
)
def test_mistakes_are_named(granule, animals, arguments, message):
    outcome = granule("draw", animals, *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
