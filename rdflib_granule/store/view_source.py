"""The protocol by which materialized views, which lie above the store, serve its queries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from rdflib_granule.engine.execution import Options
    from rdflib_granule.entailment.snapshot import Snapshot
    from rdflib_granule.sparql.algebra import Query


class ViewSource(Protocol):
    def started(self, query: Query, snapshot: Snapshot, graph: int, options: Options) -> Query:
        """Give a query with the same answers in this snapshot, which may start from known ones."""
