"""The labels that a graph states for its terms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from rdflib.namespace import RDFS, SKOS
from rdflib.term import Literal, URIRef

from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.short_names import is_english, local_name, preferred_text
from rdflib_granule.storage.ids import ids_of

_PREDICATES: Final = (SKOS.prefLabel, RDFS.label)


class StatedLabels:
    def __init__(self, snapshot: Snapshot, graph: int) -> None:
        self._terms, stated = snapshot.terms, Reasoner(snapshot.contents.quads, graph)
        ids = {predicate: self._terms.find(predicate) for predicate in _PREDICATES}
        self._relations = {predicate: stated.named(id_) for predicate, id_ in ids.items() if id_}

    def __iter__(self) -> Iterator[tuple[URIRef, Literal]]:
        for relation in self._relations.values():
            for term, text in zip(*map(self._terms.decode_all, columns_of(relation)), strict=True):
                if isinstance(term, URIRef) and isinstance(text, Literal):
                    yield term, text

    def of(self, term: Any) -> list[tuple[URIRef, Literal]]:
        """Give the predicate and the text of each of a term's labels."""
        subject = ids_of(*filter(None, [self._terms.find(term)]))
        return [
            (predicate, text)
            for predicate, relation in self._relations.items()
            for text in self._terms.decode_all(relation.image(subject))
            if isinstance(text, Literal) and text.strip()
        ]

    def informative(self, term: Any) -> str | None:
        """Give an IRI's label on one line, if it says more than the local name.

        A label in another language than English does so only for a name with digits in it.
        """
        if not isinstance(term, URIRef):
            return None
        name, labels = _letters(local_name(term)), self.of(term)
        for wanted in _PREDICATES:
            texts = (text for predicate, text in labels if predicate == wanted)
            if label := preferred_text(filter(is_english, texts) if name.isalpha() else texts):
                return None if _letters(label) == name else " ".join(label.split())
        return None


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)).casefold()
