"""`check`, and the report that it gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rdflib.graph import ConjunctiveGraph, Graph

from rdflib_granule.checking.constraints import violations
from rdflib_granule.checking.findings import ERROR, WARNING, Batch, Findings
from rdflib_granule.checking.individuals import in_disjoint_classes, in_disjoint_properties
from rdflib_granule.checking.unsatisfiable import HierarchyCheck
from rdflib_granule.checking.warnings import cycles, undefined_types
from rdflib_granule.entailment.vocabulary import WORDINGS
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.coverage import Coverage, Unchecked
from rdflib_granule.proofs.proof import Names


@dataclass(frozen=True)
class Report:
    """What `check` found. It is true if there is no error, and its `str` is the full text."""

    entailment: str
    #: Errors come before warnings, and root causes before what follows from them.
    findings: Findings
    unchecked: tuple[Unchecked, ...]
    #: How many named graphs were left out, since a dataset's default graph is not their union.
    unchecked_graphs: int
    _names: Names = field(repr=False, compare=False)

    @property
    def errors(self) -> Findings:
        return self.findings.of_severity(ERROR)

    @property
    def warnings(self) -> Findings:
        return self.findings.of_severity(WARNING)

    def __bool__(self) -> bool:
        """Tell whether no error was found."""
        return not self.errors

    def lines(self, limit: int | None = None) -> Iterator[str]:
        """Give the text piece by piece, with the first `limit` findings of each kind."""
        shown = self.findings.first_of_each_kind(limit)
        yield from map(str, shown)
        if hidden := len(self.findings) - len(shown):
            yield f"{_counted(hidden, 'more finding')} not shown."
        errors, warnings = _counted(len(self.errors), "error"), len(self.warnings)
        yield f"{errors} and {_counted(warnings, 'warning')} under {self.entailment}."
        if self.unchecked:
            yield f"Beyond {self.entailment}, so not fully checked:"
            for each in self.unchecked:
                yield f"  {self._names.term(each.construct)} ({each.count:,})"
        if self.unchecked_graphs:
            yield f"{_counted(self.unchecked_graphs, 'named graph')} not checked."

    def as_json(self, limit: int | None = None) -> dict[str, Any]:
        """Give the report as plain data, with the first `limit` findings of each kind."""
        shown = self.findings.first_of_each_kind(limit)
        return {
            "entailment": self.entailment,
            "errors": len(self.errors),
            "warnings": len(self.warnings),
            "findings": [finding.as_json() for finding in shown],
            "omitted": len(self.findings) - len(shown),
            "unchecked": [each.as_json() for each in self.unchecked],
            "unchecked_graphs": self.unchecked_graphs,
        }

    def __str__(self) -> str:
        return "\n".join(self.lines())


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def check(graph: Graph, *, entailment: str | None = None) -> Report:
    """Find contradictions and likely slips, each with the stated triples that cause it.

    The regime is by default that of the graph's store, and "rdfs" for other stores. Raises
    `LimitExceeded` if the store's rules run past their budget.
    """
    case = Case(graph, entailment)
    left_out = 0
    if isinstance(graph, ConjunctiveGraph) and not graph.default_union:
        left_out = len(set(case.snapshot.named_graphs()) - {case.graph, *case.schema})
    findings, unchecked = Findings(_batches(case)), tuple(Coverage(case).unchecked())
    names = case.names.detached(each.construct for each in unchecked)
    return Report(case.entailment, findings, unchecked, left_out, names)


def _batches(case: Case) -> Iterator[Batch]:
    prover = case.rdfs
    if prover is None:
        yield from violations(case, ())
        return
    checks = [HierarchyCheck(case, prover, wording) for wording in WORDINGS]
    classes, properties, _ = checks
    unsatisfiable = [batch for each in checks for batch in each.unsatisfiable()]
    yield from sorted(unsatisfiable, key=lambda batch: not batch.fault.is_root)
    individuals = in_disjoint_classes(classes)
    yield individuals
    # OWL has rules for this, which also see through transitivity and equality.
    if case.entailment != "owl-rl":
        yield from in_disjoint_properties(properties)
    for each in checks:
        yield from each.contradicted()
    if case.chased:
        yield from violations(case, set(individuals.rows.ravel().tolist()))
    for wording in WORDINGS:
        yield from cycles(case, wording)
    yield from undefined_types(case, prover)
