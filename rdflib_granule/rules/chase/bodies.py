"""Finds the solutions of clauses with the join engine."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from functools import partial

from rdflib_granule.engine.conjunction import Check, Conjunction
from rdflib_granule.engine.execution import Execution, Options
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.table import UNIT, Table, concatenated
from rdflib_granule.engine.templates import instantiate
from rdflib_granule.engine.triple_patterns import Match
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.lazy import lazy
from rdflib_granule.rules.chase.clauses import Clause, Test
from rdflib_granule.rules.chase.world import AxiomView, DeltaView, UnclosedView, World
from rdflib_granule.sparql.algebra import Quad, Triple
from rdflib_granule.storage.contents import DERIVED, Contents
from rdflib_granule.storage.ids import Mask, Rows
from rdflib_granule.storage.terms import TermDictionary


def filled(triples: Iterable[Triple], table: Table, terms: TermDictionary) -> Rows:
    """Give each triple for each solution. A blank node in a clause is one of the ontology's."""
    template = (Quad(None, triple) for triple in triples)
    return instantiate(template, table, terms, DERIVED, fresh_blanks=False)


class _Testing(Operator):
    def __init__(self, execution: Execution, world: World, test: Test) -> None:
        super().__init__(execution)
        self._world, self._test = world, test

    def _run(self, table: Table) -> Iterator[Table]:
        columns = (table[variable] for variable in self._test.variables)
        yield table.where(self._test.holds(self._world, *columns))


class Bodies:
    def __init__(self, world: World) -> None:
        self.world = world
        snapshot = Snapshot(world.terms, Contents(world.quads))
        self.execution = Execution(snapshot, world.graph, Options(max_rows=sys.maxsize))

    @lazy
    def axioms(self) -> AxiomView:
        return AxiomView(self.world)

    def plan(
        self, view: Reasoner, triples: Iterable[Triple], tests: Iterable[Test] = ()
    ) -> Operator:
        testing = partial(_Testing, self.execution, self.world)
        checks = [Check(frozenset(test.variables), partial(testing, test)) for test in tests]
        return Conjunction(
            self.execution, partial(Match, self.execution, view), tuple(triples), checks
        )

    def of_axioms(self, clause: Clause) -> Table:
        if not clause.axioms:
            return UNIT
        terms = {term for triple in clause.axioms for term in triple}
        tests = (test for test in clause.tests if terms.issuperset(test.variables))
        return concatenated(self.plan(self.axioms, clause.axioms, tests).run(UNIT))

    def of_body(
        self, clause: Clause, start: Table, delta: DeltaView | None = None
    ) -> Iterator[Table]:
        """Extend the solutions of the axioms. Given `delta`, each solution uses some of it."""
        body, view = clause.body, self.world if clause.closed else UnclosedView(self.world)
        tests = [test for test in clause.tests if not set(test.variables) <= start.columns.keys()]
        if delta is None:
            yield from self.plan(view, body, tests).run(start)
            return
        for at, triple in enumerate(body):
            rest = self.plan(view, body[:at] + body[at + 1 :], tests)
            for block in self.plan(delta, [triple]).run(start):
                yield from rest.run(block)

    def solutions(self, clause: Clause) -> Iterator[Table]:
        start = self.of_axioms(clause)
        return self.of_body(clause, start) if start.size else iter(())

    def satisfies_head(self, clause: Clause, frontier: Table) -> Mask:
        return self.plan(self.world, clause.head).has_solution(frontier)
