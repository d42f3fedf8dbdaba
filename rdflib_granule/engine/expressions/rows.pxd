# Rows of ids, as compiled code sees them.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from rdflib_granule.storage.strings cimport Buffer


cdef class Columns:
    cdef const uint32_t** ids
    cdef Py_ssize_t count, size
    cdef list _arrays


cdef class RowSet:
    cdef readonly uint32_t count
    cdef Py_ssize_t _width, _term_count, _seen, _hashed
    cdef Buffer _rows
    cdef uint64_t* _slots
    cdef int _bits
    cdef uint32_t* _by_term

    cdef int _number(self, Columns columns, uint32_t* numbers, int64_t* firsts) except -1
    cdef uint32_t _hashed_number(self, const uint32_t** columns, Py_ssize_t row) except? 0
    cdef int _rehash(self, int bits) except -1


# Give a new numpy array, and point the second argument at its contents.
cdef object new_ids(Py_ssize_t size, uint32_t** ids)
cdef object new_positions(Py_ssize_t size, int64_t** positions)
# Give the address of a contiguous array's contents, good for as long as the array lives.
cdef void* contents(object array) except? NULL
# Make a buffer at least this long, padding it with zeros, and give its start.
cdef void* zero_extended(Buffer buffer, Py_ssize_t size) except NULL


cdef inline uint32_t row_hash(
    const uint32_t** columns, Py_ssize_t width, Py_ssize_t row
) noexcept:
    """The high bits are the good ones."""
    cdef uint64_t state = 0
    cdef Py_ssize_t at
    for at in range(width):
        state = ((state ^ state >> 32) + columns[at][row]) * 0x9E3779B97F4A7C15ULL
    return state >> 32
