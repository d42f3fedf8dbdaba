# What SPARQL's functions on strings share with those on regular expressions.

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.xsd.value cimport STRING, TAGGED, Value, set_tag, set_text

cdef enum:
    # In bytes: one text that a function builds, and all that a batch of rows holds by then.
    MAX_TEXT = 1 << 27
    MAX_BATCH = 2_000_000_000

# Give room in the arena for a text that a function builds, or refuse one that has grown too long.
cdef char* reserve(Evaluator evaluator, Py_ssize_t size, str function) except NULL

cdef inline bint is_string(const Value* value) noexcept:
    return value.kind == STRING or value.kind == TAGGED

cdef inline void set_like(
    Value* out, const Value* model, const char* text, Py_ssize_t size
) noexcept:
    """Make a string with the language of another, if that has one."""
    set_text(out, model.kind, text, size)
    if model.kind == TAGGED:
        set_tag(out, model.tag, model.tag_size)

cdef inline int spend_on(Evaluator evaluator, Py_ssize_t size) except -1:
    """Count the work of going through a text, if that is more than a row's worth."""
    return evaluator.spend(size >> 6) if size > 256 else 0
