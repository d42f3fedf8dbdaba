# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""Single writes that are not yet sorted into a store's arrays, and lookups that see both.

A write is appended to a log, at 16 bytes a quad, which is all that a parser's million writes cost.
When somebody reads, a short log is settled: its writes move to a hash table that finds them by
quad, by subject and by object. A long log, or a full table, is for the caller to sort in.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memset

from rdflib_granule.storage.ids cimport KIND, LITERAL, QUOTED, G, O, P, S

import numpy as np

from rdflib_granule.storage import contents as graphs
from rdflib_granule.storage import table as orders

cdef enum:
    LONGEST_TO_SETTLE = 1 << 12
    LONGEST_LOG = 1 << 20
    MOST_ENTRIES = 1 << 15
    # Passing over this many entries in vain takes about as long as sorting them in.
    MOST_WASTED = 1 << 18
    FIRST_SLOT_COUNT = 32

# The tables of a `QuadSet`.
cdef enum:
    BASE, ADDED_TABLE, REMOVED_TABLE

cdef uint32_t UNION = graphs.UNION, CATALOG = graphs.CATALOG
cdef Py_ssize_t FEW_PREDICATES = orders.FEW_PREDICATES
cdef tuple GPSO = orders.GPSO, GPOS = orders.GPOS


cdef inline bint is_asserted(uint32_t graph) noexcept:
    return graph & KIND != QUOTED


cdef inline bint matches(const Quad* quad, const Quad* pattern) noexcept:
    cdef int column
    for column in range(4):
        if pattern.ids[column] and pattern.ids[column] != quad.ids[column]:
            return False
    return True


cdef inline bytes as_key(Quad quad):
    return (<const char*>&quad)[:sizeof(Quad)]


cdef object as_rows(Buffer quads):
    return np.frombuffer(quads.data[:quads.size] if quads.size else b"", np.uint32).reshape(-1, 4)


