"""The entailment rules of El Hassad, Goasdoué and Jaudoin's Table 2, applied to columns of ids."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple, TypeAlias

import numpy as np

from rdflib_granule.entailment.vocabulary import (
    DEFAULT_GRAPH,
    DOMAIN,
    EQUIVALENT_CLASS,
    EQUIVALENT_PROPERTY,
    RANGE,
    SUB_CLASS_OF,
    SUB_PROPERTY_OF,
    TYPE,
    WITHIN,
)
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.generalization.triple_sets import EquiJoin, minus, stacked
from rdflib_granule.storage.ids import (
    IRI,
    KIND,
    NO_ROWS,
    Ids,
    O,
    P,
    Positions,
    Rows,
    S,
    is_literal,
    pack,
    rows_of,
)

MOST_DERIVATIONS: Final = 50_000_000

#: A string is a variable, and a number the id of a predicate.
TriplePattern: TypeAlias = tuple[str, int | str, str]


class EntailmentRule(NamedTuple):
    first: TriplePattern
    second: TriplePattern
    conclusion: TriplePattern


def _chain(first: int, second: int, conclusion: int) -> EntailmentRule:
    return EntailmentRule(("a", first, "b"), ("b", second, "c"), ("a", conclusion, "c"))


def _equivalence(equivalent: int, under: int) -> Iterator[EntailmentRule]:
    stated = ("a", equivalent, "b")
    yield EntailmentRule(stated, stated, ("a", under, "b"))
    yield EntailmentRule(stated, stated, ("b", under, "a"))
    yield EntailmentRule(("a", under, "b"), ("b", under, "a"), stated)


PAPER_RULES: Final = {
    "rdfs2": EntailmentRule(("p", DOMAIN, "c"), ("s", "p", "o"), ("s", TYPE, "c")),
    "rdfs3": EntailmentRule(("p", RANGE, "c"), ("s", "p", "o"), ("o", TYPE, "c")),
    "rdfs5": _chain(SUB_PROPERTY_OF, SUB_PROPERTY_OF, SUB_PROPERTY_OF),
    "rdfs7": EntailmentRule(("p", SUB_PROPERTY_OF, "q"), ("s", "p", "o"), ("s", "q", "o")),
    "rdfs9": _chain(TYPE, SUB_CLASS_OF, TYPE),
    "rdfs11": _chain(SUB_CLASS_OF, SUB_CLASS_OF, SUB_CLASS_OF),
    "ext1": _chain(DOMAIN, SUB_CLASS_OF, DOMAIN),
    "ext2": _chain(RANGE, SUB_CLASS_OF, RANGE),
    "ext3": _chain(SUB_PROPERTY_OF, DOMAIN, DOMAIN),
    "ext4": _chain(SUB_PROPERTY_OF, RANGE, RANGE),
}
EQUIVALENCE_RULES: Final = (
    *_equivalence(EQUIVALENT_CLASS, SUB_CLASS_OF),
    *_equivalence(EQUIVALENT_PROPERTY, SUB_PROPERTY_OF),
)
WITHIN_RULE: Final = _chain(WITHIN, WITHIN, WITHIN)


class Derivations(NamedTuple):
    conclusions: Rows
    #: The rows of each conclusion's premises.
    firsts: Positions
    seconds: Positions


def derivations(rules: Iterable[EntailmentRule], rows: Rows, start: int) -> Iterator[Derivations]:
    """Apply each rule once, in every way that uses a row from `start` on."""
    for rule in rules:
        firsts, seconds = _fitting(rule.first, rows), _fitting(rule.second, rows)
        yield from _applied(rule, rows, firsts[firsts >= start], seconds)
        yield from _applied(rule, rows, firsts[firsts < start], seconds[seconds >= start])


def closure(rules: tuple[EntailmentRule, ...], rows: Rows, closed: Rows = NO_ROWS) -> Rows:
    """Saturate `rows` and the already saturated `closed`. Give `closed`, `rows`, then the rest."""
    new = minus(rows, closed)
    while len(new):
        start, closed = len(closed), stacked([closed, new])
        found = (minus(each.conclusions) for each in derivations(rules, closed, start))
        new = minus(stacked(found), closed)
    return closed


def _fitting(shape: TriplePattern, rows: Rows) -> Positions:
    if isinstance(shape[1], str):
        return np.arange(len(rows))
    return np.flatnonzero(rows[:, P] == shape[1])


def _bindings(shape: TriplePattern, rows: Rows) -> dict[int | str, Ids]:
    places = zip(shape, (S, P, O), strict=True)
    return {name: rows[:, column] for name, column in places if isinstance(name, str)}


def _applied(
    rule: EntailmentRule, rows: Rows, firsts: Positions, seconds: Positions
) -> Iterator[Derivations]:
    if not len(firsts) or not len(seconds):
        return
    left, right = _bindings(rule.first, rows[firsts]), _bindings(rule.second, rows[seconds])
    common = [name for name in left if name in right]
    join = EquiJoin(*(pack(side[common[0]], side[common[-1]]) for side in (left, right)))
    if join.size > MOST_DERIVATIONS:
        raise LimitExceeded(f"an entailment rule applies in over {MOST_DERIVATIONS:,} ways")
    lefts, rights = join.positions()

    def column(name: int | str) -> Ids | int:
        if isinstance(name, int):
            return name
        return left[name][lefts] if name in left else right[name][rights]

    concluded = rows_of(DEFAULT_GRAPH, *map(column, rule.conclusion))
    is_kept = ~is_literal(concluded[:, S]) & (concluded[:, P] & KIND == IRI)
    if rule.conclusion[1] in (EQUIVALENT_CLASS, EQUIVALENT_PROPERTY):
        is_kept &= concluded[:, S] != concluded[:, O]
    yield Derivations(concluded[is_kept], firsts[lefts[is_kept]], seconds[rights[is_kept]])
