# cython: language_level=3, boundscheck=False, wraparound=False, binding=False, auto_pickle=False
"""rdflib's small calls, in compiled code: adding, removing and finding a few triples."""

cimport cython
from cpython.weakref cimport PyWeakref_NewRef
from libc.stdint cimport int64_t, uint32_t

from rdflib_granule.entailment.probes cimport Probe
from rdflib_granule.storage.ids cimport KIND, QUOTED, G, O, P, S
from rdflib_granule.storage.pending cimport Pending, Scan, quad_of
from rdflib_granule.storage.runs cimport Quad
from rdflib_granule.storage.strings cimport Buffer
from rdflib_granule.storage.terms cimport TermDictionary

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.pending import NeedsSnapshot, entailed_probe
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.storage import contents

cdef enum:
    # With more matches than this, arrays are the quicker way to infer or remove them.
    FEW_MATCHES = 512
    REMEMBERED_TERMS = 256
    MOST_PROBES = 4096

cdef uint32_t DEFAULT_GRAPH = words.DEFAULT_GRAPH
cdef uint32_t NOWHERE = contents.NOWHERE
cdef frozenset SUBSUMPTIONS = frozenset(words.SUBSUMPTIONS)
cdef object NO_MATCHES = iter(())


@cython.final
cdef class Draft:
    """A snapshot, with the writes made since."""

    cdef readonly object snapshot
    cdef readonly Pending pending
    #: The snapshot that has these writes too, once there is one.
    cdef public object successor
    cdef TermDictionary terms
    # The terms of which more holds where a pattern names them.
    cdef frozenset special_ends
    # What `entailed_probe` gave for each graph and predicate, and the writes that it knew of.
    cdef dict _probes
    cdef Py_ssize_t _probes_stamp
    # Weak references to the `Matches` that have yet to infer, and must before the next write.
    cdef list _waiting
    cdef list _recent_terms
    cdef uint32_t _recent_ids[REMEMBERED_TERMS]
    cdef object _last_name, _last_class
    cdef uint32_t _last_graph

    def __cinit__(self, snapshot):
        self.snapshot, self.terms = snapshot, snapshot.terms
        self.special_ends = getattr(snapshot.regime, "special_ends", Reasoner.special_ends)
        self.pending, self._probes, self._waiting = Pending(snapshot.contents), {}, []

    cdef uint32_t graph_id(self, context, names, bint create) except? 0:
        name = context.identifier
        if name is not self._last_name or type(context) is not self._last_class:
            term = names.of(context, self.terms)
            id_ = self.terms.intern(term) if create else self.terms.find(term)
            if not id_:
                return 0
            self._last_name, self._last_class, self._last_graph = name, type(context), id_
        return self._last_graph

    cdef int find(self, pattern, Quad* ids) except -1:
        """Fill in the ids of a triple pattern, and tell whether the store knows all its terms."""
        cdef int column = S
        subject, predicate, obj = pattern
        for term in subject, predicate, obj:
            ids.ids[column] = 0 if term is None else self.terms.find(term)
            if term is not None and not ids.ids[column]:
                return False
            column += 1
        return True

    cdef object decode(self, uint32_t id_):
        cdef Py_ssize_t at = (id_ >> 2) % REMEMBERED_TERMS
        if self._recent_ids[at] == id_:
            return self._recent_terms[at]
        term = self.terms.decode(id_)
        # A formula holds its store, which must not be kept alive from here.
        if id_ & KIND != QUOTED:
            if self._recent_terms is None:
                self._recent_terms = [None] * REMEMBERED_TERMS
            self._recent_terms[at], self._recent_ids[at] = term, id_
        return term

    cdef Probe entailed(self, uint32_t graph, uint32_t predicate):
        cdef Py_ssize_t stamp = 2 * len(self.pending.predicates) + self.pending.has_literal_subjects
        if stamp != self._probes_stamp or len(self._probes) > MOST_PROBES:
            self._probes, self._probes_stamp = {}, stamp
        probes, key = self._probes, <int64_t>graph << 32 | predicate
        probe = probes.get(key, False)
        if probe is False:
            probe = probes[key] = entailed_probe(self.snapshot, self.pending, graph, predicate)
        return probe

    cdef int wait(self, Matches matches) except -1:
        cdef list waiting = self._waiting
        while waiting and waiting[len(waiting) - 1]() is None:
            waiting.pop()
        if len(waiting) >= 64 and not len(waiting) & len(waiting) - 1:
            waiting[:] = [each for each in waiting if each() is not None]
        waiting.append(PyWeakref_NewRef(matches, None))
        return 0

    cdef int stop_waiting(self) except -1:
        cdef Matches matches
        while self._waiting:
            matches = self._waiting.pop()()
            if matches is not None:
                matches.infer_for_later()
        return 0


