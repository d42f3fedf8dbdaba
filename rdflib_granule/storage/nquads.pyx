# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Turns regular N-Triples and N-Quads into rows of ids, making no Python object for a triple.

Files of other formats come here too, rewritten by pyoxigraph. This is no validator: at anything
irregular it gives up, and the caller hands the text to a parser that can say what is wrong.
Like rdflib, it lets an IRI hold spaces and other characters that should have been escaped.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcmp

from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport TermDictionary, Text

from functools import lru_cache

import numpy as np
import rdflib
from rdflib.term import Literal, URIRef

cdef enum:
    IN_IRI = 1
    IN_LABEL = 2
    IN_SCHEME = 4
    LETTER = 8
    DIGIT = 16
    IN_STRING = 32

cdef uint8_t CLASSES[256]
cdef bytes XSD_INTEGER = b"http://www.w3.org/2001/XMLSchema#integer"
cdef bytes XSD_STRING = b"http://www.w3.org/2001/XMLSchema#string"
cdef dict ESCAPES = dict(zip(b"tbnrf\"'\\", b"\t\b\n\r\f\"'\\"))


cdef void classify_bytes():
    for byte in range(256):
        character = bytes([byte])
        CLASSES[byte] = (
            IN_IRI * (byte >= 32 and character not in b"<>\\")
            | IN_LABEL * (byte > 127 or character.isalnum() or character in b"_-.")
            | IN_SCHEME * (character.isalnum() or character in b"+-.")
            | LETTER * character.isalpha()
            | DIGIT * character.isdigit()
            | IN_STRING * (character not in b'"\\\n\r\0')
        )


classify_bytes()


cdef inline const char* skip(const char* at, int classes) noexcept:
    # No class holds the zero byte that ends every bytes object.
    while CLASSES[<uint8_t>at[0]] & classes:
        at += 1
    return at


cdef inline bint equals(Text text, const char* other, Py_ssize_t size) noexcept:
    return text.size == size and memcmp(text.start, other, size) == 0


cdef bint is_canonical(Text lexical, Text datatype):
    """Tell the commonest literals that rdflib would leave as they are."""
    cdef Py_ssize_t at
    if equals(datatype, XSD_STRING, len(XSD_STRING)):
        return True
    if not lexical.size or not equals(datatype, XSD_INTEGER, len(XSD_INTEGER)):
        return False
    for at in range(lexical.size):
        if not CLASSES[<uint8_t>lexical.start[at]] & DIGIT:
            return False
    return lexical.size == 1 or lexical.start[0] != c"0"


