# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""SPARQL's functions on terms, numbers and dates (Query 17.4.2, 17.4.4, 17.4.5), and casts."""

cimport cython
from libc.string cimport strlen

from rdflib_granule.sparql.characters cimport Place, has_scheme, is_digit, is_letter
from rdflib_granule.storage.utf8 cimport decoded
from rdflib_granule.xsd.arithmetic cimport Unary, unary
from rdflib_granule.xsd.canonical cimport spell
from rdflib_granule.xsd.casts cimport cast
from rdflib_granule.xsd.lexical cimport datatype_iri, datatype_row, parse
from rdflib_granule.xsd.value cimport (
    BLANK,
    DATE_TIME,
    DOUBLE,
    IRI,
    NO_DATATYPE,
    STRING,
    TAGGED,
    UNKNOWN,
    is_literal,
    is_number,
    set_boolean,
    set_error,
    set_real,
    set_tag,
    set_text,
)

import os
from datetime import datetime, timezone
from functools import partial
from random import random
from uuid import uuid4

from rdflib.term import Literal, Node

from rdflib_granule.sparql.iris import resolved
from rdflib_granule.xsd import arithmetic

ctypedef int (*Kernel)(Evaluator, Value*, const Value**) except -1

cdef enum:
    # What a call of a user's function counts for, since it may take any time.
    CUSTOM_STEPS = 1 << 12
    REMEMBERED_CALLS = 1 << 16

cdef bytes LANGUAGE_STRING = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"


cdef class Function:
    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        raise NotImplementedError


cdef int set_bytes(Evaluator evaluator, Value* out, int kind, bytes text) except -1:
    set_text(out, kind, evaluator.arena.copy(text, len(text)), len(text))
    return 0


