"""SPARQL's classes of characters, and where each kind of token ends, in UTF-8 that ends with NUL.

An `..._end` function gives the place after the longest such token, or else its argument.
"""

from rdflib_granule.storage.utf8 cimport decode, width

ctypedef const unsigned char* Place


cdef inline bint is_digit(unsigned char byte) noexcept:
    return c"0" <= byte <= c"9"


cdef inline bint is_letter(unsigned char byte) noexcept:
    return c"a" <= (byte | 32) <= c"z"


cdef inline bint is_hex(unsigned char byte) noexcept:
    return is_digit(byte) or c"a" <= (byte | 32) <= c"f"


cdef inline bint begins_prefix(Place at) noexcept:
    """PN_CHARS_BASE."""
    if at[0] < 0x80:
        return is_letter(at[0])
    cdef int code = decode(at, 4)
    return (
        0xC0 <= code <= 0x2FF and code != 0xD7 and code != 0xF7
        or 0x370 <= code <= 0x1FFF and code != 0x37E
        or 0x200C <= code <= 0x200D
        or 0x2070 <= code <= 0x218F
        or 0x2C00 <= code <= 0x2FEF
        or 0x3001 <= code <= 0xD7FF
        or 0xF900 <= code <= 0xFDCF
        or 0xFDF0 <= code <= 0xFFFD
        or 0x10000 <= code <= 0xEFFFF
    )


cdef inline bint begins_name(Place at) noexcept:
    """PN_CHARS_U or a digit."""
    return begins_prefix(at) or is_digit(at[0]) or at[0] == c"_"


cdef inline bint continues_name(Place at) noexcept:
    """PN_CHARS but for the hyphen, which no variable holds."""
    if begins_name(at):
        return True
    cdef int code = decode(at, 4) if at[0] >= 0x80 else 0
    return code == 0xB7 or 0x300 <= code <= 0x36F or 0x203F <= code <= 0x2040


cdef inline Place variable_end(Place at) noexcept:
    if begins_name(at):
        while continues_name(at):
            at += width(at[0])
    return at


cdef inline Place label_end(Place at) noexcept:
    """The rest of a prefix or of a blank node's label, which may hold a dot but not end in one."""
    cdef Place end = at
    while at[0] in b".-" or continues_name(at):
        at += width(at[0])
        if at[-1] != c".":
            end = at
    return end


cdef inline Place local_name_end(Place at) noexcept:
    cdef Place start = at, end = at
    while True:
        if at[0] == c":" or (begins_name(at) if at == start else continues_name(at)):
            at += width(at[0])
        elif at[0] == c"-" and at != start:
            at += 1
        elif at[0] == c"%" and is_hex(at[1]) and is_hex(at[2]):
            at += 3
        elif at[0] == c"\\" and at[1] in b"_~.-!$&'()*+,;=/?#@%":
            at += 2
        elif at[0] == c"." and at != start:
            at += 1
            continue
        else:
            return end
        end = at


cdef inline Place iri_end(Place start) noexcept:
    cdef Place at = start + 1
    if start[0] != c"<":
        return start
    while at[0] > c" " and at[0] not in b'<>"{}|^`\\':
        at += 1
    return at + 1 if at[0] == c">" else start


cdef inline bint has_scheme(Place at, Place end) noexcept:
    """Tell whether the IRI in [at, end) is absolute."""
    if at == end or not is_letter(at[0]):
        return False
    while at < end and (is_letter(at[0]) or is_digit(at[0]) or at[0] in b"+.-"):
        at += 1
    return at < end and at[0] == c":"


cdef inline Place digits_end(Place at) noexcept:
    while is_digit(at[0]):
        at += 1
    return at


cdef inline Place exponent_end(Place start) noexcept:
    if start[0] not in b"eE":
        return start
    cdef Place digits = start + 1 + (start[1] in b"+-")
    return digits_end(digits) if is_digit(digits[0]) else start


cdef inline Place language_end(Place start) noexcept:
    cdef Place at = start
    while is_letter(at[0]):
        at += 1
    while at != start and at[0] == c"-" and (is_letter(at[1]) or is_digit(at[1])):
        at += 1
        while is_letter(at[0]) or is_digit(at[0]):
            at += 1
    return at
