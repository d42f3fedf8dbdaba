"""REGEX and REPLACE. "F&O" is XPath Functions and Operators 3.1."""

import random
import re
import sys
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdflib import Literal

from rdflib_granule.errors import LimitExceeded, QueryError
from tests.engine.calling import (
    disagreements,
    doubled,
    oxigraph_results,
    result,
    results,
    value_of,
)

ATOMS = [*"aabéA𝄞 .^", "[ab]", "[^a]", "[a-é]", r"\s", r"\D"]
XPATH = [*ATOMS, "$", r"\p{Lu}", r"\P{L}"], ["(", "(?:"]
PYTHON = (
    [*ATOMS, r"\b", r"\Z", r"\x61", "(?<=a)", "(?<!é.)", r"(?P<n>[ab])(?P=n)"],
    ["(", "(", "(?:", "(?=", "(?!", "(?i:", *["(?>"] * (sys.version_info >= (3, 11))],
)
QUANTIFIERS = ["", "", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,}?"]


def generated(rng, dialect, depth=2):
    atoms, openers = dialect

    def piece():
        if depth and rng.random() < 0.3:
            atom = f"{rng.choice(openers)}{generated(rng, dialect, depth - 1)})"
        else:
            atom = rng.choice(atoms)
        return atom if atom in ("^", "$", r"\b", r"\Z") else atom + rng.choice(QUANTIFIERS)

    branches = range(rng.choice([1, 1, 2, 3]))
    return "|".join("".join(piece() for _ in range(rng.randint(1, 3))) for _ in branches)


def cases(dialect, count):
    rng = random.Random(count)
    for _ in range(count):
        pattern, flags = generated(rng, dialect), rng.choice(["", "", "i", "s"])
        if pattern.count("?P<") < 2:
            for _ in range(3):
                yield "".join(rng.choices("aaabéÉA 𝄞\n", k=rng.randint(0, 8))), pattern, flags


def by_python(pattern, flags):
    return re.compile(f"(?{flags}){pattern}" if flags else pattern)


def replaced_by_python(text, pattern, flags):
    """Put each match, and its first two groups, in angle brackets."""

    def marked(match):
        first, second, *_ = *match.groups(""), "", ""
        return f"<{match[0]}|{first}|{second}>"

    compiled = by_python(pattern, flags)
    return None if compiled.match("") else compiled.sub(marked, text)


def test_matching_agrees_with_oxigraph():
    rows = list(cases(XPATH, 200))
    assert not disagreements(rows, results("REGEX", rows), oxigraph_results("REGEX", rows))


def test_matching_agrees_with_python():
    rows = list(cases(PYTHON, 400))
    expected = [bool(by_python(pattern, flags).search(text)) for text, pattern, flags in rows]
    assert not disagreements(rows, results("REGEX", rows), expected)


def test_replacing_agrees_with_python():
    rows = list(cases(PYTHON, 500))
    ours = results("REPLACE", [(*row[:2], "<$0|$1|$2>", row[2]) for row in rows])
    assert not disagreements(rows, ours, [replaced_by_python(*row) for row in rows])


def test_replacing_agrees_with_python_after_much_backtracking():
    # The first branch fails only after exponential work, which makes the matcher note its visits.
    rows = [(text, f"(?:x+)+y|{pattern}", flags) for text, pattern, flags in cases(PYTHON, 150)]
    rows = [("x" * 13 + text, *rest) for text, *rest in rows[::3]]
    ours = results("REPLACE", [(*row[:2], "<$0|$1|$2>", row[2]) for row in rows])
    assert not disagreements(rows, ours, [replaced_by_python(*row) for row in rows])


