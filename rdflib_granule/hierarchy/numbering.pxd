cimport cython

from rdflib_granule.succinct.integer_set cimport IntegerSet
from rdflib_granule.succinct.permutation cimport Permutation
from rdflib_granule.succinct.words cimport i64, u32


@cython.final
cdef class Numbering:
    cdef readonly i64 size
    cdef readonly IntegerSet known, extra
    cdef readonly Permutation order

    cdef inline i64 position(self, i64 granule) noexcept nogil:
        """The position of an id, or -1 if it has none. Needs granule >= 0."""
        cdef i64 rank = granule if self.known is None else self.known.find(granule)
        if 0 <= rank < self.size:
            return self.order.apply(rank)
        rank = -1 if self.extra is None else self.extra.find(granule)
        return self.size + rank if rank >= 0 else -1

    cdef inline u32 id_at(self, u32 position) noexcept nogil:
        """Needs a position that an id has."""
        self.order.invert(&position, 1)
        return self._id_of_rank(position)

    cdef inline u32 _id_of_rank(self, i64 rank) noexcept nogil:
        if rank >= self.size:
            return <u32>self.extra.select(rank - self.size)
        return <u32>(rank if self.known is None else self.known.select(rank))
