"""The functions on strings, against Oxigraph's, Python's and the specification's examples."""

import hashlib
import random
from urllib.parse import quote

import pytest
from rdflib import Literal

from rdflib_granule.errors import LimitExceeded
from tests.engine.calling import (
    disagreements,
    doubled,
    oxigraph_results,
    result,
    results,
    value_of,
)

# Of every width in UTF-8, on either side of the ASCII letters, and with cases of another length.
ALPHABETS = "ab", "aAzZ@[`{ 0-_.~%\x7f\0", "aé€𝄞", "aZßŉİıΣσǅȺ "  # noqa: RUF001


def texts(rng, longest):
    alphabet = rng.choice(ALPHABETS)
    return ["".join(rng.choices(alphabet, k=rng.randint(0, most))) for most in longest]


def argument(rng, text):
    return rng.choice([text] * 4 + [Literal(text, "en")] * 2 + [Literal(text, "fr"), len(text)])


@pytest.mark.parametrize(
    ("function", "longest"),
    [
        *((name, [27]) for name in ["STRLEN", "UCASE", "LCASE", "ENCODE_FOR_URI"]),
        *((name, [9]) for name in ["MD5", "SHA1", "SHA256", "SHA384", "SHA512"]),
        *((name, [12, 3]) for name in ["STRSTARTS", "STRENDS", "CONTAINS"]),
        *((name, [12, 3]) for name in ["STRBEFORE", "STRAFTER"]),
        *(("CONCAT", [4] * count) for count in [1, 2, 3]),
    ],
)
def test_agrees_with_oxigraph(function, longest):
    rng = random.Random(function)
    rows = [[argument(rng, text) for text in texts(rng, longest)] for _ in range(200)]
    assert not disagreements(rows, results(function, rows), oxigraph_results(function, rows))


@pytest.mark.parametrize(
    ("function", "model"),
    [
        ("STRLEN", len),
        ("UCASE", str.upper),
        ("LCASE", str.lower),
        ("ENCODE_FOR_URI", lambda text: quote(text, safe="")),
        ("SHA1", lambda text: hashlib.sha1(text.encode()).hexdigest()),
    ],
)
def test_long_texts_agree_with_python(function, model):
    rng = random.Random(function)
    rows = [texts(rng, [600]) for _ in range(40)]
    assert results(function, rows) == [model(text) for (text,) in rows]


@pytest.mark.parametrize(("function", "model"), [("UCASE", str.upper), ("LCASE", str.lower)])
def test_every_character_with_cases_agrees_with_python(function, model):
    rows = [(char,) for char in map(chr, range(0x20000)) if char.lower() != char.upper()]
    assert results(function, rows) == [model(char) for (char,) in rows]


def test_a_substring_is_the_characters_at_the_positions_named():
    rng = random.Random(0)
    rows = [(*texts(rng, [12]), rng.randint(-3, 14), rng.randint(-2, 14)) for _ in range(300)]
    assert results("SUBSTR", rows) == [
        "".join(char for at, char in enumerate(text, 1) if start <= at < start + length)
        for text, start, length in rows
    ]
    assert results("SUBSTR", [row[:2] for row in rows]) == [
        text[max(start - 1, 0) :] for text, start, _ in rows
    ]


def test_language_ranges_agree_with_oxigraph():
    tags = ["", "e", "en", "EN", "eng", "en-GB", "en-gb-oed", "de-Latn-DE", "de-DE"]
    rows = [(tag, wanted) for tag in tags for wanted in [*tags, "*", Literal("en", "en")]]
    assert not disagreements(
        rows, results("LANGMATCHES", rows), oxigraph_results("LANGMATCHES", rows)
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        # Functions and Operators 3.1, 5.4.3
        ('SUBSTR("12345", 1.5, 2.6)', "234"),
        ('SUBSTR("12345", 0e0 / 0, 3)', ""),
        ('SUBSTR("12345", 1, 0e0 / 0)', ""),
        ('SUBSTR("12345", -42, 1e0 / 0)', "12345"),
        ('SUBSTR("12345", -1e0 / 0, 1e0 / 0)', ""),
        (f'SUBSTR("12345", 2, {10**30})', "2345"),
        (f'SUBSTR("12345", {10**30})', ""),
        ('SUBSTR("12345", "2")', None),
        ('SUBSTR("chat"@fr, 9)', Literal("", "fr")),
        ("CONCAT()", ""),
        ('CONCAT("a"^^xsd:string, "b")', "ab"),
        ('STRBEFORE("Straße"@de-AT, "ß"@DE-at)', Literal("Stra", "de-at")),
        ('CONTAINS("Straße"@de-AT, "ß"@de)', None),
        ("STRLEN(<urn:a>)", None),
        ("STRLEN(STR(1 + 99))", 3),
        ('STRLEN("a"^^<urn:type>)', None),
        ('LANGMATCHES("de-CH", "*-ch")', True),
    ],
)
def test_expression(expression, expected):
    assert value_of(expression) == expected


@pytest.mark.parametrize("ending", ["", "b" + "a" * 200])
def test_a_part_that_nearly_matches_everywhere(ending):
    text, part = "a" * 5000 + ending, "a" * 200 + "b" + "a" * 200
    assert result("STRBEFORE", text, part) == text[: max(text.find(part), 0)]


def test_a_text_cannot_grow_without_limit():
    with pytest.raises(LimitExceeded, match="CONCAT would make a text of more than"):
        value_of(f"STRLEN(CONCAT({', '.join(['?s'] * 200)}))", doubled(20))
