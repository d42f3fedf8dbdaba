"""SPARQL queries and updates as immutable values.

Terms are rdflib's, with every IRI absolute. `SELECT *` is spelled out, and a blank node in a
pattern is a variable with a name that no query can spell.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar
from typing import Literal as OneOf

from rdflib.namespace import XSD
from rdflib.term import Identifier, Literal, URIRef, Variable

_T = TypeVar("_T")
_STRING = XSD.string

#: A variable or an RDF term.
Term: TypeAlias = Identifier


def plain(term: _T) -> _T:
    """Give one spelling to "a" and "a"^^xsd:string, which match each other."""
    if isinstance(term, Literal) and term.datatype == _STRING:
        return Literal(str(term))  # type: ignore[return-value]
    return term


def hidden(name: str) -> Variable:
    """Give a variable that cannot clash with any of a query's own."""
    return Variable(f".{name}")


def is_hidden(variable: Variable) -> bool:
    return variable[0] == "."


def pieces(node: Any) -> tuple[Any, ...]:
    """Give the fields or the items of a piece of algebra. A term, or any other leaf, has none."""
    if isinstance(node, tuple):
        return node
    return tuple([getattr(node, name) for name in getattr(node, "__match_args__", ())])


class _Nestable:
    """A node of which a request may make a deep chain. It compares without recursion."""

    __slots__ = ()

    def _flattened(self) -> list[object]:
        flat: list[object] = [self]
        for at, node in enumerate(flat):
            if not isinstance(node, str) and (inner := pieces(node)):
                flat[at] = tuple if isinstance(node, tuple) else type(node), len(inner)
                flat += inner
        return flat

    def __eq__(self, other: Any) -> bool:
        return self is other or (
            type(other) is type(self) and self._flattened() == other._flattened()
        )

    def __hash__(self) -> int:
        return hash(tuple(self._flattened()))


@dataclass(frozen=True, slots=True, eq=False)
class Inverse(_Nestable):
    path: Path


