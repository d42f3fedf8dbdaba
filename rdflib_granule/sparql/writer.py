"""Writes the algebra as SPARQL 1.1 text. No term can change the meaning of the text around it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Final, TypeAlias, TypeGuard

from rdflib.namespace import RDF, XSD
from rdflib.term import BNode, Literal, URIRef, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.short_names import ShortNames
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import in_scope, is_grouped, mentioned
from rdflib_granule.sparql.iris import NOT_IN_IRI
from rdflib_granule.sparql.nesting import Steps, each_nested, nested, run
from rdflib_granule.sparql.scanner import is_variable_name

_PREFIX: Final = re.compile(r"([A-Za-z]([\w-]*\w)?)?", re.ASCII)
_LOCAL_NAME: Final = re.compile(r"\w([\w-]*\w)?", re.ASCII)
_LANGUAGE: Final = re.compile(r"[A-Za-z]+(-[A-Za-z0-9]+)*")
_BARE: Final = {XSD.integer: re.compile(r"[0-9]+"), XSD.boolean: re.compile("true|false")}
_ESCAPES: Final = str.maketrans({'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"})
# Some engines expand \uXXXX before parsing, even after an escaped backslash.
_LIKE_A_CODE_POINT: Final = re.compile(r"(?<=\\)[uU](?=[0-9A-Fa-f]{4})")
_INFIX: Final = frozenset("|| && = != < > <= >= + - * /".split())  # noqa: SIM905
#: The operators of one precedence, which follow each other without brackets.
_CHAINS: Final = {"+": ("+", "-"), "-": ("+", "-"), "*": ("*", "/"), "/": ("*", "/")}

_Lines: TypeAlias = Steps[list[str]]


def write_query(query: a.Query, prefixes: Mapping[str, str] = {}) -> str:
    """Give the query's text, declaring those of `prefixes` that shorten it."""
    writer = Writer(prefixes, mentioned(query))
    lines = writer.query(query)
    base = [] if query.base is None else [f"BASE {_full_iri(query.base)}"]
    declared = [f"PREFIX {name}: {_full_iri(iri)}" for name, iri in sorted(writer.used.items())]
    return "\n".join([*base, *declared, *lines]) + "\n"


@lru_cache(8)
def _short_names(*bindings: tuple[str, str]) -> ShortNames:
    usable = [
        (name, iri) for name, iri in bindings if _PREFIX.fullmatch(name) and iri[-1:] in "/#:"
    ]
    return ShortNames(reversed(usable), _LOCAL_NAME.fullmatch)


def _full_iri(iri: str) -> str:
    if NOT_IN_IRI.search(iri):
        raise QueryError(f"SPARQL cannot spell the IRI {str(iri)!r}")
    return f"<{iri}>"


def _quoted(text: str) -> str:
    escaped = str(text).translate(_ESCAPES)
    return '"' + _LIKE_A_CODE_POINT.sub(lambda u: f"\\u{ord(u[0]):04X}", escaped) + '"'


def _block(opening: str, lines: Iterable[str]) -> list[str]:
    return [f"{opening} {{".lstrip(), *(f"  {line}" for line in lines), "}"]


def _is_among(expression: a.Expression, operators: tuple[str, ...]) -> TypeGuard[a.Call]:
    """Tell whether the expression applies one of these operators to two operands."""
    if not isinstance(expression, a.Call):
        return False
    return expression.function in operators and len(expression.arguments) == 2


