"""Imports are followed through an XML catalog, and those that are not are named."""

import tarfile

import pytest
from rdflib import OWL, RDF, URIRef

import rdflib_granule as granule
from rdflib_granule.cli.app import main


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">\n{entries}</catalog>'


def ontology(name, *imports):
    imported = " ".join(f"Import(<a:{each}>)" for each in imports)
    return f"Prefix(:=<a:{name}#>) Ontology(<a:{name}> {imported} ClassAssertion(<a:C> _:x))"


def files_read(graph):
    return len(set(graph.subjects(RDF.type, URIRef("a:C"))))


def test_each_import_is_read_once(saved, tmp_path):
    (tmp_path / "in").mkdir()
    top = saved("top.owl", ontology("top", "left", "lib/right"))
    saved("in/the left.owl", ontology("left", "top", "base"))
    saved("in/right", ontology("another", "alias"))
    saved("base.ttl", "@prefix b: <a:> . [] a b:C .")
    saved(
        "in/next.xml",
        catalog(
            '<uri name="a:base" uri="../base.ttl"/><uri name="a:alias" uri="../base.ttl"/>'
            '<uri name="a:left" uri="gone"/><nextCatalog catalog="../c.xml"/>'
        ),
    )
    entries = """<group xml:base="in/"><uri name="a:left" uri="the%20left.owl"/></group>
        <rewriteURI uriStartString="a:lib" rewritePrefix="gone"/>
        <rewriteURI uriStartString="a:lib/" rewritePrefix="in/"/>
        <nextCatalog catalog="in/next.xml"/>"""
    graph = granule.load(top, catalog=saved("c.xml", catalog(entries)))
    assert files_read(graph) == 4
    assert [str(graph.store.namespace(name)) for name in ("", "b")] == ["a:top#", "a:"]


def test_every_missing_import_is_named(saved):
    top = saved("top.owl", ontology("top", *"bcdefgh"))
    entries = '<uri name="a:b" uri="gone.owl"/><uri name="a:c" uri="urn:elsewhere"/>'
    expected = r"no local file: <a:b> \(not at \S*gone.owl\), <a:c> \(not at urn.*<a:g>, <a:h>$"
    with pytest.warns(UserWarning, match=expected):
        assert files_read(granule.load(top, catalog=saved("c.xml", catalog(entries)))) == 1


def test_a_command_suggests_the_catalog_beside_the_file(saved, capsys):
    top = saved("top.owl", ontology("top", "b"))
    saved("b.owl", ontology("b"))
    beside = saved("catalog-v001.xml", catalog('<uri name="a:b" uri="b.owl"/>'))
    query = ["query", str(top), "-q", "ASK { <a:b> a owl:Ontology }"]
    assert main([*query, "--catalog", str(beside)]) == 0
    assert capsys.readouterr() == ("true\n", "")
    with pytest.warns(UserWarning, match=f"--catalog {beside} .*<a:b>$"):
        granule.load(top)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<other/>", "c.xml: .*no catalog"),
        (catalog("<uri>"), "c.xml: line 2"),
        (catalog('<uri name="a:b"/>'), "c.xml: line 2.*lacks its attribute uri"),
        (catalog('<uri name="a:b" uri="b.owl"/>'), "b.owl: line 1"),
    ],
)
def test_a_fault_names_its_own_file(saved, text, message):
    saved("b.owl", "Ontology(")
    with pytest.raises(granule.InputError, match=message):
        granule.load(saved("top.owl", ontology("top", "b")), catalog=saved("c.xml", text))


@pytest.mark.parametrize("given", ["gone.xml", ".", True])
def test_the_catalog_must_be_a_file(saved, given):
    with pytest.raises(granule.GranuleError, match=r"gone\.xml|catalog"):
        granule.load(saved("top.owl", ontology("top")), catalog=given)


def test_the_relation_ontology_loads_with_all_its_imports(shared_data, tmp_path):
    with tarfile.open(shared_data / "editors/ro.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    graph = granule.load(tmp_path / "ro/ro-edit.owl", catalog=tmp_path / "ro/catalog-v001.xml")
    assert len(set(graph.subjects(RDF.type, OWL.Ontology))) == 19
