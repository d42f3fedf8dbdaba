"""Reads expressions, by precedence climbing.

Each rule takes `clause`: the name of the enclosing clause if it forbids aggregates, or else None.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from sys import maxsize
from typing import Final

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import flattened
from rdflib_granule.sparql.grammar.triples import TripleParser
from rdflib_granule.sparql.nesting import Steps, nested

_OR, _AND, _COMPARISON, _SUM, _PRODUCT = range(1, 6)
_PRECEDENCE: Final = {
    "||": _OR,
    "&&": _AND,
    **dict.fromkeys(["=", "!=", "<", ">", "<=", ">=", "IN", "NOT"], _COMPARISON),
    **dict.fromkeys(["+", "-", "signed"], _SUM),
    **dict.fromkeys(["*", "/"], _PRODUCT),
}
_UNARY: Final = frozenset("!+-")
_BUILT_INS: Final = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (1, 1): """STR LANG DATATYPE IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI
        YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512
        ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC""",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF",
    (3, 4): "REPLACE",
    (0, maxsize): "CONCAT COALESCE",
}
#: The fewest and the most arguments of each function.
_ARITY: Final = {name: arity for arity, names in _BUILT_INS.items() for name in names.split()}
_AGGREGATES: Final = frozenset({"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"})
_BEGINS_CONSTRAINT: Final = frozenset({*_ARITY, *_AGGREGATES, "BOUND", "EXISTS", "NOT", "iri", "("})
SYNONYMS: Final = {"URI": "IRI", "ISURI": "ISIRI"}


class ExpressionParser(TripleParser, ABC):
    @abstractmethod
    def group(self) -> Steps[a.Pattern]:
        """Read a pattern between braces."""

    def expression(self, clause: str | None, weakest: int = _OR) -> Steps[a.Expression]:
        """Read an operand, and the operators after it that bind no looser than `weakest`."""
        sign = self.accept_any(_UNARY)
        left = self.advance() if self._sees_term() else (yield from self._primary(clause))
        if sign:
            left = a.Call(sign, (left,))
        strongest = _PRODUCT
        while weakest <= (level := _PRECEDENCE.get(self.word, 0)) <= strongest:
            left = yield from self._operation(left, level, clause)
            # Comparisons do not chain.
            strongest = _AND if level == _COMPARISON else level
        return left

    def _operation(self, left: a.Expression, level: int, clause: str | None) -> Steps[a.Call]:
        operator = self.word
        if operator == "signed":
            # The sign of `?x -1` belongs to the number, so this adds -1.
            return a.Call("+", (left, (yield from self.expression(clause, _PRODUCT))))
        if operator in ("IN", "NOT"):
            is_negated = self.accept("NOT")
            self.expect("IN")
            is_among = a.Call("IN", (left, *(yield from self._arguments(clause))))
            return a.Call("!", (is_among,)) if is_negated else is_among
        self.advance()
        operands = [left, (yield from self.expression(clause, level + 1))]
        while level <= _AND and self.accept(operator):
            operands.append((yield from self.expression(clause, level + 1)))
        if level <= _AND:
            # Programs write long conditions as `((a || b) || c) || d`.
            operands = list(flattened(operator, tuple(operands)))
        return a.Call(operator, tuple(operands))

    def _sees_term(self) -> bool:
        """Tell whether a variable or a constant is next, and is not the name of a function."""
        is_call = self.word == "iri" and self.words[self.at + 1] == "("
        return self.terms[self.at] is not None and not is_call

    def sees_constraint(self) -> bool:
        return self.word in _BEGINS_CONSTRAINT

    def constraint(self, clause: str | None) -> Steps[a.Expression]:
        """Read an expression in brackets, or a call."""
        if not self.sees_constraint():
            raise self.expected("'(' or a function")
        return self._primary(clause)

    def bracketed(self, clause: str | None) -> Steps[a.Expression]:
        self.expect("(")
        expression = yield from nested(self.expression(clause))
        self.expect(")", "an operator or ')'")
        return expression

    def _primary(self, clause: str | None) -> Steps[a.Expression]:
        name, start = self.word, self.at
        if name == "(":
            return (yield from self.bracketed(clause))
        if name in _AGGREGATES:
            return (yield from self._aggregate(clause))
        if not self.sees_constraint():
            raise self.expected("an expression")
        iri = self.advance()
        if name == "iri":
            if self.words[self.at : self.at + 2] == ["(", "DISTINCT"]:
                raise self.error("custom aggregates are not supported", self.at + 1)
            return a.Call(iri, (yield from self._arguments(clause)))
        if name == "EXISTS":
            return a.Exists((yield from self.group()))
        if name == "NOT":
            self.expect("EXISTS")
            return a.Call("!", (a.Exists((yield from self.group())),))
        if name == "BOUND":
            self.expect("(")
            variable = self.variable()
            self.expect(")")
            return a.Call(name, (variable,))
        arguments = yield from self._arguments(clause)
        fewest, most = _ARITY[name]
        if not fewest <= len(arguments) <= most:
            wanted = f"{fewest} or {most}" if fewest < most else str(most)
            plural = "" if wanted == "1" else "s"
            raise self.error(f"{name} takes {wanted} argument{plural}, not {len(arguments)}", start)
        return a.Call(SYNONYMS.get(name, name), arguments)

    def _arguments(self, clause: str | None) -> Steps[tuple[a.Expression, ...]]:
        self.expect("(")
        arguments: list[a.Expression] = []
        while self.accept(",") if arguments else self.word != ")":
            if self.terms[self.at] is not None and self.words[self.at + 1] in (",", ")"):
                arguments.append(self.advance())
            else:
                arguments.append((yield from nested(self.expression(clause))))
        self.expect(")", "an operator, ',' or ')'")
        return tuple(arguments)

    def _aggregate(self, clause: str | None) -> Steps[a.Aggregate]:
        name, separator = self.word, " "
        if clause is not None:
            raise self.error(f"the aggregate {name} cannot be used in {clause}")
        self.advance()
        self.expect("(")
        distinct = self.accept("DISTINCT")
        is_star = name == "COUNT" and self.accept("*")
        argument = None if is_star else (yield from nested(self.expression(name)))
        if name == "GROUP_CONCAT" and self.accept(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            separator = str(self.expect("string"))
        self.expect(")")
        return a.Aggregate(name, argument, distinct, separator)
