"""The table of datatypes: those of XML Schema 1.1 that RDF 1.1 Concepts (5.1) lists."""

from __future__ import annotations

from typing import Final, NamedTuple

from rdflib.namespace import RDF, XSD
from rdflib.term import URIRef

from rdflib_granule.xsd.value import Kind


class Datatype(NamedTuple):
    """The values of one kind that pass some facets."""

    iri: URIRef
    kind: Kind
    least: int | None = None
    greatest: int | None = None
    #: A regular expression for the whole text.
    pattern: str | None = None
    needs_zone: bool = False


#: The characters that may start an XML name, and those that may follow (XML 1.0, productions 4
#: and 4a). Each two characters are the ends of a range.
NAME_START: Final = (
    "::AZ__az\xc0\xd6\xd8\xf6\xf8\u02ff\u0370\u037d\u037f\u1fff\u200c\u200d\u2070\u218f"
    "\u2c00\u2fef\u3001\ud7ff\uf900\ufdcf\ufdf0\ufffd\U00010000\U000effff"
)
NAME_PART: Final = NAME_START + "-.09\xb7\xb7\u0300\u036f\u203f\u2040"


def _one_of(ends: str) -> str:
    ranges = (rf"\U{ord(a):08x}-\U{ord(b):08x}" for a, b in zip(ends[::2], ends[1::2], strict=True))
    return f"[{''.join(ranges)}]"


_NAME: Final = f"{_one_of(NAME_START)}{_one_of(NAME_PART)}*"

_TABLE: Final = (
    # One for each kind, in the order of the kinds.
    Datatype(XSD.string, Kind.STRING),
    Datatype(RDF.langString, Kind.TAGGED),
    Datatype(XSD.boolean, Kind.BOOLEAN),
    Datatype(XSD.integer, Kind.INTEGER),
    Datatype(XSD.decimal, Kind.DECIMAL),
    Datatype(XSD.float, Kind.FLOAT),
    Datatype(XSD.double, Kind.DOUBLE),
    Datatype(XSD.dateTime, Kind.DATE_TIME),
    Datatype(XSD.date, Kind.DATE),
    Datatype(XSD.gYearMonth, Kind.G_YEAR_MONTH),
    Datatype(XSD.gYear, Kind.G_YEAR),
    Datatype(XSD.time, Kind.TIME),
    Datatype(XSD.gMonthDay, Kind.G_MONTH_DAY),
    Datatype(XSD.gMonth, Kind.G_MONTH),
    Datatype(XSD.gDay, Kind.G_DAY),
    Datatype(XSD.duration, Kind.DURATION),
    Datatype(XSD.yearMonthDuration, Kind.YEAR_MONTH_DURATION),
    Datatype(XSD.dayTimeDuration, Kind.DAY_TIME_DURATION),
    Datatype(XSD.anyURI, Kind.ANY_URI),
    Datatype(XSD.hexBinary, Kind.HEX_BINARY),
    Datatype(XSD.base64Binary, Kind.BASE64_BINARY),
    # Their restrictions.
    Datatype(XSD.long, Kind.INTEGER, -(2**63), 2**63 - 1),
    Datatype(XSD.int, Kind.INTEGER, -(2**31), 2**31 - 1),
    Datatype(XSD.short, Kind.INTEGER, -(2**15), 2**15 - 1),
    Datatype(XSD.byte, Kind.INTEGER, -(2**7), 2**7 - 1),
    Datatype(XSD.unsignedLong, Kind.INTEGER, 0, 2**64 - 1),
    Datatype(XSD.unsignedInt, Kind.INTEGER, 0, 2**32 - 1),
    Datatype(XSD.unsignedShort, Kind.INTEGER, 0, 2**16 - 1),
    Datatype(XSD.unsignedByte, Kind.INTEGER, 0, 2**8 - 1),
    Datatype(XSD.positiveInteger, Kind.INTEGER, least=1),
    Datatype(XSD.nonNegativeInteger, Kind.INTEGER, least=0),
    Datatype(XSD.nonPositiveInteger, Kind.INTEGER, greatest=0),
    Datatype(XSD.negativeInteger, Kind.INTEGER, greatest=-1),
    Datatype(XSD.dateTimeStamp, Kind.DATE_TIME, needs_zone=True),
    Datatype(XSD.normalizedString, Kind.STRING, pattern=r"[^\t\n\r]*"),
    Datatype(XSD.token, Kind.STRING, pattern=r"(?:[^\t\n\r ]+(?: [^\t\n\r ]+)*)?"),
    Datatype(XSD.language, Kind.STRING, pattern=r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*"),
    Datatype(XSD.NMTOKEN, Kind.STRING, pattern=f"{_one_of(NAME_PART)}+"),
    Datatype(XSD.Name, Kind.STRING, pattern=_NAME),
    Datatype(XSD.NCName, Kind.STRING, pattern=f"(?!.*:){_NAME}"),
)

#: Each datatype by its row. The row of a kind's own datatype is the number of the kind.
DATATYPES: Final = dict(enumerate(_TABLE, Kind.STRING))
#: The row of each datatype that a literal can name, and that has a constructor function.
ROWS: Final = {each.iri: row for row, each in DATATYPES.items() if each.kind != Kind.TAGGED}
#: The least and the greatest value of each integer type, where it has one.
INTEGER_BOUNDS: Final[dict[object, tuple[int | None, int | None]]] = {
    each.iri: (each.least, each.greatest) for each in _TABLE if each.kind == Kind.INTEGER
}


def primitive(kind: Kind) -> Kind:
    """Give the kind that this one is derived from, or itself. Two primitives share no value."""
    if kind in (Kind.YEAR_MONTH_DURATION, Kind.DAY_TIME_DURATION):
        return Kind.DURATION
    return Kind.DECIMAL if kind == Kind.INTEGER else kind
