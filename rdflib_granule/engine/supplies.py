"""Tracks the constants that VALUES and BIND can give ("supply" to) each variable.

Some triples are inferred only for a pattern that names a term, such as `owl:Thing`. A pattern whose
variable is supplied with that term must find them too.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Final, TypeAlias

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.engine.spellings import NormalForms, normal_form
from rdflib_granule.entailment.vocabulary import DIRECT, NOTHING, QUADRATIC, THING, term_of
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import is_custom, walk
from rdflib_granule.storage.terms import TermDictionary

#: The terms of which more is inferred where a pattern names them.
BY_NAME: Final = frozenset(map(term_of, (THING, NOTHING, *QUADRATIC))).union(DIRECT)


class Supply:
    """The terms that VALUES and BIND can give one variable; any IRI too if `makes_iris`."""

    def __init__(self, spelled: Iterable[a.Term | None], makes_iris: bool = False) -> None:
        self._spelled, self._makes_iris = list(spelled), makes_iris
        self._forms: NormalForms | None = None

    @classmethod
    def either(cls, supplies: list[Supply]) -> Supply:
        if len(supplies) == 1:
            return supplies[0]
        spelled = {id(term): term for each in supplies for term in each._spelled}
        return cls(spelled.values(), any(each._makes_iris for each in supplies))

    def forms(self, terms: TermDictionary) -> NormalForms:
        """Give the stored normal forms of its literals."""
        if self._forms is None:
            found = ((t, normal_form(terms, t)) for t in self._spelled if type(t) is Literal)
            self._forms = {terms.intern(term): normal for term, normal in found if normal}
        return self._forms

    def special(self, terms: TermDictionary, is_predicate: bool = False) -> list[a.Term]:
        """Give its terms for which a pattern may find more than it does by listing matches."""
        iris = {term for term in self._spelled if type(term) is URIRef}
        # Any predicate may have a subproperty that is inferred only where it is named.
        named = iris if is_predicate else iris & BY_NAME
        named |= BY_NAME if self._makes_iris else set()
        return [*sorted(named, key=str), *map(terms.decode, self.forms(terms))]


def predicates_of(node: object) -> set[Variable]:
    """Give the variables that stand for predicates in a piece of algebra."""
    predicates = (each.predicate for each in walk(node) if type(each) is a.Triple)
    return {each for each in predicates if type(each) is Variable}


Supplies: TypeAlias = Mapping[Variable, Supply]


class Supplied:
    """Gathers the supplies of patterns, in the order in which they run."""

    def __init__(self, outer: Supplies | None = None) -> None:
        self._found = {variable: [supply] for variable, supply in (outer or {}).items()}

    def to(self, variables: Iterable[Variable] | None = None) -> Supplies:
        """Give the supplies so far, of these variables or of all."""
        found = self._found
        wanted = found if variables is None else filter(found.__contains__, variables)
        return {variable: Supply.either(found[variable]) for variable in wanted}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, pattern: a.Pattern | a.Named) -> Supplied:
        pending = [pattern]
        while pending:
            match node := pending.pop():
                case a.Bgp():
                    pass
                case a.Named(expression, variable):
                    self._assign(expression, variable)
                case a.Values(variables, rows):
                    for variable, *column in zip(variables, *rows, strict=True) if rows else ():
                        self._note(variable, Supply(column))
                case a.Extend(inner, variable, expression):
                    pending += a.Named(expression, variable), inner
                case a.Join(parts) | a.Union(parts):
                    pending += reversed(parts)
                case a.LeftJoin(left, right):
                    pending += right, left
                case a.Minus(inner) | a.Filter(inner) | a.InGraph(_, inner):
                    pending.append(inner)
                case a.Select():
                    inside = Supplied()
                    for part in filter(None, (node.pattern, node.values, *node.projection)):
                        inside.add(part)
                    for variable, supply in inside.to(node.variables).items():
                        self._note(variable, supply)
        return self

    def _note(self, variable: Variable, supply: Supply) -> None:
        self._found.setdefault(variable, []).append(supply)

    def _assign(self, expression: a.Expression, variable: Variable) -> None:
        """Note what a BIND supplies: not the terms that it only passes on from the data."""
        if expression == variable:
            return
        nodes = list(walk(expression))
        supplies = list(self.to(node for node in nodes if type(node) is Variable).values())
        spelled = [node for node in nodes if type(node) in (URIRef, Literal)]
        makes_iris = any(type(n) is a.Call and (n.function == "IRI" or is_custom(n)) for n in nodes)
        if spelled or makes_iris:
            supplies.append(Supply(spelled, makes_iris))
        if supplies:
            self._note(variable, Supply.either(supplies))
