"""The graph algorithms, against distances by Floyd and Warshall."""

import math
import random
from itertools import pairwise, product

import numpy as np
import pytest

from rdflib_granule.entailment.relation import Pairs
from rdflib_granule.hierarchy.algorithms import reachable, shortest_path, strong_components


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs(seed):
    rng = random.Random(seed)
    nodes = range(seed % 10)
    successors = [[b for b in nodes if rng.random() < 0.2] for _ in nodes]
    edges = [(a, b) for a in nodes for b in successors[a]]
    far = dict.fromkeys(product(nodes, repeat=2), math.inf) | dict.fromkeys(edges, 1)
    far |= {(a, a): 0 for a in nodes}
    for via, a, b in product(nodes, repeat=3):
        far[a, b] = min(far[a, b], far[a, via] + far[via, b])

    components = strong_components(successors)
    assert sorted(node for each in components for node in each) == list(nodes)
    place = {node: at for at, each in enumerate(components) for node in each}
    assert all(place[a] >= place[b] for a, b in edges)
    relation = Pairs.of(*(np.array(edges, np.uint32).reshape(-1, 2) + 1).T)
    for a, b in far:
        assert (place[a] == place[b]) == (far[a, b] + far[b, a] < math.inf)
        path = shortest_path(relation, np.uint32([a + 1]), np.uint32([b + 1]))
        assert (len(path) or math.inf) == far[a, b] + 1
        assert all((one - 1, other - 1) in edges for one, other in pairwise(path))
    for a in nodes:
        found = [far[a, b] for b in reachable([a], successors.__getitem__)]
        assert found == sorted(far[a, b] for b in nodes if far[a, b] < math.inf)


def test_a_long_cycle_needs_no_recursion():
    successors = [[(node + 1) % 5000] for node in range(5000)]
    assert strong_components(successors) == [list(range(5000))]
