"""The table of datatypes: those of XML Schema 1.1 that RDF 1.1 Concepts (5.1) lists."""

from __future__ import annotations

from typing import Final, NamedTuple

from rdflib.term import URIRef

from rdflib_granule.xsd.value import Kind

NAMESPACE: Final = "http://www.w3.org/2001/XMLSchema#"


class Datatype(NamedTuple):
    """The values of one kind that pass some facets."""

    iri: URIRef
    kind: Kind
    least: int | None = None
    greatest: int | None = None
    #: A regular expression for the whole text.
    pattern: str | None = None
    needs_zone: bool = False


def iri(name: str) -> URIRef:
    """Give the IRI of a name in the XML Schema namespace."""
    return URIRef(NAMESPACE + name)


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
    Datatype(iri("string"), Kind.STRING),
    Datatype(URIRef("http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"), Kind.TAGGED),
    Datatype(iri("boolean"), Kind.BOOLEAN),
    Datatype(iri("integer"), Kind.INTEGER),
    Datatype(iri("decimal"), Kind.DECIMAL),
    Datatype(iri("float"), Kind.FLOAT),
    Datatype(iri("double"), Kind.DOUBLE),
    Datatype(iri("dateTime"), Kind.DATE_TIME),
    Datatype(iri("date"), Kind.DATE),
    Datatype(iri("gYearMonth"), Kind.G_YEAR_MONTH),
    Datatype(iri("gYear"), Kind.G_YEAR),
    Datatype(iri("time"), Kind.TIME),
    Datatype(iri("gMonthDay"), Kind.G_MONTH_DAY),
    Datatype(iri("gMonth"), Kind.G_MONTH),
    Datatype(iri("gDay"), Kind.G_DAY),
    Datatype(iri("duration"), Kind.DURATION),
    Datatype(iri("yearMonthDuration"), Kind.YEAR_MONTH_DURATION),
    Datatype(iri("dayTimeDuration"), Kind.DAY_TIME_DURATION),
    Datatype(iri("anyURI"), Kind.ANY_URI),
    Datatype(iri("hexBinary"), Kind.HEX_BINARY),
    Datatype(iri("base64Binary"), Kind.BASE64_BINARY),
    # Their restrictions.
    Datatype(iri("long"), Kind.INTEGER, -(2**63), 2**63 - 1),
    Datatype(iri("int"), Kind.INTEGER, -(2**31), 2**31 - 1),
    Datatype(iri("short"), Kind.INTEGER, -(2**15), 2**15 - 1),
    Datatype(iri("byte"), Kind.INTEGER, -(2**7), 2**7 - 1),
    Datatype(iri("unsignedLong"), Kind.INTEGER, 0, 2**64 - 1),
    Datatype(iri("unsignedInt"), Kind.INTEGER, 0, 2**32 - 1),
    Datatype(iri("unsignedShort"), Kind.INTEGER, 0, 2**16 - 1),
    Datatype(iri("unsignedByte"), Kind.INTEGER, 0, 2**8 - 1),
    Datatype(iri("positiveInteger"), Kind.INTEGER, least=1),
    Datatype(iri("nonNegativeInteger"), Kind.INTEGER, least=0),
    Datatype(iri("nonPositiveInteger"), Kind.INTEGER, greatest=0),
    Datatype(iri("negativeInteger"), Kind.INTEGER, greatest=-1),
    Datatype(iri("dateTimeStamp"), Kind.DATE_TIME, needs_zone=True),
    Datatype(iri("normalizedString"), Kind.STRING, pattern=r"[^\t\n\r]*"),
    Datatype(iri("token"), Kind.STRING, pattern=r"(?:[^\t\n\r ]+(?: [^\t\n\r ]+)*)?"),
    Datatype(iri("language"), Kind.STRING, pattern=r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*"),
    Datatype(iri("NMTOKEN"), Kind.STRING, pattern=f"{_one_of(NAME_PART)}+"),
    Datatype(iri("Name"), Kind.STRING, pattern=_NAME),
    Datatype(iri("NCName"), Kind.STRING, pattern=f"(?!.*:){_NAME}"),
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
