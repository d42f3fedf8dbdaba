# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""XPath's constructor functions (Functions and Operators 3.1, section 19)."""

from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t

from rdflib_granule.xsd cimport durations, exact, floating, moments
from rdflib_granule.xsd.canonical cimport canonical_form, cast_to_string, spell_as
from rdflib_granule.xsd.exact cimport whole
from rdflib_granule.xsd.lexical cimport octets, parse_strictly, passes_facets, row_kind
from rdflib_granule.xsd.order cimport truth
from rdflib_granule.xsd.value cimport (
    ANY_URI,
    BASE64_BINARY,
    BOOLEAN,
    DATE,
    DATE_TIME,
    DAY_TIME_DURATION,
    DECIMAL,
    DOUBLE,
    DURATION,
    ERROR,
    FLOAT,
    G_DAY,
    HEX_BINARY,
    ILL_TYPED,
    IRI,
    STRING,
    TIME,
    YEAR_MONTH_DURATION,
    Exact,
    is_duration,
    set_boolean,
    set_error,
    set_exact,
    set_kind,
    set_real,
)

from base64 import b16encode, b64encode
from decimal import Decimal

from rdflib.namespace import XSD

from rdflib_granule.xsd.datatypes import ROWS

cdef int NORMALIZED_STRING = ROWS[XSD.normalizedString]
cdef bytes TO_SPACES = bytes.maketrans(b"\t\n\r", b"   ")


cdef int cast(Value* out, int row, const Value* value, Arena arena) except -1:
    cdef int kind = row_kind(row)
    cdef Value source = value[0]
    if kind == STRING or (kind == ANY_URI and source.kind == IRI):
        cast_to_string(&source, &source, arena)
    if source.kind == STRING:
        return from_string(out, row, &source, arena)
    if source.kind == kind and source.datatype == row and DATE_TIME <= kind <= G_DAY:
        out[0] = source  # The same term, with "+00:00" if rdflib wrote that.
        return 0
    convert(out, kind, &source, arena)
    if out.kind != ERROR and passes_facets(out, row):
        out.datatype = row
    else:
        set_error(out)
    return 0


cdef int from_string(Value* out, int row, Value* string, Arena arena) except -1:
    if row != STRING:
        normalize_space(string, row != NORMALIZED_STRING, arena)
    parse_strictly(out, row, string.text, string.size, arena)
    if out.kind == ILL_TYPED:
        set_error(out)
    elif out.kind >= HEX_BINARY:
        spell_as(out, canonical_form(out, arena), arena)
    elif out.kind not in (STRING, ANY_URI):
        out.text, out.size = NULL, 0
    return 0


cdef int normalize_space(Value* string, bint collapse, Arena arena) except -1:
    """Apply the whiteSpace facet."""
    cdef size_t at
    cdef bytes text
    for at in range(string.size):
        if string.text[at] in b" \t\n\r":
            text = string.text[:string.size].translate(TO_SPACES)
            if collapse:
                text = b" ".join(filter(None, text.split(b" ")))
            return spell_as(string, text, arena)
    return 0


cdef int convert(Value* out, int kind, const Value* value, Arena arena) except -1:
    """Cast what is no string to a kind."""
    if BOOLEAN <= kind <= DOUBLE and BOOLEAN <= value.kind <= DOUBLE:
        convert_number(out, kind, value, arena)
    elif DATE_TIME <= kind <= G_DAY and (
        value.kind in (kind, DATE_TIME) or (value.kind == DATE and kind != TIME)
    ):
        moments.compose(out, kind, moments.fields_of(value, arena), arena)
    elif DURATION <= kind <= DAY_TIME_DURATION and is_duration(value):
        durations.compose(
            out,
            kind,
            whole(0 if kind == DAY_TIME_DURATION else value.months),
            whole(0) if kind == YEAR_MONTH_DURATION else value.exact,
        )
    elif kind in (HEX_BINARY, BASE64_BINARY) and value.kind in (HEX_BINARY, BASE64_BINARY):
        set_kind(out, kind)
        spell_as(out, (b16encode if kind == HEX_BINARY else b64encode)(octets(value)), arena)
    elif kind == value.kind == ANY_URI:
        out[0] = value[0]
    else:
        set_error(out)
    return 0


cdef int convert_number(Value* out, int kind, const Value* value, Arena arena) except -1:
    if kind == BOOLEAN:
        set_boolean(out, truth(value))
    elif kind >= FLOAT:
        set_real(out, kind, floating.promoted(value, kind))
    elif value.kind < FLOAT and kind == DECIMAL:
        set_exact(out, kind, value.exact)
    elif value.kind < FLOAT:
        set_exact(out, kind, exact.truncated(value.exact, arena))
    elif not isfinite(value.real):
        set_error(out)
    elif kind == DECIMAL:
        set_exact(out, kind, floating.as_exact(value, arena))
    else:
        set_exact(out, kind, whole_part(value.real, arena))
    return 0


cdef Exact whole_part(double number, Arena arena) except *:
    if fabs(number) < 1e18:
        return whole(<int64_t>number)
    return exact.from_decimal(Decimal.from_float(number), arena)
