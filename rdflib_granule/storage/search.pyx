# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Lookups of whole columns of ids in sorted arrays."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from rdflib_granule.succinct.words cimport popcount

import numpy as np

from rdflib_granule.errors import InvalidArgument

cdef enum:
    # Keys this close together are nearer by galloping than by starting afresh.
    NEARBY = 1 << 12


cdef inline Py_ssize_t seek(
    const uint64_t* values, Py_ssize_t count, uint64_t target, uint64_t last, Py_ssize_t last_at
) noexcept nogil:
    if last <= target and (target - last) >> 32 < NEARBY:
        return gallop(values, last_at, count, target)
    return lower_bound(values, 0, count, target)


@cython.final
cdef class SortedPairs:
    """Distinct packed pairs in ascending order, looked up by their first id."""

    def __cinit__(self, packed):
        cdef const uint64_t[::1] view = packed
        self.packed, self.count = packed, view.shape[0]
        with cython.boundscheck(False):  # An empty array has an address too.
            self.values = &view[0]

    def __len__(self):
        return self.count

    def span(self, uint32_t first):
        """Give the half-open range of the pairs that start with this id."""
        cdef Py_ssize_t start = lower_bound(self.values, 0, self.count, packed(first, 0))
        return start, gallop(self.values, start, self.count, packed(first + 1, 0))

    def test(self, const uint32_t[:] firsts, const uint32_t[:] seconds):
        if firsts.shape[0] != seconds.shape[0]:
            raise InvalidArgument("the two columns differ in length")
        mask = np.empty(firsts.shape[0], np.bool_)
        cdef uint8_t[::1] found = mask
        cdef uint64_t target, last = 0
        cdef Py_ssize_t row, at = 0
        with nogil:
            for row in range(firsts.shape[0]):
                target = packed(firsts[row], seconds[row])
                at = seek(self.values, self.count, target, last, at)
                found[row] = at < self.count and self.values[at] == target
                last = target
        return mask

    def follow(self, const uint32_t[:] keys, Py_ssize_t limit):
        """Join keys with the pairs that start with them, until `limit` matches are reached.

        Give how many keys were done, and for each match its key's row and its second id.
        """
        cdef int64_t[:, ::1] spans = np.empty((keys.shape[0], 2), np.int64)
        cdef uint64_t target, last = 0
        cdef Py_ssize_t row, at = 0, stop, done = 0, total = 0
        with nogil:
            while done < keys.shape[0] and total < limit:
                target = packed(keys[done], 0)
                at = seek(self.values, self.count, target, last, at)
                stop = gallop(self.values, at, self.count, packed(keys[done] + 1, 0))
                spans[done, 0], spans[done, 1] = at, stop
                total += stop - at
                last = target
                done += 1
        rows, seconds = np.empty(total, np.int64), np.empty(total, np.uint32)
        cdef int64_t[::1] row_out = rows
        cdef uint32_t[::1] second_out = seconds
        total = 0
        with nogil:
            for row in range(done):
                for at in range(spans[row, 0], spans[row, 1]):
                    row_out[total], second_out[total] = row, <uint32_t>self.values[at]
                    total += 1
        return done, rows, seconds

    def seconds_between(self, const uint32_t[:, :] ranges):
        """Give the second ids of the pairs whose first lies in one of these half-open ranges."""
        if ranges.shape[1] != 2:
            raise InvalidArgument("a range has two ends")
        cdef int64_t[:, ::1] spans = np.empty((ranges.shape[0], 2), np.int64)
        cdef Py_ssize_t row, at, total = 0
        for row in range(ranges.shape[0]):
            at = lower_bound(self.values, 0, self.count, packed(ranges[row, 0], 0))
            spans[row, 0] = at
            spans[row, 1] = gallop(self.values, at, self.count, packed(ranges[row, 1], 0))
            total += spans[row, 1] - at
        seconds = np.empty(total, np.uint32)
        cdef uint32_t[::1] out = seconds
        total = 0
        for row in range(ranges.shape[0]):
            for at in range(spans[row, 0], spans[row, 1]):
                out[total] = <uint32_t>self.values[at]
                total += 1
        return seconds

    def firsts(self):
        """Give the distinct first ids, ascending."""
        firsts = np.empty(self.count + 1, np.uint32)
        cdef uint32_t[::1] out = firsts
        cdef uint64_t first, last = <uint64_t>-1
        cdef Py_ssize_t at, total = 0
        for at in range(self.count):
            first = self.values[at] >> 32
            out[total] = <uint32_t>first
            total += first != last
            last = first
        return firsts[:total]


cdef object marks_of(const uint32_t[:] ids, Py_ssize_t budget):
    """Give a bit for each id up to the highest, set for these; None if that is over `budget`."""
    cdef uint32_t highest = 0
    cdef Py_ssize_t row
    for row in range(ids.shape[0]):
        highest = max(highest, ids[row])
    if highest >> 6 >= budget:
        return None
    marks = np.zeros((highest >> 6) + 1, np.uint64)
    cdef uint64_t[::1] words = marks
    for row in range(ids.shape[0]):
        words[ids[row] >> 6] |= <uint64_t>1 << (ids[row] & 63)
    return marks


def distinct(ids):
    """Give the ids in ascending order, each once."""
    if len(ids) < 2:
        return ids
    marks = marks_of(ids, 4 * len(ids))
    result = np.sort(ids) if marks is None else np.empty(len(ids), np.uint32)
    cdef uint32_t[::1] out = result
    cdef const uint64_t[::1] words
    cdef uint64_t word, lowest
    cdef Py_ssize_t at, total = 0
    if marks is None:
        for at in range(out.shape[0]):
            if at == 0 or out[at] != out[total - 1]:
                out[total] = out[at]
                total += 1
    else:
        words = marks
        for at in range(words.shape[0]):
            word = words[at]
            while word:
                lowest = word & (~word + 1)
                out[total] = at << 6 | popcount(lowest - 1)
                total += 1
                word ^= lowest
    return result[:total] if 2 * total > out.shape[0] else result[:total].copy()


@cython.final
cdef class IdSet:
    """Distinct ascending ids, which tests a column by a bitmap once that pays for making one."""

    cdef readonly object ids
    cdef object _marks

    def __cinit__(self, ids):
        self.ids = ids

    def __len__(self):
        return len(self.ids)

    def test(self, column):
        if not len(self.ids):
            return np.zeros(len(column), np.bool_)
        if self._marks is None and 64 * len(column) > len(self.ids):
            self._marks = marks_of(self.ids, 64 * len(column))
        if self._marks is None:
            return self.ids.take(self.ids.searchsorted(column), mode="clip") == column
        mask = np.empty(len(column), np.bool_)
        cdef uint8_t[::1] found = mask
        cdef const uint32_t[:] ids = column
        cdef const uint64_t[::1] words = self._marks
        cdef Py_ssize_t row, word
        for row in range(ids.shape[0]):
            word = ids[row] >> 6
            found[row] = word < words.shape[0] and words[word] >> (ids[row] & 63) & 1
        return mask
