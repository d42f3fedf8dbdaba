# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The term dictionary: rdflib terms to 32-bit ids and back, keeping no Python object per term.

A term is split into a stem that many terms share (a namespace, a datatype, a language) and a
tail of its own. Each part lives in a `StringTable`, and a tail's tag is the number of its stem.
Two terms get one id exactly when rdflib calls them equal.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memchr, memcmp, memset

from rdflib_granule.storage.ids cimport BLANK, IRI, KIND_BITS, LITERAL, QUOTED
from rdflib_granule.storage.strings cimport NOTE_MARK, STORED_LIMIT
from rdflib_granule.storage.utf8 cimport decoded

from rdflib import term as rdflib_terms
from rdflib.graph import Graph, QuotedGraph
from rdflib.term import BNode, Identifier, Literal, URIRef

from rdflib_granule.errors import GranuleError, InvalidArgument

cdef extern from *:
    """
    static PyObject *new_str(PyObject *type, PyObject *text) {
        PyObject *arguments = PyTuple_Pack(1, text), *made;
        if (!arguments) return NULL;
        made = PyUnicode_Type.tp_new((PyTypeObject *)type, arguments, NULL);
        Py_DECREF(arguments);
        /* A string with no fields is in no cycle, so the collector need not visit it. */
        if (made && PyObject_IS_GC(made) && !Py_TYPE(made)->tp_dictoffset
                && Py_TYPE(made)->tp_basicsize == PyUnicode_Type.tp_basicsize)
            PyObject_GC_UnTrack(made);
        return made;
    }
    """
    # Skips the subclass's own constructor, which would check a stored term again.
    object new_str(object type, str text)

cdef enum:
    # A parser begins all blank node labels of one document with a letter and a UUID.
    BLANK_STEM_SIZE = 33
    RECENT_SIZE = 1024

# The last few ids name graphs that no term does.
cdef uint32_t SCRATCH_LIMIT = (1 << 30) - 16

cdef object URI_TYPE = URIRef, BLANK_TYPE = BNode, LITERAL_TYPE = Literal


cdef inline object utf8(object string, Text* text):
    """Point `text` at the string's bytes, and give the object that keeps them alive."""
    cdef bytes encoded
    try:
        text.start = PyUnicode_AsUTF8AndSize(string, &text.size)
        return string
    except UnicodeEncodeError:
        encoded = str.encode(string, "utf-8", "surrogatepass")
        text.start, text.size = encoded, len(encoded)
        return encoded


cdef object new_literal(str text, object language, object datatype, object value, object ill_typed):
    literal = new_str(LITERAL_TYPE, text)
    literal._language = language
    literal._datatype = datatype
    literal._value = value
    literal._ill_typed = ill_typed
    return literal


@cython.final
cdef class LiteralMaker:
    """Makes the literals of one datatype, with the values that rdflib would give them.

    rdflib's constructor is slow, respells some texts even when told not to, and logs those that
    are ill-typed.
    """

    cdef object _iri, _is_well_formed

    def __cinit__(self, iri):
        self._iri, self._is_well_formed = iri, rdflib_terms._check_well_formed_types.get(iri)

    cdef object literal(self, str text):
        value = ill_typed = None
        convert = CONVERTERS.get(self._iri, False)
        if convert is not False:
            try:
                if convert is READ_BOOLEAN:  # It would warn of an ill-typed text.
                    value = text.lower() in ("true", "1")
                else:
                    value = text if convert is None else convert(text)
            except Exception:  # Each converter has errors of its own.
                pass
            if self._is_well_formed is None:
                ill_typed = value is None
            else:
                ill_typed = not self._is_well_formed(text, value)
        return new_literal(text, None, self._iri, value, ill_typed)


# Users change this with `rdflib.term.bind`. A lookup is quickest with the very key that it holds.
cdef dict CONVERTERS = rdflib_terms._toPythonMapping
cdef dict DATATYPES = {str(iri): LiteralMaker(iri) for iri in CONVERTERS if iri is not None}
cdef object READ_BOOLEAN = rdflib_terms.XSDToPython[Literal(True).datatype]


cdef LiteralMaker datatype_named(str iri):
    return DATATYPES.get(iri) or LiteralMaker(new_str(URI_TYPE, iri))


def typed_literal(text, datatype):
    """Give the literal with exactly this text, and the value that rdflib would give it."""
    return datatype_named(str(datatype)).literal(str(text))


def plain_literal(str text not None, str language):
    """Give the literal with this text and language tag, without the constructor's checks."""
    return new_literal(text, language, None, text, None)


