from libc.stdint cimport uint8_t, uint32_t, uint64_t

from rdflib_granule.mapped.guard cimport Guard

cdef enum:
    # No UTF-8 text holds this byte. What follows it in an entry is kept but not compared.
    NOTE_MARK = 0xFF
    # Numbers below this are a store's; those above, of one query.
    STORED_LIMIT = 3 << 28

ctypedef struct Entry:
    uint32_t tag
    const char* text
    Py_ssize_t size


cdef class Buffer:
    cdef char* data
    cdef Py_ssize_t size, capacity
    cdef object _lender
    cdef int reserve(self, Py_ssize_t extra) except -1
    cdef int append(self, const void* source, Py_ssize_t size) except -1


cdef class StringTable:
    cdef readonly StringTable parent
    cdef readonly uint32_t first, count
    cdef uint32_t _limit
    cdef uint64_t _seed
    cdef Buffer _heap, _offsets, _slots
    cdef uint32_t _mask
    cdef Guard _guard

    cdef uint32_t find(self, Entry key) except? 0
    cdef uint32_t add(self, Entry entry) except 0
    cdef int read(self, uint32_t number, Entry* entry) except -1
    cdef void prefetch(self, const uint32_t* ids, Py_ssize_t count, int shift) noexcept
    cdef int _read_own(self, uint32_t row, Entry* entry) except -1
    cdef void _place(self, uint32_t row, Entry entry) noexcept
    cdef int _resize(self, uint64_t slot_count) except -1
