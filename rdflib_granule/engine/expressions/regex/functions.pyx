# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""REGEX and REPLACE, which are XPath's fn:matches and fn:replace."""

cimport cython
from libc.string cimport memchr, memcmp, memcpy

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.functions cimport Function
from rdflib_granule.engine.expressions.regex.machine cimport Matcher, Regex
from rdflib_granule.engine.expressions.strings cimport (
    MAX_TEXT,
    is_string,
    reserve,
    set_like,
    spend_on,
)
from rdflib_granule.xsd.value cimport STRING, Value, set_boolean, set_error

from rdflib_granule.engine.expressions.regex.cache import compiled

# Whoever matches takes this one and puts it back, so another thread meanwhile makes its own.
cdef Matcher spare = None


cdef inline Matcher borrowed():
    global spare
    cdef Matcher matcher = spare
    spare = None
    return Matcher.__new__(Matcher) if matcher is None else matcher


cdef inline void give_back(Matcher matcher) noexcept:
    global spare
    matcher.finish()
    spare = matcher


cdef inline bint finds(Evaluator evaluator, Regex program, const char* text, size_t n) except -1:
    if program.literal is not None:
        spend_on(evaluator, n)
        return program.find_literal(text, n, 0) >= 0
    cdef Matcher matcher = borrowed()
    matcher.start(program, text, n, evaluator.execution)
    cdef bint found = matcher.advance()
    give_back(matcher)
    return found


cdef inline bint spells(const Value* value, bytes text) noexcept:
    if value == NULL:
        return len(text) == 0
    return value.size == len(text) and memcmp(value.text, <const char*>text, value.size) == 0


@cython.final
cdef class KnownPattern:
    """A pattern and its flags, with their program or None if they make an error."""

    cdef bytes text, flags
    cdef Regex program


cdef class OnPattern(Function):
    """Remembers the last pattern, which is nearly always the next one too."""

    cdef KnownPattern _last
    cdef bint _replaces

    cdef Regex program(self, Evaluator evaluator, const Value* text, const Value* flags):
        if text.kind != STRING or (flags != NULL and flags.kind != STRING):
            return None
        cdef KnownPattern pattern = self._last
        spend_on(evaluator, text.size)
        if pattern is not None and spells(text, pattern.text) and spells(flags, pattern.flags):
            return pattern.program
        pattern = KnownPattern.__new__(KnownPattern)
        pattern.text = text.text[:text.size]
        pattern.flags = b"" if flags == NULL else flags.text[:flags.size]
        pattern.program = compiled(
            pattern.text, pattern.flags, self._replaces, evaluator.execution.check
        )
        if self._replaces and pattern.program and finds(evaluator, pattern.program, "", 0):
            pattern.program = None
        self._last = pattern
        return pattern.program


@cython.final
cdef class FnMatches(OnPattern):
    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        cdef const Value* text = arguments[0]
        cdef const Value* flags = arguments[2] if count > 2 else NULL
        cdef Regex program = self.program(evaluator, arguments[1], flags)
        if program is None or not is_string(text):
            set_error(out)
        else:
            set_boolean(out, finds(evaluator, program, text.text, text.size))
        return 0


ctypedef struct Output:
    char* text
    Py_ssize_t size
    Py_ssize_t capacity


cdef int append(Evaluator evaluator, Output* output, const char* text, Py_ssize_t size) except -1:
    cdef Py_ssize_t needed = output.size + size
    cdef char* room
    if needed > output.capacity:
        output.capacity = max(needed, min(2 * needed, <Py_ssize_t>MAX_TEXT))
        room = reserve(evaluator, output.capacity, "REPLACE")
        memcpy(room, output.text, output.size)
        output.text = room
    memcpy(output.text + output.size, text, size)
    output.size = needed
    return 0


cdef inline bint has_digit(const Value* text, Py_ssize_t at) noexcept:
    return at < text.size and b"0" <= text.text[at] <= b"9"


cdef bint is_replacement(const Value* template) noexcept:
    """Tell whether each `$` has a number, and each backslash escapes a `$` or a backslash."""
    cdef Py_ssize_t at = 0
    while at < template.size:
        if template.text[at] == b"\\":
            at += 1
            if at == template.size or template.text[at] not in b"\\$":
                return False
        elif template.text[at] == b"$" and not has_digit(template, at + 1):
            return False
        at += 1
    return True


cdef int expand(
    Evaluator evaluator,
    Output* output,
    const Value* template,
    const char* text,
    const Py_ssize_t* slots,
    Py_ssize_t groups,
) except -1:
    """Append a replacement, with the groups of a match put in."""
    cdef const char* source = template.text
    cdef Py_ssize_t at = 0, start = 0, group, most = max(groups, 9)
    while at < template.size:
        if source[at] not in b"\\$":
            at += 1
            continue
        append(evaluator, output, source + start, at - start)
        if source[at] == b"\\":
            start, at = at + 1, at + 2
            continue
        group, at = 0, at + 1
        while has_digit(template, at) and 10 * group + source[at] - ord("0") <= most:
            group, at = 10 * group + source[at] - ord("0"), at + 1
        start = at
        if group <= groups and slots[2 * group] >= 0:
            append(
                evaluator, output, text + slots[2 * group], slots[2 * group + 1] - slots[2 * group]
            )
    return append(evaluator, output, source + start, at - start)


@cython.final
cdef class FnReplace(OnPattern):
    def __cinit__(self):
        self._replaces = True

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        cdef const Value* text = arguments[0]
        cdef const Value* template = arguments[2]
        cdef const Value* flags = arguments[3] if count > 3 else NULL
        cdef Regex program = self.program(evaluator, arguments[1], flags)
        set_error(out)
        if program is None or not is_string(text) or template.kind != STRING:
            return 0
        cdef bint is_quoted = flags != NULL and memchr(flags.text, ord("q"), flags.size) != NULL
        spend_on(evaluator, template.size)
        if not is_quoted and not is_replacement(template):
            return 0
        cdef Output output = Output(<char*>text.text, 0, 0)
        cdef Py_ssize_t copied = 0
        cdef Matcher matcher = borrowed()
        matcher.start(program, text.text, text.size, evaluator.execution)
        while matcher.advance():
            if output.capacity == 0:
                output.capacity = text.size + template.size
                output.text = reserve(evaluator, output.capacity, "REPLACE")
            evaluator.spend(1 + (template.size >> 4))
            append(evaluator, &output, text.text + copied, matcher.slots[0] - copied)
            if is_quoted:
                append(evaluator, &output, template.text, template.size)
            else:
                expand(evaluator, &output, template, text.text, matcher.slots, program.groups)
            copied = matcher.slots[1]
        give_back(matcher)
        if output.capacity == 0:
            set_like(out, text, text.text, text.size)
        else:
            append(evaluator, &output, text.text + copied, text.size - copied)
            set_like(out, text, output.text, output.size)
        return 0
