# Integers and decimals. A whole number that fits a coefficient is never LARGE.

from libc.stdint cimport int64_t

from rdflib_granule.xsd.value cimport Arena, Exact

cdef inline Exact whole(int64_t number) noexcept nogil:
    cdef Exact result
    result.coefficient, result.scale = number, 0
    return result

cdef inline bint is_zero(Exact number) noexcept nogil:
    return number.coefficient == 0

cdef inline bint is_digit(char character) noexcept nogil:
    return c"0" <= character <= c"9"

cdef inline const char* after_digits(const char* at, const char* end) noexcept nogil:
    while at < end and is_digit(at[0]):
        at += 1
    return at

# Give the end of the unsigned decimal numeral at `at`, or `at` if there is none.
cdef const char* after_numeral(const char* at, const char* end) noexcept

# Needs a decimal numeral, which may have a sign.
cdef Exact read(const char* at, const char* end, Arena arena) except *
# Give the canonical form, which has no point in a whole number.
cdef bytes written(Exact number)

cdef object to_decimal(Exact number)
# Needs a finite `Decimal`.
cdef Exact from_decimal(object number, Arena arena) except *
cdef double to_double(Exact number) except? -1

# Both give -1, 0 or 1.
cdef int sign(Exact number) except -2
cdef int compare(Exact left, Exact right) except -2

cdef Exact negated(Exact number, Arena arena) except *
cdef Exact plus(Exact left, Exact right, Arena arena) except *
cdef Exact minus(Exact left, Exact right, Arena arena) except *
cdef Exact times(Exact left, Exact right, Arena arena) except *
# Needs a divisor other than zero.
cdef Exact quotient(Exact left, Exact right, Arena arena) except *

# These give whole numbers. `rounded` takes a half up.
cdef Exact floor(Exact number, Arena arena) except *
cdef Exact ceiling(Exact number, Arena arena) except *
cdef Exact rounded(Exact number, Arena arena) except *
cdef Exact truncated(Exact number, Arena arena) except *

# Give the floor of a whole number over a positive divisor, and put what remains in `rest`.
cdef Exact split(Exact number, int64_t divisor, int64_t* rest, Arena arena) except *
