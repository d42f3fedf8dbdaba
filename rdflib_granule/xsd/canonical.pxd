# From values to text.

from rdflib_granule.xsd.value cimport Arena, Value

# Give a computed value its text. One that has a text, and an ERROR, stay as they are.
cdef int spell(Value* value, Arena arena) except -1

# Give a simple literal with the text that XPath's cast to a string gives: "2" for the decimal 2.0.
cdef int cast_to_string(Value* out, const Value* value, Arena arena) except -1

# Give the canonical form of a value from BOOLEAN to BASE64_BINARY, whatever its text. It is XPath's
# where XML Schema's differs, which is for a FLOAT or DOUBLE from a millionth to a million.
cdef bytes canonical_form(const Value* value, Arena arena)

# Give a value a copy of this text.
cdef int spell_as(Value* value, bytes text, Arena arena) except -1
