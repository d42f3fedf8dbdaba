"""Lexical spaces and value spaces, against the grammars of XML Schema 1.1 Part 2."""

import re
from random import Random

import pytest
from rdflib import XSD, Literal, URIRef

from rdflib_granule.xsd.datatypes import ROWS
from rdflib_granule.xsd.literals import compare, in_value_space, kind_of
from rdflib_granule.xsd.value import Kind
from tests.xsd.computing import typed

NUMERAL = r"([0-9]+(\.[0-9]*)?|\.[0-9]+)"
FLOATING = rf"[+-]?({NUMERAL}([eE][+-]?[0-9]+)?|INF)|NaN"
YEAR, MONTH, DAY = r"-?([1-9][0-9]{3,}|0[0-9]{3})", "(0[1-9]|1[0-2])", "(0[1-9]|[12][0-9]|3[01])"
MONTH_DAY = f"(?!02-3|0[469]-31|11-31){MONTH}-{DAY}"
TIME = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)"
ZONE = r"(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
MONTHS = "([0-9]+Y)?([0-9]+M)?"
SECONDS = f"([0-9]+D)?(T(?=.)([0-9]+H)?([0-9]+M)?({NUMERAL}S)?)?"
GRAMMARS = {
    "boolean": ("true|false|0|1", "true false 1"),
    "integer": ("[+-]?[0-9]+", "-10 +7 123456789012345678901"),
    "decimal": (f"[+-]?{NUMERAL}", "-1.5 .5 2."),
    "double": (FLOATING, "-1.5e+3 .5E1 -INF NaN"),
    "float": (FLOATING, "1.e-3 +INF"),
    "dateTime": (f"{YEAR}-{MONTH_DAY}T{TIME}{ZONE}?", "2021-10-31T24:00:00.0+14:00"),
    "dateTimeStamp": (f"{YEAR}-{MONTH_DAY}T{TIME}{ZONE}", "2021-04-30T23:59:59Z"),
    "date": (f"{YEAR}-{MONTH_DAY}{ZONE}?", "-0001-01-31 12021-11-30-13:59"),
    "time": (f"{TIME}{ZONE}?", "24:00:00 09:59:00.25Z"),
    "gYearMonth": (f"{YEAR}-{MONTH}{ZONE}?", "2021-12 0000-01-05:00"),
    "gYear": (f"{YEAR}{ZONE}?", "2021 -10000-05:00"),
    "gMonthDay": (f"--{MONTH_DAY}{ZONE}?", "--02-29 --12-31Z"),
    "gMonth": (f"--{MONTH}{ZONE}?", "--12 --01-05:00"),
    "gDay": (f"---{DAY}{ZONE}?", "---31 ---01Z"),
    "duration": (f"-?P(?=.){MONTHS}{SECONDS}", "-P1Y2M3DT4H5M6.7S PT1M P1D"),
    "yearMonthDuration": (f"-?P(?=.){MONTHS}", "P1Y2M -P3M P1YT1M"),
    "dayTimeDuration": (f"-?P(?=.){SECONDS}", "P1DT1M PT.5S P1M1D"),
}


def mutated(random, text):
    for _ in range(random.randrange(3)):
        at = random.randint(0, len(text))
        inserted = random.choice(["", random.choice("0123456+-.:TZPYMDHSe _٣")])
        text = text[:at] + inserted + text[at + random.randrange(2) :]
    return text


def is_valid(text, datatype):
    return kind_of(typed(text, datatype)) is not Kind.ILL_TYPED


@pytest.fixture(autouse=True)
def _quiet_rdflib(caplog):
    caplog.set_level("ERROR", "rdflib.term")


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
@pytest.mark.parametrize("datatype", GRAMMARS)
def test_near_misses_are_told_as_the_grammar_tells_them(datatype):
    random, (grammar, seeds) = Random(datatype), GRAMMARS[datatype]
    texts = {"", *(mutated(random, random.choice(seeds.split())) for _ in range(1500))}
    valid = {text for text in texts if re.fullmatch(grammar, text)}
    assert {text for text in texts if is_valid(text, datatype)} == valid
    assert 3 <= len(valid) < len(texts)


