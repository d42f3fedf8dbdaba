# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Copies of values that outlive their batch, for aggregates and for ORDER BY with a LIMIT."""

cimport cython

from rdflib_granule.engine.expressions.rows cimport zero_extended

cdef enum:
    SPARE_BYTES = 1 << 20


@cython.final
cdef class Retained:
    def __cinit__(self):
        self.arena, self._memory = Arena(), Buffer()

    cdef int extend(self, Py_ssize_t count) except -1:
        self.count = max(count, self.count)
        self.values = <Value*>zero_extended(self._memory, self.count * sizeof(Value))
        return 0

    cdef int put(self, Py_ssize_t at, const Value* value) except -1:
        self.values[at] = value[0]
        return self.arena.adopt(&self.values[at])

    cdef int collect(self) except -1:
        if self.arena.nbytes <= self._tolerated + self._memory.size + SPARE_BYTES:
            return 0
        cdef Arena arena = Arena()
        cdef Py_ssize_t at
        for at in range(self.count):
            arena.adopt(&self.values[at])
        self.arena, self._tolerated = arena, 2 * arena.nbytes
        return 0
