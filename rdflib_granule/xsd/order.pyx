# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""SPARQL's comparisons of values, the order of ORDER BY, and the effective boolean value."""

from libc.math cimport isnan
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp, memcpy

from rdflib_granule.xsd cimport durations, exact
from rdflib_granule.xsd.floating cimport promoted
from rdflib_granule.xsd.lexical cimport octets, row_kind
from rdflib_granule.xsd.value cimport (
    ANY_URI,
    BASE64_BINARY,
    BLANK,
    BOOLEAN,
    DATE,
    DATE_TIME,
    DAY_TIME_DURATION,
    DECIMAL,
    DOUBLE,
    DURATION,
    ERROR,
    FLOAT,
    G_DAY,
    G_MONTH,
    G_MONTH_DAY,
    G_YEAR,
    G_YEAR_MONTH,
    HEX_BINARY,
    ILL_TYPED,
    INTEGER,
    IRI,
    NO_ZONE,
    STRING,
    TAGGED,
    TIME,
    UNKNOWN,
    YEAR_MONTH_DURATION,
    Arena,
    Exact,
    is_duration,
    is_literal,
    is_moment,
    is_number,
)

from decimal import Decimal

cdef enum:
    WIDEST_ZONE_SECONDS = 14 * 3600
    RANK_BITS = 4

# ORDER BY takes these groups of kinds in turn. Values of two groups are never equal.
cdef tuple GROUPS = (
    [ERROR],
    [BLANK],
    [IRI],
    [BOOLEAN],
    [DURATION, YEAR_MONTH_DURATION, DAY_TIME_DURATION],
    [DATE_TIME, DATE, G_YEAR_MONTH, G_YEAR],
    [INTEGER, DECIMAL, FLOAT, DOUBLE],
    [TIME],
    [G_MONTH_DAY],
    [G_MONTH],
    [G_DAY],
    [STRING, TAGGED],
    [ANY_URI],
    [HEX_BINARY],
    [BASE64_BINARY],
    [ILL_TYPED, UNKNOWN],
)
cdef uint8_t RANKS[<int>UNKNOWN + 1]
for rank, group in enumerate(GROUPS):
    for kind in group:
        RANKS[kind] = rank


cdef inline int outcome(int64_t difference) noexcept:
    return LESS if difference < 0 else GREATER if difference > 0 else SAME


cdef inline int of_exacts(Exact left, Exact right) except -1:
    return outcome(exact.compare(left, right))


cdef inline int of_reals(double left, double right) noexcept:
    if left == right:
        return SAME
    return LESS if left < right else GREATER if left > right else UNORDERED


cdef inline int of_objects(object left, object right) except -1:
    return SAME if left == right else LESS if left < right else GREATER


cdef inline int of_bytes(const char* left, int64_t size, const char* right, int64_t other) noexcept:
    """UTF-8 orders as code points do."""
    cdef int difference = memcmp(left, right, min(size, other)) if size and other else 0
    return outcome(difference if difference else size - other)


cdef inline int of_texts(const Value* left, const Value* right) noexcept:
    return of_bytes(left.text, left.size, right.text, right.size)


cdef inline int lower(char character) noexcept:
    return character + (c"a" - c"A") * (c"A" <= character <= c"Z")


cdef int of_languages(const Value* left, const Value* right) noexcept:
    cdef size_t at
    for at in range(min(left.tag_size, right.tag_size)):
        if lower(left.tag[at]) != lower(right.tag[at]):
            return outcome(lower(left.tag[at]) - lower(right.tag[at]))
    return outcome(<int64_t>left.tag_size - <int64_t>right.tag_size)


cdef int of_valueless(const Value* left, const Value* right) noexcept:
    """Order literals that have no known value by datatype, then by text."""
    cdef int found = outcome(<int>left.datatype - <int>right.datatype)
    if found == SAME:
        found = of_bytes(left.tag, left.tag_size, right.tag, right.tag_size)
    return of_texts(left, right) if found == SAME else found


