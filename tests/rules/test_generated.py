"""Both ways of chaining, with the dependency graph and without, against a naive chase."""

import random
from dataclasses import replace
from itertools import permutations

import pytest

from rdflib_granule import LimitExceeded, Verdict, rules
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.logic.homomorphism import subsumes
from rdflib_granule.rules import Budget
from rdflib_granule.rules.backward import Rewriter
from rdflib_granule.rules.chase.regime import RuleRegime
from rdflib_granule.rules.dependencies import Dependencies
from rdflib_granule.rules.type_order import TypeOrder
from tests.rules import naive

SMALL = Budget(individuals=300, rounds=12, queries=150, steps=20_000)
BATCH = 25


def cases(batch):
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        program, hierarchy = naive.generated(seed)
        facts, ended = naive.chase(program.facts, program.rules + naive.rules_of(hierarchy))
        yield seed, program, hierarchy, naive.answers(program.queries[0], facts), ended


def contents_of(graph):
    snapshot = graph.store.snapshot()
    return snapshot.terms, snapshot.contents.quads, graph.store.graph_id(snapshot, graph)


def dependencies_of(program, hierarchy):
    terms, quads, graph = contents_of(hierarchy)
    return Dependencies(program.rules, TypeOrder(rdfs_reasoner(quads, graph), terms))


def check(seed, rows, is_complete, expected, ended):
    assert not ended or rows <= expected, seed
    assert not is_complete or expected <= rows, seed


@pytest.mark.parametrize("batch", range(6))
def test_every_method_gives_the_answers_of_the_naive_chase(batch):
    decided = 0
    for seed, program, hierarchy, expected, ended in cases(batch):
        found = [
            rules.ask(program.queries[0], program, hierarchy, method=method, budget=SMALL)
            for method in ("auto", "chase", "rewriting")
        ]
        for answer in found:
            check(seed, answer.rows, not answer.exceeded, expected, ended)
        complete = [answer.rows for answer in found if not answer.exceeded]
        assert len(set(complete)) <= 1, seed
        assert len(complete) == 0 or not found[0].exceeded, seed
        decided += len(complete) == 3
    assert decided > BATCH / 2


@pytest.mark.parametrize("use_dependencies", [True, False])
@pytest.mark.parametrize("batch", range(6, 9))
def test_the_chase_is_the_same_without_the_graph(batch, use_dependencies):
    for seed, program, hierarchy, expected, ended in cases(batch):
        terms, quads, graph = contents_of(hierarchy)
        closure = RuleRegime(terms, program, "rdfs", SMALL, use_dependencies).closure(quads, graph)
        check(seed, closure.answers(program.queries[0]), not closure.exceeded, expected, ended)


@pytest.mark.parametrize("batch", range(9, 17))
def test_an_unfolded_rewriting_is_minimal_and_needs_nothing_but_the_facts(batch):
    for seed, program, hierarchy, expected, ended in cases(batch):
        sizes = set()
        for use_dependencies in (True, False):
            dependencies = dependencies_of(program, hierarchy)
            rewriter = Rewriter(program.queries[0], dependencies, SMALL, use_dependencies)
            try:
                rewriter.run()
                rewriter.unfold()
            except LimitExceeded:
                continue
            union = list(rewriter.cover)
            rows = {row for query in union for row in naive.answers(query, program.facts)}
            check(seed, rows, True, expected, ended)
            assert not any(subsumes(*pair) for pair in permutations(union, 2)), seed
            sizes.add(len(union))
        try:
            spelled = replace(program, rules=program.rules + naive.rules_of(hierarchy))
            sizes.add(len(rules.rewrite(program.queries[0], spelled, budget=SMALL).queries))
        except LimitExceeded:
            pass
        assert len(sizes) <= 1, seed


@pytest.mark.parametrize("batch", range(17, 21))
def test_a_rule_gives_new_matches_only_to_its_successors(batch):
    for seed, program, hierarchy, _, _ in cases(batch):
        successors, axioms = (
            dependencies_of(program, hierarchy).successors,
            naive.rules_of(hierarchy),
        )
        before, _ = naive.chase(program.facts, axioms, most=10**6)
        for at, rule in enumerate(program.rules):
            if bindings := list(naive.matches(rule.body, before, {})):
                added = naive.applied(rule.head, random.Random(seed).choice(bindings))
                after, _ = naive.chase([*before, *added], axioms, most=10**6)
                for other, body in enumerate(each.body for each in program.rules):
                    old, new = (len(list(naive.matches(body, f, {}))) for f in (before, after))
                    assert old == new or other in successors[at], seed


@pytest.mark.parametrize("batch", range(21, 25))
def test_a_chase_that_is_said_to_end_does(batch):
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        program, hierarchy = naive.generated(seed)
        if rules.analyse(program, hierarchy, for_facts=True).terminates is Verdict.YES:
            assert naive.chase(program.facts, program.rules + naive.rules_of(hierarchy), 500)[1], (
                seed
            )
