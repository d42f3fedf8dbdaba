# Floats and doubles. A float is kept in the double that equals it.

from rdflib_granule.xsd.value cimport Arena, Exact, Value

# Read a FLOAT or a DOUBLE, or tell that the text is none.
cdef bint read(Value* out, int kind, const char* at, const char* end) except -1

# Give the fewest digits that read back as the value, laid out as rdflib does: "1.0", "1e+20".
cdef bytes written(const Value* value)

# Give those digits as XPath's cast to a string lays them out: "1", "1.0E20".
cdef bytes as_string(const Value* value)

# Give the decimal that those digits spell. Needs a finite value.
cdef Exact as_exact(const Value* value, Arena arena) except *

# Give the FLOAT or DOUBLE that any number is promoted to.
cdef double promoted(const Value* number, int kind) except? -1