cdef inline int of_numbers(const Value* left, const Value* right) except -1:
    cdef int kind = max(left.kind, right.kind)
    if kind <= DECIMAL:
        return of_exacts(left.exact, right.exact)
    return of_reals(promoted(left, kind), promoted(right, kind))


cdef bint are_akin(const Value* left, const Value* right) noexcept:
    """Tell whether two moments are of kinds that compare."""
    if left.kind == right.kind:
        return True
    # The W3C test date-3 leaves a date without a zone and a dateTime with one unordered.
    return max(left.kind, right.kind) == DATE and (left.zone == NO_ZONE) == (right.zone == NO_ZONE)


cdef int of_moments(const Value* left, const Value* right) except -1:
    """A moment without a zone is ordered only with those for which no zone would matter."""
    cdef int found = of_exacts(left.exact, right.exact)
    if (left.zone == NO_ZONE) == (right.zone == NO_ZONE):
        return found
    if found == GREATER:
        left, right = right, left
    cdef Arena arena = Arena()
    cdef Exact latest = exact.plus(left.exact, exact.whole(WIDEST_ZONE_SECONDS), arena)
    return found if of_exacts(latest, right.exact) == LESS else INCOMPARABLE


cdef int of_durations(const Value* left, const Value* right, int starts) except -1:
    """Give the order that two durations have from each of the first few starts, if it is one."""
    cdef int by_months = of_exacts(exact.whole(left.months), exact.whole(right.months))
    cdef int by_seconds = of_exacts(left.exact, right.exact)
    if by_months == SAME or by_months == by_seconds:
        return by_seconds
    if by_seconds == SAME:
        return by_months
    cdef Arena arena = Arena()
    cdef int start, found = 0
    for start in range(starts):
        found |= of_exacts(
            durations.length(left, start, arena), durations.length(right, start, arena)
        )
    return found if found in (LESS, GREATER) else INCOMPARABLE


cdef int truth(const Value* value) except -1:
    if value.kind in (BOOLEAN, INTEGER, DECIMAL):
        return not exact.is_zero(value.exact)
    if value.kind in (FLOAT, DOUBLE):
        return value.real != 0 and not isnan(value.real)
    if value.kind in (STRING, TAGGED):
        return value.size > 0
    if value.kind == ILL_TYPED and BOOLEAN <= row_kind(value.datatype) <= DOUBLE:
        return NO
    return UNDEFINED


cdef int equal(const Value* left, const Value* right) except -1:
    if is_number(left) and is_number(right):
        return of_numbers(left, right) == SAME
    if ERROR in (left.kind, right.kind):
        return UNDEFINED
    if not is_literal(left) or not is_literal(right) or TAGGED in (left.kind, right.kind):
        return left.kind == right.kind and collate(left, right) == SAME
    if left.kind >= ILL_TYPED or right.kind >= ILL_TYPED:
        return YES if collate(left, right) == SAME else UNDEFINED
    if is_duration(left) and is_duration(right):
        return left.months == right.months and of_exacts(left.exact, right.exact) == SAME
    cdef int found = compare(left, right)
    if found == INCOMPARABLE and left.kind == right.kind:
        return UNDEFINED
    return found == SAME


cdef int compare(const Value* left, const Value* right) except -1:
    if is_number(left) and is_number(right):
        return of_numbers(left, right)
    if is_moment(left) and is_moment(right):
        return of_moments(left, right) if are_akin(left, right) else INCOMPARABLE
    if is_duration(left) and is_duration(right):
        return of_durations(left, right, durations.STARTS)
    if left.kind != right.kind or not STRING <= left.kind < ILL_TYPED:
        return INCOMPARABLE
    if left.kind == TAGGED and of_languages(left, right) != SAME:
        return INCOMPARABLE
    return collate(left, right)