cdef int string_of(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    if arguments[0].kind == BLANK:
        return undefined(out)
    out[0] = arguments[0][0]
    spell(out, evaluator.arena)
    set_text(out, STRING, out.text, out.size)
    return 0


cdef int language_of(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    if not is_literal(arguments[0]):
        return undefined(out)
    if arguments[0].kind == TAGGED:
        set_text(out, STRING, arguments[0].tag, arguments[0].tag_size)
    else:
        set_text(out, STRING, "", 0)
    return 0


cdef int datatype_of(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    cdef const Value* literal = arguments[0]
    cdef const char* iri
    if not is_literal(literal):
        return undefined(out)
    if literal.kind == UNKNOWN:
        set_text(out, IRI, literal.tag, literal.tag_size)
    elif literal.kind == TAGGED:
        set_text(out, IRI, LANGUAGE_STRING, len(LANGUAGE_STRING))
    else:
        iri = datatype_iri(literal.datatype or <int>STRING)
        set_text(out, IRI, iri, strlen(iri))
    return 0


cdef int is_numeric(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    set_boolean(out, is_number(arguments[0]))
    return 0


cdef int typed(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    cdef const Value* text = arguments[0]
    cdef const Value* datatype = arguments[1]
    if text.kind != STRING or datatype.kind != IRI:
        return undefined(out)
    cdef int row = datatype_row(datatype.text, datatype.size)
    if row != NO_DATATYPE:
        return parse(out, row, text.text, text.size, evaluator.arena)
    set_text(out, UNKNOWN, text.text, text.size)
    set_tag(out, datatype.text, datatype.size)
    return 0


cdef bint is_language_tag(const Value* tag) noexcept:
    cdef Py_ssize_t at, start = 0
    for at in range(tag.size):
        if tag.text[at] == c"-" and at > start:
            start = at + 1
        elif not (is_letter(tag.text[at]) or start and is_digit(tag.text[at])):
            return False
    return start < tag.size


cdef int tagged(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    cdef const Value* tag = arguments[1]
    if arguments[0].kind != STRING or tag.kind != STRING or not is_language_tag(tag):
        return undefined(out)
    set_text(out, TAGGED, arguments[0].text, arguments[0].size)
    set_tag(out, tag.text, tag.size)
    return 0


cdef int iri_of(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    cdef const Value* text = arguments[0]
    cdef Place start = <Place>text.text
    if text.kind == IRI:
        out[0] = text[0]
    elif text.kind != STRING:
        set_error(out)
    elif has_scheme(start, start + text.size) or not evaluator.execution.base:
        set_text(out, IRI, text.text, text.size)
    else:
        iri = resolved(decoded(start, text.size), evaluator.execution.base)
        set_bytes(evaluator, out, IRI, iri.encode("utf-8", "surrogatepass"))
    return 0


cdef int blank_node(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    """Labels share a random start, which the dictionary keeps only once."""
    memory = evaluator.execution.memory
    start, count = memory.get("BNODE") or (b"n" + os.urandom(16).hex().encode(), 0)
    memory["BNODE"] = start, count + 1
    return set_bytes(evaluator, out, BLANK, b"%b%d" % (start, count))


cdef int named_blank_node(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    """Take a string, and a blank node that stands for the solution."""
    cdef Value name
    cdef const Value* solution = arguments[1]
    if arguments[0].kind != STRING:
        return undefined(out)
    set_text(&name, STRING, arguments[0].text, arguments[0].size)
    label = b"%bs%d" % (solution.text[: solution.size], evaluator.intern(&name))
    return set_bytes(evaluator, out, BLANK, label)


cdef int now(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    memory = evaluator.execution.memory
    if "NOW" not in memory:
        memory["NOW"] = datetime.now(timezone.utc).isoformat().encode()
    cdef bytes text = memory["NOW"]
    return parse(out, DATE_TIME, text, len(text), evaluator.arena)


cdef int random_number(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    set_real(out, DOUBLE, random())
    return 0


cdef int uuid_iri(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    return set_bytes(evaluator, out, IRI, uuid4().urn.encode())


cdef int uuid_string(Evaluator evaluator, Value* out, const Value** arguments) except -1:
    return set_bytes(evaluator, out, STRING, str(uuid4()).encode())


@cython.final
cdef class OnTerms(Function):
    cdef Kernel _kernel

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        return self._kernel(evaluator, out, arguments)


@cython.final
cdef class OnQuantity(Function):
    """A function of one number, moment or duration."""

    cdef Unary _which

    def __init__(self, Unary which):
        self._which = which

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        return unary(out, self._which, arguments[0], evaluator.arena)


@cython.final
cdef class Cast(Function):
    """The constructor function of the datatype in a row of the table of datatypes."""

    cdef int _row

    def __init__(self, int row):
        self._row = row

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        return cast(out, self._row, arguments[0], evaluator.arena) if count == 1 else undefined(out)


@cython.final
cdef class Custom(Function):
    """A Python function from rdflib terms to a term, a bool or None, for one request only.

    It is not called again for arguments that it has had lately.
    """

    cdef object _function
    cdef dict _results

    def __init__(self, function):
        self._function, self._results = function, {}

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        cdef Value argument
        cdef Py_ssize_t at
        ids = []
        for at in range(count):
            argument = arguments[at][0]
            if argument.datatype == STRING and argument.kind == STRING:
                set_text(&argument, STRING, argument.text, argument.size)
            ids.append(evaluator.intern(&argument))
        key = tuple(ids)
        if not count or key not in self._results:
            evaluator.spend(CUSTOM_STEPS)
            if len(self._results) >= REMEMBERED_CALLS:
                self._results.clear()
            result = self._function(*[evaluator.terms.decode(id_) for id_ in ids])
            if type(result) is bool:
                result = Literal(result)
            self._results[key] = evaluator.terms.intern(result) if isinstance(result, Node) else 0
        return evaluator.read(out, self._results[key])


cdef object offered(Kernel kernel):
    cdef OnTerms function = OnTerms.__new__(OnTerms)
    function._kernel = kernel
    return lambda: function


FUNCTIONS = {
    "BNODE": offered(blank_node),
    "DATATYPE": offered(datatype_of),
    "IRI": offered(iri_of),
    "ISNUMERIC": offered(is_numeric),
    "LANG": offered(language_of),
    "NAMED_BNODE": offered(named_blank_node),
    "NOW": offered(now),
    "RAND": offered(random_number),
    "STR": offered(string_of),
    "STRDT": offered(typed),
    "STRLANG": offered(tagged),
    "STRUUID": offered(uuid_string),
    "UUID": offered(uuid_iri),
    "+": partial(OnQuantity, arithmetic.Unary.PLUS),
    "-": partial(OnQuantity, arithmetic.Unary.MINUS),
    **{which.name: partial(OnQuantity, which) for which in arithmetic.Unary},
}
