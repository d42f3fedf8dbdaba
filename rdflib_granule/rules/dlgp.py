"""Reads DLGP 2.1, the exchange format for existential rules."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, Final

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from rdflib.namespace import XSD
from rdflib.term import Identifier, Literal, URIRef, Variable

from rdflib_granule.errors import RuleError
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, substituted, variables_of
from rdflib_granule.rules.dlgp_writer import DEFAULT_BASE
from rdflib_granule.rules.model import Program, Rule, atom_of, named_apart
from rdflib_granule.rules.pieces import Partition, representative, unite
from rdflib_granule.short_names import expand
from rdflib_granule.sparql.iris import resolved
from rdflib_granule.storage.normalization import literal_read

_GRAMMAR: Final = r'''
start: (base | prefix | top | _HEADING | fact | rule | constraint | query)*
base: "@base" IRI
prefix: "@prefix" PREFIXED IRI
top: "@top" _name
fact: [LABEL] atoms "."
rule: [LABEL] atoms ":-" [atoms] "."
constraint: [LABEL] BANG ":-" atoms "."
query: [LABEL] "?" [answer] ":-" [atoms] "."
answer: "(" (_term ("," _term)*)? ")"
atoms: (atom | equality) ("," (atom | equality))*
atom: _name "(" _term ("," _term)* ")"
equality: _term EQUALS _term
_term: VARIABLE | _name | NUMBER | literal
literal: STRING (LANGUAGE | "^^" _name)?
_name: NAME | IRI | PREFIXED

BANG: "!"
EQUALS: "="
_HEADING: /@(facts|rules|constraints|queries|una)\b/
LABEL: /\[[^\]\n]*\]/
IRI: /<[^\x00-\x20<>"{}|^`]*>/
PREFIXED.2: /([^\W\d_]([\w.-]*[\w-])?)?:(?!-)((%[0-9A-Fa-f]{2}|\\[^\w\s]|[\w]|[.:-]+(?=\w)|-)*)/
VARIABLE: /[A-Z]\w*/
NAME: /[a-z]\w*/
NUMBER: /[+-]?(\d+\.\d*[eE][+-]?\d+|(\d*\.)?\d+([eE][+-]?\d+)?)/
STRING: /"""("{0,2}([^"\\]|\\.))*"""|\'\'\'('{0,2}([^'\\]|\\.))*\'\'\'/s
      | /"([^"\\\n]|\\.)*"(?!")|'([^'\\\n]|\\.)*'(?!')/
LANGUAGE: /@[a-zA-Z]+(-[a-zA-Z0-9]+)*/
%ignore /[\s\ufeff]+|%[^\r\n]*/
'''
_IN_WORDS: Final = {
    **dict.fromkeys(["NAME", "PREFIXED"], "a name"),
    **dict.fromkeys(["NUMBER", "STRING"], "a literal"),
    **dict.fromkeys(["BASE", "PREFIX", "TOP", "_HEADING"], "a directive"),
    "IRI": "an <IRI>",
    "LABEL": "a [label]",
    "LANGUAGE": "a language tag",
    "VARIABLE": "a variable",
    "$END": "the end",
}
_ESCAPE: Final = re.compile(r"\\(u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}|.?)", re.S)
_ESCAPED: Final = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", propagate_positions=True)


def read_dlgp(text: str, prefixes: Mapping[str, str] = {}, base: str | None = None) -> Program:
    """Read a document that may use `prefixes` without declaring them."""
    try:
        document = _parser().parse(text)
    except UnexpectedCharacters as error:
        raise RuleError(f"unexpected {error.char!r}", error.line, error.column) from None
    except UnexpectedToken as error:
        raise _unexpected(error) from None
    reader = _DlgpReader(prefixes, base)
    for statement in document.children:
        assert isinstance(statement, Tree)
        getattr(reader, f"read_{statement.data}")(*statement.children)
    parts = tuple(reader.rules), tuple(reader.facts), tuple(reader.queries)
    return Program(*parts, reader.prefixes, reader.base)


def _unexpected(error: UnexpectedToken) -> RuleError:
    def in_words(name: str) -> str:
        return _IN_WORDS.get(name) or repr(_parser().get_terminal(name).pattern.value)

    expected = " or ".join(sorted(set(map(in_words, error.accepts or error.expected))))
    token = error.token
    if token.type == "$END":
        place = token.end_line or 1, token.end_column or 1
        return RuleError(f"expected {expected}, but the text ends", *place)
    return _error(f"expected {expected}, not {token.value[:40]!r}", token)


def _error(cause: str, at: Any) -> RuleError:
    place = at if isinstance(at, Token) else at.meta
    return RuleError(cause, place.line or 0, place.column or 0)


def _unescaped(text: str, at: Token) -> str:
    def character(escape: re.Match[str]) -> str:
        if len(escape[1]) > 1:
            return chr(int(escape[1][1:], 16))
        if escape[1] not in _ESCAPED:
            raise _error(f"{escape[0]} is not an escape", at)
        return _ESCAPED[escape[1]]

    return _ESCAPE.sub(character, text)


class _DlgpReader:
    def __init__(self, prefixes: Mapping[str, str], base: str | None) -> None:
        self.prefixes, self.base = dict(prefixes), base
        self.rules: list[Rule] = []
        self.facts: list[Atom] = []
        self.queries: list[ConjunctiveQuery] = []
        self._top: URIRef | None = None
        self._unknowns: set[Variable] = set()

    def read_base(self, iri: Token) -> None:
        self.base = str(self._name(iri))

    def read_prefix(self, prefix: Token, iri: Token) -> None:
        name, _, local = prefix.partition(":")
        if local:
            raise _error("a prefix ends at its colon", prefix)
        self.prefixes[name] = str(self._name(iri))

    def read_top(self, name: Token) -> None:
        self._top = self._name(name)

    def read_fact(self, _: Token | None, atoms: Tree[Token]) -> None:
        self._add_facts(self._head(atoms))

    def read_rule(self, label: Token | None, head: Tree[Token], body: Tree[Token] | None) -> None:
        conclusion = self._head(head)
        premises, equal = self._body(body)
        conclusion = substituted(conclusion, equal)
        if not premises:
            self._add_facts(conclusion)
        elif conclusion:
            self.rules.append(Rule(premises, conclusion, label[1:-1] if label else ""))

    def read_constraint(self, label: Token | None, bang: Token, body: Tree[Token]) -> None:
        premises, _ = self._body(body)
        if not premises:
            raise _error("this constraint is broken whatever the facts are", bang)
        self.rules.append(Rule(premises, (), label[1:-1] if label else ""))

    def read_query(
        self, _: Token | None, answer: Tree[Token] | None, body: Tree[Token] | None
    ) -> None:
        atoms, equal = self._body(body)
        terms = []
        for node in answer.children if answer else ():
            term = self._term(node)
            terms.append(equal.get(term, term))
            if isinstance(terms[-1], Variable) and terms[-1] not in variables_of(atoms):
                raise _error(f"the answer variable {term} is not in the query's body", node)
        self.queries.append(ConjunctiveQuery(tuple(terms), atoms))

    def _add_facts(self, atoms: tuple[Atom, ...]) -> None:
        self.facts += named_apart(atoms, self._unknowns)

    def _head(self, atoms: Any) -> tuple[Atom, ...]:
        for node in atoms.children:
            if node.data == "equality":
                cause = "an equality cannot be concluded or stated; it may only be in a body"
                raise _error(cause, node.children[1])
        return tuple(atom for atom in map(self._atom, atoms.children) if not self._is_top(atom))

    def _body(self, body: Any) -> tuple[tuple[Atom, ...], dict[Identifier, Identifier]]:
        """Give the atoms with their equalities applied, and the substitution that did it."""
        nodes = body.children if body else []
        partition: Partition = {}
        for node in nodes:
            if node.data == "equality":
                left, sign, right = node.children
                if not unite(partition, self._term(right), self._term(left)):
                    raise _error("different constants are never equal", sign)
        equal = {term: representative(partition, term) for term in partition}
        read = (self._atom(node) for node in nodes if node.data == "atom")
        replaced = substituted((atom for atom in read if not self._is_top(atom)), equal)
        atoms = tuple(atom_of(atom.predicate, *atom.terms) for atom in replaced)  # type: ignore[arg-type]
        bound = variables_of(atoms)
        for token in body.scan_values(_is_variable) if equal or (body and self._top) else ():
            term = equal.get(Variable(token.value), Variable(token.value))
            if isinstance(term, Variable) and term not in bound:
                raise _error(f"{token} would range over everything; use it in an atom", token)
        return atoms, equal

    def _is_top(self, atom: Atom) -> bool:
        return len(atom.terms) == 1 and atom.predicate == self._top

    def _atom(self, node: Any) -> Atom:
        predicate, *terms = node.children
        return atom_of(self._name(predicate), *map(self._term, terms))

    def _term(self, node: Any) -> Identifier:
        if isinstance(node, Tree):
            return self._literal(*node.children)
        text = node.value
        if node.type == "VARIABLE":
            return Variable(text)
        if node.type == "NUMBER":
            kind = "double" if "e" in text.lower() else "decimal" if "." in text else "integer"
            return Literal(text, datatype=XSD[kind])
        return Literal(text == "true") if text in ("true", "false") else self._name(node)

    def _literal(self, string: Any, suffix: Any = None) -> Literal:
        quotes = 3 if string[:3] in ('"""', "'''") else 1
        text = _unescaped(string[quotes:-quotes], string)
        if suffix is None:
            return Literal(text)
        if suffix.type == "LANGUAGE":
            return Literal(text, lang=suffix[1:])
        return literal_read(text, self._name(suffix))

    def _name(self, token: Token) -> URIRef:
        if token.type == "PREFIXED":
            try:
                return URIRef(expand(token.replace("\\", ""), self.prefixes))
            except KeyError as error:
                raise _error(f"the prefix {error.args[0]}: is not declared", token) from None
        iri = _unescaped(token[1:-1], token) if token.type == "IRI" else token.value
        base = self.base or DEFAULT_BASE
        # Resolving would drop the base's last part, which nobody who ends it so intends.
        if base.endswith("#") and not set(iri) & set(":/#"):
            return URIRef(base + iri)
        return resolved(iri, base)


def _is_variable(token: object) -> bool:
    return isinstance(token, Token) and token.type == "VARIABLE"
