from libc.stdint cimport uint32_t

from rdflib_granule.storage.terms cimport TermDictionary


cpdef bint has_typed_strings(TermDictionary terms) except -1
cdef uint32_t respelled_id(TermDictionary terms, uint32_t id_, bint typed, bint create) except? 0


cdef inline uint32_t other_spelling(TermDictionary terms, uint32_t id_) except? 0:
    """Give the id of `"a"` for that of `"a"^^xsd:string`, and the reverse; otherwise zero."""
    return respelled_id(terms, id_, False, False) or respelled_id(terms, id_, True, False)
