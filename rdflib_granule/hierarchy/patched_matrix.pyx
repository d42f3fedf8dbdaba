# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""A matrix seen through a patch: the cells of `base`, less those of `removed`, plus `added`.

`removed` lies within `base`, and `added` outside what is left of it, so counts add up exactly.
"""

from rdflib_granule.succinct.words cimport first_of, second_of, u64


cdef class PatchedMatrix:
    def __cinit__(self, Matrix base not None, Matrix added not None, Matrix removed not None):
        self.base, self.added, self.removed = base, added, removed
        self.is_empty = base.size + added.size == removed.size
        self.is_patched = added.size + removed.size > 0

    cdef int gather_ranked(self, Matrix layer, i64 first, i64 last, Stack columns) except -1 nogil:
        """Push the columns of the rows ranked [first, last) in `base` or in `added`."""
        cdef i64 rank, row, index, kept
        if layer is self.added or not self.removed.size:
            return push_cells(layer, layer.ranked(first, last), columns)
        for rank in range(first, last):
            row, kept = layer.rows.select(rank), columns.size
            push_cells(layer, layer.ranked(rank, rank + 1), columns)
            for index in range(kept, columns.size):
                columns.items[kept] = columns.items[index]
                kept += not self.removed.holds(row, columns.items[index])
            columns.size = kept
        return 0

    cdef int gather_range(self, i64 start, i64 stop, Stack columns) except -1 nogil:
        """Push the columns of the rows [start, stop). They may repeat."""
        if self.is_patched:
            push_cells(self.added, self.added.within(start, stop), columns)
            return self.gather_ranked(
                self.base, self.base.rows.rank(start), self.base.rows.rank(stop), columns
            )
        return push_cells(self.base, self.base.within(start, stop), columns)

    cdef int gather_spans(self, Stack rows, Stack columns) except -1 nogil:
        cdef i64 index
        for index in range(0 if self.is_empty else rows.size):
            self.gather_range(first_of(rows.items[index]), second_of(rows.items[index]), columns)
        return 0

    cdef i64 count(self, i64 start, i64 stop, Stack columns, i64 enough) noexcept nogil:
        """Count the cells of the rows [start, stop) in some merged spans, up to `enough` or more.

        Needs searchable matrices.
        """
        cdef const u64* first = columns.items
        cdef const u64* last = first + columns.size
        cdef i64 change = 0
        if self.is_patched:
            change = self.added.count(start, stop, first, last, self.added.size)
            change -= self.removed.count(start, stop, first, last, self.removed.size)
        return change + self.base.count(start, stop, first, last, enough - change)

    cdef bint links(self, Stack rows, Stack columns) noexcept nogil:
        """Whether a cell has its row in some spans, and its column in some merged spans."""
        cdef i64 index
        for index in range(0 if self.is_empty else rows.size):
            if self.count(first_of(rows.items[index]), second_of(rows.items[index]), columns, 1):
                return True
        return False

    cdef i64 weigh_spans(self, Stack rows) noexcept nogil:
        cdef i64 index, weight = 0
        for index in range(0 if self.is_empty else rows.size):
            weight += self.weigh(first_of(rows.items[index]), second_of(rows.items[index]))
        return weight


cdef inline int push_cells(Matrix matrix, Cells cells, Stack columns) except -1 nogil:
    if cells.start < cells.stop:
        columns.reserve(cells.stop - cells.start)
        matrix.read(cells, columns.items + columns.size)
        columns.size += cells.stop - cells.start
    return 0
