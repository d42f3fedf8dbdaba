cpdef enum Kind:
    ATOM
    NOMINAL
    # Lies above each member of a disjoint group, so to derive it twice is a clash.
    MARKER
    CONJUNCTION
    EXISTENTIAL
    SELF


cdef enum:
    THING = 0
    NOTHING = 1
