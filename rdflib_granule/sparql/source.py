"""The text of a request: its code point escapes, and errors that point into it."""

from __future__ import annotations

import re
from typing import Final

from rdflib_granule.errors import QueryError

# An escaped backslash, a surrogate pair as JSON writes one, or a single code point.
_ESCAPE: Final = re.compile(
    r"\\\\|\\u((?i:D[89AB][0-9A-F]{2}))\\u((?i:D[C-F][0-9A-F]{2}))"
    r"|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})"
)


def unescaped(kind: str, text: str) -> str:
    """Replace the code point escapes, which SPARQL 1.1 does before it reads any token."""

    def character(escape: re.Match[str]) -> str:
        if escape.lastindex is None:
            return escape[0]
        if escape[1]:
            return bytes.fromhex(escape[1] + escape[2]).decode("utf-16-be")
        code = int(escape[escape.lastindex], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise error_at(kind, text, escape.start(), f"{escape[0]} is not a Unicode character")
        return chr(code)

    return _ESCAPE.sub(character, text)


def place_as_written(text: str, place: int) -> int:
    """Turn an offset in the unescaped text into one in `text`."""
    for escape in _ESCAPE.finditer(text):
        if escape.start() >= place:
            break
        if escape.lastindex:
            place += len(escape[0]) - 1
    return place


def error_at(kind: str, text: str, place: int, cause: str) -> QueryError:
    """Give the error for a fault at an offset in the text of a "query" or an "update"."""
    from rdflib_granule.sparql.malformed import MalformedRequest  # pyparsing is slow to import.

    return MalformedRequest(text, place, cause, kind)


def wrong_form(cause: str) -> QueryError:
    """Give the error for an update where a query should be, or the reverse."""
    from rdflib_granule.sparql.malformed import WrongForm

    return WrongForm("", 0, cause)
