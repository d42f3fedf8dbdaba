import pytest
from rdflib import RDF, Graph, Namespace

from rdflib_granule.cli import main
from rdflib_granule.rules import program_of

LAB = Namespace("http://example.org/lab/")
ENDLESS = "p(a, b). p(Y, Z) :- p(X, Y). p(X, Z) :- p(X, Y), p(Y, Z)."


@pytest.fixture
def run(capsys):
    return lambda *arguments: (main(["rules", *map(str, arguments)]), *capsys.readouterr())


@pytest.fixture
def lab(pytestconfig):
    return pytestconfig.rootpath / "datasets" / "lab.dlgp"


@pytest.fixture
def file(tmp_path):
    def write(text, name="rules.dlgp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_analyse(run, lab, file, tmp_path):
    code, out, _ = run("analyse", lab)
    assert (code, out.splitlines()[-1]) == (0, "The chase terminates.")
    assert run("analyse", file(ENDLESS), "-o", tmp_path / "graph.dot")[0] == 1
    drawing = (tmp_path / "graph.dot").read_text()
    assert "r1 -> r2;" in drawing
    assert 'label="may not terminate"' in drawing
    assert "no part here: 2" in run("analyse", lab, "-q", "?(X) :- paidBy(X, Y).")[1]


def test_chase(run, lab):
    code, out, _ = run("chase", lab)
    assert code == 0
    assert (LAB.paidBy, (LAB.grace, LAB.council)) in program_of(out).facts
    _, out, err = run("chase", lab, "--format", "turtle")
    graph = Graph().parse(data=out)
    assert (graph.value(LAB.ada, LAB.memberOf), RDF.type, LAB.team) in graph
    assert "no triples" in err


def test_chase_writes_a_class_that_it_invented(run, file):
    code, out, _ = run("chase", file("a(i). rdf:type(X, Kind), kind(Kind) :- a(X)."))
    assert code == 0
    assert RDF.type in {fact.predicate for fact in program_of(out).facts}


def test_chase_names_a_broken_constraint(run, lab, file):
    code, _, err = run("chase", lab, file(f"@base <{LAB}> funds(grace, compilers, 2030)."))
    assert code == 1
    assert "independence" in err


def test_rewrite(run, lab):
    code, out, _ = run("rewrite", lab)
    assert (code, len(program_of(out).queries)) == (0, 3)
    assert run("rewrite", lab, "--format", "sparql")[1].count("UNION") == 2


def test_an_ontology_alone_is_read_as_rules(run, file):
    ontology = file(
        """PREFIX : <urn:x:> PREFIX owl: <http://www.w3.org/2002/07/owl#>
        PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
        :Cat rdfs:subClassOf :Pet . :tom a :Cat . :owner a owl:FunctionalProperty .
        :Pet rdfs:subClassOf [ owl:onProperty :owner ; owl:someValuesFrom owl:Thing ] .""",
        "pets.ttl",
    )
    query = "-q", "SELECT ?x { ?x :owner [] }"
    assert run("rewrite", ontology, *query)[1].count(":-") == 2
    assert run("rewrite", ontology, *query, "--unfold")[1].count(":-") == 3
    _, out, err = run("ask", ontology, *query, "--format", "csv")
    assert out.split() == ["x", "urn:x:tom"]
    assert ":owner a owl:FunctionalProperty" in err


def test_ask(run, lab, file):
    assert run("ask", lab)[1].split()[2:] == ["lab:ada", "lab:grace"]
    assert run("ask", lab, "-q", "? :- memberOf(ada, T), team(T).") == (0, "yes\n", "")
    assert run("ask", lab, "-q", "ASK { lab:ada lab:paidBy [] }") == (1, "no\n", "")
    code, out, err = run("ask", file(ENDLESS), "-q", "? :- p(b, a).", "--budget", 20)
    assert (code, out) == (2, "unknown\n")
    assert "incomplete" in err


def test_bad_input(run, file):
    path = file("p(a).\nX = Y :- p(X), p(Y).")
    code, out, err = run("chase", path)
    assert (code, out) == (2, "")
    assert err.startswith(f"granule: {path}: line 2, column 3: an equality")
    assert run("chase", file(ENDLESS), "--budget", 20)[:2] == (2, "")
    assert "give a query" in run("ask", file(ENDLESS))[2]


@pytest.mark.parametrize("syntax", ["turtle", "ntriples"])
def test_chase_writes_no_literal_as_a_subject(run, file, syntax):
    path = file('name(a, "x"). nameOf(N, X), word(N) :- name(X, N).')
    code, out, err = run("chase", path, "--format", syntax)
    assert (code, len(Graph().parse(data=out))) == (0, 1)
    assert "left out (2)" in err


def test_analyse_writes_no_text_to_a_picture(run, lab, tmp_path):
    code, _, err = run("analyse", lab, "-o", tmp_path / "graph.svg")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "name it .dot" in err


@pytest.mark.parametrize("prefix", ["mine", "org"])
def test_a_query_knows_the_prefixes_of_its_rules(file, capsys, tmp_path, prefix):
    data = file("PREFIX ex: <urn:data:> ex:a a ex:A .", "data.ttl")
    path = file(f"@prefix ex: <urn:other:> @prefix {prefix}: <urn:r:> <urn:r:B>(X) :- ex:A(X).")
    more = file("<urn:other:A>(X) :- <urn:data:A>(X).", "more.dlgp")
    assert main(["load", str(tmp_path / "store"), str(data)]) == 0
    for source in (data, tmp_path / "store"):
        query = f"ASK {{ ex:a a {prefix}:B }}"
        assert main(["query", str(source), f"--rules={path}", f"--rules={more}", "-q", query]) == 0
    assert capsys.readouterr().err == ""
