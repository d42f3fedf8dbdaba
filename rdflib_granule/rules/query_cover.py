"""A set of conjunctive queries of which none is more general than another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from rdflib_granule.logic.atoms import ConjunctiveQuery
from rdflib_granule.logic.homomorphism import subsumes
from rdflib_granule.rules.type_order import TypeOrder


class QueryCover:
    """Compares queries under a type order, and tells `charge` how many atoms it has compared."""

    def __init__(self, order: TypeOrder, charge: Callable[[int], None]) -> None:
        self.order, self._charge = order, charge
        self._added = 0
        #: Each query, and the same with all that its atoms imply.
        self._kept: dict[int, tuple[ConjunctiveQuery, ConjunctiveQuery]] = {}
        # A query subsumes only those that imply all its predicates. So it is listed under every
        # predicate that it implies, and filed under one that it has.
        self._listed: dict[Hashable, set[int]] = defaultdict(set)
        self._filed: dict[Hashable, dict[int, ConjunctiveQuery]] = defaultdict(dict)

    def __iter__(self) -> Iterator[ConjunctiveQuery]:
        return (query for query, _ in self._kept.values())

    def __contains__(self, number: int) -> bool:
        return number in self._kept

    def add(self, query: ConjunctiveQuery) -> int | None:
        """Keep the query in place of those that it subsumes. Give its number, if it is kept."""
        implied = self.order.saturated(query.atoms)
        full = query if implied == query.atoms else ConjunctiveQuery(query.answer, implied)
        predicates = full.predicates
        for predicate in (None, *predicates):
            filed = self._filed[predicate].values()
            self._charge(len(filed) // 16)
            for other in filed:
                if other.predicates <= predicates and self._subsumes(other, full):
                    return None
        lists = sorted((self._listed[predicate] for predicate in query.predicates), key=len)
        for number in set.intersection(*lists) if lists else list(self._kept):
            if self._subsumes(query, self._kept[number][1]):
                self._drop(number)
        number = self._added = self._added + 1
        self._kept[number] = query, full
        for predicate in predicates:
            self._listed[predicate].add(number)
        own = (atom.predicate for atom in query.atoms)
        self._filed[min(own, key=lambda each: len(self._filed[each]), default=None)][number] = query
        return number

    def _subsumes(self, general: ConjunctiveQuery, specific: ConjunctiveQuery) -> bool:
        self._charge(len(general.atoms) + len(specific.atoms))
        return subsumes(general, specific)

    def _drop(self, number: int) -> None:
        _, full = self._kept.pop(number)
        for predicate in (None, *full.predicates):
            self._listed[predicate].discard(number)
            self._filed[predicate].pop(number, None)
