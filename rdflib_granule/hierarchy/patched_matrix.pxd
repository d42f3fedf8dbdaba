cimport cython

from rdflib_granule.hierarchy.scratch cimport Stack
from rdflib_granule.succinct.matrix cimport Cells, Matrix
from rdflib_granule.succinct.words cimport i64


@cython.final
cdef class PatchedMatrix:
    cdef readonly Matrix base, added, removed
    cdef readonly bint is_empty, is_patched

    cdef int gather_ranked(self, Matrix layer, i64 first, i64 last, Stack columns) except -1 nogil
    cdef int gather_range(self, i64 start, i64 stop, Stack columns) except -1 nogil
    cdef int gather_spans(self, Stack rows, Stack columns) except -1 nogil
    cdef i64 count(self, i64 start, i64 stop, Stack columns, i64 enough) noexcept nogil
    cdef bint links(self, Stack rows, Stack columns) noexcept nogil
    cdef i64 weigh_spans(self, Stack rows) noexcept nogil

    cdef inline bint has_row(self, i64 row) noexcept nogil:
        """False only if the row is empty."""
        return self.base.rows.find(row) >= 0 or self.is_patched and self.added.rows.find(row) >= 0

    cdef inline int gather(self, i64 row, Stack columns) except -1 nogil:
        """Push the columns of a row."""
        return self.gather_range(row, row + 1, columns) if self.has_row(row) else 0

    cdef inline i64 weigh(self, i64 start, i64 stop) noexcept nogil:
        """The cells that gathering the rows [start, stop) would read."""
        cdef Cells cells = self.base.within(start, stop)
        cdef i64 weight = cells.stop - cells.start
        if self.is_patched:
            cells = self.added.within(start, stop)
            weight += cells.stop - cells.start
        return weight
