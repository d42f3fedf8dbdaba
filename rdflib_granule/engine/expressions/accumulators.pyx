# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The running state of each aggregate, which takes memory by groups and not by rows."""

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t
from libc.string cimport memcpy

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.program cimport Batches, Program
from rdflib_granule.engine.expressions.retention cimport Retained
from rdflib_granule.engine.expressions.rows cimport Columns, new_ids, zero_extended
from rdflib_granule.engine.expressions.strings cimport MAX_BATCH, reserve
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.xsd.arithmetic cimport add, divide
from rdflib_granule.xsd.canonical cimport spell
from rdflib_granule.xsd.order cimport GREATER, LESS, collate
from rdflib_granule.xsd.value cimport (
    BLANK,
    DECIMAL,
    ERROR,
    INTEGER,
    LARGE,
    STRING,
    Value,
    is_number,
    set_error,
    set_integer,
    set_text,
)

from rdflib_granule.errors import LimitExceeded

cdef enum:
    # In place of a group's tally, once it has met an error.
    FAILED = -1

# Two coefficients below this can be added.
cdef int64_t HALF_RANGE = 1LL << 62

# Some rows: the value of row r is `values[places[r]]`, and its group is `groups[r]`.
ctypedef struct Stretch:
    Py_ssize_t size, value_count
    Value* values
    const uint16_t* places
    const uint32_t* groups  # NULL if there is just one


cdef inline uint32_t group_of(const Stretch* rows, Py_ssize_t row) noexcept:
    return 0 if rows.groups == NULL else rows.groups[row]


cdef class Accumulator:
    """Takes blocks of rows, each row in one of `count` groups, and at last gives their results."""

    cdef Evaluator evaluator
    # A number for each group, at first zero.
    cdef int64_t* tallies
    cdef Buffer _memory

    def __cinit__(self, Evaluator evaluator not None, *options, **named):
        self.evaluator, self._memory = evaluator, Buffer()

    def add(self, Program program, columns, Py_ssize_t size, groups, Py_ssize_t count):
        """Take the program's value in each row. If `groups` is None, all are in the first."""
        cdef Columns grouping = Columns([] if groups is None else [groups], size)
        self.extend(count)
        self.take_block(program, columns, size, grouping.ids[0])

    def results(self, Py_ssize_t count):
        """Give the id of each group's result, or zero for an error."""
        cdef uint32_t* ids
        cdef Py_ssize_t group
        cdef Value value
        result = new_ids(count, &ids)
        self.extend(count)
        for group in range(count):
            if group % 64 == 0:
                self.evaluator.spend(64)
                self.evaluator.arena.clear()
            set_error(&value)
            if self.tallies[group] != FAILED:
                self.finish(&value, group)
            ids[group] = self.evaluator.intern(&value)
        return result

    cdef int extend(self, Py_ssize_t count) except -1:
        self.tallies = <int64_t*>zero_extended(self._memory, count * sizeof(int64_t))
        return 0

    cdef int take_block(
        self, Program program, object columns, Py_ssize_t size, const uint32_t* groups
    ) except -1:
        cdef Batches batches = Batches(program, self.evaluator, columns, size)
        cdef Stretch rows
        rows.groups = NULL
        while batches.advance():
            rows.size, rows.value_count = batches.stop - batches.start, batches.batch.size
            rows.values, rows.places = batches.values(0), batches.places
            if groups != NULL:
                rows.groups = groups + batches.start
            self.take(&rows)
        return 0

    cdef int take(self, const Stretch* rows) except -1:
        raise NotImplementedError

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        raise NotImplementedError


