# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""Where Python meets the compiled index: ids and arrays come in, and are checked here."""

import numpy as np

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.succinct.integers import UINT32_LIMIT, as_paired_vectors, as_vector, check_range

from cpython.number cimport PyNumber_Index

from rdflib_granule.hierarchy.graph cimport Walker
from rdflib_granule.hierarchy.inference cimport (
    DISJOINT, NOT_DISJOINT, NOT_SUBSUMED, SUBSUMED, Inference, Knowledge,
)
from rdflib_granule.hierarchy.numbering cimport Numbering
from rdflib_granule.hierarchy.scratch cimport Stack
from rdflib_granule.succinct.words cimport address, first_of, i64, second_of, u32, u32s

cdef enum:
    BLOCK = 128  # ids are mapped this many at a time, so that their cache misses overlap


cdef class Queries:
    """The compiled half of `Hierarchy`. Its private methods take and give positions."""

    def __init__(self, Numbering numbering not None, Knowledge facts not None):
        self.numbering, self.facts, self.resident = numbering, facts, Inference(facts)

    def subsumed(self, a, b):
        """Whether `a` lies within `b`."""
        return self._answer(SUBSUMED, a, b)

    def disjoint(self, a, b):
        """Whether `a` and `b` are known to share nothing."""
        return self._answer(DISJOINT, a, b)

    def not_subsumed(self, a, b):
        """Whether some of `a` is known to lie outside `b`."""
        return self._answer(NOT_SUBSUMED, a, b)

    def not_disjoint(self, a, b):
        """Whether `a` and `b` are known to share something."""
        return self._answer(NOT_DISJOINT, a, b)

    def holds(self, int kind, a, b):
        """Whether the relation holds of one pair."""
        require_relation(kind)
        return self._answer(kind, a, b)

    cdef bint _answer(self, int kind, a, b) except -1:
        cdef i64 x = as_id(a), y = as_id(b)
        cdef i64 left = self.numbering.position(x), right = self.numbering.position(y)
        cdef Inference inference = self.resident if kind == SUBSUMED else Inference(self.facts)
        return decide(inference, kind, left, right, x == y)

    cdef bint is_subsumed(self, u32 a, u32 b) except -1:
        cdef i64 left = self.numbering.position(a), right = self.numbering.position(b)
        return decide(self.resident, SUBSUMED, left, right, a == b)

    cdef Stack closure_spans(self, u32 granule, bint upward):
        """The positions at or above an id, or at or under it, as spans; none if it is unknown."""
        cdef Stack nodes = Stack.__new__(Stack)
        cdef i64 position = self.numbering.position(granule)
        if position >= 0:
            nodes.push(position)
            if upward:
                self.resident.walker.ascend(nodes)
                nodes.widen_points()
            else:
                self.resident.walker.descend(nodes)
        return nodes

    def test(self, int kind, a, b):
        """Whether the relation holds of each (a[i], b[i]). Releases the GIL."""
        require_relation(kind)
        a, b = as_paired_vectors(a, b)
        cdef i64 size = len(a), start = 0, count, at
        answers = np.empty(size, np.bool_)
        cdef unsigned char* answer = <unsigned char*>address(answers, size)
        cdef const u32* x = u32s(a, size)
        cdef const u32* y = u32s(b, size)
        cdef i64[BLOCK] left, right
        cdef Inference inference = Inference(self.facts)
        with nogil:
            while start < size:
                count = min(<i64>BLOCK, size - start)
                for at in range(count):
                    left[at] = self.numbering.position(x[start + at])
                    right[at] = self.numbering.position(y[start + at])
                for at in range(count):
                    answer[start + at] = decide(
                        inference, kind, left[at], right[at], x[start + at] == y[start + at]
                    )
                start += count
        return answers

    def _above(self, positions):
        """All that is at or above some positions."""
        cdef Stack nodes = stack_of(positions)
        cdef Walker walker = Walker(self.facts.graph)
        walker.ascend(nodes)
        return points_of(nodes)

    def _below(self, positions):
        """All that is at or under some positions, as sorted rows (start, stop)."""
        cdef Stack nodes = stack_of(positions)
        cdef Walker walker = Walker(self.facts.graph)
        walker.descend(nodes)
        return pairs_of(nodes)

    def _edges_up(self, positions):
        """The rows (child, parent) of all edges from some positions."""
        cdef Stack nodes = stack_of(positions), children = Stack(), parents = Stack()
        cdef i64 node
        while nodes.size:
            node = nodes.pop()
            self.facts.graph.gather_parents(node, parents)
            while children.size < parents.size:
                children.push(node)
        return np.column_stack([points_of(children), points_of(parents)])

    def _closures(self, ids, bint upward, i64 limit):
        """The size of the closure of each id until `limit` is reached, and all their positions.

        The closure of an unknown id is one ABSENT.
        """
        cdef Stack nodes = Stack(), found = Stack(), sizes = Stack()
        cdef Walker walker = Walker(self.facts.graph)
        cdef i64 size = len(ids), position, before, index
        cdef const u32* granule = u32s(ids, size)
        with nogil:
            while sizes.size < size and (sizes.size == 0 or found.size < limit):
                position, before = self.numbering.position(granule[sizes.size]), found.size
                nodes.restart(position)
                if position < 0:
                    found.push(position)
                elif upward:
                    walker.ascend(nodes)
                    found.extend(nodes)
                else:
                    walker.descend(nodes)
                    for index in range(nodes.size):
                        for position in range(
                            first_of(nodes.items[index]), second_of(nodes.items[index])
                        ):
                            found.push(position)
                sizes.push(found.size - before)
        return sizes.to_array().view(np.int64), points_of(found)

    def _partners(self, int kind, positions, bint backward):
        """What a stated fact pairs with one of some distinct positions. May repeat."""
        cdef Stack nodes = stack_of(positions), found = Stack()
        cdef Inference inference = Inference(self.facts)
        require_relation(kind)
        if kind == SUBSUMED:
            while nodes.size:
                if backward:
                    self.facts.graph.gather_children(nodes.pop(), found)
                else:
                    self.facts.graph.gather_parents(nodes.pop(), found)
            return points_of(found)
        if kind == DISJOINT:
            inference.gather_disjoint(nodes, found)
            return points_of(found)
        nodes.widen_points()
        nodes.merge_spans()
        if kind == NOT_DISJOINT:
            self.facts.not_disjoint.gather_spans(nodes, found)
        elif backward:
            self.facts.not_over.gather_spans(nodes, found)
        else:
            self.facts.not_under.gather_spans(nodes, found)
        return points_of(found)


