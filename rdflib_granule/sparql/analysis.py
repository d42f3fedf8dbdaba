"""Walks the algebra, and finds its variables in scope, its aggregates and the like."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress
from typing import Any, Final, TypeVar

from rdflib.term import URIRef, Variable

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.nesting import Steps, each_nested, nested, run

T = TypeVar("T")

#: The functions that give another value on each call.
VOLATILE: Final = frozenset({"RAND", "UUID", "STRUUID", "BNODE"})


def _variables(terms: Iterable[object]) -> tuple[Variable, ...]:
    # `isinstance` is slow to say no, since rdflib's terms are abstract base classes.
    return tuple({term: None for term in terms if type(term) is Variable})


def in_scope(pattern: a.Pattern) -> tuple[Variable, ...]:
    """Give the variables that a solution may bind, in the order in which they are written."""
    terms: list[object] = []
    pending: list[a.Pattern | Variable] = [pattern]
    while pending:
        match node := pending.pop():
            case a.Bgp():
                terms += chain.from_iterable(node.triples)
            case a.Join() | a.Union():
                pending += reversed(node.parts)
            case a.LeftJoin():
                pending += node.right, node.left
            case a.Filter() | a.Service():
                pending.append(node.pattern)
            case a.Minus():
                pending.append(node.left)
            case a.Extend():
                pending += node.variable, node.pattern
            case a.InGraph():
                terms.append(node.name)
                pending.append(node.pattern)
            case a.Values() | a.Select():
                terms += node.variables
            case _:
                terms.append(node)
    return _variables(terms)


def visible(pattern: a.Pattern) -> tuple[Variable, ...]:
    """Give the variables that `SELECT *` stands for."""
    return tuple(variable for variable in in_scope(pattern) if not a.is_hidden(variable))


def always_bound(pattern: a.Pattern) -> frozenset[Variable]:
    """Give variables that every solution binds."""
    return frozenset(run(_always_bound(pattern)))


def _always_bound(pattern: a.Pattern) -> Steps[set[Variable]]:
    bound: set[Variable] = set()
    pending = [pattern]
    while pending:
        match node := pending.pop():
            case a.Bgp():
                bound.update(_variables(chain.from_iterable(node.triples)))
            case a.Join():
                pending += node.parts
            case a.LeftJoin() | a.Minus():
                pending.append(node.left)
            case a.Filter() | a.Extend() | a.Service(silent=False):
                pending.append(node.pattern)
            case a.InGraph():
                bound.update(_variables([node.name]))
                pending.append(node.pattern)
            case a.Union(parts) if parts:
                bound |= set.intersection(*(yield from each_nested(map(_always_bound, parts))))
            case a.Values(variables, rows):
                full = (all(row[at] is not None for row in rows) for at in range(len(variables)))
                bound.update(compress(variables, full))
            case a.Select():
                inner = yield from nested(_always_bound(node.pattern))
                bound |= inner.intersection(node.variables)
    return bound


def walk(node: object) -> Iterator[Any]:
    """Give a piece of algebra and everything in it, down to the terms."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if type(node) is a.Values:
            yield from chain(node.variables, *node.rows)
        elif not isinstance(node, str):
            pending += a.pieces(node)[::-1]


def transformed(node: T, change: Callable[[Any], Any]) -> T:
    """Apply `change` to every piece of algebra in `node`, inner pieces first."""

    def rebuilt(old: Any) -> Steps[Any]:
        new = []
        for piece in a.pieces(old):
            new.append((yield from nested(rebuilt(piece))) if a.pieces(piece) else change(piece))
        return change(old if not new else tuple(new) if type(old) is tuple else type(old)(*new))

    changed: T = run(rebuilt(node))
    return changed


def mentioned(node: object) -> tuple[Variable, ...]:
    """Give every variable that occurs anywhere in a piece of algebra."""
    return _variables(walk(node))


def is_repeatable(expression: a.Expression) -> bool:
    """Tell whether the value follows from the bindings alone."""
    return not any(type(node) is a.Call and node.function in VOLATILE for node in walk(expression))


def is_custom(call: a.Call) -> bool:
    """Tell whether an IRI names the function."""
    return isinstance(call.function, URIRef)


def operands(expression: a.Expression) -> Iterator[a.Expression]:
    """Give the terms, aggregates and EXISTS that an expression is computed from."""
    pending = [expression]
    while pending:
        if type(node := pending.pop()) is a.Call:
            pending += reversed(node.arguments)
        else:
            yield node


def flattened(operator: str, expressions: tuple[a.Expression, ...]) -> Iterator[a.Expression]:
    """Give the expressions, with each `&&` or each `||` among them taken apart to any depth."""
    pending = list(reversed(expressions))
    while pending:
        if type(each := pending.pop()) is a.Call and each.function == operator:
            pending += reversed(each.arguments)
        else:
            yield each


def _aggregates(query: a.Select) -> Iterator[a.Aggregate]:
    expressions = [expression for expression, _ in (*query.projection, *query.order_by)]
    found = (part for each in (*expressions, *query.having) for part in operands(each))
    return (part for part in found if type(part) is a.Aggregate)


def aggregates(query: a.Select) -> tuple[a.Aggregate, ...]:
    """Give the distinct aggregates in the projection, ORDER BY and HAVING."""
    return tuple(dict.fromkeys(_aggregates(query)))


def is_grouped(query: a.Select) -> bool:
    return bool(query.group_by) or any(_aggregates(query))


def has_exists(expression: a.Expression) -> bool:
    return any(isinstance(part, a.Exists) for part in operands(expression))
