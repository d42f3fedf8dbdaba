"""Decides one conjunctive query: by a proof that the view has its answer, or a counterexample."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Final

from rdflib_granule.containment.completion import Clash, Facts
from rdflib_granule.containment.concepts import Concept
from rdflib_granule.containment.conjunctive import Conjunctive, Undecided, replaced
from rdflib_granule.containment.counterexample import (
    Counterexample,
    Problem,
    counterexample,
    with_names,
)
from rdflib_granule.containment.domains.evaluation import holds
from rdflib_granule.containment.domains.solver import DomainSolver, in_words
from rdflib_granule.containment.embedding import Target
from rdflib_granule.containment.goals import Goals
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Term

_MOST_CASES: Final = 400


def refutation(
    query: Conjunctive, problem: Problem, concept: Concept | None, steps: list[Step]
) -> Counterexample | None:
    """Give a counterexample, or add a proof to `steps`. `concept` is the view, if it is one."""
    with suppress(Clash):
        facts = Facts(query, problem.axioms, steps)
        new_solver = partial(facts.solver, problem.timeout, problem.domains)
        _require_consistency(new_solver(), steps)
        if concept is not None and (
            proof := Goals(facts, new_solver).prove(facts.answer[0], concept)
        ):
            steps += proof
            return None
        return _by_deepening(facts, problem)
    return None


def _require_consistency(solver: DomainSolver, steps: list[Step]) -> None:
    if (case := solver.contradiction()) is not None:
        steps.append(step("clash", *in_words(case), "is impossible"))
        raise Clash


def _by_deepening(facts: Facts, problem: Problem) -> Counterexample | None:
    """Alternate between proof and counterexample, with more necessary successors each time."""
    size = max((len(branch.triples) for branch in problem.branches), default=0)
    roles = {triple.predicate for branch in problem.branches for triple in branch.triples}
    levels = 1
    while True:
        cases, failure = _Cases(facts, problem), None
        for attempt, false in enumerate(cases.uncovered()):
            try:
                return counterexample(facts, false, problem, levels)
            except Undecided as error:
                failure = failure or error
                if attempt > size:
                    break
        failure = cases.doubt or failure
        if failure is None:
            facts.steps += cases.steps
            return None
        if not facts.owed or levels > 2 * size + 8:
            raise failure
        try:
            for _ in range(levels):
                wanted = [n for n in facts.owed if not roles.isdisjoint(facts.roles_into(n))]
                for node in (levels > 2 and wanted) or list(facts.owed):
                    facts.expand(node)
        except Undecided as error:
            raise Undecided(f"{failure}; {error}") from None
        levels *= 2


class _Cases:
    """Splits on conditions, as different values may need different matches of the view."""

    def __init__(self, facts: Facts, problem: Problem) -> None:
        self._answer, self._views = facts.answer, problem.branches
        self._triples = facts.triples()
        self._target = Target(self._triples)
        self._solver = facts.solver(problem.timeout, problem.domains)
        _require_consistency(self._solver, facts.steps)
        self.steps: list[Step] = []
        #: Why some case could be neither closed nor shown to be open.
        self.doubt: Undecided | None = None

    def uncovered(self) -> Iterator[tuple[Call, ...]]:
        """Give sets of conditions that can all fail in such a way that the view has no match."""
        with suppress(Undecided):
            if self._match(self._solver.entails) is not None:
                return
        pending: list[tuple[Call, ...]] = [()]
        for _ in range(_MOST_CASES):
            false = pending.pop()
            try:
                if (case := self._solver.contradiction(false)) is not None:
                    self.steps.append(step("case", *in_words(case), "is impossible"))
                else:
                    values = with_names(self._solver.example(false), self._triples)
                    needed = self._match(partial(_holds_for, values))
                    if needed is None:
                        yield false
                    else:
                        pending += [(*false, c) for c in needed if not self._solver.entails(c)]
            except Undecided as error:
                self.doubt = self.doubt or error
            if not pending:
                return
        self.doubt = Undecided(f"the conditions split into more than {_MOST_CASES} cases")

    def _match(self, accepts: Callable[[Call], bool]) -> tuple[Call, ...] | None:
        """Map some branch of the view to the facts, and give the conditions that this needs."""
        for view in self._views:
            found = self._target.match(view, self._answer, accepts)
            if found is not None:
                needed = replaced(view.conditions, found)
                for triple in view.triples:
                    image = replaced(triple, found)
                    ending = ("by", image) if any(map(is_variable, triple)) else ()
                    self.steps.append(step("match", triple, *ending))
                for each in needed:
                    if self._solver.entails(each):
                        self.steps.append(step("C2", each, "follows"))
                    else:
                        self.steps.append(step("case", "this match serves if", each))
                return needed
        return None


def _holds_for(values: dict[Term, Term], condition: Call) -> bool:
    return holds(replaced(condition, values))
