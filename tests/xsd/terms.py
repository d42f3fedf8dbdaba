"""Terms of every datatype, as SPARQL writes them."""

from tests.xsd.computing import written

TEXTS = {
    "string": "|a|B|é😀|12| 1 |1.5|1e3|true|INF|2024-03-10|2024-03-10T08:00:00Z|P1D|08:00:00|2024",
    "normalizedString": "a",
    "token": "a b",
    "language": "en",
    "NMTOKEN": "12",
    "Name": "a:b",
    "NCName": "B",
    "boolean": "true|false|1",
    "integer": "0|1|-7|012|16777217|9007199254740993|9223372036854775807|-100000000000000000000|x",
    "long": "-3",
    "int": "12",
    "short": "300",
    "byte": "-128|300",
    "unsignedLong": "18446744073709551615",
    "unsignedInt": "1",
    "unsignedShort": "2",
    "unsignedByte": "255",
    "positiveInteger": "3",
    "nonNegativeInteger": "0",
    "nonPositiveInteger": "-1",
    "negativeInteger": "-2",
    "decimal": "0.0|1.0|0.1|-2.5|2.50|1234.5678|0.0000000000000000000001",
    "float": "0|1|0.1|-2.5|16777216|3e38|INF|NaN",
    "double": "0|-0|1e0|0.1|-2.5|26777216|1e-7|9007199254740992|1e300|-INF|NaN",
    "dateTime": "2024-03-10T08:00:00Z|2024-03-10T17:00:00+09:00|2024-03-10T08:00:00|"
    "2024-02-29T24:00:00|2024-03-01T00:00:00|1969-12-31T23:59:59.5-05:30|12024-01-31T00:00:00Z|"
    "-0490-09-12T10:00:00|2023-02-29T00:00:00",
    "dateTimeStamp": "2024-03-10T08:00:00Z|2024-03-10T09:00:00+09:00",
    "date": "2024-03-10|2024-03-10Z|2024-03-10+09:00|2024-03-01|2024-01-31|-0490-09-12",
    "time": "08:00:00|08:00:00Z|17:00:00+09:00|23:59:59.25|24:00:00",
    "gYearMonth": "2024-03|2024-03Z|1999-12",
    "gYear": "2024|2024+09:00|-0490",
    "gMonthDay": "--02-29|--03-10Z|--03-10",
    "gMonth": "--03|--12|--12Z",
    "gDay": "---10|---31|---31Z",
    "duration": "P1Y|P30D|P1M|-P1Y2M3DT4H|PT0S",
    "yearMonthDuration": "P12M|-P1M|P0M|P400Y",
    "dayTimeDuration": "P1D|PT24H|-PT90M|PT0.5S|P146097D",
    "anyURI": "a|http://example.org/a",
    "hexBinary": "0aff|0AFF|41",
    "base64Binary": "QQ==|Q Q==|Cv8=",
}
TERMS = [
    *(written(text, datatype) for datatype, texts in TEXTS.items() for text in texts.split("|")),
    *('"a"', '"a"@en', '"b"@en', '"a"@de', '""@en'),
    *('"a"^^<http://example.org/type>', '"b"^^<http://example.org/type>'),
    *("<http://example.org/a>", "<http://example.org/b>"),
]
