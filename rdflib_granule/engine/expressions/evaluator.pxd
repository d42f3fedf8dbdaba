# What one request needs to evaluate expressions. Programs are shared; an evaluator never is.

from libc.stdint cimport uint32_t

from rdflib_granule.storage.terms cimport TermDictionary
from rdflib_granule.xsd.value cimport Arena, Value

cdef enum:
    REMEMBERED_STEMS = 8
    REMEMBERED_INTEGERS = 128


cdef class Evaluator:
    cdef readonly TermDictionary terms
    # Anything with `check()`, `base`, `memory` and `options`, as an `Execution` has.
    cdef readonly object execution
    # Holds the text of values, until the next batch of rows begins.
    cdef Arena arena
    cdef Py_ssize_t _work
    cdef uint32_t _booleans[2]
    cdef uint32_t _integers[REMEMBERED_INTEGERS]
    cdef uint32_t _stems[REMEMBERED_STEMS]
    cdef int _rows[REMEMBERED_STEMS]

    # Decode the term with this id, into the arena. Zero gives ERROR.
    cdef int read(self, Value* out, uint32_t id_) except -1
    # Give a value's id, a new one if need be. ERROR gives zero.
    cdef uint32_t intern(self, Value* value) except? 0
    # Count some steps of work, each about a row's worth, and now and then check the deadline.
    cdef int spend(self, Py_ssize_t steps) except -1

    cdef uint32_t _spelt_id(self, Value* value) except 0
