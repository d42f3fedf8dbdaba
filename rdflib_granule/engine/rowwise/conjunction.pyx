# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""Matches a basic graph pattern. Each row goes on to the triple pattern with fewest matches."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from rdflib_granule.engine.rowwise.search cimport Search, Step
from rdflib_granule.engine.rowwise.steps cimport Expression
from rdflib_granule.entailment.probes cimport Probe, Visitor
from rdflib_granule.storage.lexical cimport other_spelling, respelled_id

from rdflib_granule.engine.rowwise.search import NeedsBlocks

cdef enum:
    # One bit for each triple pattern and condition.
    MOST_PARTS = 63
    # A probe of stored pairs, with a write delta beside them, costs no more than this.
    CHEAP = 4
    PYTHON_CALL_COST = 20
    USUAL_DEGREE = 10
    # With so few matches in hand, patterns that are dearer to count are left uncounted.
    MODEST_GROWTH = 8
    # After this many matches, a loop's cost so far tells whether it will end within the budget.
    SAMPLE = 32

# The order in which patterns are counted.
cdef enum Tier:
    JOINED
    NAMED
    INFERRED
    OPEN


@cython.final
cdef class SlotPattern:
    """A triple pattern, as the slots of its graph and its terms. The default graph's is zero.

    `named` tells for each term whether the request gives it. A path has no slot: `path` gives
    its relation, from the execution, the reasoner and the ends that are named.
    """

    cdef Py_ssize_t number
    cdef int graph, subject, predicate, object
    cdef bint names_subject, names_object, has_one_relation
    cdef object path

    def __cinit__(self, Py_ssize_t number, int graph, slots, named, path):
        self.number, self.graph, self.path = number, graph, path
        self.subject, self.predicate, self.object = slots
        self.names_subject, self.has_one_relation, self.names_object = named

    cdef object reasoner(self, Search search):
        execution = search.execution
        return execution.snapshot.reasoner(search.row[self.graph] or execution.graph)

    cdef object relation(self, Search search):
        """Needs a predicate that is named or bound, or a path."""
        cdef uint32_t* row = search.row
        if not self.has_one_relation:
            search.spend(PYTHON_CALL_COST)
            return self.reasoner(search).listed(row[self.predicate])
        relation = search.relations[self.number]
        if relation is None:
            forms = search.normal_forms
            if forms[self.subject] or (self.path is not None and forms[self.object]):
                raise NeedsBlocks
            subject = row[self.subject] if self.names_subject else 0
            obj = row[self.object] if self.names_object else 0
            if self.path is None:
                relation = self.reasoner(search).named(row[self.predicate], subject, obj)
            else:
                relation = self.path(search.execution, self.reasoner(search), subject, obj)
            search.relations[self.number] = relation
        return relation

    cdef Probe probe(self, Search search):
        probe = search.probes[self.number]
        if probe is None:
            probe = self.relation(search).probe
            if self.has_one_relation:
                search.probes[self.number] = probe
        return probe

    cdef bint has_predicate(self, Search search) noexcept:
        return self.has_one_relation or search.row[self.predicate]

    cdef bint is_bound(self, Search search) noexcept:
        return search.row[self.subject] and search.row[self.object] and self.has_predicate(search)

    cdef int is_cheap(self, Search search) except -1:
        return self.has_one_relation and self.probe(search).cost <= CHEAP

    cdef int tier(self, Search search) except -1:
        cdef bint has_subject = search.row[self.subject], has_object = search.row[self.object]
        if not has_subject and not has_object:
            return OPEN
        if not self.is_cheap(search):
            return INFERRED
        return NAMED if (self.names_subject if has_subject else self.names_object) else JOINED

    cdef int64_t count(self, Search search, int64_t enough) except -1:
        cdef uint32_t subject = search.row[self.subject], obj = search.row[self.object]
        if not subject and not obj:
            search.spend(PYTHON_CALL_COST)
            if self.has_predicate(search):
                return self.relation(search).size
            reasoner = self.reasoner(search)
            return reasoner.quads.count((reasoner.graph, 0, 0, 0))
        if not self.has_predicate(search):
            return USUAL_DEGREE
        return self.probe(search).count(subject or obj, not subject, enough)

    cdef uint32_t second_object(self, Search search) except? 0:
        """Give the other stored term that the object stands for, or zero."""
        # The relation of a path sees to this itself.
        if self.path is not None:
            return 0
        if search.normal_forms[self.object] or not search.has_typed_strings:
            return search.normal_forms[self.object]
        return other_spelling(search.terms, search.row[self.object])

    cdef int holds(self, Search search, Probe probe) except -1:
        cdef uint32_t subject = search.row[self.subject], second
        search.spend(probe.cost)
        if probe.holds(subject, search.row[self.object]):
            return True
        second = self.second_object(search)
        return second and probe.holds(subject, second)


