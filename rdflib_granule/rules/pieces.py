"""Piece unification, after Baget and Salvat, in the form of König, Leclère, Mugnier and Thomazo.

A rule that invents an individual says all that is known of it. So a query variable can stand
for that individual only if every atom with that variable unifies with the head: those atoms are
a *piece*.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, is_variable
from rdflib_granule.rules.model import Rule
from rdflib_granule.rules.type_order import TypeOrder

#: A predicate with its arity.
Signature: TypeAlias = tuple[Hashable, int]
#: Leads from a term towards the one that stands for its class.
Partition: TypeAlias = dict[Any, Any]


def signature(atom: Atom) -> Signature:
    return atom.predicate, len(atom.terms)


class Unifier(NamedTuple):
    #: The positions, in the query, of the atoms that the head accounts for.
    piece: frozenset[int]
    partition: Partition


class PreparedRule:
    """A rule with its head saturated, and integers for variables, so that none is a query's.

    The existential variables are the negative ones.
    """

    def __init__(self, rule: Rule, order: TypeOrder) -> None:
        existential = rule.existential
        numbers: dict[Any, int] = {}

        def numbered(term: Any) -> Any:
            if not is_variable(term):
                return term
            return numbers.setdefault(term, ~len(numbers) if term in existential else len(numbers))

        self.body = [Atom(atom.predicate, tuple(map(numbered, atom.terms))) for atom in rule.body]
        self.head: dict[Signature, list[tuple[Any, ...]]] = {}
        for atom in order.saturated(rule.head):
            self.head.setdefault(signature(atom), []).append(tuple(map(numbered, atom.terms)))

    def unifiers(self, query: ConjunctiveQuery) -> Iterator[Unifier]:
        """Give the most general unifiers of one piece of the query with the head."""
        atoms = query.atoms
        for first, atom in enumerate(atoms):
            if signature(atom) not in self.head:
                continue
            pending: list[tuple[int, frozenset[int], Partition]] = [(first, frozenset(), {})]
            while pending:
                at, earlier, partition = pending.pop()
                piece = earlier | {at}
                for terms in self.head.get(signature(atoms[at]), ()):
                    joined = dict(partition)
                    pairs = zip(atoms[at].terms, terms, strict=True)
                    if not all(unite(joined, ours, theirs) for ours, theirs in pairs):
                        continue
                    glued = _invented(joined)
                    if any(type(term) is int or term in query.answer for term in glued):
                        continue
                    attached = _first_attached(atoms, piece, glued)
                    if attached is None:
                        yield Unifier(piece, joined)
                    elif attached > first:  # Or else the piece was found from that atom.
                        pending.append((attached, piece, joined))


def _invented(partition: Partition) -> set[Any]:
    return {term for term in partition if _is_existential(representative(partition, term))}


def _first_attached(atoms: Sequence[Atom], piece: frozenset[int], glued: set[Any]) -> int | None:
    outside = (at for at in range(len(atoms) if glued else 0) if at not in piece)
    return next((at for at in outside if not glued.isdisjoint(atoms[at].terms)), None)


def representative(partition: Partition, term: Any) -> Any:
    while term in partition:
        term = partition[term]
    return term


def unite(partition: Partition, one: Any, other: Any) -> bool:
    """Join two classes, unless each has a constant or an existential variable of its own."""
    one, other = representative(partition, one), representative(partition, other)
    if one is other or (type(one) is type(other) and one == other):
        return True
    if _is_rigid(one):
        if _is_rigid(other):
            return False
        one, other = other, one
    partition[one] = other
    return True


def _is_existential(term: Any) -> bool:
    return type(term) is int and term < 0


def _is_rigid(term: Any) -> bool:
    return term < 0 if type(term) is int else not is_variable(term)
