"""Normal forms: the ψ-terms in a solver, one for each choice among its features' domains."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Final

from rdflib_granule.errors import Inconsistent, LimitExceeded
from rdflib_granule.hoot.psi_terms import ANY_SET, Node, Sort, references
from rdflib_granule.hoot.unification import Solver

_MOST_RESULTS: Final = 1000
_MOST_NODES_IN_RESULTS: Final = 5_000_000
_MOST_DEAD_ENDS: Final = 100_000


def extract(
    solver: Solver, roots: Sequence[int], sorts: Sequence[Sort] | None = None
) -> tuple[list[Node], list[int]]:
    """Give the nodes that the roots lead to, and the places of the roots among them."""
    sorts, find = sorts or solver.sorts, solver.find
    order: list[int] = []
    places: dict[int, int] = {}

    def place(node: int) -> int:
        if (node := find(node)) not in places:
            places[node] = len(order)
            order.append(node)
        return places[node]

    starts, nodes, taken = list(map(place, roots)), [], set[str]()
    for at in order:
        arcs, members, tags = solver.arcs.get(at), solver.members.get(at), solver.tags.get(at, ())
        if tags:
            # Two terms may each have had a `!` tag of this name.
            tags = tuple(tag for tag in tags if tag not in taken)
            taken.update(tags)
        nodes.append(
            Node(
                sorts[at],
                tuple([(feature, place(child)) for feature, child in arcs.items()]) if arcs else (),
                None if members is None else tuple(dict.fromkeys(map(place, members))),
                solver.names.get(at),
                tags,
            )
        )
    return nodes, starts


def tidied(solver: Solver, nodes: list[Node]) -> list[Node]:
    """Drop repeated members of sets, and a set's sort where it is just its feature's range."""
    if all(node.members is None for node in nodes):
        return nodes
    theory, ways_in = solver.theory, references(nodes)
    shapes, numbers = list(range(len(nodes))), dict[Hashable, int]()
    for at, node in enumerate(nodes):
        if node.is_plain_value:
            shapes[at] = numbers.setdefault(node.sort, at)
        for feature, child in node.features:
            if nodes[child].members is not None and not nodes[child].asked:
                ranges = [theory.range_at(feature, choice) for choice in node.sort.choices]
                if all(each == nodes[child].sort for each in ranges):
                    nodes[child] = nodes[child]._replace(sort=ANY_SET)
    for at in reversed(range(len(nodes))):
        node, kinds = nodes[at], None
        if node.members is not None:
            unlike = {shapes[member]: member for member in node.members}
            nodes[at], kinds = node._replace(members=tuple(unlike.values())), frozenset(unlike)
        if ways_in[at] == 1 and node.name is None and not node.asked and not node.is_plain_value:
            arcs = frozenset((feature, shapes[child]) for feature, child in node.features)
            shapes[at] = numbers.setdefault((node.sort, arcs, kinds), at)
    return nodes


def solutions(solver: Solver) -> list[list[Sort]]:
    """Give the sort of every node in each normal form. Raises `Inconsistent` if there is none."""
    solver.solve()
    signature = solver.theory.signature
    owners = [
        node
        for node, arcs in solver.arcs.items()
        if solver.find(node) == node and any(signature(f).declarations for f in arcs)
    ]
    most = max(min(_MOST_RESULTS, _MOST_NODES_IN_RESULTS // len(solver.sorts)), 2)
    found: list[list[Sort]] = []
    for _ in _settlements(solver, owners):
        if len(found) == most:
            raise LimitExceeded(f"the term has more than {most:,} normal forms; give it more sorts")
        found.append(solver.sorts.copy())
    return _most_general(solver, found) if len(found) > 1 else found


def _settlements(solver: Solver, owners: list[int]) -> Iterator[None]:
    """Pause with the solver in each consistent state. With none, raise the first clash."""
    guesses: list[tuple[int, int, Sort]] = []
    clash, dead_ends, succeeded, start = None, 0, False, 0
    while True:
        # Settling one node can unsettle an earlier one, so the search for the next wraps around.
        places = (at % len(owners) for at in range(start, start + len(owners)))
        place = next((at for at in places if len(solver.sorts[owners[at]].choices) > 1), None)
        if place is None:
            succeeded = True
            yield
        else:
            options = [Sort(frozenset({c})) for c in solver.sorts[owners[place]].choices]
            options.sort(key=solver.theory.spell, reverse=True)
            guesses += [(solver.mark(), place, option) for option in options]
        while guesses:
            mark, start, sort = guesses.pop()
            solver.undo(mark)
            try:
                solver.narrow(owners[start], sort)
                solver.solve()
                break
            except Inconsistent as error:
                clash, dead_ends = clash or error, dead_ends + 1
                if dead_ends > _MOST_DEAD_ENDS:
                    raise LimitExceeded(f"{_MOST_DEAD_ENDS:,} choices of domain failed") from None
        else:
            if clash is not None and not succeeded:
                raise clash
            return


def _most_general(solver: Solver, found: list[list[Sort]]) -> list[list[Sort]]:
    subsumes = solver.theory.sorts.subsumes
    # Bit j of `covers[i]` says that result j is at least as general as result i.
    covers = [(1 << len(found)) - 1] * len(found)
    for column in {column for column in zip(*found, strict=True) if len(set(column)) > 1}:
        holders: dict[Sort, int] = {}
        for result, sort in enumerate(column):
            holders[sort] = holders.get(sort, 0) | 1 << result
        above = {a: sum(bits for b, bits in holders.items() if subsumes(b, a)) for a in holders}
        covers = [bits & above[sort] for bits, sort in zip(covers, column, strict=True)]
    return [
        sorts
        for i, sorts in enumerate(found)
        if not any(
            covers[i] >> j & 1 and (j < i or not covers[j] >> i & 1) for j in range(len(found))
        )
    ]
