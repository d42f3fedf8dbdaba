# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Turns the constructs of an OWL document into rows of ids, as `forms` says.

A reader opens and closes constructs by name, and gives the tokens between. Closing one checks its
operands and so picks its form. Closing an axiom writes its triples and forgets it.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize

import re
from difflib import get_close_matches
from functools import lru_cache
from uuid import uuid4

import numpy as np
from rdflib.namespace import RDF, XSD
from rdflib.term import BNode, URIRef

from rdflib_granule.ontology.forms import FORMS, Node, Sort
from rdflib_granule.ontology.mapping import REIFICATION
from rdflib_granule.storage.normalization import literal_read

cdef enum:
    MOST_FORMS = 128
    MOST_SLOTS = 3
    MOST_TRIPLES = 4
    NONE = -1

# The code of a place in a triple: a slot, one of these two, or a word.
cdef enum:
    FRESH = MOST_SLOTS
    OWNER
    FIRST_WORD

ctypedef struct Form:
    uint32_t sort
    int next  # Of the same name.
    int slot_count
    uint32_t accepts[MOST_SLOTS]
    int listed  # The slot that takes a list.
    int least
    int unwrapped
    int triple_count
    int triples[MOST_TRIPLES][3]
    int result
    int reifier
    int cell_type
    bint is_pairwise

cdef Form TABLE[MOST_FORMS]
cdef dict FIRST_FORM = {}
cdef list WORDS = []
cdef dict CODES = {Node.FRESH: FRESH, Node.OWNER: OWNER, None: NONE}
cdef uint32_t IRI = Sort.IRI, LITERAL = Sort.LITERAL
cdef uint32_t ANNOTATION = Sort.ANNOTATION, AXIOM = Sort.AXIOM, HEADER = Sort.HEADER
cdef str STRING = str(XSD.string), COUNT = str(XSD.nonNegativeInteger)
cdef object LANGUAGE = re.compile(r"[a-zA-Z]+(-[a-zA-Z0-9]+)*")


class Misfit(Exception):
    """Says what breaks the grammar, and at which of the reader's places."""

    def __init__(self, reason, place):
        super().__init__(reason)
        self.reason, self.place = reason, place


class TooDeep(Misfit):
    pass


cdef int code_of(object part) except -2:
    if isinstance(part, int):
        return part
    if part not in CODES:
        CODES[part] = FIRST_WORD + len(WORDS)
        WORDS.append(part)
    return CODES[part]


cdef int fill_table() except -1:
    cdef Form* entry
    assert len(FORMS) <= MOST_FORMS
    for number, form in reversed(list(enumerate(FORMS))):
        assert len(form.slots) <= MOST_SLOTS and len(form.triples) <= MOST_TRIPLES
        entry = &TABLE[<int>number]
        entry.next, FIRST_FORM[form.name] = FIRST_FORM.get(form.name, NONE), number
        entry.sort, entry.is_pairwise = form.sort, form.is_pairwise
        entry.slot_count, entry.triple_count = len(form.slots), len(form.triples)
        entry.result, entry.reifier = code_of(form.result), code_of(form.reifier)
        entry.cell_type, entry.listed, entry.unwrapped = code_of(form.cell_type), NONE, NONE
        for at, slot in enumerate(form.slots):
            entry.accepts[at] = slot.accepts
            if slot.least is not None:
                entry.listed, entry.least = at, slot.least
            if slot.unwraps:
                entry.unwrapped = at
        for at, triple in enumerate(form.triples):
            for column, part in enumerate(triple):
                entry.triples[at][column] = code_of(part)
    return 0


fill_table()
cdef int TYPE = code_of(RDF.type), NIL = code_of(RDF.nil)
cdef int FIRST = code_of(RDF.first), REST = code_of(RDF.rest)
cdef int REIFYING[3]
REIFYING[:] = [code_of(REIFICATION[0]), code_of(REIFICATION[1]), code_of(REIFICATION[2])]


cdef inline Text utf8(str string) except *:
    cdef Text text
    text.start = PyUnicode_AsUTF8AndSize(string, &text.size)
    return text


cdef bint fits(Form* form, Item* items, int at) noexcept:
    cdef int extra = items[at].count - form.slot_count, child = items[at].operands, slot, _
    if extra + 1 < form.least if form.listed != NONE else extra != 0:
        return False
    for slot in range(form.slot_count):
        for _ in range(extra + 1 if slot == form.listed else 1):
            if not items[child].sort & form.accepts[slot]:
                return False
            child = items[child].end
    return True


def _usage(name):
    ways = (" and ".join([slot.description for slot in f.slots]) for f in FORMS if f.name == name)
    return f"{name} takes {', or '.join(filter(None, ways))}"


