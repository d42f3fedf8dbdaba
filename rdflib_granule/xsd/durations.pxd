# Durations: some months and some seconds, never of opposite signs.

from rdflib_granule.xsd.value cimport Arena, Exact, Value

# Make a duration of whole months, or an ERROR if the signs are opposite or the months overflow.
cdef int compose(Value* out, int kind, Exact months, Exact seconds) except -1

# Read a duration, or tell that the text is none of this kind.
cdef bint read(Value* out, int kind, const char* at, const char* end, Arena arena) except -1
cdef bytes written(const Value* duration, Arena arena)

# XML Schema orders durations by where they end, counted from each of four dateTimes.
cdef enum:
    STARTS = 4

# Give the seconds that a duration lasts from one of those.
cdef Exact length(const Value* duration, int start, Arena arena) except *
