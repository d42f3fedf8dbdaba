import random
from itertools import combinations, permutations, product

import pytest

from rdflib_granule.hoot import parse
from rdflib_granule.hoot.isomorphism import isomorphic


def as_set(arcs, seed):
    """A set with a member for each vertex of a graph, written in a random order."""
    shuffled = random.Random(seed).sample(arcs, len(arcs))
    members = []
    for vertex in dict.fromkeys(end for arc in shuffled for end in arc):
        following = ", ".join(f"!V{b}" for a, b in shuffled if a == vertex)
        members.append(f"!V{vertex} : @(next -> {{{following}}})")
    return parse("{" + ", ".join(members) + "}")


def rings(*sizes):
    return [(f"{r}x{i}", f"{r}x{(i + 1) % n}") for r, n in enumerate(sizes) for i in range(n)]


def torus(*steps):
    return [
        (4 * x + y, 4 * ((x + sign * dx) % 4) + (y + sign * dy) % 4)
        for x, y, (dx, dy), sign in product(range(4), range(4), steps, (1, -1))
    ]


# Strongly regular with the same parameters, so no counting of neighbours tells them apart.
SHRIKHANDE = torus((0, 1), (1, 0), (1, 1))
ROOKS = sorted(set(torus((0, 1), (1, 0), (0, 2), (2, 0))))


@pytest.mark.parametrize(
    ("arcs", "other"),
    [
        (rings(3, 3, 6), rings(6, 6)),
        (rings(*[2] * 30, 9, 11), rings(*[2] * 30, 10, 10)),
        (SHRIKHANDE, ROOKS),
    ],
)
def test_symmetric_sets_are_equal_in_any_order_and_only_then(arcs, other):
    assert len({as_set(arcs, seed) for seed in range(5)}) == 1
    assert as_set(arcs, 0) != as_set(other, 0)


def test_equality_agrees_with_trying_every_renaming():
    chance, graphs = random.Random(0), []
    for _ in range(25):
        arcs = sorted({arc for _ in range(2) for arc in enumerate(chance.sample(range(4), 4))})
        least = min(sorted((p[a], p[b]) for a, b in arcs) for p in permutations(range(4)))
        graphs.append((as_set(arcs, chance.random()), least))
    for (one, form), (other, other_form) in combinations(graphs, 2):
        assert (one == other) == isomorphic(one.nodes, other.nodes) == (form == other_form)


@pytest.mark.parametrize("text", ["{1, 1, a}", "{a, !X : 1, !X}", "{!X : a, 1, !X}"])
def test_a_member_written_twice_counts_once(text):
    assert {parse(text)} == {parse("{1, a}")}
