"""Reads a SPARQL query as a union of conjunctive queries with conditions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Final, TypeVar

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.errors import GranuleError
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.algebra import Call, Term, Triple, plain
from rdflib_granule.sparql.analysis import VOLATILE, is_grouped, mentioned, walk
from rdflib_granule.sparql.nesting import is_stack_deep, on_new_stack, recursive

T = TypeVar("T")

#: Stands in an answer for a variable that the branch leaves unbound.
UNBOUND: Final = URIRef("urn:granule:unbound")
MOST_BRANCHES: Final = 512
_MIRRORED: Final = {">": "<", ">=": "<="}
_OF_THE_REQUEST: Final = VOLATILE | {"NOW", "IRI", "BOUND"}
_KEYWORDS: Final = {
    a.LeftJoin: "OPTIONAL",
    a.Minus: "MINUS",
    a.Extend: "BIND",
    a.InGraph: "GRAPH",
    a.Service: "SERVICE",
    a.Select: "a subquery",
}


class Undecided(GranuleError):
    """A question is left open, for the reason given."""


@dataclass(frozen=True)
class Conjunctive:
    """Triple patterns without paths, and conditions on the variables that they bind."""

    answer: tuple[Term, ...] = ()
    triples: tuple[Triple, ...] = ()
    conditions: tuple[Call, ...] = ()


@dataclass(frozen=True)
class _Branch:
    triples: tuple[Triple, ...] = ()
    conditions: tuple[Call, ...] = ()
    #: Variables that are bound to, or tested for, one term.
    same: tuple[tuple[Term, Term], ...] = ()


def branches(query: a.Query, split_filters: bool = False) -> list[Conjunctive]:
    """Give conjunctive queries whose union has the query's set of answers, or raise `Undecided`.

    `split_filters` makes a branch for each alternative of `||` and `IN`.
    """
    body = query.body
    obstacles = {
        query.form: query.form not in ("SELECT", "ASK"),
        "FROM": query.dataset is not None,
        "LIMIT or OFFSET": body.limit is not None or body.offset,
        "grouping": is_grouped(body) or body.having,
        "an expression in SELECT": any(value != name for value, name in body.projection),
    }
    for name, is_there in obstacles.items():
        if is_there:
            raise _beyond(name)
    pattern = body.pattern if body.values is None else a.Join((body.pattern, body.values))
    answer = body.variables if query.form == "SELECT" else ()
    found = (_solved(branch, answer) for branch in _Unfolder(True, split_filters).read(pattern))
    return [each for each in found if each is not None]


def required(pattern: a.Pattern) -> Conjunctive:
    """Give triples and conditions that every solution of any pattern meets, perhaps none."""
    (branch,) = _Unfolder(is_exact=False, split_filters=False).read(pattern)
    return _solved(branch, ()) or Conjunctive()


def replaced(node: T, mapping: Mapping[Term, Term]) -> T:
    """Replace terms, all at once, in a term, a triple, a condition or a tuple of them."""
    new: object
    if isinstance(node, Call):
        if is_stack_deep():
            return on_new_stack(lambda: replaced(node, mapping))
        new = Call(node.function, replaced(node.arguments, mapping))
    elif isinstance(node, tuple):
        items = [replaced(item, mapping) for item in node]
        new = tuple(items) if type(node) is tuple else type(node)(*items)
    else:
        new = mapping.get(node, node)  # type: ignore[call-overload]
    return new  # type: ignore[return-value]


def oriented(condition: a.Expression) -> Call:
    """Write a condition as a call, and `a > b` as `b < a`."""
    if not isinstance(condition, Call):
        return Call("&&", (condition, Literal(True)))
    function, arguments = condition.function, tuple(map(plain, condition.arguments))
    if function in _MIRRORED:
        return Call(_MIRRORED[function], arguments[::-1])
    return Call(function, arguments)


def _beyond(what: str) -> Undecided:
    return Undecided(f"{what} is outside the unions of conjunctive queries")


def _bound(branch: _Branch) -> set[Term]:
    return {term for row in (*branch.triples, *branch.same) for term in row}  # type: ignore[misc]


def _solved(branch: _Branch, answer: tuple[Variable, ...]) -> Conjunctive | None:
    """Substitute what must be the same term. Give None if that cannot be."""
    bound = _bound(branch)
    terms: tuple[Term, ...] = tuple(each if each in bound else UNBOUND for each in answer)
    mapping: dict[Term, Term] = {}
    for pair in branch.same:
        old, new = sorted(replaced(pair, mapping), key=is_variable, reverse=True)
        if old != new:
            if not is_variable(old):
                return None
            mapping = {key: new if term == old else term for key, term in mapping.items()}
            mapping[old] = new
    parts = terms, branch.triples, branch.conditions
    return Conjunctive(*(replaced(parts, mapping) if mapping else parts))


class _Unfolder:
    """Unless `is_exact`, it leaves out what one conjunction cannot say, and so gives one branch."""

    def __init__(self, is_exact: bool, split_filters: bool) -> None:
        self._is_exact, self._split_filters, self._numbers = is_exact, split_filters, count()

    def _left_out(self, what: str) -> list[_Branch]:
        if self._is_exact:
            raise _beyond(what)
        return [_Branch()]

    def _either(self, choices: Iterable[list[_Branch]]) -> list[_Branch]:
        found = [branch for choice in choices for branch in choice]
        return found if self._is_exact or len(found) == 1 else [_Branch()]

    def _all(self, parts: Iterable[list[_Branch]]) -> list[_Branch]:
        found = [_Branch()]
        for part in parts:
            if len(found) * len(part) > MOST_BRANCHES:
                raise Undecided(f"the query unfolds into more than {MOST_BRANCHES} branches")
            found = [
                _Branch(x.triples + y.triples, x.conditions + y.conditions, x.same + y.same)
                for x in found
                for y in part
            ]
        return found

    @recursive
    def read(self, pattern: a.Pattern) -> list[_Branch]:
        match pattern:
            case a.Bgp(triples):
                return self._all(self._path(plain(s), p, plain(o)) for s, p, o in triples)
            case a.Join(parts):
                return self._all(map(self.read, parts))
            case a.Union(parts):
                return self._either(map(self.read, parts))
            case a.Filter(inner, conditions):
                return [each for b in self.read(inner) for each in self._filtered(b, conditions)]
            case a.Values(variables, rows):
                pairs = (zip(variables, row, strict=True) for row in rows)
                return self._either(
                    [_Branch(same=tuple((v, plain(t)) for v, t in row if t is not None))]
                    for row in pairs
                )
            case a.LeftJoin(inner) | a.Minus(inner) | a.Extend(inner) if not self._is_exact:
                return self.read(inner)
        return self._left_out(_KEYWORDS[type(pattern)])

    @recursive
    def _path(self, start: Term, path: Term | a.Path, end: Term) -> list[_Branch]:
        match path:
            case a.Inverse(inner):
                return self._path(end, inner, start)
            case a.Alternative(choices):
                return self._either(self._path(start, choice, end) for choice in choices)
            case a.Sequence(steps):
                between = [a.hidden(f"via{next(self._numbers)}") for _ in steps[1:]]
                legs = zip(steps, pairwise([start, *between, end]), strict=True)
                return self._all(self._path(s, step, o) for step, (s, o) in legs)
            case a.Repeat() | a.AnyBut():
                return self._left_out("a path with *, +, ? or !")
        return [_Branch((Triple(start, path, end),))]

    def _filtered(self, branch: _Branch, conditions: Iterable[a.Expression]) -> list[_Branch]:
        bound = _bound(branch)
        return self._all([[branch], *(self._condition(each, bound) for each in conditions)])

    @recursive
    def _condition(self, expression: a.Expression, bound: set[Term]) -> list[_Branch]:
        match expression:
            case Call("&&", parts):
                return self._all(self._condition(part, bound) for part in parts)
            case Call("||", parts) if self._split_filters:
                return self._either(self._condition(part, bound) for part in parts)
            case Call("IN", (left, *choices)) if self._split_filters:
                return self._either(self._condition(Call("=", (left, c)), bound) for c in choices)
            case Call("!", (Call("=" | "!=" as symbol, sides),)):
                return self._condition(Call("!=" if symbol == "=" else "=", sides), bound)
        for node in walk(expression):
            if type(node) is a.Exists:
                return self._left_out("EXISTS")
            if type(node) is Call and node.function in _OF_THE_REQUEST:
                return self._left_out(node.function)
        if not bound.issuperset(mentioned(expression)):
            return self._left_out("a filter on a variable that may be unbound")
        call = oriented(expression)
        has_iri = any(isinstance(argument, URIRef) for argument in call.arguments)
        is_identity = call.function == "SAMETERM" or (call.function == "=" and has_iri)
        if is_identity and Call not in map(type, call.arguments):
            return [_Branch(same=(call.arguments,))]  # type: ignore[arg-type]
        return [_Branch(conditions=(call,))]