@cython.final
cdef class Conjunction(Step):
    """Joins triple patterns, and tests each condition as soon as its variables are bound."""

    cdef list _patterns, _conditions
    cdef Step _then

    def __cinit__(self, list patterns not None, list conditions not None, Step then not None):
        if len(patterns) + len(conditions) > MOST_PARTS:
            raise NeedsBlocks
        self._patterns, self._conditions, self._then = patterns, conditions, then

    cdef int run(self, Search search) except -1:
        return self.proceed(search, (1ULL << len(self._patterns) + len(self._conditions)) - 1)

    cdef int proceed(self, Search search, uint64_t pending) except -1:
        """Go on with the patterns, and after them the conditions, whose bits are set."""
        if not pending:
            return self._then.run(search)
        if not (
            self._test_patterns(search, &pending, True)
            and self._test_conditions(search, &pending)
            and self._test_patterns(search, &pending, False)
        ):
            return False
        return self._extend(search, pending) if pending else self._then.run(search)

    cdef int _test_patterns(self, Search search, uint64_t* pending, bint only_cheap) except -1:
        cdef SlotPattern pattern
        cdef Py_ssize_t at
        for at in range(len(self._patterns)):
            if pending[0] >> at & 1:
                pattern = <SlotPattern>self._patterns[at]
                if pattern.is_bound(search) and (not only_cheap or pattern.is_cheap(search)):
                    if not pattern.holds(search, pattern.probe(search)):
                        return False
                    pending[0] ^= 1ULL << at
        return True

    cdef int _test_conditions(self, Search search, uint64_t* pending) except -1:
        cdef Expression condition
        cdef uint64_t bit = 1ULL << len(self._patterns)
        for condition in self._conditions:
            if pending[0] & bit and condition.is_ready(search):
                if not condition.holds(search):
                    return False
                pending[0] ^= bit
            bit <<= 1
        return True

    cdef int _extend(self, Search search, uint64_t pending) except -1:
        cdef Py_ssize_t at, best = 0
        cdef int64_t count, least = INT64_MAX
        cdef SlotPattern pattern
        cdef int tier
        for tier in range(OPEN + 1):
            for at in range(len(self._patterns)):
                if least <= (1 if tier == JOINED else MODEST_GROWTH):
                    break
                pattern = <SlotPattern>self._patterns[at]
                if pending >> at & 1 and pattern.tier(search) == tier:
                    count = pattern.count(search, min(least, search.budget))
                    if count < least:
                        best, least = at, count
        if search.is_exhaustive and least > search.budget:
            raise NeedsBlocks
        cdef Loop loop = Loop.__new__(Loop)
        loop.search, loop.conjunction, loop.pattern = search, self, self._patterns[best]
        loop.pending, loop.expected, loop.budget = pending ^ 1ULL << best, least, search.budget
        return loop.run()


@cython.final
@cython.no_gc
cdef class Loop(Visitor):
    """Binds the open slots of one pattern to each of its matches in turn."""

    cdef Search search
    cdef Conjunction conjunction
    cdef SlotPattern pattern
    cdef Probe probe
    cdef uint64_t pending
    cdef int64_t expected, seen, budget
    cdef int open_slot
    # When the object's second spelling is followed, the first, whose subjects have been seen.
    cdef uint32_t first_spelling

    cdef int run(self) except -1:
        cdef SlotPattern pattern = self.pattern
        cdef uint32_t* row = self.search.row
        if pattern.has_predicate(self.search):
            return self._match(pattern.probe(self.search))
        cdef bint stop = False
        obj = 0 if pattern.second_object(self.search) else row[pattern.object]
        self.search.spend(PYTHON_CALL_COST)
        for predicate, probe in pattern.reasoner(self.search).probes(row[pattern.subject], obj):
            row[pattern.predicate] = predicate
            stop = self._match(probe)
            if stop:
                break
        row[pattern.predicate] = 0
        return stop

    cdef int _match(self, Probe probe) except -1:
        cdef Search search = self.search
        cdef SlotPattern pattern = self.pattern
        cdef uint32_t subject = search.row[pattern.subject], obj = search.row[pattern.object]
        if subject and obj:
            return pattern.holds(search, probe) and self.conjunction.proceed(search, self.pending)
        self.probe, self.first_spelling = probe, 0
        self.open_slot = pattern.subject if obj else pattern.object
        if not subject and not obj:
            return self._scan(pattern.relation(search))
        search.spend(probe.cost)
        if probe.visit(subject or obj, not subject, self):
            return True
        cdef uint32_t second = pattern.second_object(search)
        self.first_spelling = obj
        return second and probe.visit(second, True, self)

    cdef int _scan(self, relation) except -1:
        cdef const uint32_t[:] subjects, objects
        cdef uint32_t* subject = &self.search.row[self.pattern.subject]
        cdef bint is_loop = self.pattern.subject == self.pattern.object, stop = False
        cdef Py_ssize_t at
        for subjects, objects in relation.scan():
            for at in range(subjects.shape[0]):
                if is_loop and subjects[at] != objects[at]:
                    self.search.spend(1)
                    continue
                subject[0] = subjects[at]
                stop = self.see(objects[at])
                subject[0] = 0
                if stop:
                    return True
        return False

    cdef int see(self, uint32_t other) except -1:
        cdef Search search = self.search
        search.spend(1)
        self.seen += 1
        if self.seen == SAMPLE and search.is_exhaustive:
            if (self.budget - search.budget) * (self.expected // SAMPLE) > 2 * self.budget:
                raise NeedsBlocks
        if self._is_repeat(other):
            return False
        search.row[self.open_slot] = other
        cdef bint stop = self.conjunction.proceed(search, self.pending)
        search.row[self.open_slot] = 0
        return stop

    cdef int _is_repeat(self, uint32_t other) except -1:
        """Tell whether a match is the same to SPARQL as one with the object spelt otherwise."""
        if self.first_spelling:
            return self.probe.holds(other, self.first_spelling)
        if self.open_slot != self.pattern.object or self.pattern.path is not None:
            return False
        if not self.search.has_typed_strings:
            return False
        cdef uint32_t plain = respelled_id(self.search.terms, other, False, False)
        return plain and self.probe.holds(self.search.row[self.pattern.subject], plain)
