"""Algorithms on directed graphs: reachability, shortest paths and strongly connected components.

None of them recurses, so a graph may be of any depth.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.hierarchy.facts import ABSENT
from rdflib_granule.hierarchy.spanning import span
from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.succinct.integers import Uint32s, distinct

_Node = TypeVar("_Node", bound=Hashable)


class Edges(Protocol):
    def follow_all(self, keys: Uint32s, backward: bool) -> tuple[NDArray[np.int64], Uint32s]:
        """Give each edge at one of these nodes, as the node's index in `keys` and the other end."""


def breadth_first(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node] | None]
) -> Iterator[tuple[_Node, _Node]]:
    """Give the edges (from, to) by which a breadth-first search comes to each new node."""
    queue = list(dict.fromkeys(starts))
    seen = set(queue)
    for node in queue:
        for following in successors(node) or ():
            if following not in seen:
                seen.add(following)
                queue.append(following)
                yield node, following


def reachable(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node] | None]
) -> list[_Node]:
    """List the starts and all that they lead to, each once, nearest first."""
    nodes = list(dict.fromkeys(starts))
    return nodes + [node for _, node in breadth_first(nodes, successors)]


def shortest_path(
    edges: Edges, starts: Uint32s, goals: Uint32s, backward: bool = False
) -> list[int]:
    """List the nodes of a path from any start to the nearest goal, or none. Zero is no node."""
    wanted, level = set(goals.tolist()), starts.tolist()
    reached_from = dict.fromkeys(level, 0)
    while level and wanted.isdisjoint(level):
        rows, nodes = edges.follow_all(np.array(level, np.uint32), backward)
        previous, level = level, []
        for row, node in zip(rows.tolist(), nodes.tolist(), strict=True):
            if node not in reached_from:
                reached_from[node] = previous[row]
                level.append(node)
    path, node = [], min(wanted.intersection(level), default=0)
    while node:
        path.append(node)
        node = reached_from[node]
    return path[::-1]


class Cycles(NamedTuple):
    """The nodes that lie on a cycle of two or more, in order, and two columns about them."""

    members: Uint32s
    #: The member that stands for each one's strongly connected component.
    leaders: Uint32s
    #: Following these from any member goes once round its component.
    successors: Uint32s


def components_of(count: int, edges: Uint32s) -> Uint32s:
    """Number each node's strongly connected component, by Kosaraju's two searches.

    `edges` are rows (child, parent). The numbers are a topological order, with parents first.
    """
    positions, _, stops = span(count, edges, ())
    last_finished_first = np.lexsort((positions, ~stops[positions]))
    # Searched backwards in that order, each tree is a strongly connected component.
    positions, parents, _ = span(count, edges[:, ::-1], last_finished_first)
    begins = np.zeros(count, np.uint32)
    begins[positions[parents == ABSENT]] = 1
    numbers: Uint32s = np.cumsum(begins, dtype=np.uint32)[positions] - np.uint32(1)
    return numbers


def strong_components(successors: Sequence[Iterable[int]]) -> list[list[int]]:
    """List the components of the nodes 0, 1, 2..., each after all those that it leads to."""
    edges = [(end, node) for node, ends in enumerate(successors) for end in ends]
    numbers = components_of(len(successors), np.array(edges, np.uint32).reshape(-1, 2)).tolist()
    components: list[list[int]] = [[] for _ in set(numbers)]
    for node, number in enumerate(numbers):
        components[-1 - number].append(node)
    return components


def cycles_of(edges: Uint32s) -> Cycles:
    """Find the nodes that lie on cycles of the rows (child, parent)."""
    nodes = distinct(edges)
    components = components_of(len(nodes), IntegerSet.build(nodes).ranks(edges))
    on_cycle = np.bincount(components)[components] > 1
    members, components = nodes[on_cycle], components[on_cycle]
    order = np.argsort(components, kind="stable")
    grouped, components = members[order], components[order]
    firsts = grouped[components.searchsorted(components)]
    leaders, successors = np.empty_like(members), np.empty_like(members)
    leaders[order] = firsts
    successors[order] = np.where(firsts == np.roll(firsts, -1), np.roll(grouped, -1), firsts)
    return Cycles(members, leaders, successors)
