import io
import re
import shlex
import shutil

import pytest

from tests.programs import program

ANIMALS = "SELECT ?x { ?x a ex:Animal } ORDER BY ?x"


def test_brick_finds_sensors_of_which_none_is_stated(granule, shared_data):
    files = [shared_data / "ontologies" / n for n in ("brick-1.4.4.ttl.gz", "brick-soda-hall.ttl")]
    count = "SELECT (COUNT(*) AS ?n) { ?x a brick:Sensor }"
    code, out, err = granule("query", *files, "-q", count)
    assert (code, out) == (0, "n\n---\n502\n")
    assert err.startswith("granule: warning: owl:imports")
    assert granule("query", *files, "-q", count, "--entailment", "none") == (0, "n\n-\n0\n", err)


def test_the_demo_shows_inferred_subsumption_and_disjointness(granule, animals):
    lines = granule("query", animals, "-f", animals.with_suffix(".rq")).out.splitlines()
    assert {"is a        ex:Animal", "is never a  ex:Poodle"} <= set(lines)


@pytest.mark.parametrize("draws_svg", [False, True], ids=["text", "svg"])
def test_the_manual_shows_real_output(granule, pytestconfig, monkeypatch, tmp_path, draws_svg):
    if draws_svg:
        program("dot")
    shutil.copytree(pytestconfig.rootpath / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
    page = (pytestconfig.rootpath / "docs" / "command-line.md").read_text(encoding="utf-8")
    examples = re.findall(
        r"^\$ granule ((?:.*\\\n)*.*)\n((?:(?!\$ |```).*\n)*)", page, re.MULTILINE
    )
    examples = [(command, shown) for command, shown in examples if ("svg" in command) == draws_svg]
    assert examples
    for command, shown in examples:
        _, out, err = granule(*shlex.split(command.replace("\\\n", "")))
        assert (out + err).splitlines() == shown.splitlines()


@pytest.mark.parametrize(("kind", "code", "out"), [("Animal", 0, "true\n"), ("Dog", 1, "false\n")])
def test_ask_answers_by_exit_code(granule, animals, kind, code, out):
    assert granule("query", animals, "-q", f"ASK {{ ex:mochi a ex:{kind} }}") == (code, out, "")


def test_no_rows_is_still_a_success(granule, animals):
    assert granule("query", animals, "-q", "SELECT ?x { ?x a ex:Fish }") == (0, "x\n-\n", "")


def test_the_query_comes_from_a_file_or_standard_input(granule, animals, tmp_path, monkeypatch):
    expected = (0, "x\n---------\nex:kiwi\nex:mochi\nex:pebble\nex:rex\n", "")
    (tmp_path / "q.rq").write_text(ANIMALS, encoding="utf-8-sig")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ANIMALS.encode())))
    assert granule("query", animals, "-f", tmp_path / "q.rq") == expected
    assert granule("query", animals, "-f", "-") == expected


def test_named_graphs_are_queried_together_or_by_name(granule, animals, tmp_path):
    quads = tmp_path / "more.trig"
    quads.write_text("PREFIX ex: <http://example.org/> ex:shelter { ex:tom a ex:Siamese }")
    query = "SELECT ?g { ex:tom a ex:Animal GRAPH ?g { ex:tom a ex:Siamese } }"
    assert granule("query", animals, quads, "-q", query).out.split()[2:] == ["ex:shelter"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-q", ANIMALS], "FILES"),
        (["good.ttl"], "-q TEXT or -f FILE"),
        (["good.ttl", "-q", ANIMALS, "-f", "latin1.rq"], "-q TEXT or -f FILE"),
        (["good.ttl", "-f", "missing.rq"], "missing.rq: No such file"),
        (["good.ttl", "-f", "latin1.rq"], "latin1.rq: byte 2 is not UTF-8"),
        (["good.ttl", "-q", "SELECT ?x { ?x a }"], "line"),
        (["good.ttl", "-q", "SELECT ?x { ?x a nope:Cat }"], "nope"),
        (["good.ttl", "-q", ANIMALS, "--format", "yaml"], "yaml"),
        (["good.ttl", "-q", ANIMALS, "--format", "turtle"], "turtle is for graphs"),
        (["good.ttl", "-q", ANIMALS, "--entailment", "magic"], "magic"),
        (["good.ttl", "-q", ANIMALS, "--colour"], "--colour"),
        (["good.ttl", "-q", ANIMALS, "-o", "nowhere/out.csv"], "nowhere/out.csv: No such file"),
        (["good.ttl", "-q", ANIMALS, "-o", "."], "Is a directory"),
        (["missing.ttl", "-q", ANIMALS], "missing.ttl"),
        (["good.ttl", "bad.ttl", "-q", ANIMALS], "bad.ttl"),
    ],
)
def test_bad_input_gets_one_line(granule, animals, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.ttl").write_bytes(animals.read_bytes())
    (tmp_path / "bad.ttl").write_text("<urn:a> <urn:b> .")
    (tmp_path / "latin1.rq").write_text("# é\nASK {}", encoding="latin-1")
    code, out, err = granule("query", *arguments)
    assert (code, out) == (2, "")
    assert re.fullmatch(r"granule: .*\n", err)
    assert cause in err


def test_a_bug_is_not_taken_for_a_no(granule, animals, monkeypatch):
    monkeypatch.setattr("rdflib_granule.cli.options.load_data", lambda *_: 1 / 0)
    code, _, err = granule("query", animals, "-q", "ASK {}")
    assert code == 3
    assert "ZeroDivisionError" in err


def test_explain_shows_the_axioms_and_the_rows(granule, animals):
    query = "SELECT ?pet { ?pet a ex:Cat, ex:Mammal . ?owner ex:caresFor ?pet }"
    code, out, _ = granule("query", animals, "-q", query, "--explain")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert code == 0
    assert "by ex:Cat rdfs:subClassOf ex:Mammal" in lines
    assert lines[-2:] == ["4 4 match ?owner ex:caresFor ?pet", "1 1 match ?pet a ex:Cat"]


@pytest.mark.parametrize("limit", ["--max-rows", "--timeout"])
def test_a_limit_gives_an_error_and_no_rows(granule, animals, limit):
    code, out, err = granule("query", animals, "-q", "SELECT * { ?s ?p ?o }", limit, "0")
    assert (code, out) == (2, "")
    assert limit[2:].replace("-", "_") in err
