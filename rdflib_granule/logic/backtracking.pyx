# cython: language_level=3, binding=False, auto_pickle=False, cdivision=True
"""Backtracking search for homomorphisms, on an explicit stack.

It branches on the atom with the fewest candidates, or on the one that last failed. An attempt has
a quota of steps, and the next has more steps and wider propagation. So easy cases stay cheap, and
hard ones end up with full arc consistency, under which a tree needs no backtracking.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from rdflib_granule.errors import InvalidArgument, LimitExceeded

from rdflib_granule.logic.propagation cimport IDLE, LEVELS, OPEN, Domains, Ints, Symbol, push
from rdflib_granule.logic.structure cimport NONE, Structure

#: The image of a symbol that the search may choose.
FREE = NONE

cdef enum:
    FIRST_WIDTH = 64
    FIRST_QUOTA = 1 << 14
    QUOTA_PER_CELL = 64
    GROWTH = 8
    LAST_PINNING = 128
    WIDEST = 1 << 27
    FRAME = 7  # ints in a `Choice`

cdef enum Outcome:
    FAILED, FOUND, GAVE_UP

cdef struct Choice:
    int atom
    int symbol  # whose values are tried; or NONE, and the members of a bucket are
    int first
    int next
    int count
    int trail_size
    int pool_size


@cython.final
cdef class Backtracking:
    cdef Domains domains
    cdef Ints choices
    cdef int culprit

    def __cinit__(self, Structure source, Structure target, bint is_folding):
        self.domains = Domains(source, target, is_folding)

    def __dealloc__(self):
        free(self.choices.items)

    cdef int unsettled_atom(self) except -2:
        cdef Domains domains = self.domains
        cdef int level, node
        if self.culprit != NONE and domains.status[self.culprit] != IDLE:
            if not domains.holds(self.culprit):
                return self.culprit
        self.culprit = NONE
        for level in range(LEVELS):
            while domains.agenda[level]:
                node = domains.agenda[level]
                domains.steps += 1
                domains.write(domains.agenda + level, domains.pool.items[node + 1])
                if not domains.holds(domains.pool.items[node]):
                    return domains.pool.items[node]
        return NONE

    cdef int open_choice(self, int atom) except -1:
        cdef Domains domains = self.domains
        cdef Choice choice = Choice(atom, NONE, 0, 0, 0, domains.trail.size, domains.pool.size)
        cdef int cell, bucket
        cdef Symbol* known
        for cell in range(atom + 2, atom + 1 + domains.source.cells[atom]):
            known = domains.symbols + domains.source.cells[cell]
            if known.size > 1 and (choice.symbol == NONE or known.size < choice.count):
                choice.symbol = domains.source.cells[cell]
                choice.first, choice.count = known.domain, known.size
        if choice.symbol == NONE:
            bucket = domains.bucket(atom, domains.narrowest(atom, &choice.count), 0)
            choice.first = domains.target.start[bucket]
        elif domains.is_folding:
            choice.next = -1  # Staying in place comes first.
        for cell in range(FRAME):
            push(&self.choices, (<int*>&choice)[cell])
        return 0

    cdef int try_next(self, Choice* choice) except -1:
        cdef Domains domains = self.domains
        cdef int value, candidate, position, index = choice.first + choice.next
        choice.next += 1
        domains.steps += 1
        if choice.symbol != NONE:
            if index < choice.first:
                return domains.assign(choice.symbol, choice.symbol)
            value = domains.pool.items[index]
            if domains.is_folding and value == choice.symbol:
                return 0
            return domains.assign(choice.symbol, value)
        candidate = domains.target.owner[domains.target.members[index]]
        if not domains.fits(choice.atom, candidate):
            return 0
        for position in range(2, domains.source.cells[choice.atom] + 1):
            value = domains.target.cells[candidate + position]
            if not domains.assign(domains.source.cells[choice.atom + position], value):
                return 0
        return 1

    cdef int attempt(self, int width, int64_t last_step) except -1:
        """Satisfy the active atoms, and give an `Outcome`."""
        cdef Domains domains = self.domains
        cdef Choice* choice
        cdef int atom
        domains.width, domains.last_step = width, last_step
        self.choices.size, self.culprit = 0, NONE
        cdef bint is_consistent = domains.propagate()
        while domains.steps <= last_step:
            PyErr_CheckSignals()
            if is_consistent:
                atom = self.unsettled_atom()
                if atom == NONE:
                    return FOUND
                self.open_choice(atom)
            elif not self.choices.size:
                return FAILED
            choice = <Choice*>(self.choices.items + self.choices.size - FRAME)
            domains.undo(choice.trail_size, choice.pool_size)
            if choice.next == choice.count:
                if self.culprit == NONE:
                    self.culprit = choice.atom
                self.choices.size -= FRAME
                is_consistent = False
            else:
                is_consistent = self.try_next(choice) and domains.propagate()
        return GAVE_UP

    cdef int map_component(self, int atom, int64_t budget) except -1:
        """Settle for good the atoms that free symbols connect to this one."""
        cdef Domains domains = self.domains
        cdef int outcome, width = FIRST_WIDTH
        cdef int64_t quota = FIRST_QUOTA + QUOTA_PER_CELL * <int64_t>domains.source.size
        while True:
            domains.activate(atom)
            outcome = self.attempt(width, domains.steps + min(quota, budget - domains.steps))
            if outcome != GAVE_UP:
                domains.trail.size, domains.pool.size = 0, 1
                return outcome
            if domains.steps > budget:
                raise LimitExceeded(f"no homomorphism was found or ruled out in {budget:,} steps")
            domains.undo(0, 1)
            width, quota = min(GROWTH * width, WIDEST), GROWTH * quota

    cdef int fold_away(self, int symbol, int width, int64_t last_step) except -1:
        """Remove a symbol, and all that moves with it; or else fix it in place, if it must stay."""
        cdef Domains domains = self.domains
        cdef Structure atoms = domains.source
        cdef int outcome, index, moved, cell
        domains.has_pinned = False
        domains.displace(symbol)
        outcome = self.attempt(width, last_step)
        if outcome == FAILED and domains.has_pinned:
            outcome = GAVE_UP
        if outcome == FOUND:
            for index in range(0, domains.trail.size, 2):
                cell = domains.state + domains.trail.items[index] - <int*>domains.symbols
                moved = cell // 4
                if cell >= 0 and domains.symbols[moved].displaced and not domains.seen[moved]:
                    domains.seen[moved] = True  # For good: no atom has it any more.
                    cell = atoms.first_use[moved]
                    while cell != NONE:
                        if atoms.owner[cell] != NONE:
                            atoms.remove(atoms.owner[cell])
                        cell = atoms.next_use[cell]
        domains.undo(0, 1)
        if outcome == FAILED:
            domains.symbols[symbol].size = 1
            domains.symbols[symbol].domain = symbol
        return outcome


cdef int check_predicates(Domains domains) except -1:
    cdef int atom = 0
    while atom < domains.source.size:
        if domains.symbols[domains.source.cells[atom + 1]].size != 1:
            raise InvalidArgument("a predicate cannot be a variable")
        atom += domains.source.cells[atom] + 1
    return 0


def find_images(Structure source not None, Structure target not None, list images, int64_t budget):
    """Replace each `FREE` image so that the source maps into the target, or give None."""
    cdef Backtracking search = Backtracking(source, target, False)
    cdef Symbol* symbols = search.domains.symbols
    cdef int symbol, image, atom = 0
    for symbol in range(source.symbols):
        image = images[symbol]
        if not NONE <= image < target.symbols:
            raise InvalidArgument(f"the target has no symbol {image}")
        symbols[symbol].size, symbols[symbol].domain = image != NONE, image
    check_predicates(search.domains)
    while atom < source.size:
        if search.domains.status[atom] == IDLE and source.owner[atom] != NONE:
            if search.map_component(atom, budget) == FAILED:
                return None
        atom += source.cells[atom] + 1
    return [symbols[symbol].domain for symbol in range(source.symbols)]


def fold(Structure atoms not None, list movable, int64_t budget):
    """Remove redundant atoms, in place, trying to be rid of the movable symbols in their order.

    Early rounds pin the symbols with many uses, which are costly to move and seldom have to.
    Give a flag for each atom that is kept, whether those are proven a core, and the steps taken.
    """
    cdef Backtracking search = Backtracking(atoms, atoms, True)
    cdef Domains domains = search.domains
    cdef int symbol, atom = 0, width = FIRST_WIDTH
    cdef int64_t quota = FIRST_QUOTA
    for symbol in range(atoms.symbols):
        domains.symbols[symbol].size, domains.symbols[symbol].domain = 1, symbol
    for symbol in movable:
        if not 0 <= symbol < atoms.symbols:
            raise InvalidArgument(f"there is no symbol {symbol}")
        domains.symbols[symbol].size = OPEN
    check_predicates(domains)
    while movable and domains.steps <= budget:
        undecided = []
        for symbol in movable:
            if domains.seen[symbol] or domains.symbols[symbol].size != OPEN:
                continue
            if domains.steps > budget or GAVE_UP == search.fold_away(
                symbol, width, domains.steps + min(quota, budget - domains.steps)
            ):
                undecided.append(symbol)
        movable = undecided
        if domains.heaviest < LAST_PINNING:
            domains.heaviest = max(GROWTH, 4 * domains.heaviest)
        elif domains.heaviest < atoms.size:
            domains.heaviest = atoms.size
        else:
            width, quota = min(GROWTH * width, WIDEST), GROWTH * quota
    kept = bytearray()
    while atom < atoms.size:
        kept.append(atoms.owner[atom] != NONE)
        atom += atoms.cells[atom] + 1
    return kept, not movable, domains.steps
