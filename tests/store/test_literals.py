"""Typed literals come out of the dictionary as rdflib's constructor would make them."""

import pytest
from rdflib import XSD, Literal, URIRef, term

from rdflib_granule.storage.terms import TermDictionary, typed_literal

TEXTS = """0 1 -1 007 300 4294967296 1.50 1e3 INF true TRUE false x 0F AA== <a/> 2024-02-29
    2024-02-30 2024-02-29+09:00 2024-02-29T08:00:00Z 08:00:00 P1Y2M PT5S"""


def fields(literal):
    value = literal.value.toxml() if hasattr(literal.value, "toxml") else literal.value
    return type(literal), str(literal), literal.datatype, type(value), value, literal.ill_typed


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
def test_values_are_rdflibs():
    terms = TermDictionary()
    known = [each for each in term.XSDToPython if each and not each.endswith("HTML")]
    for datatype in (*known, XSD.gYear, URIRef("urn:other")):
        for text in ("", *TEXTS.split()):
            literal = Literal(text, datatype=datatype, normalize=False)
            assert fields(terms.decode(terms.intern(literal))) == fields(literal)


def test_text_is_kept_and_nothing_is_logged(caplog):
    terms = TermDictionary()
    for text, datatype in (" a  b\n", XSD.token), ("one", XSD.integer):
        assert str(terms.decode(terms.intern(typed_literal(text, datatype)))) == text
    assert not caplog.records


def test_a_converter_that_is_bound_later_counts(monkeypatch):
    terms, datatype = TermDictionary(), URIRef("urn:complex")
    id_ = terms.intern(Literal("2j", datatype=datatype))
    assert terms.decode(id_).value is None
    monkeypatch.setitem(term._toPythonMapping, datatype, complex)
    assert terms.decode(id_).value == 2j
