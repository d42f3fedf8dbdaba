"""Answers a SELECT, ASK, CONSTRUCT or DESCRIBE query over a snapshot, as ids."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np
from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution, Options, retry_without_bindings
from rdflib_granule.engine.expressions.extensions import require_functions
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.planner import Planner
from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.engine.templates import instantiate, well_formed
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.sparql.algebra import Quad, Query, Select, Term
from rdflib_granule.sparql.nesting import depth_guarded
from rdflib_granule.storage.ids import BLANK, KIND, NO_ROWS, O, Rows, rows_of
from rdflib_granule.storage.terms import TermDictionary

# Up to this many resources are described one by one, and more a predicate at a time.
_FEW_RESOURCES: Final = 32


class Answer(NamedTuple):
    """A whole answer, still as ids."""

    #: The query, or for one that was answered a row at a time, another of the same shape.
    query: Query
    terms: TermDictionary
    solutions: Table
    #: The result of CONSTRUCT or DESCRIBE, perhaps with repeats.
    triples: Rows
    #: None where the block engine was not used.
    plan: Operator | None = None


@depth_guarded
def answer(query: Query, snapshot: Snapshot, graph: int, options: Options) -> Answer:
    """Evaluate a query with `graph` as its default. Raises `QueryError` or `LimitExceeded`."""

    def attempt(options: Options) -> Answer:
        execution = Execution(snapshot, graph, options, query.dataset, query.base)
        return answer_by(Planner.of(execution), query)

    return retry_without_bindings(attempt, options)


def answer_by(planner: Planner, query: Query) -> Answer:
    """Like `answer`, with the caller's own planner."""
    execution = planner.execution
    require_functions(query.body)
    plan = planner.selection(select_of(query))
    return answer_from(concatenated(plan.run(execution.start)), query, execution, plan)


def select_of(query: Query) -> Select:
    """Give the SELECT that finds a query's solutions: for ASK, only the first."""
    if query.form == "ASK" and query.body.limit != 0:
        return replace(query.body, limit=1, order_by=())
    return query.body


def answer_from(
    solutions: Table, query: Query, execution: Execution, plan: Operator | None = None
) -> Answer:
    triples = NO_ROWS
    if query.form == "CONSTRUCT":
        execution.check(solutions.size * len(query.template))
        template = (Quad(None, triple) for triple in query.template)
        triples = well_formed(instantiate(template, solutions, execution.terms, DEFAULT_GRAPH))
    elif query.form == "DESCRIBE":
        triples = _descriptions(execution, query.described, solutions)
    return Answer(query, execution.terms, solutions, triples, plan)


def _descriptions(execution: Execution, described: tuple[Term, ...], solutions: Table) -> Rows:
    """Give the triples of each resource, and of the blank nodes that they lead to."""
    reasoner = execution.snapshot.reasoner(execution.graph)
    subjects: set[int] = set()
    for term in described:
        is_variable = type(term) is Variable
        subjects.update(solutions[term].tolist() if is_variable else [execution.terms.intern(term)])
    blocks, seen, count = [NO_ROWS], {0}, 0
    while pending := sorted(subjects - seen):
        seen.update(pending)
        subjects = set()
        for rows in _triples_of(reasoner, pending):
            blocks.append(rows)
            execution.check(count := count + len(rows))
            objects = rows[:, O]
            subjects.update(objects[objects & KIND == BLANK].tolist())
    return np.concatenate(blocks)


def _triples_of(reasoner: Reasoner, subjects: list[int]) -> Iterator[Rows]:
    if len(subjects) <= _FEW_RESOURCES:
        for subject in subjects:
            found = [
                (DEFAULT_GRAPH, subject, predicate, obj)
                for predicate, probe in reasoner.probes(subject)
                for obj in probe.matches(subject, False) or ()
            ]
            yield np.array(found, np.uint32).reshape(-1, 4)
        return
    keys = np.array(subjects, np.uint32)
    for predicate in reasoner.predicates().tolist():
        for rows, objects in reasoner.listed(predicate).follow(keys):
            yield rows_of(DEFAULT_GRAPH, keys[rows], predicate, objects)
