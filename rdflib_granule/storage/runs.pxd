cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from rdflib_granule.mapped.guard cimport Guard

ctypedef struct Quad:
    uint32_t ids[4]

ctypedef struct Span:
    Py_ssize_t start, stop


@cython.final
cdef class Runs:
    cdef readonly tuple order
    cdef object _head_array, _offset_array, _pair_array
    cdef Guard _guard
    cdef bint _heads_are_checked
    cdef int _columns[4]
    cdef const uint64_t* _heads
    cdef const int64_t* _offsets
    cdef const uint64_t* _pairs
    cdef Py_ssize_t _run_count, _count

    cdef Span span_of(self, const uint32_t* pattern) except *
    cdef Span runs_of(self, uint32_t first) except *
    cdef Py_ssize_t run_at(self, Py_ssize_t at) noexcept
    cdef int read(self, Py_ssize_t at, Py_ssize_t* run, uint32_t* row) except -1

    cdef int _check(self, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef Span _run(self, uint64_t head) noexcept nogil
    cdef Span _span(self, Quad key) except *
    cdef Quad _key(self, tuple pattern) except *
    cdef void _spell(self, uint64_t head, uint64_t pair, uint32_t* row) noexcept nogil
    cdef uint64_t _head_at(self, Py_ssize_t run) noexcept nogil
    cdef Span _advance(self, Py_ssize_t* run, uint64_t head) noexcept nogil
