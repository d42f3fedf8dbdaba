"""Turns IRIs into short names, such as `ex:Cat`, and back.

Each syntax has its own rule for what a local name may hold, and passes it in.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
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
        ordered = sorted(((str(iri), name) for name, iri in bindings), key=itemgetter(0))
        self._namespaces = [namespace for namespace, _ in ordered]
        # Only the last namespace that sorts before an IRI can begin it, and those that begin that.
        self._candidates: list[list[tuple[str, str]]] = [[]]
        for namespace, prefix in ordered:
            nested = [each for each in self._candidates[-1] if namespace.startswith(each[0])]
            nested.append((namespace, prefix))
            self._candidates.append(sorted(nested, key=lambda each: -len(each[0])))

    def splits(self, iri: str) -> list[tuple[str, str]]:
        """List each (prefix, local name) for an IRI: by longest namespace, then as bound."""
        found = []
        for namespace, prefix in self._candidates[bisect_right(self._namespaces, iri)]:
            if iri.startswith(namespace) and self._is_local(local := iri[len(namespace) :]):
                found.append((prefix, local))
        return found

    def shorten(self, iri: str) -> str | None:
        """Give the first of an IRI's prefixed names, if it has any."""
        return next(map(":".join, self.splits(str(iri))), None)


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


def with_label(name: str, label: str | None) -> str:
    """Put any label after a name, as in `obo:CL_0000084 (T cell)`."""
    return f"{name} ({label})" if label else name


def is_english(text: Literal) -> bool:
    """Text without a language tag counts as English."""
    return (text.language or "en").lower().partition("-")[0] == "en"


def preferred_text(texts: Iterable[Literal]) -> str | None:
    """Choose among labels or comments: English or untagged ones first, then alphabetically."""
    ranked = ((not is_english(text), str(text)) for text in texts)
    return min(ranked, default=(True, None))[1]