cdef str class_name(object term_type):
    return f"{term_type.__module__}.{term_type.__qualname__}"


cdef object loaded_class(str name):
    """Find a term class among those loaded; a stored name never causes an import."""
    pending = [Identifier]
    while pending:
        term_type = pending.pop()
        if class_name(term_type) == name:
            return term_type
        pending.extend(term_type.__subclasses__())
    raise GranuleError(f"a stored term is of the class {name}; import that class to read it")


@cython.final
cdef class TermDictionary:
    """Append-only, so an id stays good for as long as the dictionary lives."""

    def __cinit__(self, StringTable stems=None, StringTable tails=None):
        self.stems = stems if stems is not None else StringTable(1, STORED_LIMIT)
        self.tails = tails if tails is not None else StringTable(1, STORED_LIMIT)
        self._scratch = Buffer()
        self._qualifiers = {}

    def __len__(self):
        return self.tails.first + self.tails.count - 1

    def scratch(self):
        """Give a dictionary that knows these terms and keeps new ones to itself."""
        cdef TermDictionary child = TermDictionary(
            StringTable(STORED_LIMIT, SCRATCH_LIMIT, self.stems),
            StringTable(STORED_LIMIT, SCRATCH_LIMIT, self.tails),
        )
        child.graph_factory = self.graph_factory
        return child

    cpdef uint32_t find(self, object term) except? 0:
        """Give the term's id, or zero where it has none or is no term."""
        return self._term_id(term, False)

    cpdef uint32_t intern(self, object term) except 0:
        """Give the term's id, a new one if need be."""
        return self._term_id(term, True)

    cdef uint32_t _term_id(self, object term, bint create) except? 0:
        cdef Text text, qualifier
        if type(term) is URI_TYPE:
            _text_owner = utf8(term, &text)
            return self.iri_id(text, create)
        if type(term) is BLANK_TYPE:
            _text_owner = utf8(term, &text)
            return self.blank_id(text, create)
        if not isinstance(term, LITERAL_TYPE):
            return self._rare_id(term, create)
        _text_owner = utf8(term, &text)
        datatype = term._datatype
        if datatype is not None:
            _qualifier_owner = utf8(datatype, &qualifier)
            return self.typed_id(text, qualifier, create)
        _qualifier_owner = utf8(term._language or "", &qualifier)
        return self.string_id(text, qualifier, create)

    cdef uint32_t _rare_id(self, object term, bint create) except? 0:
        """Handle N3's formulas and variables, and subclasses, which differ from their base."""
        cdef Text stem, tail
        cdef Shape shape = SUBCLASS_SHAPE
        cdef int kind = QUOTED
        if isinstance(term, Graph):
            shape = GRAPH_SHAPE
            stem_text = "quoted" if isinstance(term, QuotedGraph) else "asserted"
            tail_text = ("_" if isinstance(term.identifier, BNode) else "<") + str(term.identifier)
        elif isinstance(term, Identifier):
            kind = IRI if isinstance(term, URIRef) else BLANK if isinstance(term, BNode) else QUOTED
            stem_text, tail_text = class_name(type(term)), term
        elif create:
            raise InvalidArgument(f"{term!r} is not an rdflib term")
        else:
            return 0
        _stem_owner = utf8(stem_text, &stem)
        _tail_owner = utf8(tail_text, &tail)
        return self._id(self._stem(shape, stem, create), tail, kind, create)

    cdef uint32_t iri_id(self, Text iri, bint create) except? 0:
        cdef Py_ssize_t cut = iri.size
        while cut and iri.start[cut - 1] not in b"/#:":
            cut -= 1
        cdef uint32_t stem = self._stem(IRI_SHAPE, Text(iri.start, cut), create)
        return self._id(stem, Text(iri.start + cut, iri.size - cut), IRI, create)

    cdef uint32_t blank_id(self, Text label, bint create) except? 0:
        cdef Py_ssize_t cut = BLANK_STEM_SIZE if label.size > BLANK_STEM_SIZE else 0
        cdef uint32_t stem = self._stem(BLANK_SHAPE, Text(label.start, cut), create)
        return self._id(stem, Text(label.start + cut, label.size - cut), BLANK, create)

    cdef uint32_t typed_id(self, Text lexical, Text datatype, bint create) except? 0:
        return self._id(self._stem(TYPED_SHAPE, datatype, create), lexical, LITERAL, create)

    cdef uint32_t string_id(self, Text lexical, Text language, bint create) except? 0:
        """The stem is the tag in lower case; another spelling is noted after the tail."""
        cdef Buffer scratch = self._scratch
        cdef Py_ssize_t at
        cdef unsigned char mark = NOTE_MARK
        scratch.size = 0
        scratch.append(language.start, language.size)
        for at in range(language.size):
            if c"A" <= scratch.data[at] <= c"Z":
                scratch.data[at] += c"a" - c"A"
        cdef bint is_lower = memcmp(scratch.data, language.start, language.size) == 0
        cdef uint32_t stem = self._stem(STRING_SHAPE, Text(scratch.data, language.size), create)
        cdef uint32_t id_ = self._id(stem, lexical, LITERAL, create and is_lower)
        if id_ or not create:
            return id_
        scratch.size = 0
        scratch.append(lexical.start, lexical.size)
        scratch.append(&mark, 1)
        scratch.append(language.start, language.size)
        return self.tails.add(Entry(stem, scratch.data, scratch.size)) << KIND_BITS | LITERAL

    cdef uint32_t _stem(self, Shape shape, Text text, bint create) except? 0:
        cdef Entry key = Entry(shape, text.start, text.size)
        cdef uint32_t number = self.stems.find(key)
        return self.stems.add(key) if create and not number else number

    cdef uint32_t _id(self, uint32_t stem, Text tail, int kind, bint create) except? 0:
        cdef Entry key = Entry(stem, tail.start, tail.size)
        cdef uint32_t number = self.tails.find(key) if stem else 0
        if create and not number:
            number = self.tails.add(key)
        return number << KIND_BITS | kind if number else 0

    cpdef object decode(self, uint32_t id_):
        """Give the term with this id, and None for zero."""
        cdef Entry stem, tail
        cdef const char* mark
        if not id_:
            return None
        self.tails.read(id_ >> KIND_BITS, &tail)
        self.stems.read(tail.tag, &stem)
        if stem.tag == IRI_SHAPE:
            return new_str(URI_TYPE, self._whole(stem, tail))
        if stem.tag == BLANK_SHAPE:
            return new_str(BLANK_TYPE, self._whole(stem, tail))
        mark = <const char*>memchr(tail.text, NOTE_MARK, tail.size)
        if mark != NULL:
            language = decoded(mark + 1, tail.text + tail.size - mark - 1)
            text = decoded(tail.text, mark - tail.text)
            return new_literal(text, language, None, text, None)
        text = decoded(tail.text, tail.size)
        qualifier = self._qualifier(tail.tag, stem)
        if stem.tag == STRING_SHAPE:
            return new_literal(text, qualifier, None, text, None)
        if stem.tag == TYPED_SHAPE:
            return (<LiteralMaker>qualifier).literal(text)
        if stem.tag == SUBCLASS_SHAPE:
            return new_str(qualifier, text)
        name = new_str(BLANK_TYPE if text[0] == "_" else URI_TYPE, text[1:])
        return self.graph_factory(qualifier, name)

    def decode_all(self, const uint32_t[:] ids):
        """Decode a column. An id seen a moment ago gives the same object again."""
        cdef list terms = [None] * ids.shape[0]
        cdef Py_ssize_t recent[RECENT_SIZE]
        cdef Py_ssize_t row, slot
        memset(recent, 0, sizeof(recent))
        for row in range(ids.shape[0]):
            slot = (ids[row] >> KIND_BITS) % RECENT_SIZE
            if row and ids[recent[slot]] == ids[row]:
                terms[row] = terms[recent[slot]]
            else:
                terms[row] = self.decode(ids[row])
                recent[slot] = row
        return terms

    cdef str _whole(self, Entry stem, Entry tail):
        self._scratch.size = 0
        self._scratch.append(stem.text, stem.size)
        self._scratch.append(tail.text, tail.size)
        return decoded(self._scratch.data, self._scratch.size)

    cdef object _qualifier(self, uint32_t number, Entry stem):
        """Give the language, datatype or class that a stem stands for, made once."""
        if number in self._qualifiers:
            return self._qualifiers[number]
        text = decoded(stem.text, stem.size)
        if stem.tag == STRING_SHAPE:
            qualifier = text or None
        elif stem.tag == TYPED_SHAPE:
            qualifier = datatype_named(text)
        elif stem.tag == SUBCLASS_SHAPE:
            qualifier = loaded_class(text)
        else:
            qualifier = QuotedGraph if text == "quoted" else Graph
        self._qualifiers[number] = qualifier
        return qualifier
