"""Whether the chase ends, for each strongly connected component of the dependency graph.

It ends on all facts if it does for each component alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from typing import Any

from rdflib_granule.hierarchy.algorithms import reachable
from rdflib_granule.logic.atoms import Atom
from rdflib_granule.rules.dependencies import Dependencies
from rdflib_granule.rules.model import Rule
from rdflib_granule.rules.pieces import signature
from rdflib_granule.rules.type_order import TypeOrder


class Termination(Enum):
    """The first reason, in this order, why the chase of a component ends."""

    #: One rule, which cannot trigger itself.
    ACYCLIC = "acyclic"
    #: No rule invents an individual.
    RANGE_RESTRICTED = "range-restricted"
    #: No head shares a variable with its body, so each rule is applied once at most.
    DISCONNECTED = "disconnected"
    #: No invented individual can reach a position from which it would cause the next.
    WEAKLY_ACYCLIC = "weakly acyclic"
    UNKNOWN = "may not terminate"


def termination(component: Sequence[int], dependencies: Dependencies) -> Termination:
    rules = [dependencies.rules[at] for at in component]
    if len(rules) == 1 and component[0] not in dependencies.successors[component[0]]:
        return Termination.ACYCLIC
    if not any(rule.existential for rule in rules):
        return Termination.RANGE_RESTRICTED
    if not any(rule.frontier for rule in rules):
        return Termination.DISCONNECTED
    order = dependencies.order
    is_opaque = any(order.is_opaque(atom) for rule in rules for atom in (*rule.body, *rule.head))
    if not is_opaque and not dependencies.is_unsettled and _is_weakly_acyclic(rules, order):
        return Termination.WEAKLY_ACYCLIC
    return Termination.UNKNOWN


def _is_weakly_acyclic(rules: Sequence[Rule], order: TypeOrder) -> bool:
    """Tell whether no cycle of positions passes through an invention (Fagin and others)."""
    # A node for each variable of a rule keeps the edges linear in number.
    edges: dict[Any, set[Any]] = defaultdict(set)
    for at, rule in enumerate(rules):
        read, written = _positions(rule.body), _positions(order.saturated(rule.head))
        for variable in rule.frontier:
            edges[at, variable] |= written[variable]
            for position in read[variable]:
                edges[position] |= {(at, variable), at}
        for variable in rule.existential:
            edges[at] |= written[variable]
    return not any(at in reachable(edges[at], edges.get) for at in range(len(rules)))


def _positions(atoms: Sequence[Atom]) -> dict[Any, set[Any]]:
    positions = defaultdict(set)
    for atom in atoms:
        for place, term in enumerate(atom.terms):
            positions[term].add((signature(atom), place))
    return positions
