"""Numbers, dates and strings under SPARQL's comparisons.

Conditions on one value are decided by test points. Those between values are refuted by a cycle
in their order. Both follow SPARQL, in which NaN is unordered and a double rounds what it meets.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Final, NamedTuple

from rdflib.namespace import XSD
from rdflib.term import Identifier

from rdflib_granule.containment.domains.evaluation import (
    ANY_LITERAL,
    EXACT_TYPES,
    OF_TYPE,
    holds,
    is_number,
)
from rdflib_granule.containment.domains.interface import FEW_TRIALS, Assignment, Case, search
from rdflib_granule.containment.domains.samples import are_exhaustive, nearest_float, samples
from rdflib_granule.hierarchy.algorithms import reachable
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Expression, Term
from rdflib_granule.sparql.analysis import mentioned, walk
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.xsd.literals import kind_of, number, sort_key
from rdflib_granule.xsd.value import Kind

_BINARY: Final = frozenset({"<", "<=", "=", "!="})
_TYPE_TESTS: Final = frozenset({"ISLITERAL", "ISIRI", "ISBLANK", "ISNUMERIC", OF_TYPE})
_ON_TERMS: Final = _BINARY | _TYPE_TESTS | {">", ">=", "IN"}
_MOST_TRIALS: Final = 30_000
_CONNECTIVES: Final = frozenset({"!", "&&", "||"})
_MOMENTS: Final = {Kind.DATE: XSD.date, Kind.DATE_TIME: XSD.dateTime}
_ZONE: Final = re.compile(r"(Z|[+-]\d\d:\d\d)\s*$")


class _Edge(NamedTuple):
    low: Term
    symbol: str
    high: Term


class Comparisons:
    @recursive
    def reads(self, condition: Expression) -> bool:
        if not isinstance(condition, Call):
            return False
        if condition.function in _CONNECTIVES:
            return all(map(self.reads, condition.arguments))
        return condition.function in _ON_TERMS and Call not in map(type, condition.arguments)

    def refutes(self, case: Case) -> bool:
        if len(case.variables) > 1 and _has_cycle(case):
            return True
        return any(_has_no_value(variable, own) for variable, own in _by_variable(case).items())

    def examples(self, case: Case) -> Iterator[Assignment]:
        """Also serves for conditions that no domain reads, as any sample may happen to fit."""
        below = defaultdict(list)
        for low, _, high in _edges(case.true):
            below[high].append(low)
        for low, _, high in _edges(case.false):
            below[low].append(high)
        # In this order the least value that fits leaves most room for the rest.
        variables = sorted(case.variables, key=lambda each: len(reachable([each], below.get)))
        terms = samples(*_constants(case), spread=len(variables))
        trials = _MOST_TRIALS if all(map(self.reads, case.true + case.false)) else FEW_TRIALS
        if len(variables) == 1:
            return search(case, {variables[0]: terms}, trials)
        choices = dict.fromkeys(variables, tuple(dict.fromkeys(terms)))
        for variable, own in _by_variable(case).items():
            choices[variable] = tuple(t for t in choices[variable] if own.is_met({variable: t}))
        return search(case, choices, trials)


def _constants(case: Case) -> tuple[list[Term], list[Term]]:
    """Give the terms that are compared with, and the datatypes that are demanded."""
    found: dict[bool, dict[Term, None]] = {False: {}, True: {}}
    for call in walk((case.true, case.false)):
        if type(call) is Call:
            terms = (t for t in call.arguments if isinstance(t, Identifier) and not is_variable(t))
            found[call.function == OF_TYPE].update(dict.fromkeys(terms))
    return list(found[False]), list(found[True])


def _by_variable(case: Case) -> dict[Term, Case]:
    own: dict[Term, tuple[list[Call], list[Call]]] = defaultdict(lambda: ([], []))
    for condition, wanted in case.demands:
        if len(variables := mentioned(condition)) == 1:
            own[variables[0]][not wanted].append(condition)
    return {each: Case(tuple(yes), tuple(no), case.timeout) for each, (yes, no) in own.items()}


def _has_no_value(variable: Term, case: Case) -> bool:
    constants, datatypes = _constants(case)
    if not are_exhaustive(constants, datatypes):
        return _has_cycle(case)
    return not any(case.is_met({variable: term}) for term in samples(constants, datatypes, 1))


def _edges(conditions: tuple[Call, ...]) -> list[_Edge]:
    return [
        _Edge(call.arguments[0], call.function, call.arguments[1])  # type: ignore[arg-type]
        for call in conditions
        if call.function in _BINARY and Call not in map(type, call.arguments)
    ]


def _has_cycle(case: Case) -> bool:
    edges, denied = _edges(case.true), _edges(case.false)
    # NaN differs from itself.
    edges = [edge for edge in edges if edge.symbol != "!=" or edge.low != edge.high]
    ordered = {term for edge in edges if edge.symbol in ("<", "<=") for term in edge[::2]}
    constants = {t for edge in (*edges, *denied) for t in edge[::2] if not is_variable(t)}
    for low, high in pairwise(sorted(constants, key=sort_key)):
        edges += [_Edge(low, s, high) for s in ("<", "=") if holds(Call(s, (low, high)))]
    ordered |= {term for term in constants if holds(Call("<=", (term, term)))}
    order = _OrderGraph(edges, case, constants)
    if order.is_broken():
        return True
    # One at a time: a cycle through the opposite of a comparison is a chain that proves it.
    for low, symbol, high in denied:
        either_way = {_Edge(low, symbol, high), _Edge(high, symbol, low)}
        if symbol in ("=", "!=") and not either_way.isdisjoint(edges):
            return True
        if low in ordered and high in ordered and _chains_hold(low, high, edges, case):
            below, above = _Edge(low, "<", high), _Edge(high, "<", low)
            at_most, at_least = _Edge(low, "<=", high), _Edge(high, "<=", low)
            tests = {
                "<": [[at_least]],
                "<=": [[above]],
                "=": [[below], [above]],
                "!=": [[at_most], [at_least]],
            }[symbol]
            if (any if symbol == "!=" else all)(order.is_broken(*each) for each in tests):
                return True
    return False


def _peers(edges: list[_Edge]) -> dict[Term, list[Term]]:
    """For each term, those that it is ordered with or equal to."""
    peers = defaultdict(list)
    for low, symbol, high in edges:
        if symbol != "!=":
            peers[low].append(high)
            peers[high].append(low)
    return peers


def _chains_hold(low: Term, high: Term, edges: list[_Edge], case: Case) -> bool:
    """Tell whether a chain of edges between two terms shows that they can be compared.

    It does not for a date and a dateTime of which only one has a time zone.
    """
    peers = _peers(edges)
    chained = reachable([low], peers.get)
    typed = (call.arguments for call in case.true if call.function == OF_TYPE)
    types: dict[object, object] = {term: each for term, each in typed if each != ANY_LITERAL}
    types |= {term: _MOMENTS.get(kind_of(term)) for term in chained if not is_variable(term)}
    moments = *_MOMENTS.values(), XSD.dateTimeStamp
    if any(term in types and types[term] not in moments for term in chained):
        return True
    if low in types and types[low] == types.get(high):
        return True

    def sort(term: Term) -> object:
        return term if is_variable(term) else (kind_of(term), bool(_ZONE.search(term)))

    return sort(high) in map(sort, peers[low]) or sort(low) in map(sort, peers[high])


class _OrderGraph:
    def __init__(self, edges: list[_Edge], case: Case, constants: set[Term]) -> None:
        self._edges = edges
        typed = (call.arguments for call in case.true if call.function == OF_TYPE)
        #: Terms that are surely no doubles.
        self._exact: set[object] = {term for term, datatype in typed if datatype in EXACT_TYPES}
        self._exact |= {c for c in constants if not _is_double(c)}
        peers = _peers(edges)
        for constant in constants:
            if not is_number(constant):
                self._exact.update(reachable([constant], peers.get))

    def is_broken(self, *more: _Edge) -> bool:
        """Tell whether some cycle has a strict step, or two terms that must differ.

        Numbers on a cycle round to one double. Two that differ all the same are no doubles, and
        only a cycle without doubles is impossible. The same goes for floats, unless a cycle has
        both, which this takes not to happen.
        """
        edges = [*self._edges, *more]
        suspects = _differing_on_cycles(edges)
        differing = {term for edge in suspects for term in edge[::2]}
        if any(map(_is_double, differing)) or any(map(_are_far_apart, suspects)):
            return True
        exact = self._exact | differing
        return bool(_differing_on_cycles([each for each in edges if exact.issuperset(each[::2])]))


def _is_double(term: Term) -> bool:
    return isinstance(number(term), float)


def _are_far_apart(edge: _Edge) -> bool:
    low, high = number(edge.low), number(edge.high)
    if edge.symbol != "<" or low is None or high is None:
        return False
    return nearest_float(low) != nearest_float(high)


def _differing_on_cycles(edges: list[_Edge]) -> list[_Edge]:
    onward = defaultdict(list)
    for low, symbol, high in edges:
        if symbol != "!=":
            onward[low].append(high)
        if symbol == "=":
            onward[high].append(low)
    return [
        _Edge(low, symbol, high)
        for low, symbol, high in edges
        if symbol in ("<", "!=")
        and low in reachable([high], onward.get)
        and high in reachable([low], onward.get)
    ]
