"""Turns facts into a finite graph that satisfies the schema, and checks that the view misses it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Final, NamedTuple

from rdflib.graph import Graph
from rdflib.term import Literal, Variable

from rdflib_granule.containment.axioms import AxiomIndex
from rdflib_granule.containment.completion import Clash, Facts
from rdflib_granule.containment.conjunctive import UNBOUND, Conjunctive, Undecided, replaced
from rdflib_granule.containment.domains.evaluation import holds, is_number
from rdflib_granule.containment.domains.interface import Domain
from rdflib_granule.containment.domains.solver import fresh_iri
from rdflib_granule.containment.embedding import Target
from rdflib_granule.containment.steps import worded
from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.queries import answer as evaluate
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Query, Term, Triple, plain
from rdflib_granule.store.plugin import GranuleStore

#: Triples with these predicates change what a store infers.
_OF_ONTOLOGIES: Final = frozenset(
    map(words.term_of, words.PREMISES - {words.TYPE, words.FIRST, words.REST})
).union(words.DIRECT)
_MOST_RETRIES: Final = 16


@dataclass(frozen=True)
class Problem:
    """All that stays the same from one branch of the query to the next."""

    view: Query | None
    branches: Sequence[Conjunctive]
    axioms: AxiomIndex
    domains: Sequence[Domain]
    timeout: float


class Counterexample(NamedTuple):
    triples: list[Triple]
    answer: tuple[Term, ...]


def with_names(values: dict[Term, Term], triples: Iterable[Triple]) -> dict[Term, Term]:
    """Give each variable that has no value an IRI of its own."""
    terms = (term for triple in triples for term in triple if isinstance(term, Variable))
    return {**{term: fresh_iri(term) for term in terms}, **values}


def counterexample(
    facts: Facts, false: Sequence[Call], problem: Problem, period: int
) -> Counterexample:
    """Give a graph in which the facts hold, `false` does not and the view lacks the answer."""
    for values in _valuations(facts, false, problem):
        triples = tuple(facts.everything())
        ground = replaced((facts.answer, triples), with_names(values, triples))
        with suppress(Clash):
            model = Facts(Conjunctive(*ground), problem.axioms, [], stem="m")
            model.close(period)
            solver = model.solver(problem.timeout, problem.domains)
            if solver.contradiction() is None:
                stated = model.triples()
                rows = replaced(tuple(stated), with_names(solver.example(), stated))
                found = Counterexample(
                    [t._replace(object=plain(t.object)) for t in rows], model.answer
                )
                if not _is_in_view(found, problem):
                    _require_a_model(model, found, problem.axioms)
                    return found
    raise Undecided("no proof was found, but the view has the answer on each graph that was tried")


def _valuations(
    facts: Facts, false: Sequence[Call], problem: Problem
) -> Iterator[dict[Term, Term]]:
    """Give values, and then values that differ, as a view may join on two that coincide."""
    values = facts.solver(problem.timeout, problem.domains).example(false)
    yield values
    patterns = [*facts.triples(), *(t for branch in problem.branches for t in branch.triples)]
    constants = {triple.object for triple in patterns if isinstance(triple.object, Literal)}
    apart: list[Call] = []
    for _ in range(_MOST_RETRIES):
        holders: dict[Term, Term] = {each: each for each in constants}
        pairs = ((name, holders.setdefault(value, name)) for name, value in values.items())
        wishes = (Call("!=", pair) for pair in pairs if pair[0] != pair[1])
        wish = next((each for each in wishes if each not in apart), None)
        if wish is None:
            break
        with suppress(Undecided):
            granted = [each for each in apart if holds(replaced(each, values))]
            values = facts.solver(problem.timeout, problem.domains, *granted, wish).example(false)
        apart.append(wish)
    yield values
    spelled = {name: _padded(value, at + 1) for at, (name, value) in enumerate(values.items())}
    if all(holds(replaced(each, spelled)) for each in facts.conditions()):
        yield spelled


def _padded(term: Term, zeros: int) -> Term:
    """Give another term for the same number."""
    if not isinstance(term, Literal) or not is_number(term) or not term.lstrip("-")[0].isdigit():
        return term
    text = "-" * term.startswith("-") + "0" * zeros + term.lstrip("-")
    return Literal(text, datatype=term.datatype, normalize=False)


def _is_in_view(found: Counterexample, problem: Problem) -> bool:
    patterns = (*found.triples, *(t for branch in problem.branches for t in branch.triples))
    if not any(is_variable(t.predicate) or t.predicate in _OF_ONTOLOGIES for t in patterns):
        # The graph is complete, so a store would infer nothing more.
        target = Target(found.triples)
        return any(target.match(b, found.answer, holds) is not None for b in problem.branches)
    if problem.view is None:
        return False
    store = GranuleStore()
    graph = Graph(store)
    graph += (*found.triples, *problem.axioms.rdfs)  # type: ignore[arg-type]
    snapshot = store.snapshot()
    options = Options(timeout=problem.timeout)
    result = evaluate(problem.view, snapshot, store.graph_id(snapshot, graph), options)
    variables = problem.view.body.variables if problem.view.form == "SELECT" else ()
    columns = [result.terms.decode_all(result.solutions[each]) for each in variables]
    rows = zip(*columns, strict=True) if columns else [()] * result.solutions.size
    return any(
        found.answer == tuple(UNBOUND if term is None else plain(term) for term in row)
        for row in rows
    )


def _require_a_model(model: Facts, found: Counterexample, axioms: AxiomIndex) -> None:
    used = {term for triple in (*model.everything(), *found.triples) for term in triple}
    for triple, guards in ((each.triple, each.guards) for each in axioms.unread):
        if guards is None or not guards.isdisjoint(used):
            raise Undecided(f"no proof was found, but one may need the axiom {worded((triple,))}")
    vocabulary = sorted(used & _OF_ONTOLOGIES, key=str)
    if vocabulary and (axioms.of_class or axioms.of_role):
        raise Undecided(f"no proof was found, but one may need what <{vocabulary[0]}> entails")
