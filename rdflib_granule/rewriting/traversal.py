"""Replaces the patterns inside a piece of algebra, and shares whatever does not change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import is_
from typing import Any, Final, TypeVar

from rdflib.term import URIRef, Variable

from rdflib_granule.entailment.vocabulary import DIRECT, GR
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.nesting import Steps, nested

T = TypeVar("T")

#: The fields in which a pattern may lie. What a SERVICE holds is another store's business.
_FIELDS: Final[dict[type, tuple[str, ...]]] = {
    a.Join: ("parts",),
    a.Union: ("parts",),
    a.LeftJoin: ("left", "right", "conditions"),
    a.Minus: ("left", "right"),
    a.Filter: ("pattern", "conditions"),
    a.Extend: ("pattern", "expression"),
    a.InGraph: ("pattern",),
    a.Select: ("pattern", "projection", "group_by", "having", "order_by"),
    a.Call: ("arguments",),
    a.Exists: ("pattern",),
    a.Aggregate: ("argument",),
}
_PATTERNS: Final = frozenset(a.Pattern.__args__)
_TUPLES: Final = frozenset({tuple, a.Named, a.Ordering})


def patterns_in(pattern: a.Pattern) -> Iterator[a.Pattern]:
    """Give a pattern and all those inside it, under EXISTS too but not under SERVICE."""
    pending: list[Any] = [pattern]
    while pending:
        if type(node := pending.pop()) in _PATTERNS:
            yield node
        pending += reversed(_pieces(node))


def direct_relations_in(pattern: a.Pattern) -> list[URIRef]:
    """Give those of the direct relations that a pattern names, or may supply, as a predicate."""
    predicates: list[Any] = []
    suppliers: list[Any] = []
    for part in patterns_in(pattern):
        match part:
            case a.Bgp(triples):
                predicates += (step for triple in triples for step in walk(triple.predicate))
            case a.Values():
                suppliers.append(part)
            case a.Extend(_, _, expression):
                suppliers.append(expression)
            case a.Select():
                suppliers += part.projection, part.values
    if any(type(each) is Variable for each in predicates):
        predicates += walk(tuple(suppliers))
    makes_iris = any(type(each) is a.Call and each.function == "IRI" for each in predicates)
    if makes_iris and any(isinstance(each, str) and each.startswith(GR) for each in predicates):
        return list(DIRECT)
    return [each for each in DIRECT if each in predicates]


def with_patterns(node: T, change: Callable[[a.Pattern], Steps[a.Pattern]]) -> Steps[T]:
    """Apply `change` to the patterns directly inside `node`, those under EXISTS included."""
    old, new = _pieces(node), []
    for piece in old:
        if type(piece) in _PATTERNS:
            new.append((yield from nested(change(piece))))
        elif type(piece) in _FIELDS or type(piece) in _TUPLES:
            new.append((yield from nested(with_patterns(piece, change))))
        else:
            new.append(piece)
    if all(map(is_, new, old)):
        return node
    kind: Any = type(node)
    if kind in _TUPLES:
        rebuilt: T = tuple.__new__(kind, new)
        return rebuilt
    return replace(node, **dict(zip(_FIELDS[kind], new, strict=True)))  # type: ignore[type-var]


def _pieces(node: Any) -> Sequence[Any]:
    if type(node) in _TUPLES:
        return tuple(node)
    return [getattr(node, name) for name in _FIELDS.get(type(node), ())]
