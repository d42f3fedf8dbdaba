"""Sorts and ψ-terms. A term is a flat list of nodes, so no function on it has to recurse."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Final, NamedTuple, TypeAlias

from rdflib.term import IdentifiedNode, Literal, URIRef

from rdflib_granule.hierarchy import algorithms

#: The name of a sort, or a value, which is a sort with one member.
Symbol: TypeAlias = URIRef | Literal
#: The intersection of some symbols: `a & b`.
Choice: TypeAlias = frozenset[Symbol]

ANYTHING: Final[frozenset[Choice]] = frozenset({frozenset()})


class Sort(NamedTuple):
    """The union of `choices`, as in `a & b | c`, inside `depth` times `setOf`."""

    choices: frozenset[Choice] = ANYTHING
    depth: int = 0

    @classmethod
    def of(cls, *symbols: Symbol) -> Sort:
        return cls(frozenset({frozenset(symbols)}))

    @property
    def symbols(self) -> list[Symbol]:
        return [symbol for choice in self.choices for symbol in choice]

    @property
    def value(self) -> Literal | None:
        if self.depth or len(self.choices) != 1:
            return None
        symbols = self.symbols
        return symbols[0] if len(symbols) == 1 and type(symbols[0]) is Literal else None

    @property
    def element(self) -> Sort:
        return Sort(self.choices, max(self.depth - 1, 0))

    def common_depth(self, other: Sort) -> int | None:
        """Give the depth of the intersection, or None if just one side can be a set."""
        if self.depth != other.depth:
            shallow = self if self.depth < other.depth else other
            if shallow.choices != ANYTHING:
                return None
        return max(self.depth, other.depth)


TOP: Final = Sort()
ANY_SET: Final = Sort(depth=1)


class Node(NamedTuple):
    """Features and members lead to other nodes, by their place in the list."""

    sort: Sort = TOP
    features: tuple[tuple[URIRef, int], ...] = ()
    #: None unless this is a set value.
    members: tuple[int, ...] | None = None
    #: The object that a `#` tag names.
    name: IdentifiedNode | None = None
    #: The `!` and `?` tags, each with its mark.
    tags: tuple[str, ...] = ()

    @property
    def arcs(self) -> Sequence[tuple[URIRef | None, int]]:
        """The features, then the members under None."""
        members = self.members
        return (*self.features, *((None, at) for at in members)) if members else self.features

    @property
    def children(self) -> list[int]:
        return [*(child for _, child in self.features), *(self.members or ())]

    @property
    def asked(self) -> tuple[str, ...]:
        return tuple(tag[1:] for tag in self.tags if tag[0] == "?")

    @property
    def is_plain_value(self) -> bool:
        """Whether this is a bare value. Equal values are one, so sharing it means nothing."""
        if self.features or self.name is not None or self.members is not None:
            return False
        return self.sort.value is not None and not self.asked


Nodes: TypeAlias = Sequence[Node]


def references(nodes: Nodes, root: int = 0) -> Counter[int]:
    """Count the arcs into each node, and one more for the root."""
    return Counter([root, *(child for node in nodes for child in node.children)])


def reachable(nodes: Nodes, root: int) -> list[int]:
    """List nodes breadth first, so that a node with one way in comes after its parent."""
    return algorithms.reachable([root], lambda at: nodes[at].children)


def rooted_at(nodes: Nodes, root: int) -> list[Node]:
    """Keep what `root` leads to, and put it first."""
    place = {old: new for new, old in enumerate(reachable(nodes, root))}
    return [
        Node(
            node.sort,
            tuple([(feature, place[child]) for feature, child in node.features]),
            None if node.members is None else tuple(map(place.__getitem__, node.members)),
            node.name,
            node.tags,
        )
        for node in map(nodes.__getitem__, place)
    ]
