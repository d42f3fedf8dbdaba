"""Proves triples that follow by the rules of the "rdfs" regime."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import WellFormed
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.entailment.vocabulary import CLASSES, NOTHING, THING, TYPE, Wording
from rdflib_granule.hierarchy import Kind
from rdflib_granule.proofs.claims import Claim, Fact, by, sure
from rdflib_granule.proofs.hierarchy_prover import HierarchyProver
from rdflib_granule.storage.contents import FEEDBACK
from rdflib_granule.storage.ids import Ids, ids_of, is_literal, rows_of


class RdfsProver:
    """Proves what the last of some rounds of feedback entails.

    `given` claims the triples that the first round starts from. What a later round has stored is
    proved in the round that concluded it, so no proof goes in a circle.
    """

    def __init__(self, rounds: list[RdfsReasoner], given: Callable[[Fact], Claim]) -> None:
        self.reasoner = rounds[-1]
        self.axioms = HierarchyProver(self.reasoner, partial(_stored, rounds, given))

    def find(self, fact: Fact) -> Claim | None:
        """Claim a fact, or give None. A predicate's own rules come before its subproperties'."""
        subject, predicate, obj = fact
        if claim := self.axioms.spelled(fact):
            return claim
        rules = words.COMPUTED.intersection(self.reasoner.with_subproperties(predicate))
        for prove in self._computed, self._top_or_bottom:
            for rule in sorted(rules, key=lambda each: (each != predicate, each)):
                if claim := prove((subject, rule, obj)):
                    return self.axioms.inherited(claim, predicate)
        return None

    def _computed(self, fact: Fact) -> Claim | None:
        a, predicate, b = fact
        if predicate == TYPE:
            return self._typed(a, b)
        if not self.reasoner.computed(predicate).holds(a, b):
            return None
        wording = next(
            each
            for each in words.WORDINGS
            if predicate in (each.equivalent, *each.predicates.values())
        )
        under = partial(self.axioms.under, wording)
        if predicate == wording.equivalent:
            return by("cycle", fact, *under(a, b), *under(b, a))
        if predicate == wording.predicates[Kind.SUBSUMED]:
            return under(a, b)[0] if a != b else by("reflexivity", fact, *self._granule(wording, a))
        if predicate == wording.predicates[Kind.DISJOINT]:
            return self._carried(wording, Kind.DISJOINT, a, b)
        if predicate == wording.predicates[Kind.NOT_DISJOINT]:
            return self._overlap(wording, a, b)
        return self._carried(wording, Kind.NOT_SUBSUMED, a, b) or self._outside(wording, a, b)

    def _granule(self, wording: Wording, term: int) -> list[Claim]:
        for declaration in wording.declarations:
            if claim := self._typed(term, declaration):
                return [claim]
        return self.axioms.mention(wording, term)

    def _carried(self, wording: Wording, kind: Kind, a: int, b: int) -> Claim | None:
        """Carry a stated pair along subsumptions, from each of its ends."""
        axioms, index = self.axioms, self.axioms.facts(wording).index
        a_rises, b_rises = kind is Kind.DISJOINT, kind is not Kind.NOT_DISJOINT
        from_b = (index.ancestors if b_rises else index.descendants)(ids_of(b))
        x = axioms.nearest(wording, a, index.partners(kind, from_b, backward=True), a_rises)
        if not x:
            return None
        y = axioms.nearest(wording, b, index.partners(kind, ids_of(x)), b_rises)
        return by(
            "inherited-" + kind.name.lower().replace("_", "-"),
            (a, wording.predicates[kind], b),
            *axioms.under(wording, *((a, x) if a_rises else (x, a))),
            *axioms.under(wording, *((b, y) if b_rises else (y, b))),
            axioms.pair(wording, kind, x, y),
        )

    def _overlap(self, wording: Wording, a: int, b: int) -> Claim | None:
        axioms, index = self.axioms, self.axioms.facts(wording).index
        fact = a, wording.predicates[Kind.NOT_DISJOINT], b
        common = np.intersect1d(index.descendants(ids_of(a)), index.descendants(ids_of(b)))
        if wording is CLASSES:
            common = np.setdiff1d(common, index.descendants(ids_of(NOTHING)))
        if part := axioms.nearest(wording, a, common, upward=False):
            links = [*axioms.under(wording, part, a), *axioms.under(wording, part, b)]
            if premises := links or self._granule(wording, a):
                return by("common-part", fact, *premises)
        if claim := self._carried(wording, Kind.NOT_DISJOINT, a, b):
            return claim
        instances = self.reasoner.types.instances
        for shared in np.intersect1d(instances(a).ids, instances(b).ids)[:1].tolist():
            return by("common-instance", fact, *(sure(self._typed(shared, c)) for c in (a, b)))
        return None

    def _outside(self, wording: Wording, a: int, b: int) -> Claim:
        """Claim that `a` is not under `b`, as some of it lies in what is disjoint from `b`."""
        index = self.axioms.facts(wording).index
        overlapping = self.reasoner.computed(wording.predicates[Kind.NOT_DISJOINT]).image(ids_of(a))
        apart = np.intersect1d(overlapping, index.partners(Kind.DISJOINT, index.ancestors([b])))
        other = self.axioms.nearest(wording, a, apart) or int(apart[0])
        return by(
            "part-outside",
            (a, wording.predicates[Kind.NOT_SUBSUMED], b),
            sure(self._overlap(wording, a, other)),
            sure(self._carried(wording, Kind.DISJOINT, other, b)),
        )

    def _typed(self, term: int, class_: int) -> Claim | None:
        index = self.axioms.facts(CLASSES).index
        for premises in dict.fromkeys((self.reasoner.data, self.reasoner.axioms)):
            fitting = [
                [claim, *self.axioms.under(CLASSES, claim.fact[2], class_)]
                for claim in self._direct_types(term, premises)
                if index.subsumed(claim.fact[2], class_)
            ]
            if fitting:
                return by("rdfs9", (term, TYPE, class_), *min(fitting, key=len))
        return None

    def _direct_types(self, term: int, premises: Premises) -> Iterator[Claim]:
        reasoner, axioms, key = self.reasoner, self.axioms, ids_of(term)
        for class_ in premises.relation(reasoner.with_subproperties(TYPE)).image(key).tolist():
            yield sure(axioms.spelled((term, TYPE, class_)))
        if is_literal(key)[0]:
            return
        for rule, side in ("rdfs2", words.DOMAIN), ("rdfs3", words.RANGE):
            declared = reasoner.axiom(side)
            if not declared.size:
                continue
            used = np.intersect1d(
                reasoner.subproperties.descendants(declared.ends()), premises.predicates
            )
            for predicate in used.tolist():
                if use := _use(premises.relation([predicate]), term, predicate, side):
                    yield from self._implied(rule, side, axioms.stored(use))

    def _implied(self, rule: str, side: int, use: Claim) -> Iterator[Claim]:
        subject, predicate, obj = use.fact
        owners: Ids = self.reasoner.subproperties.ancestors(ids_of(predicate))
        rows, classes = self.reasoner.axiom(side).follow_all(owners)
        for owner, class_ in zip(owners[rows].tolist(), classes.tolist(), strict=True):
            fact = subject if side == words.DOMAIN else obj, TYPE, class_
            axiom = sure(self.axioms.spelled((owner, side, class_)))
            yield by(rule, fact, self.axioms.inherited(use, owner), axiom)

    def _fed_back(self, fact: Fact) -> Claim | None:
        """Claim a fact as `find` does, or else by the domain or range of an inferred triple."""
        if (claim := self.find(fact)) or fact[1] != TYPE:
            return claim
        for rule, side in ("rdfs2", words.DOMAIN), ("rdfs3", words.RANGE):
            owners = self.reasoner.axiom(side).image(ids_of(fact[2]), backward=True)
            below = self.reasoner.subproperties.descendants(owners).tolist()
            for predicate in sorted(words.COMPUTED.intersection(below)):
                relation = WellFormed(self.reasoner.computed(predicate))
                if use := _use(relation, fact[0], predicate, side):
                    implied = self._implied(rule, side, sure(self._computed(use)))
                    return next(each for each in implied if each.fact == fact)
        return None

    def _top_or_bottom(self, fact: Fact) -> Claim | None:
        a, predicate, b = fact
        if {a, b}.isdisjoint((THING, NOTHING)):
            return None
        if predicate == TYPE:
            direct = self._direct_types(a, self.reasoner.data) if b == THING else ()
            typed = next((each for each in direct if each.fact[2] not in words.SCHEMA_TYPES), None)
            return typed and by("top", fact, typed)
        if predicate not in CLASSES.predicates.values():
            return None
        if not self.reasoner.named(predicate, a, b).holds(a, b):
            return None
        if (a, predicate) == (THING, words.NOT_SUB_CLASS_OF) and b != NOTHING:
            others = self.reasoner.computed(predicate).image(ids_of(b), backward=True)
            return by("top", fact, sure(self._computed((int(others[0]), predicate, b))))
        premises = [claim for class_ in {a, b} - {THING, NOTHING} for claim in self._class(class_)]
        return by("bottom" if NOTHING in (a, b) else "top", fact, *premises)

    def _class(self, term: int) -> list[Claim]:
        instances = self.reasoner.types.instances(term).ids[:1].tolist()
        return self._granule(CLASSES, term) or [sure(self._typed(x, term)) for x in instances]


def _use(relation: Relation, term: int, predicate: int, side: int) -> Fact | None:
    """Give a triple that has the term on the side that a domain or a range speaks of."""
    for others in relation.others(term, backward=side == words.RANGE):
        for other in others[:1].tolist():
            return (term, predicate, other) if side == words.DOMAIN else (other, predicate, term)
    return None


def _stored(rounds: list[RdfsReasoner], given: Callable[[Fact], Claim], fact: Fact) -> Claim:
    if len(rounds) == 1 or rounds[0].axioms.relation([fact[1]]).holds(fact[0], fact[2]):
        return given(fact)
    row = rows_of(FEEDBACK, *fact)
    earlier = [reasoner for reasoner in rounds if not reasoner.quads.test(row)[0]]
    return Claim(fact, lambda: sure(RdfsProver(earlier, given)._fed_back(fact)).reason())