@lru_cache(maxsize=256)
def _is_language(tag):
    return LANGUAGE.fullmatch(tag) is not None


@cython.final
cdef class Builder:
    """Reads one document, which begins with `Ontology`, closed after its IRIs.

    The reader keeps `place` at where it is, in any measure, and a `Misfit` gives it back.
    Given the id of an `ontology`, the document is a part of that one and its header is not written.
    """

    def __cinit__(
        self, TermDictionary terms not None, uint32_t graph, int deepest, uint32_t ontology=0
    ):
        self._terms, self._graph, self._deepest, self._ontology = terms, graph, deepest, ontology
        self._items, self._rows, self._words, self._label = Buffer(), Buffer(), Buffer(), Buffer()
        self._current, self._blank_prefix = NONE, f"n{uuid4().hex}"
        unknown, prefix = bytes(sizeof(uint32_t) * len(WORDS)), self._blank_prefix.encode()
        self._words.append(<const char*>unknown, len(unknown))
        self._label.append(<const char*>prefix, len(prefix))
        self._rows.reserve(0)

        @lru_cache(maxsize=1 << 14)
        def typed_id(text, datatype):
            return terms.intern(literal_read(text, URIRef(datatype)))

        self._typed_id = typed_id

    def rows(self):
        return np.frombuffer(self._rows.data[:self._rows.size], np.uint32).reshape(-1, 4)

    def unclosed(self):
        """Give the fault of a text that ends, or goes on to another axiom, inside a construct."""
        cdef Item* item = <Item*>self._items.data + self._current
        if self._current == NONE:
            return Misfit("Ontology is not closed; is the file cut short?", self.place)
        return Misfit(f"{FORMS[item.form].name} is not closed", item.place)

    cpdef int open(self, str name) except -1:
        cdef int form = FIRST_FORM.get(name, NONE)
        if form == NONE:
            near = "".join([f"; is it {n}?" for n in get_close_matches(name[:50], FIRST_FORM, 1)])
            raise Misfit(f"{name[:50]} is no construct of OWL 2{near}", self.place)
        if TABLE[form].sort == HEADER and self._has_header:
            raise Misfit("a document holds one Ontology", self.place)
        if TABLE[form].sort == AXIOM and self.depth:
            raise self.unclosed()
        if self.depth == self._deepest:
            raise TooDeep(f"it nests deeper than the limit of {self._deepest} levels", self.place)
        self._has_header = True
        cdef Item item = Item(0, 0, form, self._current, 0, 0, 0, self.place)
        self._current = self._items.size // sizeof(Item)
        self._items.append(&item, sizeof(item))
        self.depth += 1
        return 0

    cpdef int close(self) except -1:
        if not self.depth:
            raise Misfit("nothing is open", self.place)
        cdef int at = self._current
        cdef Item* item = <Item*>self._items.data + at
        item.end = self._items.size // sizeof(Item)
        self._choose_form(at)
        self._current = item.parent
        self.depth -= 1
        if self.depth:
            return 0
        if item.sort & (AXIOM | ANNOTATION):
            self._write(at, self._ontology)
        elif item.sort != HEADER:
            raise Misfit(f"{FORMS[item.form].name} is no axiom", item.place)
        elif not self._ontology:
            self._ontology = self._write(at, 0)
        self._items.size = 0
        return 0

    def iri(self, str iri not None):
        self.iri_text(utf8(iri))

    cdef int iri_text(self, Text iri) except -1:
        return self._token(IRI, self._terms.iri_id(iri, True))

    def anonymous(self, str label not None):
        self._token(Sort.ANONYMOUS, self._terms.intern(BNode(f"{self._blank_prefix}_{label}")))

    def number(self, str digits not None):
        if not (digits.isascii() and digits.isdigit()):
            raise Misfit(f"{digits[:50]!r} is no cardinality", self.place)
        self._token(Sort.NUMBER, self._typed_id(digits.lstrip("0") or "0", COUNT))

    cpdef int literal(self, str text, str language, str datatype) except -1:
        """Either of the last two is empty. An `xsd:string` becomes plain, as RDF 1.1 has it."""
        if datatype and datatype != STRING:
            return self._token(LITERAL, self._typed_id(text, datatype))
        if language and not _is_language(language):
            raise Misfit(f"{language[:50]!r} is no language tag", self.place)
        return self._token(LITERAL, self._terms.string_id(utf8(text), utf8(language), True))

    cdef int _token(self, uint32_t sort, uint32_t term) except -1:
        if not self.depth:
            raise Misfit("a term stands where an axiom should", self.place)
        cdef int end = self._items.size // sizeof(Item) + 1
        cdef Item item = Item(sort, term, NONE, self._current, end, 0, end, self.place)
        return self._items.append(&item, sizeof(item))

    cdef int _choose_form(self, int at) except -1:
        cdef Item* items = <Item*>self._items.data
        cdef Item* item = items + at
        cdef int child = at + 1, form = item.form
        if TABLE[form].sort & (AXIOM | ANNOTATION):
            while child < item.end and items[child].sort == ANNOTATION:
                child = items[child].end
        item.operands = child
        while child < item.end:
            item.count += 1
            child = items[child].end
        while not fits(&TABLE[form], items, at):
            form = TABLE[form].next
            if form == NONE:
                raise Misfit(_usage(FORMS[item.form].name), item.place)
        item.form, item.sort = form, TABLE[form].sort
        return 0

    cdef uint32_t _write(self, int at, uint32_t owner) except 0:
        """Write an item's triples, and give the term that stands for it."""
        cdef Item* items = <Item*>self._items.data
        if items[at].term:
            return items[at].term
        cdef Form* form = &TABLE[items[at].form]
        cdef int child = items[at].operands, count = items[at].count, slot, _
        cdef uint32_t values[FIRST_WORD]
        values[FRESH], values[OWNER] = 0, owner
        if form.is_pairwise:
            for _ in range(count - 1):
                values[0] = self._write(child, 0)
                child = items[child].end
                values[1] = self._write(child, 0)
                self._state(at, values)
            return values[0]
        for slot in range(form.slot_count):
            if slot == form.listed:
                values[slot] = self._list(&child, count - form.slot_count + 1, form.cell_type)
            else:
                values[slot] = self._write(child + (slot == form.unwrapped), 0)
                child = items[child].end
        self._state(at, values)
        return self._value(form.result, values)

    cdef int _state(self, int at, uint32_t* values) except -1:
        cdef Item* item = <Item*>self._items.data + at
        cdef Form* form = &TABLE[item.form]
        cdef uint32_t triple[3]
        cdef int row, column
        for row in range(form.triple_count):
            for column in range(3):
                triple[column] = self._value(form.triples[row][column], values)
            self._add(triple[0], triple[1], triple[2])
        if item.operands == at + 1:
            return 0
        if form.reifier == NONE:
            return self._annotate(at, values[FRESH])
        cdef uint32_t node = self._blank()
        self._add(node, self._word(TYPE), self._word(form.reifier))
        for column in range(3):
            self._add(node, self._word(REIFYING[column]), triple[column])
        return self._annotate(at, node)

    cdef int _annotate(self, int at, uint32_t node) except -1:
        cdef Item* items = <Item*>self._items.data
        cdef int child = at + 1
        while child < items[at].operands:
            self._write(child, node)
            child = items[child].end
        return 0

    cdef uint32_t _list(self, int* member, int count, int cell_type) except 0:
        """Write the list of `count` items, and move `member` past them."""
        cdef uint32_t head = self._blank() if count else self._word(NIL), cell = head, rest
        while count:
            count -= 1
            if cell_type != NONE:
                self._add(cell, self._word(TYPE), self._word(cell_type))
            self._add(cell, self._word(FIRST), self._write(member[0], 0))
            rest = self._blank() if count else self._word(NIL)
            self._add(cell, self._word(REST), rest)
            cell, member[0] = rest, (<Item*>self._items.data)[member[0]].end
        return head

    cdef uint32_t _value(self, int code, uint32_t* values) except 0:
        if code >= FIRST_WORD:
            return self._word(code)
        if code == FRESH and not values[FRESH]:
            values[FRESH] = self._blank()
        return values[code]

    cdef uint32_t _word(self, int code) except 0:
        """Words enter the dictionary only when they are used."""
        cdef uint32_t* known = <uint32_t*>self._words.data + code - FIRST_WORD
        if not known[0]:
            known[0] = self._terms.intern(WORDS[code - FIRST_WORD])
        return known[0]

    cdef uint32_t _blank(self) except 0:
        cdef char digit
        self._blanks += 1
        cdef Py_ssize_t number = self._blanks
        self._label.size = len(self._blank_prefix)
        while number:
            digit, number = c"a" + number % 26, number // 26
            self._label.append(&digit, 1)
        return self._terms.blank_id(Text(self._label.data, self._label.size), True)

    cdef int _add(self, uint32_t subject, uint32_t predicate, uint32_t obj) except -1:
        cdef uint32_t row[4]
        row[:] = [self._graph, subject, predicate, obj]
        return self._rows.append(row, sizeof(row))
