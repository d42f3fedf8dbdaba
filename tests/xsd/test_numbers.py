"""Numbers, against fractions and IEEE 754."""

import decimal
import math
import operator
import struct
from fractions import Fraction
from random import Random

import pytest

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.xsd.literals import number
from tests.xsd.computing import evaluate, typed, value, written

EDGES = [0, 1, 5, 1024, 2**53 + 1, 3_037_000_500, 10**18, 2**62, 2**63 - 1, 2**63, 10**19, 10**40]


def numeral(random):
    """Most lie near the ends of 64 bits, in the digits or in the scale."""
    digits = random.choice([*EDGES, *(random.randrange(10**n) for n in (2, 9, 18, 19, 25))])
    scale = random.choice([0, 0, 0, 1, 2, 9, 17, 18, 19, 30])
    text = str(digits).zfill(scale + 1)
    return random.choice(["", "-"]) + (f"{text[:-scale]}.{text[-scale:]}" if scale else text)


@pytest.fixture(scope="module")
def pairs():
    random = Random(1)
    return [(numeral(random), numeral(random)) for _ in range(1500)]


@pytest.mark.parametrize(
    ("expression", "oracle"),
    [
        ("?a + ?b", operator.add),
        ("?a - ?b", operator.sub),
        ("?a * ?b", operator.mul),
        ("-ABS(?a)", lambda a, _: -abs(a)),
        ("FLOOR(?a)", lambda a, _: math.floor(a)),
        ("CEIL(?a)", lambda a, _: math.ceil(a)),
        ("ROUND(?a)", lambda a, _: math.floor(a + Fraction(1, 2))),
        ("xsd:integer(?a)", lambda a, _: math.trunc(a)),
        ("xsd:integer(?a < ?b) - xsd:integer(?a > ?b)", lambda a, b: (a < b) - (a > b)),
        ("xsd:double(?a)", lambda a, _: Fraction(repr(float(a)))),
    ],
)
def test_exact_arithmetic(pairs, expression, oracle):
    expected = [oracle(Fraction(a), Fraction(b)) for a, b in pairs]
    assert [Fraction(str(each)) for each in evaluate(expression, pairs)] == expected


def test_a_quotient_is_rounded_only_far_into_its_fraction(pairs):
    for (a, b), found in zip(pairs, evaluate("?a / ?b", pairs), strict=True):
        assert (found is None) == (Fraction(b) == 0)
        if found is not None:
            true = Fraction(a) / Fraction(b)
            assert abs(Fraction(str(found)) - true) <= min(abs(true), 1) / 10**27, (a, b)


def test_doubles_are_read_to_the_nearest():
    random = Random(2)
    for _ in range(3000):
        text = f"{numeral(random)}e{random.choice([0, 5, -7, 22, -22, 23, 300, -330, 10**20])}"
        assert repr(number(typed(text, "double"))) == repr(float(text))


def float_of(bits):
    return struct.unpack("f", struct.pack("I", bits))[0]


def test_floats_are_rounded_once():
    random = Random(3)
    for bits in [0, 1, 0x7F7F_FFFE, *(random.randrange(0x7F7F_FFFF) for _ in range(300))]:
        low, high = float_of(bits), float_of(bits + 1)
        halfway = int((Fraction(low) + Fraction(high)) / 2 * 10**200)
        found = [number(typed(f"{halfway + step}e-200", "float")) for step in (-1, 0, 1)]
        assert found == [low, high if bits % 2 else low, high]


@pytest.mark.parametrize("expression", ["+?a", "xsd:float(xsd:string(?a))"])
def test_a_float_is_spelt_so_that_it_reads_back(expression):
    random = Random(4)
    floats = [float_of(random.randrange(0x7F80_0000)) for _ in range(500)]
    found = evaluate(expression, [[written(each, "float")] for each in floats])
    assert [struct.unpack("f", struct.pack("f", float(each)))[0] for each in found] == floats


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("xsd:float(0.1) + 0.2", "0.3 float"),
        ("xsd:float(3e38) * 2", "INF float"),
        ("xsd:float(0.1) = 0.1", "true boolean"),
        ("xsd:double(xsd:float(0.1))", "0.10000000149011612 double"),
        ("xsd:decimal(xsd:float(0.1))", "0.1 decimal"),
        ("ROUND(-0.3e0)", "-0.0 double"),
        ("ROUND(0.49999999999999994e0)", "0.0 double"),
        ("xsd:byte(127) + xsd:byte(1)", "128 integer"),
        ("xsd:unsignedByte(-0.9)", "0 unsignedByte"),
        ("xsd:unsignedByte(-1)", None),
        ("xsd:integer(1e20)", "100000000000000000000 integer"),
        (r'xsd:integer(" +01\n")', "1 integer"),
        ('xsd:integer("1.0")', None),
        ('xsd:double("inf")', None),
        ("xsd:boolean(0e0 / 0)", "false boolean"),
        ("xsd:string(999999e0)", "999999 string"),
        ("xsd:string(1e6)", "1.0E6 string"),
        ("xsd:string(1e-6)", "0.000001 string"),
        ("xsd:string(-1.25e-7)", "-1.25E-7 string"),
        ("xsd:string(-0e0)", "-0 string"),
        ("xsd:string(02.50)", "2.5 string"),
    ],
)
def test_promotion_and_casts(expression, expected):
    assert value(expression) == expected


def test_the_callers_decimal_context_is_neither_used_nor_changed():
    with decimal.localcontext(decimal.Context(prec=2, traps=list(decimal.Context().flags))) as own:
        assert value(f"ROUND({10**30} / 3) + 0.25") == f"{'3' * 30}.25 decimal"
        assert not any(own.flags.values())


def test_numbers_grow_up_to_the_stated_limit():
    assert value(f"xsd:string({'9' * 9999} + 1)") == f"1{'0' * 9999} string"
    with pytest.raises(LimitExceeded, match="10,000 digits"):
        value(f"{'9' * 10_000} + 1")
