# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Dates and times, kept as the second at which they start. A missing zone counts as UTC."""

from libc.stdlib cimport abs

from rdflib_granule.xsd cimport exact
from rdflib_granule.xsd.exact cimport after_digits, is_digit, whole
from rdflib_granule.xsd.value cimport (
    DATE,
    DATE_TIME,
    G_DAY,
    G_MONTH,
    G_MONTH_DAY,
    G_YEAR,
    G_YEAR_MONTH,
    NO_ZONE,
    TIME,
    set_exact,
)

cdef enum:
    DAY = 86_400
    # The calendar repeats after this long.
    CYCLE_YEARS = 400
    CYCLE_DAYS = 146_097
    # From 0000-03-01 to 1970-01-01. A year that starts in March has its leap day last.
    EPOCH_DAYS = 719_468
    # XPath compares moments that have no year in this one.
    LEAP_YEAR = 1972
    WIDEST_ZONE = 14 * 60

ctypedef struct Cursor:
    const char* at
    const char* end
    bint failed


cdef int parts(int kind) noexcept:
    return (
        HAS_YEAR * (kind in (DATE_TIME, DATE, G_YEAR_MONTH, G_YEAR))
        | HAS_MONTH * (kind in (DATE_TIME, DATE, G_YEAR_MONTH, G_MONTH_DAY, G_MONTH))
        | HAS_DAY * (kind in (DATE_TIME, DATE, G_MONTH_DAY, G_DAY))
        | HAS_TIME * (kind in (DATE_TIME, TIME))
    )


cdef int month_length(Exact year, int month, Arena arena) except -1:
    cdef int64_t in_cycle
    if month != 2:
        return 30 if month in (4, 6, 9, 11) else 31
    exact.split(year, CYCLE_YEARS, &in_cycle, arena)
    return 28 + (in_cycle % 4 == 0 and (in_cycle % 100 != 0 or in_cycle == 0))


cdef inline int64_t days_before_year(int64_t year) noexcept:
    """Count from March of the year 0 to March of a later one."""
    return 365 * year + year // 4 - year // 100 + year // 400


cdef inline int days_before_month(int months_from_march) noexcept:
    return (153 * months_from_march + 2) // 5


cdef inline int zone_seconds(int zone) noexcept:
    return 0 if zone == NO_ZONE else 60 * zone


cdef void fill_absent(Fields* fields, int present) noexcept:
    if not present & HAS_YEAR:
        fields.year = whole(LEAP_YEAR)
    if not present & HAS_MONTH:
        fields.month = 1 if present & HAS_YEAR else 12
    if not present & HAS_DAY:
        fields.day = 31 if present & HAS_TIME else 1
    if not present & HAS_TIME:
        fields.hour, fields.minute, fields.second = 0, 0, whole(0)


cdef int compose(Value* out, int kind, Fields fields, Arena arena) except -1:
    fill_absent(&fields, parts(kind))
    cdef Exact seconds = fields.second, cycles
    cdef int64_t year = fields.year.coefficient
    if fields.year.scale != 0 or not 0 < year < 10_000:
        cycles = exact.split(exact.plus(fields.year, whole(-1), arena), CYCLE_YEARS, &year, arena)
        year += 1
        cycles = exact.times(cycles, whole(<int64_t>CYCLE_DAYS * DAY), arena)
        seconds = exact.plus(seconds, cycles, arena)
    cdef int64_t days = days_before_year(year - (fields.month < 3)) - EPOCH_DAYS
    days += days_before_month((fields.month + 9) % 12) + fields.day - 1
    cdef int clock = 3600 * fields.hour + 60 * fields.minute - zone_seconds(fields.zone)
    set_exact(out, kind, exact.plus(seconds, whole(days * DAY + clock), arena))
    out.zone = fields.zone
    return 0


cdef Fields fields_of(const Value* moment, Arena arena) except *:
    cdef Exact utc = exact.floor(moment.exact, arena)
    cdef int64_t rest, offset = <int64_t>EPOCH_DAYS * DAY + zone_seconds(moment.zone)
    cdef Exact cycles = exact.split(
        exact.plus(utc, whole(offset), arena), <int64_t>CYCLE_DAYS * DAY, &rest, arena
    )
    cdef int days = rest // DAY, clock = rest % DAY, year = days // 365
    year -= days_before_year(year) > days
    days -= days_before_year(year)
    cdef int month = (5 * days + 2) // 153
    cdef Fields fields
    fields.month, fields.day = (month + 2) % 12 + 1, days - days_before_month(month) + 1
    year += fields.month < 3
    fields.year = exact.plus(exact.times(cycles, whole(CYCLE_YEARS), arena), whole(year), arena)
    fields.hour, fields.minute = clock // 3600, clock // 60 % 60
    fields.second = exact.plus(exact.minus(moment.exact, utc, arena), whole(clock % 60), arena)
    fields.zone = moment.zone
    return fields


