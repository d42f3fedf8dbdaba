"""Reads N-Triples and N-Quads, and Turtle and TriG once `turtle` has rewritten them as such."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from functools import cache
from typing import Final
from uuid import uuid4

import numpy as np
import rdflib
from rdflib.namespace import XSD

from rdflib_granule.files.problems import LARGEST_TERM, Irregular
from rdflib_granule.storage.ids import Rows
from rdflib_granule.storage.lexical import has_datatype
from rdflib_granule.storage.nquads import QuadScanner
from rdflib_granule.storage.terms import TermDictionary

# rdflib refuses white space and quotes in an IRI, and logs a warning for the other marks.
_IRI: Final = r'<[^\0- "<>^`{|}\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]*>'
_NODE: Final = rf"(?:{_IRI}|_:[A-Za-z0-9_][A-Za-z0-9_.-]*)"
# The scanner checks what a literal holds.
_LITERAL: Final = rf'"[^"\\\n]*(?:\\.[^"\\\n]*)*"(?:@[A-Za-z0-9-]+|\^\^{_IRI})?'


class _Rows:
    """Collects the rows of whole lines of N-Quads."""

    def __init__(self, terms: TermDictionary, graph: int) -> None:
        self._terms = terms
        self._scanner, self._rows = QuadScanner(terms, f"n{uuid4().hex}", graph), bytearray()

    def scan(self, lines: bytes) -> None:
        rows = self._scanner.scan(lines)
        if rows is None:
            raise Irregular
        self._rows += rows.data

    def all(self) -> Rows:
        # rdflib tidies the spaces in these even when told not to normalize; the scanner does not.
        if not rdflib.NORMALIZE_LITERALS and any(
            has_datatype(self._terms, str(iri)) for iri in (XSD.token, XSD.normalizedString)
        ):
            raise Irregular
        return np.frombuffer(self._rows, np.uint32).reshape(-1, 4)


def read_lines(
    chunks: Iterable[bytes | str], has_graphs: bool, terms: TermDictionary, graph: int
) -> Rows:
    """Read N-Triples, or N-Quads if `has_graphs`."""
    rows, decoder, rest = _Rows(terms, graph), codecs.getincrementaldecoder("utf-8")(), ""

    def scan(lines: str) -> None:
        if _odd_line(has_graphs).search(f"\n{lines}\n"):
            raise Irregular
        rows.scan(lines.encode())

    for chunk in chunks:
        rest += chunk if isinstance(chunk, str) else decoder.decode(chunk)
        lines, _, rest = rest.rpartition("\n")
        scan(lines)
        if len(rest) > LARGEST_TERM:
            raise Irregular
    scan(rest + decoder.decode(b"", final=True))
    return rows.all()


@cache
def _odd_line(has_graphs: bool) -> re.Pattern[str]:
    """Finds a line that the scanner might take, and rdflib not."""
    graph = rf"(?:[ \t]+{_NODE})?" if has_graphs else ""
    statement = rf"{_NODE}[ \t]+{_IRI}[ \t]+(?:{_NODE}|{_LITERAL}){graph}[ \t]*\.[ \t]*"
    return re.compile(rf"\n(?!\Z|[ \t]*(?:{statement})?(?:#[^\r\n]*)?\r?\n)")


def read_turtle(
    text: bytes | str, base: str, has_graphs: bool, terms: TermDictionary, graph: int
) -> tuple[Rows, dict[str, str]]:
    """Read Turtle, or TriG if `has_graphs`. Give its rows and its prefixes."""
    from rdflib_granule.files.graph_parse.turtle import rewrite

    # Decoding finds bad bytes in comments too.
    text = text if isinstance(text, str) else text.decode("utf-8-sig")
    rows = _Rows(terms, graph)
    prefixes = rewrite(text.encode(), base, has_graphs, rows.scan)
    return rows.all(), prefixes
