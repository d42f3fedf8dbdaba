"""Proves the edges, disjoint pairs and paths of a hierarchy from the triples that state them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Final

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import StatedFacts, Subproperties
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES, REGIONS, TYPE, Wording
from rdflib_granule.hierarchy import Kind
from rdflib_granule.hierarchy.algorithms import shortest_path
from rdflib_granule.lazy import lazy
from rdflib_granule.proofs.claims import Claim, Fact, by, sure
from rdflib_granule.storage.ids import Ids, ids_of

_TRANSITIVITY: Final = {CLASSES: "rdfs11", PROPERTIES: "rdfs5", REGIONS: "transitivity"}


class HierarchyProver:
    """Proves hierarchy facts. `stored` gives the claim of a triple that the reasoner was given."""

    def __init__(self, reasoner: RdfsReasoner, stored: Callable[[Fact], Claim]) -> None:
        self.reasoner, self.stored = reasoner, stored

    def facts(self, wording: Wording) -> StatedFacts:
        return self.reasoner.granules(wording).facts

    def spelled(self, fact: Fact, spellings: Subproperties | None = None) -> Claim | None:
        """Claim a fact if it is stored, under its own predicate or under a subproperty."""
        subject, predicate, obj = fact
        premises = self.reasoner.axioms
        below = premises.used((spellings or self.reasoner.with_subproperties)(predicate))
        for spelling in sorted(below, key=lambda each: each != predicate):
            if premises.relation([spelling]).holds(subject, obj):
                return self.inherited(self.stored((subject, spelling, obj)), predicate)
        return None

    def inherited(self, claim: Claim, predicate: int) -> Claim:
        """Carry a claim up to a superproperty of its predicate, by rdfs7."""
        subject, narrower, obj = claim.fact
        links = self.under(PROPERTIES, narrower, predicate)
        return by("rdfs7", (subject, predicate, obj), claim, *links)

    @lazy
    def _tiers(self) -> list[tuple[Relation, Subproperties]]:
        """The subproperty edges, in rounds. Each also reads the subproperties of the one before."""
        defining = words.SUB_PROPERTY_OF, words.EQUIVALENT_PROPERTY
        known: dict[int, tuple[int, ...]] = {predicate: (predicate,) for predicate in defining}
        tiers: list[tuple[Relation, Subproperties]] = []
        while True:
            facts = StatedFacts(words.SUBPROPERTIES, self.reasoner.axioms, known.__getitem__)
            tiers.append((facts.by_kind[Kind.SUBSUMED], known.__getitem__))
            if all(len(known[p]) == len(self.reasoner.with_subproperties(p)) for p in defining):
                return tiers
            known = {p: tuple(facts.index.descendants(ids_of(p)).tolist()) for p in defining}

    def under(self, wording: Wording, lower: int, upper: int) -> list[Claim]:
        """Claim a subsumption that holds, in a list that is empty if the two ends are the same."""
        if lower == upper:
            return []
        fact = lower, wording.predicates[Kind.SUBSUMED], upper
        return [Claim(fact, lambda: sure(self._chain(wording, fact)).reason())]

    def _chain(self, wording: Wording, fact: Fact) -> Claim | None:
        whole = self.facts(wording).by_kind[Kind.SUBSUMED], self.reasoner.with_subproperties
        for edges, spellings in self._tiers if wording is PROPERTIES else [whole]:
            if path := shortest_path(edges, ids_of(fact[0]), ids_of(fact[2])):
                links = (self.pair(wording, Kind.SUBSUMED, *at, spellings) for at in pairwise(path))
                return by(_TRANSITIVITY[wording], fact, *links)
        return None

    def nearest(self, wording: Wording, start: int, goals: Ids, upward: bool = True) -> int:
        """Give the nearest of the goals at or above `start` (or under it), or else zero."""
        edges = self.facts(wording).by_kind[Kind.SUBSUMED]
        path = shortest_path(edges, ids_of(start), goals, not upward) if len(goals) else []
        return path[-1] if path else 0

    def pair(
        self, wording: Wording, kind: Kind, a: int, b: int, spellings: Subproperties | None = None
    ) -> Claim:
        """Claim one of the pairs that the hierarchy's index was built from."""
        fact = a, wording.predicates[kind], b
        for predicate, stated_kind, both_ways in wording.roles:
            if stated_kind != kind:
                continue
            rule = {wording.equivalent: "equivalence", wording.complement: "complement"}
            mirrors = both_ways or kind in (Kind.DISJOINT, Kind.NOT_DISJOINT)
            for form in [(a, predicate, b), (b, predicate, a)][: 1 + mirrors]:
                if claim := self.spelled(form, spellings):
                    return by(rule.get(predicate, "symmetry"), fact, claim)
        if kind is Kind.SUBSUMED:
            return by("disjoint-union", fact, *next(self._as_part(wording, a, b)))
        groups = self.facts(wording).by_kind[Kind.MEMBERSHIP]
        key = int(np.intersect1d(groups.image(ids_of(a)), groups.image(ids_of(b)))[0])
        return by(
            "disjoint-group",
            fact,
            *self._in_group(wording, a, key),
            *self._in_group(wording, b, key),
        )

    def _as_part(self, wording: Wording, part: int, whole: int) -> Iterator[list[Claim]]:
        for head in self.reasoner.axiom(wording.partition).image(ids_of(whole)).tolist():
            if cells := self._in_list(head, part):
                yield [sure(self.spelled((whole, wording.partition, head))), *cells]

    def _in_group(self, wording: Wording, member: int, key: int) -> list[Claim]:
        if wording.membership:
            return [sure(self.spelled((member, wording.membership, key)))]
        return [*next(self._group_axioms(wording, key)), *self._in_list(key, member)]

    def _group_axioms(self, wording: Wording, head: int) -> Iterator[list[Claim]]:
        for link in filter(None, (words.MEMBERS, wording.partition)):
            for owner in self.reasoner.axiom(link).image(ids_of(head), backward=True).tolist():
                claim = sure(self.spelled((owner, link, head)))
                if link == wording.partition:
                    yield [claim]
                elif typed := self.spelled((owner, TYPE, wording.group_type)):
                    yield [typed, claim]

    def _in_list(self, head: int, member: int) -> list[Claim]:
        cells = self.reasoner.axiom(words.FIRST).image(ids_of(member), backward=True)
        path = shortest_path(self.reasoner.axiom(words.REST), ids_of(head), cells)
        first = [sure(self.spelled((cell, words.FIRST, member))) for cell in path[-1:]]
        return [*self.along(words.REST, path), *first]

    def along(self, predicate: int, path: list[int]) -> list[Claim]:
        return [sure(self.spelled((a, predicate, b))) for a, b in pairwise(path)]

    def mention(self, wording: Wording, granule: int) -> list[Claim]:
        """Claim a fact of the hierarchy that names a granule, if there is one."""
        for kind, stated in self.facts(wording).by_kind.items():
            for other in stated.image(ids_of(granule))[:1].tolist():
                if kind is Kind.MEMBERSHIP:
                    return self._in_group(wording, granule, other)
                return [self.pair(wording, kind, granule, other)]
            if kind is not Kind.MEMBERSHIP:
                for other in stated.image(ids_of(granule), backward=True)[:1].tolist():
                    return [self.pair(wording, kind, other, granule)]
        return []
