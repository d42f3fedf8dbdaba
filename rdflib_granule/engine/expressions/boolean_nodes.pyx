# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The expression nodes that are true or false: connectives, comparisons, IN and `isIRI`."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcmp, memcpy

from rdflib_granule.engine.expressions.evaluator cimport Evaluator
from rdflib_granule.engine.expressions.program cimport Batch, Node, Operand, cell, evaluate, take
from rdflib_granule.storage.ids cimport BLANK, IRI, KIND, KIND_BITS, LITERAL
from rdflib_granule.storage.lexical cimport has_typed_strings, other_spelling
from rdflib_granule.storage.strings cimport Entry
from rdflib_granule.storage.terms cimport TermDictionary
from rdflib_granule.xsd.order cimport (
    GREATER,
    INCOMPARABLE,
    LESS,
    NO,
    SAME,
    UNDEFINED,
    YES,
    compare,
    equal,
    value_hash,
)
from rdflib_granule.xsd.value cimport ERROR, FLOAT, NO_ZONE, Value, is_moment

cdef dict OUTCOMES = {"<": LESS, "<=": LESS | SAME, ">": GREATER, ">=": GREATER | SAME}
cdef dict KINDS = {"ISIRI": IRI, "ISBLANK": BLANK, "ISLITERAL": LITERAL}


@cython.final
cdef class Not(Node):
    cdef Node _operand

    def __init__(self, Node operand not None):
        self._operand, self.is_cheap = operand, operand.is_cheap
        self.make_room(0, (operand,))

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef Py_ssize_t row
        self._operand.truths(evaluator, batch, out)
        for row in range(batch.size):
            if batch.live[row]:
                out[row] ^= out[row] != UNDEFINED
        return 0


@cython.final
cdef class Connective(Node):
    """`||` if `decisive` is true, and else `&&`. Decided rows are evaluated no further."""

    cdef uint8_t _decisive
    cdef tuple _operands

    def __init__(self, bint decisive, operands):
        cheap = [operand for operand in operands if operand.is_cheap]
        costly = [operand for operand in operands if not operand.is_cheap]
        self._decisive, self._operands, self.is_cheap = decisive, (*cheap, *costly), not costly
        self.make_room(2, operands)

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef uint8_t* undecided = <uint8_t*>take(&batch)
        cdef uint8_t* truths = <uint8_t*>take(&batch)
        cdef uint8_t is_any_undecided, decisive = self._decisive
        cdef Py_ssize_t row
        memcpy(undecided, batch.live, batch.size)
        batch.live = undecided
        for row in range(batch.size):
            if undecided[row]:
                out[row] = not decisive
        for operand in self._operands:
            (<Node>operand).truths(evaluator, batch, truths)
            evaluator.spend(batch.size)
            is_any_undecided = False
            for row in range(batch.size):
                if undecided[row] and truths[row] != (not decisive):
                    out[row], undecided[row] = truths[row], truths[row] == UNDEFINED
                is_any_undecided |= undecided[row]
            if not is_any_undecided:
                break
        return 0


@cython.final
cdef class KindTest(Node):
    """BOUND, isIRI, isBlank or isLiteral."""

    cdef Node _operand
    cdef int _kind

    def __init__(self, str name, Node operand not None, bint is_cheap):
        self._operand, self._kind, self.is_cheap = operand, KINDS.get(name, -1), is_cheap
        self.make_room(1, (operand,))

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef uint32_t* ids = <uint32_t*>take(&batch)
        cdef Py_ssize_t row
        cdef int kind = self._kind
        self._operand.ids(evaluator, batch, ids)
        for row in range(batch.size):
            if batch.live[row] and kind < 0:
                out[row] = ids[row] != 0
            elif batch.live[row]:
                out[row] = <int>(ids[row] & KIND) == kind if ids[row] else <int>UNDEFINED
        return 0


cdef class Binary(Node):
    cdef Node _left, _right

    def __init__(self, Node left not None, Node right not None):
        self._left, self._right = left, right
        self.make_room(5, (left, right))

    cdef int answer(self, const Value* left, const Value* right) except -1:
        raise NotImplementedError

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef Operand left, right
        cdef Py_ssize_t row
        evaluate(&left, self._left, evaluator, &batch)
        evaluate(&right, self._right, evaluator, &batch)
        for row in range(batch.size):
            if batch.live[row]:
                out[row] = self.answer(cell(left, row), cell(right, row))
        return 0


@cython.final
cdef class Comparison(Binary):
    """`<`, `<=`, `>` or `>=`."""

    cdef int _accepted

    def __init__(self, str symbol, Node left, Node right):
        Binary.__init__(self, left, right)
        self._accepted = OUTCOMES[symbol]

    cdef int answer(self, const Value* left, const Value* right) except -1:
        cdef int outcome = compare(left, right)
        return <int>UNDEFINED if outcome == INCOMPARABLE else outcome & self._accepted != 0


