# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""XPath's operators on numbers, moments and durations, and the functions that give their parts."""

from libc cimport math

from rdflib_granule.xsd cimport durations, exact, floating, moments
from rdflib_granule.xsd.canonical cimport spell_as
from rdflib_granule.xsd.exact cimport is_zero, whole
from rdflib_granule.xsd.floating cimport promoted
from rdflib_granule.xsd.value cimport (
    DATE,
    DATE_TIME,
    DAY_TIME_DURATION,
    DECIMAL,
    DOUBLE,
    DURATION,
    FLOAT,
    INTEGER,
    NO_ZONE,
    STRING,
    TIME,
    YEAR_MONTH_DURATION,
    Exact,
    is_duration,
    is_moment,
    is_number,
    set_error,
    set_exact,
    set_integer,
    set_real,
    set_text,
)


cdef inline int common_kind(const Value* left, const Value* right) noexcept:
    """Give the kind that two numbers are promoted to, or 0 unless both are numbers."""
    return max(left.kind, right.kind) if is_number(left) and is_number(right) else 0


cdef inline bint is_scalable(const Value* value) noexcept:
    return value.kind in (YEAR_MONTH_DURATION, DAY_TIME_DURATION)


cdef int add(Value* out, const Value* left, const Value* right, Arena arena) except -1:
    cdef int kind = common_kind(left, right)
    if kind >= FLOAT:
        set_real(out, kind, promoted(left, kind) + promoted(right, kind))
    elif kind:
        set_exact(out, kind, exact.plus(left.exact, right.exact, arena))
    elif is_duration(right):
        add_duration(out, left, right, arena)
    elif is_duration(left):
        add_duration(out, right, left, arena)
    else:
        set_error(out)
    return 0


cdef int add_duration(Value* out, const Value* to, const Value* duration, Arena arena) except -1:
    if is_duration(to):
        durations.compose(
            out,
            to.kind if to.kind == duration.kind else DURATION,
            exact.plus(whole(to.months), whole(duration.months), arena),
            exact.plus(to.exact, duration.exact, arena),
        )
    elif to.kind in (DATE_TIME, DATE) or (to.kind == TIME and duration.kind != YEAR_MONTH_DURATION):
        moments.shift(out, to[0], duration.months, duration.exact, arena)
    else:
        set_error(out)
    return 0


cdef int subtract(Value* out, const Value* left, const Value* right, Arena arena) except -1:
    cdef int kind = common_kind(left, right)
    cdef Value opposite
    if kind >= FLOAT:
        set_real(out, kind, promoted(left, kind) - promoted(right, kind))
    elif kind:
        set_exact(out, kind, exact.minus(left.exact, right.exact, arena))
    elif is_duration(right):
        set_exact(&opposite, right.kind, exact.negated(right.exact, arena))
        opposite.months = -right.months
        add_duration(out, left, &opposite, arena)
    elif (
        left.kind == right.kind
        and left.kind in (DATE_TIME, DATE, TIME)
        and (left.zone == NO_ZONE) == (right.zone == NO_ZONE)
    ):
        set_exact(out, DAY_TIME_DURATION, exact.minus(left.exact, right.exact, arena))
    else:
        set_error(out)
    return 0


cdef int multiply(Value* out, const Value* left, const Value* right, Arena arena) except -1:
    cdef int kind = common_kind(left, right)
    if is_scalable(right):
        left, right = right, left
    if kind >= FLOAT:
        set_real(out, kind, promoted(left, kind) * promoted(right, kind))
    elif kind:
        set_exact(out, kind, exact.times(left.exact, right.exact, arena))
    elif is_scalable(left) and is_number(right) and math.isfinite(right.real):
        set_amount(out, left.kind, exact.times(amount(left), factor(right, arena), arena), arena)
    else:
        set_error(out)
    return 0


