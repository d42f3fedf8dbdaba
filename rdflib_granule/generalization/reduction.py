"""Reduces a generalization: drops the triples that the others entail, while it is built.

A term that some input lacks can only end up in a blank node. So it is a variable already, and each
input is folded to its core before any triple is paired. Each cover graph is then folded in turn.
Last go the triples that entailment rules conclude from the others.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from functools import reduce
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.generalization.cover import FIRST_PAIR, Cover, paired
from rdflib_granule.generalization.entailment_rules import EntailmentRule, closure, derivations
from rdflib_granule.generalization.homomorphisms import find_core, find_image
from rdflib_granule.generalization.saturation import LggRegime
from rdflib_granule.generalization.triple_sets import minus, nodes_of, numbered, stacked
from rdflib_granule.storage.ids import BLANK, KIND, NO_IDS, Ids, Mask, P, Rows
from rdflib_granule.storage.search import IdSet, distinct

#: A row is the position of a conclusion, and those of its two premises.
Proofs: TypeAlias = NDArray[np.int64]

# How many steps of the compiled search take as long as one look at a proof here.
_STEPS_A_PROOF: Final = 50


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
        is_kept, _, steps = find_core(rows, self._variables(rows, root), self._share())
        self._budget -= steps
        return rows[is_kept]

    def embedding(self, left: Rows, right: Rows) -> Cover | None:
        """If one graph maps into the other, pair it with its image. Their cover says no more."""
        for is_left, source, target in (True, left, right), (False, right, left):
            with suppress(LimitExceeded):
                variables = self._variables(source, NO_IDS)
                image = find_image(source, target, variables, self._share() // 8)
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
            is_needed, is_sure = _needed(regime.rules, closed, len(given), stop, self._budget)
        except LimitExceeded:
            return rows, False
        return rows[is_needed], is_minimal and is_sure and regime.proves_minimal

    def _core(self, rows: Rows, root: Ids, given: Rows) -> tuple[Rows, bool]:
        variables = self._variables(rows, root)
        both = stacked([rows, given[np.isin(given[:, P], distinct(rows[:, P]))]])
        pairs = variables[variables >= FIRST_PAIR]
        is_kept, is_core, steps = find_core(both, pairs, self._budget)
        self._budget -= steps
        return rows[is_kept[: len(rows)]], is_core


def _needed(
    rules: tuple[EntailmentRule, ...], rows: Rows, given: int, stop: int, budget: int
) -> tuple[Mask, bool]:
    """Mark enough of `rows[given:stop]` to conclude them all. Tell whether none can be spared.

    The rows are saturated, and the first `given` of them hold in any case.
    """
    proofs = _proofs(rules, rows, given)
    is_kept = np.ones(len(rows), np.bool_)
    is_kept[proofs[:, 0]] = is_kept[stop:] = False
    follows = is_kept.copy()
    while True:
        proofs = proofs[~follows[proofs[:, 0]]]
        concluded = proofs[follows[proofs[:, 1]] & follows[proofs[:, 2]], 0]
        if not len(concluded):
            break
        follows[concluded] = True

    # What is left follows only in circles, as the members of a cycle do. Try one at a time.
    circular = (np.flatnonzero(~follows[given:stop]) + given).tolist()
    circles = _CircularProofs(proofs, follows, set(circular))
    for row in circular:
        if circles.steps <= budget:
            circles.drop_if_redundant(row)
    is_kept[list(circles.kept)] = True
    return is_kept[given:stop], not circular or circles.steps <= budget


def _proofs(rules: tuple[EntailmentRule, ...], rows: Rows, given: int) -> Proofs:
    found = list(derivations(rules, rows, given))
    numbers, _ = numbered(stacked([rows, *(each.conclusions for each in found)]))
    proofs = np.empty((len(numbers) - len(rows), 3), np.int64)
    proofs[:, 0] = numbers[len(rows) :]
    if found:
        proofs[:, 1] = np.concatenate([each.firsts for each in found])
        proofs[:, 2] = np.concatenate([each.seconds for each in found])
    conclusions = proofs[:, 0]
    is_useful = (conclusions != proofs[:, 1]) & (conclusions != proofs[:, 2])
    useful: Proofs = proofs[is_useful & (given <= conclusions) & (conclusions < len(rows))]
    return useful


class _CircularProofs:
    def __init__(self, proofs: Proofs, follows: Mask, kept: set[int]) -> None:
        self.kept, self.steps = kept, 0
        self._proofs = proofs[np.argsort(proofs[:, 0], kind="stable")]
        self._starts = np.searchsorted(self._proofs[:, 0], np.arange(len(follows) + 1))
        self._holds = follows.copy()
        self._holds[list(kept)] = True

    def drop_if_redundant(self, goal: int) -> None:
        self._holds[goal] = False
        if self._follows(goal):
            self.kept.remove(goal)
        else:
            self._holds[goal] = True

    def _follows(self, goal: int) -> bool:
        """Gather backward the proofs that could matter, then run them forward."""
        waiting: dict[int, list[tuple[int, set[int]]]] = defaultdict(list)
        pending, seen, proven = [goal], {goal}, []
        for row in pending:
            premises = self._proofs[self._starts[row] : self._starts[row + 1], 1:]
            self.steps += 10 * _STEPS_A_PROOF + len(premises)
            if self._holds[premises].all(axis=1).any():
                if row == goal:
                    return True
                proven.append(row)
                continue
            self.steps += _STEPS_A_PROOF * len(premises)
            for pair in premises.tolist():
                missing = {premise for premise in pair if not self._holds[premise]}
                pending += missing - seen
                seen |= missing
                for premise in missing:
                    waiting[premise].append((row, missing))
        for row in proven:
            for conclusion, missing in waiting.pop(row, ()):
                missing.discard(row)
                if not missing:
                    proven.append(conclusion)
        return goal in proven
