# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The values of rdflib's terms, one at a time, for Python code."""

from rdflib_granule.xsd cimport exact, order
from rdflib_granule.xsd.lexical cimport from_term, passes_facets, row_kind
from rdflib_granule.xsd.value cimport (
    DAY_TIME_DURATION,
    DECIMAL,
    DOUBLE,
    FLOAT,
    ILL_TYPED,
    INTEGER,
    UNKNOWN,
    YEAR_MONTH_DURATION,
    Arena,
    Value,
    is_literal,
)

from functools import cmp_to_key

from rdflib_granule.xsd.datatypes import ROWS, primitive
from rdflib_granule.xsd.value import Kind

cdef dict KINDS = {int(kind): kind for kind in Kind}
cdef dict OUTCOMES = {
    "<": order.LESS,
    "<=": order.LESS | order.SAME,
    ">": order.GREATER,
    ">=": order.GREATER | order.SAME,
}


cdef class TermValue:
    """A term's value, with the memory that it points into."""

    cdef Value value
    cdef Arena arena

    def __cinit__(self, term):
        self.arena = Arena()
        from_term(&self.value, term, self.arena)


def kind_of(term):
    """Give the kind of a term's value: ILL_TYPED if its text is outside the lexical space."""
    return KINDS[TermValue(term).value.kind]


def number(term):
    """Give the int, Decimal or float that a term stands for, or None if it is no number."""
    cdef TermValue read = TermValue(term)
    if read.value.kind in (FLOAT, DOUBLE):
        return read.value.real
    if read.value.kind == INTEGER:
        return int(exact.to_decimal(read.value.exact))
    return exact.to_decimal(read.value.exact) if read.value.kind == DECIMAL else None


def compare(left, str symbol, right):
    """Apply SPARQL's `=`, `!=`, `<`, `<=`, `>` or `>=`. Its error is None."""
    cdef TermValue one = TermValue(left), other = TermValue(right)
    cdef int found
    if symbol in ("=", "!="):
        found = order.equal(&one.value, &other.value)
        return None if found == order.UNDEFINED else (found == order.YES) == (symbol == "=")
    found = order.compare(&one.value, &other.value)
    return None if found == order.INCOMPARABLE else bool(found & OUTCOMES[symbol])


def _collate(TermValue left, TermValue right):
    return order.collate(&left.value, &right.value) - <int>order.SAME


cdef object collating = cmp_to_key(_collate)


def sort_key(term):
    """Give a key that orders terms, and None, as ORDER BY does."""
    return collating(TermValue(term))


def in_value_space(term, datatype):
    """Tell whether a term's value is one of a datatype's: 2.0 is a byte, and 2e0 is no decimal.

    Give None for what is no literal, and where either datatype is not in the table.
    """
    cdef TermValue read = TermValue(term)
    cdef const Value* value = &read.value
    if not is_literal(value) or value.kind == UNKNOWN or datatype not in ROWS:
        return None
    cdef int row = ROWS[datatype], kind = row_kind(row)
    if value.kind == ILL_TYPED or primitive(KINDS[value.kind]) != primitive(KINDS[kind]):
        return False
    if kind == INTEGER and exact.compare(value.exact, exact.floor(value.exact, read.arena)):
        return False
    if kind == YEAR_MONTH_DURATION:
        return exact.is_zero(value.exact)
    return value.months == 0 if kind == DAY_TIME_DURATION else passes_facets(value, row)
