# From values to text.

from rdflib_granule.xsd.value cimport Arena, Value

# Give a computed value its text. One that has a text, and an ERROR, stay as they are.
cdef int spell(Value* value, Arena arena) except -1

# Give a simple literal with the text that XPath's cast to a string gives: "2" for the decimal 2.0.
cdef int cast_to_string(Value* out, const Value* value, Arena arena) except -1
