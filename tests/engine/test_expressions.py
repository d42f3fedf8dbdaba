"""Functions, aggregates and ordering."""

import random

import pytest
from rdflib import XSD, Literal
from rdflib.plugins.sparql import operators
from rdflib.plugins.sparql.sparql import SPARQLError

import rdflib_granule as granule
from tests.engine.asking import answers, in_order, turtle
from tests.store.generated import EX

pytestmark = pytest.mark.usefixtures("either_engine")

HUGE = 10**40
BEYOND_DOUBLES = 10**400


def typed(text, datatype):
    return Literal(str(text), datatype=XSD[datatype])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"{HUGE} + 1", Literal(HUGE + 1)),
        (f"{HUGE}.5 + 1", typed(f"{HUGE + 1}.5", "decimal")),
        (f"-({HUGE}.5)", typed(f"-{HUGE}.5", "decimal")),
        (f"ABS(-{HUGE}.5)", typed(f"{HUGE}.5", "decimal")),
        (f"ROUND({HUGE}.5)", typed(HUGE + 1, "decimal")),
        (f"{HUGE + 2} / 2 = {HUGE // 2 + 1}", Literal(True)),
        (f"{BEYOND_DOUBLES} > 1e0", Literal(True)),
        ("9007199254740993 > 9007199254740992", Literal(True)),
        ("0.1 < 0.10000000000000000001", Literal(True)),
        ("0.1 + 0.2 = 0.3", Literal(True)),
        ("-1 * 0.0", typed("0.0", "decimal")),
        ("ROUND(-2.5)", typed(-2, "decimal")),
        ("1 / 0", None),
        ("1e0 / 0 > 1e308", Literal(True)),
        ("0e0 / 0 = 0e0 / 0", Literal(False)),
        ("0e0 / 0 < 1.5", Literal(False)),
        ("xsd:decimal(1e0 / 0)", None),
        ("xsd:integer(0e0 / 0)", None),
        ('xsd:double("INF") = 1e0 / 0', Literal(True)),
        ('1 < "2"', None),
        ('"x"^^xsd:integer + 1', None),
        ('"x"^^xsd:date + "P1D"^^xsd:dayTimeDuration', None),
        ('"2020-01-31"^^xsd:date + "P1D"^^xsd:dayTimeDuration', typed("2020-02-01", "date")),
        ('MD5("a"@en)', None),
        ('LANGMATCHES("en"@en, "en")', None),
        ("?unbound || true", Literal(True)),
        ("?unbound && true", None),
        ("1 IN (?unbound, 1)", Literal(True)),
        ("IF(?unbound, 1, 2)", None),
        ('SUBSTR("12345", 2.5, 1.5)', Literal("34")),
        (r'REGEX("a\n", "^a$")', Literal(False)),
        (r'REGEX("a\n", "^a$", "m")', Literal(True)),
        (r'REGEX("$$", "^[$]\\$$")', Literal(True)),
        ('REGEX("a", "(")', None),
        ('STRLANG("a", "not a tag")', None),
        ('STRLANG("a", "")', None),
        ("STRLEN(1)", None),
        ("LANG(:a)", None),
        ("DATATYPE(:a)", None),
        ('DATATYPE("a")', XSD.string),
        ('YEAR("2020")', None),
        ('ENCODE_FOR_URI("a/b c")', Literal("a%2Fb%20c")),
        ('SECONDS("2020-01-01T00:00:01.5"^^xsd:dateTime)', typed("1.5", "decimal")),
    ],
)
def test_value_of_an_expression(expression, expected):
    [[found]] = turtle().query(f"SELECT ({expression} AS ?x) {{}}")
    assert found == expected