cdef int divide(Value* out, const Value* left, const Value* right, Arena arena) except -1:
    cdef int kind = common_kind(left, right)
    if kind >= FLOAT:
        set_real(out, kind, promoted(left, kind) / promoted(right, kind))
    elif (kind or (is_scalable(left) and left.kind == right.kind)) and not is_zero(amount(right)):
        set_exact(out, DECIMAL, exact.quotient(amount(left), amount(right), arena))
    elif not is_scalable(left) or not is_number(right) or math.isnan(right.real):
        set_error(out)
    elif math.isinf(right.real):
        set_amount(out, left.kind, whole(0), arena)
    elif right.real == 0 and is_zero(right.exact):
        set_error(out)
    else:
        set_amount(out, left.kind, exact.quotient(amount(left), factor(right, arena), arena), arena)
    return 0


cdef inline Exact amount(const Value* value) noexcept:
    """Give an exact number, or the months or the seconds of a duration that has only those."""
    return whole(value.months) if value.kind == YEAR_MONTH_DURATION else value.exact


cdef int set_amount(Value* out, int kind, Exact number, Arena arena) except -1:
    if kind == YEAR_MONTH_DURATION:
        return durations.compose(out, kind, exact.rounded(number, arena), whole(0))
    return durations.compose(out, kind, whole(0), number)


cdef Exact factor(const Value* number, Arena arena) except *:
    return floating.as_exact(number, arena) if number.kind >= FLOAT else number.exact


cdef int unary(Value* out, Unary function, const Value* value, Arena arena) except -1:
    if function <= ROUND and value.kind in (FLOAT, DOUBLE):
        set_real(out, value.kind, of_real(function, value.real))
    elif function <= ROUND and is_number(value):
        set_exact(out, value.kind, of_exact(function, value.exact, arena))
        if function >= CEIL and out.kind == DECIMAL:
            spell_plainly(out, arena)
    elif function >= TIMEZONE and is_moment(value):
        of_zone(out, function, value.zone, arena)
    elif function >= YEAR and moments.parts(value.kind) & part_for(function):
        of_fields(out, function, moments.fields_of(value, arena), arena)
    else:
        set_error(out)
    return 0


cdef int spell_plainly(Value* decimal, Arena arena) except -1:
    """Add no ".0": the W3C's tests of CEIL, FLOOR, ROUND and SECONDS expect none."""
    return spell_as(decimal, exact.written(decimal.exact), arena)


cdef double of_real(Unary function, double number) noexcept:
    if function == PLUS:
        return number
    if function == MINUS:
        return -number
    if function == ABS:
        return math.fabs(number)
    if function == CEIL:
        return math.ceil(number)
    cdef double below = math.floor(number)
    return below if function == FLOOR else math.copysign(below + (number - below >= 0.5), number)


cdef Exact of_exact(Unary function, Exact number, Arena arena) except *:
    if function == MINUS or (function == ABS and exact.sign(number) < 0):
        return exact.negated(number, arena)
    if function == CEIL:
        return exact.ceiling(number, arena)
    if function == FLOOR:
        return exact.floor(number, arena)
    return exact.rounded(number, arena) if function == ROUND else number


cdef inline int part_for(Unary function) noexcept:
    if function == YEAR:
        return moments.HAS_YEAR
    if function == MONTH:
        return moments.HAS_MONTH
    return moments.HAS_DAY if function == DAY else moments.HAS_TIME


cdef int of_fields(Value* out, Unary function, moments.Fields fields, Arena arena) except -1:
    if function == YEAR:
        set_exact(out, INTEGER, fields.year)
    elif function == MONTH:
        set_integer(out, fields.month)
    elif function == DAY:
        set_integer(out, fields.day)
    elif function == HOURS:
        set_integer(out, fields.hour)
    elif function == MINUTES:
        set_integer(out, fields.minute)
    else:
        set_exact(out, DECIMAL, fields.second)
        spell_plainly(out, arena)
    return 0


cdef int of_zone(Value* out, Unary function, int zone, Arena arena) except -1:
    if function == TZ:
        set_text(out, STRING, NULL, 0)
        spell_as(out, moments.written_zone(zone), arena)
    elif zone == NO_ZONE:
        set_error(out)
    else:
        set_exact(out, DAY_TIME_DURATION, whole(60 * zone))
    return 0


cdef double as_double(const Value* number) except? -1:
    return promoted(number, DOUBLE)
