"""What loading leaves out or changes, it tells."""

import warnings

import pytest
import rdflib
from rdflib import RDF, XSD

import rdflib_granule as granule

LINE = "<urn:a> <urn:b> <urn:c> .\n"


def test_json_ld_whose_keys_are_all_undefined(saved):
    with pytest.warns(UserWarning, match="plain.jsonld: it states no triple"):
        assert not granule.load(saved("plain.jsonld", '{"@id":"http://e/a","name":"x"}'))


def test_rdf_that_a_folder_leaves_out(saved, tmp_path):
    saved("a.nt", LINE)
    saved("catalog.xml", "<catalog/>")
    xml = saved("b.xml", f'<r:RDF xmlns:r="{RDF}"><r:Seq r:about="urn:s"/></r:RDF>')
    with pytest.warns(UserWarning, match=r"name these too: \S*b\.xml$"):
        assert len(granule.load(tmp_path)) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(granule.load(tmp_path, xml)) == 2


@pytest.mark.parametrize("name", ["joined.nt", "joined.ttl"])
def test_a_byte_order_mark_in_the_middle_is_named(saved, name):
    with pytest.raises(granule.InputError, match=r"line 2.*byte-order mark"):
        granule.load(saved(name, f"{LINE}\ufeff{LINE}"))


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
@pytest.mark.parametrize(
    ("normalize", "expected"),
    [(True, {"2020-01-01", "false"}), (False, {"2020-01-01+05:00", "yes"})],
)
def test_normalization_can_change_a_value(saved, monkeypatch, normalize, expected):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", normalize)
    text = f'<urn:a> <urn:b> "2020-01-01+05:00"^^<{XSD.date}>, "yes"^^<{XSD.boolean}> .'
    assert set(map(str, granule.load(saved("a.ttl", text)).objects())) == expected


def test_ids_that_are_no_xml_names_are_kept_and_counted(saved):
    nodes = "".join(f'\n<r:Seq r:ID="{name}"/>' for name in ("a", "1.0", "2/3"))
    path = saved("a.rdf", f'<r:RDF xmlns:r="{RDF}" xml:base="http://e/o">{nodes}</r:RDF>')
    with pytest.warns(UserWarning, match=r"line 3: an rdf:ID .*: 1\.0 \(and 1 more\)$"):
        graph = granule.load(path)
    assert set(map(str, graph.subjects())) == {f"http://e/o#{each}" for each in ("a", "1.0", "2/3")}


def test_a_warning_that_many_files_earn_is_given_once(saved, tmp_path):
    for number in range(9):
        saved(f"{number}.ttl", f"@prefix : <urn:{number}> .")
    with pytest.warns(
        UserWarning, match=r"1\.ttl: a prefix .*likewise .*6\.ttl and 2 more$"
    ) as got:
        granule.load(tmp_path)
    assert len(got) == 1
