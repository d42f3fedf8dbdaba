# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Integers and decimals: in 64 bits while they fit, and in a `decimal.Decimal` beyond."""

from cpython.ref cimport PyObject
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, intptr_t
from libc.stdlib cimport llabs

from rdflib_granule.xsd.value cimport LARGE

from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from functools import lru_cache

from rdflib_granule.errors import LimitExceeded

cdef enum:
    MAX_SCALE = 18
    MAX_DIGITS = 10_000
    QUOTIENT_DIGITS = 28

cdef int64_t POWERS[MAX_SCALE + 1]
POWERS[:] = [pow(<object>10, exponent) for exponent in range(MAX_SCALE + 1)]


@lru_cache(64)
def _context(precision):
    """Give a context that takes nothing from the defaults, which the application may change."""
    return Context(precision, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, 1, 0, [], [])


cdef object UNROUNDED = _context(MAX_PREC)


cdef inline bint product_fits(int64_t left, int64_t right) noexcept:
    # Just under 2**63, by more than a double's rounding error.
    return fabs(<double>left * <double>right) < 9.2e18


cdef inline bint align(Exact* left, Exact* right) noexcept:
    """Give two numbers one scale, or tell that 64 bits are too few."""
    if left.scale == right.scale:
        return left.scale != LARGE
    if left.scale > right.scale:
        left, right = right, left
    if left.scale == LARGE or not product_fits(left.coefficient, POWERS[right.scale - left.scale]):
        return False
    left.coefficient *= POWERS[right.scale - left.scale]
    left.scale = right.scale
    return True


cdef inline Exact trimmed(Exact number) noexcept:
    """Drop the zeros at the end of a fraction that is not LARGE."""
    while number.scale and number.coefficient % 10 == 0:
        number.coefficient //= 10
        number.scale -= 1
    return number


cdef const char* after_numeral(const char* at, const char* end) noexcept:
    cdef const char* stop = after_digits(at, end)
    if stop == end or stop[0] != c".":
        return stop
    stop = after_digits(stop + 1, end)
    return stop if stop - at > 1 else at


cdef bint read_small(Exact* out, const char* at, const char* end) noexcept:
    """Read a numeral, or tell that it is LARGE."""
    cdef bint negative = at[0] == c"-"
    cdef int64_t coefficient = 0
    cdef int digit
    at += at[0] in b"+-"
    cdef const char* point = after_digits(at, end)
    while end > point and (end - 1)[0] in b"0.":
        end -= 1
    if end - point - 1 > MAX_SCALE:
        return False
    while at < end:
        if at != point:
            digit = at[0] - c"0"
            if coefficient >= INT64_MAX // 10 and coefficient > (INT64_MAX - digit) // 10:
                return False
            coefficient = 10 * coefficient + digit
        at += 1
    out.coefficient = -coefficient if negative else coefficient
    out.scale = max(end - point - 1, 0)
    return True


cdef Exact held(object number, Arena arena) except *:
    arena.hold(number)
    return Exact(<intptr_t><PyObject*>number, LARGE)


cdef Exact read(const char* at, const char* end, Arena arena) except *:
    cdef Exact number
    if read_small(&number, at, end):
        return number
    return held(Decimal(at[:end - at].decode("ascii")), arena)


cdef bytes positional(object number):
    return format(UNROUNDED.normalize(number), "f").encode("ascii")


cdef bytes written(Exact number):
    if number.scale == LARGE:
        return positional(to_decimal(number))
    number = trimmed(number)
    cdef char text[MAX_SCALE + 6]
    cdef int start = sizeof(text), scale = number.scale
    cdef int64_t rest = llabs(number.coefficient)
    while rest or scale >= 0:
        start -= 1
        text[start] = c"0" + rest % 10
        rest //= 10
        scale -= 1
        if scale == 0:
            start -= 1
            text[start] = c"."
    if number.coefficient < 0:
        start -= 1
        text[start] = c"-"
    return text[start:sizeof(text)]


cdef object to_decimal(Exact number):
    if number.scale == LARGE:
        return <object><PyObject*><intptr_t>number.coefficient
    if number.scale == 0:
        return Decimal(number.coefficient)
    return UNROUNDED.scaleb(number.coefficient, -number.scale)


cdef Exact from_decimal(object number, Arena arena) except *:
    cdef bytes text = positional(number)
    cdef const char* start = text
    cdef Exact small
    if read_small(&small, start, start + len(text)):
        return small
    if len(text) > MAX_DIGITS and len(text.translate(None, b"-.")) > MAX_DIGITS:
        raise LimitExceeded(f"a computed number has more than {MAX_DIGITS:,} digits")
    return held(number, arena)