@cython.final
cdef class QuadScanner:
    """Reads one document, whose blank node labels it puts after `blank_prefix`."""

    cdef TermDictionary _terms
    cdef bytes _blank_prefix
    cdef uint32_t _default_graph
    cdef bint _normalizes
    cdef object _normalized_id
    cdef Buffer _text, _unescaped_iri
    cdef const char* _at

    def __cinit__(
        self, TermDictionary terms not None, str blank_prefix not None, uint32_t default_graph
    ):
        self._terms, self._blank_prefix = terms, blank_prefix.encode()
        self._default_graph, self._normalizes = default_graph, rdflib.NORMALIZE_LITERALS
        self._text, self._unescaped_iri = Buffer(), Buffer()

        @lru_cache(maxsize=1 << 14)
        def normalized_id(bytes lexical, bytes datatype):
            return terms.intern(Literal(lexical.decode(), datatype=URIRef(datatype.decode())))

        self._normalized_id = normalized_id

    def scan(self, bytes lines not None):
        """Give a row for each quad in these whole lines, or None if one is irregular."""
        if not lines.isascii():
            try:
                lines.decode()
            except UnicodeDecodeError:
                return None
        cdef Buffer rows = Buffer()
        cdef uint32_t row[4]
        self._at = lines
        cdef const char* end = self._at + len(lines)
        rows.reserve(0)
        while self._at < end:
            self._skip_spaces()
            if self._at[0] in b"<_":
                if not self._quad(row):
                    return None
                rows.append(row, sizeof(row))
            if self._at[0] == c"#":
                while self._at < end and self._at[0] not in b"\r\n":
                    self._at += 1
            if self._at < end and self._at[0] not in b"\r\n":
                return None
            self._at += 1
        return np.frombuffer(rows.data[:rows.size], np.uint32).reshape(-1, 4)

    cdef inline void _skip_spaces(self) noexcept:
        while self._at[0] in b" \t":
            self._at += 1

    cdef bint _quad(self, uint32_t* row) except -1:
        row[1] = self._node()
        row[2] = self._node() if row[1] and self._at[0] == c"<" else 0
        if not row[2]:
            return False
        row[3] = self._literal() if self._at[0] == c'"' else self._node()
        self._skip_spaces()
        row[0] = self._node() if self._at[0] != c"." else self._default_graph
        if not row[3] or not row[0] or self._at[0] != c".":
            return False
        self._at += 1
        self._skip_spaces()
        return True

    cdef uint32_t _node(self) except? 0:
        cdef Text iri
        cdef uint32_t id_ = 0
        if self._at[0] == c"_":
            id_ = self._blank()
        elif self._iri(&iri):
            id_ = self._terms.iri_id(iri, True)
        self._skip_spaces()
        return id_

    cdef bint _iri(self, Text* iri) except -1:
        """Read an absolute IRI."""
        if self._at[0] != c"<" or not CLASSES[<uint8_t>self._at[1]] & LETTER:
            return False
        cdef const char* colon = skip(self._at + 1, IN_SCHEME)
        cdef const char* stop = skip(colon, IN_IRI)
        if colon[0] != c":":
            return False
        if stop[0] != c">":
            return self._delimited(c">", IN_IRI, self._unescaped_iri, iri)
        iri[0] = Text(self._at + 1, stop - self._at - 1)
        self._at = stop + 1
        return True

    cdef uint32_t _blank(self) except? 0:
        if self._at[1] != c":":
            return 0
        cdef const char* start = self._at + 2
        cdef const char* stop = skip(start, IN_LABEL)
        while (stop - 1)[0] == c".":
            stop -= 1
        if stop == start:
            return 0
        self._at = stop
        self._text.size = 0
        self._text.append(<const char*>self._blank_prefix, len(self._blank_prefix))
        self._text.append(start, stop - start)
        return self._terms.blank_id(Text(self._text.data, self._text.size), True)

    cdef uint32_t _literal(self) except? 0:
        cdef Text lexical, qualifier = Text(self._at, 0)
        if not self._delimited(c'"', IN_STRING, self._text, &lexical):
            return 0
        if self._at[0] == c"^" and self._at[1] == c"^":
            self._at += 2
            if not self._iri(&qualifier):
                return 0
            if not self._normalizes or is_canonical(lexical, qualifier):
                return self._terms.typed_id(lexical, qualifier, True)
            return self._normalized_id(
                lexical.start[:lexical.size], qualifier.start[:qualifier.size]
            )
        if self._at[0] == c"@" and not self._language(&qualifier):
            return 0
        return self._terms.string_id(lexical, qualifier, True)

    cdef bint _language(self, Text* tag) noexcept:
        cdef const char* start = self._at + 1
        cdef const char* stop = skip(start, LETTER)
        if stop == start:
            return False
        while stop[0] == c"-" and CLASSES[<uint8_t>stop[1]] & (LETTER | DIGIT):
            stop = skip(stop + 1, LETTER | DIGIT)
        tag[0] = Text(start, stop - start)
        self._at = stop
        return True

    cdef inline bint _delimited(self, char closing, int classes, Buffer text, Text* read) except -1:
        """Read a string or an IRI into `text`, replacing its escapes, and point `read` at it."""
        cdef const char* stop
        text.size = 0
        self._at += 1
        while True:
            stop = skip(self._at, classes)
            text.append(self._at, stop - self._at)
            self._at = stop
            if stop[0] == closing:
                self._at += 1
                read[0] = Text(text.data, text.size)
                return True
            # An IRI may escape only code points.
            if stop[0] != c"\\" or closing == c">" and stop[1] not in b"uU":
                return False
            if not self._escape(text):
                return False

    cdef bint _escape(self, Buffer text) except -1:
        cdef const char* digits = self._at + 2
        cdef char simple
        cdef bytes character
        if self._at[1] not in b"uU":
            simple = ESCAPES.get(self._at[1], 0)
            if simple:
                text.append(&simple, 1)
                self._at += 2
            return simple != 0
        cdef Py_ssize_t width = 4 if self._at[1] == c"u" else 8
        if skip(digits, LETTER | DIGIT) - digits < width:
            return False
        try:
            code = int.from_bytes(bytes.fromhex(digits[:width].decode("ascii")), "big")
            character = chr(code).encode()
        except (ValueError, OverflowError):
            return False
        text.append(<const char*>character, len(character))
        self._at = digits + width
        return True
