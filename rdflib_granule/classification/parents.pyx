# cython: language_level=3, boundscheck=False, wraparound=False
"""From all the subsumers of each class to its equivalents and its direct parents.

Classes are numbered from 1, and row c of a table has the subsumers of class c, itself among them.
So of two classes in a row, one that has fewer subsumers cannot lie under the other.
"""

import numpy as np

from libc.stdint cimport uint32_t

from rdflib_granule.classification.vectors cimport Vector, as_array, push, release


def find_leaders(const uint32_t[:] starts, const uint32_t[:] stops, const uint32_t[:] items):
    """Give, for each class, the last of those that are equivalent to it."""
    cdef uint32_t[::1] leaders = np.arange(starts.shape[0], dtype=np.uint32)
    cdef uint32_t row, at, other
    for row in range(starts.shape[0]):
        for at in range(starts[row], stops[row]):
            other = items[at]
            if other > leaders[row] and stops[other] - starts[other] == stops[row] - starts[row]:
                leaders[row] = other
    return np.asarray(leaders)


def find_parents(
    const uint32_t[:] starts,
    const uint32_t[:] stops,
    const uint32_t[:] items,
    const uint32_t[:] leaders,
):
    """Pair each row with the lowest leaders in it, apart from its own. Later rows have none."""
    cdef uint32_t[::1] covered_in = np.zeros(leaders.shape[0], np.uint32)
    cdef Vector found = Vector(NULL, 0, 0)
    cdef uint32_t row, own, at, above, other
    try:
        for row in range(1, starts.shape[0]):
            own = leaders[row] if row < leaders.shape[0] else 0
            covered_in[own] = row
            for at in range(starts[row], stops[row]):
                other = items[at]
                if covered_in[other] != row and leaders[other] == other:
                    for above in range(starts[other], stops[other]):
                        if items[above] != other:
                            covered_in[items[above]] = row
            for at in range(starts[row], stops[row]):
                other = items[at]
                if covered_in[other] != row and leaders[other] == other:
                    push(&found, row)
                    push(&found, other)
        return as_array(&found).reshape(-1, 2)
    finally:
        release(&found)
