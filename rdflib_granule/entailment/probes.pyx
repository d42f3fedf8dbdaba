# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""Probes, which ask a relation about one id at a time, in compiled code and without arrays.

A `Relation` answers whole columns, at some microseconds a call. Its probe gives the same pairs
at a binary search or so each, which is what small queries and single lookups need.
"""

cimport cython
from libc.stdint cimport uint64_t

from rdflib_granule.hierarchy.scratch cimport Marks
from rdflib_granule.storage.ids cimport KIND, LITERAL, O, S
from rdflib_granule.storage.pending cimport Pending, Scan, quad_of
from rdflib_granule.storage.runs cimport Quad
from rdflib_granule.storage.search cimport SortedPairs, gallop, lower_bound, packed

import numpy as np

cdef enum:
    ARRAY_CALL_COST = 200
    UNKNOWN_COUNT = 64


cdef class Visitor:
    cdef int see(self, uint32_t other) except -1:
        """Take one match, and tell whether to stop."""
        return True


cdef Visitor STOP_AT_ONCE = Visitor()


cdef class Probe:
    """The probe of the empty relation, and the base of all others."""

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        """Tell whether the relation has this pair."""
        return False

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        """Show each match of a key once, always in one order. Tell whether the visitor stopped."""
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        """Estimate the work of a visit, in matches. Counting may stop once past `enough`."""
        return 0

    cdef int has(self, uint32_t key, bint backward) except -1:
        """Tell whether the key has a match."""
        return self.visit(key, backward, STOP_AT_ONCE)

    cpdef list matches(self, uint32_t key, bint backward, Py_ssize_t most=-1):
        """Give the ids that match a key, or None if there are more than `most`."""
        cdef _Collects collects = _Collects.__new__(_Collects)
        collects.found, collects.most = [], most
        return None if self.visit(key, backward, collects) else collects.found


@cython.final
@cython.no_gc
cdef class _Collects(Visitor):
    cdef list found
    cdef Py_ssize_t most

    cdef int see(self, uint32_t other) except -1:
        self.found.append(other)
        return len(self.found) - 1 == self.most


@cython.final
cdef class ArrayProbe(Probe):
    """Asks a relation that has no compiled probe, with arrays of one id."""

    cdef object _relation

    def __cinit__(self, relation):
        self._relation, self.cost = relation, ARRAY_CALL_COST

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return self._relation.test(np.array([subject], np.uint32), np.array([obj], np.uint32))[0]

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        for block in self._relation.others(key, backward):
            for other in block:
                if visitor.see(other):
                    return True
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return UNKNOWN_COUNT


@cython.final
cdef class PairsProbe(Probe):
    """Searches sorted pairs. `by_object` gives them the other way round, when first needed."""

    cdef SortedPairs _by_subject, _by_object
    cdef object _sort_by_object

    def __cinit__(self, SortedPairs by_subject not None, by_object):
        self._by_subject, self._sort_by_object, self.cost = by_subject, by_object, 1

    cpdef SortedPairs pairs(self, bint backward):
        """Give the pairs sorted by subject, or by object if `backward`."""
        if not backward:
            return self._by_subject
        if self._by_object is None:
            self._by_object = SortedPairs(self._sort_by_object())
        return self._by_object

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        cdef SortedPairs pairs = self._by_subject
        cdef Py_ssize_t at = lower_bound(pairs.values, 0, pairs.count, packed(subject, obj))
        return at < pairs.count and pairs.values[at] == packed(subject, obj)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef SortedPairs pairs = self.pairs(backward)
        cdef Py_ssize_t at = lower_bound(pairs.values, 0, pairs.count, packed(key, 0))
        while at < pairs.count and pairs.values[at] >> 32 == <uint64_t>key:
            if visitor.see(<uint32_t>pairs.values[at]):
                return True
            at += 1
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        cdef SortedPairs pairs = self.pairs(backward)
        cdef Py_ssize_t at = lower_bound(pairs.values, 0, pairs.count, packed(key, 0))
        return gallop(pairs.values, at, pairs.count, packed(key + 1, 0)) - at


@cython.final
cdef class PendingProbe(Probe):
    """Has the stated pairs of one graph and predicate, as the latest settled write left them."""

    cdef Pending _pending
    cdef uint32_t _graph, _predicate

    def __cinit__(self, Pending pending not None, uint32_t graph, uint32_t predicate):
        self._pending, self._graph, self._predicate, self.cost = pending, graph, predicate, 2

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return self._pending.holds(quad_of(self._graph, subject, self._predicate, obj))

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef Quad quad = quad_of(self._graph, 0, self._predicate, 0)
        quad.ids[O if backward else S] = key
        cdef Scan scan = self._pending.scan(quad)
        while scan.next(&quad):
            if visitor.see(quad.ids[S if backward else O]):
                return True
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return UNKNOWN_COUNT


@cython.final
cdef class UnionProbe(Probe):
    """Takes the parts of a union as they are, and each without the pairs of those before it."""

    cdef list _parts, _new_parts

    def __cinit__(self, list parts not None, list new_parts not None):
        self._parts, self._new_parts = parts, new_parts
        self.cost = sum([part.cost for part in parts])

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        cdef Probe part
        for part in self._parts:
            if part.holds(subject, obj):
                return True
        return False

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef Probe part
        for part in self._new_parts:
            if part.visit(key, backward, visitor):
                return True
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        cdef Probe part
        cdef int64_t total = 0
        for part in self._parts:
            total += part.count(key, backward, enough - total)
        return total


@cython.final
cdef class DifferenceProbe(Probe):
    """Has the pairs of one relation that another lacks."""

    cdef Probe _whole, _dropped

    def __cinit__(self, Probe whole not None, Probe dropped not None):
        self._whole, self._dropped, self.cost = whole, dropped, whole.cost + dropped.cost

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return self._whole.holds(subject, obj) and not self._dropped.holds(subject, obj)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef _Unless unless = _Unless.__new__(_Unless)
        unless.dropped, unless.key, unless.backward = self._dropped, key, backward
        unless.visitor = visitor
        return self._whole.visit(key, backward, unless)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return self._whole.count(key, backward, enough)


@cython.final
@cython.no_gc
cdef class _Unless(Visitor):
    cdef Probe dropped
    cdef uint32_t key
    cdef bint backward
    cdef Visitor visitor

    cdef int see(self, uint32_t other) except -1:
        if self.backward:
            return not self.dropped.holds(other, self.key) and self.visitor.see(other)
        return not self.dropped.holds(self.key, other) and self.visitor.see(other)


@cython.final
cdef class LiteralSubjects(Probe):
    """Holds of every pair with a literal for a subject. It is only for taking those away."""

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return subject & KIND == LITERAL


@cython.final
cdef class IdentityProbe(Probe):
    """Relates every id to itself."""

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return subject == obj

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        return visitor.see(key)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return 1


@cython.final
cdef class InverseProbe(Probe):
    cdef Probe _forward

    def __cinit__(self, Probe forward not None):
        self._forward, self.cost = forward, forward.cost

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return self._forward.holds(obj, subject)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        return self._forward.visit(key, not backward, visitor)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return self._forward.count(key, not backward, enough)


@cython.final
cdef class CompositionProbe(Probe):
    """Has the pairs that a step of the first relation and then one of the second connect."""

    cdef Probe _first, _second

    def __cinit__(self, Probe first not None, Probe second not None):
        self._first, self._second, self.cost = first, second, first.cost + second.cost

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        cdef _Reaches reaches = _Reaches.__new__(_Reaches)
        reaches.far, reaches.end = self._second, obj
        return self._first.visit(subject, False, reaches)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef _Onward onward = _Onward.__new__(_Onward)
        onward.far, onward.backward = self._first if backward else self._second, backward
        onward.visitor = visitor
        return (self._second if backward else self._first).visit(key, backward, onward)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        cdef _Counts counts = _Counts.__new__(_Counts)
        counts.far, counts.backward = self._first if backward else self._second, backward
        counts.enough = enough
        (self._second if backward else self._first).visit(key, backward, counts)
        return counts.total


@cython.final
@cython.no_gc
cdef class _Reaches(Visitor):
    cdef Probe far
    cdef uint32_t end

    cdef int see(self, uint32_t middle) except -1:
        return self.far.holds(middle, self.end)


@cython.final
@cython.no_gc
cdef class _Onward(Visitor):
    cdef Probe far
    cdef bint backward
    cdef Visitor visitor
    cdef _Once once

    cdef int see(self, uint32_t middle) except -1:
        if self.once is None:
            self.once = _Once.__new__(_Once)
            self.once.visitor, self.once.seen = self.visitor, Marks.__new__(Marks)
            self.once.seen.clear()
        return self.far.visit(middle, self.backward, self.once)


@cython.final
@cython.no_gc
cdef class _Once(Visitor):
    cdef Marks seen
    cdef Visitor visitor

    cdef int see(self, uint32_t other) except -1:
        return self.seen.add(other) and self.visitor.see(other)


@cython.final
@cython.no_gc
cdef class _Counts(Visitor):
    cdef Probe far
    cdef bint backward
    cdef int64_t total, enough

    cdef int see(self, uint32_t middle) except -1:
        self.total += max(self.far.count(middle, self.backward, self.enough - self.total), 1)
        return self.total > self.enough
