"""Joins a table with one triple pattern."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from typing import Final

import numpy as np
from rdflib.term import Identifier, Variable

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.paths import End, Paths
from rdflib_granule.engine.spellings import (
    NormalForms,
    both_spellings,
    either_object,
    either_subject,
    normal_form,
)
from rdflib_granule.engine.supplies import Supplies
from rdflib_granule.engine.table import Table, coalesced
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Relation, grouped, union_of
from rdflib_granule.entailment.vocabulary import NOTHING, ORDINARY, THING
from rdflib_granule.sparql.algebra import Triple
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.ids import ANY, Ids, Mask, O, P, Positions, Rows, S, ids_of, repeated
from rdflib_granule.storage.lexical import has_typed_strings
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.search import IdSet
from rdflib_granule.storage.table import FEW_PREDICATES

_SAMPLE: Final = 24
# With fewer predicates, trying each costs less than looking one subject or object up in all.
_MANY_PREDICATES: Final = 8
_USUAL_DEGREE: Final = 10


class Match(Operator):
    """Matches a triple pattern, each variable of which a table binds in all rows or in none.

    `nodes` are variables that only ever hold subjects or objects of the graph. The variables of
    `supplies` are bound, and their terms count as named by the pattern.
    """

    def __init__(
        self,
        execution: Execution,
        reasoner: Reasoner,
        triple: Triple,
        nodes: Container[Variable],
        supplies: Supplies,
    ) -> None:
        super().__init__(execution)
        self._reasoner, self.triple = reasoner, triple
        self._nodes, self._supplies = nodes, supplies
        #: For each position, the id that the pattern or the caller gives it, or zero.
        self._subject, self._predicate, self._object = map(self._constant, triple)
        self._ends = self._end(triple[0], self._subject), self._end(triple[2], self._object)
        self.variables = frozenset(term for term in triple if type(term) is Variable)
        self._has_one_relation = bool(self._predicate) or type(triple.predicate) is not Variable
        self._relations: dict[tuple[int, int], Relation] = {}

    def _constant(self, term: object) -> int:
        if type(term) is Variable:
            return self.execution.constants.get(term, ANY)
        return self.execution.terms.intern(term) if isinstance(term, Identifier) else ANY

    def _end(self, term: Identifier, id_: int) -> End:
        if not id_ and type(term) is Variable and term in self._supplies:
            return End(ORDINARY, self._supplies[term].forms(self.execution.terms))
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

    def _relation(self, subject: int, obj: int) -> Relation:
        """Give the pattern's one relation, for the ends that are named."""
        if (subject, obj) not in self._relations:
            if self._predicate:
                relation = self._spelled(self._reasoner.named(self._predicate, subject, obj))
            else:
                relation = self._path(subject, obj)
            self._relations[subject, obj] = relation
        return self._relations[subject, obj]

    def _path(self, subject: int, obj: int) -> Relation:
        start, path, end = self.triple
        assert not isinstance(path, Identifier)
        # By the standard, a supplied term has a path of no steps only if it is in the graph.
        # A reasoner has the top and the bottom class in every graph.
        is_extreme = not {subject, obj}.isdisjoint((THING, NOTHING))
        anywhere = self._subject or self._object or start in self._nodes or end in self._nodes
        anywhere = anywhere or (is_extreme and self.execution.snapshot.regime is not None)
        ends = End(subject, self._ends[0].forms), End(obj, self._ends[1].forms)
        return Paths(self.execution, self._reasoner).relation(path, *ends, bool(anywhere))

    def _run(self, table: Table) -> Iterator[Table]:
        return coalesced(self.blocks(table))

    def blocks(self, table: Table) -> Iterator[Table]:
        """Give the joined rows, without counting them toward the limit as `run` does."""
        predicate = self.triple.predicate
        if self._has_one_relation:
            for part, ends in self._by_named_ends(table):
                yield from self._join(part, self._relation(*ends))
        elif predicate in self._supplies:
            for part, ends in self._by_named_ends(table):
                for key, rows in grouped(part[predicate]):
                    relation = self._reasoner.named(int(key[0]), *ends)
                    yield from self._join(part.take(rows), self._spelled(relation))
        elif predicate in table.columns:
            for key, rows in grouped(table[predicate]):
                relation = self._reasoner.listed(int(key[0]))
                yield from self._join(table.take(rows), self._spelled(relation))
        else:
            yield from self._by_any_predicate(table)

    def _by_named_ends(self, table: Table) -> Iterator[tuple[Table, tuple[int, int]]]:
        """Set apart the rows in which a supplied end is special, as the top class is."""
        subject, obj = self._ends[0].term, self._ends[1].term
        if not self._supplies:
            yield table, (subject, obj)
            return
        for part, first in self._by_special(table, self.triple.subject, subject):
            for rows, second in self._by_special(part, self.triple.object, obj):
                yield rows, (first, second)

    def _by_special(self, table: Table, term: object, usual: int) -> Iterator[tuple[Table, int]]:
        if term in self._supplies:
            special = ids_of(*sorted(self._reasoner.special_ends))
            is_special = IdSet(special).test(table[term])
            if is_special.any():
                rest, table = table.where(is_special), table.where(~is_special)
                yield from ((rest.take(rows), int(key[0])) for key, rows in grouped(rest[term]))
        if table.size:
            yield table, usual

    def _by_any_predicate(self, table: Table) -> Iterator[Table]:
        """Where predicates are many, look all those of which nothing is inferred up at once."""
        reasoner, open_ = self._reasoner, self._open(table)
        predicates, forms = reasoner.predicates(), self._ends[1].forms
        is_lookup = table.size == 1 and not (S in open_ and O in open_)
        few = _MANY_PREDICATES if is_lookup else FEW_PREDICATES
        if len(predicates) > few and not reasoner.quads.has_literal_subjects:
            patterns = self._patterns(table, reasoner.graph)
            inferred = IdSet(reasoner.inferred_predicates)
            if len(inferred) < len(predicates):
                for at, found in stated_matches(self.execution, reasoner.quads, patterns, forms):
                    kept = ~inferred.test(found[:, P])
                    yield with_quads(table, at[kept], found[kept], open_)
                predicates = inferred.ids
            if is_lookup and len(predicates) > few:
                ends = both_spellings(self.execution.terms, patterns[:, O], forms)
                start, objects = int(patterns[0, S]), {int(end[0]) for end in ends}
                near = union_of(reasoner.predicates(start, obj) for obj in objects)
                predicates = near[inferred.test(near)]
        for id_ in predicates.tolist():
            if (relation := reasoner.listed(id_)).size:
                rows = table.with_column(self.triple.predicate, id_)
                yield from self._join(rows, self._spelled(relation))

    def _patterns(self, table: Table, graphs: Ids | int) -> Rows:
        """Give the quad that each row asks for, in which zero is open."""
        patterns = np.empty((table.size, 4), np.uint32)
        constants = self._subject, self._predicate, self._object
        triple = (
            id_ or table.columns.get(term, ANY)
            for id_, term in zip(constants, self.triple, strict=True)
        )
        for place, column in enumerate((graphs, *triple)):
            patterns[:, place] = column
        return patterns

    def _open(self, table: Table) -> dict[int, Variable]:
        places = zip((S, P, O), self.triple, strict=True)
        return {at: t for at, t in places if type(t) is Variable and t not in table.columns}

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

    def has_solution(self, table: Table) -> Mask:
        subjects, objects = map(table.columns.get, self.triple[::2])
        keys, backward = (objects, True) if subjects is None else (subjects, False)
        if keys is None or len(self._open(table)) != 1 or self._supplies or not self._predicate:
            return super().has_solution(table)
        found = self._relation(self._subject, self._object).has(keys, backward)
        self.rows += int(np.count_nonzero(found))
        self.execution.check()
        return found

    def is_scan(self, unbound: Container[Variable]) -> bool:
        """Tell whether nothing narrows the pattern's matches but its predicate."""
        return self.triple.subject in unbound and self.triple.object in unbound

    def growth(self, table: Table) -> float:
        """Estimate the rows that one row of the table becomes, from a sample of real rows."""
        predicate, sample = self.triple.predicate, table.only(self.variables)
        is_narrowed = not self.is_scan(self.variables.difference(sample.columns))
        if not self._has_one_relation and predicate not in sample.columns:
            size = self._reasoner.quads.count((self._reasoner.graph, ANY, ANY, ANY))
            return _USUAL_DEGREE if is_narrowed else size
        if self._has_one_relation and not is_narrowed:
            return self._relation(ANY, ANY).size
        if is_narrowed:
            return sampled_growth(self.blocks, sample)
        sample = _sampled(sample)
        relation = self._reasoner.named if predicate in self._supplies else self._reasoner.listed
        return sum(relation(id_).size for id_ in sample[predicate].tolist()) / sample.size


