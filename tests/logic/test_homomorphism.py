"""Homomorphism, subsumption and core, against trying every mapping."""

import pickle
from itertools import combinations, pairwise, product
from random import Random

import pytest
from rdflib import Literal, URIRef, Variable

from rdflib_granule import GranuleError, LimitExceeded, Verdict
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, substituted, variables_of
from rdflib_granule.logic.core import core
from rdflib_granule.logic.homomorphism import homomorphism, subsumes

CONSTANTS = [URIRef("urn:a"), Literal(0)]


def variables(count, stem="v"):
    return [Variable(f"{stem}{number}") for number in range(count)]


def random_atoms(random, terms, count):
    shapes = random.choices(
        [("p", 2), ("q", 2), ("p", 1), ("r", 3), ("s", 0)], [9, 3, 1, 2, 1], k=count
    )
    return tuple(Atom(name, tuple(random.choices(terms, k=arity))) for name, arity in shapes)


def every_homomorphism(source, target, extra=()):
    free, held = sorted(variables_of(source)), set(target)
    values = {term for atom in target for term in atom.terms} | set(extra)
    for images in product(values, repeat=len(free)):
        mapping = dict(zip(free, images, strict=True))
        if all((name, tuple(map(mapping.get, terms, terms))) in held for name, terms in source):
            yield mapping


def edges(pairs):
    return tuple(Atom("edge", pair) for pair in pairs)


def clique(nodes):
    return edges((a, b) for a in nodes for b in nodes if a is not b)


def test_homomorphism_is_found_exactly_when_there_is_one():
    random, found = Random(1), 0
    for _ in range(600):
        source = random_atoms(random, variables(4) + CONSTANTS[:1], random.randint(0, 5))
        target = random_atoms(random, variables(2) + CONSTANTS, random.randint(0, 20))
        expected = next(every_homomorphism(source, target), None) is not None
        mapping = homomorphism(source, target)
        assert (mapping is not None) == expected
        if expected:
            found += 1
            assert set(substituted(source, mapping)) <= set(target)
    assert 100 < found < 500


def test_core_is_the_smallest_image():
    random = Random(2)
    for _ in range(200):
        atoms = random_atoms(random, variables(4) + CONSTANTS[:1], random.randint(0, 8))
        answer = tuple(sorted(variables_of(atoms))[: random.randint(0, 1)])
        query = ConjunctiveQuery(answer, atoms)
        smallest = min(
            len(substituted(atoms, each))
            for each in every_homomorphism(atoms, atoms)
            if all(each[variable] == variable for variable in answer)
        )
        reduced = core(query)
        assert len(reduced.atoms) == smallest
        assert set(reduced.atoms) <= set(atoms)
        assert subsumes(query, reduced)


def test_core_of_a_graph_with_planted_copies():
    """Wide enough that domains stay open, and that attempts start over."""
    random = Random(3)
    for size in 3, 4, 5:
        nodes = variables(150)
        pairs = [(a, b) for a, b in combinations(range(150), 2) if (a - b) % size]
        chosen = [(nodes[a], nodes[b]) for a, b in random.sample(pairs, 200)]
        atoms = [*clique(nodes[:size]), *edges(chosen), *edges(pair[::-1] for pair in chosen)]
        random.shuffle(atoms)
        assert len(core(ConjunctiveQuery((), tuple(atoms))).atoms) == size * (size - 1)


def test_subsumption_lines_up_the_answers():
    x, y = variables(2)
    loop, edge = edges([(x, x)]), edges([(x, y)])
    assert subsumes(ConjunctiveQuery((x, y), edge), ConjunctiveQuery((x, x), loop))
    assert not subsumes(ConjunctiveQuery((x, x), edge), ConjunctiveQuery((x, y), edge))
    assert not subsumes(ConjunctiveQuery((x,), edge), ConjunctiveQuery((y,), edge))
    assert not subsumes(ConjunctiveQuery((x,), edge), ConjunctiveQuery((), edge))
    constant = ConjunctiveQuery((CONSTANTS[0],), edges([(CONSTANTS[0], y)]))
    assert subsumes(ConjunctiveQuery((x,), edge), constant)
    assert not subsumes(ConjunctiveQuery((CONSTANTS[0],), edge), ConjunctiveQuery((x,), edge))
    assert pickle.loads(pickle.dumps(constant)) == constant


def test_long_cycles_need_no_recursion():
    nodes = variables(20_000)
    cycle = edges(pairwise([*nodes, nodes[0]]))
    assert homomorphism(cycle, cycle) is not None
    assert homomorphism(cycle, clique(variables(3))) is not None
    assert homomorphism(cycle, edges(pairwise(variables(3) + variables(1)))) is None


def test_a_path_is_refuted_without_trying_every_walk():
    layers = [variables(12, f"layer{depth}_") for depth in range(20)]
    walks = edges(pair for upper, lower in pairwise(layers) for pair in product(upper, lower))
    assert homomorphism(edges(pairwise(variables(20))), walks) is not None
    assert homomorphism(edges(pairwise(variables(21))), walks) is None


def test_the_budget_ends_a_hard_search():
    with pytest.raises(LimitExceeded):
        homomorphism(clique(variables(13)), clique(variables(12)), budget=100_000)
    with pytest.raises(LimitExceeded):
        core(ConjunctiveQuery((), clique(variables(13))), budget=10)


def test_an_unknown_verdict_is_no_bool():
    assert Verdict.YES
    assert not Verdict.NO
    with pytest.raises(GranuleError):
        bool(Verdict.UNKNOWN)
