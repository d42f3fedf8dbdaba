# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Checks each block of a mapped file when it is first read, so that opening reads next to none."""

cimport cython

from zlib import crc32

import numpy as np

from rdflib_granule.errors import InvalidArgument, StoreDamaged

cdef enum:
    # zlib lets other threads run while it sums more than 5 KiB.
    PIECE_SIZE = 4096


cdef uint32_t checksum_of(const uint8_t* start, Py_ssize_t size) except? 0:
    """Keep the GIL: our callers hold pointers into a dictionary that another thread could grow."""
    cdef Py_ssize_t at
    checksum = 0
    for at in range(0, size, PIECE_SIZE):
        checksum = crc32((<const char*>start)[at:min(at + PIECE_SIZE, size)], checksum)
    return checksum


@cython.final
cdef class Guard:
    def __cinit__(self, content, checksums, int block_bits, str name not None):
        self._content, self._checksums = content, checksums
        self._block_bits, self._name = block_bits, name
        if self._content.shape[0] > self._checksums.shape[0] << block_bits:
            raise InvalidArgument("each block needs a checksum")
        self._is_checked = np.zeros(self._checksums.shape[0], np.uint8)

    cdef int check(self, const void* start, Py_ssize_t size) except -1:
        if size <= 0:
            return 0
        cdef Py_ssize_t at = <const uint8_t*>start - &self._content[0], block, first, length
        if at < 0 or size > self._content.shape[0] - at:
            raise StoreDamaged(f"{self._name} is altered: it points outside itself")
        for block in range(at >> self._block_bits, ((at + size - 1) >> self._block_bits) + 1):
            if not self._is_checked[block]:
                first = block << self._block_bits
                length = min(1 << self._block_bits, self._content.shape[0] - first)
                if checksum_of(&self._content[first], length) != self._checksums[block]:
                    raise StoreDamaged(f"{self._name} is altered: block {block} fails its checksum")
                self._is_checked[block] = True
        return 0

    def checked(self, array):
        """Give back an array that lies in the file, once all of it has passed."""
        cdef const uint8_t[::1] content = array.reshape(-1).view(np.uint8)
        if content.shape[0]:
            self.check(&content[0], content.shape[0])
        return array
