"""`federate`, and the read-only store behind the graph that it gives."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any, Final, NoReturn

from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, Graph
from rdflib.query import Result
from rdflib.store import Store

from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.errors import InvalidArgument, ReadOnlyError
from rdflib_granule.federation.needs import EVERYTHING, Need, Needs
from rdflib_granule.federation.request import FederatedRequest
from rdflib_granule.federation.survey import Federation
from rdflib_granule.remote.endpoint import Endpoint
from rdflib_granule.remote.paging import all_triples
from rdflib_granule.remote.row_caps import has_one_spelling, normalized
from rdflib_granule.store.loading import load
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.store_reader import StoreReader

_PAGE_SIZE: Final = 50_000


def federate(
    ontology: Graph | Endpoint | str | os.PathLike[str],
    endpoints: Iterable[Endpoint | str] | Endpoint | str,
    *,
    remember: float = 300,
) -> Graph:
    """Give a read-only graph that answers as if ontology and endpoints were one, under RDFS.

    The ontology is a graph, a file or an endpoint, and is copied now. What each endpoint has is
    found out at the first question, and again when that is over `remember` seconds old.
    """
    listed = [endpoints] if isinstance(endpoints, Endpoint | str) else endpoints
    if not isinstance(listed, Iterable) or not (members := list(map(_endpoint, listed))):
        raise InvalidArgument("federate needs at least one endpoint")
    if not isinstance(remember, int | float) or not remember >= 0:
        raise InvalidArgument(f"remember must be seconds, zero or more, not {remember!r}")
    # A blank node would count twice if its endpoint did.
    by_url = {each.url: each for each in members}
    local = Graph(held := GranuleStore(), DATASET_DEFAULT_GRAPH_ID)
    if isinstance(ontology, str) and ontology.startswith(("http://", "https://")):
        ontology = Endpoint(ontology)
    if not isinstance(ontology, Endpoint):
        source = ontology if isinstance(ontology, Graph) else load(ontology, entailment="none")
        local += source.triples((None, None, None))
        for prefix, namespace in source.namespaces():
            local.bind(prefix, namespace, replace=True)
    elif ontology.url not in by_url:  # Otherwise the survey finds its axioms.
        for page in all_triples(ontology, _PAGE_SIZE):
            local += (tuple(map(normalized, row)) for row in page)  # type: ignore[misc]
    store = FederatedStore(Federation(held, list(by_url.values()), remember))
    return Graph(store, namespace_manager=local.namespace_manager)


def _endpoint(given: Endpoint | str) -> Endpoint:
    return given if isinstance(given, Endpoint) else Endpoint(given)


class _Copy(StoreReader):
    """Reads one snapshot."""

    def __init__(self, source: StoreReader, snapshot: Snapshot) -> None:
        super().__init__(source.database, View.STORE)
        # The database's own triples are the ontology's alone.
        self._snapshot, self._lists_stated = snapshot, False

    def snapshot(self) -> Snapshot:
        return self._snapshot


class FederatedStore(Store):
    def __init__(self, federation: Federation) -> None:
        super().__init__()
        self.federation = federation

    def granule_request(self, prefixes: Any, bindings: Any, **options: Any) -> FederatedRequest:
        return FederatedRequest(self.federation, prefixes, bindings, **options)

    def query(
        self, query: Any, initNs: Any, initBindings: Any, queryGraph: Any, **options: Any
    ) -> Result:
        return self.granule_request(initNs, initBindings, **options).query(query)

    def _copy(self, pattern: tuple[Any, Any, Any]) -> StoreReader:
        federation = self.federation
        federation.check_nameable(pattern)
        survey, (subject, predicate, obj) = federation.survey(federation.limits()), pattern
        if predicate is not None:
            needs = list(Needs(survey.schema).of_triple(subject, predicate, obj))
        else:  # As in a local store, an open predicate sees stated triples only.
            objects = frozenset({obj}) if has_one_spelling(obj) else None
            needs = [Need(subject if has_one_spelling(subject) else None, None, objects)]
        return _Copy(federation.ontology, survey.copy(needs, federation.limits())[0])

    def triples(self, triple_pattern: Any, context: Graph | None = None) -> Iterator[Any]:
        copy = self._copy(triple_pattern)
        found = copy.triples(triple_pattern, Graph(copy, DATASET_DEFAULT_GRAPH_ID))
        return ((triple, iter((context,))) for triple, _ in found)

    def __len__(self, context: Graph | None = None) -> int:
        limits = self.federation.limits()
        snapshot, _ = self.federation.survey(limits).copy([EVERYTHING], limits)
        return snapshot.contents.size(snapshot.contents.union)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ReadOnlyError("a federated graph is read-only; write to its endpoints")

    add = addN = remove = update = _refuse
