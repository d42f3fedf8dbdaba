# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Between rdflib's terms and values."""

from rdflib_granule.xsd.canonical cimport spell, spell_as
from rdflib_granule.xsd.lexical cimport datatype_row, parse
from rdflib_granule.xsd.value cimport (
    BLANK,
    ERROR,
    IRI,
    NO_DATATYPE,
    TAGGED,
    UNKNOWN,
    set_error,
    set_tag,
    set_text,
)

from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.xsd.datatypes import DATATYPES


cdef inline bytes encoded(object text):
    return str.encode(text, "utf-8", "surrogatepass")


cdef inline str decoded(const char* text, Py_ssize_t size):
    return text[:size].decode("utf-8", "surrogatepass")


cdef int from_term(Value* out, object term, Arena arena) except -1:
    if not isinstance(term, (Literal, URIRef, BNode)):
        set_error(out)
        return 0
    set_text(out, IRI if isinstance(term, URIRef) else BLANK, NULL, 0)
    spell_as(out, encoded(term), arena)
    if not isinstance(term, Literal):
        return 0
    cdef bytes tag = encoded(term.language or term.datatype or "")
    cdef int row = NO_DATATYPE if term.language else datatype_row(tag, len(tag))
    if row != NO_DATATYPE or not tag:
        return parse(out, row, out.text, out.size, arena)
    out.kind = TAGGED if term.language else UNKNOWN
    set_tag(out, arena.copy(tag, len(tag)), len(tag))
    return 0


cdef object to_term(Value* value, Arena arena):
    if value.kind == ERROR:
        return None
    spell(value, arena)
    text = decoded(value.text, value.size)
    if value.kind == IRI:
        return URIRef(text)
    if value.kind == BLANK:
        return BNode(text)
    if value.kind == TAGGED:
        return Literal(text, lang=decoded(value.tag, value.tag_size))
    if value.kind == UNKNOWN:
        datatype = URIRef(decoded(value.tag, value.tag_size))
    else:
        datatype = DATATYPES[value.datatype].iri if value.datatype != NO_DATATYPE else None
    return Literal(text, datatype=datatype, normalize=False)