@pytest.mark.parametrize(
    ("pattern", "flags", "matching", "others"),
    [
        # The flags (F&O 5.6.2)
        ("^a.b$", "", ["a b"], ["a\nb", "a\rb", "a b\n"]),
        ("^a.b$", "s", ["a\nb", "a\rb"], ["ab"]),
        ("^b$", "m", ["a\nb\nc", "b\n"], ["a\rb"]),
        ("^$", "m", ["", "a\n\nb"], ["a\nb\n"]),
        (r"a b\ s[ ]", "x", ["ab\t "], ["a b  ", "abs "]),
        ("a#b", "x", ["a#b"], ["a"]),
        ("a .(", "qx", ["a .("], ["a b(", "a.("]),
        ("É.", "qi", ["é."], ["éa"]),
        ("^[A-Z]$", "i", ["q", "\N{KELVIN SIGN}"], ["é"]),
        ("[^Q]", "i", ["r"], ["q", "Q"]),
        ("[A-Z-[IO]]", "i", ["a", "B"], ["i", "O"]),
        (r"\p{Lu}", "i", ["A"], ["a"]),
        (r"([mé])[aeiou]\1", "i", ["Mum", "éaÉ"], ["mué"]),
        # Back-references (F&O 5.6.1.4)
        (r"""^('|").*\1$""", "", ["'a'", '"a"'], ["'a\""]),
        (r"^(a)?b\1$", "", ["aba", "b"], ["ab"]),
        (r"^(a)\10$", "", ["aa0"], ["aa"]),
        ("(.)" * 10 + r"\10", "", ["abcdefghijj"], ["abcdefghija0"]),
        # Classes (XML Schema 1.1 Part 2, G.4.2)
        (r"\w", "", ["é", "\N{COMBINING ACUTE ACCENT}", "+", "7"], ["_", "-", " "]),
        (r"\s", "", [*" \t\r\n"], ["\f", "\N{NO-BREAK SPACE}"]),
        (r"\d", "", ["\N{DEVANAGARI DIGIT SEVEN}"], ["²"]),
        (r"^\i\c*$", "", ["_a-1.é", "x:y"], ["1a", "-a", "a b"]),
        (r"\p{IsGreek}\P{IsBasicLatin}", "", ["λé"], ["λa", "éλ"]),
        ("[a-z-[b-y-[m]]]", "", [*"amz"], [*"by-"]),
        (r"[^\d-[a]]", "", ["b"], ["a", "1"]),
        ("^[-a][a-]$", "", ["--", "aa"], ["ab"]),
        # Beyond XPath
        (r"(?i)\bcafé\b", "", ["un CAFÉ."], ["cafés", "_café"]),
        ("(?x) a b # why\n c", "", ["abc"], ["a b c"]),
        (r"\/\#\041\N{BULLET}[\b]", "", ["/#!•\b"], ["/#!•b"]),
        ("^a{,2}{x}]$", "", ["aa{x}]", "{x}]"], ["aaa{x}]"]),
        ("a++a|b(?#why)c", "", ["bc"], ["aaa"]),
        ("ab" * 50, "", ["a" + "ab" * 50], ["ab" * 49 + "ba"]),
    ],
)
def test_pattern(pattern, flags, matching, others):
    rows = [(text, pattern, flags) for text in matching + others]
    assert results("REGEX", rows) == [True] * len(matching) + [False] * len(others)


@pytest.mark.parametrize("name", ["L", "Lu", "Mn", "Nd", "P", "Sc", "Zs", "Cn"])
def test_a_category_has_unicodes_members(name):
    text = "".join(map(chr, [*range(32, 0x400), *range(0x10000, 0x20000, 61)]))
    members = "".join(char for char in text if unicodedata.category(char).startswith(name))
    assert result("REPLACE", text, rf"\P{{{name}}}", "") == members


def test_an_invalid_pattern_is_an_error_of_its_row_alone():
    invalid = r"( ) [ [] [b-a] [a-\d] * a** a{2,1} \ \q \1 (a\1) \p{X} \p{IsNone} (?<=a+) (?z)"
    rows = [("a", pattern, "") for pattern in invalid.split()]
    rows += [("a", "a", "g"), ("a", Literal("a", "en"), ""), (1, "1", ""), ("a", "a", 1)]
    assert results("REGEX", [*rows, ("a", "a", "")]) == [None] * len(rows) + [True]