@cython.final
cdef class Pending:
    """The writes made since some `Contents`. Every read needs them settled first.

    `union` is the graph to read for the union of all, or zero while none has a triple.
    `predicates` are those of the settled writes. `is_all` tells that the contents were empty.
    """

    def __cinit__(self, contents):
        quads = contents.quads
        self._contents, self._growth, self.predicates = contents, {}, set()
        self._log, self._entries = Buffer.__new__(Buffer), Buffer.__new__(Buffer)
        tables = quads.base, quads.added, quads.removed
        self._tables = tuple([table if table.size else None for table in tables])
        self.is_all = self._tables == (None, None, None)
        if not self.is_all and contents.size(contents.union):
            self.union = contents.union

    def __bool__(self):
        return self._log.size > 0 or len(self._growth) > 0

    def applied(self):
        """Give the contents with all these writes sorted in."""
        cdef Buffer added = Buffer(), removed = Buffer()
        cdef Write* entry
        cdef uint32_t number
        for number in range(1, self._count + 1):
            entry = self._entry(number)
            if entry.effect != UNDONE and entry.quad.ids[G] != UNION:
                (added if entry.effect == ADDED else removed).append(&entry.quad, sizeof(Quad))
        log, log_adds = as_rows(self._log), self._log_adds
        contents = self._contents.with_graphs([graph for graph in self._growth if graph != UNION])
        contents = contents.with_rows(as_rows(added)).without_rows(as_rows(removed))
        return contents.with_rows(log) if log_adds else contents.without_rows(log)

    def add_graph(self, uint32_t graph):
        self._growth.setdefault(graph, 0)

    def has_graph(self, uint32_t graph):
        return graph in self._growth or self._was_stored(quad_of(CATALOG, graph, CATALOG, CATALOG))

    def size(self, uint32_t graph):
        stored = self._contents.size(graph) if not self.is_all else 0
        return stored + self._growth.get(graph, 0)

    cdef int write(self, Quad quad, bint adding) except -1:
        """Take a write, or tell that those before it must be sorted in first."""
        if self._log.size >= LONGEST_LOG * <Py_ssize_t>sizeof(Quad):
            return False
        if adding != self._log_adds and not self.settle():
            return False
        self._log_adds = adding
        self._log.append(&quad, sizeof(Quad))
        return True

    cpdef bint is_settled(self) noexcept:
        return not self._log.size and self._wasted < MOST_WASTED

    cdef int settle(self) except -1:
        """Make the writes ready to be read, or tell that they must be sorted in instead."""
        cdef const Quad* log = <const Quad*>self._log.data
        cdef Py_ssize_t at, length = self._log.size // sizeof(Quad)
        cdef uint32_t graph, union = self.union
        if length > LONGEST_TO_SETTLE or self._count > MOST_ENTRIES or self._wasted >= MOST_WASTED:
            return False
        for at in range(length if self._log_adds and union != UNION else 0):
            graph = log[at].ids[G]
            if is_asserted(graph):
                # The union gets triples of its own once a second graph has some.
                if union and union != graph:
                    return False
                union = graph
        self.union = union
        for at in range(length):
            self._record(log[at], self._log_adds)
        self._log.size = 0
        return True

    cdef int _record(self, Quad quad, bint adding) except -1:
        cdef Quad holder
        if not self._change(quad, adding) or self.union != UNION or not is_asserted(quad.ids[G]):
            return 0
        if not adding:
            quad.ids[G] = 0
            holders = self.scan(quad)
            while holders.next(&holder):
                if is_asserted(holder.ids[G]):
                    return 0
        quad.ids[G] = UNION
        return self._change(quad, adding)

    cdef int _change(self, Quad quad, bint adding) except -1:
        """Tell whether the write changes anything."""
        cdef uint32_t number = self._slot(BY_QUAD, &quad)[0] if self._count else 0
        if number and self._entry(number).effect != UNDONE:
            if (self._entry(number).effect == ADDED) == adding:
                return False
            self._entry(number).effect = UNDONE
        elif self._was_stored(quad) == adding:
            return False
        else:
            self._append(quad, ADDED if adding else REMOVED)
        graph = quad.ids[G]
        self._growth[graph] = self._growth.get(graph, 0) + (1 if adding else -1)
        self.predicates.add(quad.ids[P])
        self.has_literal_subjects |= quad.ids[S] & KIND == LITERAL
        return True

    cdef int _append(self, Quad quad, Effect effect) except -1:
        cdef Write entry = Write(quad, effect, [0, 0])
        cdef Py_ssize_t slot_count = max(4 * (self._mask + 1), FIRST_SLOT_COUNT)
        cdef Buffer slots
        cdef uint32_t number
        if 2 * self._count >= self._mask:
            slots = Buffer.__new__(Buffer)
            slots.reserve(3 * slot_count * sizeof(uint32_t))
            memset(slots.data, 0, slots.capacity)
            self._slots, self._mask = slots, slot_count - 1
            for number in range(1, self._count + 1):
                self._index(number)
        self._entries.append(&entry, sizeof(Write))
        self._count += 1
        self._index(self._count)
        return 0

    cdef void _index(self, uint32_t number) noexcept:
        cdef Write* entry = self._entry(number)
        cdef uint32_t* slot
        cdef int key
        for key in range(BY_QUAD + 1):
            slot = self._slot(<Key>key, &entry.quad)
            if key != BY_QUAD:
                entry.earlier[key] = slot[0]
            slot[0] = number

    cdef inline Write* _entry(self, uint32_t number) noexcept:
        return <Write*>self._entries.data + number - 1

    cdef uint32_t* _slot(self, Key key, const Quad* quad) noexcept:
        """Find where the number of the latest entry with the quad's key is kept. Zero is none."""
        cdef int first = G if key == BY_QUAD else S if key == BY_SUBJECT else O, column
        cdef int width = 4 if key == BY_QUAD else 1
        cdef uint32_t* slots = <uint32_t*>self._slots.data + key * (self._mask + 1)
        cdef uint64_t code = 0
        for column in range(first, first + width):
            code = (code + quad.ids[column]) * 0x9E3779B97F4A7C15ULL
        cdef uint32_t at = code >> 32 & self._mask
        while slots[at] and memcmp(
            self._entry(slots[at]).quad.ids + first, quad.ids + first, width * sizeof(uint32_t)
        ):
            at = (at + 1) & self._mask
        return slots + at

    cdef int holds(self, Quad quad) except -1:
        cdef uint32_t number = self._slot(BY_QUAD, &quad)[0] if self._count else 0
        if number and self._entry(number).effect != UNDONE:
            return self._entry(number).effect == ADDED
        return self._was_stored(quad)

    cdef int _was_stored(self, Quad quad) except -1:
        cdef int table
        cdef Span span
        for table in REMOVED_TABLE, ADDED_TABLE, BASE:
            if self._tables[table] is not None:
                span = self._sorted(table, quad).span_of(quad.ids)
                if span.start < span.stop:
                    return table != REMOVED_TABLE
        return False

    cdef Runs _sorted(self, int table, Quad pattern):
        """Give a table in the order to search for a pattern, perhaps a predicate at a time."""
        cdef dict built = self._tables[table].orders
        cdef Span predicates
        order = GPSO if pattern.ids[S] or not pattern.ids[O] else GPOS
        if not pattern.ids[G] or (not pattern.ids[P] and (pattern.ids[S] or pattern.ids[O])):
            predicates = (<Runs>built[GPSO]).runs_of(pattern.ids[G])
            if not pattern.ids[G] or predicates.stop - predicates.start > FEW_PREDICATES:
                order = orders.order_for(tuple(pattern.ids))
        runs = built.get(order)
        return self._tables[table].sorted_by(order) if runs is None else runs

    cdef Scan scan(self, Quad pattern):
        """Begin to list the matches of a pattern that binds its graph, or all of its triple."""
        cdef Scan scan = Scan.__new__(Scan)
        scan._pending, scan._pattern, scan._table = self, pattern, BASE - 1
        if self._count:
            self._show(scan, pattern)
        return scan

    cdef int _show(self, Scan scan, Quad pattern) except -1:
        """Give a scan its own copy of the entries that match, newest first."""
        cdef Key key = BY_SUBJECT if pattern.ids[S] else BY_OBJECT if pattern.ids[O] else BY_QUAD
        cdef uint32_t number = self._count if key == BY_QUAD else self._slot(key, &pattern)[0]
        cdef uint32_t later = 0
        cdef Write entry
        while number:
            entry = self._entry(number)[0]
            if entry.effect == UNDONE or not matches(&entry.quad, &pattern):
                self._wasted += 1
            elif entry.effect == ADDED:
                if scan._added is None:
                    scan._added = Buffer.__new__(Buffer)
                scan._added.append(&entry.quad, sizeof(Quad))
            else:
                if scan._removed is None:
                    scan._removed = set()
                scan._removed.add(as_key(entry.quad))
            if key == BY_QUAD:
                number -= 1
                continue
            # Unlinked, the old values of a counter slow no later lookup.
            if entry.effect == UNDONE and later:
                self._entry(later).earlier[<int>key] = entry.earlier[<int>key]
            else:
                later = number
            number = entry.earlier[<int>key]
        return 0


