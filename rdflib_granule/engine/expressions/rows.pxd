# Rows of ids, as compiled code sees them.

from libc.stdint cimport uint32_t, uint64_t

from rdflib_granule.storage.strings cimport Buffer


cdef class Columns:
    cdef const uint32_t** ids
    cdef Py_ssize_t count, size
    cdef list _arrays


cdef class RowSet:
    cdef readonly uint32_t count
    cdef Py_ssize_t _width, _term_count
    cdef Buffer _rows
    cdef uint64_t* _slots
    cdef int _bits
    cdef uint32_t* _by_term

    # Number the rows in [start, stop), each new one with the `count` before it.
    cdef int number(
        self, const uint32_t** columns, Py_ssize_t start, Py_ssize_t stop, uint32_t* numbers
    ) except -1
    cdef int _grow(self) except -1


# Give a new numpy array of ids, and point `ids` at its contents.
cdef object new_ids(Py_ssize_t size, uint32_t** ids)
# Give the address of a contiguous array's contents, good for as long as the array lives.
cdef void* contents(object array) except? NULL