class Writer:
    """Writes pieces of algebra. `variables` are those whose names a hidden one must avoid."""

    def __init__(
        self, prefixes: Mapping[str, str] = {}, variables: Iterable[Variable] = ()
    ) -> None:
        self._short_names = _short_names(*prefixes.items())
        self._taken = set(map(str, variables))
        self._names: dict[str, str] = {}
        #: The prefixes that have been written.
        self.used: dict[str, str] = {}

    def term(self, term: a.Term) -> str:
        """Give the term's text, or raise `QueryError` if SPARQL cannot spell it."""
        if isinstance(term, URIRef):
            return self._iri(str(term))
        if isinstance(term, Literal):
            return self._literal(term)
        if isinstance(term, BNode):
            return f"_:{self._name(f'_:{term}', 'b')}"
        if isinstance(term, Variable):
            return f"?{term if is_variable_name(term) else self._name(str(term), '_')}"
        raise QueryError(f"SPARQL cannot spell {term!r}")

    def _name(self, key: str, stem: str) -> str:
        if key not in self._names:
            number = len(self._names) + 1
            while f"{stem}{number}" in self._taken:
                number += 1
            self._names[key] = f"{stem}{number}"
            self._taken.add(self._names[key])
        return self._names[key]

    def _iri(self, iri: str) -> str:
        for prefix, local in self._short_names.splits(iri):
            self.used[prefix] = iri[: -len(local)]
            return f"{prefix}:{local}"
        return _full_iri(iri)

    def _literal(self, literal: Literal) -> str:
        if literal.language:
            if not _LANGUAGE.fullmatch(literal.language):
                raise QueryError(f"SPARQL cannot spell the language tag {literal.language!r}")
            return f"{_quoted(literal)}@{literal.language}"
        if literal.datatype is None:
            return _quoted(literal)
        if literal.datatype in _BARE and _BARE[literal.datatype].fullmatch(literal):
            return str(literal)
        return f"{_quoted(literal)}^^{self._iri(str(literal.datatype))}"

    def _predicate(self, term: a.Term) -> str:
        return "a" if term == RDF.type else self.term(term)

    def _path(self, path: a.Path) -> Steps[str]:
        match path:
            case a.Inverse(inner):
                return "^" + (yield from self._step(inner))
            case a.Sequence(steps):
                return "/".join((yield from each_nested(map(self._step, steps))))
            case a.Alternative(choices):
                return "|".join((yield from each_nested(map(self._step, choices))))
            case a.Repeat(inner, times):
                return (yield from self._step(inner)) + times
            case a.AnyBut(predicates):
                return f"!({'|'.join(map(self.term, predicates))})"
        return self._predicate(path)

    def _step(self, path: a.Path) -> Steps[str]:
        text = yield from nested(self._path(path))
        return text if isinstance(path, URIRef) else f"({text})"

    def triple(self, triple: a.Triple) -> str:
        subject, path = self.term(triple.subject), triple.predicate
        verb = self._predicate(path) if isinstance(path, str) else run(self._path(path))
        return f"{subject} {verb} {self.term(triple.object)}"

    def expression(self, expression: a.Expression) -> str:
        return run(self._expression(expression))

    def _expression(self, expression: a.Expression) -> Steps[str]:
        match expression:
            case a.Exists(pattern):
                lines = yield from self._group("EXISTS", pattern)
                return " ".join(line.strip() for line in lines)
            case a.Aggregate(function, argument, distinct, separator):
                inner = "*" if argument is None else (yield from nested(self._expression(argument)))
                inner += f"; SEPARATOR={_quoted(separator)}" if separator != " " else ""
                return f"{function}({'DISTINCT ' * distinct}{inner})"
            case a.Call(function, (_, _)) if function in _CHAINS:
                return (yield from self._arithmetic(expression, _CHAINS[function]))
            case a.Call():
                arguments = yield from each_nested(map(self._expression, expression.arguments))
                return self._call(expression, arguments)
        return self.term(expression)

    def _arithmetic(self, first: a.Expression, operators: tuple[str, ...]) -> Steps[str]:
        calls = []
        while _is_among(first, operators):
            calls.append(first)
            first = first.arguments[0]
        words = [(yield from nested(self._expression(first)))]
        for call in reversed(calls):
            words += call.function, (yield from nested(self._expression(call.arguments[1])))
        return f"({' '.join(words)})"

    def _call(self, call: a.Call, arguments: tuple[str, ...]) -> str:
        function = call.function
        if isinstance(function, URIRef):
            function = self.term(function)
        elif function == "IN":
            return f"({arguments[0]} IN ({', '.join(arguments[1:])}))"
        elif function == "!" and isinstance(call.arguments[0], a.Exists):
            return f"NOT {arguments[0]}"
        elif function in ("!", "+", "-") and len(arguments) == 1:
            # A sign right before a digit would be part of the number.
            return f"({function}{' ' * arguments[0][0].isdigit()}{arguments[0]})"
        elif function in _INFIX:
            return f"({f' {function} '.join(arguments)})"
        return f"{function}({', '.join(arguments)})"

    def _bracketed(self, expression: a.Expression) -> Steps[str]:
        text = yield from self._expression(expression)
        return text if text[0] == "(" else f"({text})"

    def _group(self, opening: str, pattern: a.Pattern) -> _Lines:
        return _block(opening, (yield from nested(self._pattern(pattern))))

    def _pattern(self, pattern: a.Pattern) -> _Lines:
        if isinstance(pattern, a.Select):
            return self._select(pattern)
        if isinstance(pattern, a.Filter):
            return self._filtered(pattern.pattern, pattern.conditions)
        return self._opening(pattern)

    def _filtered(self, pattern: a.Pattern, conditions: Iterable[a.Expression]) -> _Lines:
        lines = yield from nested(self._opening(pattern))
        tests = yield from each_nested(map(self._bracketed, conditions))
        return lines + [f"FILTER {test}" for test in tests]

    def _opening(self, pattern: a.Pattern) -> _Lines:
        """Give lines that begin a group, and leave it open for more."""
        match pattern:
            case a.Join(parts):
                lines = yield from nested(self._opening(parts[0]))
                for part in parts[1:]:
                    lines += yield from self._operand(part)
            case a.LeftJoin(left, right, conditions):
                lines = yield from nested(self._opening(left))
                lines += _block("OPTIONAL", (yield from self._filtered(right, conditions)))
            case a.Minus(left, right):
                lines = yield from nested(self._opening(left))
                lines += yield from self._group("MINUS", right)
            case a.Extend(inner, variable, expression):
                lines = yield from nested(self._opening(inner))
                value = yield from self._expression(expression)
                lines.append(f"BIND ({value} AS {self.term(variable)})")
            case _:
                lines = yield from self._operand(pattern)
        return lines

    def _operand(self, pattern: a.Pattern) -> _Lines:
        """Give lines that are joined with whatever precedes them."""
        match pattern:
            case a.Bgp(triples):
                return [f"{self.triple(triple)} ." for triple in triples]
            case a.Union(parts) if parts:
                lines: list[str] = []
                for part in parts:
                    lines += yield from self._group("UNION" if lines else "", part)
                return lines
            case a.Union():
                return ["{ FILTER (1 = 0) }"]  # rdflib ignores FILTER (false).
            case a.Values():
                return self._values(pattern)
            case a.InGraph(name, inner):
                return (yield from self._group(f"GRAPH {self.term(name)}", inner))
            case a.Service(endpoint, inner, silent):
                opening = f"SERVICE {'SILENT ' * silent}{self.term(endpoint)}"
                return (yield from self._group(opening, inner))
        return (yield from self._group("", pattern))

    def _values(self, values: a.Values) -> list[str]:
        def row(terms: Iterable[a.Term | None]) -> str:
            text = " ".join("UNDEF" if term is None else self.term(term) for term in terms)
            return text if len(values.variables) == 1 else f"({text})"

        if any(isinstance(term, BNode) for terms in values.rows for term in terms):
            raise QueryError("SPARQL cannot name a blank node in VALUES")
        opening, rows = f"VALUES {row(values.variables)}", list(map(row, values.rows))
        if sum(map(len, rows)) > 80:
            return _block(opening, rows)
        return [" ".join([opening, "{", *rows, "}"])]

    def _named(self, named: a.Named) -> Steps[str]:
        if named.expression == named.variable:
            return self.term(named.variable)
        value = yield from self._expression(named.expression)
        return f"({value} AS {self.term(named.variable)})"

    def _ordering(self, key: a.Ordering) -> Steps[str]:
        return ("DESC" if key.descending else "ASC") + (yield from self._bracketed(key.expression))

    def _select(self, select: a.Select, dataset: Iterable[str] = ()) -> _Lines:
        columns = " ".join((yield from each_nested(map(self._named, select.projection))))
        if not columns and (in_scope(select.pattern) or is_grouped(select)):
            columns = self.term(a.hidden("unbound"))
        opening = f"SELECT {'DISTINCT ' * select.distinct}{columns or '*'}"
        return [opening, *dataset, *(yield from self._where(select))]

    def _where(self, select: a.Select) -> _Lines:
        lines = yield from self._group("WHERE", select.pattern)
        for keyword, items in (
            ("GROUP BY", map(self._named, select.group_by)),
            ("HAVING", map(self._bracketed, select.having)),
            ("ORDER BY", map(self._ordering, select.order_by)),
        ):
            if written := (yield from each_nested(items)):
                lines.append(" ".join([keyword, *written]))
        if select.limit is not None:
            lines.append(f"LIMIT {select.limit:d}")
        if select.offset:
            lines.append(f"OFFSET {select.offset:d}")
        return lines if select.values is None else lines + self._values(select.values)

    def query(self, query: a.Query) -> list[str]:
        clause = query.dataset or a.DatasetClause((), ())
        dataset = [f"FROM {self.term(name)}" for name in clause.default]
        dataset += [f"FROM NAMED {self.term(name)}" for name in clause.named]
        if query.form == "SELECT":
            return run(self._select(query.body, dataset))
        if query.form == "CONSTRUCT":
            opening = run(self._group("CONSTRUCT", a.Bgp(query.template)))
        elif query.form == "DESCRIBE":
            opening = [f"DESCRIBE {' '.join(map(self.term, query.described)) or '*'}"]
        else:
            opening = ["ASK"]
        return [*opening, *dataset, *run(self._where(query.body))]
