"""What all commands do alike: options, suffixes, contexts and the terminal."""

import json

import pytest
import typer
from rdflib import RDFS, Graph, Namespace

from rdflib_granule.cli.app import app

EX = Namespace("http://example.org/")
ASK = ("-q", "ASK {}")
CONSTRUCT = ("-q", "CONSTRUCT WHERE { ?s ?p ?o }")
PETS = ("--resource", "ex:mochi", "--resource", "ex:rex")


def _commands(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, (*path, name))
        else:
            yield (*path, name), command


COMMANDS = dict(_commands(typer.main.get_command(app)))


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_every_command_has_the_common_habits(granule, path):
    options = [each for each in COMMANDS[path].params if each.param_type_name == "option"]
    names = {name for option in options for name in option.opts}
    assert {"--context", "--catalog"} <= names
    assert ("--entailment" in names) == ("--no-reflexive" in names)
    assert "bool" not in granule(*path, "--help").out
    option = next(each for each in options if not each.multiple and not each.is_flag)
    code, out, err = granule(*path, option.opts[0], "1", "data.ttl", option.opts[-1], "2")
    assert (code, out) == (2, "")
    assert "give it once" in err


def test_opposite_flags_are_refused_together(granule):
    assert "either --closed or --open" in granule("hoot", "--closed", "--open", "-i").err


@pytest.mark.parametrize(
    ("suffix", "syntax"), [("owl", "xml"), ("RDFS", "xml"), ("n3", "n3"), ("trig", "turtle")]
)
def test_the_suffix_chooses_the_syntax(granule, animals, tmp_path, suffix, syntax):
    out = tmp_path / f"out.{suffix}"
    assert granule("minimize", animals, "-o", out).code == 0
    assert Graph().parse(out, format=syntax).isomorphic(Graph().parse(animals))


@pytest.mark.parametrize(
    ("command", "arguments", "name"),
    [
        ("query", CONSTRUCT, "out.hdt"),
        ("query", ASK, "out.csv.zst"),
        ("query", (*ASK, "--explain"), "out.json"),
        ("infer", (), "out.owl"),
        ("minimize", (), "out.trix"),
        ("check", (), "out.ttl"),
        ("explain", ("-t", "ex:rex a ex:Dog"), "out.html"),
        ("rewrite", ASK, "out.ttl"),
        ("lgg", PETS, "out.obo"),
        ("lgg", (*PETS, "--sparql"), "out.owl"),
        ("rules chase", (), "out.xlsx"),
        ("rules rewrite", ASK, "out.json"),
    ],
)
def test_a_suffix_that_would_mislead_is_refused(
    granule, animals, tmp_path, command, arguments, name
):
    code, _, err = granule(*command.split(), animals, *arguments, "-o", tmp_path / name)
    assert code == 2
    assert name in err
    assert not list(tmp_path.iterdir())


def test_a_format_overrides_the_suffix(granule, animals, tmp_path):
    assert granule("infer", animals, "--format", "ntriples", "-o", tmp_path / "out.x").code == 0


def test_a_context_serves_data_and_rules(granule, tmp_path):
    iri, copy, data = "urn:context?v=1", tmp_path / "a=b.json", tmp_path / "data.jsonld"
    under = {"@id": RDFS.subClassOf, "@type": "@id"}
    copy.write_text(json.dumps({"@context": {"under": under}}))
    data.write_text(json.dumps({"@context": iri, "@id": "urn:a", "under": "urn:b"}))
    query = ("query", data, "--rules", data, "-q", "ASK { <urn:a> rdfs:subClassOf <urn:b> }")
    assert granule(*query, "--context", f"{iri}={copy}") == (0, "true\n", "")
    assert granule("load", tmp_path / "store", data, "--context", f"{iri}={copy}").code == 0
    assert f"--context {iri}=FILE" in granule(*query).err
    assert "IRI=FILE" in granule(*query, "--context", "urn:context").err
    assert "no file gone.json" in granule(*query, "--context", f"{iri}=gone.json").err


@pytest.mark.parametrize("only_new", [(), ("--only-new",)])
@pytest.mark.parametrize("form", ["{}", "ex:g {{ {} }}"])
def test_no_reflexive_keeps_the_loops_that_say_something(granule, turtle, form, only_new):
    under = f"<{RDFS.subClassOf}>"
    text = f"ex:a {under} ex:b . ex:b {under} ex:a, ex:c . ex:d {under} ex:d . ex:e ex:p ex:e ."
    data = turtle(form.format(f"{text} ex:p <{RDFS.subPropertyOf}> ex:q ."))
    full, fewer = (
        set(granule("infer", data, *only_new, *flag).out.splitlines())
        for flag in ((), ("--no-reflexive",))
    )
    assert fewer < full
    dropped = [line.split() for line in full - fewer]
    assert all(terms[0] == terms[2] for terms in dropped)
    assert {terms[0] for terms in dropped} == {f"<{EX[name]}>" for name in "cpq"}


@pytest.mark.parametrize("code", ["001B", "0085", "061C", "200F", "2028", "202E", "2066"])
def test_a_table_spells_out_what_would_disturb_a_terminal(granule, turtle, code):
    data = turtle(f'ex:s ex:p "a\\u{code}b" .')
    assert f"a\\u{code}b" in granule("query", data, "-q", "SELECT ?o { ex:s ex:p ?o }").out
