# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Writes values as text: canonical forms, and the lexical forms of computed literals."""

from rdflib_granule.xsd cimport durations, exact, floating, moments
from rdflib_granule.xsd.value cimport (
    BASE64_BINARY,
    BLANK,
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    ERROR,
    FLOAT,
    HEX_BINARY,
    INTEGER,
    STRING,
    is_duration,
    is_moment,
    set_error,
    set_text,
)


cdef int spell(Value* value, Arena arena) except -1:
    """Spell a number so that it is the term that rdflib makes of it, and the rest canonically."""
    cdef bytes text
    if value.text != NULL or value.kind == ERROR:
        return 0
    if value.kind in (FLOAT, DOUBLE):
        return spell_as(value, floating.written(value), arena)
    text = canonical_form(value, arena)
    if value.kind == DECIMAL and b"." not in text:
        text += b".0"  # XML Schema 1.0's form, which the W3C's tests of SPARQL expect.
    return spell_as(value, text, arena)


cdef int spell_as(Value* value, bytes text, Arena arena) except -1:
    value.text, value.size = arena.copy(text, len(text)), len(text)
    return 0


cdef int cast_to_string(Value* out, const Value* value, Arena arena) except -1:
    cdef bytes text
    if value.kind <= BLANK:
        set_error(out)
    elif BOOLEAN <= value.kind <= BASE64_BINARY:
        text = canonical_form(value, arena)
        set_text(out, STRING, arena.copy(text, len(text)), len(text))
    else:
        set_text(out, STRING, value.text, value.size)
    return 0


cdef bytes canonical_form(const Value* value, Arena arena):
    if value.kind == BOOLEAN:
        return b"true" if value.exact.coefficient else b"false"
    if value.kind in (INTEGER, DECIMAL):
        return exact.written(value.exact)
    if value.kind in (FLOAT, DOUBLE):
        return floating.as_string(value)
    if is_moment(value):
        return moments.written(value, arena)
    if is_duration(value):
        return durations.written(value, arena)
    cdef bytes text = value.text[:value.size]
    if value.kind == HEX_BINARY:
        return text.upper()
    return text.replace(b" ", b"") if value.kind == BASE64_BINARY else text
