"""A store at one moment, and the reasoners that read it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Final, TypeAlias

import numpy as np

from rdflib_granule.entailment.reasoner import Entailed, Inferred, Reasoner, Spanning, Stated
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, direct_predicates
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.contents import MERGED, NOWHERE, UNION, Contents, moved_to
from rdflib_granule.storage.ids import ANY, KIND, QUOTED
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import IdSet
from rdflib_granule.storage.terms import TermDictionary

#: Makes the reasoner of a graph, given the graphs that lend it their axioms.
Regime: TypeAlias = Callable[[QuadSet, int, tuple[int, ...]], Reasoner]

ENTAILMENTS: Final = ("none", "rdfs", "owl-rl", "owl-el")
_CACHED_REASONERS: Final = 1024


class View(Enum):
    #: The store itself, where what a pattern sees depends on whether it names its predicate.
    STORE = "store"
    STATED = "stated"
    ENTAILED = "entailed"
    INFERRED = "inferred"


@dataclass(frozen=True, eq=False)
class Snapshot:
    terms: TermDictionary
    contents: Contents
    #: None infers nothing.
    regime: Regime | None = None
    schema: tuple[int, ...] = ()
    view: View = View.STORE
    #: Whether the default graph also lists what only the union of all graphs entails.
    spanning: bool = False
    _inferring: dict[int, Reasoner] = field(default_factory=dict)
    _viewing: dict[int, Reasoner] = field(default_factory=dict, init=False)
    _views: dict[tuple[View, bool], Snapshot] = field(default_factory=dict, init=False)

    def with_contents(self, contents: Contents) -> Snapshot:
        if contents is self.contents:
            return self
        return Snapshot(self.terms, contents, self.regime, self.schema, self.view, self.spanning)

    def seen_as(self, view: View, spanning: bool = False) -> Snapshot:
        if view is self.view:
            return self
        if (view, spanning) not in self._views:
            self._views[view, spanning] = replace(self, view=view, spanning=spanning)
        return self._views[view, spanning]

    def merging(self, graphs: list[int]) -> tuple[Snapshot, int]:
        """Give a snapshot, and a graph in it, that has the triples of all these graphs."""
        if len(graphs) < 2:
            return self, graphs[0] if graphs else NOWHERE
        quads = self.contents.quads
        rows = np.concatenate([quads.rows((graph, ANY, ANY, ANY)) for graph in graphs])
        merged = replace(self.contents, quads=quads.with_rows(moved_to(MERGED, rows)))
        return self.with_contents(merged), MERGED

    @lazy
    def direct_predicates(self) -> dict[int, int]:
        return direct_predicates(self.terms)

    @lazy
    def named(self) -> IdSet:
        """The graphs other than the default one and N3's formulas."""
        graphs = self.contents.graphs()
        return IdSet(np.sort(graphs[(graphs & KIND != QUOTED) & (graphs != DEFAULT_GRAPH)]))

    def named_graphs(self) -> list[int]:
        graphs: list[int] = self.named.ids.tolist()
        return graphs

    def is_named(self, graph: int) -> bool:
        may_be = graph not in (ANY, DEFAULT_GRAPH) and graph & KIND != QUOTED
        return may_be and self.contents.has_graph(graph)

    def reasoner(self, graph: int) -> Reasoner:
        return self._viewing.get(graph) or _remember(self._viewing, graph, self._view(graph))

    def _view(self, graph: int) -> Reasoner:
        if self.view is View.STATED:
            return Stated(self.contents.quads, graph)
        whole = self._whole(graph)
        if self.view is View.STORE:
            return whole
        if self.spanning and graph == DEFAULT_GRAPH and self.contents.union == UNION:
            whole = Spanning(whole, self._whole(UNION), list(map(self._whole, self.named_graphs())))
        return Entailed(whole) if self.view is View.ENTAILED else Inferred(whole)

    def _whole(self, graph: int) -> Reasoner:
        return self._inferring.get(graph) or _remember(self._inferring, graph, self._infer(graph))

    def _infer(self, graph: int) -> Reasoner:
        # What an N3 formula holds is not asserted, so nothing follows from it.
        is_formula = graph & KIND == QUOTED and graph not in (UNION, NOWHERE, MERGED)
        if self.regime is None or is_formula:
            return Stated(self.contents.quads, graph)
        reasoner = self.regime(self.contents.quads, graph, () if graph == UNION else self.schema)
        reasoner.direct_predicates = self.direct_predicates
        return reasoner


def _remember(reasoners: dict[int, Reasoner], graph: int, reasoner: Reasoner) -> Reasoner:
    if len(reasoners) >= _CACHED_REASONERS:
        reasoners.clear()
    reasoners[graph] = reasoner
    return reasoner
