"""The programs of the patterns met lately, shared by all requests."""

from __future__ import annotations

from collections.abc import Callable
from threading import Lock
from typing import Final

from rdflib_granule.engine.expressions.regex.machine import Regex
from rdflib_granule.engine.expressions.regex.syntax import InvalidPattern, parse

# In instructions of 48 bytes. A program also holds up to 64 kB of what its classes have answered.
_CAPACITY: Final = 500_000
_OVERHEAD: Final = 1_500


class _Cache:
    """Drops the oldest programs once together they weigh too much."""

    def __init__(self) -> None:
        self._entries: dict[tuple[bytes, bytes, bool], tuple[Regex | None, int]] = {}
        self._weight = 0
        self._lock = Lock()

    def compiled(
        self, pattern: bytes, flags: bytes, captures: bool, check: Callable[[], None]
    ) -> Regex | None:
        """Give the program of a pattern in UTF-8, or None if it is invalid."""
        check()
        key = pattern, flags, captures
        if entry := self._entries.get(key):
            return entry[0]
        try:
            program = parse(_decoded(pattern), _decoded(flags), captures, check)
        except InvalidPattern:
            program = None
        weight = _OVERHEAD + len(pattern) + len(flags) + (program.size if program else 0)
        with self._lock:
            if key not in self._entries:
                while self._entries and self._weight + weight > _CAPACITY:
                    self._weight -= self._entries.pop(next(iter(self._entries)))[1]
                self._entries[key] = program, weight
                self._weight += weight
        return program


def _decoded(text: bytes) -> str:
    return text.decode(errors="surrogatepass")


compiled: Final = _Cache().compiled
