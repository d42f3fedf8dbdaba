# A compiled expression: a tree of nodes, each of which evaluates a batch of rows at a time.
#
# `compiler.compiled(expression)` gives a `Program`. It holds nothing of any store or request.

from libc.stdint cimport uint8_t, uint16_t, uint32_t

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.rows cimport Columns
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.xsd.value cimport Value

cdef enum:
    # The most distinct rows in a batch.
    BATCH = 1024

# Passed by value, so that what a node takes of `spare` is free again when it returns.
ctypedef struct Batch:
    Py_ssize_t size
    # The id of input k in row r is at `inputs[k * stride + r]`.
    Py_ssize_t stride
    const uint32_t* inputs
    # Nodes neither evaluate nor write the rows that are zero here.
    const uint8_t* live
    Value* spare


cdef class Node:
    # How many columns it may `take`, together with the nodes below it.
    cdef readonly Py_ssize_t width
    # Whether ids settle it, mostly without the dictionary.
    cdef readonly bint is_cheap
    # Its value in every row, if it is a constant.
    cdef const Value* constant

    # Set `width`, for a node that itself takes this many columns.
    cdef int make_room(self, Py_ssize_t columns, object operands) except -1

    # A subclass defines at least one of these two. A truth is one of `xsd.order`'s answers.
    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1
    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1
    # This may write any row of `out`, but only the live ones mean anything.
    cdef int ids(self, Evaluator evaluator, Batch batch, uint32_t* out) except -1


cdef class Program:
    # The inputs, in order. Beside variables they may be the `Aggregate` and `Exists` parts of the
    # expression, and `compiler.SOLUTION`. For an `Exists` the caller supplies 1 or 0. An unbound
    # input is 0.
    cdef readonly tuple variables
    # False if it calls RAND, BNODE and the like, so that equal rows may get different values.
    cdef readonly bint is_repeatable
    # True if the expression is nothing but its one input.
    cdef readonly bint is_input
    # One for each expression: the keys of ORDER BY make one program.
    cdef tuple roots
    cdef Py_ssize_t width
    cdef bint has_repeats_removed

    # Evaluate one row, given the ids of `variables`. Tell whether FILTER keeps it.
    cdef int holds(self, Evaluator evaluator, const uint32_t* ids) except -1
    # Evaluate one row, and give the id of its value, or zero.
    cdef uint32_t value(self, Evaluator evaluator, const uint32_t* ids) except? 0


# Cuts a table into stretches of rows, each with a batch of the distinct ones among them.
cdef class Batches:
    cdef Batch batch
    cdef Py_ssize_t start, stop
    # Row `start + r` of the table is row `places[r]` of the batch.
    cdef const uint16_t* places
    cdef Program _program
    cdef Evaluator _evaluator
    cdef Columns _columns
    cdef Buffer _memory
    cdef Value* _results
    cdef uint16_t* _slots
    cdef Py_ssize_t _capacity

    # Go on to the next stretch, and tell whether there is one. This clears the arena.
    cdef int advance(self) except -1
    # Evaluate one of the program's expressions on the batch.
    cdef Value* values(self, Py_ssize_t root) except NULL
    cdef void _take_all(self) noexcept
    cdef void _take_distinct(self) noexcept


# The values of an operand. Those of a constant are all one, so its step is zero.
ctypedef struct Operand:
    const Value* first
    Py_ssize_t step


cdef inline Value* take(Batch* batch) noexcept:
    """Give room for a column of values, or of anything smaller."""
    batch.spare += batch.stride
    return batch.spare - batch.stride


cdef inline int evaluate(Operand* out, Node node, Evaluator evaluator, Batch* batch) except -1:
    """Give a node's values, in a column that it takes unless the node is a constant."""
    if node.constant != NULL:
        out.first, out.step = node.constant, 0
        return 0
    cdef Value* column = take(batch)
    out.first, out.step = column, 1
    return node.values(evaluator, batch[0], column)


cdef inline const Value* cell(Operand operand, Py_ssize_t row) noexcept:
    return operand.first + row * operand.step
