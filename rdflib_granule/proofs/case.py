"""A snapshot of one graph under one regime, with the provers that `explain` and `check` use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final
from weakref import WeakKeyDictionary

from rdflib.graph import Graph

from rdflib_granule.classification.regime import ElRegime
from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.feedback import rdfs_rounds
from rdflib_granule.entailment.labels import StatedLabels
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot, View
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.lazy import lazy
from rdflib_granule.proofs.chase_prover import ChaseProver
from rdflib_granule.proofs.claims import Claim, Fact, stated
from rdflib_granule.proofs.classification_prover import ClassificationProver
from rdflib_granule.proofs.proof import Names, Proof, proof_of
from rdflib_granule.proofs.rdfs_prover import RdfsProver
from rdflib_granule.rules.chase.closure import ChaseClosure
from rdflib_granule.rules.chase.regime import RuleRegime
from rdflib_granule.rules.chase.run import Moment
from rdflib_granule.short_names import prefixes_of
from rdflib_granule.storage.contents import UNION
from rdflib_granule.store.regimes import Reasoning

_CHASED: Final[
    WeakKeyDictionary[Snapshot, dict[tuple[int, str], tuple[ChaseClosure, ChaseProver]]]
] = WeakKeyDictionary()


class Case:
    """The graph being checked or explained. `entailment` replaces its regime, but not its rules."""

    def __init__(self, graph: Graph, entailment: str | None) -> None:
        snapshot, self.graph = snapshot_of(graph)
        self.snapshot = snapshot.seen_as(View.STORE)
        self.terms, self.quads = snapshot.terms, snapshot.contents.quads
        self.schema = () if self.graph == UNION else snapshot.schema
        self._prefixes = {"gr": str(GR), **prefixes_of(graph)}
        regime = snapshot.regime
        own = Reasoning("none" if regime is None else getattr(regime, "entailment", "rdfs"))
        if isinstance(regime, RuleRegime):
            program = regime.program
            self._prefixes = {**program.prefixes, **self._prefixes}
            has_rules = program.rules or program.facts
            own = Reasoning(regime.entailment, program if has_rules else None, regime.budget)
        self.entailment = own.entailment if entailment is None else entailment
        if self.entailment != own.entailment:
            regime = Reasoning.of(self.entailment, own.program, own.budget).regime(self.terms)
        self._rules = regime if isinstance(regime, RuleRegime) else None
        self._classifier = regime if isinstance(regime, ElRegime) else None

    @lazy
    def names(self) -> Names:
        return Names(self._prefixes, label_of=StatedLabels(self.snapshot, self.graph).informative)

    @lazy
    def plain(self) -> RdfsProver:
        """The prover for the "rdfs" regime, without any rules."""
        return RdfsProver(list(rdfs_rounds(self.quads, self.graph, self.schema)), stated)

    @lazy
    def chased(self) -> tuple[ChaseClosure, ChaseProver] | None:
        """The chase of the rules, if any, run anew with the history that proofs need."""
        if self._rules is None:
            return None
        known = _CHASED.setdefault(self.snapshot, {})
        key = self.graph, self.entailment
        if key not in known:
            history: list[Moment] = []
            closure = self._rules.from_nothing(self.quads, self.graph, self.schema, history)
            if closure.exceeded is not None:
                raise LimitExceeded(f"{closure.exceeded}; see `granule rules analyse`")
            known[key] = closure, ChaseProver(history, len(history) - 1)
        return known[key]

    @lazy
    def classified(self) -> ClassificationProver | None:
        if self._classifier is None:
            return None
        return ClassificationProver(self._classifier, self.plain, self.quads, self.schema)

    @property
    def rdfs(self) -> RdfsProver | None:
        """The prover for the hierarchies, with all that rules have added to them."""
        if self.entailment == "none":
            return None
        if self.classified:
            return self.classified.rdfs
        return self.chased[1].rdfs if self.chased else self.plain

    @property
    def groups(self) -> Representatives:
        return self.chased[0].chase.groups if self.chased else Representatives()

    @lazy
    def reasoner(self) -> Reasoner:
        if self.chased:
            reasoner: Reasoner = self.chased[0]
        else:
            reasoner = Reasoner(self.quads, self.graph) if self.rdfs is None else self.rdfs.reasoner
        reasoner.direct_predicates = self.snapshot.direct_predicates
        return reasoner

    def holds(self, fact: Fact) -> bool:
        subject, predicate, obj = fact
        return all(fact) and self.reasoner.named(predicate, subject, obj).holds(subject, obj)

    def find(self, fact: Fact) -> Claim | None:
        """Give the claim of a fact that holds, or None if no prover has a rule for it."""
        if self.chased:
            return self.chased[1].find(fact)
        return stated(fact) if self.rdfs is None else self.rdfs.find(fact)

    def proof(self, claims: Sequence[Claim]) -> Proof:
        return proof_of(claims, self.terms)
