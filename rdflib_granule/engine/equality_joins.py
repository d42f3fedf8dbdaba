"""Lookups and joins that an equality in a FILTER allows.

Each step gives all rows that can meet its condition, and perhaps others for the filter to drop.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Final

import numpy as np
from rdflib.namespace import XSD
from rdflib.term import Literal, Variable

from rdflib_granule.engine.conditions import Choice, Condition, Equality
from rdflib_granule.engine.expressions import Expressions
from rdflib_granule.engine.expressions.column_values import equality_keys, has_floats
from rdflib_granule.engine.joins import KeyIndex
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.table import Table, coalesced, concatenated
from rdflib_granule.engine.triple_patterns import Match, sampled_growth
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.analysis import mentioned
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import NO_IDS, Ids, Positions, ids_of, is_literal
from rdflib_granule.storage.lexical import has_datatype, has_typed_strings
from rdflib_granule.storage.search import IdSet, distinct
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.xsd.datatypes import DATATYPES
from rdflib_granule.xsd.value import Kind

# Where a pattern is narrowed already, at most this many terms are tried with each row.
_FEW_TERMS: Final = 4
# Comparing the values of this many triples costs about as much as making one row.
_VALUES_PER_ROW: Final = 32
_STRING: Final = XSD.string
_DERIVED_STRINGS: Final = [
    str(each.iri) for each in DATATYPES.values() if each.kind == Kind.STRING and each.pattern
]


def seek(
    condition: Condition,
    expressions: Callable[[], Expressions],
    match: Match,
    unbound: set[Variable],
) -> Seek | None:
    """Give a step that uses the condition to look up the pattern's matches, or None."""
    open_ = match.variables & unbound
    given = match.variables - open_ - match.execution.constants.keys()
    if (choices := condition.choices) and open_.issuperset(choices):
        terms = match.execution.terms
        if any(choice.equal for choice in choices.values()) and not _has_derived_strings(terms):
            choices = {variable: _with_strings_as_terms(c) for variable, c in choices.items()}
        is_scan = not given and match.is_scan(unbound)
        if any(choice.equal for choice in choices.values()):
            return _TermSeek(match, condition, expressions(), choices) if is_scan else None
        is_few = sum(len(choice.same) for choice in choices.values()) <= _FEW_TERMS
        if is_few or not given or match.is_scan(unbound):
            return _TermSeek(match, condition, expressions(), choices)
    for equality in () if given else condition.equalities:
        if equality.variable in open_ and unbound.isdisjoint(mentioned(equality.other)):
            return _ValueSeek(match, condition, expressions(), equality)
    return None


def _has_derived_strings(terms: TermDictionary) -> bool:
    return any(has_datatype(terms, datatype) for datatype in _DERIVED_STRINGS)


def _with_strings_as_terms(choice: Choice) -> Choice:
    """Move strings from `equal` to `same`, which holds while no derived string type is stored."""
    same, equal = list(choice.same), list[Literal]()
    for term in choice.equal:
        (same if term.datatype is None or term.datatype == _STRING else equal).append(term)
    return Choice(same, equal)


class Seek(Operator):
    """Binds a variable to the terms that a condition allows, and then matches a triple pattern."""

    #: Whether every row that it gives meets the condition.
    is_exact = False

    def __init__(self, match: Match, condition: Condition, expressions: Expressions) -> None:
        super().__init__(match.execution)
        self._match, self._condition, self._expressions = match, condition, expressions

    def label(self, writer: Writer) -> str:
        return f"{self._match.label(writer)}, by {writer.expression(self._condition.expression)}"

    @abstractmethod
    def _blocks(self, table: Table) -> Iterator[Table]: ...

    def _run(self, table: Table) -> Iterator[Table]:
        return coalesced(self._blocks(table))

    def growth(self, table: Table) -> float:
        """Estimate the rows that one row becomes, or the work of comparing values, in rows."""
        if not self.is_exact:
            return 1 + self._match.growth(table) / _VALUES_PER_ROW / table.size
        return sampled_growth(self._blocks, table.only(self._match.variables))

    def _range(self, variable: Variable) -> Ids:
        """Give the terms that the pattern alone gives one of its variables."""
        found = [NO_IDS]
        for block in self._match.blocks(self.execution.start):
            self.execution.check()
            found.append(distinct(np.ascontiguousarray(block[variable])))
        return distinct(self.execution.plain(union_of(found)))

    def _matched(self, table: Table, variable: Variable) -> Iterator[Table]:
        """Match rows in which the variable is newly bound, and spell its strings as stored."""
        execution, (subject, _, obj) = self.execution, self._match.triple
        respells = variable == obj != subject and has_typed_strings(execution.terms)
        for block in self._match.blocks(table):
            execution.check()
            if not respells or not is_literal(block[variable]).any():
                yield block
                continue
            asked = block.without(variable).with_column(self, block[variable])
            for stored in self._match.blocks(asked):
                yield execution.merged(stored.without(self), {variable: stored[self]})


