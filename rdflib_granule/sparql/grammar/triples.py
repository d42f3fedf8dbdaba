"""Reads triples, with their abbreviations, blank nodes and property paths."""

from __future__ import annotations

from typing import Final
from typing import Literal as OneOf

from rdflib.namespace import RDF
from rdflib.term import BNode, URIRef, Variable

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.grammar.tokens import TokenParser
from rdflib_granule.sparql.nesting import Steps, nested
from rdflib_granule.sparql.scanner import Tokens

PATTERN: Final = "basic graph pattern"

_TYPE, _FIRST, _REST, _NIL = RDF.type, RDF.first, RDF.rest, RDF.nil
_BEGINS_VERB: Final = frozenset({"iri", "a", "^", "!", "("})
_CONTINUES_PATH: Final = frozenset("/|?*+")
_REPEATS: Final = frozenset("?*+")


class TriplesBlock:
    """Triples that share their blank nodes. `kind` says if those, and paths, may occur."""

    def __init__(self, kind: OneOf["basic graph pattern", "template", "INSERT DATA", "DELETE"]):
        self.kind = kind
        self.triples: list[a.Triple] = []

    def taken(self) -> tuple[a.Triple, ...]:
        """Give the triples read since the last call."""
        triples = tuple(self.triples)
        self.triples.clear()
        return triples


class TripleParser(TokenParser):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._labels: dict[str, tuple[TriplesBlock, a.Term]] = {}

    def sees_triple(self) -> bool:
        return self.terms[self.at] is not None or self.word.startswith(("_:", "[", "("))

    def triples(self, block: TriplesBlock) -> Steps[None]:
        """Read triples into the block for as long as dots part them."""
        while self.sees_triple():
            start, count = self.at, len(block.triples)
            if self.terms[start] is not None:
                subject = self.advance()
                if block.kind == "INSERT DATA" and not isinstance(subject, URIRef | Variable):
                    raise self.error("INSERT DATA cannot have a literal for a subject", start)
            else:
                subject = yield from self._node(block)
            # `[ :p :o ]` and `(1 2)` are triples already, and need no predicate.
            if len(block.triples) == count or self._sees_verb():
                yield from self._properties(subject, block)
            if not self.accept("."):
                if self.sees_triple():
                    raise self.expected("'.', ';', ',' or '}'")
                return

    def _sees_verb(self) -> bool:
        return self.word in _BEGINS_VERB or self.sees_variable()

    def _properties(self, subject: a.Term, block: TriplesBlock) -> Steps[None]:
        terms, add, new = self.terms, block.triples.append, tuple.__new__
        while True:
            verb: a.Term | a.Path
            if self.sees_variable():
                verb = self.advance()
            elif block.kind == PATTERN and self._sees_path():
                verb = yield from self._path()
            else:
                verb = self._predicate("a predicate")
            while True:
                if terms[self.at] is not None:
                    add(new(a.Triple, (subject, verb, self.advance())))
                else:
                    yield from self._node(block, (subject, verb))
                if not self.accept(","):
                    break
            if self.word != ";":
                return
            while self.accept(";"):
                pass
            if not self._sees_verb():
                return

    def _node(
        self, block: TriplesBlock, link: tuple[a.Term, a.Term | a.Path] | None = None
    ) -> Steps[a.Term]:
        """Read a node. `link` is the subject and verb whose object it is."""
        opening = self.word
        node: a.Term
        if not self.sees_triple():
            raise self.expected("a variable or an RDF term")
        if opening == "(" and self.words[self.at + 1] == ")":
            self.move_to(self.at + 2)
            opening, node = "", _NIL
        else:
            term = self.terms[self.at]
            node = self._blank(block, opening) if term is None else term
            self.advance()
        if link is not None:
            block.triples.append(a.Triple(*link, node))
        if opening == "(":
            yield from nested(self._collection(node, block))
        elif opening == "[" and not self.accept("]"):
            yield from nested(self._properties(node, block))
            self.expect("]", "';', ',' or ']'")
        return node

    def _collection(self, cell: a.Term, block: TriplesBlock) -> Steps[None]:
        while True:
            yield from self._node(block, (cell, _FIRST))
            rest = _NIL if self.accept(")") else self._blank(block, "")
            block.triples.append(a.Triple(cell, _REST, rest))
            if rest is _NIL:
                return
            cell = rest

    def _blank(self, block: TriplesBlock, word: str) -> a.Term:
        """Give what a label stands for, or a new node for any other word."""
        if block.kind == "DELETE":
            raise self.error("DELETE cannot hold a blank node")
        if not word.startswith("_:"):
            # No label begins with a hyphen.
            is_pattern = block.kind == PATTERN
            return self.fresh_variable() if is_pattern else BNode(f"-{next(self.numbers)}")
        if block.kind == "template":
            return BNode(word[2:])
        if word not in self._labels:
            node = self.fresh_variable() if block.kind == PATTERN else BNode(word[2:])
            self._labels[word] = block, node
        owner, term = self._labels[word]
        if owner is not block:
            raise self.error(f"the blank node {word} is used in more than one {block.kind}")
        return term

    def _predicate(self, description: str) -> URIRef:
        predicate: URIRef = _TYPE if self.accept("a") else self.expect("iri", description)
        return predicate

    def _sees_path(self) -> bool:
        """Tell a path from a lone predicate, which needs none of the rules below."""
        if self.word == "iri" or self.word == "a":
            return self.words[self.at + 1] in _CONTINUES_PATH
        return self.word in _BEGINS_VERB

    def _path(self) -> Steps[a.Path]:
        choices: list[a.Path] = []
        while not choices or self.accept("|"):
            steps: list[a.Path] = []
            while not steps or self.accept("/"):
                steps.append((yield from self._step()))
            choices.append(a.Sequence(tuple(steps)) if len(steps) > 1 else steps[0])
        return a.Alternative(tuple(choices)) if len(choices) > 1 else choices[0]

    def _step(self) -> Steps[a.Path]:
        is_inverse = self.accept("^")
        if self.accept("("):
            path = yield from nested(self._path())
            self.expect(")", "'/', '|' or ')'")
        elif self.accept("!"):
            path = self._negated_set()
        else:
            path = self._predicate("an IRI or a path")
        if times := self.accept_any(_REPEATS):
            path = a.Repeat(path, times)
        return a.Inverse(path) if is_inverse else path

    def _negated_set(self) -> a.Path:
        forward: list[URIRef] = []
        backward: list[URIRef] = []

        def read_one() -> None:
            (backward if self.accept("^") else forward).append(self._predicate("an IRI"))

        if not self.accept("("):
            read_one()
        elif not self.accept(")"):
            read_one()
            while self.accept("|"):
                read_one()
            self.expect(")", "'|' or ')'")
        return a.any_but(tuple(forward), tuple(backward))
