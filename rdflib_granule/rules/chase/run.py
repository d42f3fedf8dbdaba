"""One run of the chase, from nothing or from where an earlier run ended."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Final, NamedTuple, Protocol, TypeAlias

import numpy as np
from rdflib.term import BNode, URIRef, Variable

from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.rules.chase.bodies import Bodies, filled
from rdflib_granule.rules.chase.clauses import ATOM_PREFIX, Clause
from rdflib_granule.rules.chase.world import DeltaView, Setting, World
from rdflib_granule.rules.model import Budget
from rdflib_granule.sparql.algebra import Term
from rdflib_granule.sparql.analysis import mentioned, transformed
from rdflib_granule.storage.blanks import blank_nodes
from rdflib_granule.storage.contents import DERIVED, moved_to
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import (
    ANY,
    NO_ROWS,
    G,
    P,
    Positions,
    Rows,
    S,
    ids_of,
    is_literal,
    repeated,
)
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import QuadTable

# In place of a position in the log: the clause must look at everything.
_EVERYTHING: Final = -1
_MOST_UNSORTED: Final = 1 << 22
_SCHEMA_TYPES: Final = ids_of(*words.SCHEMA_TYPES)

Successors: TypeAlias = Callable[[Clause], list[Clause]]


class Firing(NamedTuple):
    """New triples and, row for row, the pattern of the head and the solution that gave each."""

    clause: Clause
    rows: Rows
    heads: Positions
    solutions: Table


class Moment(NamedTuple):
    """One state of a chase. The next adds what the firings conclude, or copies for equal terms."""

    world: World
    groups: Representatives
    firings: list[Firing]


class RuleSet(Protocol):
    """What a run needs of `RuleRegime`."""

    budget: Budget
    #: Begins the label of each invented individual.
    blank_prefix: str
    #: The id of `owl:sameAs`, or zero if it means nothing here.
    same_as: int
    #: The predicates, beside those of the hierarchies, whose triples are part of the ontology.
    axiom_predicates: frozenset[int]

    def clauses(self, bodies: Bodies, groups: Representatives) -> list[Clause]: ...

    def successors(self, world: World, clauses: list[Clause]) -> Successors: ...


class _OverBudget(Exception):
    pass


class ChaseRun:
    """Applies clauses until they add nothing, or the budget is spent.

    Clauses about the ontology go first, and those that invent individuals last, one by one.
    A clause is due when one that it depends on has fired, and then joins only with the triples
    logged since. A change to the ontology makes every clause look at everything again.
    """

    def __init__(self, rules: RuleSet, setting: Setting, earlier: ChaseRun | None = None) -> None:
        self._rules, self._setting, self._terms = rules, setting, setting.terms
        self.groups: Representatives = earlier.groups if earlier else Representatives()
        self.clauses: list[Clause] = earlier.clauses if earlier else []
        self._successors: Successors | None = earlier._successors if earlier else None
        self._axiom_rows: dict[Clause, Table] = dict(earlier._axiom_rows) if earlier else {}
        self._invented: int = earlier._invented if earlier else 0
        self._log: list[QuadTable] = []
        self._due: dict[Clause, int] = {}
        self._rounds: Counter[tuple[object, ...]] = Counter()
        self.checks = 0
        self.exceeded: str | None = None
        #: Set to a list, it records each state of the run, for proofs.
        self.history: list[Moment] | None = None
        self.bodies: Bodies

    @property
    def world(self) -> World:
        return self.bodies.world

    def start(self, quads: QuadSet, facts: Rows) -> None:
        self._enter(quads.with_rows(facts) if len(facts) else quads)
        self._merge_equals(self.world.axioms.relation(self._equality_predicates()))
        self._reconsider()
        self._run()

    def resume(self, quads: QuadSet, added: Rows) -> None:
        """`quads` are those that the earlier run ended with, and those `added` since."""
        self._absorb(quads, QuadTable.of(moved_to(DERIVED, added)), self.clauses)
        if (added[:, G] != self._setting.graph).any():
            self._reconsider()
        self._run()

    def _enter(self, quads: QuadSet) -> None:
        self.bodies = Bodies(World(self._setting, quads))
        if self.history is not None:
            self.history.append(Moment(self.world, self.groups, []))

    def _equality_predicates(self) -> tuple[int, ...]:
        return self.world.with_subproperties(self._rules.same_as) if self._rules.same_as else ()

    def _reconsider(self) -> None:
        clauses = self._rules.clauses(self.bodies, self.groups)
        self.clauses = list(map(self.on_representatives, clauses)) if self.groups else clauses
        self._successors, self._axiom_rows = None, {}
        self._due = dict.fromkeys((each for each in self.clauses if each.head), _EVERYTHING)

    def on_representatives(self, clause: Clause) -> Clause:
        def chosen(term: object) -> object:
            if not isinstance(term, URIRef | BNode):
                return term
            return self._terms.decode(self.groups.of(ids_of(self._terms.find(term)))[0])

        parts = clause.axioms, clause.body, clause.head
        axioms, body, head = transformed(parts, chosen)
        return replace(
            clause, axioms=axioms, body=body, head=head, written=clause.written or clause
        )

    def _merge_equals(self, equal: Relation) -> bool:
        """Merge groups, and copy the triples that this changes. Tell whether there were any."""
        lefts, rights = map(self.groups.of, columns_of(equal))
        new = (lefts != rights) & ~is_literal(lefts) & ~is_literal(rights)
        if not new.any():
            return False
        self.groups, quads = self.groups.merging(lefts[new], rights[new]), self.world.quads
        blocks = (quads.match((graph, ANY, ANY, ANY)) for graph in self.world.axioms.graphs)
        copies = [self._changed_copies(rows) for each in blocks for rows in each]
        self._enter(quads.with_rows(np.concatenate(copies)))
        self._merge_equals(self.world.axioms.relation(self._equality_predicates()))
        return True

    def _changed_copies(self, rows: Rows) -> Rows:
        copies = self.groups.of(rows)
        return moved_to(DERIVED, copies[(copies[:, S:] != rows[:, S:]).any(axis=1)])

    def _absorb(self, quads: QuadSet, new: QuadTable, affected: Iterable[Clause]) -> None:
        if self.groups and len(copies := self._changed_copies(new.rows())):
            quads, new = quads.with_rows(copies), new.patched(QuadTable.of(copies), QuadTable.of())
        self._enter(quads)
        delta = DeltaView(self.world, new)
        changes_ontology = self._changes_ontology(delta)
        equal = self.world.axioms if changes_ontology else delta.premises
        if self._merge_equals(equal.relation(self._equality_predicates())) or changes_ontology:
            self._reconsider()
            return
        for clause in affected:
            if clause.head and clause.body:
                self._due.setdefault(clause, len(self._log))
        self._log.append(new)

    def _changes_ontology(self, delta: DeltaView) -> bool:
        if self.world.rdfs is None:
            return False
        predicates = (words.PREMISES - {words.TYPE}) | self._rules.axiom_predicates
        if self.world.has_feedback or not predicates.isdisjoint(delta.stated_predicates.tolist()):
            return True
        return bool(np.isin(_SCHEMA_TYPES, delta.classes()).any())

    def _run(self) -> None:
        try:
            while self._due:
                self._step()
        except _OverBudget as reason:
            self.exceeded = str(reason)
        self._log.clear()

    def _step(self) -> None:
        phase = min(map(_phase, self._due))
        batch = [clause for clause in self._due if _phase(clause) == phase]
        delta: dict[tuple[int, bool], DeltaView] = {}
        new, fired = QuadTable.of(), []
        for clause in batch[:1] if batch[0].invented else batch:
            since = self._due.pop(clause)
            if since != _EVERYTHING and (since, clause.closed) not in delta:
                delta[since, clause.closed] = self._delta_since(since, clause.closed)
            concluded = self._conclusions(clause, delta.get((since, clause.closed)))
            if concluded.size:
                new = new.patched(concluded, QuadTable.of())
                fired.append(clause)
        if fired:
            if self._successors is None:
                self._successors = self._rules.successors(self.world, self.clauses)
            affected = dict.fromkeys(each for clause in fired for each in self._successors(clause))
            self._absorb(self.world.quads.with_table(new), new, affected)

    def _delta_since(self, since: int, closed: bool) -> DeltaView:
        first, *later = self._log[since:]
        table = (
            QuadTable.of(np.concatenate([t.rows() for t in (first, *later)])) if later else first
        )
        return DeltaView(self.world, table, closed)

    def _conclusions(self, clause: Clause, delta: DeltaView | None) -> QuadTable:
        self.checks += 1
        if clause not in self._axiom_rows:
            self._axiom_rows[clause] = self.bodies.of_axioms(clause)
        start = self._axiom_rows[clause]
        blocks = self.bodies.of_body(clause, start, delta) if start.size else iter(())
        if clause.invented:
            blocks = self._with_new_individuals(clause, blocks)
        found, unsorted = QuadTable.of(), [NO_ROWS]
        for block in blocks:
            unsorted.append(self._unknown(clause, block))
            if sum(map(len, unsorted)) > _MOST_UNSORTED:
                found, unsorted = self._sorted_into(found, unsorted), [NO_ROWS]
        return self._sorted_into(found, unsorted) if unsorted[1:] else found

    def _sorted_into(self, found: QuadTable, blocks: list[Rows]) -> QuadTable:
        found = found.patched(QuadTable.of(np.concatenate(blocks)), QuadTable.of())
        limit = self._rules.budget.triples
        if found.size + self.world.quads.count((DERIVED, ANY, ANY, ANY)) > limit:
            raise _OverBudget(f"the rules derive over {limit:,} triples")
        return found

    def _unknown(self, clause: Clause, block: Table) -> Rows:
        for node, parts in clause.nodes:
            block = block.with_column(node, self._named_after(block, ATOM_PREFIX, parts))
        rows = filled(clause.head, block, self._terms)
        # The rules of OWL would make a literal the subject of every inverse; no rule reads those.
        unwanted = is_literal(rows[:, P if clause.rule is not None else S]) | is_literal(rows[:, P])
        rows = self.groups.of(rows.compress(~unwanted, axis=0))
        is_new = ~self.world.knows(rows)
        rows = rows.compress(is_new, axis=0)
        if self.history is not None and len(rows):
            heads, solutions = np.divmod(np.flatnonzero(~unwanted)[is_new], block.size)
            self.history[-1].firings.append(Firing(clause, rows, heads, block.take(solutions)))
        return rows

    def _named_after(self, table: Table, prefix: str, parts: Iterable[Term | int]) -> Rows:
        def column(part: Term | int) -> Rows:
            if isinstance(part, Variable):
                return table[part]
            return repeated(part if isinstance(part, int) else self._terms.intern(part), table.size)

        return blank_nodes(self._terms, prefix, np.column_stack(list(map(column, parts))))

    def _with_new_individuals(self, clause: Clause, blocks: Iterator[Table]) -> Iterator[Table]:
        """Keep the solutions for which the head does not hold yet, and invent what it needs."""
        in_body = mentioned(clause.body)
        frontier = [each for each in mentioned(clause.head) if each in in_body]
        table = concatenated(block.only(frontier) for block in blocks)
        table = table.take(number_rows(list(table.columns.values()), table.size)[1])
        if table.size:
            table = table.where(~self.bodies.satisfies_head(clause, table))
        if not table.size:
            return
        budget = self._rules.budget
        self._rounds[clause.rule, clause.invented] += 1
        self._invented += table.size * len(clause.invented)
        if self._rounds[clause.rule, clause.invented] > budget.rounds:
            raise _OverBudget(
                f"{clause.name} still invents individuals after {budget.rounds:,} rounds"
            )
        if self._invented > budget.individuals:
            raise _OverBudget(f"the rules invent over {budget.individuals:,} individuals")
        for variable in clause.invented:
            # Named after its cause, so that a chase that starts over invents the same ones.
            cause = self._setting.graph, clause.rule or 0
            prefix = f"{self._rules.blank_prefix}{variable.encode().hex()}"
            table = table.with_column(
                variable, self._named_after(table, prefix, (*cause, *frontier))
            )
        yield from table.blocks()


def _phase(clause: Clause) -> int:
    return 2 if clause.invented else 1 if clause.body else 0