cdef inline int decide(Inference inference, int kind, i64 a, i64 b, bint is_same) except -1 nogil:
    """An id without a position is an isolated granule, which only contains and overlaps itself."""
    if a < 0 or b < 0:
        return is_same and (kind == SUBSUMED or kind == NOT_DISJOINT)
    return inference.holds(kind, a, b)


cdef inline i64 as_id(value) except -1:
    try:
        return <u32>PyNumber_Index(value)
    except OverflowError:
        pass
    except TypeError:
        raise InvalidArgument(f"expected an integer id, got {value!r}") from None
    return check_range(value, UINT32_LIMIT)


cdef int require_relation(int kind) except -1:
    if not SUBSUMED <= kind <= NOT_DISJOINT:
        raise InvalidArgument(f"kind {kind} is not one of the four relations")
    return 0


cdef Stack stack_of(positions):
    positions = as_vector(positions)
    cdef i64 size = len(positions), index
    cdef const u32* position = u32s(positions, size)
    cdef Stack stack = Stack()
    for index in range(size):
        stack.push(position[index])
    return stack


cdef object points_of(Stack points):
    return points.to_array().astype(np.uint32)


cdef object pairs_of(Stack spans):
    packed = spans.to_array()
    return np.column_stack([packed >> 32, packed]).astype(np.uint32)
