# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Finds the equal rows among columns of ids by hashing, in one pass and without sorting."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

import numpy as np


def number_pairs(const uint32_t[:] left, const uint32_t[:] right):
    """Number the distinct pairs as they first appear. Give each row's number and the first rows."""
    cdef Py_ssize_t count = min(left.shape[0], right.shape[0]), row
    cdef int bits = max((2 * count).bit_length(), 1)
    numbered, first_rows = np.empty(count, np.uint32), np.empty(count, np.int64)
    cdef uint32_t[::1] numbers = numbered
    cdef int64_t[::1] firsts = first_rows
    # A slot holds one more than the first row with its pair.
    cdef uint32_t[::1] slots = np.zeros(<uint64_t>1 << bits, np.uint32)
    cdef uint64_t at, mask = slots.shape[0] - 1
    cdef uint32_t total = 0, other
    with nogil:
        for row in range(count):
            if row and left[row] == left[row - 1] and right[row] == right[row - 1]:
                numbers[row] = numbers[row - 1]
                continue
            at = (<uint64_t>left[row] << 32 | right[row]) * 0x9E3779B97F4A7C15ULL
            at = ((at ^ at >> 32) * 0x9E3779B97F4A7C15ULL) >> (64 - bits)
            while slots[at]:
                other = slots[at] - 1
                if left[other] == left[row] and right[other] == right[row]:
                    numbers[row] = numbers[other]
                    break
                at = (at + 1) & mask
            else:
                slots[at], numbers[row], firsts[total] = row + 1, total, row
                total += 1
    return numbered, first_rows[:total]


def number_rows(columns, size):
    """Number the distinct rows as they first appear. Give each row's number and the first rows."""
    if not columns:
        return np.zeros(size, np.uint32), np.zeros(min(size, 1), np.int64)
    numbers, firsts = number_pairs(columns[0], columns[min(1, len(columns) - 1)])
    for column in columns[2:]:
        numbers, firsts = number_pairs(numbers, column)
    return numbers, firsts
