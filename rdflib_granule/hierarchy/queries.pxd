from rdflib_granule.hierarchy.inference cimport Inference, Knowledge
from rdflib_granule.hierarchy.numbering cimport Numbering
from rdflib_granule.hierarchy.scratch cimport Stack
from rdflib_granule.succinct.words cimport u32


cdef class Queries:
    cdef Numbering numbering
    cdef Knowledge facts
    # Kept for single questions, which hold the GIL and mostly need little memory.
    cdef Inference resident

    cdef bint is_subsumed(self, u32 a, u32 b) except -1
    cdef Stack closure_spans(self, u32 granule, bint upward)
    cdef bint _answer(self, int kind, a, b) except -1
