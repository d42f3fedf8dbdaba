# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The expression nodes that give values: variables, constants, calls, arithmetic, IF, COALESCE."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.functions cimport Function
from rdflib_granule.engine.expressions.program cimport Batch, Node, Operand, cell, evaluate, take
from rdflib_granule.storage.ids cimport KIND_BITS
from rdflib_granule.xsd.arithmetic cimport add, divide, multiply, subtract
from rdflib_granule.xsd.lexical cimport from_term
from rdflib_granule.xsd.order cimport NO, UNDEFINED, YES
from rdflib_granule.xsd.value cimport ERROR, LARGE, Arena, Value, set_error

ctypedef int (*Operation)(Value*, const Value*, const Value*, Arena) except -1


@cython.final
cdef class Input(Node):
    """A column that the caller supplies: a variable, an aggregate or the result of an EXISTS."""

    cdef Py_ssize_t _column

    def __init__(self, Py_ssize_t column):
        self._column = column
        self.make_room(0, ())

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef const uint32_t* ids = batch.inputs + self._column * batch.stride
        cdef Py_ssize_t row
        evaluator.terms.tails.prefetch(ids, batch.size, KIND_BITS)
        for row in range(batch.size):
            if batch.live[row]:
                evaluator.read(&out[row], ids[row])
        return 0

    cdef int ids(self, Evaluator evaluator, Batch batch, uint32_t* out) except -1:
        memcpy(out, batch.inputs + self._column * batch.stride, batch.size * sizeof(uint32_t))
        return 0


@cython.final
cdef class Constant(Node):
    """A term. Its text lies in an arena that all constants of a program share."""

    cdef readonly object term
    cdef Value _value
    cdef Arena _arena

    def __init__(self, term, Arena arena not None):
        self.term, self._arena, self.constant = term, arena, &self._value
        from_term(&self._value, term, arena)
        self.make_room(0, ())

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef Py_ssize_t row
        for row in range(batch.size):
            if batch.live[row]:
                out[row] = self._value
        return 0

    cdef int ids(self, Evaluator evaluator, Batch batch, uint32_t* out) except -1:
        cdef uint32_t id_ = evaluator.terms.intern(self.term)
        cdef Py_ssize_t row
        for row in range(batch.size):
            out[row] = id_
        return 0


cdef class Apply(Node):
    """A call of a function that has no value unless all its arguments have one."""

    cdef Function _function
    cdef tuple _operands

    def __init__(self, Function function, tuple operands not None):
        self._function, self._operands = function, operands
        self.make_room(len(operands), operands)

    cdef Function function_for(self, Evaluator evaluator):
        return self._function

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef Function function = self.function_for(evaluator)
        cdef Py_ssize_t at, row, count = len(self._operands)
        cdef Operand* operands = <Operand*>evaluator.arena.allocate(
            (count + 1) * (sizeof(Operand) + sizeof(Value*))
        )
        cdef const Value** arguments = <const Value**>(operands + count)
        for at in range(count):
            evaluate(&operands[at], <Node>self._operands[at], evaluator, &batch)
        evaluator.spend(batch.size * count)
        for row in range(batch.size):
            if not batch.live[row]:
                continue
            for at in range(count):
                arguments[at] = cell(operands[at], row)
                if arguments[at].kind == ERROR:
                    set_error(&out[row])
                    break
            else:
                function.call(evaluator, &out[row], arguments, count)
        return 0


@cython.final
cdef class Extension(Apply):
    """A call by IRI. Users register functions at any time, so each request calls `look_up` anew."""

    cdef object _look_up

    def __init__(self, look_up, tuple operands not None):
        Apply.__init__(self, None, operands)
        self._look_up = look_up

    cdef Function function_for(self, Evaluator evaluator):
        memory = evaluator.execution.memory
        function = memory.get(self)
        if function is None:
            function = memory[self] = self._look_up(evaluator.execution)
        return <Function?>function


cdef Operation operation_of(char symbol) noexcept:
    if symbol == c"+":
        return add
    if symbol == c"-":
        return subtract
    return multiply if symbol == c"*" else divide


@cython.final
cdef class Arithmetic(Node):
    """Operands with one of `+-*/` between each two, worked out from left to right."""

    cdef bytes _symbols
    cdef tuple _operands

    def __init__(self, str symbols not None, tuple operands not None):
        self._symbols, self._operands = symbols.encode(), operands
        self.make_room(1, operands)

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef Operation operation
        cdef Operand right
        cdef Batch rest
        cdef Py_ssize_t at, row
        (<Node>self._operands[0]).values(evaluator, batch, out)
        for at in range(1, len(self._operands)):
            rest, operation = batch, operation_of(self._symbols[at - 1])
            evaluate(&right, <Node>self._operands[at], evaluator, &rest)
            for row in range(batch.size):
                if batch.live[row]:
                    operation(&out[row], &out[row], cell(right, row), evaluator.arena)
                    # Numbers that outgrow a machine word may be slow to any degree.
                    if out[row].exact.scale == LARGE:
                        evaluator.spend(1 << 10)
            evaluator.spend(batch.size)
        return 0


@cython.final
cdef class If(Node):
    cdef Node _condition, _if_true, _if_false

    def __init__(self, Node condition not None, Node if_true not None, Node if_false not None):
        self._condition, self._if_true, self._if_false = condition, if_true, if_false
        self.make_room(2, (condition, if_true, if_false))

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef uint8_t* truths = <uint8_t*>take(&batch)
        cdef uint8_t* taken = <uint8_t*>take(&batch)
        cdef Batch branch = batch
        cdef Py_ssize_t row
        self._condition.truths(evaluator, batch, truths)
        branch.live = taken
        for row in range(batch.size):
            taken[row] = batch.live[row] and truths[row] == YES
        self._if_true.values(evaluator, branch, out)
        for row in range(batch.size):
            taken[row] = batch.live[row] and truths[row] == NO
            if batch.live[row] and truths[row] == UNDEFINED:
                set_error(&out[row])
        return self._if_false.values(evaluator, branch, out)


@cython.final
cdef class Coalesce(Node):
    cdef tuple _choices

    def __init__(self, tuple choices not None):
        self._choices = choices
        self.make_room(1, choices)

    cdef int values(self, Evaluator evaluator, Batch batch, Value* out) except -1:
        cdef uint8_t* undefined = <uint8_t*>take(&batch)
        cdef Py_ssize_t row
        cdef bint is_any_undefined
        memcpy(undefined, batch.live, batch.size)
        batch.live = undefined
        for row in range(batch.size):
            if undefined[row]:
                set_error(&out[row])
        for choice in self._choices:
            (<Node>choice).values(evaluator, batch, out)
            evaluator.spend(batch.size)
            is_any_undefined = False
            for row in range(batch.size):
                undefined[row] = undefined[row] and out[row].kind == ERROR
                is_any_undefined |= undefined[row]
            if not is_any_undefined:
                break
        return 0
