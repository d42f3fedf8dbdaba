# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Columns of ids for compiled code, and a set of rows that grows a block at a time."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.stdint cimport UINT32_MAX
from libc.string cimport memset

from rdflib_granule.storage.ids cimport KIND_BITS
from rdflib_granule.storage.strings cimport STORED_LIMIT, StringTable
from rdflib_granule.storage.terms cimport TermDictionary

import numpy as np

cdef enum:
    FIRST_BITS = 5

cdef object empty = np.empty, packed_array = np.ascontiguousarray
cdef object ID = np.dtype(np.uint32), POSITION = np.dtype(np.int64)


cdef void* contents(object array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef void* start = view.buf
    PyBuffer_Release(&view)
    return start


cdef object new_ids(Py_ssize_t size, uint32_t** ids):
    array = empty(size, ID)
    ids[0] = <uint32_t*>contents(array)
    return array


cdef object new_positions(Py_ssize_t size, int64_t** positions):
    array = empty(size, POSITION)
    positions[0] = <int64_t*>contents(array)
    return array


cdef void* zero_extended(Buffer buffer, Py_ssize_t size) except NULL:
    cdef Py_ssize_t extra = max(size - buffer.size, 0)
    buffer.reserve(extra)
    memset(buffer.data + buffer.size, 0, extra)
    buffer.size += extra
    return buffer.data


cdef void* zeros(size_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Columns:
    """The addresses of some columns of one length, which it keeps alive."""

    def __cinit__(self, columns, Py_ssize_t size):
        self._arrays = [packed_array(column, ID) for column in columns]
        self.count, self.size = len(self._arrays), size
        self.ids = <const uint32_t**>zeros(self.count + 1, sizeof(uint32_t*))
        for at, array in enumerate(self._arrays):
            if len(array) != size:
                raise ValueError(f"a column has {len(array)} rows, not {size}")
            self.ids[at] = <const uint32_t*>contents(array)

    def __dealloc__(self):
        PyMem_Free(self.ids)


@cython.final
cdef class RowSet:
    """Numbers distinct rows in the order in which they first appear.

    It hashes them. But once it has seen enough rows of a single column to pay for it, it looks
    stored terms up in an array with a place for each.
    """

    def __cinit__(self, Py_ssize_t width, TermDictionary terms not None):
        cdef StringTable stored = terms.tails
        while stored.first >= STORED_LIMIT:
            stored = stored.parent
        self._width, self._term_count, self._rows = width, stored.first + stored.count, Buffer()
        # A slot holds a row's hash above one more than its number.
        self._slots, self._bits = <uint64_t*>zeros(1 << FIRST_BITS, sizeof(uint64_t)), FIRST_BITS

    def __dealloc__(self):
        PyMem_Free(self._slots)
        PyMem_Free(self._by_term)

    def add(self, columns, Py_ssize_t size):
        """Give each row's number, and the positions of the rows that were new."""
        cdef Columns rows = Columns(columns, size)
        cdef uint32_t before = self.count
        cdef uint32_t* numbers
        cdef int64_t* firsts
        if rows.count != self._width:
            raise ValueError(f"a row has {rows.count} ids, not {self._width}")
        numbered, first_rows = new_ids(size, &numbers), new_positions(size, &firsts)
        self._seen += size
        if self._width == 1 and self._by_term == NULL and self._seen > self._term_count // 32:
            self._by_term = <uint32_t*>zeros(self._term_count, sizeof(uint32_t))
            self._rehash(self._bits)
        self._number(rows, numbers, firsts)
        return numbered, first_rows[: self.count - before]

    cdef int _number(self, Columns columns, uint32_t* numbers, int64_t* firsts) except -1:
        cdef const uint32_t* ids = columns.ids[0]
        cdef Py_ssize_t row, width = self._width
        cdef uint32_t* by_term = self._by_term
        cdef Py_ssize_t term_count = 0 if by_term == NULL else self._term_count
        cdef uint32_t known = self.count, number = 0
        for row in range(columns.size):
            if term_count and ids[row] >> KIND_BITS < term_count:
                number = by_term[ids[row] >> KIND_BITS] - 1
                if number == UINT32_MAX:
                    number = known
                    self.count = by_term[ids[row] >> KIND_BITS] = known + 1
            elif row == 0 or width > 1 or width and ids[row] != ids[row - 1]:
                number = self._hashed_number(columns.ids, row)
            numbers[row] = number
            if number == known:
                firsts[0] = row
                firsts += 1
                known += 1
        return 0

    cdef uint32_t _hashed_number(self, const uint32_t** columns, Py_ssize_t row) except? 0:
        cdef Py_ssize_t column, width = self._width
        cdef uint64_t code = row_hash(columns, width, row)
        cdef uint64_t at = code >> (32 - self._bits), mask = (1ULL << self._bits) - 1
        cdef uint32_t number
        cdef uint32_t* ids
        while self._slots[at]:
            if self._slots[at] >> 32 == code:
                number = <uint32_t>self._slots[at] - 1
                ids = <uint32_t*>self._rows.data + number * width
                for column in range(width):
                    if ids[column] != columns[column][row]:
                        break
                else:
                    return number
            at = (at + 1) & mask
        # Rows that `_by_term` has numbered leave gaps.
        ids = <uint32_t*>zero_extended(self._rows, (self.count + 1LL) * width * sizeof(uint32_t))
        for column in range(width):
            ids[self.count * width + column] = columns[column][row]
        self.count += 1
        self._hashed += 1
        self._slots[at] = code << 32 | self.count
        if self._hashed > <Py_ssize_t>(mask >> 1):
            self._rehash(self._bits + 1)
        return self.count - 1

    cdef int _rehash(self, int bits) except -1:
        cdef uint64_t* old = self._slots
        cdef uint64_t old_at, at, old_size = 1ULL << self._bits
        cdef uint32_t number, term
        self._slots, self._bits = <uint64_t*>zeros(1ULL << bits, sizeof(uint64_t)), bits
        for old_at in range(old_size):
            if not old[old_at]:
                continue
            if self._by_term != NULL:
                number = <uint32_t>old[old_at]
                term = (<uint32_t*>self._rows.data)[number - 1] >> KIND_BITS
                if term < self._term_count:
                    self._by_term[term] = number
                    self._hashed -= 1
                    continue
            at = old[old_at] >> (64 - self._bits)
            while self._slots[at]:
                at = (at + 1) & ((1ULL << bits) - 1)
            self._slots[at] = old[old_at]
        PyMem_Free(old)
        return 0
