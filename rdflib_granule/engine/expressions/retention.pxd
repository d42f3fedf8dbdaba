# Values that outlive the batch they came from.

from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.xsd.value cimport Arena, Value


cdef class Retained:
    cdef Value* values
    cdef Py_ssize_t count
    # What the values point into. A value that is replaced leaves garbage in it.
    cdef Arena arena
    cdef Buffer _memory
    cdef Py_ssize_t _tolerated

    # Have at least this many values, the new ones errors. This may move them.
    cdef int extend(self, Py_ssize_t count) except -1
    cdef int put(self, Py_ssize_t at, const Value* value) except -1
    # Drop the garbage, if there is much of it.
    cdef int collect(self) except -1