cdef int shift(Value* out, Value moment, int64_t months, Exact seconds, Arena arena) except -1:
    cdef Fields fields
    cdef Exact count
    cdef int64_t month
    if months:
        fields = fields_of(&moment, arena)
        count = exact.plus(whole(months), whole(fields.month - 1), arena)
        fields.year = exact.plus(fields.year, exact.split(count, 12, &month, arena), arena)
        fields.month = month + 1
        fields.day = min(fields.day, month_length(fields.year, fields.month, arena))
        compose(&moment, moment.kind, fields, arena)
    moment.exact = exact.plus(moment.exact, seconds, arena)
    return compose(out, moment.kind, fields_of(&moment, arena), arena)


cdef inline bint skip(Cursor* cursor, char character) noexcept:
    cdef bint found = cursor.at < cursor.end and cursor.at[0] == character
    cursor.at += found
    return found


cdef inline void expect(Cursor* cursor, char character) noexcept:
    cursor.failed |= not skip(cursor, character)


cdef inline int two_digits(Cursor* cursor, int least, int greatest) noexcept:
    cdef int number = -1
    if cursor.end - cursor.at >= 2 and is_digit(cursor.at[0]) and is_digit(cursor.at[1]):
        number = 10 * (cursor.at[0] - c"0") + cursor.at[1] - c"0"
        cursor.at += 2
    cursor.failed |= not least <= number <= greatest
    return number


cdef Exact read_year(Cursor* cursor, Arena arena) except *:
    cdef const char* start = cursor.at
    skip(cursor, c"-")
    cdef const char* digits = cursor.at
    cursor.at = after_digits(digits, cursor.end)
    cursor.failed |= cursor.at - digits < 4 or (cursor.at - digits > 4 and digits[0] == c"0")
    return whole(0) if cursor.failed else exact.read(start, cursor.at, arena)


cdef int read_time(Cursor* cursor, Fields* fields, Arena arena) except -1:
    fields.hour = two_digits(cursor, 0, 24)
    expect(cursor, c":")
    fields.minute = two_digits(cursor, 0, 59)
    expect(cursor, c":")
    cdef const char* start = cursor.at
    fields.second = whole(two_digits(cursor, 0, 59))
    if not cursor.failed and skip(cursor, c"."):
        cursor.at = after_digits(cursor.at, cursor.end)
        cursor.failed |= cursor.at == start + len(b"00.")
        fields.second = exact.read(start, cursor.at, arena)
    cursor.failed |= fields.hour == 24 and not (fields.minute == 0 and exact.is_zero(fields.second))
    return 0


cdef int read_zone(Cursor* cursor) noexcept:
    if cursor.at == cursor.end:
        return NO_ZONE
    if skip(cursor, c"Z"):
        return 0
    cdef bint west = skip(cursor, c"-")
    if not west:
        expect(cursor, c"+")
    cdef int minutes = 60 * two_digits(cursor, 0, 14)
    expect(cursor, c":")
    minutes += two_digits(cursor, 0, 59)
    cursor.failed |= minutes > WIDEST_ZONE
    return -minutes if west else minutes


cdef bint read(Value* out, int kind, const char* at, const char* end, Arena arena) except -1:
    cdef Cursor cursor = Cursor(at, end, False)
    cdef int present = parts(kind)
    cdef Fields fields
    fill_absent(&fields, 0)
    if present & HAS_YEAR:
        fields.year = read_year(&cursor, arena)
    elif kind != TIME:
        expect(&cursor, c"-")
    if present & (HAS_MONTH | HAS_DAY):
        expect(&cursor, c"-")
    if present & HAS_MONTH:
        fields.month = two_digits(&cursor, 1, 12)
    if present & HAS_DAY:
        expect(&cursor, c"-")
        fields.day = two_digits(&cursor, 1, month_length(fields.year, fields.month, arena))
    if kind == DATE_TIME:
        expect(&cursor, c"T")
    if present & HAS_TIME:
        read_time(&cursor, &fields, arena)
    if kind == TIME:
        fields.hour %= 24
    fields.zone = read_zone(&cursor)
    if cursor.failed or cursor.at != end:
        return False
    compose(out, kind, fields, arena)
    return True


cdef bytes written(const Value* moment, Arena arena):
    cdef Fields fields = fields_of(moment, arena)
    cdef int present = parts(moment.kind)
    cdef bytes text = b"" if moment.kind == TIME else b"-"
    if present & HAS_YEAR:
        text = exact.written(fields.year).zfill(4 + (exact.sign(fields.year) < 0))
    if present & HAS_MONTH:
        text += b"-%02d" % fields.month
    if present & HAS_DAY:
        text += (b"-%02d" if present & HAS_MONTH else b"--%02d") % fields.day
    if present & HAS_TIME:
        text += (b"T%02d:%02d:" if text else b"%02d:%02d:") % (fields.hour, fields.minute)
        if exact.compare(fields.second, whole(10)) < 0:
            text += b"0"
        text += exact.written(fields.second)
    return text + written_zone(fields.zone)


cdef bytes written_zone(int zone):
    if zone == NO_ZONE:
        return b""
    if zone == 0:
        return b"Z"
    return b"%c%02d:%02d" % (b"-" if zone < 0 else b"+", abs(zone) // 60, abs(zone) % 60)
