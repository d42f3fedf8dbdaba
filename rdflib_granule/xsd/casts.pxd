# XPath's constructor functions.

from rdflib_granule.xsd.value cimport Arena, Value

# Cast to the datatype of a row. `datatypes.ROWS` maps the IRI of each such function to its row.
cdef int cast(Value* out, int row, const Value* value, Arena arena) except -1
