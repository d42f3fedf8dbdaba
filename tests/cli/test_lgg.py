"""`granule lgg`."""

import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

import rdflib_granule as granule
from rdflib_granule.cli import main
from tests.generalization.oracle import graph_of, parsed


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "cat.ttl": ":mochi a :Cat ; :age 3 . :Cat rdfs:subClassOf :Pet . :age rdfs:domain :Cat .",
        "dog.ttl": ":rex a :Dog ; :age 3 . :Dog rdfs:subClassOf :Pet . :age rdfs:domain :Dog .",
        "pets.ttl": ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet .",
    }.items():
        parsed(text).serialize(name)

    def run(arguments):
        return main(["lgg", *arguments.split()]), *capsys.readouterr()

    return run


def test_the_reduced_graph(run):
    code, out, err = run("cat.ttl dog.ttl")
    assert (code, err) == (0, "")
    expected = parsed("[] :age 3 . :age rdfs:domain [ rdfs:subClassOf :Pet ] .")
    assert isomorphic(Graph().parse(data=out), expected)
    assert "not proven minimal" in run("cat.ttl dog.ttl --budget 0")[2]


def test_resources(run):
    arguments = "cat.ttl dog.ttl --ontology pets.ttl --resource :mochi --resource :rex"
    assert "?resource a :Pet" in run(f"{arguments} --sparql")[1]
    assert "/mochi,http://example.org/rex" in run(f"{arguments} --origins --format csv")[1]


@pytest.mark.parametrize(("entailment", "size"), [("none", 4), ("rdfs", 10)])
def test_memory_and_cursor_agree(run, entailment, size):
    arguments = f"cat.ttl dog.ttl --entailment {entailment}"
    assert (
        run(f"{arguments} --size")[1]
        == run(f"{arguments} --size --engine cursor")[1]
        == f"{size}\n"
    )
    lines = sorted(run(f"{arguments} --raw --format ntriples")[1].splitlines())
    assert len(lines) == size
    assert lines == sorted(run(f"{arguments} --engine cursor --block-size 1")[1].splitlines())
    assert run(f"{arguments} --engine cursor --into kept")[0] == 0
    kept = granule.load("kept")
    assert isomorphic(graph_of(kept), Graph().parse(data="\n".join(lines), format="nt"))
    kept.close()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cat.ttl", "two or more"),
        ("cat.ttl dog.ttl --sparql", "--resource"),
        ("cat.ttl dog.ttl --raw --max-size 9", "10 triples"),
        ("cat.ttl dog.ttl --entailment rdfs9,rdfs99", "rdfs99"),
        ("cat.ttl dog.ttl --engine cursor --ontology pets.ttl", "--ontology"),
        ("cat.ttl --resource :mochi --resource :rex", "rex"),
    ],
)
def test_bad_input(run, arguments, message):
    code, out, err = run(arguments)
    assert (code, out) == (2, "")
    assert message in err
