cimport cython

from rdflib_granule.hierarchy.graph cimport Graph, Walker
from rdflib_granule.hierarchy.patched_matrix cimport PatchedMatrix
from rdflib_granule.hierarchy.scratch cimport Stack
from rdflib_granule.succinct.words cimport i64

# The values of `Kind`.
cdef enum:
    SUBSUMED = 0
    DISJOINT = 1
    NOT_SUBSUMED = 2
    NOT_DISJOINT = 3


@cython.final
cdef class Knowledge:
    cdef readonly Graph graph
    cdef readonly PatchedMatrix disjoint, groups, members, not_disjoint, not_under, not_over


@cython.final
cdef class Inference:
    cdef Knowledge facts
    cdef Walker walker
    cdef Stack left, right, others, keys

    cdef int holds(self, int kind, i64 a, i64 b) except -1 nogil
    cdef int gather_disjoint(self, Stack points, Stack partners) except -1 nogil
    cdef int _subsumed(self, i64 a, i64 b) except -1 nogil
    cdef int _disjoint(self, i64 a, i64 b) except -1 nogil
    cdef int _not_disjoint(self, i64 a, i64 b) except -1 nogil
    cdef int _not_subsumed(self, i64 a, i64 b) except -1 nogil
    cdef int _keep_excluders(self, Stack points) except -1 nogil
    cdef bint _escapes(self, Stack points, Stack spans) noexcept nogil
    cdef int _excludes(self, Stack points, Stack spans) except -1 nogil
    cdef bint _overlaps(self, Stack spans, Stack others) noexcept nogil
    cdef int _gather_witnesses(self, Stack spans, Stack witnesses) except -1 nogil
    cdef i64 _weigh_witnesses(self, Stack spans) noexcept nogil
    cdef i64 _weigh_disjoint(self, Stack points) except -1 nogil
