# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The lexical spaces of the datatypes, and the value of each text in them."""

from libc.string cimport memcmp

from rdflib_granule.xsd cimport durations, exact, floating, moments
from rdflib_granule.xsd.value cimport (
    ANY_URI,
    BASE64_BINARY,
    BLANK,
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    FLOAT,
    G_DAY,
    HEX_BINARY,
    ILL_TYPED,
    INTEGER,
    IRI,
    NO_DATATYPE,
    NO_ZONE,
    STRING,
    TAGGED,
    UNKNOWN,
    YEAR_MONTH_DURATION,
    Exact,
    set_boolean,
    set_error,
    set_exact,
    set_kind,
    set_tag,
    set_text,
)

import re
from binascii import a2b_base64, a2b_hex
from decimal import Decimal
from functools import cache

from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.xsd.datatypes import DATATYPES, ROWS

ctypedef struct Row:
    const char* iri
    int kind
    bint has_least
    bint has_greatest
    bint has_pattern
    bint needs_zone
    Exact least
    Exact greatest

cdef Row TABLE[256]
cdef Arena TABLE_MEMORY = Arena()
cdef dict ROW_OF_IRI = {iri.encode(): row for iri, row in ROWS.items()}

# What rdflib's normalization makes of some valid texts.
cdef dict RDFLIB_SPELLINGS = {
    **{(row, text.lower()): text for row in (FLOAT, DOUBLE) for text in (b"INF", b"-INF", b"NaN")},
    (YEAR_MONTH_DURATION, b"P0D"): b"P0M",
}
cdef str HEX = "(?:[0-9A-Fa-f]{2})*"
cdef str BASE64 = (
    "(?:(?:[A-Za-z0-9+/] ?){4})*"
    "(?:(?:[A-Za-z0-9+/] ?){2}[AEIMQUYcgkosw048] ?=|[A-Za-z0-9+/] ?[AQgw] ?= ?=)?(?<! )"
)
cdef object compiled = cache(re.compile)


cdef int fill_table() except -1:
    cdef Row* row
    cdef bytes iri
    TABLE[<int>NO_DATATYPE].iri, TABLE[<int>NO_DATATYPE].kind = b"", STRING
    for number, datatype in DATATYPES.items():
        row, iri = &TABLE[number], datatype.iri.encode()
        row.iri, row.kind = TABLE_MEMORY.copy(iri, len(iri) + 1), datatype.kind
        row.has_least, row.has_greatest = datatype.least is not None, datatype.greatest is not None
        row.least = exact.from_decimal(Decimal(datatype.least or 0), TABLE_MEMORY)
        row.greatest = exact.from_decimal(Decimal(datatype.greatest or 0), TABLE_MEMORY)
        row.has_pattern, row.needs_zone = datatype.pattern is not None, datatype.needs_zone
    return 0


fill_table()


cdef int datatype_row(const char* iri, Py_ssize_t size) except -1:
    return ROW_OF_IRI.get(iri[:size], NO_DATATYPE)


cdef const char* datatype_iri(int row) noexcept:
    return TABLE[row].iri


cdef int row_kind(int row) noexcept:
    return TABLE[row].kind


cdef int parse(Value* out, int row, const char* text, Py_ssize_t size, Arena arena) except -1:
    cdef bytes meant
    parse_strictly(out, row, text, size, arena)
    if out.kind == ILL_TYPED and (meant := RDFLIB_SPELLINGS.get((row, text[:size]))):
        parse_strictly(out, row, meant, len(meant), arena)
        out.text, out.size = text, size
    return 0


cdef int parse_strictly(
    Value* out, int row, const char* text, Py_ssize_t size, Arena arena
) except -1:
    cdef bint is_valid = read(out, TABLE[row].kind, text, size, arena)
    out.text, out.size = text, size
    if not is_valid or (row > BASE64_BINARY and not passes_facets(out, row)):
        set_text(out, ILL_TYPED, text, size)
    out.datatype = row
    return 0


cdef inline bytes encoded(object text):
    return str.encode(text, "utf-8", "surrogatepass")


cdef int from_term(Value* out, object term, Arena arena) except -1:
    if not isinstance(term, (Literal, URIRef, BNode)):
        set_error(out)
        return 0
    cdef bytes text = encoded(term)
    cdef int kind = IRI if isinstance(term, URIRef) else BLANK
    set_text(out, kind, arena.copy(text, len(text)), len(text))
    if not isinstance(term, Literal):
        return 0
    cdef bytes tag = encoded(term.language or term.datatype or "")
    cdef int row = NO_DATATYPE if term.language else datatype_row(tag, len(tag))
    if row != NO_DATATYPE or not tag:
        return parse(out, row, out.text, out.size, arena)
    out.kind = TAGGED if term.language else UNKNOWN
    set_tag(out, arena.copy(tag, len(tag)), len(tag))
    return 0


cdef bint read(Value* out, int kind, const char* text, Py_ssize_t size, Arena arena) except -1:
    if kind == STRING or kind >= ANY_URI:
        set_kind(out, kind)
        return kind < HEX_BINARY or matches(HEX if kind == HEX_BINARY else BASE64, text, size)
    if kind == BOOLEAN:
        return read_boolean(out, text, size)
    if kind <= DECIMAL:
        return read_exact(out, kind, text, text + size, arena)
    if kind <= DOUBLE:
        return floating.read(out, kind, text, text + size)
    if kind <= G_DAY:
        return moments.read(out, kind, text, text + size, arena)
    return durations.read(out, kind, text, text + size, arena)


cdef bint read_boolean(Value* out, const char* text, Py_ssize_t size) noexcept:
    set_boolean(out, size and text[0] in b"t1")
    if size == 1:
        return text[0] in b"01"
    return size in (4, 5) and memcmp(text, b"true" if size == 4 else b"false", size) == 0


cdef bint read_exact(Value* out, int kind, const char* at, const char* end, Arena arena) except -1:
    cdef const char* start = at + (at < end and at[0] in b"+-")
    cdef const char* stop = (
        exact.after_digits(start, end) if kind == INTEGER else exact.after_numeral(start, end)
    )
    if stop == start or stop != end:
        return False
    set_exact(out, kind, exact.read(at, end, arena))
    return True


cdef bint matches(str pattern, const char* text, Py_ssize_t size) except -1:
    return compiled(pattern).fullmatch(text[:size].decode("utf-8", "surrogatepass")) is not None


cdef bint passes_facets(const Value* value, int row) except -1:
    cdef const Row* facets = &TABLE[row]
    return not (
        (facets.has_least and exact.compare(value.exact, facets.least) < 0)
        or (facets.has_greatest and exact.compare(value.exact, facets.greatest) > 0)
        or (facets.needs_zone and value.zone == NO_ZONE)
        or (facets.has_pattern and not matches(DATATYPES[row].pattern, value.text, value.size))
    )


cdef bytes octets(const Value* value):
    return (a2b_hex if value.kind == HEX_BINARY else a2b_base64)(value.text[:value.size])
