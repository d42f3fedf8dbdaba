from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport TermDictionary, Text

# A token or a construct. Those of one axiom lie in the order of the text.
ctypedef struct Item:
    uint32_t sort
    uint32_t term  # Zero for a construct.
    int form
    int parent
    int operands  # The first item after its annotations.
    int count  # Of its operands.
    int end  # The first item that is no part of it.
    int64_t place


cdef class Builder:
    cdef public int64_t place
    cdef readonly int depth
    cdef TermDictionary _terms
    cdef uint32_t _graph, _ontology
    cdef int _deepest, _current
    cdef bint _has_header
    cdef Buffer _items, _rows, _words, _label
    cdef Py_ssize_t _blanks
    cdef str _blank_prefix
    cdef object _typed_id

    cpdef int open(self, str name) except -1
    cpdef int close(self) except -1
    cpdef int literal(self, str text, str language, str datatype) except -1
    cdef int iri_text(self, Text iri) except -1

    cdef int _token(self, uint32_t sort, uint32_t term) except -1
    cdef int _choose_form(self, int at) except -1
    cdef uint32_t _write(self, int at, uint32_t owner) except 0
    cdef int _state(self, int at, uint32_t* values) except -1
    cdef int _annotate(self, int at, uint32_t node) except -1
    cdef uint32_t _list(self, int* member, int count, int cell_type) except 0
    cdef uint32_t _value(self, int code, uint32_t* values) except 0
    cdef uint32_t _word(self, int code) except 0
    cdef uint32_t _blank(self) except 0
    cdef int _add(self, uint32_t subject, uint32_t predicate, uint32_t obj) except -1
