# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""Finds the direct parents and children of a term, by walking the hierarchy index.

Only "shown" terms count: mostly the named classes other than `owl:Thing` and `owl:Nothing`.

1. A walk passes through the term's own cycle and through terms that are not shown, and stops at
   those that are: the candidates.
2. A second walk, upward from the candidates, strikes out those that it reaches. It leaves out what
   is no deeper than the shallowest of them, since that can lead to none, and stops once
   only the deepest are left.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.entailment.probes cimport Probe, Visitor
from rdflib_granule.hierarchy.graph cimport Graph
from rdflib_granule.hierarchy.numbering cimport Numbering
from rdflib_granule.hierarchy.queries cimport Queries
from rdflib_granule.hierarchy.scratch cimport Marks, Stack
from rdflib_granule.storage.ids cimport IRI, KIND

import numpy as np

cdef enum:
    WALK_COST = 16
    USUAL_COUNT = 2
    # The marks of the second walk.
    CANDIDATE = 1
    REACHED = 2


@cython.final
cdef class Nearest:
    """Shows only IRIs if `named`, and never `top` or `bottom`, either of which may be zero.

    `top` is given above a term that leads to it and to no shown term. Nodes are positions in the
    index, and a cycle is known by its leader. Walks hold the GIL, so threads can share the scratch.
    """

    cdef Graph _graph
    cdef Numbering _numbering
    cdef const uint32_t[:] _members, _leaders, _successors
    cdef bint _named
    cdef uint32_t _top, _bottom
    cdef Stack _pending, _candidates, _passed, _path, _reached
    cdef Marks _seen, _depths
    cdef dict _above_cycle

    def __cinit__(self, Queries index not None, bint named, uint32_t top, uint32_t bottom):
        self._graph, self._numbering = index.facts.graph, index.numbering
        self._members, self._leaders, self._successors = index.cycles
        self._named, self._top, self._bottom = named, top, bottom
        self._pending, self._candidates, self._passed = Stack(), Stack(), Stack()
        self._path, self._reached, self._seen, self._depths = Stack(), Stack(), Marks(), Marks()
        self._depths.clear()
        self._above_cycle = {}

    def neighbours(self, const uint32_t[:] keys, bint upward):
        """Give the row of each key with each shown id that lies directly above it, or under it."""
        cdef Stack rows = Stack(), found = Stack()
        cdef Py_ssize_t row
        for row in range(keys.shape[0]):
            PyErr_CheckSignals()
            if upward:
                self.above(keys[row], found)
            else:
                self.below(keys[row], found)
            while rows.size < found.size:
                rows.push(row)
        return rows.to_array().view(np.int64), found.to_array().astype(np.uint32)

    def lowest(self, const int64_t[:] rows, const uint32_t[:] ids):
        """For each run of equal rows, give the lowest of the shown ids at or above its ids."""
        cdef Stack kept = Stack(), found = Stack(), starts = Stack()
        cdef Py_ssize_t at, count = min(rows.shape[0], ids.shape[0])
        for at in range(count):
            starts.push(ids[at])
            if at + 1 == count or rows[at + 1] != rows[at]:
                PyErr_CheckSignals()
                self.lowest_of(starts, found)
                starts.size = 0
                while kept.size < found.size:
                    kept.push(rows[at])
        return kept.to_array().view(np.int64), found.to_array().astype(np.uint32)

    cpdef list passed_below(self, uint32_t key):
        """Give an id, its equivalents, and those that are not shown and lead straight to it."""
        cdef int64_t node = self._numbering.position(key), at
        cdef list found = []
        if node < 0:
            return [key]
        self._pending.restart(node)
        self._walk(self._leader(node), False)
        for at in range(self._passed.size):
            found.append(self._numbering.id_at(self._passed.items[at]))
        return found

    cdef bint is_shown(self, uint32_t id_) noexcept:
        return id_ != self._top and id_ != self._bottom and (not self._named or id_ & KIND == IRI)

    cdef int above(self, uint32_t key, Stack found) except -1:
        """Push the ids directly above one."""
        cdef int64_t node = self._numbering.position(key)
        cdef Stack shared
        if node < 0:
            return 0
        if self._place(node) < 0:
            self._pending.restart(node)
            return self._push_lowest(node, found, found.size)
        # The members of a cycle have one answer, and finding it visits them all.
        node = self._leader(node)
        shared = self._above_cycle.get(node)
        if shared is None:
            shared = Stack()
            self._pending.restart(node)
            self._push_lowest(node, shared, 0)
            self._above_cycle[node] = shared
        return found.extend(shared)

    cdef int below(self, uint32_t key, Stack found) except -1:
        """Push the ids directly under one."""
        cdef int64_t node = self._numbering.position(key), at
        cdef Stack children = Stack.__new__(Stack), parents = Stack.__new__(Stack)
        if node < 0:
            return 0
        self._pending.restart(node)
        self._walk(self._leader(node), False)
        if not self.is_shown(key) and key != self._top:
            return self._push_highest(found)
        children.extend(self._candidates)
        for at in range(children.size):
            parents.size = 0
            self.above(self._numbering.id_at(children.items[at]), parents)
            if contains(parents, key):
                self._push_cycle(children.items[at], found)
        return 0

    cdef int lowest_of(self, Stack ids, Stack found) except -1:
        """Push the lowest of the shown ids at or above some distinct ones."""
        cdef int64_t at, node, start = found.size
        cdef bint has_top = False
        self._pending.size = 0
        for at in range(ids.size):
            node = self._numbering.position(ids.items[at])
            has_top |= ids.items[at] == self._top
            if node >= 0:
                self._pending.push(node)
            elif self.is_shown(ids.items[at]):
                found.push(ids.items[at])
        self._push_lowest(-1, found, start)
        return found.push(self._top) if has_top and found.size == start else 0

    cdef int _push_lowest(self, int64_t own, Stack found, int64_t start) except -1:
        """Walk up from the pending nodes. This answer's ids are those of `found` from `start`."""
        cdef int64_t at, node
        self._walk(own, True)
        self._strike_candidates()
        for at in range(self._candidates.size):
            self._push_cycle(self._candidates.items[at], found)
        for at in range(self._passed.size if found.size == start else 0):
            node = self._passed.items[at]
            if self._numbering.id_at(node) == self._top and self._leader(node) != own:
                found.push(self._top)
        return 0

    cdef int _push_highest(self, Stack found) except -1:
        """Push the candidates that lie under no other."""
        cdef Stack under = Stack.__new__(Stack)
        cdef int64_t at
        self._seen.clear()
        for at in range(self._candidates.size):
            self._step(self._candidates.items[at], False, under)
        while under.size:
            at = under.pop()
            if self._seen.add(at):
                self._step(at, False, under)
        for at in range(self._candidates.size):
            if self._seen.add(self._candidates.items[at]):
                self._push_cycle(self._candidates.items[at], found)
        return 0

    cdef int _walk(self, int64_t own, bint upward) except -1:
        """From the pending nodes, find the candidates' leaders, and the nodes passed on the way."""
        cdef int64_t leader, node
        self._seen.clear()
        self._candidates.size = self._passed.size = 0
        while self._pending.size:
            node = leader = self._leader(self._pending.pop())
            if not self._seen.add(leader):
                continue
            if leader != own and self._has_shown(leader):
                self._candidates.push(leader)
                continue
            self._step(leader, upward, self._pending)
            while node >= 0:
                self._passed.push(node)
                node = self._next(node, leader)
        return 0

    cdef int _strike_candidates(self) except -1:
        """Drop each candidate that lies strictly above another."""
        cdef int64_t at, node, kept = 0, doubtful = 0
        cdef uint32_t least = 0xFFFFFFFFU, most = 0
        cdef uint32_t* mark
        if self._candidates.size < 2:
            return 0
        self._seen.clear()
        for at in range(self._candidates.size):
            node = self._candidates.items[at]
            least, most = min(least, self._depth(node)), max(most, self._depth(node))
            self._seen.at(node)[0] = CANDIDATE
        for at in range(self._candidates.size):
            doubtful += self._depth(self._candidates.items[at]) < most
        self._pending.extend(self._candidates)
        while doubtful and self._pending.size:
            node, self._reached.size = self._pending.pop(), 0
            if self._depth(node) > least:
                self._step(node, True, self._reached)
            for at in range(self._reached.size):
                mark = self._seen.at(self._reached.items[at])
                if not mark[0]:
                    self._pending.push(self._reached.items[at])
                doubtful -= mark[0] == CANDIDATE
                mark[0] = REACHED
        for at in range(self._candidates.size):
            node = self._candidates.items[kept] = self._candidates.items[at]
            kept += self._seen.at(node)[0] == CANDIDATE
        self._candidates.size = kept
        return 0

    cdef uint32_t _depth(self, int64_t leader) except 0:
        """Count the cycles on the longest chain from one up. Counts are kept for later walks."""
        cdef uint32_t depth = self._depths.at(leader)[0], above
        cdef int64_t node, waiting
        if depth:
            return depth
        self._path.restart(leader)
        while self._path.size:
            node, waiting = self._path.items[self._path.size - 1], self._path.size
            depth, self._reached.size = self._depths.at(node)[0], 0
            if not depth:
                depth = 1
                self._step(node, True, self._reached)
            while self._reached.size:
                self._path.push(self._reached.pop())
                above = self._depths.at(self._path.items[self._path.size - 1])[0]
                self._path.size -= above > 0
                depth = max(depth, above + 1)
            if self._path.size == waiting:
                self._depths.at(self._path.pop())[0] = depth
        return depth

    cdef int _step(self, int64_t leader, bint upward, Stack found) except -1:
        """Push the leaders of the cycles that an edge out of this one leads to."""
        cdef int64_t node = leader, kept = found.size, at
        while node >= 0:
            if upward:
                self._graph.gather_parents(node, found)
            else:
                self._graph.gather_children(node, found)
            node = self._next(node, leader)
        for at in range(kept, found.size):
            node = found.items[kept] = self._leader(found.items[at])
            kept += node != leader
        found.size = kept
        return 0

    cdef bint _has_shown(self, int64_t leader) except -1:
        cdef int64_t node = leader
        while node >= 0 and not self.is_shown(self._numbering.id_at(node)):
            node = self._next(node, leader)
        return node >= 0

    cdef int _push_cycle(self, int64_t leader, Stack found) except -1:
        cdef int64_t node = leader
        while node >= 0:
            if self.is_shown(self._numbering.id_at(node)):
                found.push(self._numbering.id_at(node))
            node = self._next(node, leader)
        return 0

    cdef int64_t _place(self, int64_t node) noexcept:
        """Give a node's place among those on cycles, or -1."""
        cdef int64_t low = 0, high = self._members.shape[0], middle
        while low < high:
            middle = (low + high) >> 1
            if self._members[middle] < node:
                low = middle + 1
            else:
                high = middle
        return low if low < self._members.shape[0] and self._members[low] == node else -1

    cdef int64_t _leader(self, int64_t node) noexcept:
        cdef int64_t place = self._place(node)
        return node if place < 0 else self._leaders[place]

    cdef int64_t _next(self, int64_t node, int64_t leader) noexcept:
        """Give the next member of a cycle, or -1 on coming back to its leader."""
        cdef int64_t place = self._place(node)
        if place < 0 or self._successors[place] == leader:
            return -1
        return self._successors[place]


