# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Runs compiled expressions over tables, a batch of distinct rows at a time."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from rdflib_granule.engine.expressions.rows cimport new_ids, new_positions, row_hash
from rdflib_granule.xsd.order cimport UNDEFINED, YES, truth
from rdflib_granule.xsd.value cimport set_boolean, set_error

cdef enum:
    # Batches start small, and grow for as long as their text stays within `BATCH_BYTES`.
    FIRST_BATCH = 32
    BATCH_BYTES = 1 << 22
    # The most values in all the columns of a batch together.
    MOST_VALUES = 1 << 16
    LONGEST_STRETCH = 1 << 16
    SLOT_BITS = 12

cdef uint8_t ALL_LIVE[BATCH]
cdef uint16_t IN_PLACE[BATCH]
for place in range(BATCH):
    ALL_LIVE[place], IN_PLACE[place] = 1, place


cdef class Node:
    """An operator, a call or a leaf of an expression."""

    cdef int make_room(self, Py_ssize_t columns, object operands) except -1:
        cdef Py_ssize_t widest = 0
        for operand in operands:
            widest = max(widest, (<Node?>operand).width)
        # The methods below may take two more.
        self.width = columns + widest + 2
        return 0

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef uint8_t* truths = <uint8_t*>take(&batch)
        cdef Py_ssize_t row
        self.truths(evaluator, batch, truths)
        for row in range(batch.size):
            if batch.live[row] and truths[row] == UNDEFINED:
                set_error(&out[row])
            elif batch.live[row]:
                set_boolean(&out[row], truths[row])
        return 0

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef Value* values = take(&batch)
        cdef Py_ssize_t row
        self.values(evaluator, batch, values)
        for row in range(batch.size):
            if batch.live[row]:
                out[row] = truth(&values[row])
        return 0

    cdef int ids(self, Evaluator evaluator, Batch batch, uint32_t* out) except -1:
        cdef Value* values = take(&batch)
        cdef Py_ssize_t row
        self.values(evaluator, batch, values)
        for row in range(batch.size):
            if batch.live[row]:
                out[row] = evaluator.intern(&values[row])
        return 0


cdef inline int one_row(
    Batch* batch, Program program, Evaluator evaluator, const uint32_t* ids
) except -1:
    evaluator.spend(1)
    evaluator.arena.clear()
    batch.size = batch.stride = 1
    batch.inputs, batch.live = ids, ALL_LIVE
    batch.spare = <Value*>evaluator.arena.allocate(program.width * sizeof(Value))
    return 0


cdef class Program:
    """Its methods take a column for each of `variables`, and evaluate the first expression."""

    def __init__(self, tuple roots not None, tuple variables, bint is_repeatable, bint is_input):
        cdef Node root
        self.roots, self.variables = roots, variables
        self.is_repeatable, self.is_input = is_repeatable, is_input
        for root in roots:
            self.width = max(self.width, root.width)
            self.has_repeats_removed |= is_repeatable and not root.is_cheap

    cdef int holds(self, Evaluator evaluator, const uint32_t* ids) except -1:
        cdef Batch batch
        cdef uint8_t answer
        one_row(&batch, self, evaluator, ids)
        (<Node>self.roots[0]).truths(evaluator, batch, &answer)
        return answer == YES

    cdef uint32_t value(self, Evaluator evaluator, const uint32_t* ids) except? 0:
        cdef Batch batch
        cdef uint32_t id_
        one_row(&batch, self, evaluator, ids)
        (<Node>self.roots[0]).ids(evaluator, batch, &id_)
        return id_

    def kept(self, Evaluator evaluator not None, columns, Py_ssize_t size):
        """Give the positions of the rows that FILTER keeps."""
        cdef Batches batches = Batches(self, evaluator, columns, size)
        cdef uint8_t truths[BATCH]
        cdef const uint16_t* places
        cdef Py_ssize_t start, row, count = 0
        cdef int64_t* rows
        positions = new_positions(size, &rows)
        while batches.advance():
            (<Node>self.roots[0]).truths(evaluator, batches.batch, truths)
            start, places = batches.start, batches.places
            for row in range(batches.stop - start):
                rows[count] = start + row
                count += truths[places[row]] == YES
        return positions[:count]

    def ids(self, Evaluator evaluator not None, columns, Py_ssize_t size):
        """Give the id of each row's value, or zero for an error."""
        cdef Batches batches = Batches(self, evaluator, columns, size)
        cdef uint32_t distinct[BATCH]
        cdef uint32_t* ids
        cdef Py_ssize_t row
        result = new_ids(size, &ids)
        while batches.advance():
            (<Node>self.roots[0]).ids(evaluator, batches.batch, distinct)
            for row in range(batches.start, batches.stop):
                ids[row] = distinct[batches.places[row - batches.start]]
        return result