@pytest.mark.parametrize(
    ("aggregate", "cells", "expected"),
    [
        ("SUM(?x)", "1 2", Literal(3)),
        ("SUM(?x)", "1 2.5", typed("3.5", "decimal")),
        ("SUM(?x)", "1 2.5 1e0", Literal(4.5)),
        ("SUM(?x)", "0.1 0.2", typed("0.3", "decimal")),
        ("SUM(?x)", f"{HUGE} 1", Literal(HUGE + 1)),
        ("SUM(?x)", f"{HUGE} 0.5", typed(f"{HUGE}.5", "decimal")),
        ("SUM(?x)", "999999999999999 " * 11, Literal(999999999999999 * 11)),
        ("SUM(?x)", "", Literal(0)),
        ("SUM(DISTINCT ?x)", "1 1 2", Literal(3)),
        ("AVG(?x)", "1 2", typed("1.5", "decimal")),
        ("AVG(?x)", "1 2e0", Literal(1.5)),
        ("AVG(?x)", f"{HUGE} {HUGE + 2}", typed(f"{HUGE + 1}.0", "decimal")),
        ("AVG(?x)", "", Literal(0)),
        ("MAX(?x)", f"{HUGE} {HUGE + 1} 2.5 1e3", Literal(HUGE + 1)),
        ("MIN(?x)", f"{BEYOND_DOUBLES} 2.5 1e3", typed("2.5", "decimal")),
        ("MIN(?x)", '1 "a" :a', EX.a),
        ("MAX(?x)", "", None),
        ("COUNT(?x)", "1 UNDEF", Literal(1)),
        ("SAMPLE(?x)", "UNDEF 1", Literal(1)),
        ("GROUP_CONCAT(?x; SEPARATOR='')", "'a' 'a'", Literal("aa")),
        ("GROUP_CONCAT(?x)", "", Literal("")),
        *((f"{name}(?x)", "1 UNDEF", None) for name in ("SUM", "AVG", "MIN", "MAX")),
        ("GROUP_CONCAT(?x)", "'a' UNDEF", None),
        ("MAX(1 / ?x)", "1 0", None),
    ],
)
def test_value_of_an_aggregate(aggregate, cells, expected):
    [[found]] = turtle().query(f"SELECT ({aggregate} AS ?y) {{ VALUES ?x {{ {cells} }} }}")
    assert found == expected


def test_an_error_spoils_only_its_own_group():
    graph = turtle(":a :n 1, 2 . :b :n 1, 'two' .")
    assert answers(graph, "SELECT ?x (SUM(?n) AS ?sum) { ?x :n ?n } GROUP BY ?x") == ["a 3", "b -"]


@pytest.mark.parametrize(
    "ascending",
    [
        "UNDEF -1e3 -2 0.5 1 2e0 10",
        f"-{BEYOND_DOUBLES} 1e0 9007199254740992 9007199254740993 {HUGE}.5 {HUGE + 1} 1e300",
        "UNDEF :a :b 2 10 'B' 'a'",
        "'2020-01-01T12:00:00+05:00'^^xsd:dateTime '2020-01-01T08:00:00Z'^^xsd:dateTime",
    ],
)
def test_order_by_compares_values(ascending):
    rows = [f"({at} {term})" for at, term in enumerate(ascending.split())]
    places = list(map(str, range(len(rows))))
    random.Random(0).shuffle(rows)
    query = f"SELECT ?at {{ VALUES (?at ?x) {{ {' '.join(rows)} }} }} ORDER BY"
    assert in_order(turtle(), f"{query} ?x") == places
    assert in_order(turtle(), f"{query} DESC(?x) OFFSET 1 LIMIT 2") == places[::-1][1:3]


def test_equal_values_are_ordered_by_the_next_key():
    query = "SELECT ?y { VALUES (?x ?y) { (1 3) (1.0 1) (1e0 2) (0 4) } } ORDER BY ?x ?y LIMIT 3"
    assert in_order(turtle(), query) == ["4", "1", "2"]


@pytest.fixture
def register(monkeypatch):
    monkeypatch.setattr(operators, "_CUSTOM_FUNCTIONS", dict(operators._CUSTOM_FUNCTIONS))
    return operators.register_custom_function


def test_a_custom_function_is_called_once_for_each_distinct_value(register):
    calls = []

    def double(number):
        calls.append(number.value)
        if number.value < 0:
            raise SPARQLError
        return Literal(2 * number.value)

    register(EX.double, double)
    query = "SELECT (:double(?x) AS ?y) { VALUES ?x { 1 1 2 -1 UNDEF } }"
    assert answers(turtle(), query) == ["-", "-", "2", "2", "4"]
    assert sorted(calls) == [-1, 1, 2]


def test_a_raw_function_gets_its_arguments_and_the_graph(register):
    register(EX.age, lambda call, context: context.ctx.graph.value(call.expr[0], EX.n), raw=True)
    graph = turtle(":a :n 3 . :b :p :a, :c .")
    assert answers(graph, "SELECT ?x (:age(?x) AS ?n) { :b :p ?x }") == ["a 3", "c -"]


def test_a_custom_function_may_replace_a_cast(register):
    register(XSD.integer, lambda _: Literal(7), override=True)
    assert answers(turtle(), "SELECT (xsd:integer('1') AS ?n) {}") == ["7"]


def test_an_unregistered_function_is_refused_even_if_no_row_reaches_it():
    with pytest.raises(granule.QueryError, match=f"no function <{EX.f}>"):
        turtle().query("ASK { ?s ?p ?o FILTER (:f(?o)) }")
