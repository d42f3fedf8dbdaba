# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Turns rows of ids into N-Triples or N-Quads, making no Python object for a triple.

A term has one spelling, which no other term has and which holds no control character.
"""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memchr, memcmp

from rdflib_granule.storage.ids cimport BLANK, IRI, KIND, KIND_BITS, LITERAL
from rdflib_granule.storage.strings cimport NOTE_MARK, Buffer, Entry
from rdflib_granule.storage.terms cimport (
    BLANK_SHAPE,
    IRI_SHAPE,
    STRING_SHAPE,
    TYPED_SHAPE,
    TermDictionary,
)

from rdflib_granule.errors import InvalidArgument

cdef enum:
    # Where a byte stands for itself.
    IN_IRI = 1
    IN_STRING = 2
    IN_LABEL = 4
    # How UTF-8 begins the upper control characters, and the surrogates.
    CONTROL_LEAD = 0xC2
    SURROGATE_LEAD = 0xED

cdef uint8_t CLASSES[256]
cdef char SHORT_ESCAPES[256]
cdef const char* HEX = b"0123456789ABCDEF"
cdef const char* RENAMED = b"hex_"


cdef void classify_bytes():
    for byte in range(256):
        character = bytes([byte])
        is_plain = byte >= 32 and byte not in (127, CONTROL_LEAD, SURROGATE_LEAD)
        CLASSES[byte] = (
            IN_IRI * (is_plain and character not in b' <>"{}|^`\\')
            | IN_STRING * (is_plain and character not in b'"\\')
            | IN_LABEL * (character.isalnum() or character in b"_-")
        )
    for byte, letter in zip(b'\t\b\n\r\f"\\', b'tbnrf"\\'):
        SHORT_ESCAPES[byte] = letter


classify_bytes()


cdef inline int put(Buffer out, char byte) except -1:
    return out.append(&byte, 1)


cdef int put_hex(Buffer out, uint32_t number, int digits) except -1:
    while digits:
        digits -= 1
        put(out, HEX[number >> 4 * digits & 15])
    return 0


cdef int put_escaped(Buffer out, Entry entry, int place) except -1:
    cdef const uint8_t* text = <const uint8_t*>entry.text
    cdef Py_ssize_t at = 0, start = 0, width
    cdef uint32_t code
    while at < entry.size:
        code, width = text[at], 1
        if code == CONTROL_LEAD and at + 1 < entry.size and text[at + 1] < 0xA0:
            code, width = text[at + 1], 2
        elif code == SURROGATE_LEAD and at + 2 < entry.size and text[at + 1] >= 0xA0:
            code, width = 0xD000 | (text[at + 1] & 63) << 6 | text[at + 2] & 63, 3
        elif code > 127 or CLASSES[code] & place:
            at += 1
            continue
        out.append(text + start, at - start)
        put(out, c"\\")
        if place == IN_STRING and width == 1 and SHORT_ESCAPES[code]:
            put(out, SHORT_ESCAPES[code])
        else:
            put(out, c"u")
            put_hex(out, code, 4)
        start = at = at + width
    return out.append(text + start, at - start)


cdef bint is_label(const char* text, Py_ssize_t size) noexcept:
    cdef Py_ssize_t at
    for at in range(size):
        if not CLASSES[<uint8_t>text[at]] & IN_LABEL:
            return False
    return size > 0 and text[0] != c"-" and (size < 4 or memcmp(text, RENAMED, 4) != 0)


cdef int put_blank(Buffer out, Entry stem, Entry tail) except -1:
    """rdflib takes any text for a label. One that the syntax does not is written in hexadecimal."""
    out.append(<const char*>b"_:", 2)
    cdef Py_ssize_t start = out.size
    out.append(stem.text, stem.size)
    out.append(tail.text, tail.size)
    if not is_label(out.data + start, out.size - start):
        label = out.data[start:out.size].hex().encode()
        out.size = start
        out.append(RENAMED, 4)
        out.append(<const char*>label, len(label))
    return 0


cdef int put_literal(Buffer out, Entry stem, Entry tail) except -1:
    cdef const char* mark = <const char*>memchr(tail.text, NOTE_MARK, tail.size)
    if mark != NULL:
        stem.text, stem.size = mark + 1, tail.text + tail.size - mark - 1
        tail.size = mark - tail.text
    put(out, c'"')
    put_escaped(out, tail, IN_STRING)
    put(out, c'"')
    if stem.tag == TYPED_SHAPE:
        out.append(<const char*>b"^^<", 3)
        put_escaped(out, stem, IN_IRI)
        put(out, c">")
    elif stem.size:
        put(out, c"@")
        put_escaped(out, stem, IN_IRI)
    return 0


cdef int put_term(Buffer out, TermDictionary terms, uint32_t id_, int last_kind) except -1:
    cdef Entry stem, tail
    if not id_ or <int>(id_ & KIND) > last_kind:
        place = ("a predicate", "a subject or a graph", "an object")[last_kind]
        raise InvalidArgument(f"RDF does not allow {terms.decode(id_)!r} as {place}")
    terms.tails.read(id_ >> KIND_BITS, &tail)
    terms.stems.read(tail.tag, &stem)
    if stem.tag == STRING_SHAPE or stem.tag == TYPED_SHAPE:
        return put_literal(out, stem, tail)
    if stem.tag != IRI_SHAPE and stem.tag != BLANK_SHAPE:
        stem.size = 0  # It names a subclass of URIRef or BNode.
    if id_ & KIND == BLANK:
        return put_blank(out, stem, tail)
    put(out, c"<")
    put_escaped(out, stem, IN_IRI)
    put_escaped(out, tail, IN_IRI)
    return put(out, c">")


def as_lines(TermDictionary terms not None, const uint32_t[:, :] rows, uint32_t default_graph=0):
    """Give a line for each row: N-Quads if told the default graph's id, and else N-Triples."""
    if rows.shape[1] != 4:
        raise InvalidArgument("a row must be a graph, a subject, a predicate and an object")
    cdef Buffer out = Buffer()
    cdef Py_ssize_t row
    out.reserve(0)
    for row in range(rows.shape[0]):
        put_term(out, terms, rows[row, 1], BLANK)
        put(out, c" ")
        put_term(out, terms, rows[row, 2], IRI)
        put(out, c" ")
        put_term(out, terms, rows[row, 3], LITERAL)
        if default_graph and rows[row, 0] != default_graph:
            put(out, c" ")
            put_term(out, terms, rows[row, 0], BLANK)
        out.append(<const char*>b" .\n", 3)
    return out.data[:out.size]


def spellings(TermDictionary terms not None, const uint32_t[:] ids):
    """Give each term as `as_lines` writes it."""
    cdef Buffer out = Buffer()
    cdef Py_ssize_t row
    cdef list spelled = []
    for row in range(ids.shape[0]):
        out.size = 0
        put_term(out, terms, ids[row], LITERAL)
        spelled.append(out.data[:out.size].decode())
    return spelled
