"""Joins a table with one triple pattern."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Final

import numpy as np
from rdflib.term import Identifier, Variable

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.paths import End, Paths
from rdflib_granule.engine.spellings import either_object, either_subject, normal_form
from rdflib_granule.engine.table import Table, coalesced
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Relation, grouped
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import AnyBut, Repeat, Triple
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import ANY, Ids, repeated

_SAMPLE: Final = 24
# With fewer predicates, trying each costs less than sorting all triples by subject or object.
_MANY_PREDICATES: Final = 48
_USUAL_DEGREE: Final = 10


class Match(Operator):
    """Each of the pattern's variables must be bound in all rows of a table, or missing from it.

    `nodes` are variables that only ever hold subjects or objects of the graph.
    """

    def __init__(
        self,
        execution: Execution,
        reasoner: Reasoner,
        triple: Triple,
        nodes: Container[Variable] = (),
    ) -> None:
        super().__init__(execution)
        self._reasoner, self.triple, self._nodes = reasoner, triple, nodes
        #: For each position, the id that the pattern or the caller gives it, or zero.
        self._subject, self._predicate, self._object = map(self._constant, triple)
        self._ends = self._end(triple[0], self._subject), self._end(triple[2], self._object)
        self.variables = frozenset(term for term in triple if isinstance(term, Variable))

    def _constant(self, term: object) -> int:
        if isinstance(term, Variable):
            return self.execution.constants.get(term, ANY)
        return self.execution.terms.intern(term) if isinstance(term, Identifier) else ANY

    def _end(self, term: object, id_: int) -> End:
        normal = normal_form(self.execution.terms, term)
        return End(id_, {id_: normal}) if normal else End(id_)

    def _spelled(self, relation: Relation) -> Relation:
        terms = self.execution.terms
        subject, obj = self._ends
        if subject.forms:
            relation = either_subject(relation, terms, subject.forms)
        return either_object(relation, terms, obj.forms)

    def label(self, writer: Writer) -> str:
        return f"match {writer.triple(self.triple)}"

    @lazy
    def _relation(self) -> Relation | None:
        """The pattern's one relation, unless its predicate varies."""
        subject, path, obj = self.triple
        if self._predicate:
            return self._spelled(self._reasoner.named(self._predicate, self._subject, self._object))
        if not isinstance(path, Repeat | AnyBut):
            return None
        anywhere = self._subject or self._object or subject in self._nodes or obj in self._nodes
        paths = Paths(self.execution, self._reasoner)
        return paths.relation(path, *self._ends, bool(anywhere))

    def _run(self, table: Table) -> Iterator[Table]:
        return coalesced(self._blocks(table))

    def _blocks(self, table: Table) -> Iterator[Table]:
        predicate = self.triple.predicate
        if self._relation is not None:
            yield from self._join(table, self._relation)
        elif predicate in table.columns:
            for key, rows in grouped(table[predicate]):
                relation = self._spelled(self._reasoner.listed(int(key[0])))
                yield from self._join(table.take(rows), relation)
        else:
            for id_ in self._predicates(table):
                if (relation := self._reasoner.listed(id_)).size:
                    yield from self._join(
                        table.with_column(predicate, id_), self._spelled(relation)
                    )

    def _predicates(self, table: Table) -> list[int]:
        predicates = self._reasoner.predicates()
        if len(predicates) > _MANY_PREDICATES:
            subject = self._subject or (table.size == 1 and int(table[self.triple.subject][0]))
            if subject:
                predicates = self._reasoner.predicates(subject)
        listed: list[int] = predicates.tolist()
        return listed

    def _column(self, table: Table, constant: int, term: Identifier) -> Ids | None:
        return repeated(constant, table.size) if constant else table.columns.get(term)

    def _join(self, table: Table, relation: Relation) -> Iterator[Table]:
        subject, _, obj = self.triple
        subjects = self._column(table, self._subject, subject)
        objects = self._column(table, self._object, obj)
        if subjects is not None and objects is not None:
            yield table.where(relation.test(subjects, objects))
        elif subjects is not None:
            yield from _extended(table, relation, self._subject or subjects, obj, backward=False)
        elif objects is not None:
            yield from _extended(table, relation, self._object or objects, subject, backward=True)
        elif subject == obj:
            ends = relation.ends()
            loops = ends[relation.test(ends, ends)]
            yield from table.crossed({subject: loops}, len(loops))
        else:
            for subjects, objects in relation.scan():
                yield from table.crossed({subject: subjects, obj: objects}, len(subjects))

    def growth(self, table: Table) -> float:
        """Estimate the rows that one row of the table becomes, from a sample of real rows."""
        subject, _, obj = self.triple
        is_bound = subject in table.columns or obj in table.columns
        if self._relation is None and self.triple.predicate not in table.columns:
            size = self._reasoner.quads.count((self._reasoner.graph, ANY, ANY, ANY))
            return _USUAL_DEGREE if is_bound or self._subject or self._object else size
        sample = table.only(self.variables)
        count = min(table.size, _SAMPLE) if is_bound or self._relation is None else 1
        sample = sample.take(np.arange(count) * table.size // count)
        if is_bound or self._subject or self._object:
            return sum(block.size for block in self._blocks(sample)) / count
        if self._relation is not None:
            return self._relation.size
        predicates = sample[self.triple.predicate].tolist()
        return sum(self._reasoner.listed(id_).size for id_ in predicates) / count


def _extended(
    table: Table, relation: Relation, keys: Ids | int, variable: Identifier, backward: bool
) -> Iterator[Table]:
    if isinstance(keys, int) or len(keys) == 1:
        for values in relation.others(keys if isinstance(keys, int) else int(keys[0]), backward):
            yield from table.crossed({variable: values}, len(values))
    else:
        for rows, values in relation.follow(keys, backward):
            yield table.take(rows).with_column(variable, values)
