# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Rewrites common Turtle and TriG as N-Quads for the scanner, with the terms that rdflib reads.

pyoxigraph cannot serve here: it drops `^^xsd:string`, lowers the case of language tags, resolves
IRIs by other rules and loses the order of prefixes. This is no validator. It raises `Irregular`
at mistakes and at rare forms alike, and leaves escapes and language tags to the scanner to check.
"""

cimport cython
from libc.stdint cimport uint8_t

from rdflib_granule.storage.strings cimport Buffer

import re
from decimal import Decimal

from rdflib.namespace import RDF, XSD

from rdflib_granule.files.problems import Irregular

cdef enum:
    IN_IRI = 1
    IN_SCHEME = 2
    IN_WORD = 4
    IN_LABEL = 8
    IN_LOCAL_NAME = 16
    STARTS_WORD = 32
    IN_STRING = 64
    BATCH = 1 << 16
    # rdflib's parser recurses too, and must be the one to say when nesting is too deep.
    DEEPEST = 40

cdef uint8_t CLASSES[256]
cdef bytes TYPE, FIRST, REST, NIL, BOOLEAN, INTEGER, DECIMAL, DOUBLE
TYPE, FIRST, REST, NIL, BOOLEAN, INTEGER, DECIMAL, DOUBLE = [
    iri.n3().encode()
    for iri in (
        RDF.type, RDF.first, RDF.rest, RDF.nil, XSD.boolean, XSD.integer, XSD.decimal, XSD.double
    )
]
cdef object NUMBER = re.compile(rb"[-+]?(?:((?:\d+\.?\d*|\.\d+)[eE][-+]?\d+)|(\d*\.\d+)|\d+)")
cdef object LOCAL_ESCAPE = re.compile(rb"%[0-9A-Fa-f]{2}|\\[-_~.!$&'()*+,;=/?#@%]")


cdef void classify_bytes():
    for byte in range(256):
        character = bytes([byte])
        is_letter = byte > 127 or character.isalpha()
        in_word = is_letter or character in b"0123456789_-"
        CLASSES[byte] = (
            IN_IRI * (byte > 32 and character not in b'<>"{}|^`\\')
            | IN_SCHEME * (character.isalnum() or character in b"+-.")
            | IN_WORD * in_word
            | IN_LABEL * (in_word or character == b".")
            | IN_LOCAL_NAME * (in_word or character in b".:")
            | STARTS_WORD * is_letter
            | IN_STRING * (character not in b"\"'\\\n\r\0")
        )


classify_bytes()


cdef inline const char* skip(const char* at, int classes) noexcept:
    # No class holds the zero byte that ends every bytes object.
    while CLASSES[<uint8_t>at[0]] & classes:
        at += 1
    return at


cdef inline bint is_absolute(const char* iri) noexcept:
    return skip(iri, IN_SCHEME)[0] == c":"


cdef inline int require(bint condition) except -1:
    if not condition:
        raise Irregular
    return 0


cdef inline bytes typed(bytes lexical, bytes datatype):
    return b'"' + lexical + b'"^^' + datatype


def rewrite(bytes text not None, str base not None, bint has_graphs, write):
    """Pass whole lines of N-Quads to `write`, and give the prefixes in order of declaration."""
    return TurtleParser(text, base, has_graphs, write).document()


@cython.final
cdef class TurtleParser:
    """Descends the grammar. A term is held as it is written in N-Quads."""

    cdef bytes _text, _graph
    cdef const char* _at
    cdef str _base
    cdef bint _has_graphs
    cdef object _write, _join
    cdef dict _prefixes, _labels
    cdef Buffer _lines, _string
    cdef Py_ssize_t _blanks, _depth

    def __cinit__(self, bytes text, str base, bint has_graphs, write):
        from rdflib.plugins.parsers.notation3 import join

        self._text, self._base, self._has_graphs = text, base, has_graphs
        self._at = text
        self._write, self._join = write, join
        self._graph, self._prefixes, self._labels = b"", {}, {}
        self._lines, self._string = Buffer(), Buffer()
        self._lines.reserve(0)

    cdef dict document(self):
        while self._peek():
            if not self._directive() and not (self._has_graphs and self._graph_block()):
                self._triples()
                require(self._take(c"."))
        require(self._offset() == len(self._text))
        self._flush()
        return {name.decode(): iri.decode() for name, iri in self._prefixes.items()}

    cdef bint _directive(self) except -1:
        cdef bint has_dot = self._at[0] == c"@"
        cdef const char* start = self._at + has_dot
        cdef const char* stop = skip(start, IN_WORD)
        word = start[:stop - start] if has_dot else start[:stop - start].lower()
        if word not in (b"prefix", b"base") or stop[0] not in b" \t\r\n":
            return False
        self._at = stop
        if word == b"base":
            self._base = self._reference().decode()
        else:
            self._peek()
            name = self._prefix()
            self._prefixes[name] = self._reference()
        require(not has_dot or self._take(c"."))
        return True

    cdef bint _graph_block(self) except -1:
        cdef const char* start = self._at
        cdef bytes name = b""
        cdef bint has_keyword = skip(start, IN_WORD) - start == 5 and start[5] in b" \t\r\n<"
        if has_keyword:
            require(start[:5].lower() == b"graph")
            self._at += 5
        if self._take(c"["):
            name = self._new_blank() if self._take(c"]") else None
        elif has_keyword or self._peek() not in b"{(":
            name = self._node()
        if name is None or not self._take(c"{"):
            require(not has_keyword)
            self._at = start
            return False
        self._graph = name
        while not self._take(c"}"):
            self._triples()
            require(self._take(c".") or self._peek() == c"}")
        self._graph = b""
        return True

    cdef int _triples(self) except -1:
        return self._properties(self._resource())

    cdef int _properties(self, bytes subject) except -1:
        while True:
            while self._take(c";"):
                pass
            if self._peek() in b".]}":
                return 0
            predicate = self._verb()
            self._emit(subject, predicate, self._object())
            while self._take(c","):
                self._emit(subject, predicate, self._object())
            if self._peek() != c";":
                return 0

    cdef bytes _verb(self):
        if self._at[0] == c"a" and self._at[1] in b" \t\r\n<[(":
            self._at += 1
            return TYPE
        require(self._at[0] != c":" or self._at[1] != c"-")  # An operator of N3.
        return self._iri()

    cdef bytes _object(self):
        cdef char first = self._peek()
        cdef const char* stop
        if first in b"\"'":
            return self._literal()
        if first in b"0123456789+-.":
            return self._number()
        if first in b"tf":
            stop = skip(self._at, IN_WORD)
            word = self._at[:stop - self._at]
            if stop[0] != c":" and word in (b"true", b"false"):
                self._at = stop
                return typed(word, BOOLEAN)
        return self._resource()

    cdef bytes _resource(self):
        cdef char first = self._peek()
        if first not in b"[(":
            return self._node()
        self._at += 1
        self._depth += 1
        require(self._depth <= DEEPEST)
        if first == c"(":
            node = self._collection()
        else:
            node = self._new_blank()
            self._properties(node)
            require(self._take(c"]"))
        self._depth -= 1
        return node

    cdef bytes _collection(self):
        items = []
        while not self._take(c")"):
            items.append(self._object())
        cells = [self._new_blank() for _ in items] + [NIL]
        for at, item in enumerate(items):
            self._emit(cells[at], FIRST, item)
            self._emit(cells[at], REST, cells[at + 1])
        return cells[0]

    cdef bytes _node(self):
        if self._peek() != c"_":
            return self._iri()
        require(self._at[1] == c":")
        cdef const char* start = self._at + 2
        self._at = skip(start, IN_LABEL)
        self._leave_full_stop()
        require(self._at > start)
        label = start[:self._at - start]
        if label not in self._labels:
            self._labels[label] = self._new_blank()
        return self._labels[label]

    cdef bytes _new_blank(self):
        """Number them as rdflib does, since its serializers sort by label."""
        self._blanks += 1
        return b"_:b%d" % self._blanks

    cdef bytes _iri(self):
        if self._at[0] == c"<":
            return b"<" + self._reference() + b">"
        cdef bytes namespace = self._prefixes.get(self._prefix())
        require(namespace is not None)
        cdef const char* start = self._at
        cdef bint has_escapes = False
        self._at = skip(start, IN_LOCAL_NAME)
        while self._at[0] in b"%\\":
            has_escapes = True
            self._at = skip(self._at + len(self._match(LOCAL_ESCAPE)[0]), IN_LOCAL_NAME)
        self._leave_full_stop()
        cdef bytes name = start[:self._at - start]
        return b"<" + namespace + (name.replace(b"\\", b"") if has_escapes else name) + b">"

    cdef int _leave_full_stop(self) except -1:
        """A dot at the end of a name ends the statement."""
        if (self._at - 1)[0] == c".":
            self._at -= 1
            require((self._at - 1)[0] not in b".\\")
        return 0

    cdef bytes _prefix(self):
        cdef const char* start = self._at
        cdef const char* stop = start
        if CLASSES[<uint8_t>start[0]] & STARTS_WORD:
            stop = skip(start, IN_WORD)
        require(stop[0] == c":")
        self._at = stop + 1
        return start[:stop - start]

    cdef bytes _reference(self):
        """Read an IRI in angle brackets, and give it absolute, without them."""
        require(self._take(c"<"))
        cdef const char* start = self._at
        cdef const char* stop = skip(start, IN_IRI)
        require(stop[0] == c">")
        self._at = stop + 1
        cdef bytes iri = start[:stop - start]
        if not is_absolute(iri):
            iri = self._join(self._base, iri.decode()).encode()
            require(is_absolute(iri) and skip(iri, IN_IRI) - <const char*>iri == len(iri))
        return iri

    cdef bytes _number(self):
        number = self._match(NUMBER)
        cdef bytes text = number[0]
        self._at += len(text)
        if number.lastindex == 1:
            return typed(text, DOUBLE)
        # rdflib respells these even where it is told not to normalize.
        if number.lastindex == 2:
            return typed(str(Decimal(text.decode())).encode(), DECIMAL)
        return typed(b"%d" % int(text), INTEGER)

    cdef bytes _literal(self):
        cdef bytes string = self._quoted()
        cdef const char* start = self._at
        if start[0] == c"@":
            self._at = skip(start + 1, IN_WORD)
            return string + start[:self._at - start]
        if start[0] == c"^" and start[1] == c"^":
            self._at += 2
            return string + b"^^" + self._iri()
        return string

    cdef bytes _quoted(self):
        cdef Buffer out = self._string
        cdef char quote = self._at[0]
        cdef Py_ssize_t width = 3 if self._at[1] == quote and self._at[2] == quote else 1
        cdef const char* at = self._at + width
        cdef const char* stop
        out.size = 0
        out.append(<const char*>b'"', 1)
        while True:
            stop = skip(at, IN_STRING)
            out.append(at, stop - at)
            at = stop + 1
            require(stop[0] != 0)
            if stop[0] == c"\\":
                require(at[0] in b"tbnrf\"'\\uU")
                out.append(stop, 2)
                at += 1
            elif stop[0] == quote and (width == 1 or at[0] == quote and at[1] == quote):
                self._at = stop + width
                require(self._at[0] != quote)
                out.append(<const char*>b'"', 1)
                return out.data[:out.size]
            elif stop[0] in b"\"'":
                out.append(<const char*>b"\\", 1)
                out.append(stop, 1)
            else:
                require(width == 3)
                out.append(<const char*>b"\\n" if stop[0] == c"\n" else <const char*>b"\\r", 2)

    cdef char _peek(self) noexcept:
        """Pass over blanks and comments. For rdflib a lone carriage return is neither."""
        cdef const char* at = self._at
        while True:
            if at[0] in b" \t\n" or at[0] == c"\r" and at[1] == c"\n":
                at += 1
            elif at[0] == c"#":
                while at[0] and at[0] != c"\n":
                    at += 1
            else:
                self._at = at
                return at[0]

    cdef bint _take(self, char mark) noexcept:
        if self._peek() != mark:
            return False
        self._at += 1
        return True

    cdef Py_ssize_t _offset(self) except -1:
        return self._at - <const char*>self._text

    cdef object _match(self, pattern):
        match = pattern.match(self._text, self._offset())
        require(match is not None)
        return match

    cdef int _emit(self, bytes subject, bytes predicate, bytes obj) except -1:
        cdef bytes term
        for term in subject, predicate, obj, self._graph:
            self._lines.append(<const char*>term, len(term))
            self._lines.append(<const char*>b" ", 1)
        self._lines.append(<const char*>b".\n", 2)
        return self._flush() if self._lines.size >= BATCH else 0

    cdef int _flush(self) except -1:
        self._write(self._lines.data[:self._lines.size])
        self._lines.size = 0
        return 0
