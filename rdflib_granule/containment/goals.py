"""The goal and composition rules: a concept is taken apart from above and proven from below.

Each pair of a node and a part of the view is tried once, which makes the work polynomial.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from rdflib.term import URIRef

from rdflib_granule.containment.completion import Facts
from rdflib_granule.containment.concepts import And, Concept, Holds, Is, One, Some, Theta
from rdflib_granule.containment.domains.solver import DomainSolver
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.entailment.schema import TYPE
from rdflib_granule.sparql.algebra import Inverse, Term, Triple
from rdflib_granule.sparql.nesting import recursive


class _Proof(NamedTuple):
    conclusion: Step
    premises: tuple[_Proof, ...] = ()


class Goals:
    def __init__(self, facts: Facts, new_solver: Callable[[], DomainSolver]) -> None:
        self._facts, self._new_solver = facts, new_solver
        self._solver: DomainSolver | None = None
        self._tried: dict[tuple[Term, int], _Proof | None] = {}

    def prove(self, node: Term, concept: Concept) -> list[Step] | None:
        """Give the steps that put a node in a concept, premises first."""
        proof = self._goal(node, concept)
        if proof is None:
            return None
        steps, pending = [], [proof]
        while pending:
            conclusion, premises = pending.pop()
            steps.append(conclusion)
            pending += premises
        return steps[::-1]

    @recursive
    def _goal(self, node: Term, concept: Concept) -> _Proof | None:
        key = node, id(concept)
        if key not in self._tried:
            self._expand(node)
            self._tried[key] = next(self._compose(node, concept), None)
        return self._tried[key]

    def _expand(self, node: Term) -> None:
        if self._facts.expand(node):
            self._solver = None

    def _compose(self, node: Term, concept: Concept) -> Iterator[_Proof]:
        match concept:
            case Is(name):
                if name in self._facts.neighbours(node, TYPE):
                    yield _Proof(step("G1", Triple(node, TYPE, name), "is a fact"))
            case One(individual):
                if node == individual:
                    yield _Proof(step("C6", node, "is the individual asked for"))
            case And():
                if (parts := _all(self._goal(node, part) for part in concept.parts)) is not None:
                    yield _Proof(step("C1", node, f"meets all {len(parts)} parts"), parts)
            case Some(role, filler):
                link = role.path if isinstance(role, Inverse) else role
                for other in self._facts.neighbours(node, link, isinstance(role, Inverse)):
                    if (proof := self._goal(other, filler)) is not None:
                        yield _Proof(step("C5", Triple(node, role, other), "will do"), (proof,))
            case Holds():
                if (proof := self._test(concept, [node] * len(concept.chains))) is not None:
                    yield proof
            case Theta():
                yield from self._join(node, concept)
            case _:
                yield _Proof(step("C4", node, "is a node"))

    def _join(self, node: Term, concept: Theta) -> Iterator[_Proof]:
        left = self._goal(node, concept.left)
        if left is None:
            return
        for partner in self._facts.nodes():
            if (right := self._goal(partner, concept.right)) is not None:
                links = _all(self._test(link, [node, partner]) for link in concept.links)
                if links is not None:
                    yield _Proof(step("C3", node, "joins", partner), (left, right, *links))

    def _test(self, test: Holds, starts: list[Term]) -> _Proof | None:
        ends = [self._ends(*each) for each in zip(starts, test.chains, strict=True)]
        for values in product(*ends):
            self._solver = self._solver or self._new_solver()
            if self._solver.entails(condition := test.predicate.on(*values)):
                return _Proof(step("C2", condition, "follows"))
        return None

    def _ends(self, start: Term, chain: Iterable[URIRef]) -> list[Term]:
        nodes = [start]
        for feature in chain:
            for node in nodes:
                self._expand(node)
            nodes = list({n: None for each in nodes for n in self._facts.neighbours(each, feature)})
        return nodes


def _all(attempts: Iterable[_Proof | None]) -> tuple[_Proof, ...] | None:
    proofs = []
    for proof in attempts:
        if proof is None:
            return None
        proofs.append(proof)
    return tuple(proofs)
