"""Rules, and programs of facts, rules and queries.

A unary atom is an `rdf:type` triple and a binary atom a triple. An atom is *higher-order* if its
predicate is a variable, or is `rdf:type` with a variable for the class.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from numbers import Real
from typing import Any

from rdflib.namespace import RDF
from rdflib.term import Identifier, URIRef, Variable

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, substituted, variables_of

_TYPE = RDF.type


def is_higher_order(atom: Atom) -> bool:
    return isinstance(atom.predicate, Variable) or atom.predicate == _TYPE


def atom_of(predicate: Identifier, *terms: Identifier) -> Atom:
    """Give the atom, which is unary if it is `rdf:type` with a named class."""
    if len(terms) == 2 and predicate == _TYPE and isinstance(terms[1], URIRef):
        return Atom(terms[1], terms[:1])
    return Atom(predicate, terms)


def triple_of(atom: Atom) -> tuple[Any, Any, Any] | None:
    """Give the triple that an atom is, unless RDF has none of its arity."""
    if len(atom.terms) == 1:
        return atom.terms[0], _TYPE, atom.predicate
    return (atom.terms[0], atom.predicate, atom.terms[1]) if len(atom.terms) == 2 else None


def named_apart(facts: tuple[Atom, ...], taken: set[Variable]) -> tuple[Atom, ...]:
    """Rename the unknown individuals whose names are `taken`, and add theirs to those."""
    own = variables_of(facts)
    clashing = sorted(own & taken)
    taken |= own
    renamed = {}
    for variable in clashing:
        names = (Variable(f"{variable}_{number}") for number in count(len(taken)))
        renamed[variable] = next(name for name in names if name not in taken)
        taken.add(renamed[variable])
    return substituted(facts, renamed) if renamed else facts


@dataclass(frozen=True)
class Rule:
    """Wherever the body holds, so does the head. With no head, the body must never hold."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    label: str = ""

    @property
    def frontier(self) -> frozenset[Variable]:
        """The variables that the head shares with the body."""
        return frozenset(variables_of(self.head)).intersection(self._universal)

    @property
    def existential(self) -> frozenset[Variable]:
        """The variables that only the head has, for which the chase invents individuals."""
        return frozenset(variables_of(self.head)).difference(self._universal)

    @property
    def _universal(self) -> list[object]:
        return [term for atom in self.body for term in (atom.predicate, *atom.terms)]


@dataclass(frozen=True)
class Program:
    """Rules, facts and queries, as one DLGP document holds them."""

    rules: tuple[Rule, ...] = ()
    #: Their variables stand for unknown individuals, and are shared by all of them.
    facts: tuple[Atom, ...] = ()
    queries: tuple[ConjunctiveQuery, ...] = ()
    prefixes: Mapping[str, str] = field(default_factory=dict, compare=False)
    #: What names without a prefix were resolved against, if the source declared it.
    base: str | None = field(default=None, compare=False)
    #: The axioms of an ontology that no rule stands for, in words.
    left_out: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Budget:
    """Where a chase or a rewriting that may never end is stopped."""

    #: Triples that the chase may derive.
    triples: int = 100_000_000
    #: Unknown individuals that it may invent.
    individuals: int = 2_000_000
    #: Times that it may come back to one rule to invent more.
    rounds: int = 500
    #: Conjunctive queries that a rewriting may generate.
    queries: int = 100_000
    #: Its work, since queries may also grow: an atom compared is one step, and one written ten.
    steps: int = 10_000_000

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            # Written so that NaN, which no count ever exceeds, is refused too.
            if not (isinstance(limit, Real) and float(limit) >= 0):
                raise InvalidArgument(f"a budget's {name} must be 0 or more, not {limit!r}")


def checked_budget(budget: object) -> Budget:
    """Return the budget, or the default one for None. Raises `InvalidArgument` for all else."""
    if budget is None:
        return Budget()
    if not isinstance(budget, Budget):
        raise InvalidArgument(
            f"budget must be a rules.Budget, such as Budget(individuals=1000), not {budget!r}"
        )
    return budget
