"""Keeps a generalization small while it is built.

A term that some input lacks can only end up in a blank node. So it is a variable already, and each
input is folded to its core before any triple is paired. Each cover graph is then folded in turn.
"""

from __future__ import annotations

from contextlib import suppress
from functools import reduce

import numpy as np

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.generalization.cover import FIRST_PAIR, Cover, paired
from rdflib_granule.generalization.homomorphisms import folded, mapped
from rdflib_granule.generalization.paper_rules import closure
from rdflib_granule.generalization.redundancy import needed
from rdflib_granule.generalization.saturation import LggRegime
from rdflib_granule.generalization.triple_sets import minus, nodes_of, stacked
from rdflib_granule.storage.ids import BLANK, KIND, NO_IDS, Ids, P, Rows
from rdflib_granule.storage.search import IdSet, distinct


def with_common_predicates(graphs: list[Rows]) -> list[Rows]:
    common = IdSet(reduce(np.intersect1d, (distinct(rows[:, P]) for rows in graphs)))
    return [rows[common.test(rows[:, P])] for rows in graphs]


class Reduction:
    """Removes redundant triples within a budget of steps. The result is always equivalent."""

    def __init__(self, graphs: list[Rows], budget: int) -> None:
        self._budget, self._count = budget, len(graphs)
        shared = reduce(np.intersect1d, map(nodes_of, graphs))
        self._constants = IdSet(shared[shared & KIND != BLANK])

    def _variables(self, rows: Rows, root: Ids) -> Ids:
        nodes = nodes_of(rows)
        variables: Ids = nodes[~self._constants.test(nodes) & ~np.isin(nodes, root)]
        return variables

    def _share(self) -> int:
        """Give the steps for one preparatory search, so that half are left for the result."""
        return self._budget // (6 * self._count)

    def folded(self, rows: Rows, root: Ids) -> Rows:
        is_kept, _, steps = folded(rows, self._variables(rows, root), self._share())
        self._budget -= steps
        return rows[is_kept]

    def embedding(self, left: Rows, right: Rows) -> Cover | None:
        """If one graph maps into the other, pair it with its image. Their cover says no more."""
        for is_left, source, target in (True, left, right), (False, right, left):
            with suppress(LimitExceeded):
                variables = self._variables(source, NO_IDS)
                image = mapped(source, target, variables, self._share() // 8)
                if image is not None:
                    return paired(source, image) if is_left else paired(image, source)
        return None

    def finished(self, rows: Rows, root: Ids, regime: LggRegime, given: Rows) -> tuple[Rows, bool]:
        """Drop all that is redundant beside `given`. Tell whether the rest is proven minimal."""
        rows, is_minimal = self._core(minus(rows, given), root, given)
        if not regime.rules:
            return rows, is_minimal
        try:
            closed = closure(regime.rules, rows, given)
            stop = len(given) + len(rows)
            if is_minimal and len(closed) > stop:
                # Conclusions that the cover graph lacks may be what some blank node repeats.
                beyond = closed[len(given) :]
                smaller, is_core = self._core(beyond, root, given)
                is_minimal = is_core and len(smaller) == len(beyond)
            is_needed, is_sure = needed(regime.rules, closed, len(given), stop, self._budget)
        except LimitExceeded:
            return rows, False
        return rows[is_needed], is_minimal and is_sure and regime.proves_minimal

    def _core(self, rows: Rows, root: Ids, given: Rows) -> tuple[Rows, bool]:
        variables = self._variables(rows, root)
        both = stacked([rows, given[np.isin(given[:, P], distinct(rows[:, P]))]])
        is_kept, is_core, steps = folded(both, variables[variables >= FIRST_PAIR], self._budget)
        self._budget -= steps
        return rows[is_kept[: len(rows)]], is_core
