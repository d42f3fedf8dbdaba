import pytest

from tests.engine.asking import in_order, turtle

pytestmark = pytest.mark.usefixtures("either_engine")


def term(text):
    kind, lexical = text.split("=") if "=" in text else ("dateTime", text)
    return f'"{lexical}"^^xsd:{kind}'


@pytest.mark.parametrize(
    ("left", "right", "less_equal"),
    [
        ("-0044-03-15T00:00:00", "2000-01-01T00:00:00", "true false"),
        ("2000-01-01T00:00:00", "2020-01-01T24:00:00", "true false"),
        ("2020-12-31T24:00:00", "2021-01-01T00:00:00", "false true"),
        ("9999-12-31T23:00:00-01:00", "10000-01-01T00:00:00Z", "false true"),
        ("-0001-12-31T24:00:00", "0000-01-01T00:00:00", "false true"),
        ("0000-02-29T00:00:00.25", "0000-02-29T00:00:00.5", "true false"),
        ("gYear=1990", "gYear=2000", "true false"),
        ("gYear=-0500", "gYear=-0044", "true false"),
        ("gYearMonth=1990-02", "gYearMonth=1990-11", "true false"),
        ("date=2020-01-01", "2020-01-01T09:00:00", "true false"),
        ("date=2020-01-01", "2020-01-01T00:00:00", "false true"),
        ("date=2020-01-01", "2021-01-01T00:00:00Z", "- false"),
        ("gYear=1990", "date=2020-01-01", "- false"),
        ("2020-01-01T00:00:00", "2020-01-01T14:00:00Z", "- -"),
        ("2020-01-01T00:00:00", "2020-01-01T14:00:01Z", "true false"),
        ("2020-01-01T24:00:01", "2021-01-01T00:00:00", "- -"),
        ("10100-02-29T00:00:00", "2021-01-01T00:00:00", "- -"),
    ],
)
def test_comparison(left, right, less_equal):
    left, right = term(left), term(right)
    query = f"SELECT ({left} < {right} AS ?less) ({left} = {right} AS ?equal) {{}}"
    assert in_order(turtle(), query) == [less_equal]


def test_order():
    ascending = "gYear=-0500 -0044-03-15T00:00:00 date=2020-01-01 2020-01-01T24:00:00 "
    ascending += "date=2020-01-03 gYearMonth=2020-02 10000-01-01T00:00:00Z"
    rows = [f"({at} {term(text)})" for at, text in enumerate(ascending.split())]
    query = f"SELECT ?at {{ VALUES (?at ?x) {{ {' '.join(reversed(rows))} }} }} ORDER BY ?x"
    assert in_order(turtle(), query) == list("0123456")
