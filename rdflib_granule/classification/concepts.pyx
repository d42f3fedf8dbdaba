# cython: language_level=3, boundscheck=False, wraparound=False
"""Numbers the concepts of an ontology, so that those of the same structure get the same number."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcmp

from rdflib_granule.classification.vectors cimport Vector, as_array, push, release

TOP, BOTTOM = THING, NOTHING


cdef int _ascending(const void* left, const void* right) noexcept nogil:
    cdef uint32_t a = (<const uint32_t*>left)[0], b = (<const uint32_t*>right)[0]
    return (a > b) - (a < b)


@cython.final
cdef class Concepts:
    """A concept has a kind, a role or zero, and operands. The first two are top and bottom."""

    cdef Vector kinds, roles, starts, operands
    # A hash table of the concepts that have a structure.
    cdef uint32_t[::1] slots
    cdef Py_ssize_t filled

    def __cinit__(self):
        self.slots = np.zeros(64, np.uint32)
        push(&self.starts, 0)
        self._close(ATOM, 0)
        self._close(ATOM, 0)

    def __dealloc__(self):
        release(&self.kinds)
        release(&self.roles)
        release(&self.starts)
        release(&self.operands)

    def arrays(self):
        """Give kinds, roles, starts and operands. Concept c has `starts[c]:starts[c + 1]`."""
        return (
            as_array(&self.kinds), as_array(&self.roles),
            as_array(&self.starts), as_array(&self.operands),
        )

    def fresh(self, Kind kind, Py_ssize_t count):
        """Give new concepts that have no structure."""
        for _ in range(count):
            self._close(kind, 0)
        return np.arange(self.kinds.size - count, self.kinds.size, dtype=np.uint32)

    def restrictions(self, Kind kind, const uint32_t[:] roles, const uint32_t[:] fillers):
        """Give the restriction of each role to the filler beside it."""
        cdef Py_ssize_t row
        cdef uint32_t[::1] found = np.empty(roles.shape[0], np.uint32)
        for row in range(roles.shape[0]):
            push(&self.operands, fillers[row])
            found[row] = self._intern(kind, roles[row])
        return np.asarray(found)

    def conjunctions(self, const int64_t[:] starts, const uint32_t[:] members):
        """Give the conjunction of each `members[starts[i]:starts[i + 1]]`."""
        cdef Py_ssize_t row, at, first, size
        cdef uint32_t* own
        cdef uint32_t[::1] found = np.empty(starts.shape[0] - 1, np.uint32)
        for row in range(found.shape[0]):
            first, size = self.operands.size, 0
            for at in range(starts[row], starts[row + 1]):
                push(&self.operands, members[at])
            own = self.operands.items + first
            qsort(own, self.operands.size - first, 4, _ascending)
            for at in range(self.operands.size - first):
                if own[at] != (own[size - 1] if size else <uint32_t>THING):
                    own[size] = own[at]
                    size += 1
            if size > 1:
                self.operands.size = first + size
                found[row] = self._intern(CONJUNCTION, 0)
            else:
                self.operands.size = first
                found[row] = own[0] if size else <uint32_t>THING
        return np.asarray(found)

    cdef int _close(self, Kind kind, uint32_t role) except -1:
        """Make a concept of the operands pushed since the last one."""
        push(&self.kinds, kind)
        push(&self.roles, role)
        return push(&self.starts, self.operands.size)

    cdef int64_t _intern(self, Kind kind, uint32_t role) except -1:
        cdef uint32_t concept = self.kinds.size, known
        self._close(kind, role)
        cdef uint32_t* slot = self._slot(concept)
        if slot[0]:
            self.kinds.size = self.roles.size = concept
            self.starts.size, self.operands.size = concept + 1, self.starts.items[concept]
            return slot[0]
        slot[0] = concept
        self.filled += 1
        if self.filled * 2 > self.slots.shape[0]:
            self.slots = np.zeros(self.slots.shape[0] * 4, np.uint32)
            for known in range(self.kinds.size):
                if self.kinds.items[known] >= CONJUNCTION:
                    self._slot(known)[0] = known
        return concept

    cdef uint32_t* _slot(self, uint32_t concept) noexcept:
        """Find the slot of a concept of the same structure, or else a free one."""
        cdef uint32_t* starts = self.starts.items
        cdef uint32_t* own = self.operands.items + starts[concept]
        cdef uint32_t size = starts[concept + 1] - starts[concept], other, at
        cdef uint64_t code = self.roles.items[concept]
        for at in range(size):
            code = ((code << 32 | code >> 32) ^ own[at]) * 0x9E3779B97F4A7C15ULL
        code >>= 32
        while True:
            code &= self.slots.shape[0] - 1
            other = self.slots[code]
            if not other or (
                self.roles.items[other] == self.roles.items[concept]
                and self.kinds.items[other] == self.kinds.items[concept]
                and starts[other + 1] - starts[other] == size
                and not memcmp(self.operands.items + starts[other], own, <size_t>size * 4)
            ):
                return &self.slots[code]
            code += 1
