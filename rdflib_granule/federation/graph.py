"""`federate`, and the read-only store behind the graph that it gives."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterable, Iterator
from typing import Any, Final, NoReturn

from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, Graph
from rdflib.query import Result
from rdflib.store import Store
from rdflib.term import BNode

from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.errors import InvalidArgument, QueryError, ReadOnlyError
from rdflib_granule.federation.needs import EVERYTHING, Need, Needs
from rdflib_granule.federation.request import FederatedRequest
from rdflib_granule.federation.survey import Survey
from rdflib_granule.remote.endpoint import Endpoint
from rdflib_granule.remote.paging import all_triples
from rdflib_granule.remote.solutions import has_one_spelling, normalized
from rdflib_granule.remote.transport import Limits
from rdflib_granule.store.loading import load
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.reader import Reader

#: The most rows that one endpoint may give for one step, unless a query sets `max_rows`.
MOST_FETCHED: Final = 1_000_000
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
    local = Graph(GranuleStore(), DATASET_DEFAULT_GRAPH_ID)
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
    assert isinstance(local.store, GranuleStore)
    store = FederatedStore(local.store, list(by_url.values()), remember)
    return Graph(store, namespace_manager=local.namespace_manager)


def _endpoint(given: Endpoint | str) -> Endpoint:
    return given if isinstance(given, Endpoint) else Endpoint(given)


class _Copy(Reader):
    """Reads one snapshot."""

    def __init__(self, source: Reader, snapshot: Snapshot) -> None:
        super().__init__(source.database, View.STORE)
        # The database's own triples are the ontology's alone.
        self._snapshot, self._lists_stated = snapshot, False

    def snapshot(self) -> Snapshot:
        return self._snapshot


class FederatedStore(Store):
    def __init__(self, ontology: GranuleStore, endpoints: list[Endpoint], remember: float) -> None:
        super().__init__()
        self.ontology, self._endpoints, self._remember = ontology, endpoints, remember
        self._survey: Survey | None = None

    def limits(self, deadline: float = math.inf, max_rows: int | None = None) -> Limits:
        return Limits(deadline, MOST_FETCHED if max_rows is None else max_rows)

    def survey(self, limits: Limits) -> Survey:
        known = self._survey
        if known is None or time.monotonic() - known.made >= self._remember:
            # A query's own `max_rows` is about its steps, which these requests are not.
            limits = self.limits(limits.deadline, max(int(limits.max_rows), MOST_FETCHED))
            known = self._survey = Survey(self.ontology.snapshot(), self._endpoints, limits)
        return known

    def check_nameable(self, terms: Iterable[object]) -> None:
        find = self.ontology.snapshot().terms.find
        for term in terms:
            if isinstance(term, BNode) and not find(term):
                raise QueryError(
                    f"cannot ask an endpoint about the blank node _:{term}, whose label held for "
                    "one reply only; reach it within one query instead"
                )

    def granule_request(self, prefixes: Any, bindings: Any, **options: Any) -> FederatedRequest:
        return FederatedRequest(self, prefixes, bindings, **options)

    def query(
        self, query: Any, initNs: Any, initBindings: Any, queryGraph: Any, **options: Any
    ) -> Result:
        return self.granule_request(initNs, initBindings, **options).query(query)

    def _copy(self, pattern: tuple[Any, Any, Any]) -> Reader:
        self.check_nameable(pattern)
        survey, (subject, predicate, obj) = self.survey(self.limits()), pattern
        if predicate is not None:
            needs = list(Needs(survey.schema).of_triple(subject, predicate, obj))
        else:  # As in a local store, an open predicate sees stated triples only.
            objects = frozenset({obj}) if has_one_spelling(obj) else None
            needs = [Need(subject if has_one_spelling(subject) else None, None, objects)]
        return _Copy(self.ontology, survey.copy(needs, self.limits())[0])

    def triples(self, triple_pattern: Any, context: Graph | None = None) -> Iterator[Any]:
        copy = self._copy(triple_pattern)
        found = copy.triples(triple_pattern, Graph(copy, DATASET_DEFAULT_GRAPH_ID))
        return ((triple, iter((context,))) for triple, _ in found)

    def __len__(self, context: Graph | None = None) -> int:
        snapshot, _ = self.survey(self.limits()).copy([EVERYTHING], self.limits())
        return snapshot.contents.size(snapshot.contents.union)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ReadOnlyError("a federated graph is read-only; write to its endpoints")

    add = addN = remove = update = _refuse
