# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Reads and writes `xsd:float` and `xsd:double`, and promotes other numbers to them."""

from libc.float cimport FLT_MIN
from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan, nextafter
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from rdflib_granule.xsd cimport exact
from rdflib_granule.xsd.value cimport FLOAT, set_real

from decimal import Decimal

cdef enum:
    # A double holds every integer of this many digits, and the powers of ten up to this one.
    EXACT_DIGITS = 15
    EXACT_POWER = 22
    # A normal float tells apart all decimals of this many digits.
    FLOAT_DIGITS = 6

cdef double POWERS[EXACT_POWER + 1]
POWERS[:] = [float(f"1e{exponent}") for exponent in range(EXACT_POWER + 1)]


cdef bint read(Value* out, int kind, const char* at, const char* end) except -1:
    cdef const char* start = at + (at < end and at[0] in b"+-")
    cdef const char* mark = exact.after_numeral(start, end)
    cdef double number
    if end - at == 3 and memcmp(at, b"NaN", 3) == 0:
        number = NAN
    elif end - start == 3 and memcmp(start, b"INF", 3) == 0:
        number = INFINITY
    elif mark > start and (mark == end or is_exponent(mark, end)):
        number = nearest_double(start, mark, end)
        if kind == FLOAT and may_be_tie(number):
            number = off_the_tie(number, start[:end - start])
    else:
        return False
    set_real(out, kind, -number if at[0] == c"-" else number)
    return True


cdef bint is_exponent(const char* at, const char* end) noexcept:
    if end - at < 2 or at[0] not in b"eE":
        return False
    at += 1 + (at[1] in b"+-")
    return at < end and exact.after_digits(at, end) == end


cdef double nearest_double(const char* start, const char* mark, const char* end) except -1:
    """Read an unsigned number whose exponent, if any, begins at `mark`.

    Where digits and power are both exact, one operation rounds correctly (Clinger, 1990).
    """
    cdef const char* at = start
    cdef uint64_t digits = 0
    cdef int power = 0
    if mark - start <= EXACT_DIGITS and end - mark <= 4:
        while at < mark:
            if at[0] == c".":
                power = at + 1 - mark
            else:
                digits = 10 * digits + (at[0] - c"0")
            at += 1
        if mark < end:
            power += small_integer(mark + 1, end)
        if -EXACT_POWER <= power <= EXACT_POWER:
            return digits / POWERS[-power] if power < 0 else digits * POWERS[power]
    return float(start[:end - start])


cdef int small_integer(const char* start, const char* end) noexcept:
    cdef const char* at = start + (start[0] in b"+-")
    cdef int number = 0
    while at < end:
        number = 10 * number + (at[0] - c"0")
        at += 1
    return -number if start[0] == c"-" else number


cdef bint may_be_tie(double number) noexcept:
    """Tell a double that is no float, and is as short as one halfway between two floats."""
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(bits))
    return bits & 0xFFF_FFFF == 0 and <float>number != number


cdef double off_the_tie(double number, bytes text) except -1:
    """Move a double towards the number that it was read from, so that it rounds as that does."""
    meant, found = Decimal(text.decode("ascii")), Decimal.from_float(number)
    return number if meant == found else nextafter(number, INFINITY if meant > found else 0)


cdef str shortest(const Value* value):
    cdef double number = value.real
    cdef int digits
    if value.kind == FLOAT:
        for digits in range(FLOAT_DIGITS if fabs(number) >= FLT_MIN else 1, 10):
            number = float(format(value.real, f".{digits}g"))
            if <float>number == value.real:
                break
    return repr(number)


cdef bytes written(const Value* value):
    if isfinite(value.real):
        return shortest(value).encode("ascii")
    return b"NaN" if isnan(value.real) else b"INF" if value.real > 0 else b"-INF"


cdef bytes as_string(const Value* value):
    if value.real == 0 or not isfinite(value.real):
        return written(value).removesuffix(b".0")
    number = Decimal(shortest(value))
    cdef int power = number.adjusted()
    if -6 <= power < 6:
        return format(number, "f").removesuffix(".0").encode("ascii")
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    return f"{'-' if value.real < 0 else ''}{digits[0]}.{digits[1:] or 0}E{power}".encode("ascii")


cdef Exact as_exact(const Value* value, Arena arena) except *:
    return exact.from_decimal(Decimal(shortest(value)), arena)


cdef double promoted(const Value* number, int kind) except? -1:
    # By way of a double, so that a number and the double that it equals equal the same float.
    cdef double real = number.real if number.kind >= FLOAT else exact.to_double(number.exact)
    return <float>real if kind == FLOAT else real
