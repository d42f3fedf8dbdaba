"""Pushes FILTER conditions, and the terms of VALUES and BIND, down into a subquery."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Final

from rdflib.term import Literal, Variable

from rdflib_granule.engine.conditions import Condition
from rdflib_granule.engine.supplies import Supplies, predicates_of
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import always_bound, is_grouped
from rdflib_granule.storage.terms import TermDictionary

_YES: Final = Literal(True)
_NO: Final = Literal(False)
_MARKS = count()


def _passed_on(query: a.Select) -> frozenset[Variable]:
    """Give the variables whose rows for one term do not depend on those for another."""
    if query.limit is not None or query.offset:
        return frozenset()
    if is_grouped(query):
        return always_bound(query) & {name for key, name in query.group_by if key == name}
    return always_bound(query)


def with_conditions(
    query: a.Select, conditions: Sequence[Condition]
) -> tuple[a.Select, list[Condition]]:
    """Give the query with the conditions that mean the same inside it, and the others."""
    passed = _passed_on(query) if conditions else frozenset()
    if inside := [each for each in conditions if each.variables and each.variables <= passed]:
        query = replace(query, pattern=a.Filter(query.pattern, tuple(c.expression for c in inside)))
    return query, [each for each in conditions if each not in inside]


def with_supplied_terms(query: a.Select, supplies: Supplies, terms: TermDictionary) -> a.Select:
    """Give the query with its rows for each special term answered as if it named that term."""
    pattern, predicates = query.pattern, predicates_of(query.pattern)
    for variable in sorted(_passed_on(query).intersection(supplies), key=str):
        if special := supplies[variable].special(terms, variable in predicates):
            # Look the special terms up, list all matches, and drop the listed ones of those terms.
            names = variable, a.hidden(f"named{next(_MARKS)}")
            asked = a.Values(names, (*((term, _YES) for term in special), (None, _NO)))
            listed = a.Values(names, tuple((term, _NO) for term in special))
            pattern = a.Minus(a.join(asked, pattern), listed)
    return replace(query, pattern=pattern)