@cython.final
cdef class Batches:
    def __cinit__(
        self, Program program not None, Evaluator evaluator not None, columns, Py_ssize_t size
    ):
        self._program, self._evaluator = program, evaluator
        self._columns = Columns(columns, size)
        if self._columns.count != len(program.variables):
            raise ValueError("a program needs a column for each of its variables")
        cdef Py_ssize_t width = len(program.roots) + program.width
        cdef Py_ssize_t stride = max(min(size, BATCH, MOST_VALUES // width), 1)
        cdef Py_ssize_t value_bytes = width * stride * sizeof(Value)
        cdef Py_ssize_t input_bytes = self._columns.count * stride * sizeof(uint32_t)
        cdef Py_ssize_t slot_count = 0
        if program.has_repeats_removed and size > FIRST_BATCH:
            # The places of a stretch follow the slots.
            slot_count = (1 << SLOT_BITS) + min(size, LONGEST_STRETCH)
        self._memory = Buffer()
        self._memory.reserve(value_bytes + input_bytes + slot_count * sizeof(uint16_t))
        self._results, self.places = <Value*>self._memory.data, IN_PLACE
        if slot_count:
            self._slots = <uint16_t*>(self._memory.data + value_bytes + input_bytes)
            self.places = self._slots + (1 << SLOT_BITS)
        self.batch.stride, self.batch.live = stride, ALL_LIVE
        self.batch.inputs = <uint32_t*>(self._memory.data + value_bytes)
        self.batch.spare = self._results + len(program.roots) * stride
        self._capacity = min(stride, FIRST_BATCH)

    cdef int advance(self) except -1:
        cdef Py_ssize_t held = self._evaluator.arena.nbytes
        if self.stop == self._columns.size:
            return False
        if self.stop:
            self._evaluator.spend(self.batch.size + (self.stop - self.start) // 8 + held // 256)
            self._capacity = min(
                self.batch.size * BATCH_BYTES // (held + 1) + 1,
                self._capacity * 8,
                self.batch.stride,
            )
        if self.batch.size == BATCH and self.stop - self.start < BATCH + BATCH // 16:
            # Repeats are too rare here to be worth looking for.
            self._slots, self.places = NULL, IN_PLACE
        self._evaluator.arena.clear()
        self.start = self.stop
        if self._slots == NULL:
            self._take_all()
        else:
            self._take_distinct()
        return True

    cdef Value* values(self, Py_ssize_t root) except NULL:
        cdef Value* out = self._results + root * self.batch.stride
        (<Node>self._program.roots[root]).values(self._evaluator, self.batch, out)
        return out

    cdef void _take_all(self) noexcept:
        cdef Py_ssize_t column, size = min(self._capacity, self._columns.size - self.start)
        for column in range(self._columns.count):
            memcpy(
                <uint32_t*>self.batch.inputs + column * self.batch.stride,
                self._columns.ids[column] + self.start,
                size * sizeof(uint32_t),
            )
        self.batch.size, self.stop = size, self.start + size

    cdef void _take_distinct(self) noexcept:
        # The C compiler makes a far quicker loop for the commonest width.
        if self._columns.count == 1:
            take_distinct(self, 1)
        else:
            take_distinct(self, self._columns.count)


cdef inline void take_distinct(Batches batches, Py_ssize_t width) noexcept:
    cdef const uint32_t** columns = batches._columns.ids
    cdef uint32_t* inputs = <uint32_t*>batches.batch.inputs
    cdef uint16_t* places = <uint16_t*>batches.places
    cdef uint16_t* slots = batches._slots  # Each holds one more than a row of the batch.
    cdef Py_ssize_t row = batches.start, stop = min(row + LONGEST_STRETCH, batches._columns.size)
    cdef Py_ssize_t at, column, size = 0, stride = batches.batch.stride
    memset(slots, 0, sizeof(uint16_t) << SLOT_BITS)
    while row < stop:
        at = row_hash(columns, width, row) >> (32 - SLOT_BITS)
        while slots[at] and not is_same(inputs + slots[at] - 1, stride, columns, width, row):
            at = (at + 1) & ((1 << SLOT_BITS) - 1)
        if not slots[at]:
            if size == batches._capacity:
                break
            for column in range(width):
                inputs[column * stride + size] = columns[column][row]
            size += 1
            slots[at] = size
        places[0] = slots[at] - 1
        places += 1
        row += 1
    batches.batch.size, batches.stop = size, row


cdef inline bint is_same(
    const uint32_t* known,
    Py_ssize_t stride,
    const uint32_t** columns,
    Py_ssize_t width,
    Py_ssize_t row,
) noexcept:
    cdef Py_ssize_t column
    for column in range(width):
        if known[column * stride] != columns[column][row]:
            return False
    return True
