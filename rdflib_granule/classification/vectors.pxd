"""A growing array of 32-bit numbers. All zeros is an empty one."""

from libc.stdint cimport uint32_t
from libc.stdlib cimport free, realloc


cdef struct Vector:
    uint32_t* items
    uint32_t size
    uint32_t room


cdef inline int grow(Vector* vector) except -1:
    cdef size_t room = <size_t>vector.room + vector.room // 2 + 6
    cdef void* items = realloc(vector.items, room * 4) if room < 0x7FFFFFFF else NULL
    if items == NULL:
        raise MemoryError
    vector.items, vector.room = <uint32_t*>items, room
    return 0


cdef inline int push(Vector* vector, uint32_t item) except -1:
    if vector.size == vector.room:
        grow(vector)
    vector.items[vector.size] = item
    vector.size += 1
    return 0


cdef inline void release(Vector* vector) noexcept:
    free(vector.items)
    vector.items, vector.size, vector.room = NULL, 0, 0


cdef inline object as_array(Vector* vector):
    import numpy as np

    return np.frombuffer((<char*>vector.items)[:<size_t>vector.size * 4], np.uint32)
