cimport cython
from libc.stdint cimport uint32_t, uint64_t


@cython.final
cdef class SortedPairs:
    cdef readonly object packed
    cdef const uint64_t* values
    cdef Py_ssize_t count


cdef inline uint64_t packed(uint32_t first, uint32_t second) noexcept nogil:
    return <uint64_t>first << 32 | second


cdef inline Py_ssize_t lower_bound(
    const uint64_t* values, Py_ssize_t start, Py_ssize_t stop, uint64_t target
) noexcept nogil:
    """Give the first place in [start, stop) whose value is at least `target`, else `stop`."""
    cdef Py_ssize_t half, size = stop - start
    if size <= 0:
        return stop
    while size > 1:
        half = size >> 1
        start = start + half if values[start + half - 1] < target else start
        size -= half
    return start + (values[start] < target)


cdef inline Py_ssize_t gallop(
    const uint64_t* values, Py_ssize_t start, Py_ssize_t stop, uint64_t target
) noexcept nogil:
    """Like `lower_bound`, in time that grows with the distance from `start` alone."""
    cdef Py_ssize_t step = 1
    while start + step <= stop and values[start + step - 1] < target:
        start += step
        step *= 2
    return lower_bound(values, start, min(start + step - 1, stop), target)
