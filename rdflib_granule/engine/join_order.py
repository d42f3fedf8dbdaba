"""Orders the parts of a join, by their text alone. Triple patterns are ordered by the data."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Final

from rdflib.term import Variable

from rdflib_granule.engine.conditions import Condition
from rdflib_granule.engine.supplies import Supplied, predicates_of
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import always_bound, in_scope, mentioned, walk
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.storage.terms import TermDictionary

# Tables of VALUES are crossed with each other, before any pattern, up to this many rows.
_SMALL_PRODUCT: Final = 4096


def in_order(
    parts: Sequence[a.Pattern], conditions: Sequence[Condition], terms: TermDictionary
) -> list[a.Pattern]:
    """Sort a join's parts: first the likely smallest, then those that share its variables."""
    chosen = {v for each in conditions if len(each.choices) == 1 for v in each.choices}
    links = [each.variables for each in conditions if each.equalities]

    def rank(part: a.Pattern) -> int:
        if isinstance(part, a.Values) or _only_binds(part):
            return 0
        if isinstance(part, a.Select):
            return 1
        return 4 if isinstance(part, a.Service) else 2 if _is_selective(part, chosen) else 3

    ready, waiting = list[a.Pattern](), list[a.Pattern]()
    for part in parts:
        (waiting if _awaits_endpoint(part) else ready).append(part)
    ready.sort(key=rank)
    leading = _suppliers(ready, terms)
    pending = [(part, set(in_scope(part))) for at, part in enumerate(ready) if at not in leading]
    ordered = [ready[at] for at in leading]
    known = {variable for part in ordered for variable in in_scope(part)}
    while pending:
        linked = known.union(*(link for link in links if link & known)) if links else known
        at = next((at for at, (_, variables) in enumerate(pending) if variables & linked), 0)
        part, variables = pending.pop(at)
        ordered.append(part)
        known |= variables
    return ordered + waiting


def _suppliers(parts: list[a.Pattern], terms: TermDictionary) -> list[int]:
    """Give the indexes of the parts whose VALUES or BIND terms the others should get first."""
    supplies = {at: found for at, part in enumerate(parts) if (found := Supplied().add(part).to())}
    if not supplies or (list(supplies) == [0] and type(parts[0]) is a.Values):
        return list(supplies)
    users: dict[Variable, set[int]] = {}
    for at, part in enumerate(parts):
        for variable in () if type(part) is a.Values else mentioned(part):
            users.setdefault(variable, set()).add(at)
    predicates = predicates_of(tuple(part for part in parts if type(part) is not a.Values))
    leading, product = list[int](), 1
    for at, found in supplies.items():
        used = [variable for variable in found if users.get(variable, {at}) != {at}]
        part = parts[at]
        size = product * len(part.rows) if type(part) is a.Values else product * _only_binds(part)
        if used and size and (size <= _SMALL_PRODUCT or not leading):
            product = size
        elif not any(found[each].special(terms, each in predicates) for each in used):
            continue
        leading.append(at)
    return leading


def _only_binds(pattern: a.Pattern) -> bool:
    """Tell whether the pattern is a group of BINDs alone, which has one solution."""
    while type(pattern) is a.Extend:
        pattern = pattern.pattern
    return type(pattern) is a.Bgp and not pattern.triples


def _awaits_endpoint(pattern: a.Pattern) -> bool:
    """Tell whether a SERVICE in the pattern needs its URL from elsewhere."""
    if isinstance(pattern, a.Bgp | a.Values):
        return False
    endpoints = (node.endpoint for node in walk(pattern) if type(node) is a.Service)
    return any(type(each) is Variable and each not in always_bound(pattern) for each in endpoints)


@recursive
def _is_selective(pattern: a.Pattern, chosen: Collection[Variable]) -> bool:
    """Tell whether some subject or object is given, or `chosen`, in every way of matching."""
    pending = [pattern]
    while pending:
        match pending.pop():
            case a.Bgp(triples):
                ends = (end for subject, _, obj in triples for end in (subject, obj))
                if any(type(end) is not Variable or end in chosen for end in ends):
                    return True
            case a.Union(parts):
                if all(_is_selective(part, chosen) for part in parts):
                    return True
            case a.Join(parts):
                pending += parts
            case a.LeftJoin(inner) | a.Minus(inner) | a.Filter(inner) | a.Extend(inner):
                pending.append(inner)
            case a.InGraph(_, inner):
                pending.append(inner)
    return False
