# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The arena that holds the text and the large numbers of values. value.pxd defines a value."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.ref cimport PyObject
from libc.stdint cimport intptr_t
from libc.string cimport memcpy

cdef enum:
    SMALLEST_CHUNK = 256
    LARGEST_CHUNK = 1 << 16


cdef class Arena:
    """Hands out memory in pieces, and takes it back all at once."""

    def __cinit__(self):
        self._chunks = []
        self._objects = []

    cdef char* allocate(self, Py_ssize_t size) except NULL:
        cdef Py_ssize_t room
        size = (size + 7) & ~7
        if size > self._room or self._next == NULL:
            room = max(size, min(max(self.nbytes, SMALLEST_CHUNK), LARGEST_CHUNK))
            chunk = PyBytes_FromStringAndSize(NULL, room)
            self._chunks.append(chunk)
            self._next, self._room = PyBytes_AS_STRING(chunk), room
            self.nbytes += room
        self._next += size
        self._room -= size
        return self._next - size

    cdef const char* copy(self, const char* text, Py_ssize_t size) except NULL:
        cdef char* target = self.allocate(size)
        if size:
            memcpy(target, text, size)
        return target

    cdef int hold(self, object item) except -1:
        self._objects.append(item)
        self.nbytes += <Py_ssize_t>item.__sizeof__()
        return 0

    cdef int adopt(self, Value* value) except -1:
        if value.text != NULL:
            value.text = self.copy(value.text, value.size)
        if value.tag != NULL:
            value.tag = self.copy(value.tag, value.tag_size)
        if value.exact.scale == LARGE:
            self.hold(<object><PyObject*><intptr_t>value.exact.coefficient)
        return 0

    cpdef clear(self):
        """Free everything. No value that points into the arena may be read afterwards."""
        self._chunks.clear()
        self._objects.clear()
        self._next = NULL
        self._room = self.nbytes = 0
