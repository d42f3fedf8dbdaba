"""Limits on the size and depth of a text that is read whole, checked before it is read."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, Final

import numpy as np

from rdflib_granule.files.problems import DEEPEST_NESTING, BeyondLimit, Unreadable
from rdflib_granule.files.text import Text

LARGEST_HELD: Final = 1 << 30
#: Up to this size, a file may be compressed by any factor.
_ALWAYS_HELD: Final = 16 << 20
_MOST_GROWTH: Final = 200
_JSON_ESCAPE: Final = re.compile(rb"\\.", re.DOTALL)
_NOT_JSON_STRUCTURE: Final = bytes(set(range(256)) - set(b'"[]{}'))


def check_size(text: Text) -> None:
    """Refuse a text that is too large to hold."""
    _check(text, ((len(chunk), False) for chunk in Text(text.file)))


def check_json(text: Text, is_streamed: bool) -> None:
    """Refuse JSON that is too deep or large. If streamed, an array is held an item at a time."""
    is_streamed = is_streamed and text.head().lstrip().startswith(b"[")
    _check(
        text, ((size, is_streamed and depth <= 1) for size, depth in _json_depths(Text(text.file)))
    )


def json_of(text: Text) -> Any:
    """The text as parsed JSON, if it is within the limits."""
    check_json(text, is_streamed=False)
    try:
        return json.loads(b"".join(text))
    except json.JSONDecodeError as error:
        raise Unreadable(error.msg, error.lineno, error.colno) from error


def _json_depths(chunks: Iterable[bytes]) -> Iterator[tuple[int, int]]:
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


def _check(text: Text, chunks: Iterable[tuple[int, bool]]) -> None:
    """Each chunk comes as its size, and whether all that was held is let go within it."""
    largest, held = max(_ALWAYS_HELD, _MOST_GROWTH * text.file.size), 0
    for size, is_let_go in chunks:
        held = size if is_let_go else held + size
        if held > LARGEST_HELD:
            raise BeyondLimit(
                f"it must be held whole, and is larger than the limit of {LARGEST_HELD >> 20:,} "
                "MiB; split it, or convert it to N-Triples or Turtle"
            )
        if held > largest:
            raise BeyondLimit(
                f"it must be held whole, and unpacks to more than the limit of {_MOST_GROWTH} "
                f"times its size, or {_ALWAYS_HELD >> 20} MiB; if you trust it, unpack it first"
            )
