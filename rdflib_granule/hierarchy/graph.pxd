cimport cython

from rdflib_granule.hierarchy.patched_matrix cimport PatchedMatrix
from rdflib_granule.hierarchy.scratch cimport Marks, Stack
from rdflib_granule.succinct.integer_set cimport IntegerSet
from rdflib_granule.succinct.matrix cimport Matrix
from rdflib_granule.succinct.nesting cimport Nesting
from rdflib_granule.succinct.parentheses cimport Parentheses
from rdflib_granule.succinct.words cimport i64


@cython.final
cdef class Graph:
    cdef readonly Parentheses forest
    cdef readonly PatchedMatrix below, above
    cdef readonly IntegerSet cuts
    cdef readonly Nesting forks, added_forks, cut_nesting

    cdef inline i64 parent(self, i64 node) noexcept nogil:
        """The parent in the forest, or -1 if there is none or the edge to it is cut."""
        return -1 if self.cuts.find(node) >= 0 else self.forest.parent(node)

    cdef int gather_parents(self, i64 node, Stack parents) except -1 nogil
    cdef int gather_children(self, i64 node, Stack children) except -1 nogil


@cython.final
cdef class Walker:
    cdef Graph graph
    cdef Stack pending, entries
    cdef Marks seen

    cdef int reaches(self, Stack nodes, i64 ancestor) except -1 nogil
    cdef int ascend(self, Stack nodes) except -1 nogil
    cdef int descend(self, Stack nodes) except -1 nogil
    cdef int _climb_forks(
        self, Matrix layer, Nesting forks, i64 node, i64 top, Stack nodes
    ) except -1 nogil
    cdef int _follow_shadows(self, Matrix layer, i64 start, i64 stop) except -1 nogil