@cython.final
@cython.no_gc
@cython.freelist(8)
cdef class Scan:
    """Lists the quads that matched a pattern when the scan was made, whatever is written since."""

    cdef int next(self, Quad* quad) except -1:
        """Fill in the next match, or tell that there is none."""
        while self._span.start < self._span.stop or self._find_span():
            self._runs.read(self._span.start, &self._run, quad.ids)
            self._span.start += 1
            if not self._is_removed(quad[0]):
                return True
        if self._added is None or not self._added.size:
            return False
        self._added.size -= sizeof(Quad)
        quad[0] = (<Quad*>(self._added.data + self._added.size))[0]
        return True

    cdef int _find_span(self) except -1:
        """Move to the next stretch of sorted quads that match, or tell that there is none."""
        cdef Quad pattern = self._pattern
        while self._span.start == self._span.stop:
            if self._predicates.start < self._predicates.stop:
                self._run = self._predicates.start
                self._predicates.start += 1
                pattern.ids[P] = <uint32_t>self._runs._heads[self._run]
                self._span = self._runs.span_of(pattern.ids)
                continue
            if self._table == ADDED_TABLE:
                return False
            self._table += 1
            if self._pending._tables[self._table] is None:
                continue
            pattern = self._pattern
            self._runs = self._pending._sorted(self._table, pattern)
            if self._runs._columns[1] == P and not pattern.ids[P] and (
                pattern.ids[S] or pattern.ids[O]
            ):
                self._predicates = self._runs.runs_of(pattern.ids[G])
            else:
                self._span = self._runs.span_of(pattern.ids)
                self._run = self._runs.run_at(self._span.start)
        return True

    cdef int _is_removed(self, Quad quad) except -1:
        if self._removed is not None and as_key(quad) in self._removed:
            return True
        return (
            self._table == BASE
            and self._pending._tables[REMOVED_TABLE] is not None
            and not self._pending._was_stored(quad)
        )
