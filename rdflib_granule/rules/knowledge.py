"""Facts and rules together, and the choice of a method that answers a query on them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Final

import numpy as np
from rdflib.term import BNode

from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.errors import InvalidArgument, LimitExceeded, NotRewritable
from rdflib_granule.lazy import lazy
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, is_variable
from rdflib_granule.logic.verdict import Verdict
from rdflib_granule.rules.backward import Rewriter
from rdflib_granule.rules.chase.regime import RuleRegime
from rdflib_granule.rules.dependencies import Dependencies
from rdflib_granule.rules.model import Budget, Program, Rule, triple_of
from rdflib_granule.rules.pieces import Signature, signature
from rdflib_granule.rules.results import Analysis, Answer, Component, Rewriting, answer_variables
from rdflib_granule.rules.termination import termination
from rdflib_granule.rules.type_order import TypeOrder
from rdflib_granule.storage.contents import PROGRAM_FACTS
from rdflib_granule.storage.ids import ANY
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.terms import TermDictionary

if TYPE_CHECKING:
    from rdflib_granule.rules.chase.closure import ChaseClosure

METHODS: Final = ("auto", "chase", "rewriting")


@dataclass(frozen=True, eq=False)
class KnowledgeBase:
    terms: TermDictionary
    quads: QuadSet
    graph: int
    schema: tuple[int, ...]
    program: Program
    entailment: str
    budget: Budget

    @lazy
    def _reasoner(self) -> RdfsReasoner:
        def id_of(term: Any) -> int:
            return self.terms.intern(BNode(f"unknown-{term}") if is_variable(term) else term)

        triples = filter(None, map(triple_of, self.program.facts))
        rows = np.array([(PROGRAM_FACTS, *map(id_of, triple)) for triple in triples], np.uint32)
        if not len(rows):
            return rdfs_reasoner(self.quads, self.graph, self.schema)
        return rdfs_reasoner(self.quads.with_rows(rows), self.graph, self.schema, (PROGRAM_FACTS,))

    @lazy
    def _order(self) -> TypeOrder:
        return TypeOrder(None if self.entailment == "none" else self._reasoner, self.terms)

    @lazy
    def _dependencies(self) -> Dependencies:
        if self.entailment == "owl-rl":
            raise InvalidArgument("under owl-rl, rules can be chased but not analysed or rewritten")
        return Dependencies(self.program.rules, self._order)

    @lazy
    def _stated(self) -> set[Signature]:
        return set(map(signature, self._order.saturated(self.program.facts)))

    def _may_match(self, atom: Atom) -> bool:
        if self._order.is_opaque(atom) or signature(atom) in self._stated:
            return True
        if (triple := triple_of(atom)) is None:
            return False
        predicate = self.terms.find(triple[1])
        class_ = self.terms.find(triple[2]) if len(atom.terms) == 1 else ANY
        if not predicate or (len(atom.terms) == 1 and not class_):
            return False
        blocks = self._reasoner.named(predicate, ANY, class_).match(ANY, class_)
        return any(len(subjects) for subjects, _ in blocks)

    def analyse(self, query: ConjunctiveQuery | None, for_facts: bool) -> Analysis:
        """Keep only the rules on a path from the facts, if `for_facts`, to the query, if any."""
        rules, whole = self.program.rules, self._dependencies
        kept = set(range(len(rules))) if query is None else whole.leading_to(query)
        if for_facts:
            kept &= whole.following(at for at in kept if all(map(self._may_match, rules[at].body)))
        # Taking rules away can split a component.
        positions = sorted(kept)
        part = whole
        if len(kept) < len(rules):
            part = Dependencies([rules[at] for at in positions], self._order)
        successors = {
            at: frozenset(positions[other] for other in others)
            for at, others in zip(positions, part.successors, strict=True)
        }
        components = tuple(
            Component(tuple(positions[at] for at in component), termination(component, part))
            for component in part.components()
        )
        return Analysis(self.program, successors, components)

    def chase(self, rules: tuple[Rule, ...] | None = None) -> ChaseClosure:
        program = self.program if rules is None else replace(self.program, rules=rules)
        regime = RuleRegime(self.terms, program, self.entailment, self.budget)
        return regime.closure(self.quads, self.graph, self.schema)

    def rewrite(self, query: ConjunctiveQuery, unfold: bool) -> Rewriting:
        rewriter = Rewriter(query, self._dependencies, self.budget)
        rewriter.run()
        if unfold:
            rewriter.unfold()
        return Rewriting(query, tuple(rewriter.cover), self.program.prefixes, self.program.base)

    def ask(self, query: ConjunctiveQuery, method: str) -> Answer:
        answer = self._ask(query, method)
        if answer.verdict is Verdict.NO and self.program.left_out:
            reason = "the axioms that were left out of the rules may give an answer"
            return replace(answer, verdict=Verdict.UNKNOWN, exceeded=reason)
        return answer

    def _ask(self, query: ConjunctiveQuery, method: str) -> Answer:
        if method not in METHODS:
            raise InvalidArgument(f"method must be one of {list(METHODS)}, not {method!r}")
        if self.entailment == "owl-rl" and method != "rewriting":
            return self._by_chase(query, self.program.rules)
        analysis = self.analyse(query, for_facts=True)
        rules = tuple(self.program.rules[at] for at in analysis.successors)
        if method != "auto":
            return (self._by_chase if method == "chase" else self._by_rewriting)(query, rules)
        attempts = [self._by_chase, self._by_rewriting]
        partial: list[Answer] = []
        for attempt in attempts if analysis.terminates is Verdict.YES else reversed(attempts):
            try:
                answer = attempt(query, rules)
            except NotRewritable:
                continue
            if answer.exceeded is None:
                return answer
            partial.append(answer)
        rows = {row for answer in partial for row in answer.rows}
        reasons = ", and ".join(str(answer.exceeded) for answer in partial)
        return _answer(query, rows, partial[0].method, reasons)

    def _by_chase(self, query: ConjunctiveQuery, rules: tuple[Rule, ...]) -> Answer:
        closure = self.chase(rules)
        return _answer(query, closure.answers(query), "chase", closure.exceeded)

    def _by_rewriting(self, query: ConjunctiveQuery, rules: tuple[Rule, ...]) -> Answer:
        rewriter, exceeded = Rewriter(query, Dependencies(rules, self._order), self.budget), None
        try:
            rewriter.run()
        except LimitExceeded as error:
            exceeded = str(error)
        facts = self.chase(())
        rows: set[Any] = set()
        for each in rewriter.cover:
            rows |= facts.answers(each)
            if rows and not query.answer:
                break
        return _answer(query, rows, "rewriting", exceeded or facts.exceeded)


def _answer(query: ConjunctiveQuery, rows: set[Any], method: str, exceeded: str | None) -> Answer:
    verdict = Verdict.YES if rows else Verdict.UNKNOWN if exceeded else Verdict.NO
    # A question without variables has one row at most, so nothing can be missing.
    is_settled = rows and not any(map(is_variable, query.answer))
    return Answer(
        verdict, answer_variables(query), frozenset(rows), method, None if is_settled else exceeded
    )
