"""Steps through the tokens of a request, and reads the rules that are one or two tokens long."""

from __future__ import annotations

from collections.abc import Container
from itertools import count
from typing import Any, Final

from rdflib.term import URIRef, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.scanner import Tokens

_DESCRIPTIONS: Final = {"iri": "an IRI", "string": "a plain string"}


class TokenParser:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.words, terms = tokens.words_and_terms()
        #: The variable or constant that each token is, or None.
        self.terms: list[Any] = terms
        #: The index of the next token, and its word.
        self.at, self.word = 0, self.words[0]
        self.numbers = count()

    def move_to(self, index: int) -> None:
        self.at, self.word = index, self.words[index]

    def advance(self) -> Any:
        """Move past the next token, and give its term."""
        self.at = at = self.at + 1
        self.word = self.words[at]
        return self.terms[at - 1]

    def accept(self, word: str) -> bool:
        """Move past the next token if it is this one."""
        if self.word != word:
            return False
        self.at = at = self.at + 1
        self.word = self.words[at]
        return True

    def accept_any(self, words: Container[str]) -> Any:
        """Move past the next token if it is one of these, and give its word, or else None."""
        word = self.word
        return word if word in words and self.accept(word) else None

    def expect(self, word: str, description: str = "") -> Any:
        """Move past a token that must be this one, and give its term."""
        if self.word != word:
            shown = word if word.isalpha() else f"'{word}'"
            raise self.expected(description or _DESCRIPTIONS.get(word, shown))
        return self.advance()

    def expected(self, description: str) -> QueryError:
        return self.error(f"expected {description}")

    def error(self, cause: str, at: int | None = None) -> QueryError:
        return self.tokens.error(self.at if at is None else at, cause)

    def sees_variable(self) -> bool:
        return type(self.terms[self.at]) is Variable

    def variable(self) -> Variable:
        if not self.sees_variable():
            raise self.expected("a variable")
        variable: Variable = self.advance()
        return variable

    def iri(self) -> URIRef:
        iri: URIRef = self.expect("iri")
        return iri

    def variable_or_iri(self) -> a.Term:
        if self.word != "iri" and not self.sees_variable():
            raise self.expected("a variable or an IRI")
        term: a.Term = self.advance()
        return term

    def fresh_variable(self) -> Variable:
        return a.hidden(f"b{next(self.numbers)}")

    def dataset(self, keyword: str) -> a.DatasetClause | None:
        """Read the clauses that begin with FROM, or with USING."""
        if self.word != keyword:
            return None
        default: dict[URIRef, None] = {}
        named: dict[URIRef, None] = {}
        while self.accept(keyword):
            (named if self.accept("NAMED") else default).setdefault(self.iri())
        return a.DatasetClause(tuple(default), tuple(named))
