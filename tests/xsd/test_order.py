"""The laws that tie `=`, `<`, ORDER BY and joins together, over terms of every datatype."""

from itertools import combinations, product

import pytest
from rdflib import Graph

from rdflib_granule.xsd.datatypes import ROWS
from rdflib_granule.xsd.literals import compare, sort_key
from tests.xsd.computing import evaluate, table, value
from tests.xsd.terms import TERMS, TEXTS

CELLS = [[each] for each in TERMS]


@pytest.fixture(scope="module")
def terms():
    return evaluate("?a", CELLS)


def test_every_datatype_has_terms():
    assert set(TEXTS) == {each.fragment for each in ROWS}


def test_the_order_is_total_and_extends_less_than(terms):
    keyed = sorted(((sort_key(each), each) for each in terms), key=lambda pair: pair[0])
    for (low_key, low), (high_key, high) in combinations(keyed, 2):
        assert low_key <= high_key, (low, high)
        assert not high_key < low_key, (low, high)
        assert not compare(high, "<", low), (low, high)
        assert low_key < high_key or not compare(low, "<", high), (low, high)
        assert compare(low, "<", high) == compare(high, ">", low), (low, high)
        assert compare(low, "=", high) == compare(high, "=", low), (low, high)


def test_order_by_follows_that_order(terms):
    query = f"SELECT ?at {{ {table(CELLS)} }} ORDER BY ?a ?at"
    found = [at.value for (at,) in Graph(store="Granule").query(query)]
    assert found == sorted(range(len(terms)), key=lambda at: sort_key(terms[at]))


def test_a_join_by_value_finds_all_equal_pairs(terms):
    other = table(CELLS).replace("(?at ?a)", "(?other ?b)")
    query = f"SELECT ?at ?other {{ {table(CELLS)} {other} FILTER(?a = ?b) }}"
    found = sorted((at.value, other.value) for at, other in Graph(store="Granule").query(query))
    pairs = product(range(len(terms)), repeat=2)
    assert found == [(at, other) for at, other in pairs if compare(terms[at], "=", terms[other])]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ('"0aff"^^xsd:hexBinary = "0AFF"^^xsd:hexBinary', "true boolean"),
        ('"/w=="^^xsd:base64Binary > "AA=="^^xsd:base64Binary', "true boolean"),
        ('xsd:base64Binary("0aff"^^xsd:hexBinary)', "Cv8= base64Binary"),
        ('xsd:hexBinary("Cv 8="^^xsd:base64Binary)', "0AFF hexBinary"),
        ('"a"^^xsd:token = "a"', "true boolean"),
        ('"a"^^xsd:anyURI = "a"', "false boolean"),
        (r'STR(xsd:token(" a\t\n b "))', "a b string"),
        (r'STR(xsd:normalizedString(" a\t\nb"))', " a  b string"),
        ("xsd:NCName(12)", None),
        ("xsd:anyURI(<urn:a>)", "urn:a anyURI"),
        (r'"\uFFFD" < "\U00010000"', "true boolean"),
    ],
)
def test_strings_and_binaries(expression, expected):
    assert value(expression) == expected
