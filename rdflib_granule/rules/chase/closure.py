"""A finished chase, as the store and the rule commands read it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from rdflib.term import Identifier, Variable

from rdflib_granule.engine.table import UNIT, concatenated
from rdflib_granule.entailment.combinators import Inverse, WellFormed, either
from rdflib_granule.entailment.direct import DirectRelations
from rdflib_granule.entailment.equality import Spread
from rdflib_granule.entailment.order import Order
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import EMPTY, Pairs, Relation
from rdflib_granule.entailment.vocabulary import CLASSES, DIRECT
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.lazy import lazy
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery
from rdflib_granule.rules.chase.bodies import filled
from rdflib_granule.rules.chase.clauses import HIDDEN, TYPE, Clause, parse_argument, patterns_of
from rdflib_granule.rules.chase.run import ChaseRun
from rdflib_granule.rules.owl.rule_set import RlRules
from rdflib_granule.storage.contents import DERIVED
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import ANY, IRI, KIND, Ids, O, P, S, ids_of


class Conflict(NamedTuple):
    """A rule that concludes false, and triples, stated or entailed, that set it off."""

    rule: str
    triples: tuple[tuple[Identifier, Identifier, Identifier], ...]


def refuse_direct_relations(body: Iterable[Atom]) -> None:
    for atom in body:
        if atom.predicate in DIRECT:
            raise InvalidArgument(
                f"rules cannot read <{atom.predicate}>, since a new fact can take its pairs away; "
                "ask for it in SPARQL"
            )


class ChaseClosure(Reasoner):
    """A reasoner over a chase's result. `blank_prefix` begins the labels of invented terms."""

    def __init__(self, chase: ChaseRun, blank_prefix: str, owl: RlRules | None) -> None:
        super().__init__(chase.world.quads, chase.world.graph)
        self.special_ends = (owl or self).special_ends
        self.chase, self._blank_prefix, self._owl = chase, blank_prefix, owl
        self._world, self._groups, self._terms = chase.world, chase.groups, chase.world.terms
        #: Why the chase was cut short, if it was. What it did derive holds.
        self.exceeded = chase.exceeded

    def _shown(self, predicate: int, read: Callable[[int], Relation]) -> Relation:
        if self._groups:
            relation: Relation = Spread(
                read(int(self._groups.of(ids_of(predicate))[0])), self._groups
            )
        else:
            relation = read(predicate)
        if self._world.rdfs is not None:
            return self._world.rdfs.well_formed(predicate, relation)
        return either(
            self.stated(predicate), WellFormed(relation) if predicate & KIND == IRI else EMPTY
        )

    def named(self, predicate: int, subject: int = ANY, obj: int = ANY) -> Relation:
        relation = self._shown(predicate, lambda chosen: self._world.named(chosen, subject, obj))
        if self._world.rdfs is not None and (whole := self.direct_predicates.get(predicate)):
            return either(relation, self._direct.pairs(self, whole, subject, obj))
        return either(relation, self._owl.by_name(self, predicate, subject) if self._owl else EMPTY)

    @lazy
    def _direct(self) -> DirectRelations:
        rdfs, groups = self._world.rdfs, self._groups
        assert rdfs is not None
        order, types = rdfs.class_order, rdfs.types.direct
        others = groups.others.ids[rdfs.granules(CLASSES).test(groups.of(groups.others.ids))]
        if len(others):  # Equal classes are equivalent, which the index does not know.
            equal = Pairs.of(others, groups.of(others))
            edges = either(order.edges, equal, Inverse(equal))
            order = Order(edges, Order.index_of(edges), classes=True, named=True)
        return DirectRelations(order, Spread(types, groups) if groups else types)

    def listed(self, predicate: int) -> Relation:
        return self._shown(predicate, self._world.listed)

    def predicates(self, subject: int = ANY, obj: int = ANY) -> Ids:
        predicates = self._world.predicates()
        return self._groups.members(predicates) if self._groups else predicates

    def is_reflexive(self, predicate: int) -> bool:
        return self._world.rdfs is not None and self._world.rdfs.is_reflexive(predicate)

    def is_transitive(self, predicate: int) -> bool:
        rdfs = self._world.rdfs
        if rdfs is None or self.quads.has_literal_subjects:
            return False
        return predicate in self._world.transitive or rdfs.is_transitive(predicate)

    def closure_index(self, predicate: int) -> Hierarchy | None:
        return None

    def _on_representatives(self, clause: Clause) -> Clause:
        return self.chase.on_representatives(clause) if self._groups else clause

    def answers(self, query: ConjunctiveQuery) -> set[tuple[Identifier, ...]]:
        """Give the certain answers: those that name no invented individual."""
        refuse_direct_relations(query.atoms)
        clause = self._on_representatives(Clause("", body=patterns_of(query.atoms)))
        variables = list(dict.fromkeys(term for term in query.answer if type(term) is Variable))
        blocks = (block.only(variables) for block in self.chase.bodies.solutions(clause))
        table = (
            concatenated(blocks) if variables else UNIT.between(0, int(any(b.size for b in blocks)))
        )
        table = table.take(number_rows([table[each] for each in variables], table.size)[1])
        for variable in variables if self._groups else ():
            spread = self._groups.spread(self._groups.of(table[variable]))
            table = concatenated([table.take(at).with_column(variable, ids) for at, ids in spread])
        columns = [
            self._terms.decode_all(table[term]) if term in variables else [term] * table.size
            for term in query.answer
        ]
        rows = zip(*columns, strict=True) if columns else [()] * table.size
        return {row for row in rows if not any(t.startswith(self._blank_prefix) for t in row)}

    def derived_atoms(self) -> Iterator[Atom]:
        """Give the program's facts and the conclusions that the hierarchies do not give."""
        arguments: dict[tuple[Any, ...], dict[int, Identifier]] = defaultdict(dict)
        for rows in self.quads.match((DERIVED, ANY, ANY, ANY)):
            columns = (self._terms.decode_all(rows[:, column]) for column in (S, P, O))
            for subject, predicate, obj in zip(*columns, strict=True):
                if (argument := parse_argument(predicate)) is not None:
                    position, arity, name = argument
                    arguments[subject, arity, name][position] = obj
                elif predicate == TYPE:
                    yield Atom(obj, (subject,))
                elif not predicate.startswith(HIDDEN):
                    yield Atom(predicate, (subject, obj))
        for (_, arity, predicate), terms in arguments.items():
            yield Atom(predicate, tuple(terms[at] for at in range(arity)))

    def conflicts(self) -> list[Conflict]:
        """Give the matches of the constraints, which the chase itself does not look for."""
        found: dict[tuple[str, frozenset[Any]], Conflict] = {}
        for clause in self.chase.clauses:
            for conflict in () if clause.head else self._violations(clause):
                found.setdefault((conflict.rule, frozenset(conflict.triples)), conflict)
        return list(found.values())

    def _violations(self, clause: Clause) -> Iterator[Conflict]:
        patterns = (*clause.axioms, *clause.body)
        template = [each for each in patterns if isinstance(each.predicate, Identifier)]
        for block in self.chase.bodies.solutions(clause):
            rows = filled(template, block, self._terms).reshape(len(template), -1, 4)
            for solution in np.swapaxes(rows, 0, 1):
                triples = (tuple(self._terms.decode_all(row[S:])) for row in solution)
                yield Conflict(clause.name, tuple(dict.fromkeys(triples)))
