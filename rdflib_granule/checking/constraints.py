"""Matches of the rules that conclude false: the user's constraints, and those of OWL 2 RL."""

from __future__ import annotations

from collections.abc import Container, Iterator
from functools import partial
from typing import Any, Final

from rdflib.term import Variable

from rdflib_granule.checking.findings import ERROR, Batch, Evidence, Fault
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.chase_prover import ChaseProver
from rdflib_granule.rules.chase.clauses import Clause
from rdflib_granule.sparql.analysis import mentioned
from rdflib_granule.storage.ids import ids_of

#: The rules of OWL that find an individual `?x` in disjoint classes.
_ABOUT_TYPES: Final = frozenset({"cax-dw", "cax-adc", "cls-com", "cls-nothing2"})
#: The variables of OWL's rules that say where in a list an axiom's terms were found.
_PLACES: Final = frozenset(map(Variable, ("list", "cell", "other")))


def violations(case: Case, reported: Container[int]) -> Iterator[Batch]:
    """Give a finding for each match, but for the individuals `reported` in disjoint classes."""
    if case.chased is None:
        return
    closure, prover = case.chased
    seen: set[tuple[object, ...]] = set()
    for clause in closure.chase.clauses:
        if clause.head:
            continue
        is_owl = clause.rule is None
        found = mentioned((*clause.body, *clause.axioms))
        variables = [each for each in found if not (is_owl and each in _PLACES)]
        for block in closure.chase.bodies.solutions(clause):
            columns = {name: column.tolist() for name, column in block.columns.items()}
            for row in range(block.size):
                solution = {name: column[row] for name, column in columns.items()}
                ids = case.groups.of(ids_of(*map(solution.__getitem__, variables))).tolist()
                if is_owl and clause.name in _ABOUT_TYPES and ids[0] in reported:
                    continue
                # Matches that differ only in the order of their triples are one fault.
                facts = prover.matched(clause, solution)
                if (key := (clause.rule, clause.name, frozenset(facts))) not in seen:
                    seen.add(key)
                    evidence = partial(_evidence, prover, clause, solution)
                    kind = "owl-conflict" if is_owl else "constraint"
                    yield Batch(
                        Fault(case, ERROR, kind, evidence), ids_of(*dict.fromkeys(ids))[None]
                    )


def _evidence(prover: ChaseProver, clause: Clause, solution: dict[Any, int], *ids: int) -> Evidence:
    name = clause.name.replace("{", "{{").replace("}", "}}")
    culprits = " by " + ", ".join(["{}"] * len(ids)) if ids else ""
    return Evidence(f"{name} is violated{culprits}", ids, prover.premises(clause, solution))