def sampled_growth(join: Callable[[Table], Iterator[Table]], table: Table) -> float:
    """Give the mean number of rows that `join` makes of one row, over a sample of the table."""
    sample = _sampled(table)
    return sum(block.size for block in join(sample)) / sample.size


def _sampled(table: Table) -> Table:
    count = min(table.size, _SAMPLE) if table.columns else 1
    return table if count == table.size else table.take(np.arange(count) * table.size // count)


def _extended(
    table: Table, relation: Relation, keys: Ids | int, variable: Identifier, backward: bool
) -> Iterator[Table]:
    if isinstance(keys, int) or len(keys) == 1:
        for values in relation.others(keys if isinstance(keys, int) else int(keys[0]), backward):
            yield from table.crossed({variable: values}, len(values))
    else:
        for rows, values in relation.follow(keys, backward):
            yield table.take(rows).with_column(variable, values)


def stated_matches(
    execution: Execution, quads: QuadSet, patterns: Rows, forms: NormalForms
) -> Iterator[tuple[Positions, Rows]]:
    """Give the quads that match, and for each its pattern's row. All bind the same columns.

    An object is found by either spelling, and once where a subject has both.
    """
    terms = execution.terms
    if not forms and not has_typed_strings(terms):
        yield from quads.join_in_blocks(patterns)
        return

    def unless_stated_as(rows: Positions, found: Rows, objects: Ids) -> tuple[Positions, Rows]:
        twins = found.copy()
        twins[:, O] = objects
        kept = (found[:, O] == objects) | ~quads.test(twins)
        return rows[kept], found[kept]

    if not patterns[:, O].any():
        for rows, found in quads.join_in_blocks(patterns):
            yield unless_stated_as(rows, found, execution.plain(found[:, O]))
        return
    first, second = patterns.copy(), patterns.copy()
    first[:, O], second[:, O] = both_spellings(terms, patterns[:, O], forms)
    yield from quads.join_in_blocks(first)
    twinned = (first[:, O] != second[:, O]).nonzero()[0]
    for rows, found in quads.join_in_blocks(second[twinned]):
        yield unless_stated_as(twinned[rows], found, first[twinned[rows], O])


def with_quads(table: Table, rows: Positions, found: Rows, open_: Mapping[int, Variable]) -> Table:
    """Give those rows of the table, each with the variables at the open places of its quad."""
    columns: dict[Variable, Ids] = {}
    agrees = np.ones(len(found), np.bool_)
    for place, variable in open_.items():
        column = np.ascontiguousarray(found[:, place])
        if columns.setdefault(variable, column) is not column:
            agrees &= columns[variable] == column
    return Table(table.take(rows).columns | columns, len(rows)).where(agrees)
