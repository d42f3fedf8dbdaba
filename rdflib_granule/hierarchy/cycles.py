"""Finding cycles, by Kosaraju's two searches."""

from typing import NamedTuple

import numpy as np

from rdflib_granule.hierarchy.facts import ABSENT
from rdflib_granule.hierarchy.spanning import span
from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.succinct.integers import Uint32s, distinct


class Rings(NamedTuple):
    """The nodes that lie on a cycle of two or more, in order, and two columns about them."""

    members: Uint32s
    #: The member that stands for each one's strongly connected component.
    leaders: Uint32s
    #: Following these from any member goes once round its component.
    successors: Uint32s


def components_of(count: int, edges: Uint32s) -> Uint32s:
    """Number the strongly connected components of rows (child, parent), those above first."""
    positions, _, stops = span(count, edges, ())
    last_finished_first = np.lexsort((positions, ~stops[positions]))
    # Searched backwards in that order, each tree is a strongly connected component.
    positions, parents, _ = span(count, edges[:, ::-1], last_finished_first)
    begins = np.zeros(count, np.uint32)
    begins[positions[parents == ABSENT]] = 1
    numbers: Uint32s = np.cumsum(begins, dtype=np.uint32)[positions] - np.uint32(1)
    return numbers


def rings_of(edges: Uint32s) -> Rings:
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
    return Rings(members, leaders, successors)
