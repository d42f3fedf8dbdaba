"""Lays inclusions out as the arrays in which saturation looks its rules up."""

from __future__ import annotations

from collections import defaultdict
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.classification.concepts import TOP, Kind
from rdflib_granule.classification.inclusions import Inclusions
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.hierarchy import Kind as Fact
from rdflib_granule.storage.ids import Ids, Mask, joined, pack, repeated, unpack

#: The table of superroles takes the square of this in bits.
MOST_ROLES: Final = 50_000


class Grouped(NamedTuple):
    """Key k has `items[starts[k]:starts[k + 1]]`: its rows, one after the other."""

    starts: Ids
    items: Ids

    @classmethod
    def of(cls, count: int, keys: Ids, *columns: Ids) -> Grouped:
        order = unpack(np.sort(pack(keys, np.arange(len(keys), dtype=np.uint32))))[1]
        starts = np.zeros(count + 1, np.uint32)
        starts[1:] = np.bincount(keys, minlength=count).cumsum() * len(columns)
        return cls(starts, np.column_stack([column[order] for column in columns]).ravel())

    def row(self, key: int) -> Ids:
        return self.items[self.starts[key] : self.starts[key + 1]]


class RuleIndex:
    """It adds to the inclusions what their roles imply, so they serve for one index only."""

    def __init__(self, inclusions: Inclusions) -> None:
        self._index_roles(inclusions)
        self._relate_loops(inclusions)
        kinds, roles, starts, operands = inclusions.concepts.arrays()
        ranged = np.flatnonzero((kinds == Kind.EXISTENTIAL) & (self.ranges[roles] != TOP))
        narrowed = inclusions.both(operands[starts[ranged]], self.ranges[roles[ranged]])

        self.kinds, self.roles, starts, operands = inclusions.concepts.arrays()
        count, self.operands = len(self.kinds), Grouped(starts, operands)
        owners = np.arange(count, dtype=np.uint32).repeat(np.diff(starts))
        #: For an existential, its filler within the range of its role.
        self.targets = np.zeros(count, np.uint32)
        self.targets[owners] = operands
        self.targets[ranged] = narrowed
        lowers, uppers = inclusions.told()
        self.told = Grouped.of(count, lowers, uppers)

        # Only what occurs on the left of an inclusion is ever put together from its parts.
        is_wanted = _with_parts(count, joined([lowers, self.ranges]), owners, operands)[owners]
        rows = is_wanted & (self.kinds[owners] == Kind.EXISTENTIAL)
        #: By filler: a role, and the existential.
        self.existentials = Grouped.of(
            count, operands[rows], self.roles[owners[rows]], owners[rows]
        )
        rows = is_wanted & (self.kinds[owners] == Kind.CONJUNCTION)
        self._index_conjunctions(count, owners[rows], operands[rows])

    def _index_conjunctions(self, count: int, owners: Ids, operands: Ids) -> None:
        uses = np.bincount(operands, minlength=count).astype(np.uint32)
        operands = operands[np.argsort(pack(owners, uses[operands]), kind="stable")]
        firsts = np.flatnonzero(np.diff(owners, prepend=0))
        others = operands[firsts].repeat(np.diff(firsts, append=len(owners)))
        others[firsts] = operands[firsts + 1]
        #: By operand: the rarest of the other operands, and the conjunction.
        self.by_any = Grouped.of(count, operands, others, owners)
        self.by_rarest = Grouped.of(count, operands[firsts], others[firsts], owners[firsts])

    def _index_roles(self, inclusions: Inclusions) -> None:
        count = len(inclusions.roles) + 1
        if count > MOST_ROLES:
            raise LimitExceeded(f"the axioms use more than {MOST_ROLES:,} properties")
        edges = np.array(inclusions.subroles, np.uint32).reshape(-1, 2)
        roles = np.arange(1, count, dtype=np.uint32)
        hierarchy = Hierarchy.build({Fact.SUBSUMED: edges})
        _, rows, uppers = hierarchy.closure(roles, True, np.iinfo(np.int64).max)
        #: A row of bits for each role.
        self.superroles: NDArray[np.uint8] = np.zeros((count, count // 8 + 1), np.uint8)
        bits = (1 << (uppers & 7)).astype(np.uint8)
        np.bitwise_or.at(self.superroles, (roles[rows], uppers >> 3), bits)

        ranges = defaultdict(list)
        for role, range_ in inclusions.ranges:
            for lower in self.subroles(role):
                ranges[lower].append(range_)
        #: For each role, the conjunction of its ranges and those of its superroles.
        self.ranges = repeated(TOP, count)
        self.ranges[list(ranges)] = [inclusions.all_of(each) for each in ranges.values()]

        rules = [
            (lower, second, result, first == second == result)
            for first, second, result in dict.fromkeys(inclusions.chains)
            for lower in self.subroles(first)
        ]
        #: By first step: the second, the result, and whether the chain is transitivity.
        self.chains = Grouped.of(count, *np.array(rules, np.uint32).reshape(-1, 4).T)

    def subroles(self, role: int) -> list[int]:
        """Give the roles under one, itself among them."""
        found: list[int] = np.flatnonzero(self.superroles[:, role >> 3] >> (role & 7) & 1).tolist()
        return found

    def _relate_loops(self, inclusions: Inclusions) -> None:
        """Say what gives a self restriction: that of a subrole or a chain, or an individual."""
        individuals = inclusions.individuals(inclusions.individuals.terms())
        tested = np.isin(list(inclusions.loops.values()), self._left_sides(inclusions))
        pending = [role for role, is_on in zip(inclusions.loops, tested, strict=True) if is_on]
        seen = set(pending)
        while pending:
            loop = inclusions.loop(role := pending.pop())
            to_itself = inclusions.both(individuals, inclusions.some_of_each(role, individuals))
            inclusions.include_each(to_itself, repeated(loop, len(individuals)))
            causes = [[lower] for lower, upper in inclusions.subroles if upper == role]
            causes += (steps for *steps, result in inclusions.chains if result == role)
            for steps in causes:
                inclusions.include(inclusions.all_of(map(inclusions.loop, steps)), loop)
                pending += set(steps) - seen
                seen.update(steps)

    def _left_sides(self, inclusions: Inclusions) -> Ids:
        if not inclusions.loops:
            return self.ranges
        kinds, _, starts, operands = inclusions.concepts.arrays()
        concepts = np.arange(len(kinds), dtype=np.uint32)
        owners, wholes = concepts.repeat(np.diff(starts)), [inclusions.told()[0], self.ranges]
        return concepts[_with_parts(len(kinds), joined(wholes), owners, operands)]


def _with_parts(count: int, wholes: Ids, owners: Ids, operands: Ids) -> Mask:
    """Mark some concepts and all that they are built from."""
    found = np.zeros(count, np.bool_)
    while len(wholes):
        found[wholes] = True
        is_reached = found[owners]
        wholes, owners, operands = operands[is_reached], owners[~is_reached], operands[~is_reached]
    return found
