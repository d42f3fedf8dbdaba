"""An entailment regime with rules: it keeps each graph's closure, and carries it over writes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from threading import RLock
from typing import Final
from uuid import uuid4

import numpy as np
from rdflib.term import BNode, Identifier, Variable

from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.logic.atoms import Atom
from rdflib_granule.rules.chase.bodies import Bodies
from rdflib_granule.rules.chase.clauses import ATOM_PREFIX, Clause, clauses_of, triples_of
from rdflib_granule.rules.chase.closure import ChaseClosure, refuse_direct_relations
from rdflib_granule.rules.chase.run import ChaseRun, Moment, Successors
from rdflib_granule.rules.chase.world import Setting, World
from rdflib_granule.rules.model import Budget, Program
from rdflib_granule.rules.owl.rule_set import RlRules
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.storage.blanks import blank_nodes
from rdflib_granule.storage.contents import DERIVED
from rdflib_granule.storage.ids import ANY, G, ids_of
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.terms import TermDictionary

_KEPT_CLOSURES: Final = 256


class RuleRegime:
    def __init__(
        self,
        terms: TermDictionary,
        program: Program = Program(),  # noqa: B008 (immutable)
        entailment: str = "rdfs",
        budget: Budget = Budget(),  # noqa: B008
        use_dependencies: bool = True,
    ) -> None:
        refuse_direct_relations(atom for rule in program.rules for atom in rule.body)
        self._terms, self.program, self.entailment = terms, program, entailment
        self.budget, self._use_dependencies = budget, use_dependencies
        self.blank_prefix = f"n{uuid4().hex}"
        # A term of its own tells a store on disk that this dictionary no longer matches the file's.
        terms.intern(BNode(self.blank_prefix))
        self._owl = RlRules(terms) if entailment == "owl-rl" else None
        self.same_as = self._owl.same_as if self._owl else 0
        self.axiom_predicates = self._owl.axiom_predicates if self._owl else frozenset[int]()
        self.special_ends = (self._owl or ChaseClosure).special_ends
        self._clauses = [c for at, rule in enumerate(program.rules) for c in clauses_of(rule, at)]
        # Queries give an unknown term an id of their own, so no constant may turn up later.
        for term in walk(tuple(self._clauses)):
            if isinstance(term, Identifier) and not isinstance(term, Variable):
                terms.intern(term)
        rows = [row for atom in program.facts for row in self._rows_of(atom)]
        self._facts = np.array(rows, np.uint32).reshape(-1, 4)
        self._latest: dict[tuple[int, ...], tuple[QuadSet, ChaseClosure]] = {}
        self._lock = RLock()

    def _rows_of(self, fact: Atom) -> Iterator[tuple[int, ...]]:
        terms = self._terms

        def id_of(term: object) -> int:
            if isinstance(term, Variable):
                term = BNode(f"{self.blank_prefix}f{term.encode().hex()}")
            return terms.intern(term)

        node = Variable("node")
        if len(fact.terms) not in (1, 2):
            key = ids_of(*map(id_of, (fact.predicate, *fact.terms)))
            node = terms.decode(blank_nodes(terms, ATOM_PREFIX, key[np.newaxis])[0])
        return ((DERIVED, *map(id_of, triple)) for triple in triples_of(fact, node))

    def clauses(self, bodies: Bodies, groups: Representatives) -> list[Clause]:
        return [*(self._owl.clauses(bodies, groups) if self._owl else ()), *self._clauses]

    def successors(self, world: World, clauses: list[Clause]) -> Successors:
        # Under OWL a transitive property or an equality lets rules meet that do not unify.
        if self._owl is not None or not self._use_dependencies:
            return lambda _: clauses
        from rdflib_granule.rules.dependencies import Dependencies
        from rdflib_granule.rules.type_order import TypeOrder

        after = Dependencies(self.program.rules, TypeOrder(world.rdfs, self._terms)).successors
        of_rule = defaultdict(list)
        for clause in clauses:
            of_rule[clause.rule].append(clause)
        return lambda clause: [c for rule in sorted(after[clause.rule or 0]) for c in of_rule[rule]]

    def __call__(self, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()) -> ChaseClosure:
        closure = self.closure(quads, graph, schema)
        if closure.exceeded is not None:
            raise LimitExceeded(
                f"{closure.exceeded}, so they may never end; see `granule rules analyse`"
            )
        return closure

    def closure(self, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()) -> ChaseClosure:
        """Give a graph's closure, as far as the budget allows."""
        key = graph, *schema
        with self._lock:
            closure = self._carried_over(quads, key) or self.from_nothing(quads, graph, schema)
            self._latest.pop(key, None)
            self._latest[key] = quads, closure
            if len(self._latest) > _KEPT_CLOSURES:
                del self._latest[next(iter(self._latest))]
        return closure

    def from_nothing(
        self,
        quads: QuadSet,
        graph: int,
        schema: tuple[int, ...] = (),
        history: list[Moment] | None = None,
    ) -> ChaseClosure:
        chase = ChaseRun(self, Setting(self._terms, graph, schema, self.entailment != "none"))
        chase.history = history
        chase.start(quads, self._facts)
        return ChaseClosure(chase, self.blank_prefix, self._owl)

    def _carried_over(self, quads: QuadSet, graphs: tuple[int, ...]) -> ChaseClosure | None:
        """Go on from the last closure, if triples have only been added since."""
        if graphs not in self._latest:
            return None
        earlier, closure = self._latest[graphs]
        flips = quads.flips_since(earlier)
        flips = flips[np.isin(flips[:, G], graphs)]
        if not len(flips):
            return closure
        if closure.exceeded is not None or not quads.test(flips).all():
            return None
        chase = ChaseRun(self, closure.chase.world.setting, closure.chase)
        has_conclusions = closure.quads.count((DERIVED, ANY, ANY, ANY))
        chase.resume(closure.quads.with_rows(flips) if has_conclusions else quads, flips)
        return ChaseClosure(chase, self.blank_prefix, self._owl)
