"""Sorts and feature terms. A term is a flat list of nodes, so its depth costs no stack."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple, TypeAlias

from rdflib.term import IdentifiedNode, Literal, URIRef

from rdflib_granule.hierarchy import algorithms

#: The name of a sort, or a value, which is a sort with one member.
Symbol: TypeAlias = URIRef | Literal
#: What lies in all of some symbols.
Choice: TypeAlias = frozenset[Symbol]

ANYTHING: Final[frozenset[Choice]] = frozenset({frozenset()})


class Sort(NamedTuple):
    """What lies in any of `choices`, inside `depth` times `setOf`."""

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
        """Equal values are the same thing, so it means nothing whether this node is shared."""
        if self.features or self.name is not None or self.members is not None:
            return False
        return self.sort.value is not None and not self.asked


Nodes: TypeAlias = Sequence[Node]


def references(nodes: Nodes, root: int = 0) -> Counter[int]:
    """Count the ways in to each node. The root has one from outside."""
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


def label_of(node: Node) -> tuple[object, ...]:
    return node.sort, node.name, frozenset(node.asked), node.members is None


def colours_of(nodes: Nodes) -> list[int]:
    """Hash each node by what lies under it and what leads to it, whatever the numbering."""
    ways_in, order = references(nodes), reachable(nodes, 0)[::-1]
    colours = [hash(label_of(node)) for node in nodes]
    for _ in range(3):
        before, above = colours.copy(), [0] * len(nodes)
        for at in order:
            node = nodes[at]
            arcs = node.arcs
            for feature, child in arcs:
                if not nodes[child].is_plain_value:
                    above[child] += hash((feature, before[at]))
            below = (hash((f, (colours if ways_in[c] == 1 else before)[c])) for f, c in arcs)
            colours[at] = before[at] if node.is_plain_value else hash((before[at], sum(below)))
        colours = [hash(pair) if pair[1] else pair[0] for pair in zip(colours, above, strict=True)]
    return colours


def canonical(nodes: Nodes) -> Iterator[object]:
    """Describe a term apart from its `!` tags and the order of its features and members.

    Terms with one description are equal. Equal terms may get two, if hashes leave members tied.
    """
    has_order = any(
        len(n.members or ()) > 1 or len(dict(n.features)) < len(n.features) for n in nodes
    )
    colours = colours_of(nodes) if has_order else [0] * len(nodes)
    numbers, pending, sets = {0: 0}, deque([0]), deque[int]()

    def rank(at: int) -> tuple[int, int]:
        return colours[at], numbers.get(at, len(nodes))

    def number(at: int) -> object:
        if nodes[at].is_plain_value:
            return nodes[at].sort
        if at not in numbers:
            numbers[at] = len(numbers)
            pending.append(at)
        return numbers[at]

    while pending or sets:
        if pending:
            at = pending.popleft()
            arcs = sorted(nodes[at].features, key=lambda arc: (str(arc[0]), rank(arc[1])))
            yield label_of(nodes[at]), tuple([(feature, number(child)) for feature, child in arcs])
            if nodes[at].members:
                sets.append(at)
        else:
            # Sets wait, since features tell apart members that look alike.
            yield frozenset(map(number, sorted(nodes[sets.popleft()].members or (), key=rank)))
