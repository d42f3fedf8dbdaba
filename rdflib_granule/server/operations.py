"""Carries out a query or an update, inside a worker."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from rdflib import Graph, URIRef

from rdflib_granule.engine.execution import MAX_ROWS
from rdflib_granule.engine.queries import Answer
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.server import negotiation
from rdflib_granule.server.messages import HttpError, Operation
from rdflib_granule.server.settings import Settings
from rdflib_granule.sparql.algebra import DatasetClause, Manage, Modify
from rdflib_granule.sparql.parsing import parse_query, parse_update
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.query_results import Solutions
from rdflib_granule.store.sparql import Request
from rdflib_granule.store.streaming import distinct_lines
from rdflib_granule.store.views import ViewStore


class ServedStore:
    """The store, with the union of its graphs for the default graph."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = GranuleStore(entailment=settings.entailment, rules=settings.rules)
        self.store.open(settings.folder)
        # Listing a graph's prefixes binds rdflib's usual ones.
        list(Graph(self.store).namespaces())
        self._stated = ViewStore(self.store, View.STATED, True)
        #: When the work in hand must end, by `time.monotonic`.
        self.deadline: float | None = None
        # For what clients send. The class tree must work however low it is.
        self._max_rows = MAX_ROWS if (rows := settings.limits.step_rows) is None else rows

    @property
    def prefixes(self) -> dict[str, URIRef]:
        return {**self.store.prefixes.ever_bound, **dict(self.store.namespaces())}

    def request(
        self,
        inference: bool = True,
        bindings: Mapping[str, URIRef] | None = None,
        max_rows: int = MAX_ROWS,
    ) -> Request:
        return Request(
            self.store if inference else self._stated,
            self.prefixes,
            bindings,
            None,
            timeout=self.deadline and max(self.deadline - time.monotonic(), 0),
            max_rows=max_rows,
            services=self.settings.services,
            may_load=False,
        )

    def query(self, operation: Operation) -> tuple[str, Iterable[str | bytes]]:
        """Give the media type and the pieces of the answer."""
        query = parse_query(operation.text, self.prefixes, operation.base)
        query = replace(query, dataset=_dataset(operation) or query.dataset)
        request = self.request(operation.inference, max_rows=self._max_rows)
        if query.form == "ASK":
            media_type = negotiation.chosen_type(operation.accept, negotiation.BOOLEAN_TYPES)
            holds = request.answer(query).solutions.size > 0
            return media_type, [negotiation.RESULT_FORMATS[media_type].boolean(holds)]
        if query.form != "SELECT":
            media_type = negotiation.chosen_type(operation.accept, negotiation.GRAPH_SYNTAXES)
            ntriples = self._ntriples(request.answer(query))
            return media_type, [negotiation.graph_as(media_type, ntriples, self.prefixes)]
        media_type = negotiation.chosen_type(operation.accept, negotiation.RESULT_FORMATS)
        # One row too many is enough to refuse.
        enough = self.settings.limits.results + 1
        if query.body.limit is None or query.body.limit > enough:
            query = replace(query, body=replace(query.body, limit=enough))
        rows: Any = Solutions(request.answer(query))
        self._check_size(len(rows), "rows")
        names = list(map(str, rows.vars))
        return media_type, negotiation.RESULT_FORMATS[media_type].rows(names, rows)

    def _ntriples(self, answer: Answer) -> bytes:
        blocks, count = [], 0
        for lines in distinct_lines(answer.terms, answer.triples):
            self._check_size(count := count + lines.count(b"\n"), "triples")
            blocks.append(lines)
        return b"".join(blocks)

    def _check_size(self, size: int, things: str) -> None:
        if size > (most := self.settings.limits.results):
            raise LimitExceeded(f"the answer has over {most:,} {things}; narrow it, or use LIMIT")

    def update(self, operation: Operation) -> None:
        """Apply an update, and leave it to be committed."""
        steps = parse_update(operation.text, self.prefixes, operation.base)
        if dataset := _dataset(operation):
            steps = tuple(_using(dataset, step) for step in steps)
        self.request(max_rows=self._max_rows).update(steps)


def _dataset(operation: Operation) -> DatasetClause | None:
    graphs = operation.default_graphs, operation.named_graphs
    default, named = (tuple(map(URIRef, dict.fromkeys(names))) for names in graphs)
    return DatasetClause(default, named) if default or named else None


def _using(dataset: DatasetClause, step: Modify | Manage) -> Modify | Manage:
    if isinstance(step, Manage):
        return step
    if step.using is not None or step.with_graph is not None:
        raise HttpError(
            HTTPStatus.BAD_REQUEST, "give the graphs either as parameters or by USING and WITH"
        )
    return replace(step, using=dataset)
