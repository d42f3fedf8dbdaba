"""Rules as the chase runs them: over triples.

An atom that is neither unary nor binary becomes a node of its own, with a hidden triple for each
argument. The node is named after the arguments, so deriving an atom twice stores it once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any, Final, NamedTuple

from rdflib.namespace import RDF
from rdflib.term import URIRef, Variable

from rdflib_granule.hierarchy.algorithms import reachable
from rdflib_granule.logic.atoms import Atom, variables_of
from rdflib_granule.rules.model import Rule
from rdflib_granule.sparql.algebra import Term, Triple, hidden
from rdflib_granule.storage.ids import Mask

#: Predicates that begin so are the chase's own, and never shown.
HIDDEN: Final = "urn:granule:hidden:"
#: Begins the label of such a node.
ATOM_PREFIX: Final = "a" + "0" * 32
TYPE: Final = RDF.type


class Test(NamedTuple):
    """A condition. `holds` takes the world, then a column for each variable."""

    variables: tuple[Variable, ...]
    holds: Callable[..., Mask]


@dataclass(frozen=True, eq=False)
class Clause:
    """Wherever the axioms and the body match and the tests pass, the head holds."""

    name: str
    #: Patterns that match the ontology, which seldom changes while the chase runs.
    axioms: tuple[Triple, ...] = ()
    body: tuple[Triple, ...] = ()
    #: With none, the clause is a constraint.
    head: tuple[Triple, ...] = ()
    tests: tuple[Test, ...] = ()
    #: The head's variables that stand for new individuals.
    invented: tuple[Variable, ...] = ()
    #: The head's variables that stand for atoms, with the predicate and arguments of each.
    nodes: tuple[tuple[Variable, tuple[Term, ...]], ...] = ()
    #: Whether the body also matches what transitivity gives.
    closed: bool = True
    #: The position of the user's rule that it comes from.
    rule: int | None = None
    #: The triples of the RDF list that it was compiled from.
    cells: tuple[Triple, ...] = ()
    #: The clause as it was before representatives replaced its terms.
    written: Clause | None = None


def _argument(predicate: object, position: int, arity: int) -> URIRef:
    return URIRef(f"{HIDDEN}{position}:{arity}:{predicate}")


def parse_argument(predicate: str) -> tuple[int, int, URIRef] | None:
    """Give the position, the arity and the atom's predicate, if this links an atom's argument."""
    if not predicate.startswith(HIDDEN) or not predicate[len(HIDDEN)].isdigit():
        return None
    position, arity, name = predicate[len(HIDDEN) :].split(":", 2)
    return int(position), int(arity), URIRef(name)


def triples_of(atom: Atom, node: Term) -> list[Triple]:
    predicate: Any = atom.predicate
    match atom.terms:
        case (instance,):
            return [Triple(instance, TYPE, predicate)]
        case (subject, obj):
            return [Triple(subject, predicate, obj)]
        case ():
            return [Triple(node, _argument(predicate, 0, 0), predicate)]
    arity = len(atom.terms)
    return [Triple(node, _argument(predicate, at, arity), t) for at, t in enumerate(atom.terms)]


def patterns_of(atoms: Iterable[Atom]) -> tuple[Triple, ...]:
    nodes = (hidden(f"atom{number}") for number in count())
    return tuple(triple for atom in atoms for triple in triples_of(atom, next(nodes)))


def _pieces(rule: Rule) -> Iterator[list[Atom]]:
    """Split the head into atoms that existential variables link, and those that have none."""
    existential = rule.existential
    pending = [atom for atom in rule.head if existential.intersection(atom.terms)]
    if plain := [atom for atom in rule.head if atom not in pending]:
        yield plain

    def linked(atom: Atom) -> list[Atom]:
        return [each for each in pending if existential & {*atom.terms} & {*each.terms}]

    while pending:
        piece = reachable(pending[:1], linked)
        pending = [atom for atom in pending if atom not in piece]
        yield piece


def clauses_of(rule: Rule, position: int) -> Iterator[Clause]:
    name, body = rule.label or f"rule {position + 1}", patterns_of(rule.body)
    if not rule.head:
        yield Clause(name, body=body, rule=position)
    for piece in _pieces(rule):
        named = [(hidden(f"head{at}"), atom) for at, atom in enumerate(piece)]
        yield Clause(
            name,
            body=body,
            head=tuple(triple for node, atom in named for triple in triples_of(atom, node)),
            invented=tuple(sorted(variables_of(piece) & rule.existential)),
            nodes=tuple(
                (node, (URIRef(str(atom.predicate)), *atom.terms))
                for node, atom in named
                if len(atom.terms) not in (1, 2)
            ),
            rule=position,
        )
