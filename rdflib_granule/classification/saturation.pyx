# cython: language_level=3, boundscheck=False, wraparound=False
"""Derives the subsumers of concepts, after Kazakov, Krötzsch and Simančík, "The Incredible ELK".

A context holds what is known of one concept, its root: subsumers, and links to the contexts of
its fillers. One context is active at a time, and the others get its conclusions in their inboxes.
It departs from the paper in three ways:

- Subsumers are a plain array. One shared table of positions makes a set of the active context's.
- A new filler is saturated first. What it gives back makes most inherited links needless.
- Conjunctions are n-ary, and are looked for only when nothing else is left to do.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport calloc, free

from rdflib_granule.classification.concepts cimport (
    CONJUNCTION, EXISTENTIAL, MARKER, NOMINAL, NOTHING, SELF, THING,
)
from rdflib_granule.classification.vectors cimport Vector, as_array, push, release

cdef enum:
    # On a subsumer: it was put together from its parts, so it need not be taken apart.
    # On a link's role: transitivity gave it, so it need not be the first step of transitivity.
    COMPOSED = 1 << 30
    NUMBER = COMPOSED - 1
    # In an inbox: the next two numbers are a role and a target.
    LINK = NUMBER
    # The role of a link to a nominal that subsumes the root.
    SAME = 0
    # A larger context does not wait for a filler, since taking it up again costs its size.
    SMALL = 512


cdef struct Table:
    const uint32_t* starts
    const uint32_t* items


cdef struct Context:
    Vector subsumers
    # Threes: a role, a target, and where the previous link to that target ends, or zero.
    Vector links
    # Twos: a role and a source.
    Vector backlinks
    # Twos: a role, and an existential on it that a source gets. Kept once there is a backlink.
    Vector offers
    Vector inbox
    # How many subsumers were expanded, searched for conjunctions, and searched for offers.
    uint32_t expanded, conjoined, offered
    # How far the links were followed, shown to the sources, and told that they are inhabited.
    uint32_t followed, shown, spread
    uint32_t root
    uint8_t is_queued, has_work, is_empty, is_inhabited


cdef const uint32_t* _numbers(const uint32_t[::1] array) noexcept:
    return &array[0] if array.shape[0] else NULL


cdef Table _table(table):
    return Table(_numbers(table.starts), _numbers(table.items))


@cython.final
cdef class Saturation:
    """The contexts that some goals need, under a `RuleIndex`."""

    cdef object index
    cdef Table operands, told, existentials, by_rarest, by_any, chains
    cdef const uint32_t* kinds
    cdef const uint32_t* roles
    cdef const uint32_t* targets
    cdef const uint32_t* ranges
    cdef const uint8_t[:, ::1] superroles
    cdef Context** contexts
    # Where the active context has each subsumer, and where its last link to each target ends.
    # Other entries are stale, so each is checked against the place that it names.
    cdef uint32_t* positions
    cdef uint32_t* last_links
    # Roots: all that have a context, those in hand, and those with news since they were done.
    cdef Vector roots, stack, woken
    #: How many subsumers and links were derived.
    cdef readonly int64_t conclusions

    def __cinit__(self, index):
        self.index, self.superroles = index, index.superroles
        self.kinds, self.roles = _numbers(index.kinds), _numbers(index.roles)
        self.targets, self.ranges = _numbers(index.targets), _numbers(index.ranges)
        self.operands, self.told = _table(index.operands), _table(index.told)
        self.by_rarest, self.by_any = _table(index.by_rarest), _table(index.by_any)
        self.existentials, self.chains = _table(index.existentials), _table(index.chains)
        self.contexts = <Context**>calloc(len(index.kinds), sizeof(Context*))
        self.positions = <uint32_t*>calloc(len(index.kinds), 4)
        self.last_links = <uint32_t*>calloc(len(index.kinds), 4)
        if not (self.contexts and self.positions and self.last_links):
            raise MemoryError

    def __dealloc__(self):
        cdef Context* context
        cdef uint32_t at
        for at in range(self.roots.size):
            context = self.contexts[self.roots.items[at]]
            if context:
                release(&context.subsumers)
                release(&context.links)
                release(&context.backlinks)
                release(&context.offers)
                release(&context.inbox)
                free(context)
        release(&self.roots)
        release(&self.stack)
        release(&self.woken)
        free(self.contexts)
        free(self.positions)
        free(self.last_links)

    def advance(self, const uint32_t[:] goals, Py_ssize_t begun, int64_t effort):
        """Work for about `effort` conclusions. Give how many goals are begun, or -1 when done."""
        cdef Context* context
        cdef int64_t stop = self.conclusions + effort
        while self.conclusions < stop:
            if self.stack.size:
                context = self.contexts[self.stack.items[self.stack.size - 1]]
                if context.has_work:
                    stop -= 1 + context.subsumers.size // 8
                    self._activate(context)
                else:
                    context.is_queued = False
                    self.stack.size -= 1
            elif begun < goals.shape[0]:
                self._context(goals[begun])
                begun += 1
            elif self.woken.size:
                self.stack, self.woken = self.woken, self.stack
            else:
                return -1
        return begun

    def inhabit(self, uint32_t concept):
        """Take it that a concept has a member, as a nominal has."""
        self._inhabit(self._context(concept))

    cdef Context* _context(self, uint32_t root) except NULL:
        cdef Context* context = self.contexts[root]
        if context:
            return context
        push(&self.roots, root)
        context = self.contexts[root] = <Context*>calloc(1, sizeof(Context))
        if not context:
            raise MemoryError
        context.root, context.is_inhabited = root, self.kinds[root] == NOMINAL
        context.is_queued = context.has_work = True
        push(&self.stack, root)
        push(&context.subsumers, root)
        if root != THING:
            push(&context.subsumers, THING)
        return context

    cdef inline int _wake(self, Context* context) except -1:
        context.has_work = True
        if not context.is_queued:
            context.is_queued = True
            push(&self.woken, context.root)
        return 0

    cdef inline int _send(self, Context* context, uint32_t message) except -1:
        push(&context.inbox, message)
        return self._wake(context)

    cdef int _inhabit(self, Context* context) except -1:
        if not context.is_inhabited:
            context.is_inhabited = True
            self._wake(context)
        return 0

    cdef inline bint _is_subrole(self, uint32_t role, uint32_t other) noexcept:
        return self.superroles[role, other >> 3] >> (other & 7) & 1

    cdef inline bint _has(self, Context* active, uint32_t concept) noexcept:
        cdef uint32_t at = self.positions[concept]
        return at < active.subsumers.size and active.subsumers.items[at] & NUMBER == concept

    cdef inline int _add(self, Context* active, uint32_t subsumer) except -1:
        cdef uint32_t concept = subsumer & NUMBER
        if self._has(active, concept):
            active.subsumers.items[self.positions[concept]] |= subsumer
            return 0
        self.positions[concept] = active.subsumers.size
        self.conclusions += 1
        return push(&active.subsumers, subsumer)

    cdef int _link(self, Context* active, uint32_t role, uint32_t target) except -1:
        cdef uint32_t last = self.last_links[target], at
        if not 0 < last <= active.links.size or active.links.items[last - 2] != target:
            last = 0
        at = last
        while at:
            if active.links.items[at - 3] & NUMBER == role & NUMBER:
                return 0
            at = active.links.items[at - 1]
        push(&active.links, role)
        push(&active.links, target)
        push(&active.links, last)
        self.last_links[target] = active.links.size
        self.conclusions += 1
        return 0

    cdef void _load(self, Context* context) noexcept:
        cdef uint32_t at
        for at in range(context.subsumers.size):
            self.positions[context.subsumers.items[at] & NUMBER] = at
        for at in range(0, context.links.size, 3):
            self.last_links[context.links.items[at + 1]] = at + 3

    cdef int _activate(self, Context* active) except -1:
        cdef uint32_t at = 0, target
        cdef uint32_t* inbox = active.inbox.items
        self._load(active)
        while at < active.inbox.size:
            if inbox[at] == LINK:
                self._link(active, inbox[at + 1], inbox[at + 2])
                at += 3
            else:
                self._add(active, inbox[at])
                at += 1
        release(&active.inbox)
        active.has_work = False
        while not active.is_empty:
            if active.followed < active.links.size:
                target = active.links.items[active.followed + 1]
                if not self.contexts[target] and active.subsumers.size + active.links.size < SMALL:
                    self._context(target)
                    return self._wake(active)
                active.followed += 3
                self._follow(active, active.links.items[active.followed - 3], self._context(target))
            elif active.expanded < active.subsumers.size:
                active.expanded += 1
                self._expand(active, active.subsumers.items[active.expanded - 1])
            elif active.conjoined < active.subsumers.size:
                self._conjoin(active)
            else:
                return self._publish(active)
        return 0

    cdef int _expand(self, Context* active, uint32_t subsumer) except -1:
        cdef uint32_t concept = subsumer & NUMBER, kind = self.kinds[concept], at, other, role
        if concept == NOTHING:
            active.is_empty = True
            for at in range(1, active.backlinks.size, 2):
                self._send(self.contexts[active.backlinks.items[at]], NOTHING)
            return 0
        for at in range(self.told.starts[concept], self.told.starts[concept + 1]):
            other = self.told.items[at]
            if self._has(active, other) and self.kinds[other] == MARKER:
                other = NOTHING
            self._add(active, other)
        if subsumer & COMPOSED:
            return 0
        if kind == CONJUNCTION:
            for at in range(self.operands.starts[concept], self.operands.starts[concept + 1]):
                self._add(active, self.operands.items[at])
        elif kind == EXISTENTIAL:
            role, other = self.roles[concept], self.operands.items[self.operands.starts[concept]]
            if not (active.is_inhabited and self.kinds[other] == NOMINAL):
                other = self.targets[concept]
            elif self.ranges[role] != THING:
                self._send(self._context(other), self.ranges[role])
            self._link(active, role, other)
        elif kind == SELF:
            self._add(active, self.ranges[self.roles[concept]])
            self._link(active, self.roles[concept], active.root)
        elif kind == NOMINAL and concept != active.root:
            self._link(active, SAME, concept)
        return 0

    cdef int _conjoin(self, Context* active) except -1:
        """Find conjunctions by any operand that is new, or else by the rarest, if that is less."""
        cdef uint32_t size = active.subsumers.size, first = active.conjoined, at, concept, entry
        cdef int64_t saved = -<int64_t>size
        cdef Table table = self.by_any
        for at in range(first, size):
            concept = active.subsumers.items[at] & NUMBER
            saved += table.starts[concept + 1] - table.starts[concept]
        at = 0
        while first and saved > 0 and at < size:
            concept = active.subsumers.items[at] & NUMBER
            saved -= self.by_rarest.starts[concept + 1] - self.by_rarest.starts[concept]
            at += 1
        if saved > 0 or not first:
            table, first = self.by_rarest, 0
        active.conjoined = size
        for at in range(first, size):
            concept = active.subsumers.items[at] & NUMBER
            for entry in range(table.starts[concept], table.starts[concept + 1], 2):
                if self._has(active, table.items[entry]):
                    self._try_conjunction(active, table.items[entry + 1])
        return 0

    cdef inline int _try_conjunction(self, Context* active, uint32_t concept) except -1:
        cdef uint32_t at
        if self._has(active, concept):
            return 0
        for at in range(self.operands.starts[concept], self.operands.starts[concept + 1]):
            if not self._has(active, self.operands.items[at]):
                return 0
        return self._add(active, concept | COMPOSED)

    cdef int _gather_offers(self, Context* context) except -1:
        cdef uint32_t at, concept, entry
        for at in range(context.offered, context.expanded):
            concept = context.subsumers.items[at] & NUMBER
            for entry in range(
                self.existentials.starts[concept], self.existentials.starts[concept + 1]
            ):
                push(&context.offers, self.existentials.items[entry])
        context.offered = context.expanded
        return 0

    cdef int _follow(self, Context* active, uint32_t role, Context* target) except -1:
        """Take what a new link's target has published. The rest will come by the backlink."""
        if target.is_empty:
            return self._add(active, NOTHING)
        if not target.backlinks.size:
            self._gather_offers(target)
        push(&target.backlinks, role)
        push(&target.backlinks, active.root)
        return self._pass_back(active, True, role, target, 0, 0, 0)

    cdef int _publish(self, Context* active) except -1:
        cdef uint32_t offered = active.offered, offers = active.offers.size, shown = active.shown
        cdef uint32_t at
        cdef Context* other
        active.shown = active.links.size
        if active.backlinks.size:
            self._gather_offers(active)
        if active.offered > offered or active.shown > shown:
            for at in range(0, active.backlinks.size, 2):
                other = self.contexts[active.backlinks.items[at + 1]]
                if not other.is_empty:
                    self._pass_back(
                        other, False, active.backlinks.items[at], active, offered, offers, shown
                    )
        if active.is_inhabited:
            for at in range(active.spread, active.links.size, 3):
                other = self.contexts[active.links.items[at + 1]]
                if active.links.items[at] == SAME:
                    self._send(other, active.root)
                self._inhabit(other)
            active.spread = active.links.size
        return 0

    cdef inline int _give(self, Context* context, bint is_active, uint32_t subsumer) except -1:
        return self._add(context, subsumer) if is_active else self._send(context, subsumer)

    cdef int _pass_back(
        self, Context* source, bint is_active, uint32_t flagged, Context* target,
        uint32_t first_subsumer, uint32_t first_offer, uint32_t first_link,
    ) except -1:
        """Give a link's source what follows from its target's arrays, from these places on."""
        cdef uint32_t role = flagged & NUMBER, at, rule, concept, second, result
        if role == SAME:
            for at in range(first_subsumer, target.offered):
                concept = target.subsumers.items[at] & NUMBER
                if self.kinds[concept] != MARKER:
                    self._give(source, is_active, concept)
            return 0
        for at in range(first_offer, target.offers.size, 2):
            if self._is_subrole(role, target.offers.items[at]):
                self._give(source, is_active, target.offers.items[at + 1] | COMPOSED)
        for rule in range(self.chains.starts[role], self.chains.starts[role + 1], 3):
            second, result = self.chains.items[rule], self.chains.items[rule + 1]
            if self.chains.items[rule + 2]:
                result |= COMPOSED
                if result == flagged:
                    continue
            for at in range(first_link, target.shown, 3):
                if not self._is_subrole(target.links.items[at] & NUMBER, second):
                    continue
                if is_active:
                    self._link(source, result, target.links.items[at + 1])
                else:
                    self._send(source, LINK)
                    push(&source.inbox, result)
                    push(&source.inbox, target.links.items[at + 1])
        return 0

    def are_empty(self, const uint32_t[:] roots):
        """Tell which of some saturated concepts can have no member."""
        cdef Py_ssize_t row
        cdef uint8_t[::1] found = np.empty(roots.shape[0], np.uint8)
        for row in range(roots.shape[0]):
            found[row] = self.contexts[roots[row]].is_empty
        return np.asarray(found).view(np.bool_)

    def subsumers(self, const uint32_t[:] roots, const uint32_t[:] labels):
        """Give, as starts and items, the labels but zero of each saturated root's subsumers."""
        cdef Vector found = Vector(NULL, 0, 0)
        cdef Vector* own
        cdef Py_ssize_t row, at
        cdef uint32_t[::1] starts = np.zeros(roots.shape[0] + 1, np.uint32)
        try:
            for row in range(roots.shape[0]):
                own = &self.contexts[roots[row]].subsumers
                for at in range(own.size):
                    if labels[own.items[at] & NUMBER]:
                        push(&found, labels[own.items[at] & NUMBER])
                starts[row + 1] = found.size
            return np.asarray(starts), as_array(&found)
        finally:
            release(&found)

    def links(self, const uint32_t[:] roots):
        """Give rows of a place in `roots`, a role and a target. No root may be empty."""
        cdef Vector found = Vector(NULL, 0, 0)
        cdef Vector* own
        cdef Py_ssize_t row, at
        try:
            for row in range(roots.shape[0]):
                own = &self.contexts[roots[row]].links
                for at in range(0, own.size, 3):
                    if own.items[at] != SAME:
                        push(&found, row)
                        push(&found, own.items[at] & NUMBER)
                        push(&found, own.items[at + 1])
            return as_array(&found).reshape(-1, 3)
        finally:
            release(&found)

    def conditional(self):
        """Tell which concepts would, if they had a member, say something new of an individual."""
        cdef uint8_t[::1] found = np.zeros(len(self.index.kinds), np.uint8)
        cdef uint32_t[::1] queue = np.empty(self.roots.size, np.uint32)
        cdef uint32_t size = 0, row, at
        cdef Context* context
        cdef Context* source
        for row in range(self.roots.size):
            context = self.contexts[self.roots.items[row]]
            if self.kinds[context.root] != NOMINAL:
                continue
            self._load(context)
            for at in range(0, context.backlinks.size, 2):
                source = self.contexts[context.backlinks.items[at + 1]]
                if context.backlinks.items[at] == SAME and not found[source.root]:
                    if self._knows_more(source, context):
                        found[source.root], queue[size] = True, source.root
                        size += 1
        row = 0
        while row < size:
            context = self.contexts[queue[row]]
            row += 1
            for at in range(1, context.backlinks.size, 2):
                source = self.contexts[context.backlinks.items[at]]
                if not found[source.root]:
                    found[source.root], queue[size] = True, source.root
                    size += 1
        return np.asarray(found).view(np.bool_)

    cdef bint _knows_more(self, Context* context, Context* active) noexcept:
        cdef uint32_t at, concept
        if context.is_empty:
            return False
        for at in range(context.subsumers.size):
            concept = context.subsumers.items[at] & NUMBER
            if self.kinds[concept] != CONJUNCTION and not self._has(active, concept):
                return True
        return False
