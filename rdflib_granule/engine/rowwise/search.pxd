cimport cython
from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport TermDictionary

cdef enum:
    ROW_SIZE = 256


@cython.final
cdef class Search:
    # The solution so far. Each variable and constant has a slot; zero is unbound.
    cdef uint32_t row[ROW_SIZE]
    # For the slot of a constant, the id of what rdflib's normalization makes of it, or zero.
    cdef uint32_t normal_forms[ROW_SIZE]
    cdef object execution
    cdef TermDictionary terms
    # Of each triple pattern, by its number; None until needed.
    cdef list relations, probes
    cdef bint has_typed_strings
    # Whether every solution is wanted, so that a long loop is sure to be run to its end.
    cdef bint is_exhaustive
    cdef int64_t budget
    cdef int64_t _offset, _limit, _count
    cdef Buffer _found
    cdef Evaluator _evaluator

    cdef Evaluator evaluator(self)
    cdef int emit(self, const int* slots, Py_ssize_t count) except -1
    cdef int supply(self, int slot, uint32_t id_) except -1
    cdef int _overdraw(self) except -1

    cdef inline int spend(self, int64_t steps) except -1:
        self.budget -= steps
        return self._overdraw() if self.budget < 0 else 0


cdef class Step:
    cdef int run(self, Search search) except -1
