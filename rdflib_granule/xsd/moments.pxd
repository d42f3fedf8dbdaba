# Dates and times of any year, in the proleptic Gregorian calendar. The year 0 is 1 BCE.

from libc.stdint cimport int64_t

from rdflib_granule.xsd.value cimport Arena, Exact, Value

# The seven properties of XML Schema, in local time.
ctypedef struct Fields:
    Exact year
    int month
    int day
    int hour
    int minute
    Exact second
    int zone

cdef enum Part:
    HAS_YEAR = 1
    HAS_MONTH = 2
    HAS_DAY = 4
    HAS_TIME = 8

# Give the Parts that a kind has, which are none unless it is a moment's.
cdef int parts(int kind) noexcept

# Make a moment of those fields that its kind has.
cdef int compose(Value* out, int kind, Fields fields, Arena arena) except -1
cdef Fields fields_of(const Value* moment, Arena arena) except *

# Read a moment, or tell that the text is none of this kind.
cdef bint read(Value* out, int kind, const char* at, const char* end, Arena arena) except -1
cdef bytes written(const Value* moment, Arena arena)
cdef bytes written_zone(int zone)

# Add months, keeping the day within its month, and then seconds.
cdef int shift(Value* out, Value moment, int64_t months, Exact seconds, Arena arena) except -1