@cython.final
cdef class Equal(Binary):
    """`=`. If it `goes_by_ids`, it reads only the rows in which both operands are literals."""

    def __init__(self, Node left, Node right, bint goes_by_ids):
        Binary.__init__(self, left, right)
        self.is_cheap = goes_by_ids

    cdef int answer(self, const Value* left, const Value* right) except -1:
        return equal(left, right)

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        if not self.is_cheap:
            return Binary.truths(self, evaluator, batch, out)
        cdef uint32_t* left = <uint32_t*>take(&batch)
        cdef uint32_t* right = <uint32_t*>take(&batch)
        cdef uint8_t* literals = <uint8_t*>take(&batch)
        cdef const uint8_t* live = batch.live
        cdef uint8_t are_literals, has_literals = False
        cdef uint32_t one, other
        cdef Py_ssize_t row
        self._left.ids(evaluator, batch, left)
        self._right.ids(evaluator, batch, right)
        for row in range(batch.size):
            one, other, are_literals = left[row], right[row], False
            if live[row]:
                out[row] = one == other if one and other else <int>UNDEFINED
                are_literals = ((one ^ LITERAL) | (other ^ LITERAL)) & KIND == 0
            literals[row] = are_literals
            has_literals |= are_literals
        batch.live = literals
        return Binary.truths(self, evaluator, batch, out) if has_literals else 0


@cython.final
cdef class SameTerm(Node):
    cdef Node _left, _right

    def __init__(self, Node left not None, Node right not None, bint is_cheap):
        self._left, self._right, self.is_cheap = left, right, is_cheap
        self.make_room(2, (left, right))

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef uint32_t* left = <uint32_t*>take(&batch)
        cdef uint32_t* right = <uint32_t*>take(&batch)
        cdef Py_ssize_t row
        self._left.ids(evaluator, batch, left)
        self._right.ids(evaluator, batch, right)
        cdef bint may_be_respelt = has_typed_strings(evaluator.terms)
        for row in range(batch.size):
            if batch.live[row] and not (left[row] and right[row]):
                out[row] = UNDEFINED
            elif batch.live[row]:
                out[row] = left[row] == right[row] or (
                    may_be_respelt and are_one_string(evaluator.terms, left[row], right[row])
                )
        return 0


cdef bint are_one_string(TermDictionary terms, uint32_t left, uint32_t right) except -1:
    """Tell whether these are `"a"` and `"a"^^xsd:string`. Unequal texts need no lookup."""
    cdef Entry one, other
    if left & KIND != LITERAL or right & KIND != LITERAL:
        return False
    terms.tails.read(left >> KIND_BITS, &one)
    terms.tails.read(right >> KIND_BITS, &other)
    if one.size != other.size or memcmp(one.text, other.text, one.size):
        return False
    return other_spelling(terms, left) == right


@cython.final
cdef class In(Node):
    """IN. Its constants are found by their hashes, and its other choices are tried in turn."""

    cdef Node _operand
    cdef list _constants, _computed
    # From hashes to constants: as they are, and with numbers rounded to floats. Made on demand.
    cdef list _indexes
    cdef bint _has_floats
    # A constant of each kind, and the moments without a zone and with one. A value that equals no
    # constant is an error if it cannot be told from one of these.
    cdef list _samples, _moments

    def __init__(self, Node operand not None, choices):
        cdef Node choice
        cdef dict samples = {}
        self._operand, self._constants, self._computed = operand, [], []
        self._indexes, self._moments = [None, None], [[], []]
        for choice in choices:
            if choice.constant == NULL:
                self._computed.append(choice)
                continue
            self._constants.append(choice)
            samples[choice.constant.kind] = choice
            if is_moment(choice.constant):
                self._moments[choice.constant.zone != NO_ZONE].append(choice)
        self._samples, self._has_floats = list(samples.values()), <int>FLOAT in samples
        self.make_room(3, (operand, *self._computed))

    cdef dict _index(self, bint single):
        cdef Node choice
        if self._indexes[single] is None:
            index = {}
            for choice in self._constants:
                index.setdefault(value_hash(choice.constant, single), []).append(choice)
            self._indexes[single] = index
        return self._indexes[single]

    cdef int _is_constant(self, Evaluator evaluator, const Value* value) except -1:
        if value.kind == ERROR:
            return UNDEFINED if self._constants else NO
        cdef bint single = self._has_floats or value.kind == FLOAT
        alike = self._index(single).get(value_hash(value, single))
        if alike is not None and is_any_equal(evaluator, value, alike) == YES:
            return YES
        cdef int answer = is_any_equal(evaluator, value, self._samples)
        if answer == NO and is_moment(value):
            return is_any_equal(evaluator, value, self._moments[value.zone == NO_ZONE])
        return answer

    cdef int truths(self, Evaluator evaluator, Batch batch, uint8_t* out) except -1:
        cdef uint8_t* unmatched = <uint8_t*>take(&batch)
        cdef Operand left, right
        cdef Batch rest
        cdef Py_ssize_t row
        evaluate(&left, self._operand, evaluator, &batch)
        for row in range(batch.size):
            if batch.live[row]:
                out[row] = self._is_constant(evaluator, cell(left, row))
        for choice in self._computed:
            for row in range(batch.size):
                unmatched[row] = batch.live[row] and out[row] != YES
            rest = batch
            rest.live = unmatched
            evaluate(&right, <Node>choice, evaluator, &rest)
            evaluator.spend(batch.size)
            for row in range(batch.size):
                if unmatched[row]:
                    out[row] = equal(cell(left, row), cell(right, row)) or out[row]
        return 0


cdef int is_any_equal(Evaluator evaluator, const Value* value, list constants) except -1:
    cdef int answer = NO
    evaluator.spend(len(constants))
    for constant in constants:
        answer = equal(value, (<Node>constant).constant) or answer
        if answer == YES:
            break
    return answer
