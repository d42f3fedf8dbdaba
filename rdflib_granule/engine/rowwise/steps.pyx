# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""SPARQL's operators, on one row at a time. Each is given the step that comes after it, `then`."""

cimport cython

from rdflib_granule.engine.rowwise.search cimport Step

from rdflib_granule.engine.rowwise.search import NeedsBlocks

cdef enum:
    EXPRESSION_COST = 2


@cython.final
cdef class Slots:
    """Some slots of the row, as a C array."""

    def __cinit__(self, slots):
        if len(slots) > ROW_SIZE:
            raise NeedsBlocks
        for slot in slots:
            self.slots[self.count] = slot
            self.count += 1


@cython.final
cdef class Expression:
    """A program, with the slot of each input. `exists` pairs an input's place with its steps."""

    def __cinit__(self, Program program not None, slots, list exists not None):
        self._program, self._inputs, self._exists = program, Slots(slots), exists

    cdef bint is_ready(self, Search search) noexcept:
        cdef Py_ssize_t at
        for at in range(self._inputs.count):
            if not search.row[self._inputs.slots[at]]:
                return False
        return True

    cdef int holds(self, Search search) except -1:
        cdef uint32_t ids[ROW_SIZE]
        self._load(search, ids)
        return self._program.holds(search.evaluator(), ids)

    cdef uint32_t value(self, Search search) except? 0:
        cdef uint32_t ids[ROW_SIZE]
        self._load(search, ids)
        return self._program.value(search.evaluator(), ids)

    cdef int _load(self, Search search, uint32_t* ids) except -1:
        cdef Py_ssize_t at
        cdef Step first
        for at in range(self._inputs.count):
            ids[at] = search.row[self._inputs.slots[at]]
        for at, first in self._exists:
            ids[at] = has_solution(first, search)
        return search.spend(EXPRESSION_COST)


cdef int has_solution(Step first, Search search) except -1:
    cdef bint was_exhaustive = search.is_exhaustive
    search.is_exhaustive = False
    cdef bint found = first.run(search)
    search.is_exhaustive = was_exhaustive
    return found


@cython.final
cdef class Emit(Step):
    """The last step, which keeps some slots of each solution."""

    cdef Slots _kept

    def __cinit__(self, slots):
        self._kept = Slots(slots)

    cdef int run(self, Search search) except -1:
        return search.emit(self._kept.slots, self._kept.count)


@cython.final
cdef class Union(Step):
    cdef list _branches

    def __cinit__(self, list branches not None):
        self._branches = branches

    cdef int run(self, Search search) except -1:
        cdef Step branch
        search.spend(len(self._branches))
        for branch in self._branches:
            if branch.run(search):
                return True
        return False


@cython.final
cdef class Optional(Step):
    """The steps from `first` on end in a `Matched` with the same spare slot and `then`."""

    cdef Step _first, _then
    cdef int _spare

    def __cinit__(self, Step first not None, int spare, Step then not None):
        self._first, self._spare, self._then = first, spare, then

    cdef int run(self, Search search) except -1:
        search.row[self._spare] = False
        if self._first.run(search):
            return True
        return not search.row[self._spare] and self._then.run(search)


@cython.final
cdef class Matched(Step):
    """Notes in a spare slot that the pattern of an OPTIONAL has a solution."""

    cdef Step _then
    cdef int _spare

    def __cinit__(self, int spare, Step then not None):
        self._spare, self._then = spare, then

    cdef int run(self, Search search) except -1:
        search.row[self._spare] = True
        return self._then.run(search)


@cython.final
cdef class Filter(Step):
    cdef Expression _condition
    cdef Step _then

    def __cinit__(self, Expression condition not None, Step then not None):
        self._condition, self._then = condition, then

    cdef int run(self, Search search) except -1:
        return self._condition.holds(search) and self._then.run(search)


@cython.final
cdef class Minus(Step):
    """Drops a row that the steps from `first` on can extend."""

    cdef Step _first, _then

    def __cinit__(self, Step first not None, Step then not None):
        self._first, self._then = first, then

    cdef int run(self, Search search) except -1:
        return not has_solution(self._first, search) and self._then.run(search)


@cython.final
cdef class Bind(Step):
    cdef Expression _expression
    cdef int _slot
    cdef Step _then

    def __cinit__(self, Expression expression not None, int slot, Step then not None):
        self._expression, self._slot, self._then = expression, slot, then

    cdef int run(self, Search search) except -1:
        cdef uint32_t before = search.row[self._slot], value = self._expression.value(search)
        cdef bint stop = search.supply(self._slot, value) and self._then.run(search)
        search.row[self._slot] = before
        return stop


@cython.final
cdef class Values(Step):
    """`cells` are the slots of the constants, row by row. Slot zero is always unbound."""

    cdef Slots _variables, _cells
    cdef Py_ssize_t _row_count
    cdef Step _then

    def __cinit__(self, variables, cells, Py_ssize_t row_count, Step then not None):
        self._variables, self._cells = Slots(variables), Slots(cells)
        self._row_count, self._then = row_count, then

    cdef int run(self, Search search) except -1:
        cdef Py_ssize_t row
        search.spend(self._row_count)
        for row in range(self._row_count):
            if self._supply(search, self._cells.slots + row * self._variables.count, 0):
                return True
        return False

    cdef int _supply(self, Search search, const int* cells, Py_ssize_t at) except -1:
        if at == self._variables.count:
            return self._then.run(search)
        cdef int slot = self._variables.slots[at]
        cdef uint32_t before = search.row[slot]
        cdef bint stop = (
            search.supply(slot, search.row[cells[at]]) and self._supply(search, cells, at + 1)
        )
        search.row[slot] = before
        return stop


@cython.final
cdef class InGraph(Step):
    """Goes on only if the slot names a graph of the dataset."""

    cdef int _slot
    cdef Step _then

    def __cinit__(self, int slot, Step then not None):
        self._slot, self._then = slot, then

    cdef int run(self, Search search) except -1:
        return search.execution.is_named_graph(search.row[self._slot]) and self._then.run(search)
