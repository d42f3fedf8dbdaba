# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""The state of one depth-first search for solutions, and the base class of a plan's steps."""

cimport cython

from rdflib_granule.engine.expressions.rows cimport new_ids
from rdflib_granule.storage.lexical cimport has_typed_strings, other_spelling

from rdflib_granule.entailment.vocabulary import NOTHING, THING

cdef enum:
    STEPS_BETWEEN_CHECKS = 1 << 14

SLOTS = ROW_SIZE
cdef uint32_t TOP = THING, BOTTOM = NOTHING


class NeedsBlocks(Exception):
    """The query is one for the block engine: it is large, or has a feature that is missing here."""


cdef class Step:
    cdef int run(self, Search search) except -1:
        """Pass each extension of the row to the next step, and leave the row as it was.

        Tell whether the search is to stop. This base class stops it, which is how EXISTS ends.
        """
        return True


@cython.final
cdef class Search:
    """Keeps `limit` solutions after the first `offset`, or all if the limit is None.

    It raises `NeedsBlocks` if `budget` steps do not find them all, or as many as the limit. The
    offset plays no part in that, so that one engine gives all the pages of an answer, in one order.
    """

    def __cinit__(self, execution, Py_ssize_t pattern_count, int64_t budget, int64_t offset, limit):
        self.execution, self.terms = execution, execution.terms
        self.relations, self.probes = [None] * pattern_count, [None] * pattern_count
        self.budget, self.is_exhaustive = budget, limit is None
        self._offset, self._limit = offset, -1 if limit is None else limit
        self._found = Buffer.__new__(Buffer)

    def assign(self, int slot, uint32_t id_, uint32_t normal_form=0):
        """Give a slot its term for the whole search."""
        self.row[slot], self.normal_forms[slot] = id_, normal_form

    def solutions(self, Step first not None, tuple variables):
        """Run the steps. Give a column for each variable that the last emits, and their length."""
        self.has_typed_strings = has_typed_strings(self.terms)
        if self._limit:
            first.run(self)
        cdef Py_ssize_t width = len(variables), size = max(self._count - self._offset, 0), at, row
        cdef const uint32_t* found = <const uint32_t*>self._found.data
        cdef uint32_t* column
        columns = {}
        for at in range(width):
            columns[variables[at]] = new_ids(size, &column)
            for row in range(size):
                column[row] = found[row * width + at]
        return columns, size

    cdef Evaluator evaluator(self):
        if self._evaluator is None:
            self._evaluator = Evaluator(self.terms, self.execution)
        return self._evaluator

    cdef int emit(self, const int* slots, Py_ssize_t count) except -1:
        """Keep these slots of a solution, and tell whether it was the last one wanted."""
        cdef Py_ssize_t at
        self._count += 1
        if self._count > self._offset:
            for at in range(count):
                self._found.append(&self.row[slots[at]], sizeof(uint32_t))
        self.spend(1)
        return self._limit >= 0 and self._count - self._offset == self._limit

    cdef int _overdraw(self) except -1:
        if self._limit < 0 or self._count < self._limit:
            raise NeedsBlocks
        self.execution.check(self._count)
        self.budget = STEPS_BETWEEN_CHECKS
        return 0

    cdef int supply(self, int slot, uint32_t id_) except -1:
        """Bind a slot as VALUES and BIND do, and tell whether it agrees with what the slot held."""
        # Patterns answer these as if they named them, which only the block engine arranges.
        if id_ == TOP or id_ == BOTTOM:
            raise NeedsBlocks
        if not self.row[slot]:
            self.row[slot] = id_
        if not id_ or self.row[slot] == id_:
            return True
        return self.has_typed_strings and other_spelling(self.terms, id_) == self.row[slot]
