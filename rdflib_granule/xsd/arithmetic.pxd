# Arithmetic on numbers, moments and durations, and their parts.

from rdflib_granule.xsd.value cimport Arena, Value

cpdef enum Unary:
    PLUS
    MINUS
    ABS
    CEIL
    FLOOR
    ROUND
    YEAR
    MONTH
    DAY
    HOURS
    MINUTES
    SECONDS
    TIMEZONE
    TZ

cdef int add(Value* out, const Value* left, const Value* right, Arena arena) except -1
cdef int subtract(Value* out, const Value* left, const Value* right, Arena arena) except -1
cdef int multiply(Value* out, const Value* left, const Value* right, Arena arena) except -1
cdef int divide(Value* out, const Value* left, const Value* right, Arena arena) except -1

# Apply the SPARQL operator or function of that name.
cdef int unary(Value* out, Unary function, const Value* value, Arena arena) except -1

# Give the double nearest to a value that `is_number`.
cdef double as_double(const Value* number) except? -1
