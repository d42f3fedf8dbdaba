"""Proves triples that follow by rules, by a transitive property or by `owl:sameAs`."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, XSD
from rdflib.term import Literal, Variable

from rdflib_granule.entailment.combinators import Inverse, either
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.feedback import rdfs_rounds
from rdflib_granule.entailment.relation import Pairs, Relation
from rdflib_granule.entailment.vocabulary import COMPUTED, QUADRATIC
from rdflib_granule.hierarchy.algorithms import shortest_path
from rdflib_granule.lazy import lazy
from rdflib_granule.proofs.claims import Claim, Fact, by, stated, sure
from rdflib_granule.proofs.rdfs_prover import RdfsProver
from rdflib_granule.rules.chase.clauses import Clause
from rdflib_granule.rules.chase.run import Moment
from rdflib_granule.rules.chase.world import TRANSITIVE
from rdflib_granule.sparql.algebra import Repeat, Triple
from rdflib_granule.storage.contents import DERIVED
from rdflib_granule.storage.ids import S, ids_of, is_literal, rows_of

_STEPS: Final = COMPUTED - QUADRATIC


class ChaseProver:
    """Proves what holds after one step of the chase, from what held at the steps before."""

    def __init__(
        self, history: list[Moment], at: int, provers: dict[int, ChaseProver] | None = None
    ) -> None:
        self._history, self._at = history, at
        self._provers = {} if provers is None else provers
        self._world, self._groups, self._firings = history[at]
        self._terms = self._world.terms
        self._same_as = self._terms.find(OWL.sameAs)

    @lazy
    def rdfs(self) -> RdfsProver:
        world, setting = self._world, self._world.setting
        assert world.rdfs is not None
        if not world.has_feedback:
            return RdfsProver([world.rdfs], self._stored)
        rounds = rdfs_rounds(world.quads, setting.graph, setting.schema, (DERIVED,))
        return RdfsProver(list(rounds), self._stored)

    def find(self, fact: Fact) -> Claim | None:
        if claim := self._as_written(fact):
            return claim
        subject, predicate, obj = self._representative(fact)
        if predicate == self._same_as and subject == obj and fact[0] != fact[2]:
            return self._replacing(self._equal(fact[0], fact[2]), fact)
        chosen = subject, predicate, obj
        claim = self._as_written(chosen) if chosen != fact else None
        return claim and self._replacing(claim, fact)

    def _representative(self, fact: Fact) -> Fact:
        subject, predicate, obj = self._groups.of(ids_of(*fact)).tolist()
        return subject, predicate, obj

    def _as_written(self, fact: Fact) -> Claim | None:
        subject, predicate, obj = fact
        world = self._world
        if world.rdfs is None:
            is_stored = world.data.relation([predicate]).holds(subject, obj)
            return self._stored(fact) if is_stored else None
        if claim := self.rdfs.find(fact):
            return claim
        for closed in sorted(world.transitive.intersection(world.with_subproperties(predicate))):
            steps = world.steps(closed, _STEPS)
            if path := shortest_path(steps, steps.image(ids_of(subject)), ids_of(obj)):
                trait = self._stored((closed, self._terms.find(TRANSITIVE), closed))
                links = (self.rdfs.find((a, closed, b)) for a, b in pairwise([subject, *path]))
                claim = by("prp-trp", (subject, closed, obj), trait, *map(sure, links))
                return self.rdfs.axioms.inherited(claim, predicate)
        return None

    @lazy
    def _equalities(self) -> Relation:
        lefts, rights = columns_of(
            self._world.axioms.relation(self._world.with_subproperties(self._same_as))
        )
        proper = ~is_literal(lefts) & ~is_literal(rights)
        stored = Pairs.of(lefts[proper], rights[proper])
        return either(stored, Inverse(stored))

    def _equal(self, left: int, right: int) -> Claim:
        same, spelled = self._same_as, self.rdfs.axioms.spelled
        path = shortest_path(self._equalities, ids_of(left), ids_of(right))
        links = [
            spelled((a, same, b)) or by("eq-sym", (a, same, b), sure(spelled((b, same, a))))
            for a, b in pairwise(path)
        ]
        return sure(by("eq-trans", (left, same, right), *links) if links else None)

    def _replacing(self, claim: Claim, fact: Fact) -> Claim:
        """Go from a claim to a fact whose terms are the same as its own."""
        changes = (pair for pair in zip(claim.fact, fact, strict=True) if pair[0] != pair[1])
        return by("eq-rep", fact, claim, *(self._equal(*pair) for pair in changes))

    def _stored(self, fact: Fact) -> Claim:
        setting = self._world.setting
        graphs = ids_of(setting.graph, *(setting.schema if setting.uses_rdfs else ()))
        if self._world.quads.test(rows_of(graphs, *fact)).any():
            return stated(fact)
        return Claim(fact, lambda: self._origin(fact).reason())

    def _origin(self, fact: Fact) -> Claim:
        row, history = rows_of(DERIVED, *fact), self._history
        first = bisect_left(history, True, hi=self._at, key=lambda at: at.world.quads.test(row)[0])
        if not first:
            return by("fact", fact)
        if first - 1 not in self._provers:
            self._provers[first - 1] = ChaseProver(history, first - 1, self._provers)
        before = self._provers[first - 1]
        source = before._concluded(fact) or next(before._originals(fact, history[first]), None)
        return before._replacing(sure(source), fact)

    def _concluded(self, fact: Fact) -> Claim | None:
        for clause, rows, heads, solutions in self._firings:
            at = np.flatnonzero(rows[:, S] == fact[0])
            for row in at[(rows[at, S:] == fact).all(axis=1)][:1].tolist():
                solution = {name: int(column[row]) for name, column in solutions.columns.items()}
                head = self._filled((clause.written or clause).head[heads[row]], solution)
                return by(clause.name, head, *self.premises(clause, solution))
        return None

    def _originals(self, copy: Fact, merged: Moment) -> Iterator[Claim]:
        subjects, predicates, objects = (merged.groups.members(ids_of(term)) for term in copy)
        for predicate in predicates.tolist():
            rows, found = self._world.axioms.relation([predicate]).follow_all(subjects)
            for at in np.flatnonzero(np.isin(found, objects)).tolist():
                yield self.rdfs.axioms.stored((int(subjects[rows[at]]), predicate, int(found[at])))

    def _filled(self, pattern: Triple, solution: Mapping[Any, int]) -> Fact:
        subject, predicate, obj = (
            solution[term]
            if isinstance(term, Variable)
            else self._terms.find(term.path if isinstance(term, Repeat) else term)
            for term in pattern
        )
        return subject, predicate, obj

    def premises(self, clause: Clause, solution: Mapping[Any, int]) -> list[Claim]:
        """Claim each triple that a solution of the clause's body matched."""
        written, claims = clause.written or clause, []
        for pattern in (*written.axioms, *written.cells, *written.body):
            subject, predicate, obj = fact = self._filled(pattern, solution)
            if isinstance(pattern.predicate, Repeat):
                axioms = self.rdfs.axioms
                path = shortest_path(axioms.reasoner.axiom(predicate), ids_of(subject), ids_of(obj))
                claims += axioms.along(predicate, path)
            else:
                claims.append(sure(self.find(fact) or self._with_other_string(fact)))
        return claims

    def _with_other_string(self, fact: Fact) -> Claim | None:
        """Rules match "a" with "a"^^xsd:string, as SPARQL does."""
        obj = self._terms.decode(fact[2])
        if not isinstance(obj, Literal):
            return None
        other = self._terms.find(Literal(str(obj), datatype=None if obj.datatype else XSD.string))
        return self.find((fact[0], fact[1], other)) if other else None

    def matched(self, clause: Clause, solution: Mapping[Any, int]) -> Iterator[Fact]:
        """Give the triples of a solution, with representatives for their terms."""
        for pattern in (*clause.axioms, *clause.body):
            yield self._representative(self._filled(pattern, solution))