class _TermSeek(Seek):
    """Looks up the terms of `=`, `sameTerm` and IN, or of several such joined by `||`."""

    def __init__(
        self,
        match: Match,
        condition: Condition,
        expressions: Expressions,
        choices: dict[Variable, Choice],
    ) -> None:
        super().__init__(match, condition, expressions)
        self._choices = choices
        self.is_exact = not any(choice.equal for choice in choices.values())

    @lazy
    def _candidates(self) -> dict[Variable, IdSet]:
        return {v: IdSet(self._allowed(v, choice)) for v, choice in self._choices.items()}

    def _allowed(self, variable: Variable, choice: Choice) -> Ids:
        intern = self.execution.terms.intern
        allowed = self.execution.plain(ids_of(*map(intern, choice.same)))
        if not choice.equal:
            return distinct(allowed)
        found = self._range(variable)
        found = found[is_literal(found)]
        wanted = ids_of(*map(intern, choice.equal))
        matches = _ValueIndex(self.execution.terms, wanted).join(found)
        return union_of([allowed, *(found[rows] for rows, _ in matches)])

    def _blocks(self, table: Table) -> Iterator[Table]:
        done: dict[Variable, IdSet] = {}
        for variable, terms in self._candidates.items():
            for rows in table.crossed({variable: terms.ids}, len(terms)) if len(terms) else ():
                for block in self._matched(rows, variable):
                    for earlier, tried in done.items():
                        block = block.where(~tried.test(self.execution.plain(block[earlier])))
                    yield block
            done[variable] = terms


class _ValueSeek(Seek):
    """Joins by value: looks up the terms that equal what each row gives."""

    def __init__(
        self, match: Match, condition: Condition, expressions: Expressions, equality: Equality
    ) -> None:
        super().__init__(match, condition, expressions)
        self._equality = equality

    @lazy
    def _by_value(self) -> _ByValue:
        variable, key, _, _ = self._equality
        terms = self._range(variable)
        terms = terms[is_literal(terms)] if key == variable else terms
        return _ByValue(Table({variable: terms}, len(terms)), self._equality, self._expressions)

    def _blocks(self, table: Table) -> Iterator[Table]:
        variable, key, other, is_identity = self._equality
        values = self._expressions.values(other, table)
        if key == variable:
            by_value = is_literal(values) & (not is_identity)
            if (as_is := (values != 0) & ~by_value).any():
                yield from self._matched(table.with_column(variable, values).where(as_is), variable)
            table, values = table.where(by_value), values[by_value]
        for block in self._by_value.joined(table, values) if table.size else ():
            yield from self._matched(block, variable)


class _ValueIndex:
    """A column of terms, indexed by keys that equal values share."""

    def __init__(self, terms: TermDictionary, ids: Ids) -> None:
        self._terms, self._ids, self._has_floats = terms, ids, has_floats(terms, ids)
        self._indexes: dict[bool, KeyIndex] = {}

    def join(self, wanted: Ids) -> Iterator[tuple[Positions, Positions]]:
        """Pair rows of `wanted` with the rows here that may have the same value."""
        single = self._has_floats or has_floats(self._terms, wanted)
        if single not in self._indexes:
            self._indexes[single] = KeyIndex(equality_keys(self._terms, self._ids, single))
        return self._indexes[single].join(equality_keys(self._terms, wanted, single))


class _ByValue:
    """Solutions, indexed by the value of an equality's key."""

    def __init__(self, solutions: Table, equality: Equality, expressions: Expressions) -> None:
        values = expressions.values(equality.key, solutions) if solutions.size else NO_IDS
        self._solutions, self._expressions = solutions.where(values != 0), expressions
        self._index = _ValueIndex(expressions.execution.terms, values[values != 0])

    def joined(self, table: Table, values: Ids) -> Iterator[Table]:
        """Join each row with the solutions whose key may equal its value."""
        table, values = table.where(values != 0), values[values != 0]
        merged = self._expressions.execution.merged
        for rows, partners in self._index.join(values):
            if (block := merged(table.take(rows), self._solutions.take(partners).columns)).size:
                yield block


class ValueJoin(Operator):
    """Joins by value with a pattern that does not depend on the table, and so runs only once."""

    def __init__(self, child: Operator, equality: Equality, expressions: Expressions) -> None:
        super().__init__(child.execution, child)
        self._equality, self._expressions = equality, expressions

    def label(self, writer: Writer) -> str:
        key, other = map(writer.expression, (self._equality.key, self._equality.other))
        return f"join by the values of {other} and {key}"

    @lazy
    def _by_value(self) -> _ByValue:
        solutions = concatenated(self.children[0].run(self.execution.start))
        return _ByValue(solutions, self._equality, self._expressions)

    def _run(self, table: Table) -> Iterator[Table]:
        return self._by_value.joined(table, self._expressions.values(self._equality.other, table))
