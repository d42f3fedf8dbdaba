"""The ways in which one triple pattern can match, and the SPARQL that asks for any of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Final, NamedTuple

from rdflib.term import Variable

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.algebra import plain
from rdflib_granule.sparql.analysis import in_scope

MOST_ROWS: Final = 200_000
NO_MATCH: Final = a.Union(())


class Branch(NamedTuple):
    """Tables from the ontology, joined with triples of the data."""

    tables: tuple[a.Values, ...] = ()
    triples: tuple[a.Triple, ...] = ()
    conditions: tuple[a.Expression, ...] = ()

    @property
    def is_possible(self) -> bool:
        return all(values.rows for values in self.tables)

    def joined(self, other: Branch) -> Branch:
        return Branch(
            self.tables + other.tables,
            self.triples + other.triples,
            self.conditions + other.conditions,
        )

    def pattern(self) -> a.Pattern:
        tables = (values for values in self.tables if values.variables)
        joined = a.join(*tables, a.Bgp(self.triples))
        return a.Filter(joined, self.conditions) if self.conditions else joined


def table(columns: Sequence[a.Term], rows: Iterable[Sequence[a.Term]]) -> Branch:
    """Match rows against columns, which may be constants or repeat a variable."""
    wanted = list(map(plain, columns))
    first = {term: wanted.index(term) for term in wanted if isinstance(term, Variable)}
    listed = [tuple(map(plain, row)) for row in islice(rows, MOST_ROWS + 1)]
    if len(listed) > MOST_ROWS:
        raise LimitExceeded(
            f"one pattern needs over {MOST_ROWS:,} rows of the ontology written into the query"
        )
    for at, term in enumerate(wanted):
        if not isinstance(term, Variable):
            listed = [row for row in listed if row[at] == term]
        elif first[term] != at:
            listed = [row for row in listed if row[at] == row[first[term]]]
    matches = {tuple(row[at] for at in first.values()) for row in listed}
    ordered = sorted(matches, key=lambda row: [(str(term), repr(term)) for term in row])
    return Branch((a.Values(tuple(first), tuple(ordered)),))


def any_of(branches: list[Branch], variables: tuple[Variable, ...], once: bool) -> a.Pattern:
    """Give the pattern that binds `variables` by any branch: each solution `once`, if asked."""
    parts = tuple(dict.fromkeys(branch.pattern() for branch in branches))
    union = parts[0] if len(parts) == 1 else a.Union(parts)
    if not once or not parts or (len(parts) == 1 and set(in_scope(union)) == set(variables)):
        return union
    return each_once(union, variables)


def each_once(pattern: a.Pattern, variables: tuple[Variable, ...]) -> a.Pattern:
    if not variables:
        return a.Filter(a.Bgp(), (a.Exists(pattern),))
    return a.select(pattern, variables, distinct=True)
