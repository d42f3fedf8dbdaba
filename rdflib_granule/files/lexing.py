"""Looks at Turtle and JSON outside their strings, for what a parser must not be given."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

import numpy as np

from rdflib_granule.files.problems import (
    DEEPEST_NESTING,
    LARGEST_TERM,
    BeyondLimit,
    Position,
    term_too_large,
)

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
_JSON_ESCAPE: Final = re.compile(rb"\\.", re.DOTALL)
_NOT_JSON_STRUCTURE: Final = bytes(set(range(256)) - set(b'"[]{}'))


def refuse_triple_terms(chunks: Iterable[bytes]) -> None:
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


def without_deep_triple_terms(text: Iterable[bytes]) -> Iterator[bytes]:
    """Pass on a text that can be iterated twice. It is lexed only if `<<` is frequent in it."""
    chunks, openings = iter(text), 0
    for chunk in chunks:
        openings += chunk.count(b"<<")
        if openings > DEEPEST_NESTING:
            refuse_triple_terms(text)
            yield chunk
            break
        yield chunk
    yield from chunks


def json_depths(chunks: Iterable[bytes]) -> Iterator[tuple[int, int]]:
    """Give each chunk's size and the least depth of nesting in it, and refuse too great a depth."""
    depth, quotes, escape = 0, 0, b""
    for chunk in chunks:
        unescaped = _JSON_ESCAPE.sub(b"", escape + chunk)
        escape = b"\\" if unescaped.endswith(b"\\") else b""
        marks = np.frombuffer(unescaped.translate(None, _NOT_JSON_STRUCTURE), np.uint8)
        least = depth
        if len(marks):
            quotes_so_far = quotes + np.cumsum(marks == ord('"'))
            steps = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
            depths = depth + np.cumsum(steps * (quotes_so_far % 2 == 0))
            if depths.max() > DEEPEST_NESTING:
                raise BeyondLimit(f"it nests deeper than the limit of {DEEPEST_NESTING} levels")
            depth, quotes = depths[-1], quotes_so_far[-1]
            least = min(least, depths.min())
        yield len(chunk), least
