"""Drops the triples that entailment rules conclude from the others."""

from __future__ import annotations

from collections import defaultdict
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.generalization.paper_rules import EntailmentRule, derivations
from rdflib_granule.generalization.triple_sets import numbered, stacked
from rdflib_granule.storage.ids import Mask, Rows

#: A row is the position of a conclusion, and those of its two premises.
Proofs: TypeAlias = NDArray[np.int64]

# How many steps of the compiled search take as long as one look at a proof here.
_STEPS_A_PROOF: Final = 50


def needed(
    rules: tuple[EntailmentRule, ...], rows: Rows, given: int, stop: int, budget: int
) -> tuple[Mask, bool]:
    """Choose among `rows[given:stop]` enough to conclude them all. Tell whether each is needed.

    The rows are closed under the rules, and the first `given` of them come for free.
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
