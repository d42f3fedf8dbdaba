# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Reads, writes and measures `xsd:duration` and the two types derived from it."""

from libc.stdint cimport int64_t
from libc.stdlib cimport llabs

from rdflib_granule.xsd cimport exact, moments
from rdflib_granule.xsd.exact cimport is_zero, whole
from rdflib_granule.xsd.value cimport (
    DATE_TIME,
    DAY_TIME_DURATION,
    LARGE,
    YEAR_MONTH_DURATION,
    set_error,
    set_exact,
)

# The units in the order in which they are written, and their sizes in months or in seconds.
cdef enum:
    YEARS, MONTHS, DAYS, HOURS, MINUTES, SECONDS, UNITS

cdef const char* LETTERS = b"YMDHMS"
cdef int SIZES[UNITS]
SIZES[:] = [12, 1, 86_400, 3600, 60, 1]

# XML Schema 1.1 Part 2, 3.3.6.1.
cdef int START_YEARS[STARTS]
cdef int START_MONTHS[STARTS]
START_YEARS[:] = [1696, 1697, 1903, 1903]
START_MONTHS[:] = [9, 2, 3, 7]


cdef int compose(Value* out, int kind, Exact months, Exact seconds) except -1:
    if months.scale == LARGE or exact.sign(months) * exact.sign(seconds) < 0:
        set_error(out)
    else:
        set_exact(out, kind, seconds)
        out.months = months.coefficient
    return 0


cdef bint read(Value* out, int kind, const char* at, const char* end, Arena arena) except -1:
    cdef Exact months = whole(0), seconds = whole(0), amount
    cdef Exact* total
    cdef int unit = DAYS if kind == DAY_TIME_DURATION else YEARS, stop = HOURS
    cdef int sign = -1 if at < end and at[0] == c"-" else 1
    cdef const char* letter
    at += sign < 0
    if end - at < 2 or at[0] != c"P":
        return False
    at += 1
    while at < end:
        if at[0] == c"T" and stop == HOURS:
            at, unit, stop = at + 1, HOURS, UNITS
        letter = exact.after_numeral(at, end)
        if letter == at or letter == end:
            return False
        while unit < stop and LETTERS[unit] != letter[0]:
            unit += 1
        if unit == stop or (unit != SECONDS and exact.after_digits(at, end) != letter):
            return False
        if unit > MONTHS and kind == YEAR_MONTH_DURATION:
            return False
        amount = exact.times(exact.read(at, letter, arena), whole(sign * SIZES[unit]), arena)
        total = &months if unit <= MONTHS else &seconds
        total[0] = exact.plus(total[0], amount, arena)
        at, unit = letter + 1, unit + 1
    compose(out, kind, months, seconds)
    return out.kind == kind


cdef bytes in_unit(Exact amount, int unit):
    return b"" if is_zero(amount) else exact.written(amount) + LETTERS[unit:unit + 1]


cdef bytes written(const Value* duration, Arena arena):
    cdef Exact seconds = duration.exact
    cdef int64_t months = llabs(duration.months), clock
    if not months and is_zero(seconds):
        return b"P0M" if duration.kind == YEAR_MONTH_DURATION else b"PT0S"
    cdef bint negative = duration.months < 0 or exact.sign(seconds) < 0
    if negative:
        seconds = exact.negated(seconds, arena)
    cdef Exact full = exact.floor(seconds, arena)
    cdef Exact days = exact.split(full, SIZES[DAYS], &clock, arena)
    seconds = exact.plus(exact.minus(seconds, full, arena), whole(clock % 60), arena)
    date = in_unit(whole(months // 12), YEARS) + in_unit(whole(months % 12), MONTHS)
    date += in_unit(days, DAYS)
    time = in_unit(whole(clock // 3600), HOURS) + in_unit(whole(clock // 60 % 60), MINUTES)
    time += in_unit(seconds, SECONDS)
    return (b"-P" if negative else b"P") + date + (b"T" + time if time else b"")


cdef Exact length(const Value* duration, int start, Arena arena) except *:
    cdef Value first, last
    if not duration.months:
        return duration.exact
    cdef moments.Fields fields = moments.Fields(
        whole(START_YEARS[start]), START_MONTHS[start], 1, 0, 0, whole(0), 0
    )
    moments.compose(&first, DATE_TIME, fields, arena)
    moments.shift(&last, first, duration.months, duration.exact, arena)
    return exact.minus(last.exact, first.exact, arena)
