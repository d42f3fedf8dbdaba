"""All that a store holds at one moment: its graphs, their triples, and their union."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from rdflib_granule.storage.ids import (
    ANY,
    KIND,
    QUOTED,
    G,
    Ids,
    Mask,
    Pattern,
    Rows,
    S,
    ids_of,
    rows_of,
)
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.table import SPOG, QuadTable

# Graphs that no term names. Like N3's formulas, they are of the quoted kind, which the
# union leaves out.
#: Each triple of any asserted graph, once. It is filled only when a second graph gets a triple.
UNION: Final = 0xFFFF_FFF0 | QUOTED
#: One quad for each graph, so that an empty graph exists and is rolled back like anything else.
CATALOG: Final = 0xFFFF_FFF4 | QUOTED
#: Stands for any graph whose name the store has never seen. It stays empty.
NOWHERE: Final = 0xFFFF_FFEC | QUOTED
#: The graphs of a query's FROM clauses, in contents that only this query sees.
MERGED: Final = 0xFFFF_FFE8 | QUOTED
# These three are in sets of quads that only a reasoner has.
#: What one RDFS rule concludes and another reads.
FEEDBACK: Final = 0xFFFF_FFF8 | QUOTED
#: The conclusions of a chase.
DERIVED: Final = 0xFFFF_FFE4 | QUOTED
#: The facts of a program of rules, for its hierarchies to see.
PROGRAM_FACTS: Final = 0xFFFF_FFE0 | QUOTED


def _catalog_rows(graphs: Ids | int) -> Rows:
    return rows_of(CATALOG, graphs, CATALOG, CATALOG)


def _asserted(rows: Rows) -> Rows:
    is_asserted: Mask = rows[:, G] & KIND != QUOTED
    return rows[is_asserted]


def moved_to(graph: int, rows: Rows) -> Rows:
    moved: Rows = rows.copy()
    moved[:, G] = graph
    return moved


@dataclass(frozen=True, slots=True)
class Contents:
    quads: QuadSet = field(default_factory=lambda: QuadSet(QuadTable.of()))
    #: The graph to read for the union: `UNION`, or the only graph that has had triples.
    union: int = UNION

    def graphs(self) -> Ids:
        return self.quads.rows((CATALOG, ANY, CATALOG, ANY))[:, S]

    def has_graph(self, graph: int) -> bool:
        return self.quads.count((CATALOG, graph, CATALOG, CATALOG)) > 0

    def size(self, graph: int) -> int:
        return self.quads.count((graph, ANY, ANY, ANY))

    def holders(self, triples: Rows) -> Rows:
        """Give the quads of asserted graphs that have one of these triples."""
        if self.union != UNION:
            quads = moved_to(self.union, triples)
            return quads[self.quads.test(quads)]
        return _asserted(self.quads.join(SPOG, moved_to(ANY, triples))[1])

    def with_graph(self, graph: int) -> Contents:
        return self.with_graphs([graph])

    def with_graphs(self, graphs: Iterable[int]) -> Contents:
        unlisted = ids_of(*(graph for graph in graphs if not self.has_graph(graph)))
        if not len(unlisted):
            return self
        return Contents(self.quads.with_rows(_catalog_rows(unlisted)), self.union)

    def without_graph(self, graph: int) -> Contents:
        emptied = self.without_matches((graph, ANY, ANY, ANY))
        return Contents(emptied.quads.without_rows(_catalog_rows(graph)), emptied.union)

    def with_rows(self, rows: Rows) -> Contents:
        if not len(rows):
            return self
        graphs = distinct(rows[:, G]).tolist()
        parts = [rows]
        if unlisted := [graph for graph in graphs if not self.has_graph(graph)]:
            parts.append(_catalog_rows(np.array(unlisted, np.uint32)))
        union = self.union
        asserted = [graph for graph in graphs if graph & KIND != QUOTED]
        if len(asserted) == 1 and (asserted[0] == union or not self.size(union)):
            union = asserted[0]
        elif asserted:
            if union != UNION:
                parts.append(moved_to(UNION, self.quads.rows((union, ANY, ANY, ANY))))
            parts.append(moved_to(UNION, _asserted(rows)))
            union = UNION
        return Contents(self.quads.with_rows(np.concatenate(parts) if parts[1:] else rows), union)

    def without_matches(self, pattern: Pattern) -> Contents:
        """An open graph stands for every asserted one."""
        if pattern[G]:
            return self.without_rows(self.quads.rows(pattern))
        _, subject, predicate, obj = pattern
        triples = self.quads.rows((self.union, subject, predicate, obj))
        return self.without_rows(self.holders(triples))

    def without_rows(self, rows: Rows) -> Contents:
        if not len(rows):
            return self
        remaining = Contents(self.quads.without_rows(rows), self.union)
        if self.union != UNION:
            return remaining
        candidates = moved_to(UNION, _asserted(rows))
        still_held = QuadTable.of(moved_to(UNION, remaining.holders(candidates)))
        return Contents(remaining.quads.without_rows(candidates[~still_held.test(candidates)]))
