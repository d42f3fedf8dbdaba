# Between rdflib's terms and values. Nothing is respelt either way.

from rdflib_granule.xsd.value cimport Arena, Value

# None gives ERROR. The value points into the arena.
cdef int from_term(Value* out, object term, Arena arena) except -1

# ERROR gives None. The value is spelt if need be.
cdef object to_term(Value* value, Arena arena)
