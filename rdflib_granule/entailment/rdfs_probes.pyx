# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""The probes of the relations that RDFS infers: hierarchies, and the uses of predicates."""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.entailment.probes cimport Probe, Visitor
from rdflib_granule.hierarchy.queries cimport Queries
from rdflib_granule.hierarchy.scratch cimport Stack
from rdflib_granule.storage.ids cimport KIND, LITERAL
from rdflib_granule.succinct.words cimport first_of, second_of

cdef enum:
    INDEX_COST = 4
    USUAL_DEPTH = 4


cdef class ReachabilityProbe(Probe):
    """Relates every id to all above it in a hierarchy, and last to itself."""

    cdef Queries _index

    def __init__(self, Queries index not None):
        self._index, self.cost = index, INDEX_COST

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        if subject == obj:
            return self._is_reflexive(subject)
        return self._index.is_subsumed(subject, obj)

    cdef int _is_reflexive(self, uint32_t key) except -1:
        return True

    cdef int _keeps(self, uint32_t key, uint32_t other, bint backward) except -1:
        return True

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef Stack spans = self._index.closure_spans(key, not backward)
        cdef int64_t at, position
        cdef uint32_t other
        for at in range(spans.size):
            for position in range(first_of(spans.items[at]), second_of(spans.items[at])):
                other = self._index.numbering.id_at(position)
                if other != key and self._keeps(key, other, backward) and visitor.see(other):
                    return True
        return self._is_reflexive(key) and visitor.see(key)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        if not backward:
            return USUAL_DEPTH
        cdef Stack spans = self._index.closure_spans(key, False)
        cdef int64_t at, total = 0
        for at in range(spans.size):
            total += second_of(spans.items[at]) - first_of(spans.items[at])
        return total or 1


@cython.final
cdef class SubsumptionProbe(ReachabilityProbe):
    """Relates an id to itself only if it is a granule.

    It is one if it has a match in one of `sides`, each a probe and whether to go backward, or
    has one of the `declarations` for a type. `types` gives the probe of `rdf:type`.
    """

    cdef list _sides
    cdef tuple _declarations
    cdef object _types

    def __init__(self, Queries index not None, list sides, tuple declarations, types):
        super().__init__(index)
        self._sides, self._declarations, self._types = sides, declarations, types

    cdef int _is_reflexive(self, uint32_t key) except -1:
        cdef Probe probe
        for probe, backward in self._sides:
            if probe.has(key, backward):
                return True
        if self._declarations:
            probe = self._types()
            for declaration in self._declarations:
                if probe.holds(key, declaration):
                    return True
        return False


@cython.final
cdef class EquivalenceProbe(ReachabilityProbe):
    """Relates the different members of a cycle."""

    cpdef bint holds(self, uint32_t subject, uint32_t obj) except -1:
        return (
            subject != obj
            and self._index.is_subsumed(subject, obj)
            and self._index.is_subsumed(obj, subject)
        )

    cdef int _is_reflexive(self, uint32_t key) except -1:
        return False

    cdef int _keeps(self, uint32_t key, uint32_t other, bint backward) except -1:
        return self._index.is_subsumed(other, key)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        # The relation is symmetric, and there are fewer granules above one than below it.
        return ReachabilityProbe.visit(self, key, False, visitor)

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return USUAL_DEPTH


@cython.final
cdef class ClosureProbe(ReachabilityProbe):
    """Has the pairs that one `step` or more connect, given the index of those steps."""

    cdef Probe _step

    def __init__(self, Queries index not None, Probe step not None):
        super().__init__(index)
        self._step, self.cost = step, INDEX_COST + step.cost

    cdef int _is_reflexive(self, uint32_t key) except -1:
        for other in self._step.matches(key, False):
            if self._index.is_subsumed(other, key):
                return True
        return False


@cython.final
cdef class UsageProbe(Probe):
    """Relates a term to each of some predicates that has it for a subject, or for an object.

    `stated` has the probe of each predicate's stated pairs, and `users` gives the terms that
    one predicate is related to.
    """

    cdef dict _stated
    cdef bint _as_object
    cdef object _users

    def __cinit__(self, dict stated not None, bint as_object, users):
        self._stated, self._as_object, self._users = stated, as_object, users
        self.cost = 1 + len(stated)

    cpdef bint holds(self, uint32_t term, uint32_t predicate) except -1:
        cdef Probe stated = self._stated.get(predicate)
        return term & KIND != LITERAL and stated is not None and stated.has(term, self._as_object)

    cdef int visit(self, uint32_t key, bint backward, Visitor visitor) except -1:
        cdef Probe stated
        cdef const uint32_t[:] users
        cdef Py_ssize_t at
        if backward:
            users = self._users(key)
            for at in range(users.shape[0]):
                if visitor.see(users[at]):
                    return True
        elif key & KIND != LITERAL:
            for predicate, stated in self._stated.items():
                if stated.has(key, self._as_object) and visitor.see(predicate):
                    return True
        return False

    cdef int64_t count(self, uint32_t key, bint backward, int64_t enough) except -1:
        return len(self._users(key)) if backward else 1
