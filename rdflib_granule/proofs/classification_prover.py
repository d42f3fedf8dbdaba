"""Proves triples of the "owl-el" regime. Each fact of the classifier rests on a justification."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from rdflib.namespace import OWL

from rdflib_granule.classification.regime import ElRegime
from rdflib_granule.entailment.feedback import rdfs_rounds
from rdflib_granule.entailment.vocabulary import SUB_CLASS_OF, TYPE
from rdflib_granule.lazy import lazy
from rdflib_granule.ontology.axioms import Axiom, ClassAssertion, SubClassOf, Triple
from rdflib_granule.proofs.claims import STATED, Claim, Fact, Reason, by, sure
from rdflib_granule.proofs.rdfs_prover import RdfsProver
from rdflib_granule.storage.contents import DERIVED
from rdflib_granule.storage.ids import BLANK, KIND
from rdflib_granule.storage.quads import QuadSet

if TYPE_CHECKING:
    from rdflib_granule.classification.justification import Justifier


class ClassificationProver:
    """`plain` is the prover of the same graph under "rdfs"."""

    def __init__(
        self, regime: ElRegime, plain: RdfsProver, quads: QuadSet, schema: tuple[int, ...]
    ) -> None:
        self._regime, self._plain, self._terms = regime, plain, regime.terms
        graph = plain.reasoner.graph
        classified = regime.classified(quads, graph, schema)
        self._scope = quads, graph, schema
        self.classification = classified.classification
        rounds = rdfs_rounds(classified.extended, graph, schema, (DERIVED,))
        self.rdfs = RdfsProver(list(rounds), self._given)

    @lazy
    def _justifier(self) -> Justifier:
        return self._regime.justifier(*self._scope)

    def justification(self, fact: Fact) -> list[Axiom] | None:
        """Give a minimal set of axioms, if the fact is a subsumption or a type that EL entails."""
        if fact[1] not in (TYPE, SUB_CLASS_OF):
            return None
        lower, upper = self._terms.decode(fact[0]), self._terms.decode(fact[2])
        conclusion = ClassAssertion(upper, lower) if fact[1] == TYPE else SubClassOf(lower, upper)
        return self._justifier.justify(conclusion)

    def claim(self, fact: Fact, axioms: list[Axiom]) -> Claim:
        """Claim a fact by the triples of its justification."""
        return self._by_triples("owl-el", fact, (each for one in axioms for each in one.source))

    def _by_triples(self, rule: str, fact: Fact, triples: Iterable[Triple]) -> Claim:
        find, spelled = self._terms.find, self._plain.axioms.spelled
        return by(rule, fact, *(sure(spelled((find(s), find(p), find(o)))) for s, p, o in triples))

    def _given(self, fact: Fact) -> Claim:
        if self._plain.reasoner.axioms.relation([fact[1]]).holds(fact[0], fact[2]):
            return by(STATED, fact)
        return Claim(
            fact, partial(self._conjunct if fact[2] & KIND == BLANK else self._reason, fact)
        )

    def _conjunct(self, fact: Fact) -> Reason:
        """The only facts of the regime with an unnamed object put an intersection under a part."""
        whole, part = self._terms.decode(fact[0]), self._terms.decode(fact[2])
        lists = self._regime.tables(*self._scope).whole_lists(OWL.intersectionOf)
        triples = next(
            [it, *cells] for it, parts, cells in lists if it[0] == whole and part in parts
        )
        return self._by_triples("scm-int", fact, triples).reason()

    def _reason(self, fact: Fact) -> Reason:
        axioms = self.justification(fact)
        return sure(None if axioms is None else self.claim(fact, axioms)).reason()