@cython.final
cdef class Count(Accumulator):
    """COUNT. Without a program it counts every row."""

    cdef int take_block(
        self, Program program, object columns, Py_ssize_t size, const uint32_t* groups
    ) except -1:
        if program is not None and not program.is_input:
            return Accumulator.take_block(self, program, columns, size, groups)
        cdef Columns counted = Columns(() if program is None else columns, size)
        cdef const uint32_t* ids = counted.ids[0]
        cdef int64_t* tallies = self.tallies
        cdef Py_ssize_t row, unbound = 0
        if groups != NULL:
            for row in range(size):
                tallies[groups[row]] += ids == NULL or ids[row] != 0
            return 0
        for row in range(0 if ids == NULL else size):
            unbound += ids[row] == 0
        tallies[0] += size - unbound
        return 0

    cdef int take(self, const Stretch* rows) except -1:
        cdef Py_ssize_t row
        for row in range(rows.size):
            self.tallies[group_of(rows, row)] += rows.values[rows.places[row]].kind != ERROR
        return 0

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        set_integer(out, self.tallies[group])
        return 0


@cython.final
cdef class Sample(Accumulator):
    """SAMPLE. A group's tally is the id of its first value."""

    cdef int take_block(
        self, Program program, object columns, Py_ssize_t size, const uint32_t* groups
    ) except -1:
        if not program.is_input:
            return Accumulator.take_block(self, program, columns, size, groups)
        cdef Columns sampled = Columns(columns, size)
        cdef int64_t* sample
        cdef Py_ssize_t row
        for row in range(size):
            sample = &self.tallies[0 if groups == NULL else groups[row]]
            if not sample[0]:
                sample[0] = sampled.ids[0][row]
        return 0

    cdef int take(self, const Stretch* rows) except -1:
        cdef int64_t* sample
        cdef Py_ssize_t row
        for row in range(rows.size):
            sample = &self.tallies[group_of(rows, row)]
            if not sample[0]:
                sample[0] = self.evaluator.intern(&rows.values[rows.places[row]])
        return 0

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        return self.evaluator.read(out, self.tallies[group])


cdef class Fold(Accumulator):
    """Keeps a value for each group. The tally is the number of its rows."""

    cdef Retained kept

    def __cinit__(self):
        self.kept = Retained()

    cdef int extend(self, Py_ssize_t count) except -1:
        self.kept.extend(count)
        return Accumulator.extend(self, count)


@cython.final
cdef class Extreme(Fold):
    """MIN or MAX, by the order of ORDER BY."""

    cdef int _better

    def __init__(self, evaluator, bint is_greatest):
        self._better = GREATER if is_greatest else LESS

    cdef int take(self, const Stretch* rows) except -1:
        cdef Py_ssize_t row
        if rows.groups == NULL:
            for row in range(rows.value_count):
                self._offer(0, &rows.values[row])
        else:
            for row in range(rows.size):
                self._offer(rows.groups[row], &rows.values[rows.places[row]])
        return self.kept.collect()

    cdef inline int _offer(self, uint32_t group, const Value* value) except -1:
        cdef const Value* best = &self.kept.values[group]
        if value.kind == ERROR:
            self.tallies[group] = FAILED
        elif best.kind == ERROR or collate(value, best) == self._better:
            self.kept.put(group, value)
        return 0

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        out[0] = self.kept.values[group]
        return 0


cdef inline bint adds_in_place(const Value* total, const Value* number) noexcept:
    return (
        INTEGER <= number.kind <= total.kind <= DECIMAL
        and total.exact.scale == number.exact.scale != LARGE
        and -HALF_RANGE < total.exact.coefficient < HALF_RANGE
        and -HALF_RANGE < number.exact.coefficient < HALF_RANGE
    )