@pytest.mark.parametrize(
    ("datatype", "valid", "invalid"),
    [
        ("date", "2000-02-29|0000-02-29|-0004-02-29", "1900-02-29|2023-02-29|-0001-02-29"),
        ("date", f"{4 * 10**30}-02-29", f"{4 * 10**30 + 100}-02-29"),
        ("byte", "-128|+127|0000127", "-129|128|1.0"),
        ("long", f"{-(2**63)}|{2**63 - 1}", f"{-(2**63) - 1}|{2**63}"),
        ("unsignedLong", f"-0|{2**64 - 1}", f"-1|{2**64}"),
        ("positiveInteger", f"1|{10**30}", f"0|-{10**30}"),
        ("negativeInteger", "-1", "-0"),
        ("language", "en|de-CH-1901", "|en-|abcdefghi|1a"),
        ("Name", ":a|é-1|_", "|1a|-a|a b"),
        ("NCName", "a.b", "a:b|:"),
        ("NMTOKEN", "1a|-", "|a,"),
        ("hexBinary", "|0aFF", "0|0g|0a ff"),
        ("base64Binary", "|QQ==|QUI=|QU JD|Q Q = =", "Q|QR==|QUJ=|QUJD | QUJD|QQ==QUJD"),
    ],
)
def test_facets_and_calendars(datatype, valid, invalid):
    texts = f"{valid}|{invalid}".split("|")
    assert [text for text in texts if is_valid(text, datatype)] == valid.split("|")


@pytest.mark.parametrize(
    ("text", "datatype"),
    [
        ("INF", "double"),
        ("-INF", "float"),
        ("1E30", "double"),
        ("P0M", "yearMonthDuration"),
        ("PT0S", "dayTimeDuration"),
        ("2024-03-10T08:00:00Z", "dateTime"),
        ("0AFF", "hexBinary"),
    ],
)
def test_rdflibs_respelling_keeps_the_value(text, datatype):
    respelt = Literal(text, datatype=XSD[datatype])
    assert str(respelt) != text
    assert compare(respelt, "=", typed(text, datatype)) is True


@pytest.mark.parametrize(
    ("term", "datatypes"),
    [
        (
            typed("-200.0", "decimal"),
            "decimal integer long int short negativeInteger nonPositiveInteger",
        ),
        (typed(2**64, "integer"), "decimal integer positiveInteger nonNegativeInteger"),
        (typed("0.5", "decimal"), "decimal"),
        (typed("1", "float"), "float"),
        (typed("x", "integer"), ""),
        (Literal("a:b"), "string normalizedString token NMTOKEN Name"),
        (Literal(" a"), "string normalizedString"),
        (Literal("a\n"), "string"),
        (Literal("a", lang="en"), ""),
        (typed("a", "anyURI"), "anyURI"),
        (typed("2024-03-10T08:00:00Z", "dateTime"), "dateTime dateTimeStamp"),
        (typed("2024-03-10T08:00:00", "dateTime"), "dateTime"),
        (typed("P1Y0D", "duration"), "duration yearMonthDuration"),
        (typed("PT0S", "dayTimeDuration"), "duration yearMonthDuration dayTimeDuration"),
    ],
)
def test_the_value_spaces_that_hold_a_literal(term, datatypes):
    assert {each.fragment for each in ROWS if in_value_space(term, each)} == set(datatypes.split())


def test_nothing_is_known_of_other_datatypes():
    other = URIRef("http://example.org/other")
    assert in_value_space(Literal("1", datatype=other), XSD.integer) is None
    assert in_value_space(Literal(1), other) is None
    assert in_value_space(other, XSD.anyURI) is None
