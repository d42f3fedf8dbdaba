# Equality, order and truth. None of these needs a computed value to be spelt.

from libc.stdint cimport uint64_t

from rdflib_granule.xsd.value cimport Value

cdef enum Answer:
    NO = 0
    YES = 1
    UNDEFINED = 2  # SPARQL's error

# Bits, so that `<=` is `outcome & (LESS | SAME)`.
cdef enum Outcome:
    LESS = 1
    SAME = 2
    GREATER = 4
    UNORDERED = 8  # a NaN: all four comparisons are false
    INCOMPARABLE = 16  # SPARQL's error

# The effective boolean value, as an Answer.
cdef int truth(const Value* value) except -1

# SPARQL's `=`, as an Answer.
cdef int equal(const Value* left, const Value* right) except -1

# SPARQL's `<`, `<=`, `>` and `>=`, as an Outcome.
cdef int compare(const Value* left, const Value* right) except -1

# The total order of ORDER BY, MIN and MAX, errors first: LESS, SAME or GREATER.
cdef int collate(const Value* left, const Value* right) except -1

# A lower prefix collates first. Values with one prefix must be told apart by `collate`.
cdef uint64_t sort_prefix(const Value* value) except? 0

# Values that are `equal` hash alike. Pass `single` for all of them if any is a FLOAT: a number
# equals the float that it rounds to, so then only 24 bits of a number can count.
cdef uint64_t value_hash(const Value* value, bint single) except? 0
