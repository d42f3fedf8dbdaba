from libc.stdint cimport int64_t, uint32_t


cdef class Visitor:
    cdef int see(self, uint32_t other) except -1


cdef class Probe:
    #: Roughly the time of one call, in binary searches.
    cdef readonly int64_t cost

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1
    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1
    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1
    cdef int has(self, uint32_t key, bint backward) except -1
    cpdef list matches(self, uint32_t key, bint backward, Py_ssize_t most=*)
