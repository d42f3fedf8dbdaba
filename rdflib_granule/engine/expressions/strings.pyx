# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""SPARQL's functions on strings (Query 17.4.3) and its hash functions (17.4.6), over UTF-8.

They read the bytes where they lie. pyarrow.compute would need them copied into its arrays, and
takes 165 MB to install and 90 ms to import.
"""

cimport cython
from cpython.unicode cimport Py_UNICODE_TOLOWER, Py_UNICODE_TOUPPER
from libc.math cimport INFINITY, floor
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

from rdflib_granule.engine.expressions.functions cimport Function, undefined
from rdflib_granule.storage.utf8 cimport decode, decoded, find, length, skip
from rdflib_granule.xsd.arithmetic cimport as_double
from rdflib_granule.xsd.value cimport is_number, set_boolean, set_integer

from functools import partial

from rdflib_granule.errors import LimitExceeded

ctypedef int (*Kernel)(Evaluator, Value*, const Value**, Py_ssize_t) except -1


cdef char* reserve(Evaluator evaluator, Py_ssize_t size, str function) except NULL:
    if size > MAX_TEXT:
        raise LimitExceeded(f"{function} would make a text of more than {<int>MAX_TEXT:,} bytes")
    if evaluator.arena.nbytes + size > MAX_BATCH:
        raise LimitExceeded(
            f"{function} would hold more than {<int>MAX_BATCH:,} bytes of text at a time"
        )
    spend_on(evaluator, size)
    return evaluator.arena.allocate(size + 1)


cdef inline uint8_t small(uint8_t byte) noexcept:
    return byte | 0x20 if b"A" <= byte <= b"Z" else byte


cdef bint same_but_for_case(const char* one, const char* other, Py_ssize_t size) noexcept:
    cdef Py_ssize_t at
    for at in range(size):
        if small(one[at]) != small(other[at]):
            return False
    return True


cdef inline bint same_language(const Value* one, const Value* other) noexcept:
    return (
        one.kind == other.kind == TAGGED
        and one.tag_size == other.tag_size
        and same_but_for_case(one.tag, other.tag, one.tag_size)
    )


cdef inline bint are_compatible(const Value* text, const Value* part) noexcept:
    return part.kind == STRING or same_language(text, part)


cdef int strlen(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    set_integer(out, length(arguments[0].text, arguments[0].size))
    return 0


cdef double rounded(const Value* number) except? -1:
    """Round as XPath does, halves upward. Adding a half first would itself round."""
    cdef double real = as_double(number), below = floor(real)
    return below + (real - below >= 0.5)


cdef int substr(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    cdef const Value* text = arguments[0]
    if not is_number(arguments[1]) or not is_number(arguments[n - 1]):
        return undefined(out)
    cdef double first = rounded(arguments[1])
    cdef double stop = first + rounded(arguments[2]) if n == 3 else INFINITY
    cdef Py_ssize_t start = 0, size = 0
    # No comparison with a NaN holds.
    if first < stop and first <= text.size and stop > 1:
        first, stop = max(first, 1.0), min(stop, text.size + 1.0)
        start = skip(text.text, text.size, <Py_ssize_t>first - 1)
        size = skip(text.text + start, text.size - start, <Py_ssize_t>(stop - first))
    set_like(out, text, text.text + start, size)
    return 0


cdef inline uint64_t flipped(uint64_t word, uint8_t first) noexcept:
    """Change the case of those of eight bytes that are among the 26 ASCII letters from `first`."""
    cdef uint64_t ones = 0x0101010101010101ULL, low = word & ones * 0x7F
    cdef uint64_t from_first = low + ones * (0x80 - first)
    cdef uint64_t past_last = low + ones * (0x80 - first - 26)
    return word ^ (from_first & ~past_last & ~word & ones * 0x80) >> 2


cdef bint changes_beyond_ascii(const uint8_t* text, Py_ssize_t size, bint upward) noexcept:
    cdef Py_ssize_t at
    cdef Py_UCS4 code
    for at in range(size):
        if text[at] >= 0xC0:
            code = decode(text + at, size - at)
            if code != (Py_UNICODE_TOUPPER(code) if upward else Py_UNICODE_TOLOWER(code)):
                return True
    return False


cdef int recase(Evaluator evaluator, Value* out, const Value* text, bint upward) except -1:
    cdef str function = "UCASE" if upward else "LCASE"
    cdef const uint8_t* source = <const uint8_t*>text.text
    cdef Py_ssize_t at = 0, size = text.size
    cdef char* room = reserve(evaluator, size, function)
    cdef uint8_t first = b"a" if upward else b"A"
    cdef uint64_t word, seen = 0
    while at + 8 <= size:
        memcpy(&word, source + at, 8)
        seen |= word
        word = flipped(word, first)
        memcpy(room + at, &word, 8)
        at += 8
    for at in range(at, size):
        seen |= source[at]
        room[at] = <char>flipped(source[at], first)
    if not seen & 0x8080808080808080ULL or not changes_beyond_ascii(source, size, upward):
        set_like(out, text, room, size)
        return 0
    cdef str string = decoded(text.text, size)
    cdef bytes changed = (string.upper() if upward else string.lower()).encode(
        "utf-8", "surrogatepass"
    )
    if len(changed) > size:
        room = reserve(evaluator, len(changed), function)
    memcpy(room, <const char*>changed, len(changed))
    set_like(out, text, room, len(changed))
    return 0


cdef int ucase(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return recase(evaluator, out, arguments[0], True)


cdef int lcase(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return recase(evaluator, out, arguments[0], False)


cdef inline int has_at(Value* out, const Value* text, const Value* part, Py_ssize_t at) noexcept:
    if not are_compatible(text, part):
        return undefined(out)
    set_boolean(out, part.size <= text.size and memcmp(text.text + at, part.text, part.size) == 0)
    return 0


cdef int starts(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return has_at(out, arguments[0], arguments[1], 0)


cdef int ends(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return has_at(out, arguments[0], arguments[1], arguments[0].size - arguments[1].size)


cdef inline Py_ssize_t place(const Value* text, const Value* part) except -2:
    return find(text.text, text.size, part.text, part.size)


cdef int contains(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    if not are_compatible(arguments[0], arguments[1]):
        return undefined(out)
    set_boolean(out, place(arguments[0], arguments[1]) >= 0)
    return 0


cdef inline int side(Value* out, const Value* text, const Value* part, bint is_after) except -1:
    if not are_compatible(text, part):
        return undefined(out)
    cdef Py_ssize_t at = place(text, part)
    if at < 0:
        set_text(out, STRING, "", 0)
    elif is_after:
        set_like(out, text, text.text + at + part.size, text.size - at - part.size)
    else:
        set_like(out, text, text.text, at)
    return 0


cdef int before(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return side(out, arguments[0], arguments[1], False)


cdef int after(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    return side(out, arguments[0], arguments[1], True)


cdef inline bint is_unreserved(uint8_t byte) noexcept:
    return b"a" <= small(byte) <= b"z" or b"0" <= byte <= b"9" or byte in b"-_.~"


cdef int encode(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    cdef const char* digits = "0123456789ABCDEF"
    cdef const uint8_t* text = <const uint8_t*>arguments[0].text
    cdef Py_ssize_t at, size = 0
    for at in range(arguments[0].size):
        size += 1 if is_unreserved(text[at]) else 3
    cdef char* room = reserve(evaluator, size, "ENCODE_FOR_URI")
    set_text(out, STRING, room, size)
    for at in range(arguments[0].size):
        if is_unreserved(text[at]):
            room[0] = text[at]
            room += 1
        else:
            room[0], room[1], room[2] = b"%", digits[text[at] >> 4], digits[text[at] & 15]
            room += 3
    return 0


cdef int concat(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    cdef Py_ssize_t at, size = 0
    cdef bint is_tagged = n > 0
    for at in range(n):
        if not is_string(arguments[at]):
            return undefined(out)
        size += arguments[at].size
        is_tagged = is_tagged and same_language(arguments[0], arguments[at])
    cdef char* room = reserve(evaluator, size, "CONCAT")
    if is_tagged:
        set_like(out, arguments[0], room, size)
    else:
        set_text(out, STRING, room, size)
    for at in range(n):
        memcpy(room, arguments[at].text, arguments[at].size)
        room += arguments[at].size
    return 0


cdef inline Py_ssize_t subtag_size(const Value* tag, Py_ssize_t start) noexcept:
    cdef Py_ssize_t at = start
    while at < tag.size and tag.text[at] != b"-":
        at += 1
    return at - start


cdef bint is_in_range(const Value* tag, const Value* wanted) noexcept:
    """Filter as RFC 4647's basic scheme does, but let `*` stand for any one subtag."""
    cdef Py_ssize_t at = 0, wanted_at = 0, size, wanted_size
    while wanted_at <= wanted.size:
        if at > tag.size:
            return False
        size, wanted_size = subtag_size(tag, at), subtag_size(wanted, wanted_at)
        if wanted_size == 1 and wanted.text[wanted_at] == b"*":
            if size == 0:
                return False
        elif size != wanted_size or not same_but_for_case(
            tag.text + at, wanted.text + wanted_at, size
        ):
            return False
        at, wanted_at = at + size + 1, wanted_at + wanted_size + 1
    return True


