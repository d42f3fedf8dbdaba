"""The limits on text that a parser holds whole, checked before any of it is held."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, Final

from rdflib_granule.files.lexing import json_depths
from rdflib_granule.files.problems import BeyondLimit, Unreadable
from rdflib_granule.files.text import Text

LARGEST_HELD: Final = 1 << 30
#: Up to this size, a file may be compressed by any factor.
_ALWAYS_HELD: Final = 16 << 20
_MOST_GROWTH: Final = 200


def check_size(text: Text) -> None:
    """Refuse a text that is too large to hold."""
    _check(text, ((len(chunk), False) for chunk in _quietly(text)))


def check_json(text: Text, is_streamed: bool) -> None:
    """Refuse JSON that is too deep or large. If streamed, an array is held an item at a time."""
    is_streamed = is_streamed and text.head().lstrip().startswith(b"[")
    _check(
        text, ((size, is_streamed and depth <= 1) for size, depth in json_depths(_quietly(text)))
    )


def json_of(text: Text) -> Any:
    check_json(text, is_streamed=False)
    try:
        return json.loads(b"".join(text))
    except json.JSONDecodeError as error:
        raise Unreadable(error.msg, error.lineno, error.colno) from error


def _quietly(text: Text) -> Text:
    return Text(text.file, lambda _: None)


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
