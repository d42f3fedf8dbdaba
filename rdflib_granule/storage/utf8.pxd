# Counting, decoding and searching UTF-8, in which a lone surrogate takes three bytes like its
# neighbours. Positions are in bytes.

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

cdef inline bint is_continuation(uint8_t byte) noexcept nogil:
    return byte & 0xC0 == 0x80

cdef inline int width(uint8_t lead) noexcept nogil:
    """Give the size of the character that begins with a byte."""
    return 1 + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0)

cdef inline int decode(const uint8_t* text, Py_ssize_t size) noexcept nogil:
    """Give the code of the first character. Needs size > 0."""
    cdef int at, count = width(text[0])
    cdef int code = text[0] if count == 1 else text[0] & (0x7F >> count)
    for at in range(1, min(count, size)):
        code = code << 6 | text[at] & 0x3F
    return code

cdef inline str decoded(const void* text, Py_ssize_t size):
    return PyUnicode_DecodeUTF8(<char*>text, size, "surrogatepass")


cdef inline Py_ssize_t length(const char* text, Py_ssize_t size) noexcept nogil:
    """Count the characters, eight bytes at a time."""
    cdef uint64_t word, ones = 0x0101010101010101ULL
    cdef Py_ssize_t at = 0, count = size
    while at + 8 <= size:
        memcpy(&word, text + at, 8)
        count -= ((word >> 7 & ~word >> 6 & ones) * ones) >> 56
        at += 8
    for at in range(at, size):
        count -= is_continuation(text[at])
    return count

cdef inline Py_ssize_t skip(const char* text, Py_ssize_t size, Py_ssize_t count) noexcept nogil:
    """Give the position after `count` characters, or the end."""
    cdef Py_ssize_t at = 0
    while count > 0 and at < size:
        at += width(text[at])
        count -= 1
    return min(at, size)

cdef inline Py_ssize_t find(
    const char* text, Py_ssize_t size, const char* part, Py_ssize_t part_size
) except -2:
    """Give the first position of `part`, or -1."""
    if part_size == 0 or part_size > size:
        return -1 if part_size else 0
    cdef const char* at = text
    cdef const char* stop = text + size - part_size + 1
    cdef Py_ssize_t compared = 0
    while True:
        at = <const char*>memchr(at, part[0], stop - at)
        if at == NULL:
            return -1
        if at[part_size - 1] == part[part_size - 1]:
            if memcmp(at, part, part_size) == 0:
                return at - text
            compared += part_size
            if compared > 64 * size:
                # This is turning quadratic, which Python's two-way search does not.
                return text[:size].find(part[:part_size])
        at += 1
