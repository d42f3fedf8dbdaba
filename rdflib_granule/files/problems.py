"""What can be wrong with a file, and the limits on what one may hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Final

from rdflib_granule.errors import InputError, LimitExceeded

#: pyoxigraph's own limit, which the other readers keep too.
LARGEST_TERM: Final = 16 << 20
#: pyoxigraph takes quadratic time over nested JSON, and recurses over nested triple terms.
DEEPEST_NESTING: Final = 256
#: Characters that the entities of a document may expand to, each counted once.
LARGEST_ENTITIES: Final = 1 << 20
_MOST_NAMED: Final = 5
#: What is left of a warning without its line, its examples and its count.
_KIND: Final = re.compile(r"^line \d+: |(: |; | \(and ).*", re.DOTALL)


class InputLimitExceeded(InputError, LimitExceeded):
    """A file goes beyond a limit on nesting, entity expansion or term size."""


class Unreadable(Exception):
    """Says what is wrong, and where if that is known. Lines and columns count from 1."""

    def __init__(self, reason: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(f"line {line}, column {column}: {reason}" if line else reason)
        self.line, self.column = line or 0, column or 0


class BeyondLimit(Exception):
    """Names the limit that a file goes beyond. No other reader is tried after it."""


class Irregular(Exception):
    """A fast reader met a rare form or a mistake, so a slower reader must start again."""


def term_too_large() -> BeyondLimit:
    return BeyondLimit(f"a term is longer than the limit of {LARGEST_TERM >> 20} MiB")


class Notices:
    """Gives one warning for each kind of flaw in a file: its first place, and how many follow."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, line: int = 0, example: str = "", count: int = 1) -> None:
        if kind not in self._first:
            parts = f"line {line}" if line else "", kind, example[:100]
            self._first[kind] = ": ".join(filter(None, parts))
        self._counts[kind] += count

    def __iter__(self) -> Iterator[str]:
        for kind, first in self._first.items():
            more = self._counts[kind] - 1
            yield f"{first} (and {more:,} more)" if more else first


def counted(warnings: Iterable[tuple[str, str]]) -> list[str]:
    """Of the warnings of files, by name, give the first of each kind and the other files."""
    kinds: dict[str, dict[str, list[str]]] = {}
    for name, warning in warnings:
        kinds.setdefault(_KIND.sub("", warning), {}).setdefault(name, []).append(warning)
    lines = []
    for files in kinds.values():
        first, *others = files
        lines += [f"{first}: {warning}" for warning in files[first]]
        lines[-1] += f"; likewise in {some_of(others)}" if others else ""
    return lines


def some_of(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    return ", ".join(items[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


class Position:
    """Follows the line and column through UTF-8 text that comes in pieces."""

    def __init__(self) -> None:
        self.line = self.column = 1

    def advance(self, text: bytes) -> None:
        if breaks := text.count(b"\n"):
            self.line, self.column = self.line + breaks, 1
        self.column += len(text[text.rfind(b"\n") + 1 :].decode(errors="ignore"))

    def problem(self, reason: str) -> Unreadable:
        return Unreadable(reason, self.line, self.column)
