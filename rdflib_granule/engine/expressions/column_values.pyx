# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Reads whole columns of terms into numpy arrays: as numbers, and as keys for joins by value."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.rows cimport Columns, contents, new_ids, new_positions
from rdflib_granule.storage.ids cimport KIND, KIND_BITS, LITERAL
from rdflib_granule.storage.terms cimport TermDictionary
from rdflib_granule.xsd.arithmetic cimport as_double
from rdflib_granule.xsd.order cimport value_hash
from rdflib_granule.xsd.value cimport BOOLEAN, DECIMAL, FLOAT, INTEGER, Value, is_number

from decimal import Decimal

import numpy as np

cdef enum:
    # How many terms are fetched into the cache at a time.
    AHEAD = 256

cdef double LARGEST_EXACT_DOUBLE = 1LL << 53
cdef object INT64_END = 0x8000000000000000


cdef inline int look_ahead(Evaluator reader, Columns column, Py_ssize_t row) except -1:
    """Now and then, drop the values read so far and fetch the next terms."""
    if row % AHEAD == 0:
        reader.arena.clear()
        reader.terms.tails.prefetch(column.ids[0] + row, min(column.size - row, AHEAD), KIND_BITS)
    return 0


def equality_keys(TermDictionary terms not None, ids, bint single=True):
    """Give 32-bit keys, equal for terms that `=` calls equal and seldom for others. Unbound is 0.

    A number equals the xsd:float that it rounds to, so only 24 bits of it count. Where neither
    side of a join `has_floats`, pass `single=False` for both, and all bits do.
    """
    cdef Columns column = Columns([ids], len(ids))
    cdef Evaluator reader = Evaluator(terms, None)
    cdef uint32_t* keys
    cdef uint64_t code
    cdef Py_ssize_t row
    cdef Value value
    result = new_ids(column.size, &keys)
    for row in range(column.size):
        keys[row] = column.ids[0][row]
        look_ahead(reader, column, row)
        if keys[row] & KIND == LITERAL:
            reader.read(&value, keys[row])
            code = value_hash(&value, single)
            keys[row] = <uint32_t>(code * 0x9E3779B97F4A7C15ULL >> 32) & ~KIND | LITERAL
    return result


def has_floats(TermDictionary terms not None, ids):
    """Tell whether any of these terms is an xsd:float."""
    cdef Columns column = Columns([ids], len(ids))
    cdef Evaluator reader = Evaluator(terms, None)
    cdef Py_ssize_t row
    cdef Value value
    for row in range(column.size):
        look_ahead(reader, column, row)
        reader.read(&value, column.ids[0][row])
        if value.kind == FLOAT:
            return True
    return False


def quantities(TermDictionary terms not None, ids):
    """Give the terms as bools, 64-bit integers or doubles, if all are; unbound as zero.

    Give None if they are not, or if that would change a digit before some number's point.
    """
    cdef Columns column = Columns([ids], len(ids))
    cdef Evaluator reader = Evaluator(terms, None)
    cdef Py_ssize_t row, bound = 0, booleans = 0, integers = 0
    cdef bint fits_doubles = True, fits_integers = True
    cdef Value value
    cdef int64_t* wholes
    if column.size and column.ids[0][0] and column.ids[0][0] & KIND != LITERAL:
        return None
    as_integers, as_doubles = new_positions(column.size, &wholes), np.empty(column.size)
    cdef double* reals = <double*>contents(as_doubles)
    for row in range(column.size):
        look_ahead(reader, column, row)
        reader.read(&value, column.ids[0][row])
        wholes[row], reals[row] = value.exact.coefficient, 0
        bound += value.id != 0
        booleans += value.kind == BOOLEAN
        integers += value.kind == INTEGER
        if not is_number(&value):
            if value.id and value.kind != BOOLEAN:
                return None
            continue
        # People expect the float "0.1" as 0.1, and not as 0.10000000149.
        reals[row] = float(value.text[: value.size]) if value.kind == FLOAT else as_double(&value)
        if value.kind <= DECIMAL and fabs(reals[row]) >= LARGEST_EXACT_DOUBLE:
            exact = Decimal(value.text[: value.size].decode())
            fits_doubles &= exact == Decimal.from_float(reals[row])
            if value.kind == INTEGER and -INT64_END <= exact < INT64_END:
                wholes[row] = int(exact)
            else:
                fits_integers = False
    if booleans or not bound:
        return as_integers.astype(np.bool_) if 0 < booleans == bound else None
    if integers == bound:
        return as_integers if fits_integers else None
    return as_doubles if fits_doubles else None