cdef bint contains(Stack ids, uint32_t wanted) noexcept:
    cdef int64_t at
    for at in range(ids.size):
        if ids.items[at] == wanted:
            return True
    return False


cdef class DirectProbe(Probe):
    """Relates each shown term to those directly above it."""

    cdef Nearest _nearest

    def __init__(self, Nearest nearest not None):
        self._nearest, self.cost = nearest, WALK_COST

    cdef Stack _find(self, uint32_t key):
        cdef Stack found = Stack.__new__(Stack)
        if self._nearest.is_shown(key):
            self._nearest.above(key, found)
        return found

    cdef Stack _find_backward(self, uint32_t key):
        cdef Stack found = Stack.__new__(Stack)
        if self._nearest.is_shown(key) or key == self._nearest._top:
            self._nearest.below(key, found)
        return found

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return contains(self._find(subject), obj)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef Stack found = self._find_backward(key) if backward else self._find(key)
        cdef int64_t at
        for at in range(found.size):
            if visitor.see(found.items[at]):
                return True
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return WALK_COST if backward else USUAL_COUNT


@cython.final
cdef class DirectTypeProbe(DirectProbe):
    """Relates a term to the lowest of the shown classes at or above those that `types` gives it."""

    cdef Probe _types

    def __init__(self, Nearest nearest not None, Probe types not None):
        super().__init__(nearest)
        self._types, self.cost = types, WALK_COST + types.cost

    cdef Stack _find(self, uint32_t key):
        cdef Stack classes = Stack.__new__(Stack), found = Stack.__new__(Stack)
        for class_ in self._types.matches(key, False):
            classes.push(class_)
        self._nearest.lowest_of(classes, found)
        return found

    cdef Stack _find_backward(self, uint32_t key):
        cdef Stack found = Stack.__new__(Stack)
        cdef Marks seen = Marks()
        seen.clear()
        for class_ in self._nearest.passed_below(key):
            for term in self._types.matches(class_, True):
                if seen.add(term) and self.holds(term, key):
                    found.push(term)
        return found

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return WALK_COST + self._types.count(key, True, enough) if backward else USUAL_COUNT
