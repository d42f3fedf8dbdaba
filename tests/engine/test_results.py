"""Results as rdflib's objects, and as columns."""

import copy
import io
import pickle

import pandas as pd
import polars as pl
import pytest
from rdflib import Graph, Literal
from rdflib.query import Result

import rdflib_granule as granule
from tests.engine.asking import turtle
from tests.store.generated import EX

pytestmark = pytest.mark.usefixtures("either_engine")

DATA = ':a :n 1 ; :label "é, \\"x\\""@fr . :b :n 2.5 .'
QUERY = "SELECT ?x ?n ?label { ?x :n ?n OPTIONAL { ?x :label ?label } } ORDER BY ?x"


def test_rows_are_read_by_name_and_by_place():
    result = turtle(DATA).query(QUERY)
    first, second = result
    assert (first.x, first["n"], second[0], second.label) == (EX.a, Literal(1), EX.b, None)
    assert set(second.asdict()) == {"x", "n"}
    assert len(result) == len(result.bindings) == 2
    assert list(result) == [first, second]
    assert not turtle().query(QUERY)


@pytest.mark.parametrize("syntax", ["json", "xml", "csv", "txt"])
def test_solutions_serialize_as_those_of_rdflib_do(syntax):
    graph = turtle(DATA)
    expected = graph.query(QUERY, use_store_provided=False).serialize(format=syntax)
    assert graph.query(QUERY).serialize(format=syntax) == expected


def test_the_other_forms_serialize():
    graph = turtle(DATA)
    assert Result.parse(io.BytesIO(graph.query("ASK {}").serialize(format="xml"))).askAnswer
    text = graph.query("DESCRIBE :a").serialize(format="turtle")
    assert set(Graph().parse(data=text)) == set(graph.triples((EX.a, None, None)))


@pytest.mark.parametrize("query", [QUERY, "ASK {}", "CONSTRUCT WHERE { ?x :label ?l }"])
@pytest.mark.parametrize("copied", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_results_can_be_pickled_and_copied(query, copied):
    result = turtle(DATA).query(query)
    assert list(copied(result)) == list(result)


def test_a_pickled_row_keeps_its_names():
    first, _ = pickle.loads(pickle.dumps(list(turtle(DATA).query(QUERY))))
    assert first.x == EX.a


@pytest.mark.parametrize(
    ("cells", "expected", "polars_type", "pandas_kind"),
    [
        (":a 'é' 'b'@en", [str(EX.a), "é", "b"], pl.String, "O"),
        ("'a' UNDEF", ["a", None], pl.String, "O"),
        ("1 -2 9007199254740993", [1, -2, 9007199254740993], pl.Int64, "i"),
        ("1 UNDEF", [1, None], pl.Int64, "O"),
        ("1 2.5 1e1", [1.0, 2.5, 10.0], pl.Float64, "f"),
        ("2.5 UNDEF", [2.5, None], pl.Float64, "f"),
        ("true false", [True, False], pl.Boolean, "b"),
        ("true UNDEF", [True, None], pl.Boolean, "O"),
        (f"1 {10**30}", ["1", str(10**30)], pl.String, "O"),
        ("1 'a'", ["1", "a"], pl.String, "O"),
        ("UNDEF UNDEF", [None, None], pl.String, "O"),
        ("", [], pl.String, "O"),
    ],
)
def test_data_frames_take_the_columns(cells, expected, polars_type, pandas_kind):
    columns = granule.select(turtle(), f"SELECT ?x {{ VALUES ?x {{ {cells} }} }}")
    assert list(columns["x"]) == expected
    series = pl.DataFrame(columns)["x"]
    assert (series.to_list(), series.dtype) == (expected, polars_type)
    series = pd.DataFrame(columns)["x"]
    assert [None if pd.isna(value) else value for value in series] == expected
    assert series.dtype.kind == pandas_kind


def test_select_takes_any_graph_and_the_options_of_query():
    graph = Graph() + turtle(DATA)
    columns = granule.select(graph, "SELECT ?n { ?x :n ?n }", initBindings={"x": EX.a})
    assert columns["n"].terms() == [Literal(1)]
    with pytest.raises(granule.QueryError, match="not ASK"):
        granule.select(graph, "ASK {}")


def test_a_column_of_floats_never_rounds_an_integer():
    query = "SELECT ?n {{ VALUES ?n {{ {} 0.5 }} }}"
    assert list(granule.select(turtle(), query.format(2**53 + 1))["n"]) == [str(2**53 + 1), "0.5"]
    assert list(granule.select(turtle(), query.format(2**53))["n"]) == [2**53, 0.5]