@cython.final
cdef class Sum(Fold):
    """SUM or AVG."""

    cdef bint _is_average

    def __init__(self, evaluator, bint is_average):
        self._is_average = is_average

    cdef int take(self, const Stretch* rows) except -1:
        cdef Value* totals = self.kept.values
        cdef int64_t* tallies = self.tallies
        cdef const Value* number
        cdef Py_ssize_t row
        cdef uint32_t group
        for row in range(rows.size):
            group, number = group_of(rows, row), &rows.values[rows.places[row]]
            if adds_in_place(&totals[group], number):
                totals[group].exact.coefficient += number.exact.coefficient
                tallies[group] += 1
            elif tallies[group] != FAILED:
                self._add(group, number)
        return 0

    cdef int _add(self, uint32_t group, const Value* number) except -1:
        cdef Value* total = &self.kept.values[group]
        if not self.tallies[group]:
            set_integer(total, 0)
        if is_number(number):
            add(total, total, number, self.evaluator.arena)
        else:
            set_error(total)
        self.tallies[group] = FAILED if total.kind == ERROR else self.tallies[group] + 1
        if total.exact.scale == LARGE:
            self.kept.put(group, total)
            self.kept.collect()
            self.evaluator.spend(16)
        return 0

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        cdef Value count
        set_integer(&count, self.tallies[group])
        out[0] = self.kept.values[group] if self.tallies[group] else count
        if self._is_average and self.tallies[group]:
            divide(out, out, &count, self.evaluator.arena)
        return 0


# Heads a piece of a group's text. `previous` is one more than the offset of the piece before it.
ctypedef struct Piece:
    int64_t previous, size


@cython.final
cdef class Concatenation(Accumulator):
    """GROUP_CONCAT. A group's tally leads to the last of its pieces."""

    cdef bytes _separator
    cdef Buffer _pieces

    def __init__(self, evaluator, str separator):
        self._separator, self._pieces = separator.encode("utf-8", "surrogatepass"), Buffer()

    cdef int take(self, const Stretch* rows) except -1:
        cdef Value* value
        cdef int64_t* last
        cdef Piece piece
        cdef Py_ssize_t row
        for row in range(rows.size):
            last, value = &self.tallies[group_of(rows, row)], &rows.values[rows.places[row]]
            if value.kind == ERROR or value.kind == BLANK:
                last[0] = FAILED
            if last[0] == FAILED:
                continue
            spell(value, self.evaluator.arena)
            if self._pieces.size + value.size > MAX_BATCH:
                raise LimitExceeded(f"GROUP_CONCAT would hold more than {<int>MAX_BATCH:,} bytes")
            piece, last[0] = Piece(last[0], value.size), self._pieces.size + 1
            self._pieces.append(&piece, sizeof(Piece))
            self._pieces.append(value.text, value.size)
        return 0

    cdef inline const char* _read(self, Piece* piece, int64_t link) noexcept:
        memcpy(piece, self._pieces.data + link - 1, sizeof(Piece))
        return self._pieces.data + link - 1 + sizeof(Piece)

    cdef int finish(self, Value* out, Py_ssize_t group) except -1:
        cdef const char* separator = self._separator
        cdef Py_ssize_t gap = len(self._separator), size = 0
        cdef Piece piece = Piece(self.tallies[group], 0)
        cdef const char* text
        while piece.previous:
            self._read(&piece, piece.previous)
            size += piece.size + (gap if piece.previous else 0)
        cdef char* end = reserve(self.evaluator, size, "GROUP_CONCAT") + size
        piece.previous = self.tallies[group]
        while piece.previous:
            text = self._read(&piece, piece.previous)
            end -= piece.size
            memcpy(end, text, piece.size)
            if piece.previous:
                end -= gap
                memcpy(end, separator, gap)
        set_text(out, STRING, end, size)
        return 0


def accumulator_for(aggregate, evaluator):
    """Make the accumulator that computes an `Aggregate` of the algebra."""
    name = aggregate.function
    if name in ("SUM", "AVG"):
        return Sum(evaluator, is_average=name == "AVG")
    if name in ("MIN", "MAX"):
        return Extreme(evaluator, is_greatest=name == "MAX")
    if name == "GROUP_CONCAT":
        return Concatenation(evaluator, aggregate.separator)
    return Count(evaluator) if name == "COUNT" else Sample(evaluator)
