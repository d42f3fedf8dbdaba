# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Makes a column of blank nodes at once, for templates and for existential rules."""

from libc.stdint cimport uint32_t

from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport TermDictionary, Text

import numpy as np


def blank_nodes(TermDictionary terms not None, str prefix not None, const uint32_t[:, :] keys):
    """Give a blank node for each row of numbers, labelled by the prefix and by that row."""
    ids = np.empty(keys.shape[0], np.uint32)
    cdef uint32_t[::1] out = ids
    cdef bytes start = prefix.encode()
    cdef const char* digits = b"0123456789abcdef"
    cdef Buffer label = Buffer()
    cdef Py_ssize_t row, column
    cdef uint32_t key
    label.append(<const char*>start, len(start))
    for row in range(keys.shape[0]):
        label.size = len(start)
        for column in range(keys.shape[1]):
            key = keys[row, column]
            label.append(<const char*>b"x", 1)
            while key:
                label.append(digits + (key & 15), 1)
                key >>= 4
        out[row] = terms.blank_id(Text(label.data, label.size), True)
    return ids
