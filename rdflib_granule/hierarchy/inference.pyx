# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""The four relations between two positions, each from a walk or two and a range query.

What is above a granule is a few points, and what is under it is a few spans. The *witnesses* of a
granule are the points from which everything else that overlaps it is reached by going up.
"""

from rdflib_granule.succinct.words cimport first_of, pair, second_of, u64

cdef enum:
    FEW_SHADOWS = 32  # following this many costs about as much as a range query


cdef class Knowledge:
    """The stated facts, by position.

    `groups` leads from a granule to its keys and `members` back. `not_under` leads from a granule
    to those that it is not subsumed by, and `not_over` back.
    """

    def __cinit__(
        self,
        Graph graph not None,
        PatchedMatrix disjoint not None,
        PatchedMatrix groups not None,
        PatchedMatrix members not None,
        PatchedMatrix not_disjoint not None,
        PatchedMatrix not_under not None,
        PatchedMatrix not_over not None,
    ):
        self.graph, self.disjoint, self.groups, self.members = graph, disjoint, groups, members
        self.not_disjoint, self.not_under, self.not_over = not_disjoint, not_under, not_over


cdef class Inference:
    """Answers questions, for one thread."""

    def __cinit__(self, Knowledge facts not None):
        self.facts, self.walker = facts, Walker(facts.graph)
        self.left, self.right, self.others, self.keys = Stack(), Stack(), Stack(), Stack()

    cdef int holds(self, int kind, i64 a, i64 b) except -1 nogil:
        if kind == SUBSUMED:
            return self._subsumed(a, b)
        if kind == DISJOINT:
            return self._disjoint(a, b)
        if kind == NOT_SUBSUMED:
            return self._not_subsumed(a, b)
        return self._not_disjoint(a, b)

    cdef int _subsumed(self, i64 a, i64 b) except -1 nogil:
        self.left.restart(a)
        return self.walker.reaches(self.left, b)

    cdef int _disjoint(self, i64 a, i64 b) except -1 nogil:
        if self.facts.disjoint.is_empty and self.facts.groups.is_empty:
            return False
        self.left.restart(a)
        self.walker.ascend(self.left)
        if not self._keep_excluders(self.left):
            return False
        self.right.restart(b)
        self.walker.ascend(self.right)
        if not self._keep_excluders(self.right):
            return False
        self.right.widen_points()
        self.right.merge_spans()
        return self._excludes(self.left, self.right)

    cdef int _not_disjoint(self, i64 a, i64 b) except -1 nogil:
        cdef i64 a_stop = self.facts.graph.forest.stop(a), b_stop = self.facts.graph.forest.stop(b)
        if not self.facts.graph.cuts.size and a < b_stop and b < a_stop:
            return True
        cdef i64 a_shadows = self.facts.graph.below.weigh(a, a_stop)
        cdef i64 b_shadows = self.facts.graph.below.weigh(b, b_stop)
        if a_shadows > b_shadows:
            a, b, b_shadows = b, a, a_shadows
        self.left.restart(a)
        self.walker.descend(self.left)
        if self._weigh_witnesses(self.left) < b_shadows:
            self._gather_witnesses(self.left, self.others)
            return self.left.meets(b, b + 1) or self.walker.reaches(self.others, b)
        self.right.restart(b)
        self.walker.descend(self.right)
        return self._overlaps(self.left, self.right)

    cdef int _not_subsumed(self, i64 a, i64 b) except -1 nogil:
        self.right.restart(b)
        self.walker.ascend(self.right)
        self.others.size = 0
        self.others.extend(self.right)
        keep_rows(self.others, self.facts.not_over)
        if not self._keep_excluders(self.right) and not self.others.size:
            return False

        # A large granule often holds a witness in its own subtree, which saves its many shadows.
        cdef i64 stop = self.facts.graph.forest.stop(a)
        if not self.facts.graph.cuts.size and self.facts.graph.below.weigh(a, stop) > FEW_SHADOWS:
            self.left.restart(pair(a, stop))
            if self._escapes(self.others, self.left) or self._excludes(self.right, self.left):
                return True
        self.left.restart(a)
        self.walker.descend(self.left)
        if self._escapes(self.others, self.left) or self._excludes(self.right, self.left):
            return True

        # Does `a` overlap something that is disjoint with `b`? Start from the side with less to do.
        if not self.right.size:
            return False
        if self._weigh_disjoint(self.right) < self._weigh_witnesses(self.left):
            self.others.size = 0
            self.gather_disjoint(self.right, self.others)
            self.walker.descend(self.others)
            return self._overlaps(self.left, self.others)
        self._gather_witnesses(self.left, self.others)
        self.walker.ascend(self.others)
        self.others.widen_points()
        self.others.merge_spans()
        return self._excludes(self.right, self.others)

    cdef int _keep_excluders(self, Stack points) except -1 nogil:
        """Drop the points of which no disjointness is stated, and tell whether any are left."""
        cdef i64 index, point, kept = 0
        for index in range(points.size):
            point = points.items[kept] = points.items[index]
            kept += self.facts.disjoint.has_row(point) or self.facts.groups.has_row(point)
        points.size = kept
        return kept > 0

    cdef bint _escapes(self, Stack points, Stack spans) noexcept nogil:
        """Whether something in the merged `spans` is stated not subsumed by one of `points`."""
        cdef i64 index
        for index in range(points.size):
            if self.facts.not_over.count(points.items[index], points.items[index] + 1, spans, 1):
                return True
        return False

    cdef int _excludes(self, Stack points, Stack spans) except -1 nogil:
        """Whether one of `points` is stated disjoint with something in the merged `spans`."""
        cdef i64 index, point, key
        for index in range(points.size):
            point = points.items[index]
            if self.facts.disjoint.count(point, point + 1, spans, 1):
                return True
            self.keys.size = 0
            self.facts.groups.gather(point, self.keys)
            while self.keys.size:
                key = self.keys.pop()
                if self.facts.members.count(key, key + 1, spans, 2) > spans.meets(point, point + 1):
                    return True
        return False

    cdef bint _overlaps(self, Stack spans, Stack others) noexcept nogil:
        """Whether two sets of merged spans share a point, or a stated overlap links them."""
        cdef i64 index
        if spans.size > others.size:
            return self._overlaps(others, spans)
        for index in range(spans.size):
            if others.meets(first_of(spans.items[index]), second_of(spans.items[index])):
                return True
        return self.facts.not_disjoint.links(spans, others)

    cdef int _gather_witnesses(self, Stack spans, Stack witnesses) except -1 nogil:
        """Needs `spans` to come from the latest descent."""
        witnesses.size = 0
        self.facts.graph.above.gather_spans(spans, witnesses)
        self.facts.not_disjoint.gather_spans(spans, witnesses)
        return witnesses.extend(self.walker.entries)

    cdef i64 _weigh_witnesses(self, Stack spans) noexcept nogil:
        return (
            self.walker.entries.size
            + self.facts.graph.above.weigh_spans(spans)
            + self.facts.not_disjoint.weigh_spans(spans)
        )

    cdef int gather_disjoint(self, Stack points, Stack partners) except -1 nogil:
        """Push what is stated disjoint with one of some distinct points, groups included."""
        cdef i64 index, at, point, kept
        cdef u64 membership
        self.keys.size = 0
        for index in range(points.size):
            point, kept = points.items[index], self.keys.size
            self.facts.disjoint.gather(point, partners)
            self.facts.groups.gather(point, self.keys)
            for at in range(kept, self.keys.size):
                self.keys.items[at] = pair(self.keys.items[at], point)
        self.keys.sort()
        while self.keys.size:
            membership, kept = self.keys.pop(), partners.size
            # A point is not its own partner, but two points of one group are each other's.
            point = second_of(membership)
            while self.keys.size and (self.keys.items[self.keys.size - 1] ^ membership) >> 32 == 0:
                self.keys.pop()
                point = -1
            self.facts.members.gather(first_of(membership), partners)
            for at in range(kept, partners.size):
                partners.items[kept] = partners.items[at]
                kept += <i64>partners.items[at] != point
            partners.size = kept
        return 0

    cdef i64 _weigh_disjoint(self, Stack points) except -1 nogil:
        cdef i64 index, key, weight = 0
        self.keys.size = 0
        for index in range(points.size):
            weight += self.facts.disjoint.weigh(points.items[index], points.items[index] + 1)
            self.facts.groups.gather(points.items[index], self.keys)
        while self.keys.size:
            key = self.keys.pop()
            weight += self.facts.members.weigh(key, key + 1)
        return weight


cdef void keep_rows(Stack points, PatchedMatrix relation) noexcept nogil:
    """Drop the points whose row is empty."""
    cdef i64 index, kept = 0
    for index in range(points.size):
        points.items[kept] = points.items[index]
        kept += relation.has_row(points.items[kept])
    points.size = kept
