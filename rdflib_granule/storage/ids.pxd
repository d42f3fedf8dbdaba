# The constants of ids.py, for compiled code.

# The columns of a quad.
cdef enum:
    G, S, P, O

# The kind of a term is `id & KIND`, and its number in the dictionary `id >> KIND_BITS`.
cdef enum:
    IRI, BLANK, LITERAL, QUOTED
    KIND = 3
    KIND_BITS = 2