cdef int in_range(Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t n) except -1:
    if arguments[0].kind != STRING or arguments[1].kind != STRING:
        return undefined(out)
    set_boolean(out, is_in_range(arguments[0], arguments[1]))
    return 0


@cython.final
cdef class OnStrings(Function):
    """A kernel, called only if its first argument is a string."""

    cdef Kernel _kernel

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        if count:
            if not is_string(arguments[0]):
                return undefined(out)
            spend_on(evaluator, arguments[0].size)
        return self._kernel(evaluator, out, arguments, count)


@cython.final
cdef class Hash(Function):
    cdef object _new

    def __init__(self, str name):
        import hashlib

        self._new = partial(getattr(hashlib, name), usedforsecurity=False)

    cdef int call(
        self, Evaluator evaluator, Value* out, const Value** arguments, Py_ssize_t count
    ) except -1:
        cdef const Value* text = arguments[0]
        if text.kind != STRING:
            return undefined(out)
        spend_on(evaluator, text.size)
        cdef bytes digest = self._new(text.text[:text.size]).hexdigest().encode()
        set_text(out, STRING, evaluator.arena.copy(digest, len(digest)), len(digest))
        return 0


cdef object offered(Kernel kernel):
    cdef OnStrings function = OnStrings.__new__(OnStrings)
    function._kernel = kernel
    return lambda: function


FUNCTIONS = {
    "CONCAT": offered(concat),
    "CONTAINS": offered(contains),
    "ENCODE_FOR_URI": offered(encode),
    "LANGMATCHES": offered(in_range),
    "LCASE": offered(lcase),
    "STRAFTER": offered(after),
    "STRBEFORE": offered(before),
    "STRENDS": offered(ends),
    "STRLEN": offered(strlen),
    "STRSTARTS": offered(starts),
    "SUBSTR": offered(substr),
    "UCASE": offered(ucase),
    **{name: partial(Hash, name.lower()) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
}
