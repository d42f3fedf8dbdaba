"""An ontology in the few forms that saturation knows, over numbered concepts and roles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

import numpy as np
from rdflib.namespace import OWL

from rdflib_granule.classification.concepts import BOTTOM, TOP, Concepts, Kind
from rdflib_granule.storage.ids import NO_IDS, Ids, ids_of, joined, repeated
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.terms import TermDictionary

#: Stands where a term has no concept.
UNKNOWN: Final = 0xFFFFFFFF


class NamedConcepts:
    """Gives each term a concept of one kind, when it is first asked for."""

    def __init__(self, concepts: Concepts, kind: Kind, terms: TermDictionary) -> None:
        self._concepts, self._kind = concepts, kind
        #: By a term's id, less the two bits of its kind.
        self.table = repeated(UNKNOWN, len(terms) + 1)
        self._named: list[Ids] = []

    def __call__(self, ids: Ids) -> Ids:
        if len(new := ids[self.table[ids >> 2] == UNKNOWN]):
            new = distinct(new)
            self.table[new >> 2] = self._concepts.fresh(self._kind, len(new))
            self._named.append(new)
        return self.table.take(ids >> 2)

    def one(self, id_: int) -> int:
        known = int(self.table[id_ >> 2])
        return int(self(ids_of(id_))[0]) if known == UNKNOWN else known

    def terms(self) -> Ids:
        return np.sort(joined(self._named))


class Inclusions:
    """Inclusions of concepts, of roles and of chains of two roles, and ranges."""

    def __init__(self, terms: TermDictionary) -> None:
        self.concepts = Concepts()
        self.classes = NamedConcepts(self.concepts, Kind.ATOM, terms)
        self.individuals = NamedConcepts(self.concepts, Kind.NOMINAL, terms)
        for term, concept in (OWL.Thing, TOP), (OWL.Nothing, BOTTOM):
            self.classes.table[terms.find(term) >> 2] = concept
        #: The role, from 1, of each property's id and of each start of a long chain.
        self.roles: dict[int | tuple[int, int], int] = {}
        self.subroles: list[tuple[int, int]] = []
        self.chains: list[tuple[int, int, int]] = []
        self.ranges: list[tuple[int, int]] = []
        #: The self restriction of each role that has one.
        self.loops: dict[int, int] = {}
        self._blocks = [(NO_IDS, NO_IDS)]
        self._single: list[tuple[int, int]] = []

    def role(self, key: int | tuple[int, int]) -> int:
        return self.roles.setdefault(key, len(self.roles) + 1)

    def properties(self) -> Ids:
        """Give each role's property, or zero."""
        return ids_of(0, *(key if isinstance(key, int) else 0 for key in self.roles))

    def atom(self, kind: Kind = Kind.ATOM) -> int:
        return int(self.concepts.fresh(kind, 1)[0])

    def some(self, role: int, filler: int) -> int:
        return int(self.some_of_each(role, ids_of(filler))[0])

    def some_of_each(self, role: int, fillers: Ids) -> Ids:
        return self.concepts.restrictions(Kind.EXISTENTIAL, repeated(role, len(fillers)), fillers)

    def loop(self, role: int) -> int:
        self.loops[role] = int(self.concepts.restrictions(Kind.SELF, ids_of(role), ids_of(TOP))[0])
        return self.loops[role]

    def all_of(self, operands: Iterable[int]) -> int:
        members = ids_of(*operands)
        return int(self.concepts.conjunctions(np.array([0, len(members)], np.int64), members)[0])

    def both(self, lefts: Ids, rights: Ids) -> Ids:
        starts = np.arange(0, 2 * len(lefts) + 1, 2, dtype=np.int64)
        return self.concepts.conjunctions(starts, np.column_stack([lefts, rights]).ravel())

    def include(self, lower: int, upper: int) -> None:
        self._single.append((lower, upper))

    def include_each(self, lowers: Ids, uppers: Ids) -> None:
        self._blocks.append((lowers, uppers))

    def separate(self, members: Iterable[int]) -> None:
        """Make concepts pairwise disjoint."""
        marker = self.atom(Kind.MARKER)
        self._single += ((member, marker) for member in members)

    def chain(self, steps: Sequence[int], result: int) -> None:
        first, *others = steps
        if not others:
            self.subroles.append((first, result))
            return
        for step in others[:-1]:
            self.chains.append((first, step, self.role((first, step))))
            first = self.chains[-1][-1]
        self.chains.append((first, others[-1], result))

    def told(self) -> tuple[Ids, Ids]:
        """Give the two sides of all inclusions of concepts."""
        singles = np.array(self._single, np.uint32).reshape(-1, 2)
        blocks = [*self._blocks, (singles[:, 0], singles[:, 1])]
        return joined(block[0] for block in blocks), joined(block[1] for block in blocks)
