"""Analysing, chasing, rewriting and asking with existential rules, on any rdflib graph.

The graph gives facts and the type order. If its store has rules, they count too, and its
entailment regime is the default.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Final

from rdflib.graph import Graph
from rdflib.namespace import RDF
from rdflib.term import BNode, Literal

from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.snapshot import ENTAILMENTS, View
from rdflib_granule.errors import InvalidArgument, LimitExceeded
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery
from rdflib_granule.rules.chase.closure import ChaseClosure, Conflict
from rdflib_granule.rules.chase.regime import RuleRegime
from rdflib_granule.rules.knowledge import KnowledgeBase
from rdflib_granule.rules.model import Budget, Program, checked_budget
from rdflib_granule.rules.reading import RuleSource, is_ontology, program_of, query_of
from rdflib_granule.rules.results import Analysis, Answer, Rewriting
from rdflib_granule.short_names import prefixes_of

_BUDGET: Final = Budget()


@dataclass(frozen=True)
class Chase:
    #: The program's facts and the conclusions. Invented individuals are blank nodes.
    atoms: tuple[Atom, ...]
    #: Matches of the negative constraints.
    conflicts: tuple[Conflict, ...]


def analyse(
    rules: RuleSource,
    graph: Graph | None = None,
    query: ConjunctiveQuery | str | None = None,
    *,
    entailment: str | None = None,
    for_facts: bool = False,
) -> Analysis:
    """Find which rule can trigger which, and whether the chase is sure to end.

    Rules are left out that cannot lead to `query` or, if `for_facts`, that no fact leads to.
    """
    knowledge = _knowledge(rules, graph, entailment, _BUDGET)
    if query is None:
        return knowledge.analyse(None, for_facts)
    knowledge, asked = _with_query(knowledge, query)
    return knowledge.analyse(asked, for_facts)


def run_chase(
    rules: RuleSource,
    graph: Graph | None = None,
    *,
    entailment: str | None = None,
    budget: Budget = _BUDGET,
) -> Chase:
    """Apply the rules until they add nothing, and give the conclusions and the conflicts.

    Raises `RuleError` for a malformed rule, and `LimitExceeded` past the budget.
    """
    closure = _whole_chase(_knowledge(rules, graph, entailment, budget))
    _warn_of_unread_data(rules, graph)
    return Chase(
        tuple(map(_with_named_predicate, closure.derived_atoms())), tuple(closure.conflicts())
    )


def _whole_chase(knowledge: KnowledgeBase) -> ChaseClosure:
    closure = knowledge.chase()
    if closure.exceeded:
        raise LimitExceeded(closure.exceeded)
    return closure


def _warn_of_unread_data(rules: RuleSource, graph: Graph | None) -> None:
    if graph is None and is_ontology(rules):
        warnings.warn(
            "an ontology given as rules has no facts; pass its assertions as `graph` too",
            stacklevel=3,
        )


def _with_named_predicate(atom: Atom) -> Atom:
    """Spell membership of a class that has no name with `rdf:type`, as the readers do."""
    if len(atom.terms) == 1 and isinstance(atom.predicate, BNode | Literal):
        return Atom(RDF.type, (*atom.terms, atom.predicate))
    return atom


def conflicts(graph: Graph) -> list[Conflict]:
    """Give the matches of the store's negative constraints, and of OWL's rules that conclude false.

    A graph that has neither, such as one of another store, is read under "owl-rl".
    """
    snapshot, graph_id = snapshot_of(graph)
    reasoner = snapshot.seen_as(View.STORE).reasoner(graph_id)
    if isinstance(reasoner, ChaseClosure):
        return reasoner.conflicts()
    return _whole_chase(_knowledge((), graph, "owl-rl", _BUDGET)).conflicts()


def rewrite(
    query: ConjunctiveQuery | str,
    rules: RuleSource,
    graph: Graph | None = None,
    *,
    unfold: bool = False,
    entailment: str | None = None,
    budget: Budget = _BUDGET,
) -> Rewriting:
    """Give the minimal union of queries that has the same answers without the rules.

    It still needs the graph's hierarchies, domains and ranges, unless `unfold`. Raises
    `LimitExceeded` past the budget.
    """
    knowledge, asked = _with_query(_knowledge(rules, graph, entailment, budget), query)
    return knowledge.rewrite(asked, unfold)


def ask(
    query: ConjunctiveQuery | str,
    rules: RuleSource,
    graph: Graph | None = None,
    *,
    method: str = "auto",
    entailment: str | None = None,
    budget: Budget = _BUDGET,
) -> Answer:
    """Give the certain answers, by the chase if that is sure to end, and else by rewriting.

    If one method runs out of budget the other is tried, unless `method` names one.
    """
    knowledge, asked = _with_query(_knowledge(rules, graph, entailment, budget), query)
    _warn_of_unread_data(rules, graph)
    return knowledge.ask(asked, method)


def _knowledge(
    rules: RuleSource, graph: Graph | None, entailment: str | None, budget: Budget
) -> KnowledgeBase:
    if entailment not in (None, *ENTAILMENTS):
        raise InvalidArgument(f"entailment must be one of {list(ENTAILMENTS)}, not {entailment!r}")
    graph = Graph(bind_namespaces="none") if graph is None else graph
    snapshot, graph_id = snapshot_of(graph)
    own, regime = Program(), "none" if snapshot.regime is None else "rdfs"
    if isinstance(snapshot.regime, RuleRegime):
        own, regime = snapshot.regime.program, snapshot.regime.entailment
    if (entailment or getattr(snapshot.regime, "entailment", None)) == "owl-el":
        raise InvalidArgument("rules run under none, rdfs or owl-rl, not under owl-el")
    prefixes = prefixes_of(graph)
    return KnowledgeBase(
        snapshot.terms,
        snapshot.contents.quads,
        graph_id,
        snapshot.schema,
        program_of([rules, own, Program(prefixes=prefixes)]),
        entailment or regime,
        checked_budget(budget),
    )


def _with_query(
    knowledge: KnowledgeBase, query: ConjunctiveQuery | str
) -> tuple[KnowledgeBase, ConjunctiveQuery]:
    """Read the query with the program's prefixes, and let the program write with the query's."""
    program = knowledge.program
    read = query_of(query, program.prefixes, program.base)
    return replace(knowledge, program=replace(program, prefixes=read.prefixes)), read.queries[0]
