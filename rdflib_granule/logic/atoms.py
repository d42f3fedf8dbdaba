"""Atoms and conjunctive queries. rdflib's `Variable`s are the variables; all else is constant."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rdflib.term import Identifier, Variable

from rdflib_granule.lazy import lazy
from rdflib_granule.logic.structure import Structure


class Atom(NamedTuple):
    predicate: Hashable
    terms: tuple[Identifier, ...]


@dataclass(frozen=True)
class ConjunctiveQuery:
    #: May repeat a variable, and may hold constants.
    answer: tuple[Identifier, ...]
    atoms: tuple[Atom, ...]

    @lazy
    def predicates(self) -> frozenset[Hashable]:
        return frozenset(atom.predicate for atom in self.atoms)

    @lazy
    def encoding(self) -> Encoding:
        return Encoding(self.atoms, self.answer)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.answer, self.atoms)


class Encoding:
    """Atoms as integers, for the search. Predicates and terms are numbered as they appear."""

    __slots__ = ("answer", "constants", "numbers", "structure", "symbols")

    def __init__(self, atoms: Iterable[Atom], answer: Iterable[Identifier] = ()) -> None:
        numbers: dict[Hashable, int] = {}
        number = numbers.setdefault
        cells: list[int] = []
        for predicate, terms in atoms:
            # In a tuple, a predicate is never taken for a term.
            cells += len(terms) + 1, number((predicate,), len(numbers))
            for term in terms:
                cells.append(number(term, len(numbers)))
        self.answer = [number(term, len(numbers)) for term in answer]
        self.numbers = numbers
        self.symbols: list[Any] = list(numbers)
        self.constants = [pair for pair in numbers.items() if not is_variable(pair[0])]
        self.structure = Structure(array("i", cells), len(numbers))


def substituted(atoms: Iterable[Atom], mapping: Mapping[Any, Identifier]) -> tuple[Atom, ...]:
    """Replace terms all at once. Atoms that become equal are kept once."""
    image = mapping.get
    replaced = (Atom(predicate, tuple(map(image, terms, terms))) for predicate, terms in atoms)
    return tuple(dict.fromkeys(replaced))


def variables_of(atoms: Iterable[Atom]) -> set[Variable]:
    return {term for atom in atoms for term in atom.terms if is_variable(term)}  # type: ignore[misc]


def is_variable(term: object) -> bool:
    # rdflib's terms are abstract base classes, for which a failing `isinstance` is slow.
    return Variable in type(term).__mro__
