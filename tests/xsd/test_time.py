"""Dates, times and durations, against `datetime` and the examples of XPath's operators."""

from datetime import datetime, timedelta, timezone
from random import Random

import pytest

from tests.xsd.computing import evaluate, value, written

#: The calendar repeats every 400 years, so `datetime` is an oracle for these eras too.
ERAS = [0, -2000, -12_000, 4 * 10**11, -4 * 10**30]


def some_moment(random):
    zone = timezone(timedelta(minutes=random.randint(-840, 840)))
    year = random.choice([400, 1900, 1970, 2000, 2024, random.randint(2, 9990)])
    days = random.choice([0, 58, 59, 60, 364, 365, random.randrange(365)])
    rest = timedelta(days, random.randrange(86_400), random.choice([0, random.randrange(10**6)]))
    return datetime(year, 1, 1, tzinfo=zone) + rest


def canonical(moment, era):
    year, rest = moment.year + era, moment.isoformat()[4:-6]
    rest = rest.rstrip("0") if moment.microsecond else rest
    return f"{year:0{4 + (year < 0)}}{rest}{moment.isoformat()[-6:].replace('+00:00', 'Z')}"


def seconds(span):
    whole, micro = divmod(abs(span) // timedelta.resolution, 10**6)
    return written(f"{'-' * (span.days < 0)}PT{whole}.{micro:06}S", "dayTimeDuration")


@pytest.mark.parametrize("era", ERAS)
def test_the_calendar_agrees_with_datetime(era):
    random = Random(era)
    pairs = [(some_moment(random), some_moment(random)) for _ in range(200)]
    rows = [[written(canonical(each, era), "dateTime") for each in pair] for pair in pairs]
    parts = ", ' ', ".join(f"STR({f}(?a))" for f in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES"))
    assert list(map(str, evaluate(f"CONCAT({parts})", rows))) == [
        f"{a.year + era} {a.month} {a.day} {a.hour} {a.minute}" for a, _ in pairs
    ]
    assert [each.value for each in evaluate("?a < ?b", rows)] == [a < b for a, b in pairs]
    assert [each.value for each in evaluate("?a - ?b", rows)] == [a - b for a, b in pairs]
    rows = [(row[0], seconds(b - a)) for row, (a, b) in zip(rows, pairs, strict=True)]
    assert list(map(str, evaluate("STR(?a + ?b)", rows))) == [
        canonical(b.astimezone(a.tzinfo), era) for a, b in pairs
    ]


def expanded(shorthand):
    """Read `date(2000-01-31)` as a literal."""
    names = {"ym": "yearMonthDuration", "dt": "dayTimeDuration"}
    name, opening, text = shorthand.removesuffix(")").partition("(")
    return written(text, names.get(name, name)) if opening else shorthand


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("ym(P2Y11M) + ym(P3Y3M)", "P6Y2M yearMonthDuration"),
        ("ym(P2Y11M) - ym(P3Y3M)", "-P4M yearMonthDuration"),
        ("ym(P1Y) - ym(P12M)", "P0M yearMonthDuration"),
        ("ym(P2Y11M) * 2.3", "P6Y9M yearMonthDuration"),
        ("ym(P2Y11M) / 1.5e0", "P1Y11M yearMonthDuration"),
        ("ym(P3Y4M) / ym(-P1Y4M)", "-2.5 decimal"),
        ("dt(P2DT12H5M) + dt(P5DT12H)", "P8DT5M dayTimeDuration"),
        ("2.1e0 * dt(PT2H10M)", "PT4H33M dayTimeDuration"),
        ("dt(P1DT2H30M10.5S) / 1.5", "PT17H40M7S dayTimeDuration"),
        ("dt(P1D) / double(INF)", "PT0S dayTimeDuration"),
        ("dt(P1D) * double(NaN)", None),
        ("dt(P1D) / 0", None),
        (f"ym(P1Y) * {2**62}", None),
        (f"ym(P{2**63}M) > ym(P0M)", None),
        ("dt(P1D) / ym(P1M)", None),
        ("ym(P1M) + dt(P1D)", "P1M1D duration"),
        ("ym(P1M) - dt(P1D)", None),
        ("dateTime(2000-10-30T11:12:00) + ym(P1Y2M)", "2001-12-30T11:12:00 dateTime"),
        (
            "dateTime(2000-01-12T12:13:14Z) + duration(P1Y3M5DT7H10M3.3S)",
            "2001-04-17T19:23:17.3Z dateTime",
        ),
        ("date(2000-02-29Z) - ym(P1Y)", "1999-02-28Z date"),
        ("date(2000-10-31-05:00) - ym(P1Y1M)", "1999-09-30-05:00 date"),
        ("date(2000-10-30) - dt(P3DT1H15M)", "2000-10-26 date"),
        ("ym(-P1M) + date(0000-01-31)", "-0001-12-31 date"),
        ("time(23:12:00+03:00) + dt(P1DT3H15M)", "02:27:00+03:00 time"),
        ("time(12:00:00) + ym(P1M)", None),
        ("time(24:00:00) - time(23:59:59)", "-PT23H59M59S dayTimeDuration"),
        ("date(2000-10-15-05:00) - date(2000-10-10+02:00)", "P5DT7H dayTimeDuration"),
        ("date(2000-10-15Z) - date(2000-10-10)", None),
        ("time(08:00:00+09:00) = time(17:00:00-06:00)", "false boolean"),
        ("time(21:30:00+10:30) = time(06:00:00-05:00)", "true boolean"),
        ("gMonthDay(--12-25-14:00) = gMonthDay(--12-26+10:00)", "true boolean"),
        ("duration(P1Y) = duration(P365D)", "false boolean"),
        ("ym(P0Y) = dt(P0D)", "true boolean"),
        ("duration(P1Y) > duration(P364D)", "true boolean"),
        ("duration(P1Y) > duration(P365D)", None),
        ("duration(P1Y) < duration(P366D)", None),
        ("duration(P5M) < duration(P154D)", "true boolean"),
        ("xsd:time( dateTime(1999-12-31T24:00:00-05:00) )", "00:00:00-05:00 time"),
        ("xsd:gMonthDay( date(2024-02-29Z) )", "--02-29Z gMonthDay"),
        ("xsd:gDay( date(2024-02-09) )", "---09 gDay"),
        ("xsd:date( gYear(2024) )", None),
        ("xsd:time( date(2024-02-09) )", None),
        ("xsd:dateTimeStamp( date(2024-02-09) )", None),
        ("xsd:dateTimeStamp( date(2024-02-09Z) )", "2024-02-09T00:00:00Z dateTimeStamp"),
        ("xsd:dayTimeDuration( duration(-P1Y36M1DT25H) )", "-P2DT1H dayTimeDuration"),
        ("xsd:yearMonthDuration( duration(-P1Y36M1DT25H) )", "-P4Y yearMonthDuration"),
        ("SECONDS( time(00:00:01.00000000000000000000005) )", "1.00000000000000000000005 decimal"),
        ("TIMEZONE( gYear(2024-05:30) )", "-PT5H30M dayTimeDuration"),
        ("TZ( date(2024-02-09-00:00) )", "Z string"),
        ("MONTH( gYear(2024) )", None),
    ],
)
def test_operators_and_casts(expression, expected):
    words = (word if word.endswith("(") else expanded(word) for word in expression.split())
    assert value(" ".join(words)) == expected
