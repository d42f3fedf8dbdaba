# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Turns ids into values and back, straight from the dictionary's bytes."""

from libc.string cimport memchr, memcpy, strlen

from rdflib_granule.storage.ids cimport IRI as IRI_ID, KIND, KIND_BITS
from rdflib_granule.storage.strings cimport NOTE_MARK, STORED_LIMIT, Entry, StringTable
from rdflib_granule.storage.terms cimport BLANK_SHAPE, IRI_SHAPE, STRING_SHAPE, TYPED_SHAPE, Text
from rdflib_granule.xsd.canonical cimport spell
from rdflib_granule.xsd.lexical cimport datatype_iri, datatype_row, parse
from rdflib_granule.xsd.value cimport (
    BLANK,
    BOOLEAN,
    ERROR,
    INTEGER,
    IRI,
    NO_DATATYPE,
    STRING,
    TAGGED,
    UNKNOWN,
    set_error,
    set_tag,
    set_text,
)

from rdflib_granule.errors import LimitExceeded

#: The most that the new terms of one request may take together.
MAX_COMPUTED_BYTES = 4_000_000_000

cdef enum:
    # About a millisecond's work.
    STEPS_BETWEEN_CHECKS = 1 << 14
    # In place of a row of the table of datatypes.
    NEEDS_STEM = 1 << 8


cdef int row_of(Entry stem) except -1:
    """Give the row of a stem's datatype, or NO_DATATYPE for simple literals, or NEEDS_STEM."""
    if stem.tag == TYPED_SHAPE:
        return datatype_row(stem.text, stem.size) or <int>NEEDS_STEM
    return <int>NO_DATATYPE if stem.tag == STRING_SHAPE and not stem.size else <int>NEEDS_STEM


cdef inline const char* joined(Arena arena, Entry first, Entry second) except NULL:
    cdef char* text = arena.allocate(first.size + second.size)
    memcpy(text, first.text, first.size)
    memcpy(text + first.size, second.text, second.size)
    return text


cdef inline int read_with_stem(
    Value* out, Arena arena, Entry stem, Entry tail, uint32_t id_
) except -1:
    cdef const char* text
    cdef const char* mark
    if stem.tag == STRING_SHAPE:
        text = joined(arena, tail, stem)
        # A tag that was not written in lower case is noted after the text.
        mark = <const char*>memchr(tail.text, NOTE_MARK, tail.size)
        set_text(out, TAGGED, text, tail.size if mark == NULL else mark - tail.text)
        set_tag(out, text + out.size + (mark != NULL), stem.size)
    elif stem.tag == TYPED_SHAPE:
        text = joined(arena, tail, stem)
        set_text(out, UNKNOWN, text, tail.size)
        set_tag(out, text + tail.size, stem.size)
    else:
        if stem.tag != IRI_SHAPE and stem.tag != BLANK_SHAPE:
            stem.size = 0  # It names a Python class. N3's formulas pass for blank nodes.
        text = joined(arena, stem, tail)
        set_text(out, IRI if id_ & KIND == IRI_ID else BLANK, text, stem.size + tail.size)
    return 0


cdef object computed_bytes(StringTable tails):
    return tails.nbytes - tails.parent.nbytes if tails.first >= STORED_LIMIT else 0


cdef class Evaluator:
    """New terms go into `terms`, which should therefore be a scratch dictionary."""

    def __cinit__(self, TermDictionary terms not None, execution):
        self.terms, self.execution, self.arena = terms, execution, Arena()

    cdef int read(self, Value* out, uint32_t id_) except -1:
        # Text is copied, since the dictionary's bytes move when any thread adds a term.
        cdef Entry stem, tail
        cdef const char* text
        cdef int slot
        if not id_:
            set_error(out)
            return 0
        self.terms.tails.read(id_ >> KIND_BITS, &tail)
        slot = tail.tag % REMEMBERED_STEMS
        if self._stems[slot] != tail.tag:
            self.terms.stems.read(tail.tag, &stem)
            self._rows[slot], self._stems[slot] = row_of(stem), tail.tag
        if self._rows[slot] == NEEDS_STEM:
            self.terms.stems.read(tail.tag, &stem)
            read_with_stem(out, self.arena, stem, tail, id_)
        elif self._rows[slot] == NO_DATATYPE:
            set_text(out, STRING, self.arena.copy(tail.text, tail.size), tail.size)
        else:
            text = self.arena.copy(tail.text, tail.size)
            parse(out, self._rows[slot], text, tail.size, self.arena)
        out.id = id_
        return 0

    cdef uint32_t intern(self, Value* value) except? 0:
        cdef uint32_t* known = NULL
        if value.id or value.kind == ERROR:
            return value.id
        if value.text == NULL and value.kind == BOOLEAN:
            known = &self._booleans[value.exact.coefficient]
        elif value.text == NULL and value.datatype == INTEGER and value.exact.scale == 0:
            if 0 <= value.exact.coefficient < REMEMBERED_INTEGERS:
                known = &self._integers[value.exact.coefficient]
        if known == NULL:
            return self._spelt_id(value)
        if not known[0]:
            known[0] = self._spelt_id(value)
        return known[0]

    cdef uint32_t _spelt_id(self, Value* value) except 0:
        spell(value, self.arena)
        cdef Text text = Text(value.text, value.size), tag = Text(value.tag, value.tag_size)
        if value.kind == IRI:
            return self.terms.iri_id(text, True)
        if value.kind == BLANK:
            return self.terms.blank_id(text, True)
        if value.kind == TAGGED:
            return self.terms.string_id(text, tag, True)
        if value.kind != UNKNOWN:
            if value.datatype == NO_DATATYPE:
                return self.terms.string_id(text, Text(b"", 0), True)
            tag.start = datatype_iri(value.datatype)
            tag.size = strlen(tag.start)
        return self.terms.typed_id(text, tag, True)

    cdef int spend(self, Py_ssize_t steps) except -1:
        self._work += steps
        if self._work >= STEPS_BETWEEN_CHECKS:
            self._work = 0
            self.execution.check()
            if computed_bytes(self.terms.tails) > MAX_COMPUTED_BYTES:
                raise LimitExceeded(f"the query makes over {MAX_COMPUTED_BYTES:,} bytes of terms")
        return 0
