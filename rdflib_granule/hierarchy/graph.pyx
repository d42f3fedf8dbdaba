# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""The subsumption graph as GBP: a depth-first forest, and a shadow node for each other edge.

Nodes are positions in preorder, so what lies under one in the forest is a span. The shadows are a
matrix `below`, from parent to child, and its transpose `above`. A node with a row in `above` is a
*fork*. A patch adds and removes shadows, and removes an edge of the forest by a *cut* at its child.

Every walk marks what it has seen, so cycles and stacked diamonds cost no more than their edges.
"""

from rdflib_granule.succinct.words cimport pair, u32, u64

# Nodes and the rows of both layers share one table of marks, each in its own part of the keys.
cdef enum:
    BASE_ROWS = 1
    ADDED_ROWS = 2


cdef class Graph:
    def __cinit__(
        self,
        Parentheses forest not None,
        PatchedMatrix below not None,
        PatchedMatrix above not None,
        IntegerSet cuts not None,
        Nesting forks not None,
        Nesting added_forks not None,
        Nesting cut_nesting not None,
    ):
        self.forest, self.below, self.above, self.cuts = forest, below, above, cuts
        self.forks, self.added_forks, self.cut_nesting = forks, added_forks, cut_nesting

    cdef int gather_parents(self, i64 node, Stack parents) except -1 nogil:
        cdef i64 parent = self.parent(node)
        if parent >= 0:
            parents.push(parent)
        return self.above.gather(node, parents)

    cdef int gather_children(self, i64 node, Stack children) except -1 nogil:
        cdef i64 child = node + 1, stop = self.forest.stop(node)
        while child < stop:
            if self.cuts.find(child) < 0:
                children.push(child)
            child = self.forest.stop(child)
        return self.below.gather(node, children)


cdef class Walker:
    """Walks of a graph, for one thread."""

    def __cinit__(self, Graph graph not None):
        self.graph, self.pending, self.entries, self.seen = graph, Stack(), Stack(), Marks()

    cdef int reaches(self, Stack nodes, i64 ancestor) except -1 nogil:
        """Whether any of some points, which are used up, lies under `ancestor`.

        Steps from fork to fork, so the depth of the forest costs nothing.
        """
        cdef i64 stop = self.graph.forest.stop(ancestor), node, top = 0, cut
        self.seen.clear()
        while nodes.size:
            node = nodes.pop()
            if self.graph.cuts.size:
                cut = innermost(self.graph.cuts, self.graph.cut_nesting, node)
                top = self.graph.cuts.select(cut) if cut >= 0 else 0
            if top <= ancestor <= node < stop:
                return True
            self._climb_forks(self.graph.above.base, self.graph.forks, node, top, nodes)
            if self.graph.above.added.size:
                self._climb_forks(self.graph.above.added, self.graph.added_forks, node, top, nodes)
        return False

    cdef int _climb_forks(
        self, Matrix layer, Nesting forks, i64 node, i64 top, Stack nodes
    ) except -1 nogil:
        """Push the other parents of the forks on the path of the forest from `node` up to `top`."""
        cdef i64 rank = innermost(layer.rows, forks, node)
        while rank >= 0 and (top == 0 or layer.rows.select(rank) >= top):
            if not self.seen.add(row_key(self.graph.above, layer, rank)):
                break
            self.graph.above.gather_ranked(layer, rank, rank + 1, nodes)
            rank = forks.parent(rank)
        return 0

    cdef int ascend(self, Stack nodes) except -1 nogil:
        """Replace some points with all the points at or above them, once each."""
        cdef i64 node
        self.seen.clear()
        self.pending.size = 0
        self.pending.extend(nodes)
        nodes.size = 0
        while self.pending.size:
            node = self.pending.pop()
            while node >= 0 and self.seen.add(node):
                nodes.push(node)
                self.graph.above.gather(node, self.pending)
                node = self.graph.parent(node)
        return 0

    cdef int descend(self, Stack nodes) except -1 nogil:
        """Replace some points with the merged spans of all that is at or under them.

        Leaves in `entries` the points at which the walk entered the forest.
        """
        cdef i64 node, start, stop, cut, rank
        self.seen.clear()
        self.entries.size = self.pending.size = 0
        self.pending.extend(nodes)
        nodes.size = 0
        while self.pending.size:
            start = node = self.pending.pop()
            if not self.seen.add(node):
                continue
            self.entries.push(node)
            stop = self.graph.forest.stop(node)
            while start < stop:
                rank = self.graph.cuts.rank(max(start, node + 1))
                cut = stop
                if rank < self.graph.cuts.size:
                    cut = min(stop, self.graph.cuts.select(rank))
                if start < cut:
                    nodes.push(pair(start, cut))
                    self._follow_shadows(self.graph.below.base, start, cut)
                    if self.graph.below.added.size:
                        self._follow_shadows(self.graph.below.added, start, cut)
                start = self.graph.forest.stop(cut) if cut < stop else stop
        return nodes.merge_spans()

    cdef int _follow_shadows(self, Matrix layer, i64 start, i64 stop) except -1 nogil:
        """Queue the shadows that lead out of [start, stop).

        Each row remembers how far its scan went, so that nested spans do not read it again.
        """
        cdef i64 rank = layer.rows.rank(start), last = layer.rows.rank(stop), resume, index, node
        cdef i64 kept = self.pending.size
        cdef u32* scanned_to
        while rank < last:
            scanned_to = self.seen.at(row_key(self.graph.below, layer, rank))
            resume = scanned_to[0]
            scanned_to[0] = <u32>max(resume, last)
            if not resume:
                self.graph.below.gather_ranked(layer, rank, rank + 1, self.pending)
            rank = max(resume, rank + 1)
        for index in range(kept, self.pending.size):
            node = self.pending.items[index]
            self.pending.items[kept] = node
            kept += not start <= node < stop
        self.pending.size = kept
        return 0


cdef inline u64 row_key(PatchedMatrix relation, Matrix layer, i64 rank) noexcept nogil:
    return pair(ADDED_ROWS if layer is relation.added else BASE_ROWS, rank)


cdef inline i64 innermost(IntegerSet roots, Nesting subtrees, i64 node) noexcept nogil:
    """The rank of the nearest of `roots` at or above `node` in the forest, or -1."""
    cdef i64 rank = roots.find(node)
    return rank if rank >= 0 else subtrees.around(node)