@pytest.mark.parametrize("pattern", ["(a)?(?(1)b|c)", r"(?a)\w"])
def test_what_only_python_has_is_refused_aloud(pattern):
    with pytest.raises(QueryError, match="regular expressions have no"):
        result("REGEX", "a", pattern)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        # F&O 5.6.4
        (("abracadabra", "a.*?a", "*"), "*c*bra"),
        (("abracadabra", "a(.)", "a$1$1"), "abbraccaddabbra"),
        (("abracadabra", ".*?", "$1"), None),
        (("abcd", "(ab)|(a)", "[1=$1][2=$2]"), "[1=ab][2=]cd"),
        (("ababab", "^ab", "-"), "-abab"),
        (("bab", "^ab", "-"), "bab"),
        (("ab", "(a)", "$10$7$01"), "a0ab"),
        (("ab", "a", r"\$1\\"), r"$1\b"),
        (("ab", "x", "$x"), None),
        (("ab", "a", r"\n"), None),
        (("ab", "a", "\\"), None),
        (("a.b", ".", "$\\", "q"), "a$\\b"),
        ((Literal("chat", "fr"), "a", "ou"), Literal("chout", "fr")),
        ((Literal("chat", "fr"), "x", ""), Literal("chat", "fr")),
        (("chat", "a", Literal("ou", "fr")), None),
        (("aé" * 500, "é", "$0" * 9), ("a" + "é" * 9) * 500),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_replacement(arguments, expected):
    assert result("REPLACE", *arguments) == expected


@pytest.mark.parametrize(
    "pattern", ["^(a+)+$", "^(a|a)*$", "^(a*)*$", "(a|aa)+b", "a.*a.*a.*a.*b", r"^(\w+\s?)*$"]
)
def test_patterns_that_ruin_plain_backtracking_are_answered(pattern):
    assert result("REGEX", "a" * 20_000 + "!", pattern) is False


@pytest.mark.parametrize(
    "expression",
    [
        r'REGEX(?s, "^(a+)+\\1b")',
        'REGEX(?s, "a(?=a*b)")',
        'REPLACE(?s, "a(?=a*$)", "")',
        f'REGEX(?s, "{"a" * 5000}b")',
    ],
    ids=lambda expression: expression[:30],
)
def test_the_timeout_stops_a_match(expression):
    with pytest.raises(LimitExceeded, match="timeout"):
        value_of(expression, doubled(20), timeout=0.1)


def test_exponential_work_is_refused_without_a_timeout():
    with pytest.raises(LimitExceeded, match=r"takes more than [\d,]+ steps on a text of 60 bytes"):
        result("REGEX", "a" * 60, r"^(a+)+\1b")


@pytest.mark.parametrize(
    ("pattern", "excess"),
    [
        ("a" * 200_001, "is longer than"),
        ("((a{1000}){1000}){1000}", "repeats more than"),
        ("a{" + "9" * 5000 + "}", "repeats more than"),
        ("(" * 101 + ")" * 101, "nests more than"),
        ("[a-" * 102, "nests more than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_pattern_too_large_is_refused(pattern, excess):
    with pytest.raises(LimitExceeded, match=excess):
        result("REGEX", "a", pattern)


def test_a_pattern_within_the_limits_is_answered():
    assert result("REGEX", "a", "(" * 100 + "a" + ")" * 100) is True
    words = "|".join(f"w{n}" for n in range(3000))
    assert results("REGEX", [("w2999", f"^({words})$"), ("w3000", f"^({words})$")]) == [True, False]


def test_a_replacement_cannot_grow_without_limit():
    with pytest.raises(LimitExceeded, match="REPLACE would make a text of more than"):
        value_of('STRLEN(REPLACE(?s, "a", ?s))', doubled(16))


def test_threads_do_not_disturb_each_others_matches():
    def shortened(count):
        return result("REPLACE", ("a" * count + "é ") * 5000, r"(\w)+ ", "$1")

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(shortened, range(20, 28))) == {"é" * 5000}
