"""The four query forms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution, Options, with_fewer_replies
from rdflib_granule.engine.expressions.extensions import require_functions
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.planner import Planner
from rdflib_granule.engine.table import Table, concatenated
from rdflib_granule.engine.templates import instantiate, well_formed
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.sparql.algebra import Quad, Query, Term
from rdflib_granule.sparql.nesting import depth_guarded
from rdflib_granule.storage.ids import BLANK, KIND, NO_IDS, NO_ROWS, O, Rows, ids_of, rows_of
from rdflib_granule.storage.terms import TermDictionary


@dataclass(frozen=True)
class Answer:
    """A whole answer, still as ids."""

    query: Query
    terms: TermDictionary
    plan: Operator
    solutions: Table
    #: The result of CONSTRUCT or DESCRIBE, perhaps with repeats.
    triples: Rows


@depth_guarded
def answer(query: Query, snapshot: Snapshot, graph: int, options: Options) -> Answer:
    def attempt(options: Options) -> Answer:
        execution = Execution(snapshot, graph, options, query.dataset, query.base)
        return answer_by(Planner.of(execution), query)

    return with_fewer_replies(attempt, options)


def answer_by(planner: Planner, query: Query) -> Answer:
    execution = planner.execution
    require_functions(body := query.body)
    if query.form == "ASK" and body.limit != 0:
        body = replace(body, limit=1, order_by=())
    plan = planner.selection(body)
    solutions = concatenated(plan.run(execution.start))
    triples = NO_ROWS
    if query.form == "CONSTRUCT":
        execution.check(solutions.size * len(query.template))
        template = (Quad(None, triple) for triple in query.template)
        triples = well_formed(instantiate(template, solutions, execution.terms, DEFAULT_GRAPH))
    elif query.form == "DESCRIBE":
        triples = _descriptions(execution, query.described, solutions)
    return Answer(query, execution.terms, plan, solutions, triples)


def _descriptions(execution: Execution, described: tuple[Term, ...], solutions: Table) -> Rows:
    """Give the triples of each resource, and of the blank nodes that they lead to."""
    reasoner = execution.snapshot.reasoner(execution.graph)
    subjects = union_of(
        solutions[term] if isinstance(term, Variable) else ids_of(execution.terms.intern(term))
        for term in described
    )
    blocks, seen = [NO_ROWS], NO_IDS
    while len(subjects := np.setdiff1d(subjects[subjects != 0], seen)):
        seen, known = union_of([seen, subjects]), len(blocks)
        for predicate in reasoner.predicates().tolist():
            for rows, objects in reasoner.listed(predicate).follow(subjects):
                blocks.append(rows_of(DEFAULT_GRAPH, subjects[rows], predicate, objects))
                execution.check(sum(map(len, blocks)))
        subjects = union_of(rows[:, O] for rows in blocks[known:])
        subjects = subjects[subjects & KIND == BLANK]
    return np.concatenate(blocks)
