# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The lexical forms of whole columns of terms, and the two spellings of an `xsd:string`."""

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memchr, memcmp

from rdflib_granule.storage.ids cimport KIND, KIND_BITS, LITERAL
from rdflib_granule.storage.strings cimport NOTE_MARK, Buffer, Entry
from rdflib_granule.storage.terms cimport (
    BLANK_SHAPE,
    IRI_SHAPE,
    STRING_SHAPE,
    TYPED_SHAPE,
    TermDictionary,
    Text,
)

import numpy as np

cdef enum:
    # How many terms are fetched into the cache at a time.
    AHEAD = 256

cdef bytes XSD_STRING = b"http://www.w3.org/2001/XMLSchema#string"


cdef uint32_t typed_stem(TermDictionary terms, bytes datatype) except? 0:
    return terms.stems.find(Entry(TYPED_SHAPE, datatype, len(datatype)))


def texts(TermDictionary terms not None, const uint32_t[:] ids):
    """Give offsets into UTF-8 bytes that hold each IRI, lexical form or `_:label`."""
    offsets = np.zeros(ids.shape[0] + 1, np.int64)
    cdef int64_t[::1] ends = offsets
    cdef Buffer out = Buffer()
    cdef Entry stem, tail
    cdef const char* mark
    cdef Py_ssize_t row
    out.reserve(0)
    for row in range(ids.shape[0]):
        if row % AHEAD == 0 and ids.strides[0] == sizeof(uint32_t):
            terms.tails.prefetch(&ids[row], min(ids.shape[0] - row, AHEAD), KIND_BITS)
        if ids[row]:
            terms.tails.read(ids[row] >> KIND_BITS, &tail)
            terms.stems.read(tail.tag, &stem)
            if stem.tag == BLANK_SHAPE:
                out.append(<const char*>b"_:", 2)
            if stem.tag == IRI_SHAPE or stem.tag == BLANK_SHAPE:
                out.append(stem.text, stem.size)
            elif stem.tag == STRING_SHAPE:
                mark = <const char*>memchr(tail.text, NOTE_MARK, tail.size)
                tail.size = tail.size if mark == NULL else mark - tail.text
            out.append(tail.text, tail.size)
        ends[row + 1] = out.size
    return offsets, out.data[:out.size]


cpdef bint has_typed_strings(TermDictionary terms) except -1:
    """Tell whether any literal is spelt with `^^xsd:string`."""
    return typed_stem(terms, XSD_STRING) != 0


def has_datatype(TermDictionary terms not None, str iri not None):
    return typed_stem(terms, iri.encode()) != 0


cdef uint32_t respelled_id(TermDictionary terms, uint32_t id_, bint typed, bint create) except? 0:
    """Give the id of `"a"^^xsd:string` for that of `"a"` if `typed`, or the reverse; else zero."""
    cdef Entry stem, tail
    cdef Text text, datatype = Text(XSD_STRING, len(XSD_STRING))
    if id_ & KIND != LITERAL:
        return 0
    terms.tails.read(id_ >> KIND_BITS, &tail)
    terms.stems.read(tail.tag, &stem)
    if stem.tag != (STRING_SHAPE if typed else TYPED_SHAPE):
        return 0
    if stem.size != (0 if typed else datatype.size) or memcmp(stem.text, datatype.start, stem.size):
        return 0
    text = Text(tail.text, tail.size)
    if create:  # Adding a term may move the bytes that `tail` points at.
        copy = tail.text[:tail.size]
        text.start = copy
    if typed:
        return terms.typed_id(text, datatype, create)
    return terms.string_id(text, Text(b"", 0), create)


def respelled(TermDictionary terms not None, const uint32_t[:] ids, bint typed):
    """Spell every string with `^^xsd:string`, where the dictionary has that term, or without it.

    A plain spelling that the dictionary lacks is added.
    """
    result = np.array(ids, np.uint32)
    cdef uint32_t[::1] out = result
    cdef uint32_t source = typed_stem(terms, XSD_STRING)
    if typed:
        source = terms.stems.find(Entry(STRING_SHAPE, b"", 0))
    cdef Entry tail
    cdef Py_ssize_t row
    for row in range(ids.shape[0]):
        if ids[row] & KIND == LITERAL:
            terms.tails.read(ids[row] >> KIND_BITS, &tail)
            if tail.tag == source:
                out[row] = respelled_id(terms, ids[row], typed, not typed) or ids[row]
    return result