@dataclass(frozen=True, slots=True, eq=False)
class Sequence(_Nestable):
    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Alternative(_Nestable):
    choices: tuple[Path, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Repeat(_Nestable):
    """ZeroOrOnePath, ZeroOrMorePath or OneOrMorePath."""

    path: Path
    times: OneOf["?", "*", "+"]


@dataclass(frozen=True, slots=True)
class AnyBut:
    """A negated property set: one step forward, by any predicate but these."""

    predicates: tuple[URIRef, ...]


Path: TypeAlias = URIRef | Inverse | Sequence | Alternative | Repeat | AnyBut


@dataclass(frozen=True, slots=True, eq=False)
class Call(_Nestable):
    """`function` is an operator such as "&&" or "IN", a built-in in capitals, or an IRI."""

    function: str
    arguments: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Exists(_Nestable):
    pattern: Pattern


@dataclass(frozen=True, slots=True)
class Aggregate:
    function: str
    #: None stands for the star of `COUNT(*)`.
    argument: Expression | None
    distinct: bool = False
    separator: str = " "


Expression: TypeAlias = Term | Call | Exists | Aggregate


class Triple(NamedTuple):
    subject: Term
    predicate: Term | Path
    object: Term


@dataclass(frozen=True, slots=True)
class Bgp:
    triples: tuple[Triple, ...] = ()


@dataclass(frozen=True, slots=True)
class Join:
    parts: tuple[Pattern, ...]


@dataclass(frozen=True, slots=True)
class Union:
    """With no parts, it has no solution."""

    parts: tuple[Pattern, ...]


@dataclass(frozen=True, slots=True, eq=False)
class LeftJoin(_Nestable):
    left: Pattern
    right: Pattern
    conditions: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Minus(_Nestable):
    left: Pattern
    right: Pattern


@dataclass(frozen=True, slots=True)
class Filter:
    pattern: Pattern
    conditions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Extend(_Nestable):
    pattern: Pattern
    variable: Variable
    expression: Expression


@dataclass(frozen=True, slots=True)
class Values:
    variables: tuple[Variable, ...]
    rows: tuple[tuple[Term | None, ...], ...]


@dataclass(frozen=True, slots=True)
class InGraph:
    name: Term
    pattern: Pattern


@dataclass(frozen=True, slots=True)
class Service:
    endpoint: Term
    pattern: Pattern
    silent: bool = False


class Named(NamedTuple):
    """`(expression AS variable)`, or a plain variable, which is its own expression."""

    expression: Expression
    variable: Variable


class Ordering(NamedTuple):
    expression: Expression
    descending: bool = False


@dataclass(frozen=True, slots=True)
class Select:
    """A pattern with its solution modifiers: a subquery, or the body of a query of any form."""

    pattern: Pattern
    projection: tuple[Named, ...]
    distinct: bool = False
    group_by: tuple[Named, ...] = ()
    having: tuple[Expression, ...] = ()
    values: Values | None = None
    order_by: tuple[Ordering, ...] = ()
    offset: int = 0
    limit: int | None = None

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(named.variable for named in self.projection)


Pattern: TypeAlias = (
    Bgp | Join | Union | LeftJoin | Minus | Filter | Extend | Values | InGraph | Service | Select
)


@dataclass(frozen=True, slots=True)
class DatasetClause:
    default: tuple[URIRef, ...]
    named: tuple[URIRef, ...]


@dataclass(frozen=True, slots=True)
class Query:
    form: OneOf["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]
    body: Select
    #: What CONSTRUCT builds. Blank nodes here are blank nodes.
    template: tuple[Triple, ...] = ()
    described: tuple[Term, ...] = ()
    dataset: DatasetClause | None = None
    #: What the function `IRI` resolves against.
    base: str | None = None


class Quad(NamedTuple):
    #: None is the default graph.
    graph: Term | None
    triple: Triple


@dataclass(frozen=True, slots=True)
class Modify:
    """DELETE and INSERT in all their forms."""

    delete: tuple[Quad, ...] = ()
    insert: tuple[Quad, ...] = ()
    where: Pattern = Bgp()
    with_graph: URIRef | None = None
    using: DatasetClause | None = None
    base: str | None = None


#: A graph's IRI, or "DEFAULT", "NAMED" or "ALL".
Target: TypeAlias = URIRef | str


@dataclass(frozen=True, slots=True)
class Manage:
    """A graph management operation, LOAD or CLEAR. Only LOAD, ADD, COPY and MOVE have a source."""

    action: OneOf["LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE"]
    target: Target
    source: Target | None = None
    silent: bool = False


Update: TypeAlias = tuple[Modify | Manage, ...]


def join(*patterns: Pattern) -> Pattern:
    """Join patterns, making one of all the basic graph patterns among them."""
    parts = [part for each in patterns for part in (each.parts if type(each) is Join else (each,))]
    triples = tuple(triple for part in parts if type(part) is Bgp for triple in part.triples)
    others = [part for part in parts if type(part) is not Bgp]
    if triples or not others:
        first = next((at for at, part in enumerate(parts) if type(part) is Bgp and part.triples), 0)
        before = sum(type(part) is not Bgp for part in parts[:first])
        others.insert(before, Bgp(triples))
    return others[0] if len(others) == 1 else Join(tuple(others))


def select(pattern: Pattern, variables: tuple[Variable, ...], distinct: bool = False) -> Select:
    return Select(pattern, tuple(Named(variable, variable) for variable in variables), distinct)


def any_but(forward: tuple[URIRef, ...], backward: tuple[URIRef, ...]) -> Path:
    """Give the path of a negated property set, from its plain and its inverse members."""
    ahead, back = AnyBut(forward), Inverse(AnyBut(backward))
    return Alternative((ahead, back)) if forward and backward else back if backward else ahead


def pattern_of(quads: tuple[Quad, ...]) -> Pattern:
    """Give the pattern that matches these quads."""
    graphs: dict[Term | None, list[Triple]] = {}
    for graph, triple in quads:
        graphs.setdefault(graph, []).append(triple)
    parts = ((graph, Bgp(tuple(triples))) for graph, triples in graphs.items())
    return join(*(part if graph is None else InGraph(graph, part) for graph, part in parts))
