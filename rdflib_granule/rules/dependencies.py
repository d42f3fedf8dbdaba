"""The graph of rule dependencies, after Baget and Salvat.

One rule depends on another if applying the other can give its body a new match, which is when
the body has a piece that unifies with the other's head.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdflib_granule.hierarchy.algorithms import reachable, strong_components
from rdflib_granule.lazy import lazy
from rdflib_granule.logic.atoms import ConjunctiveQuery
from rdflib_granule.rules.model import Rule
from rdflib_granule.rules.pieces import PreparedRule, Signature, signature
from rdflib_granule.rules.type_order import TypeOrder


class Dependencies:
    """Rules are known by their positions. Where the order cannot tell, an edge is assumed."""

    def __init__(self, rules: Sequence[Rule], order: TypeOrder) -> None:
        self.rules, self.order = rules, order
        self.prepared = [PreparedRule(rule, order) for rule in rules]
        self._concluding: dict[Signature, list[int]] = defaultdict(list)
        for at, prepared in enumerate(self.prepared):
            for concluded in prepared.head:
                self._concluding[concluded].append(at)
        self._productive = frozenset(at for at, rule in enumerate(rules) if rule.head)
        self._opaque = {at for at, rule in enumerate(rules) if any(map(order.is_opaque, rule.head))}
        #: Whether some rule may change the order, so that nothing read from it can be relied on.
        self.is_unsettled = any(order.is_reshaped_by(atom) for rule in rules for atom in rule.head)

    def concluding(self, query: ConjunctiveQuery) -> set[int]:
        """Give the rules whose heads imply an atom with one of the query's predicates."""
        return {at for atom in query.atoms for at in self._concluding.get(signature(atom), ())}

    def feeding(self, query: ConjunctiveQuery) -> frozenset[int]:
        """Give the rules whose application can give the query a new answer."""
        if self.is_unsettled or any(map(self.order.is_opaque, query.atoms)):
            return self._productive
        unifiable = (at for at in self.concluding(query) if any(self.prepared[at].unifiers(query)))
        return frozenset(unifiable).union(self._opaque)

    @lazy
    def predecessors(self) -> list[frozenset[int]]:
        return [self.feeding(ConjunctiveQuery((), rule.body)) for rule in self.rules]

    @lazy
    def successors(self) -> list[frozenset[int]]:
        if self.is_unsettled:
            every = frozenset(range(len(self.rules)))
            return [every if rule.head else frozenset() for rule in self.rules]
        found: list[list[int]] = [[] for _ in self.rules]
        for at, feeding in enumerate(self.predecessors):
            for earlier in feeding:
                found[earlier].append(at)
        return list(map(frozenset, found))

    def leading_to(self, query: ConjunctiveQuery) -> set[int]:
        """Give the rules from which a path leads to the query."""
        return set(reachable(self.feeding(query), self.predecessors.__getitem__))

    def following(self, applicable: Iterable[int]) -> set[int]:
        """Give these rules, and those to which a path leads from them."""
        return set(reachable(applicable, self.successors.__getitem__))

    def components(self) -> list[list[int]]:
        """Give the strongly connected components, each before those that depend on it."""
        # Numbering the rules from the last leaves independent ones in their order.
        last = len(self.rules) - 1
        mirrored = [sorted(last - at for at in ends) for ends in reversed(self.successors)]
        return [sorted(last - at for at in each) for each in reversed(strong_components(mirrored))]
