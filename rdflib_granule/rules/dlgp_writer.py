"""Writes DLGP 2.1."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, Final

from rdflib.term import BNode, URIRef, Variable

from rdflib_granule.errors import InvalidArgument, QueryError, RuleError
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery
from rdflib_granule.rules.model import Program, Rule
from rdflib_granule.sparql.writer import Writer

#: What a name without a prefix is resolved against, where a document declares no base.
DEFAULT_BASE: Final = "http://www.lirmm.fr/dlgp/"

_NAME: Final = re.compile(r"(?!(true|false)$)[a-z]\w*", re.ASCII)
_VARIABLE: Final = re.compile(r"[A-Z]\w*", re.ASCII)


def write_dlgp(program: Program) -> str:
    """Return the program as DLGP, blank nodes as variables. Raises `RuleError` if it cannot."""
    if not isinstance(program, Program):
        raise InvalidArgument(
            f"expected a Program, as `program_of` gives, not {type(program).__name__}"
        )
    writer = DlgpWriter(program.prefixes, program.base)
    lines = writer.facts(program.facts)
    lines += map(writer.rule, program.rules)
    lines += map(writer.query, program.queries)
    return "".join(f"{line}\n" for line in [*writer.header(), *lines])


class DlgpWriter:
    """Unless `is_strict`, it shows a variable predicate as SPARQL does, which is no DLGP."""

    def __init__(
        self, prefixes: Mapping[str, str] = {}, base: str | None = None, is_strict: bool = True
    ) -> None:
        self._is_strict = is_strict
        self._terms = Writer(prefixes)
        self._base = base if base and base[-1] in "/#" else DEFAULT_BASE
        self._names: dict[Any, str] = {}

    def header(self) -> list[str]:
        """Declare what has been used so far."""
        base = [] if self._base == DEFAULT_BASE else [f"@base <{self._base}>"]
        return base + [f"@prefix {name}: <{iri}>" for name, iri in sorted(self._terms.used.items())]

    def facts(self, facts: Iterable[Atom]) -> list[str]:
        ground: list[Atom] = []
        linked: list[Atom] = []
        for atom in facts:
            (linked if any(map(_is_unknown, atom.terms)) else ground).append(atom)
        # A variable means one individual only within a statement.
        self._name_variables(linked)
        last = [",\n".join(map(self._atom, linked)) + "."] if linked else []
        return [f"{self._atom(atom)}." for atom in ground] + last

    def rule(self, rule: Rule) -> str:
        self._name_variables((*rule.body, *rule.head))
        label = "[" + re.sub(r"[\]\r\n]", " ", rule.label) + "] " if rule.label else ""
        return f"{label}{self._atoms(rule.head) or '!'} :- {self._atoms(rule.body)}."

    def query(self, query: ConjunctiveQuery) -> str:
        self._name_variables(query.atoms)
        return f"?({', '.join(map(self._term, query.answer))}) :- {self._atoms(query.atoms)}."

    def _name_variables(self, atoms: Iterable[Atom]) -> None:
        unknowns = dict.fromkeys(t for atom in atoms for t in atom.terms if _is_unknown(t))
        self._names = {
            term: str(term)
            for term in unknowns
            if isinstance(term, Variable) and _VARIABLE.fullmatch(term)
        }
        taken = set(self._names.values())
        spare = (f"V{number}" for number in count(1))
        for term in unknowns:
            if term not in self._names:
                name = str(term)[:1].upper() + str(term)[1:] if isinstance(term, Variable) else ""
                while name in taken or not _VARIABLE.fullmatch(name):
                    name = next(spare)
                self._names[term] = name
                taken.add(name)

    def _atoms(self, atoms: Iterable[Atom]) -> str:
        return ", ".join(map(self._atom, atoms))

    def _atom(self, atom: Atom) -> str:
        return f"{self._predicate(atom.predicate)}({', '.join(map(self._term, atom.terms))})"

    def _predicate(self, predicate: Any) -> str:
        if isinstance(predicate, Variable) and not self._is_strict:
            return f"?{predicate}"
        if not isinstance(predicate, URIRef):
            raise RuleError(f"DLGP needs an IRI for a predicate, not {predicate.n3()}")
        return self._term(predicate)

    def _term(self, term: Any) -> str:
        if _is_unknown(term):
            return self._names[term]
        is_local = isinstance(term, URIRef) and term.startswith(self._base)
        if is_local and _NAME.fullmatch(term[len(self._base) :]):
            return str(term[len(self._base) :])
        try:
            return self._terms.term(term)
        except QueryError:
            raise RuleError(f"DLGP cannot spell {str(term)!r}") from None


def _is_unknown(term: object) -> bool:
    return isinstance(term, Variable | BNode)
