# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Quads sorted in one order of their columns, in 8 bytes a quad and 16 a run.

The two leading columns, packed, are a quad's head, and the other two its pair. Each distinct
head is kept once, with the offset of its run of pairs. With graph and predicate leading, a run
is the whole of a property, ready to be searched or handed out without copying.
"""

cimport cython
from libc.string cimport memcpy, memset

from rdflib_granule.storage.search cimport gallop, lower_bound, packed

import numpy as np

from rdflib_granule.errors import InvalidArgument

cdef enum:
    DIGIT_BITS = 11
    DIGIT_MASK = (1 << DIGIT_BITS) - 1
    FEW_QUADS = 48

cdef uint64_t PAST_ALL = <uint64_t>-1


cdef inline uint64_t head_of(const Quad* quad) noexcept nogil:
    return packed(quad.ids[0], quad.ids[1])


cdef inline uint64_t pair_of(const Quad* quad) noexcept nogil:
    return packed(quad.ids[2], quad.ids[3])


cdef inline bint precedes(const Quad* a, const Quad* b) noexcept nogil:
    return head_of(a) < head_of(b) or head_of(a) == head_of(b) and pair_of(a) < pair_of(b)


cdef void insertion_sort(Quad* quads, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t row, at
    cdef Quad moving
    for row in range(1, count):
        moving, at = quads[row], row
        while at and precedes(&moving, &quads[at - 1]):
            quads[at] = quads[at - 1]
            at -= 1
        quads[at] = moving


cdef Quad* radix_sort(Quad* quads, Quad* spare, Py_ssize_t count) noexcept nogil:
    """Sort, skipping the bits in which no two quads differ. Give the buffer with the result."""
    cdef Py_ssize_t starts[DIGIT_MASK + 1]
    cdef Py_ssize_t row, digit, total
    cdef uint64_t varying
    cdef int column, shift
    for column in range(3, -1, -1):
        varying = 0
        for row in range(count):
            varying |= quads[row].ids[column] ^ quads[0].ids[column]
        shift = 0
        while varying >> shift:
            while not varying >> shift & 1:
                shift += 1
            memset(starts, 0, sizeof(starts))
            for row in range(count):
                starts[quads[row].ids[column] >> shift & DIGIT_MASK] += 1
            total = 0
            for digit in range(DIGIT_MASK + 1):
                starts[digit], total = total, total + starts[digit]
            for row in range(count):
                digit = quads[row].ids[column] >> shift & DIGIT_MASK
                spare[starts[digit]] = quads[row]
                starts[digit] += 1
            quads, spare = spare, quads
            shift += DIGIT_BITS
    return quads


@cython.final
cdef class RunWriter:
    """Fills the arrays of a `Runs` with pairs that come in order."""

    cdef object heads, offsets, pairs
    cdef uint64_t[::1] head_out, pair_out
    cdef int64_t[::1] offset_out
    cdef Py_ssize_t run_count, pair_count

    def __cinit__(self, Py_ssize_t most_runs, Py_ssize_t most_pairs):
        self.head_out = self.heads = np.empty(most_runs, np.uint64)
        self.offset_out = self.offsets = np.zeros(most_runs + 1, np.int64)
        self.pair_out = self.pairs = np.empty(most_pairs, np.uint64)

    cdef inline void copy(self, const uint64_t* pairs, Py_ssize_t count) noexcept nogil:
        if count:
            memcpy(&self.pair_out[self.pair_count], pairs, count * sizeof(uint64_t))
            self.pair_count += count

    cdef inline void end_run(self, uint64_t head) noexcept nogil:
        if self.pair_count > self.offset_out[self.run_count]:
            self.head_out[self.run_count] = head
            self.run_count += 1
            self.offset_out[self.run_count] = self.pair_count

    cdef Runs finish(self, tuple order):
        return Runs(
            order,
            self.heads[:self.run_count],
            self.offsets[:self.run_count + 1],
            self.pairs[:self.pair_count],
        )


@cython.final
cdef class Runs:
    """An immutable set of quads. A pattern is four ids, in which zero matches anything.

    Where the arrays are mapped from a file, a search runs on unchecked pairs. It has seen both
    neighbours of the place where it ends, so checking those two proves it right.
    """

    def __cinit__(self, tuple order, heads, offsets, pairs, Guard guard=None):
        cdef const uint64_t[::1] head_view = heads, pair_view = pairs
        cdef const int64_t[::1] offset_view = offsets
        self._run_count, self._count = head_view.shape[0], pair_view.shape[0]
        if offset_view.shape[0] != self._run_count + 1:
            raise InvalidArgument("each run needs one offset, and the last an end")
        self._head_array, self._offset_array, self._pair_array = heads, offsets, pairs
        self.order, self._guard, self._heads_are_checked = order, guard, guard is None
        self._columns = order
        with cython.boundscheck(False):  # An empty array has an address too.
            self._heads, self._offsets, self._pairs = &head_view[0], &offset_view[0], &pair_view[0]

    @staticmethod
    def sort(tuple order, rows):
        """Sort rows by the columns in `order`, dropping repeats."""
        cdef Py_ssize_t row, count = len(rows), run_count = 0
        cdef uint32_t[:, ::1] front = rows.take(order, axis=1), back
        cdef Quad* quads
        with cython.boundscheck(False):  # An empty array has an address too.
            quads = <Quad*>&front[0, 0]
        cdef uint64_t pair
        if count <= FEW_QUADS:
            insertion_sort(quads, count)
        else:
            back = np.empty((count, 4), np.uint32)
            with nogil:
                quads = radix_sort(quads, <Quad*>&back[0, 0], count)
        for row in range(count):
            run_count += row == 0 or head_of(&quads[row]) != head_of(&quads[row - 1])
        cdef RunWriter writer = RunWriter(run_count, count)
        for row in range(count):
            if row == 0 or precedes(&quads[row - 1], &quads[row]):
                pair = pair_of(&quads[row])
                writer.copy(&pair, 1)
            if row == count - 1 or head_of(&quads[row]) != head_of(&quads[row + 1]):
                writer.end_run(head_of(&quads[row]))
        return writer.finish(order)

    def __len__(self):
        return self._count

    @property
    def heads(self):
        self._check(0, 0)
        return self._head_array

    @property
    def offsets(self):
        self._check(0, 0)
        return self._offset_array

    @property
    def pairs(self):
        self._check(0, self._count)
        return self._pair_array

    cdef inline int _check(self, Py_ssize_t start, Py_ssize_t stop) except -1:
        """Check the heads, and a range of pairs."""
        if not self._heads_are_checked:
            self._guard.checked(self._head_array)
            self._guard.checked(self._offset_array)
            self._heads_are_checked = True
        if self._guard is not None:
            start, stop = max(start, 0), min(stop, self._count)
            self._guard.check(self._pairs + start, (stop - start) * sizeof(uint64_t))
        return 0

    cdef inline Span _run(self, uint64_t head) noexcept nogil:
        cdef Py_ssize_t run = lower_bound(self._heads, 0, self._run_count, head)
        if run == self._run_count or self._heads[run] != head:
            return Span(0, 0)
        return Span(self._offsets[run], self._offsets[run + 1])

    cdef Span _span(self, Quad key) except *:
        """Find the quads that agree with the key up to its first wildcard."""
        cdef Span span
        self._check(0, 0)
        if not key.ids[0]:
            return Span(0, self._count)
        if not key.ids[1]:
            span = self.runs_of(key.ids[0])
            return Span(self._offsets[span.start], self._offsets[span.stop])
        span = self._run(head_of(&key))
        if not key.ids[2]:
            return span
        span.start = lower_bound(self._pairs, span.start, span.stop, pair_of(&key))
        cdef uint64_t past = pair_of(&key) + 1 if key.ids[3] else packed(key.ids[2] + 1, 0)
        span.stop = gallop(self._pairs, span.start, span.stop, past)
        self._check(span.start - 1, span.start + 1)
        self._check(span.stop - 1, span.stop + 1)
        return span

    cdef inline Quad _key(self, tuple pattern) except *:
        cdef Quad key
        cdef int column
        if len(pattern) != 4:
            raise InvalidArgument("a pattern has four ids")
        for column in range(4):
            key.ids[column] = pattern[self._columns[column]]
        return key

    def span(self, tuple pattern not None):
        """Give the half-open range of the quads that match the pattern's leading ids."""
        cdef Span span = self._span(self._key(pattern))
        return span.start, span.stop

    def run(self, tuple pattern not None):
        """Give the packed pairs of those quads, without copying."""
        cdef Span span = self._span(self._key(pattern))
        self._check(span.start, span.stop)
        return self._pair_array[span.start:span.stop]

    def rows(self, Py_ssize_t start, Py_ssize_t stop):
        """Give a range of quads as rows, with the columns back in their usual order."""
        if not 0 <= start <= stop <= self._count:
            raise InvalidArgument(f"no quads {start} to {stop} among {self._count}")
        self._check(start, stop)
        rows = np.empty((stop - start, 4), np.uint32)
        cdef uint32_t[:, ::1] out = rows
        cdef Py_ssize_t at, run = self.run_at(start)
        for at in range(start, stop):
            run += at == self._offsets[run + 1]
            self._spell(self._heads[run], self._pairs[at], &out[at - start, 0])
        return rows

    cdef Py_ssize_t run_at(self, Py_ssize_t at) noexcept:
        """Give the number of the run that holds a position."""
        return lower_bound(<const uint64_t*>self._offsets, 0, self._run_count, at + 1) - 1

    cdef Span runs_of(self, uint32_t first) except *:
        """Give the numbers of the runs that have this id in their leading column."""
        self._check(0, 0)
        cdef Py_ssize_t start = lower_bound(self._heads, 0, self._run_count, packed(first, 0))
        return Span(start, gallop(self._heads, start, self._run_count, packed(first + 1, 0)))

    cdef int read(self, Py_ssize_t at, Py_ssize_t* run, uint32_t* row) except -1:
        """Read the quad at a position, which lies in `run` or begins the next, and update `run`."""
        self._check(at, at + 1)
        run[0] += at == self._offsets[run[0] + 1]
        self._spell(self._heads[run[0]], self._pairs[at], row)
        return 0

    cdef inline void _spell(self, uint64_t head, uint64_t pair, uint32_t* row) noexcept nogil:
        row[self._columns[0]], row[self._columns[1]] = head >> 32, <uint32_t>head
        row[self._columns[2]], row[self._columns[3]] = pair >> 32, <uint32_t>pair

    cdef Span span_of(self, const uint32_t* pattern) except *:
        """Do as `span`, for a row of four ids."""
        cdef Quad key
        cdef int column
        for column in range(4):
            key.ids[column] = pattern[self._columns[column]]
        return self._span(key)

    def counts(self, const uint32_t[:, ::1] patterns):
        """Tell for each pattern how many quads match its leading ids."""
        counts = np.empty(patterns.shape[0], np.int64)
        cdef int64_t[::1] out = counts
        cdef Py_ssize_t row
        cdef Span span
        for row in range(patterns.shape[0]):
            span = self.span_of(&patterns[row, 0])
            out[row] = span.stop - span.start
        return counts

    def join(self, const uint32_t[:, ::1] patterns):
        """Give the quads that match patterns' leading ids, and for each its pattern's row."""
        cdef int64_t[:, ::1] spans = np.empty((patterns.shape[0], 2), np.int64)
        cdef Py_ssize_t row, at, run, total = 0
        cdef Span span
        for row in range(patterns.shape[0]):
            span = self.span_of(&patterns[row, 0])
            spans[row, 0], spans[row, 1] = span.start, span.stop
            self._check(span.start, span.stop)
            total += span.stop - span.start
        origins, rows = np.empty(total, np.int64), np.empty((total, 4), np.uint32)
        cdef int64_t[::1] origin_out = origins
        cdef uint32_t[:, ::1] row_out = rows
        total = 0
        for row in range(patterns.shape[0]):
            if spans[row, 0] == spans[row, 1]:
                continue
            run = self.run_at(spans[row, 0])
            for at in range(spans[row, 0], spans[row, 1]):
                run += at == self._offsets[run + 1]
                origin_out[total] = row
                self._spell(self._heads[run], self._pairs[at], &row_out[total, 0])
                total += 1
        return origins, rows

    def patched(self, Runs added not None, Runs removed not None):
        """Give these quads with `added` and without `removed`, copying whole stretches."""
        self._check(0, self._count)
        cdef RunWriter writer = RunWriter(
            self._run_count + added._run_count, self._count + added._count
        )
        cdef Py_ssize_t own_run = 0, added_run = 0, removed_run = 0
        cdef uint64_t head
        cdef Span own, new, gone
        while own_run < self._run_count or added_run < added._run_count:
            head = min(self._head_at(own_run), added._head_at(added_run))
            own = self._advance(&own_run, head)
            new = added._advance(&added_run, head)
            gone = removed._advance(&removed_run, head)
            merge_run(writer, self._pairs, own, added._pairs, new, removed._pairs, gone)
            writer.end_run(head)
        return writer.finish(self.order)

    cdef inline uint64_t _head_at(self, Py_ssize_t run) noexcept nogil:
        return self._heads[run] if run < self._run_count else PAST_ALL

    cdef inline Span _advance(self, Py_ssize_t* run, uint64_t head) noexcept nogil:
        """Move the cursor past `head`, and give that head's run."""
        while self._head_at(run[0]) < head:
            run[0] += 1
        if self._head_at(run[0]) != head:
            return Span(0, 0)
        run[0] += 1
        return Span(self._offsets[run[0] - 1], self._offsets[run[0]])


cdef inline void merge_run(
    RunWriter writer,
    const uint64_t* own_pairs, Span own,
    const uint64_t* new_pairs, Span new,
    const uint64_t* gone_pairs, Span gone,
) noexcept:
    cdef uint64_t next_new, next_gone, pair
    cdef Py_ssize_t at
    while new.start < new.stop or gone.start < gone.stop:
        next_new = new_pairs[new.start] if new.start < new.stop else PAST_ALL
        next_gone = gone_pairs[gone.start] if gone.start < gone.stop else PAST_ALL
        pair = min(next_new, next_gone)
        at = gallop(own_pairs, own.start, own.stop, pair)
        writer.copy(own_pairs + own.start, at - own.start)
        own.start = at + (at < own.stop and own_pairs[at] == pair)
        if pair != next_gone:
            writer.copy(&pair, 1)
        new.start += pair == next_new
        gone.start += pair == next_gone
    writer.copy(own_pairs + own.start, own.stop - own.start)
