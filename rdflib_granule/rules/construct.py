"""Reads a SPARQL CONSTRUCT as rules, and a SELECT or an ASK as a conjunctive query."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import count, product
from math import prod
from typing import Final

from rdflib.term import BNode, Identifier, Variable

from rdflib_granule.errors import QueryError, RuleError
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery
from rdflib_granule.rules.model import Program, Rule, atom_of
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.parsing import parse_query

_MOST_BODIES: Final = 10_000
_NOT_SYNTAX: Final = re.compile(
    r'''<[^\s<>]*>|#.*|"""[\s\S]*?"""|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*\''''
)
_PREFIX: Final = re.compile(r"PREFIX\s+([^\s:]*):\s*<([^<>\s]*:[^<>\s]*)>", re.IGNORECASE)
_KEYWORDS: Final[dict[type, str]] = {
    a.LeftJoin: "OPTIONAL",
    a.Minus: "MINUS",
    a.Filter: "FILTER",
    a.Extend: "BIND",
    a.Values: "VALUES",
    a.InGraph: "GRAPH",
    a.Service: "SERVICE",
    a.Select: "SELECT",
}

Bodies = list[tuple[Atom, ...]]


def read_construct(text: str, prefixes: Mapping[str, str], label: str = "") -> Program:
    """Give a rule for each branch of the WHERE clause. Blank nodes are existential variables."""
    reader = _SparqlReader(text, prefixes)
    if reader.query.form != "CONSTRUCT":
        raise reader.refusal(reader.query.form, f"a rule is a CONSTRUCT, not {reader.query.form}")
    unknowns: dict[Identifier, Variable] = {}

    def existential(term: Identifier) -> Identifier:
        is_blank = isinstance(term, BNode)
        return unknowns.setdefault(term, a.hidden(f"new{len(unknowns)}")) if is_blank else term

    template = reader.query.template
    head = tuple(atom_of(p, existential(s), existential(o)) for s, p, o in template)  # type: ignore[arg-type]
    bodies = reader.bodies()
    for body in bodies:
        used = (term for triple in template for term in triple)
        reader.require_bound(used, body, "; write a blank node for an unknown individual")
    prefixes = reader.prefixes
    if not all(bodies):
        return Program(facts=head, prefixes=prefixes)
    return Program(tuple(Rule(body, head, label) for body in bodies if head), prefixes=prefixes)


def read_select(text: str, prefixes: Mapping[str, str]) -> Program:
    """Give a program whose one query is this SELECT or ASK."""
    reader = _SparqlReader(text, prefixes)
    form, select = reader.query.form, reader.query.body
    if form not in ("SELECT", "ASK"):
        raise reader.refusal(form, f"a query is a SELECT or an ASK, not {form}")
    if any(named.expression != named.variable for named in select.projection):
        raise reader.refusal("AS")
    body, *others = reader.bodies()
    if others:
        raise reader.refusal(r"UNION|\|", "a conjunctive query has no alternatives")
    answer = select.variables if form == "SELECT" else ()
    reader.require_bound(answer, body)
    return Program(queries=(ConjunctiveQuery(answer, body),), prefixes=reader.prefixes)


class _SparqlReader:
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        # The algebra keeps no positions, so a refusal looks for its keyword in the text.
        self._syntax = _NOT_SYNTAX.sub(lambda found: re.sub(".", " ", found[0]), text)
        self._steps = count()
        self.prefixes = {**prefixes, **dict(_PREFIX.findall(text))}
        try:
            self.query = parse_query(text, prefixes)
        except QueryError as error:
            if undeclared := re.match(r"the prefix (\S*:) is not", str(error)):
                raise self.refusal(re.escape(undeclared[1]), str(error)) from None
            place = re.search(r"(?: at )?line (\d+), column (\d+)(: )?", str(error))
            if place is None:
                raise RuleError(str(error)) from None
            cause = str(error).replace(place[0], ": " if place.start() and place[3] else "")
            raise RuleError(cause, int(place[1]), int(place[2])) from None

    def refusal(self, pattern: str, cause: str = "") -> RuleError:
        cause = cause or f"{pattern} has no counterpart in existential rules"
        if pattern[0].isalpha():
            pattern = rf"(?<![\w?$:]){pattern}" + (r"(?![\w:])" if pattern.isalpha() else "")
        found = re.search(pattern, self._syntax, re.IGNORECASE)
        before = self._syntax[: found.start() if found else 0]
        return RuleError(cause, before.count("\n") + 1, len(before) - before.rfind("\n"))

    def require_bound(
        self, terms: Iterable[object], body: tuple[Atom, ...], hint: str = ""
    ) -> None:
        bound = {term for atom in body for term in (atom.predicate, *atom.terms)}
        for term in terms:
            if isinstance(term, Variable) and term not in bound:
                cause = f"?{term} is not bound by the WHERE clause{hint}"
                raise self.refusal(rf"[?$]{re.escape(term)}\b", cause)

    def bodies(self) -> Bodies:
        select = self.query.body
        modifiers = {
            "FROM": self.query.dataset,
            "GROUP": select.group_by,
            "HAVING": select.having,
            "VALUES": select.values,
            "ORDER": select.order_by,
            "OFFSET": select.offset,
            "LIMIT": select.limit is not None,
        }
        for keyword, is_used in modifiers.items():
            if is_used:
                raise self.refusal(keyword)
        return self._pattern(select.pattern)

    def _pattern(self, pattern: a.Pattern) -> Bodies:
        match pattern:
            case a.Bgp(triples):
                return self._joined([self._path(*triple) for triple in triples])
            case a.Join(parts):
                return self._joined(list(map(self._pattern, parts)))
            case a.Union(parts):
                return [body for part in parts for body in self._pattern(part)]
        raise self.refusal(_KEYWORDS[type(pattern)])

    def _path(self, start: a.Term, path: a.Term | a.Path, end: a.Term) -> Bodies:
        match path:
            case a.Inverse(inner):
                return self._path(end, inner, start)
            case a.Alternative(choices):
                return [body for choice in choices for body in self._path(start, choice, end)]
            case a.Sequence(steps):
                stops = [start, *(a.hidden(f"via{next(self._steps)}") for _ in steps[1:]), end]
                return self._joined(list(map(self._path, stops, steps, stops[1:])))
            case a.Repeat(_, times):
                cause = f"a path with {times} is no conjunction; write a recursive rule"
                raise self.refusal(rf"(?<!SELECT )\{times}(?!\w)", cause)
            case a.AnyBut():
                raise self.refusal("!", "a negated path has no counterpart in existential rules")
        return [(atom_of(path, start, end),)]

    def _joined(self, parts: list[Bodies]) -> Bodies:
        if prod(map(len, parts)) > _MOST_BODIES:
            raise self.refusal(r"UNION|\|", f"the alternatives make over {_MOST_BODIES:,} rules")
        return [tuple(atom for body in bodies for atom in body) for bodies in product(*parts)]