cdef double to_double(Exact number) except? -1:
    if number.scale == 0:
        return <double>number.coefficient
    if number.scale != LARGE and llabs(number.coefficient) <= 1LL << 53:
        # Both are exact as doubles, so there is only one rounding.
        return <double>number.coefficient / <double>POWERS[number.scale]
    return float(to_decimal(number))


cdef int sign(Exact number) except -2:
    if number.scale == LARGE:
        return -1 if to_decimal(number).is_signed() else 1
    return (number.coefficient > 0) - (number.coefficient < 0)


cdef int compare(Exact left, Exact right) except -2:
    if align(&left, &right):
        return (left.coefficient > right.coefficient) - (left.coefficient < right.coefficient)
    one, other = to_decimal(left), to_decimal(right)
    return -1 if one < other else <bint>(one > other)


cdef Exact negated(Exact number, Arena arena) except *:
    if number.scale == LARGE:
        return held(to_decimal(number).copy_negate(), arena)
    return Exact(-number.coefficient, number.scale)


cdef Exact plus(Exact left, Exact right, Arena arena) except *:
    if align(&left, &right) and (
        (left.coefficient < 0) != (right.coefficient < 0)
        or llabs(left.coefficient) <= INT64_MAX - llabs(right.coefficient)
    ):
        return Exact(left.coefficient + right.coefficient, left.scale)
    return from_decimal(UNROUNDED.add(to_decimal(left), to_decimal(right)), arena)


cdef Exact minus(Exact left, Exact right, Arena arena) except *:
    return plus(left, negated(right, arena), arena)


cdef Exact times(Exact left, Exact right, Arena arena) except *:
    if (
        LARGE not in (left.scale, right.scale)
        and left.scale + right.scale <= MAX_SCALE
        and product_fits(left.coefficient, right.coefficient)
    ):
        return Exact(left.coefficient * right.coefficient, left.scale + right.scale)
    return from_decimal(UNROUNDED.multiply(to_decimal(left), to_decimal(right)), arena)


cdef int digit_count(int64_t number) noexcept:
    cdef int count = 1
    while count <= MAX_SCALE and llabs(number) >= POWERS[count]:
        count += 1
    return count


cdef object long_quotient(object dividend, object divisor, Py_ssize_t whole_digits):
    """Round only the fraction, however many digits precede it."""
    return _context(max(whole_digits, 0) + QUOTIENT_DIGITS).divide(dividend, divisor)


cdef Exact quotient(Exact left, Exact right, Arena arena) except *:
    if not align(&left, &right):
        one, other = to_decimal(left), to_decimal(right)
        return from_decimal(long_quotient(one, other, one.adjusted() - other.adjusted()), arena)
    cdef int64_t dividend = left.coefficient, divisor = right.coefficient
    cdef int excess = digit_count(dividend) - digit_count(divisor)
    cdef int scale = max(MAX_SCALE - digit_count(dividend), 0)
    if dividend * POWERS[scale] % divisor:
        return held(long_quotient(dividend, divisor, excess), arena)
    return trimmed(Exact(dividend * POWERS[scale] // divisor, scale))


cdef Exact floor(Exact number, Arena arena) except *:
    cdef int64_t rest
    if number.scale == LARGE:
        return from_decimal(to_decimal(number).to_integral_value(ROUND_FLOOR, UNROUNDED), arena)
    if number.scale == 0:
        return number
    return split(whole(number.coefficient), POWERS[number.scale], &rest, arena)


cdef Exact ceiling(Exact number, Arena arena) except *:
    return negated(floor(negated(number, arena), arena), arena)


cdef Exact rounded(Exact number, Arena arena) except *:
    return floor(plus(number, Exact(5, 1), arena), arena)


cdef Exact truncated(Exact number, Arena arena) except *:
    return ceiling(number, arena) if sign(number) < 0 else floor(number, arena)


cdef Exact split(Exact number, int64_t divisor, int64_t* rest, Arena arena) except *:
    cdef Exact count
    if number.scale == LARGE:
        large_count, large_rest = UNROUNDED.divmod(to_decimal(number), divisor)
        count, rest[0] = from_decimal(large_count, arena), int(large_rest)
    else:
        count, rest[0] = whole(number.coefficient // divisor), number.coefficient % divisor
    if rest[0] >= 0:
        return count
    rest[0] += divisor
    return plus(count, whole(-1), arena)
