"""Generated expressions and aggregates over every datatype, against Oxigraph."""

from collections import defaultdict
from random import Random

import pyoxigraph
import pytest
from rdflib import XSD, Graph, Literal

from tests.xsd.computing import evaluate, table, written
from tests.xsd.differences import (
    DURATIONS,
    EQUALITIES,
    EXACT,
    FLOATING,
    ORDERINGS,
    REASONS,
    TRUTHS,
    Case,
    Term,
)
from tests.xsd.terms import TERMS

FUNCTIONS = """ABS CEIL FLOOR ROUND YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ isNumeric isIRI
    isLiteral STR LANG DATATYPE COALESCE STRLEN UCASE"""
CASTS = """string boolean integer decimal float double dateTime date time gYear gYearMonth gMonth
    gMonthDay gDay duration yearMonthDuration dayTimeDuration"""
FORMS = sorted(
    {
        *(EQUALITIES | ORDERINGS | TRUTHS),
        *(f"?a {symbol} ?b" for symbol in "+-*/"),
        *("-?a", "+?a", "sameTerm(?a, ?b)", "CONCAT(?a, ?b)", "CONTAINS(?a, ?b)"),
        *(f"{name}(?a)" for name in FUNCTIONS.split()),
        *(f"xsd:{name}(?a)" for name in CASTS.split()),
    }
)
AGGREGATES = ["SUM(?a)", "AVG(?a)", "MIN(?a)", "MAX(?a)", "COUNT(?a)", "COUNT(DISTINCT ?a)"]
#: How many operands are drawn for each form.
PAIRS, NESTED = 400, 20
#: Pairs that differ, and that chance would seldom give.
RARE = [
    (written("0", "integer"), written("0.1", "decimal")),
    (written("P400Y", "yearMonthDuration"), written("P146097D", "dayTimeDuration")),
]


def described(text, language, datatype):
    return Term(text, f"@{language}" if language else datatype.removeprefix(str(XSD)))


def ours(term):
    if isinstance(term, Literal):
        return described(str(term), term.language, term.datatype or "string")
    return None if term is None else Term(str(term), "IRI")


def theirs(term):
    if isinstance(term, pyoxigraph.Literal):
        return described(term.value, term.language, term.datatype.value)
    return None if term is None else Term(term.value, "IRI")


def answers(query):
    """Both engines' terms for each row of a query whose last column is ?x."""
    query = f"PREFIX xsd: <{XSD}> {query}"
    one = [ours(row.x) for row in Graph(store="Granule").query(query)]
    return zip(one, [theirs(row["x"]) for row in pyoxigraph.Store().query(query)], strict=True)


def family(term):
    if term.type in EXACT | FLOATING:
        return "number"
    return "time" if term.type in DURATIONS or term.type.startswith(("date", "time")) else term.type


class Operands:
    """Draws expressions whose values are known, most often of one family."""

    def __init__(self, random, terms):
        self.random, self.terms = random, terms
        self.all, self.families = list(terms), defaultdict(list)
        for text, term in terms.items():
            self.families[family(term)].append(text)

    def draw(self, count):
        first = self.random.choice(self.all)
        kin = self.families[family(self.terms[first])] if self.random.random() < 0.8 else self.all
        return (first, *self.random.choices(kin, k=count - 1))

    def case(self, form, row, found):
        return Case(form, tuple(map(self.terms.get, row)), *found)


def filled(form, row):
    return form.replace("?a", f"({row[0]})").replace("?b", f"({row[-1]})")


def on_columns(operands):
    for form in FORMS:
        rows = [(each,) for each in TERMS]
        if "?b" in form:
            rows = [(each, each) for each in TERMS] + [operands.draw(2) for _ in range(PAIRS)]
            rows += RARE
        query = f"SELECT ?at ({form} AS ?x) {{ {table(rows)} }} ORDER BY ?at"
        for row, found in zip(rows, answers(query), strict=True):
            yield filled(form, row), operands.case(form, row, found)


def nested(operands):
    """Each operand is an expression on whose value the two agreed."""
    for form in FORMS:
        rows = [operands.draw(1 + ("?b" in form)) for _ in range(NESTED)]
        parts = (
            f"{{ BIND({at} AS ?at) BIND({filled(form, row)} AS ?x) }}"
            for at, row in enumerate(rows)
        )
        query = f"SELECT ?at ?x {{ {' UNION '.join(parts)} }} ORDER BY ?at"
        for row, found in zip(rows, answers(query), strict=True):
            yield filled(form, row), operands.case(form, row, found)


def aggregated(operands):
    groups = [operands.draw(operands.random.randint(1, 4)) for _ in range(PAIRS)]
    cells = " ".join(f"({at} {each})" for at, group in enumerate(groups) for each in group)
    values = f"VALUES (?at ?a) {{ {cells} }}"
    for form in AGGREGATES:
        query = f"SELECT ?at ({form} AS ?x) {{ {values} }} GROUP BY ?at ORDER BY ?at"
        for group, found in zip(groups, answers(query), strict=True):
            yield operands.case(form, group, found)


@pytest.fixture(scope="module")
def cases():
    random = Random(1)
    values = map(ours, evaluate("?a", [[each] for each in TERMS]))
    operands = Operands(random, dict(zip(TERMS, values, strict=True)))
    found = dict(on_columns(operands))
    cases = [*found.values(), *aggregated(operands)]
    for _ in range(2):
        agreed = {
            text: case.ours
            for text, case in found.items()
            if case.agrees and case.ours and not case.adds_duration_to_moment
        }
        found = dict(nested(Operands(random, agreed)))
        cases += found.values()
    return cases


def test_every_difference_has_a_reason(cases):
    differences = [case for case in cases if not case.agrees]
    assert [case for case in differences if not any(holds(case) for holds in REASONS)] == []
    assert len(differences) < len(cases) / 5


def test_every_reason_is_needed(cases):
    given = [[holds for holds in REASONS if holds(case)] for case in cases if not case.agrees]
    assert [holds.__name__ for holds in REASONS if [holds] not in given] == []


def test_every_form_gave_values_that_agree(cases):
    assert {case.form for case in cases if case.agrees and case.ours} == {*FORMS, *AGGREGATES}
