"""Walks the algebra, and finds its variables in scope, its aggregates and the like."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress
from typing import Any, Final, TypeVar

from rdflib.term import URIRef, Variable

from rdflib_granule.sparql.algebra import (
    Aggregate,
    Bgp,
    Call,
    Exists,
    Expression,
    Extend,
    Filter,
    InGraph,
    Join,
    LeftJoin,
    Minus,
    Pattern,
    Select,
    Service,
    Union,
    Values,
    is_hidden,
    pieces,
)
from rdflib_granule.sparql.nesting import Steps, each_nested, nested, run

T = TypeVar("T")

#: The functions that give another value on each call.
VOLATILE: Final = frozenset({"RAND", "UUID", "STRUUID", "BNODE"})


def _variables(terms: Iterable[object]) -> tuple[Variable, ...]:
    # `isinstance` is slow to say no, since rdflib's terms are abstract base classes.
    return tuple({term: None for term in terms if type(term) is Variable})


def in_scope(pattern: Pattern) -> tuple[Variable, ...]:
    """Give the variables that a solution may bind, in the order in which they are written."""
    terms: list[object] = []
    pending: list[Pattern | Variable] = [pattern]
    while pending:
        match node := pending.pop():
            case Bgp():
                terms += chain.from_iterable(node.triples)
            case Join() | Union():
                pending += reversed(node.parts)
            case LeftJoin():
                pending += node.right, node.left
            case Filter() | Service():
                pending.append(node.pattern)
            case Minus():
                pending.append(node.left)
            case Extend():
                pending += node.variable, node.pattern
            case InGraph():
                terms.append(node.name)
                pending.append(node.pattern)
            case Values() | Select():
                terms += node.variables
            case _:
                terms.append(node)
    return _variables(terms)


def visible(pattern: Pattern) -> tuple[Variable, ...]:
    """Give the variables that `SELECT *` stands for."""
    return tuple(variable for variable in in_scope(pattern) if not is_hidden(variable))


def always_bound(pattern: Pattern) -> frozenset[Variable]:
    """Give variables that every solution binds."""
    return frozenset(run(_always_bound(pattern)))


def _always_bound(pattern: Pattern) -> Steps[set[Variable]]:
    bound: set[Variable] = set()
    pending = [pattern]
    while pending:
        match node := pending.pop():
            case Bgp():
                bound.update(_variables(chain.from_iterable(node.triples)))
            case Join():
                pending += node.parts
            case LeftJoin() | Minus():
                pending.append(node.left)
            case Filter() | Extend() | Service(silent=False):
                pending.append(node.pattern)
            case InGraph():
                bound.update(_variables([node.name]))
                pending.append(node.pattern)
            case Union(parts) if parts:
                bound |= set.intersection(*(yield from each_nested(map(_always_bound, parts))))
            case Values(variables, rows):
                full = (all(row[at] is not None for row in rows) for at in range(len(variables)))
                bound.update(compress(variables, full))
            case Select():
                inner = yield from nested(_always_bound(node.pattern))
                bound |= inner.intersection(node.variables)
    return bound


def walk(node: object) -> Iterator[Any]:
    """Give a piece of algebra and everything in it, down to the terms."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if type(node) is Values:
            yield from chain(node.variables, *node.rows)
        elif not isinstance(node, str):
            pending += pieces(node)[::-1]


def transformed(node: T, change: Callable[[Any], Any]) -> T:
    """Apply `change` to every piece of algebra in `node`, inner pieces first."""

    def rebuilt(old: Any) -> Steps[Any]:
        new = []
        for piece in pieces(old):
            new.append((yield from nested(rebuilt(piece))) if pieces(piece) else change(piece))
        return change(old if not new else tuple(new) if type(old) is tuple else type(old)(*new))

    changed: T = run(rebuilt(node))
    return changed


def mentioned(node: object) -> tuple[Variable, ...]:
    """Give every variable that occurs anywhere in a piece of algebra."""
    return _variables(walk(node))


def is_repeatable(expression: Expression) -> bool:
    """Tell whether the value follows from the bindings alone."""
    return not any(type(node) is Call and node.function in VOLATILE for node in walk(expression))


def is_custom(call: Call) -> bool:
    return isinstance(call.function, URIRef)


def operands(expression: Expression) -> Iterator[Expression]:
    """Give the terms, aggregates and EXISTS that an expression is computed from."""
    pending = [expression]
    while pending:
        if type(node := pending.pop()) is Call:
            pending += reversed(node.arguments)
        else:
            yield node


def flattened(operator: str, expressions: tuple[Expression, ...]) -> Iterator[Expression]:
    """Give the expressions, with each `&&` or each `||` among them taken apart to any depth."""
    pending = list(reversed(expressions))
    while pending:
        if type(each := pending.pop()) is Call and each.function == operator:
            pending += reversed(each.arguments)
        else:
            yield each


def _aggregates(query: Select) -> Iterator[Aggregate]:
    expressions = [expression for expression, _ in (*query.projection, *query.order_by)]
    found = (part for each in (*expressions, *query.having) for part in operands(each))
    return (part for part in found if type(part) is Aggregate)


def aggregates(query: Select) -> tuple[Aggregate, ...]:
    return tuple(dict.fromkeys(_aggregates(query)))


def is_grouped(query: Select) -> bool:
    return bool(query.group_by) or any(_aggregates(query))


def has_exists(expression: Expression) -> bool:
    return any(isinstance(part, Exists) for part in operands(expression))
