cimport cython
from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.storage.ids cimport G, O, P, S
from rdflib_granule.storage.runs cimport Quad, Runs, Span
from rdflib_granule.storage.strings cimport Buffer

cdef enum Effect:
    UNDONE
    ADDED
    REMOVED

# What entries are found by.
cdef enum Key:
    BY_SUBJECT
    BY_OBJECT
    BY_QUAD

ctypedef struct Write:
    Quad quad
    Effect effect
    # The number of the entry before it with the same subject, and with the same object.
    uint32_t earlier[2]


@cython.final
cdef class Pending:
    cdef readonly uint32_t union
    cdef readonly set predicates
    cdef readonly bint has_literal_subjects, is_all
    cdef object _contents
    cdef tuple _tables
    cdef dict _growth
    cdef bint _log_adds
    cdef Buffer _log, _entries, _slots
    cdef uint32_t _count, _mask
    cdef int64_t _wasted

    cdef int write(self, Quad quad, bint adding) except -1
    cdef int settle(self) except -1
    cpdef bint is_settled(self) noexcept
    cdef int holds(self, Quad quad) except -1
    cdef Scan scan(self, Quad pattern)
    cdef Runs _sorted(self, int table, Quad pattern)
    cdef int _was_stored(self, Quad quad) except -1
    cdef int _record(self, Quad quad, bint adding) except -1
    cdef int _change(self, Quad quad, bint adding) except -1
    cdef int _append(self, Quad quad, Effect effect) except -1
    cdef uint32_t* _slot(self, Key key, const Quad* quad) noexcept
    cdef void _index(self, uint32_t number) noexcept
    cdef Write* _entry(self, uint32_t number) noexcept
    cdef int _show(self, Scan scan, Quad pattern) except -1


@cython.final
cdef class Scan:
    cdef Pending _pending
    cdef Quad _pattern
    cdef int _table
    cdef Runs _runs
    cdef Span _span, _predicates
    cdef Py_ssize_t _run
    cdef Buffer _added
    cdef set _removed

    cdef int next(self, Quad* quad) except -1
    cdef int _find_span(self) except -1
    cdef int _is_removed(self, Quad quad) except -1


cdef inline Quad quad_of(uint32_t graph, uint32_t s, uint32_t p, uint32_t o) noexcept:
    cdef Quad quad
    quad.ids[G], quad.ids[S], quad.ids[P], quad.ids[O] = graph, s, p, o
    return quad