cdef class SmallCalls:
    """The compiled half of `Database`, which has the methods called here that it lacks."""

    cdef public Draft _draft
    cdef public object _lock, names
    #: False while another process may be the writer, and once the store is closed.
    cdef public bint _is_own
    cdef public bint is_reflexive

    cpdef Draft draft(self):
        """Give the present state, with its writes settled so that they can be read."""
        if not self._is_own:
            self.snapshot()
        cdef Draft draft = self._draft
        if not draft.pending.is_settled():
            with self._lock:
                if not self._draft.pending.settle():
                    self.snapshot()
                draft = self._draft
        return draft

    def add(self, triple, context):
        if not self._is_own:
            self.terms_to_write()
        cdef Draft draft = self._draft
        cdef TermDictionary terms = draft.terms
        cdef uint32_t graph = DEFAULT_GRAPH
        subject, predicate, obj = triple
        if context is not None:
            graph = draft.graph_id(context, self.names, True)
        cdef Quad quad = quad_of(
            graph, terms.intern(subject), terms.intern(predicate), terms.intern(obj)
        )
        self._write(&quad, 1, True)

    def remove(self, pattern, context):
        """Remove the matches from a graph, or from every asserted one if `context` is None."""
        if not self._is_own:
            self.terms_to_write()
        cdef Quad ids
        ids.ids[G] = 0 if context is None else self._draft.graph_id(context, self.names, False)
        if not self._draft.find(pattern, &ids) or (context is not None and not ids.ids[G]):
            return
        if ids.ids[G] and ids.ids[S] and ids.ids[P] and ids.ids[O]:
            self._write(&ids, 1, False)
            return
        with self._lock:
            found = few_matches(self.draft().pending, ids)
            if found is None:
                self.remove_many(tuple(ids.ids))
            else:
                self._write(<Quad*>found.data, found.size // sizeof(Quad), False)

    cdef int _write(self, const Quad* quads, Py_ssize_t count, bint adding) except -1:
        cdef Py_ssize_t at
        with self._lock:
            self._draft.stop_waiting()
            for at in range(count):
                while not self._draft.pending.write(quads[at], adding):
                    self.snapshot()
        return 0

    cpdef uint32_t graph_to_read(self, Draft draft, context) except 0:
        """Give the id of a graph, or that of the union if `context` is None."""
        if context is None:
            return draft.pending.union or draft.snapshot.contents.union
        return draft.graph_id(context, self.names, False) or NOWHERE

    def triples(self, pattern, context, bint infers):
        """Do as `Store.triples`, but give `context` as the one graph of each triple."""
        cdef Draft draft = self.draft()
        cdef Matches matches = Matches.__new__(Matches)
        cdef uint32_t* ids = matches.ids.ids
        if not draft.find(pattern, &matches.ids):
            return NO_MATCHES
        ids[G], infers = self.graph_to_read(draft, context), infers and ids[P]
        matches.database, matches.draft, matches.contexts = self, draft, (context,)
        matches.subject, matches.predicate, matches.object = pattern
        if ids[S] and ids[P] and ids[O]:
            if draft.pending.holds(matches.ids) or (infers and matches.is_entailed()):
                return iter((matches.result(ids[S], ids[P], ids[O]),))
            return NO_MATCHES
        matches.scan = draft.pending.scan(matches.ids)
        if infers:
            matches.is_waiting, matches.defers_loops = True, ids[P] in SUBSUMPTIONS
            draft.wait(matches)
        return matches


cdef Buffer few_matches(Pending pending, Quad pattern):
    """Give the quads that match, in any asserted graph if it names none; None if they are many."""
    cdef Buffer found = Buffer.__new__(Buffer)
    cdef bint is_anywhere = not pattern.ids[G]
    cdef Quad quad
    cdef Scan matches, holders
    pattern.ids[G] = pattern.ids[G] or pending.union
    if not pattern.ids[G]:
        return found
    matches = pending.scan(pattern)
    while matches.next(&quad):
        if found.size > FEW_MATCHES * <Py_ssize_t>sizeof(Quad):
            return None
        if not is_anywhere or quad.ids[G] & KIND != QUOTED:
            found.append(&quad, sizeof(Quad))
            continue
        quad.ids[G] = 0
        holders = pending.scan(quad)
        while holders.next(&quad):
            if quad.ids[G] & KIND != QUOTED:
                found.append(&quad, sizeof(Quad))
    return found


@cython.final
cdef class Matches:
    """The triples that matched a pattern when this was made: stated ones, and then inferred ones.

    Among either, a term comes under itself last. Many callers want only the first triple, so
    inference waits until it is needed, or a write is coming.
    """

    cdef SmallCalls database
    cdef Draft draft
    cdef Quad ids
    cdef object subject, predicate, object
    cdef tuple contexts
    cdef Scan scan
    cdef bint is_waiting, defers_loops
    cdef list stated_loops
    # An iterator of pairs of ids, or what went wrong when a write called for it.
    cdef object inferred, error
    cdef object __weakref__

    def __iter__(self):
        return self

    def __next__(self):
        cdef Quad quad
        if self.scan is not None:
            while self.scan.next(&quad):
                if not self.defers_loops or quad.ids[S] != quad.ids[O]:
                    return self.result(quad.ids[S], quad.ids[P], quad.ids[O])
                self.stated_loops = self.stated_loops or []
                self.stated_loops.append(quad.ids[S])
            self.scan = None
        if self.stated_loops:
            loop = self.stated_loops.pop()
            return self.result(loop, self.ids.ids[P], loop)
        self.infer()
        if self.error is not None:
            raise self.error
        subject, obj = next(NO_MATCHES if self.inferred is None else self.inferred)
        return self.result(subject, self.ids.ids[P], obj)

    cdef tuple result(self, uint32_t s, uint32_t p, uint32_t o):
        triple = (
            self.draft.decode(s) if self.subject is None else self.subject,
            self.draft.decode(p) if self.predicate is None else self.predicate,
            self.draft.decode(o) if self.object is None else self.object,
        )
        return triple, iter(self.contexts)

    cdef int infer_for_later(self) except -1:
        try:
            self.infer()
        except Exception as error:  # It is for whoever reads on, and must not stop a write.
            self.error, self.is_waiting = error, False
        return 0

    cdef int infer(self) except -1:
        if self.is_waiting:
            try:
                inferred = self._few_inferred()
            except NeedsSnapshot:
                inferred = self.database.inferred(self.draft, tuple(self.ids.ids))
            # Another thread may have done this meanwhile, and then written.
            if self.is_waiting:
                self.inferred, self.is_waiting = inferred, False
        return 0

    cdef Probe _probe(self):
        cdef uint32_t* ids = self.ids.ids
        if ids[S] in self.draft.special_ends or ids[O] in self.draft.special_ends:
            raise NeedsSnapshot
        return self.draft.entailed(ids[G], ids[P])

    cdef int is_entailed(self) except -1:
        cdef uint32_t* ids = self.ids.ids
        try:
            probe = self._probe()
            return probe is not None and probe.holds(ids[S], ids[O])
        except NeedsSnapshot:
            reasoner = self.database.snapshot_of(self.draft).reasoner(ids[G])
            return reasoner.named(ids[P], ids[S], ids[O]).holds(ids[S], ids[O])

    cdef object _few_inferred(self):
        cdef Probe probe = self._probe()
        if probe is None:
            return None
        cdef Quad quad = self.ids
        cdef bint backward = not quad.ids[S]
        cdef uint32_t key = quad.ids[S] or quad.ids[O], other
        cdef list others = probe.matches(key, backward, FEW_MATCHES) if key else None, pairs = []
        if others is None:
            raise NeedsSnapshot
        cdef bint has_loop = False
        for other in others:
            quad.ids[S if backward else O] = other
            if not self.draft.pending.holds(quad):
                has_loop |= other == key
                if other != key:
                    pairs.append((quad.ids[S], quad.ids[O]))
        if has_loop and not self.database.is_reflexive:
            if not self.defers_loops:
                raise NeedsSnapshot
            has_loop = any([
                probe.holds(key, other) if backward else probe.holds(other, key)
                for other in others if other != key
            ])
        if has_loop:
            pairs.append((key, key))
        return iter(pairs)
