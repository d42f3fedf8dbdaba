"""Checks a store's `entailment`, `rules` and `budget`, and chooses its reasoner by them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.snapshot import ENTAILMENTS, Regime
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.storage.terms import TermDictionary

if TYPE_CHECKING:
    from rdflib_granule.rules.model import Budget, Program


@dataclass(frozen=True)
class Reasoning:
    entailment: str
    program: Program | None = None
    budget: Budget | None = None

    @classmethod
    def of(cls, entailment: str, rules: Any = (), budget: Budget | None = None) -> Reasoning:
        if entailment not in ENTAILMENTS:
            raise InvalidArgument(f"entailment must be one of {ENTAILMENTS}, not {entailment!r}")
        if budget is not None:
            from rdflib_granule.rules.model import checked_budget

            checked_budget(budget)
        if rules is None or (isinstance(rules, list | tuple) and not rules):
            return cls(entailment, None, budget)
        if entailment == "owl-el":
            raise InvalidArgument("rules run under none, rdfs or owl-rl, not under owl-el")
        from rdflib_granule.rules.reading import program_of

        return cls(entailment, program_of(rules), budget)

    def regime(self, terms: TermDictionary) -> Regime | None:
        if self.entailment == "owl-el":
            from rdflib_granule.classification.regime import ElRegime

            return ElRegime(terms)
        if self.program is None and self.entailment != "owl-rl":
            return rdfs_reasoner if self.entailment == "rdfs" else None
        from rdflib_granule.rules.chase.regime import RuleRegime
        from rdflib_granule.rules.model import Budget, Program

        return RuleRegime(
            terms, self.program or Program(), self.entailment, self.budget or Budget()
        )
