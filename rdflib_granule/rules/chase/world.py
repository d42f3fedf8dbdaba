"""The facts at one step of a chase, and the views of them that clauses are matched against.

Unlike a store's users, clauses see generalized triples: with a literal for a subject, or a blank
node for a predicate.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

import numpy as np
from rdflib.term import URIRef

from rdflib_granule.engine.paths import TransitiveClosure
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.combinators import either
from rdflib_granule.entailment.facts import columns_of, path_index
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.instances import InheritedTypes, implied_types
from rdflib_granule.entailment.order import Order
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Pairs, Relation, grouped
from rdflib_granule.entailment.vocabulary import COMPUTED, NOTHING, QUADRATIC, THING, TYPE
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.lazy import lazy
from rdflib_granule.rules.chase.clauses import HIDDEN
from rdflib_granule.storage.contents import DERIVED, FEEDBACK
from rdflib_granule.storage.ids import ANY, Ids, Mask, O, P, Rows, S, is_literal, joined
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.storage.terms import TermDictionary

#: Links each property whose closure is answered from an index to itself.
TRANSITIVE: Final = URIRef(f"{HIDDEN}transitive")

_EXTREMES: Final = frozenset({THING, NOTHING})
# The types of more classes than this are not looked up one class at a time.
_FEW_CLASSES: Final = 64


@dataclass(frozen=True)
class Setting:
    """What stays the same throughout a chase."""

    terms: TermDictionary
    graph: int
    schema: tuple[int, ...]
    uses_rdfs: bool


class World(Reasoner):
    """The stated and derived triples so far, with what RDFS and transitivity add to them."""

    def __init__(self, setting: Setting, quads: QuadSet) -> None:
        super().__init__(quads, setting.graph)
        self.setting, self.terms = setting, setting.terms
        self.rdfs: RdfsReasoner | None = None
        if setting.uses_rdfs:
            self.rdfs = rdfs_reasoner(quads, setting.graph, setting.schema, (DERIVED,))
            self.data, self.axioms = self.rdfs.data, self.rdfs.axioms
        else:
            self.data = self.axioms = Premises(quads, (setting.graph, DERIVED))
        self._relations: dict[tuple[int, frozenset[int]], Relation] = {}

    @property
    def has_feedback(self) -> bool:
        return FEEDBACK in self.data.graphs

    @lazy
    def transitive(self) -> frozenset[int]:
        return frozenset(self.data.relation([self.terms.find(TRANSITIVE)]).ends().tolist())

    def with_subproperties(self, predicate: int) -> tuple[int, ...]:
        return (predicate,) if self.rdfs is None else self.rdfs.with_subproperties(predicate)

    def steps(self, predicate: int, computed: frozenset[int] = COMPUTED) -> Relation:
        """Give the predicate's pairs, less those that only a transitive property gives."""
        if self.rdfs is None:
            return self.data.relation([predicate])
        return self.rdfs.generalized(predicate, computed)

    def _relation(self, predicate: int, computed: frozenset[int]) -> Relation:
        if (predicate, computed) not in self._relations:
            if predicate in self.transitive:
                relation = self._closure(predicate)
            else:
                below = self.transitive.intersection(self.with_subproperties(predicate))
                relation = either(self.steps(predicate, computed), *map(self._closure, below))
            self._relations[predicate, computed] = relation
        return self._relations[predicate, computed]

    def _closure(self, predicate: int) -> Relation:
        steps, subproperties = (
            self.steps(predicate, COMPUTED - QUADRATIC),
            self.with_subproperties(predicate),
        )
        if not steps.size or (self.rdfs is not None and self.rdfs.is_transitive(predicate)):
            return steps
        if COMPUTED.isdisjoint(subproperties):
            return TransitiveClosure(steps, path_index(self.data, subproperties))
        return TransitiveClosure(steps, Order.index_of(steps))

    def named(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        relation = self._relation(predicate, COMPUTED)
        if self.rdfs is None or (subject not in _EXTREMES and obj not in _EXTREMES):
            return relation
        return either(relation, self.rdfs.named(predicate, subject, obj))

    def listed(self, predicate: int) -> Relation:
        is_quadratic = not QUADRATIC.isdisjoint(self.with_subproperties(predicate))
        return self._relation(predicate, COMPUTED - QUADRATIC if is_quadratic else COMPUTED)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        return self._shown_predicates

    @lazy
    def _shown_predicates(self) -> Ids:
        used = self.data.predicates if self.rdfs is None else self.rdfs.predicates()
        derived = Premises(self.quads, (DERIVED,)).predicates.tolist()
        unseen = [id_ for id_ in derived if str(self.terms.decode(id_)).startswith(HIDDEN)]
        return used[~np.isin(used, unseen)]

    def knows(self, rows: Rows) -> Mask:
        known = np.zeros(len(rows), np.bool_)
        for key, at in grouped(rows[:, P]):
            relation, subjects, objects = self.named(int(key[0])), rows[at, S], rows[at, O]
            if key[0] == TYPE and len(distinct(objects)) <= _FEW_CLASSES:
                for _, same in grouped(objects):
                    known[at[same]] = relation.test(subjects[same], objects[same])
            else:
                known[at] = relation.test(subjects, objects)
            if key[0] in QUADRATIC:
                known[at] |= self.data.relation(key.tolist()).test(subjects, objects)
        return known


class UnclosedView(Reasoner):
    """The world without the closures of transitive properties."""

    def __init__(self, world: World) -> None:
        super().__init__(world.quads, world.graph)
        self._world = world

    def listed(self, predicate: int) -> Relation:
        return self._world.steps(predicate, COMPUTED - QUADRATIC)


class AxiomView(Reasoner):
    """The ontology, that of the schema graphs included, with disjointness only as it is stated."""

    def __init__(self, world: World) -> None:
        super().__init__(world.quads, world.graph)
        assert world.rdfs is not None
        self._rdfs = world.rdfs

    def listed(self, predicate: int) -> Relation:
        if predicate == TYPE:
            return self._rdfs.declarations
        if predicate in (words.SUB_CLASS_OF, words.SUB_PROPERTY_OF):
            return self._rdfs.computed(predicate)
        return self._rdfs.axiom(predicate)

    def closure_index(self, predicate: int) -> Hierarchy | None:
        return path_index(self._rdfs.axioms, self._rdfs.with_subproperties(predicate))


class DeltaView(Reasoner):
    """The delta of semi-naive evaluation: at least all that some new triples, no axioms, entail."""

    def __init__(self, world: World, table: QuadTable, closed: bool = True) -> None:
        super().__init__(QuadSet(table), DERIVED)
        self._world, self._closed, self.premises = world, closed, self._stated

    def named(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        world, subproperties = self._world, self._world.with_subproperties(predicate)
        if world.rdfs is None:
            return self.stated(predicate)
        if not QUADRATIC.isdisjoint(subproperties) or subject in _EXTREMES or obj in _EXTREMES:
            return world.named(predicate, subject, obj)
        return self.listed(predicate)

    def listed(self, predicate: int) -> Relation:
        world, subproperties = self._world, self._world.with_subproperties(predicate)
        new = self._stated.relation(subproperties)
        if world.rdfs is not None and TYPE in subproperties:
            new = self._types if predicate == TYPE else either(new, self._types)
        if new.size and self._closed and not world.transitive.isdisjoint(subproperties):
            return world.listed(predicate)
        return new

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        return self._world.predicates()

    @lazy
    def stated_predicates(self) -> Ids:
        """The predicates of the new triples, and their superproperties."""
        rdfs, used = self._world.rdfs, self._stated.predicates
        return used if rdfs is None else rdfs.subproperties.ancestors(used)

    @lazy
    def _types(self) -> Relation:
        rdfs = self._world.rdfs
        assert rdfs is not None
        parts = [columns_of(self._stated.relation(rdfs.with_subproperties(TYPE)))]
        for backward, side in enumerate((words.DOMAIN, words.RANGE)):
            implied = implied_types(rdfs.axiom(side), rdfs.subproperties, self._stated.predicates)
            predicates, classes = columns_of(implied)
            for key, at in grouped(predicates):
                users = self.stated(int(key[0])).ends(bool(backward))
                users = users[~is_literal(users)]
                parts.append((users.repeat(len(at)), np.tile(classes[at], len(users))))
        direct = Pairs.of(joined(part[0] for part in parts), joined(part[1] for part in parts))
        return InheritedTypes(direct, rdfs.granules(words.CLASSES).facts.index)

    def classes(self) -> Ids:
        """Give the classes that have gained an instance."""
        return self._types.ends(backward=True)
