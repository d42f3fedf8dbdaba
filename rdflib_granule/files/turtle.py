"""Reads N-Triples, N-Quads, Turtle, TriG and N3, which look alike at first."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Final

from pyoxigraph import RdfFormat

from rdflib_granule.files.problems import (
    DEEPEST_NESTING,
    LARGEST_TERM,
    Irregular,
    Position,
    Unreadable,
    term_too_large,
)
from rdflib_granule.files.scanning import (
    BadTerm,
    Destination,
    Document,
    parse_term_by_term,
    scan_lines,
    scan_parsed,
)
from rdflib_granule.files.text import Text, stream_of

_ONLY_IN_N3: Final = re.compile(r"=>|<=|\{|\?\w|@(forAll|forSome|keywords)")
# How a literal or a blank node begins. rdflib takes one as a subject or a predicate too.
_NOT_AN_IRI: Final = re.compile(r"""["'(\[]|[-+]?\.?\d|_:|(true|false)\b""")
# A token that the end of the text cuts short matches too, so that it can wait for its rest.
_TURTLE_TOKEN: Final = re.compile(
    rb"<<|<[^>]*>?|#[^\r\n]*|\\.?|\{\|?|~"
    + b"".join(
        rb'|"""[^"\\]*(?:(?:\\.?|"(?!""))[^"\\]*)*(?:"""|\Z)|"[^"\\]*(?:\\.?[^"\\]*)*"?'.replace(
            b'"', quote
        )
        for quote in (b'"', b"'")
    ),
    re.DOTALL,
)
_TRIPLE_TERM_MARKS: Final = (b"<<", b"{|", b"~")


def read_n_quads(text: Text, target: Destination) -> Document:
    """Read N-Triples or N-Quads, or else whatever `read_turtle` can."""
    with suppress(Irregular):
        return scan_lines(text, target)
    return read_turtle(text, target)


def read_turtle(text: Text, target: Destination, is_n3: bool = False) -> Document:
    """Try the likeliest syntax first. If none fits, report the one that got furthest."""
    problems = []
    # TriG takes in Turtle and N-Triples, but would read an N3 formula as a graph.
    for format in RdfFormat.TURTLE if is_n3 else RdfFormat.TRIG, RdfFormat.N_QUADS:
        try:
            return _parse(text, format, target)
        except Unreadable as problem:
            problems.append(problem)
    from rdflib_granule.files.rdflib_parsers import parse_generalized, parse_n3

    text.check_encoding()
    if is_n3:
        return parse_n3(text, target)
    furthest = max(problems, key=lambda problem: problem.line)
    line = text.line(furthest.line)
    for sign, parse in (_NOT_AN_IRI, parse_generalized), (_ONLY_IN_N3, parse_n3):
        if sign.match(line, furthest.column - 1):
            try:
                return parse(text, target)
            except Unreadable as problem:
                furthest = max(furthest, problem, key=lambda problem: problem.line)
    raise furthest


def read_n3(text: Text, target: Destination) -> Document:
    return read_turtle(text, target, is_n3=True)


def _parse(text: Text, format: RdfFormat, target: Destination) -> Document:
    with suppress(Irregular):
        return scan_parsed(_without_deep_triple_terms(text), format, target)
    try:
        return parse_term_by_term(_without_deep_triple_terms(text), format, target)
    except BadTerm as problem:
        raise _placed(problem, text) from problem


def _placed(problem: BadTerm, text: Text) -> Unreadable:
    if problem.spelling == "<<":
        _refuse_triple_terms(text)
    for number, line in enumerate(stream_of(text), 1):
        if column := line.decode(errors="replace").find(problem.spelling) + 1:
            return Unreadable(str(problem), number, column)
    return problem


def _refuse_triple_terms(chunks: Iterable[bytes]) -> None:
    """Raise at the first triple term of a text in the Turtle family."""
    position, text = Position(), b""
    for chunk in chunks:
        text += chunk
        done = len(text)
        for token in _TURTLE_TOKEN.finditer(text):
            if token[0] in _TRIPLE_TERM_MARKS:
                position.advance(text[: token.start()])
                raise position.problem("a triple term is RDF 1.2, which rdflib cannot hold")
            if token.end() == len(text):
                done = token.start()
        position.advance(text[:done])
        text = text[done:]
        if len(text) > LARGEST_TERM:
            raise term_too_large()


def _without_deep_triple_terms(text: Iterable[bytes]) -> Iterator[bytes]:
    """Pass on a text that can be iterated twice. It is lexed only if `<<` is frequent in it."""
    chunks, openings = iter(text), 0
    for chunk in chunks:
        openings += chunk.count(b"<<")
        if openings > DEEPEST_NESTING:
            _refuse_triple_terms(text)
            yield chunk
            break
        yield chunk
    yield from chunks
