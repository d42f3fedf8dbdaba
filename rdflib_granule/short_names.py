"""Turns IRIs into short names, such as `ex:Cat`, and back.

Each syntax has its own rule for what a local name may hold, and passes it in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdflib import Graph, Literal


def prefixes_of(graph: Graph) -> dict[str, str]:
    """Give the namespace of each prefix that the graph binds."""
    return {prefix: str(namespace) for prefix, namespace in graph.namespaces()}


class ShortNames:
    """Shortens IRIs by pairs (prefix, namespace), where `is_local` accepts the rest."""

    def __init__(
        self, bindings: Iterable[tuple[str, str]], is_local: Callable[[str], object] = bool
    ) -> None:
        self._is_local = is_local
        self._prefixes: dict[str, list[str]] = {}
        for prefix, namespace in bindings:
            self._prefixes.setdefault(str(namespace), []).append(prefix)
        self._lengths = sorted(set(map(len, self._prefixes)), reverse=True)

    def splits(self, iri: str) -> Iterator[tuple[str, str]]:
        """Give each (prefix, local name) for an IRI: by longest namespace, then as bound."""
        for length in self._lengths:
            if (prefixes := self._prefixes.get(iri[:length])) and self._is_local(iri[length:]):
                for prefix in prefixes:
                    yield prefix, iri[length:]

    def shorten(self, iri: str) -> str | None:
        """Give the first of an IRI's prefixed names, if it has any."""
        return next(map(":".join, self.splits(iri)), None)


def expand(name: str, prefixes: Mapping[str, str]) -> str:
    """Give the IRI of `prefix:local`. Raises `KeyError` with the prefix, if that is unbound."""
    prefix, _, local = name.partition(":")
    return f"{prefixes[prefix]}{local}"


def iri_named(name: str, prefixes: Mapping[str, str]) -> str:
    """Read what a person typed: a prefixed name, or else an IRI, in angle brackets or not."""
    prefix, _, local = name.partition(":")
    is_short = prefix in prefixes and not local.startswith("//")
    return expand(name, prefixes) if is_short else name.strip("<>")


def local_name(iri: str) -> str:
    """Give the last segment of an IRI, after a slash or a hash."""
    return iri.replace("#", "/").rstrip("/").rpartition("/")[2]


def preferred_text(texts: Iterable[Literal]) -> str | None:
    """Choose among labels or comments: English or untagged ones first, then alphabetically."""
    ranked = (((t.language or "en").lower().partition("-")[0] != "en", str(t)) for t in texts)
    return min(ranked, default=(True, None))[1]
