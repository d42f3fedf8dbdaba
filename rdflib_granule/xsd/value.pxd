# The struct that stands for any RDF term or an error, and the memory that it points into.
#
# Throughout `xsd`, a function with an `out` fills all of it, and `out` may be one of its operands.
# An operand of the wrong type, or of the kind ERROR, gives the kind ERROR. An exception means that
# memory ran out or a limit was passed.

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

# Numbers are in the order of promotion. The tests below rely on the ranges.
cpdef enum Kind:
    ERROR = 0  # also a variable that is not bound
    BLANK
    IRI
    STRING  # with the types derived from it
    TAGGED
    BOOLEAN
    INTEGER  # with the types derived from it
    DECIMAL
    FLOAT
    DOUBLE
    DATE_TIME  # with dateTimeStamp
    DATE
    G_YEAR_MONTH
    G_YEAR
    TIME
    G_MONTH_DAY
    G_MONTH
    G_DAY
    DURATION
    YEAR_MONTH_DURATION
    DAY_TIME_DURATION
    ANY_URI
    HEX_BINARY
    BASE64_BINARY
    ILL_TYPED  # the datatype is in the table, and the text is outside its lexical space
    UNKNOWN  # the datatype is not in the table

# A value's `datatype` is a row of `datatypes.DATATYPES`. From STRING to BASE64_BINARY, the row of a
# kind's own datatype is the number of the kind, but that TAGGED's is never written in a literal.
cdef enum:
    NO_DATATYPE = 0  # an IRI, a blank node, a literal of the kind UNKNOWN, or a simple literal
    NO_ZONE = 0x7FFF
    LARGE = -1

# The number coefficient / 10**scale, with 0 <= scale <= 18. If the scale is LARGE, the coefficient
# is the address of a `decimal.Decimal` that an arena holds. An INTEGER's scale is 0 or LARGE.
ctypedef struct Exact:
    int64_t coefficient
    int32_t scale

ctypedef struct Value:
    uint8_t kind
    uint8_t datatype
    int16_t zone  # a moment's minutes east of UTC, or NO_ZONE
    uint32_t id  # the caller's number for the term; 0 in whatever is computed
    uint32_t size
    uint32_t tag_size
    const char* text  # UTF-8, unterminated; NULL in a computed value until `canonical.spell`
    const char* tag  # the language of TAGGED, the datatype IRI of UNKNOWN
    Exact exact  # a BOOLEAN's 0 or 1; an INTEGER or DECIMAL; seconds, of a moment from 1970 UTC
    double real  # a FLOAT or DOUBLE
    int64_t months  # of a duration


cdef class Arena:
    cdef list _chunks
    cdef list _objects
    cdef char* _next
    cdef Py_ssize_t _room
    # About how much is held.
    cdef readonly Py_ssize_t nbytes

    # Give memory, aligned to 8 bytes, that stays where it is until `clear`.
    cdef char* allocate(self, Py_ssize_t size) except NULL
    cdef const char* copy(self, const char* text, Py_ssize_t size) except NULL
    # Keep an object alive until `clear`.
    cdef int hold(self, object item) except -1
    # Make a value point only into this arena, so that it outlives the one it came from.
    cdef int adopt(self, Value* value) except -1
    cpdef clear(self)


cdef inline bint is_literal(const Value* value) noexcept nogil:
    return value.kind >= STRING

cdef inline bint is_number(const Value* value) noexcept nogil:
    return INTEGER <= value.kind <= DOUBLE

cdef inline bint is_moment(const Value* value) noexcept nogil:
    return DATE_TIME <= value.kind <= G_DAY

cdef inline bint is_duration(const Value* value) noexcept nogil:
    return DURATION <= value.kind <= DAY_TIME_DURATION


cdef inline void set_kind(Value* out, int kind) noexcept nogil:
    """Make the zero of a kind from BOOLEAN to BASE64_BINARY."""
    memset(out, 0, sizeof(Value))
    out.kind = out.datatype = kind

cdef inline void set_error(Value* out) noexcept nogil:
    memset(out, 0, sizeof(Value))

cdef inline void set_boolean(Value* out, bint truth) noexcept nogil:
    set_kind(out, BOOLEAN)
    out.exact.coefficient = truth != 0

cdef inline void set_integer(Value* out, int64_t number) noexcept nogil:
    """Needs a number above the least int64, so that it can be negated."""
    set_kind(out, INTEGER)
    out.exact.coefficient = number

cdef inline void set_exact(Value* out, int kind, Exact number) noexcept nogil:
    set_kind(out, kind)
    out.exact = number

cdef inline void set_real(Value* out, int kind, double number) noexcept nogil:
    set_kind(out, kind)
    out.real = <float>number if kind == FLOAT else number

cdef inline void set_text(Value* out, int kind, const char* text, Py_ssize_t size) noexcept nogil:
    """Make an IRI, a blank node or a simple literal. TAGGED and UNKNOWN also need `set_tag`."""
    memset(out, 0, sizeof(Value))
    out.kind = kind
    out.text = text
    out.size = size

cdef inline void set_tag(Value* out, const char* tag, Py_ssize_t size) noexcept nogil:
    out.tag = tag
    out.tag_size = size
