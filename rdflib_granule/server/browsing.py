"""Answers the page's questions about the store and its classes, inside a worker."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any, Final

from rdflib import OWL, Dataset, URIRef

from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.server.messages import BrowseRequest, HttpError
from rdflib_granule.server.operations import ServedStore
from rdflib_granule.short_names import local_name, preferred_text
from rdflib_granule.store.query_results import Solutions
from rdflib_granule.taxonomy.navigation import Taxonomy

TOPICS: Final = ("about", "roots", "children", "search", "class")

_MOST_MATCHES: Final = 500
# The store's own prefixes may have other meanings.
_PROLOGUE: Final = """
    PREFIX owl: <http://www.w3.org/2002/07/owl#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
"""
_LABELS: Final = """SELECT ?c ?label {
    { SELECT DISTINCT ?c {
        { ?c a owl:Class } UNION { ?c a rdfs:Class } UNION { [] a ?c }
        UNION { ?c rdfs:subClassOf [] } UNION { [] rdfs:subClassOf ?c }
    } }
    ?c rdfs:label|skos:prefLabel ?label FILTER isLiteral(?label)
}"""
_COMMENTS: Final = "SELECT ?text { ?c rdfs:comment|skos:definition ?text FILTER isLiteral(?text) }"
_DISJOINT: Final = """SELECT DISTINCT ?other {
    ?c owl:disjointWith ?other FILTER (isIRI(?other) && ?other NOT IN (owl:Thing, owl:Nothing))
}"""
_INSTANCES: Final = "SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x a ?c }"


class Browser:
    def __init__(self, served: ServedStore) -> None:
        self._served = served
        self._snapshot: Snapshot | None = None
        self._taxonomy: Taxonomy
        self._labels: dict[URIRef, str | None]

    def answer(self, lookup: BrowseRequest) -> object:
        if lookup.topic == "about":
            return self._about()
        self._catch_up()
        if lookup.topic == "roots":
            return self._branches(self._taxonomy.roots())
        if lookup.topic == "search":
            return self._search(lookup.text.casefold().split())
        if (iri := URIRef(lookup.text)) not in self._taxonomy:
            raise HttpError(HTTPStatus.NOT_FOUND, "there is no such class")
        if lookup.topic == "children":
            return self._branches(self._taxonomy.descendants(iri, direct=True))
        return self._class(iri)

    def _catch_up(self) -> None:
        store = self._served.store
        if (snapshot := store.snapshot()) is not self._snapshot:
            labels = defaultdict(list)
            for iri, label in self._rows(_LABELS):
                labels[iri].append(label)
            self._labels = {iri: preferred_text(texts) for iri, texts in labels.items()}
            self._taxonomy = Taxonomy(Dataset(store, default_union=True))
            self._snapshot = snapshot

    def _about(self) -> dict[str, Any]:
        store, settings = self._served.store, self._served.settings
        return {
            "triples": len(store),
            "entailment": settings.entailment,
            "rules": settings.rules is not None,
            "prefixes": dict(store.namespaces()),
        }

    def _search(self, words: list[str]) -> dict[str, Any]:
        def matches(iri: Any) -> bool:
            text = f"{local_name(iri)} {self._labels.get(iri, '')}".casefold()
            return all(word in (iri.casefold() if ":" in word else text) for word in words)

        found = filter(matches, self._taxonomy.descendants(OWL.Thing))
        # The shortest names are the closest matches.
        ranked = sorted(found, key=lambda iri: (len(self._name(iri)), str(iri)))
        return {"total": len(ranked), "classes": list(map(self._branch, ranked[:_MOST_MATCHES]))}

    def _class(self, iri: URIRef) -> dict[str, Any]:
        relatives: dict[str, Iterable[Any]] = {
            "parents": self._taxonomy.ancestors(iri, direct=True),
            "children": self._taxonomy.descendants(iri, direct=True),
            "equivalent": self._taxonomy.equivalents(iri),
            "disjoint": (row[0] for row in self._rows(_DISJOINT, c=iri)),
        }
        return {
            **self._entry(iri),
            **{key: list(map(self._entry, self._sorted(each))) for key, each in relatives.items()},
            "comment": preferred_text(row[0] for row in self._rows(_COMMENTS, c=iri)),
            "instances": int(self._rows(_INSTANCES, c=iri)[0][0]),
            "statedInstances": int(self._rows(_INSTANCES, False, c=iri)[0][0]),
        }

    def _name(self, iri: Any) -> str:
        return self._labels.get(iri) or local_name(iri)

    def _sorted(self, iris: Iterable[Any]) -> list[Any]:
        return sorted(iris, key=lambda iri: (self._name(iri).casefold(), str(iri)))

    def _entry(self, iri: Any) -> dict[str, Any]:
        return {"iri": iri, "label": self._labels.get(iri)}

    def _branch(self, iri: Any) -> dict[str, Any]:
        below = len(self._taxonomy.descendants(iri)) - len(self._taxonomy.equivalents(iri))
        return {**self._entry(iri), "descendants": below}

    def _branches(self, iris: Iterable[Any]) -> list[dict[str, Any]]:
        return list(map(self._branch, self._sorted(iris)))

    def _rows(self, query: str, inference: bool = True, **bindings: URIRef) -> list[Any]:
        request = self._served.request(inference, bindings)
        return list(Solutions(request.answer(_PROLOGUE + query)))
