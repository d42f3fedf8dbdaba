"""The namespace prefixes that are bound in a store, and which of them a user chose."""

from __future__ import annotations

from collections.abc import Iterable
from string import digits

from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.term import URIRef

from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.workarounds import DEFAULT_PREFIXES


def is_default(prefix: str, namespace: str) -> bool:
    """Tell whether rdflib binds this pair unasked. It numbers a prefix that it finds taken."""
    return str(namespace) in (
        DEFAULT_PREFIXES.get(prefix),
        DEFAULT_PREFIXES.get(prefix.rstrip(digits)),
    )


class Prefixes(SimpleMemory):
    """Keeps one prefix a namespace, as rdflib does, yet lets a query use any that was bound."""

    def __init__(self) -> None:
        super().__init__()
        self.ever_bound: dict[str, URIRef] = {"gr": URIRef(GR)}
        self._restored: set[str] = set()
        self._changes = 0
        self._listed: tuple[int, list[tuple[str, URIRef]]] = 0, []

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self.ever_bound[prefix] = namespace
        # Each new graph binds rdflib's defaults, which must not displace what was stored.
        if not (str(namespace) in self._restored and is_default(prefix, namespace)):
            super().bind(prefix, namespace, override)
            self._changes += 1

    def listed(self) -> list[tuple[str, URIRef]]:
        """Give the pairs in force, which rdflib asks for before each query."""
        if self._listed[0] != self._changes:
            self._listed = self._changes, list(self.namespaces())
        return self._listed[1]

    def chosen(self) -> list[list[str]]:
        """Give what users have bound, in an order that `restore` repeats to the same effect."""
        pairs = [
            [name, str(iri)] for name, iri in self.ever_bound.items() if not is_default(name, iri)
        ]
        pairs = [pair for pair in pairs if pair != ["gr", str(GR)] or self.namespace("gr")]
        return sorted(pairs, key=lambda pair: (self.prefix(URIRef(pair[1])) == pair[0], pair))

    def defaults(self) -> Prefixes:
        """Give just what rdflib bound unasked, which it does only once for each graph."""
        kept = Prefixes()
        for prefix, namespace in self.ever_bound.items():
            if DEFAULT_PREFIXES.get(prefix) == str(namespace):
                kept.bind(prefix, namespace)
        return kept

    def restore(self, chosen: Iterable[list[str]]) -> None:
        for prefix, namespace in chosen:
            self.bind(prefix, URIRef(namespace))
            self._restored.add(namespace)
