cimport cython
from libc.stdint cimport uint32_t

from rdflib_granule.engine.expressions.program cimport Program
from rdflib_granule.engine.rowwise.search cimport ROW_SIZE, Search


@cython.final
cdef class Slots:
    cdef int slots[ROW_SIZE]
    cdef Py_ssize_t count


@cython.final
cdef class Expression:
    cdef Program _program
    cdef Slots _inputs
    cdef list _exists

    cdef bint is_ready(self, Search search) noexcept
    cdef int holds(self, Search search) except -1
    cdef uint32_t value(self, Search search) except? 0
    cdef int _load(self, Search search, uint32_t* ids) except -1
