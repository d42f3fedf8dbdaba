# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""The mapping between the caller's ids and positions in the preorder of the forest.

An id is ranked among the `known` ones, unless ids are dense, and the rank is permuted. The `extra`
ids that a patch brings take the positions after the forest, in their own order.
"""

from rdflib_granule.succinct.integers import as_uint32, as_vector

from rdflib_granule.succinct.words cimport u32, u32s


cdef class Numbering:
    PARTS = {"known": IntegerSet, "order": Permutation, "extra": IntegerSet}

    def __cinit__(self, IntegerSet known, Permutation order not None, IntegerSet extra=None):
        self.known, self.order, self.extra = known, order, extra
        self.size = order.forward.size

    def positions(self, ids):
        """The position of each id, or ABSENT, in an array of the same shape."""
        found = as_uint32(ids).copy()
        cdef i64 count = found.size, index
        cdef u32* value = u32s(found, count)
        for index in range(count):
            value[index] = <u32>self.position(value[index])
        return found

    def ids(self, positions):
        """The id at each position, or ABSENT if there is none."""
        found = as_vector(positions).copy()
        cdef i64 count = len(found), index, rank
        cdef i64 extras = 0 if self.extra is None else self.extra.size
        cdef u32* value = u32s(found, count)
        self.order.invert(value, count)
        for index in range(count):
            rank = value[index]
            value[index] = self._id_of_rank(rank) if rank < self.size + extras else <u32>-1
        return found