cdef object true_value(const Value* number):
    if number.kind >= FLOAT:
        return Decimal.from_float(number.real)
    return exact.to_decimal(number.exact)


cdef int collate_numbers(const Value* left, const Value* right) except -1:
    """Order by true value, since promotion is not transitive. NaN comes last."""
    if max(left.kind, right.kind) <= DECIMAL:
        return of_exacts(left.exact, right.exact)
    cdef double one = promoted(left, DOUBLE), other = promoted(right, DOUBLE)
    cdef int found = of_reals(one, other)
    if found == UNORDERED:
        return outcome(<int>(one != one) - <int>(other != other))
    if found != SAME or min(left.kind, right.kind) >= FLOAT:
        return found
    return of_objects(true_value(left), true_value(right))


cdef int collate(const Value* left, const Value* right) except -1:
    cdef int found = outcome(<int>RANKS[left.kind] - <int>RANKS[right.kind])
    if found != SAME or left.kind == ERROR:
        return found
    if is_number(left):
        return collate_numbers(left, right)
    if left.kind == BOOLEAN or is_moment(left):
        return of_exacts(left.exact, right.exact)
    if is_duration(left):
        found = of_durations(left, right, 1)
        if found == INCOMPARABLE:
            return LESS if left.months < right.months else GREATER
        return found
    if left.kind in (HEX_BINARY, BASE64_BINARY):
        return of_objects(octets(left), octets(right))
    if left.kind >= ILL_TYPED:
        return of_valueless(left, right)
    found = of_texts(left, right)
    return of_languages(left, right) if found == SAME else found


cdef uint64_t ordered_bits(double number) noexcept:
    cdef uint64_t bits = 0, sign = 1ULL << 63
    if isnan(number):
        return ~bits
    if number != 0:
        memcpy(&bits, &number, sizeof(bits))
    return ~bits if bits & sign else bits | sign


cdef uint64_t sort_prefix(const Value* value) except? 0:
    cdef uint64_t bits = 0
    cdef size_t at
    if is_number(value):
        bits = ordered_bits(promoted(value, DOUBLE))
    elif value.months:
        bits = ordered_bits(rough_length(value, Arena()))
    elif BOOLEAN <= value.kind < ANY_URI:
        bits = ordered_bits(exact.to_double(value.exact))
    elif value.kind < HEX_BINARY:
        for at in range(min(value.size, 8)):
            bits |= <uint64_t><uint8_t>value.text[at] << (56 - 8 * at)
    return <uint64_t>RANKS[value.kind] << (64 - RANK_BITS) | bits >> RANK_BITS


cdef double rough_length(const Value* duration, Arena arena) except? -1:
    return exact.to_double(durations.length(duration, 0, arena))


cdef inline uint64_t mixed(uint64_t bits) noexcept:
    bits = (bits ^ bits >> 32) * 0x9E37_79B9_7F4A_7C15ULL
    return bits ^ bits >> 29


cdef uint64_t text_hash(const char* text, size_t size) noexcept:
    cdef uint64_t bits = size, word
    cdef size_t at
    for at in range(0, size, 8):
        word = 0
        memcpy(&word, text + at, min(size - at, <size_t>8))
        bits = mixed(bits ^ word)
    return bits


cdef uint64_t value_hash(const Value* value, bint single) except? 0:
    cdef uint64_t bits
    cdef bytes content
    if is_number(value):
        bits = ordered_bits(promoted(value, FLOAT if single else DOUBLE))
    elif BOOLEAN <= value.kind < ANY_URI:
        bits = ordered_bits(exact.to_double(value.exact)) + mixed(value.months)
    elif value.kind in (HEX_BINARY, BASE64_BINARY):
        content = octets(value)
        bits = text_hash(content, len(content))
    else:
        bits = text_hash(value.text, value.size)
    return mixed(mixed(bits) + RANKS[value.kind])
