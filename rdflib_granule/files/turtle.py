"""Reads N-Triples, N-Quads, Turtle, TriG and N3, which look alike at first."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Final

from pyoxigraph import RdfFormat

from rdflib_granule.files.formats import Syntax
from rdflib_granule.files.lexing import refuse_triple_terms, without_deep_triple_terms
from rdflib_granule.files.problems import BeyondLimit, Irregular, Unreadable
from rdflib_granule.files.rdflib_parsers import parse_generalized, parse_n3
from rdflib_granule.files.rows import (
    BadTerm,
    Document,
    Target,
    parse_term_by_term,
    scan_lines,
    scan_parsed,
)
from rdflib_granule.files.text import Text, stream_of

_ONLY_IN_N3: Final = re.compile(r"=>|<=|\{|\?\w|@(forAll|forSome|keywords)")
# How a literal or a blank node begins. rdflib takes one as a subject or a predicate too.
_NOT_AN_IRI: Final = re.compile(r"""["'(\[]|[-+]?\.?\d|_:|(true|false)\b""")


def read_turtle_family(text: Text, syntax: Syntax, target: Target) -> Document:
    """Try the likeliest syntax first. If none fits, report the one that got furthest."""
    if syntax is Syntax.LINES:
        with suppress(Irregular):
            return scan_lines(text, target)
    # TriG takes in Turtle and N-Triples, but would read an N3 formula as a graph.
    first = RdfFormat.TURTLE if syntax is Syntax.N3 else RdfFormat.TRIG
    problems = []
    for format in first, RdfFormat.N_QUADS:
        try:
            return _parse(text, format, target)
        except BeyondLimit:
            raise
        except Unreadable as problem:
            problems.append(problem)
    text.check_encoding()
    furthest = max(problems, key=lambda problem: problem.line)
    if syntax is Syntax.N3:
        return parse_n3(text, target)
    line = text.line(furthest.line)
    for sign, parse in (_NOT_AN_IRI, parse_generalized), (_ONLY_IN_N3, parse_n3):
        if sign.match(line, furthest.column - 1):
            try:
                return parse(text, target)
            except BeyondLimit:
                raise
            except Unreadable as problem:
                furthest = max(furthest, problem, key=lambda problem: problem.line)
    raise furthest


def _parse(text: Text, format: RdfFormat, target: Target) -> Document:
    with suppress(Irregular):
        return scan_parsed(without_deep_triple_terms(text), format, target)
    try:
        return parse_term_by_term(without_deep_triple_terms(text), format, target)
    except BadTerm as problem:
        raise _placed(problem, text) from problem


def _placed(problem: BadTerm, text: Text) -> Unreadable:
    if problem.spelling == "<<":
        refuse_triple_terms(text)
    for number, line in enumerate(stream_of(text), 1):
        if column := line.decode(errors="replace").find(problem.spelling) + 1:
            return Unreadable(str(problem), number, column)
    return problem
