"""Sources, options, warnings, and adding to a store."""

import gzip
import io
import subprocess
import sys

import pytest
from rdflib import OWL, RDF, RDFS, Dataset, Graph, Namespace, URIRef

import rdflib_granule as granule
from rdflib_granule.cli import main
from rdflib_granule.store.loading import load_into

EX = Namespace("http://e/")
ONE = "@prefix ex: <http://e/> . _:b ex:p 1 ."
OTHER = "@prefix ex: <http://other/> . ex:a ex:p 1 ."

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_lists_and_open_files_are_sources_with_their_own_blank_nodes(saved):
    paths = [saved("a.ttl", ONE), saved("b.ttl", ONE)]
    with paths[0].open() as file:
        streams = file, io.StringIO(ONE), io.BytesIO(gzip.compress(ONE.encode()))
        assert len(granule.load(paths, *streams)) == 5
        assert not file.closed


def test_text_is_not_decoded_again():
    xml = f'<?xml version="1.0" encoding="latin1"?><r:Seq xmlns:r="{RDF}" r:value="é"/>'
    assert str(next(granule.load(io.StringIO(xml)).objects(None, RDF.value))) == "é"


def test_a_folder_means_its_rdf_files_each_once(saved, tmp_path):
    with pytest.raises(granule.InputError, match="holds no"):
        granule.load(tmp_path)
    for name in "README.md", "catalog-v001.xml", "._a.ttl":
        saved(name, "not RDF")
    saved("b.TTL.gz", gzip.compress(ONE.encode()))
    assert len(granule.load(tmp_path, saved("a.ttl", ONE))) == 2


def test_commands_read_standard_input(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ONE.encode("utf-16"))))
    arguments = ["query", "-", "-q", "ASK { ?s ex:p 1 }"]
    assert main(arguments) == 0
    assert main(arguments) == 2
    assert "standard input: it is empty" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (5, {}, "path or an open file"),
        (Graph(), {}, "path or an open file"),
        ([], {"progress": True}, "progress must be a function"),
        ("missing.ttl", {}, "missing.ttl: No such file"),
        ("file:///a.ttl", {}, "no URLs"),
    ],
)
def test_bad_arguments_raise_our_errors(source, options, message):
    with pytest.raises(granule.GranuleError, match=message):
        granule.load(source, **options)


def test_progress_rises_to_the_total(saved):
    calls = []
    paths = saved("a.nt", ONE), saved("b.ttl", ONE * 5000)
    granule.load(*paths, progress=lambda *call: calls.append(call))
    assert calls == sorted(set(calls))
    assert calls[-1] == (len(ONE) * 5001,) * 2


def test_schema_names_graphs_that_apply_everywhere(saved):
    trig = f"@prefix : <{EX}> . :o {{ :A <{RDFS.subClassOf}> :B }} :g {{ :x a :A }}"
    dataset = granule.load(saved("data.trig", trig), schema=[EX.o])
    assert (EX.x, RDF.type, EX.B) in dataset.graph(EX.g)


def test_the_first_meaning_of_a_prefix_wins_with_a_warning(saved):
    with pytest.warns(UserWarning, match="b.ttl: .*ex: stays <http://e/>") as caught:
        graph = granule.load(saved("a.ttl", ONE), saved("b.ttl", OTHER))
    assert [warning.filename for warning in caught] == [__file__]
    assert graph.store.namespace("ex") == URIRef(EX)


def test_a_json_ld_node_that_is_left_out_gets_a_warning(saved):
    with pytest.warns(UserWarning, match="space in their @id"):
        granule.load(saved("a.jsonld", '{"@id": "http://e/a b", "http://e/p": 1}'))


def test_an_empty_file_gets_a_warning(saved):
    with pytest.warns(UserWarning, match="a.rdf: it is empty"):
        assert len(granule.load(saved("a.rdf", ""))) == 0


def test_only_imports_that_are_not_loaded_get_a_warning(saved):
    importer = saved("a.ttl", f"<a:a> <{OWL.imports}> <a:b>, <a:v1> . <a:c> <{OWL.imports}> <a:b>.")
    imported = saved("b.ttl", f"<a:b#> a <{OWL.Ontology}> ; <{OWL.versionIRI}> <a:v1> .")
    with pytest.warns(UserWarning, match="owl:imports .*: <a:b>, <a:v1>$") as caught:
        granule.load(importer)
    assert len(caught) == 1
    granule.load(importer, imported)
    load_into(granule.load(imported).store, [importer])


def test_load_into_adds_everything_or_nothing(saved):
    dataset = Dataset(store="Granule")
    dataset.add((EX.a, EX.p, EX.b))
    store, good = dataset.store, saved("a.ttl", ONE + "@prefix schema: <http://schema.org/> .")
    before = store.snapshot(), set(dataset.namespaces())
    with pytest.raises(granule.InputError):
        load_into(store, [good, saved("b.ttl", ONE + "oops")])
    assert (store.snapshot(), set(store.namespaces())) == before

    load_into(store, [good], store.database.terms_to_write().intern(EX.g))
    assert (len(dataset), len(dataset.graph(EX.g))) == (2, 1)
    assert store.namespace("schema") == URIRef("http://schema.org/")
    with pytest.warns(UserWarning, match="ex: stays"):
        load_into(store, [saved("c.ttl", OTHER)])


def test_the_store_does_not_import_the_loader():
    code = "import sys, rdflib_granule.store; sys.exit('rdflib_granule.files' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_reflexive_reaches_the_store(saved):
    path = saved("a.nt", "<urn:a> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:b> .")
    above = URIRef("urn:a"), URIRef("http://www.w3.org/2000/01/rdf-schema#subClassOf")
    assert list(granule.load(path, reflexive=False).objects(*above)) == [URIRef("urn:b")]
    assert len(list(granule.load(path).objects(*above))) == 2
