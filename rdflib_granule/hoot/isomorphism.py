"""Equality and hashing of ψ-terms, whatever their numbering. This is graph isomorphism.

Colours are refined until they are stable. What they leave open falls into connected parts, and
within a part a pairing of two nodes is guessed and refined again.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator, Mapping
from typing import TypeAlias

from rdflib_granule.hoot.psi_terms import Node, Nodes, reachable, references
from rdflib_granule.sparql.nesting import Steps, run

#: The nodes of the second term are numbered from -1 down, so that one colouring covers both.
_Colours: TypeAlias = Mapping[int, Hashable]
#: Each node's neighbours, with a number for the kind and direction of the arc.
_Links: TypeAlias = Mapping[int, list[tuple[int, int]]]


def fingerprint(nodes: Nodes) -> int:
    """Give a hash that isomorphic terms share."""
    nodes = _without_repeated_members(nodes)
    colours = _hashes(nodes)
    inner = (colours[at] for at in reachable(nodes, 0) if not nodes[at].is_plain_value)
    return hash((colours[0], sum(inner)))


def isomorphic(left: Nodes, right: Nodes) -> bool:
    # Guesses may nest as deep as a term, so they are kept off Python's stack.
    return run(_matching(*_side_by_side(left, right)))


def _without_repeated_members(nodes: Nodes) -> Nodes:
    def distinct(members: tuple[int, ...]) -> tuple[int, ...]:
        return tuple({nodes[m].sort if nodes[m].is_plain_value else m: m for m in members}.values())

    return [
        node._replace(members=distinct(node.members)) if node.members else node for node in nodes
    ]


def _side_by_side(left: Nodes, right: Nodes) -> tuple[_Colours, _Links]:
    colours: dict[int, Hashable] = {}
    links: dict[int, list[tuple[int, int]]] = defaultdict(list)
    kinds: dict[Hashable, int] = {}
    for term, is_right in (left, False), (right, True):
        nodes = _without_repeated_members(term)
        hashes = _hashes(nodes)
        for at in reachable(nodes, 0):
            node, place = nodes[at], ~at if is_right else at
            if at and node.is_plain_value:
                continue
            values = Counter[Hashable]()
            for feature, child in node.arcs:
                if nodes[child].is_plain_value:
                    values[feature, nodes[child].sort] += 1
                else:
                    kind = kinds.setdefault(feature, len(kinds) + 1)
                    other = ~child if is_right else child
                    links[place].append((kind, other))
                    links[other].append((-kind, place))
            # The hash only saves rounds of refinement; the rest is what must agree.
            colours[place] = at == 0, _label(node), frozenset(values.items()), hashes[at]
    return colours, links


def _matching(given: _Colours, links: _Links) -> Steps[bool]:
    """Tell whether the nodes of the two sides pair off, keeping their colours and links."""
    colours = _refined(given, links)
    sizes = Counter(colour for at, colour in colours.items() if at >= 0)
    if sizes != Counter(colour for at, colour in colours.items() if at < 0):
        return False
    unsettled = {at for at, colour in colours.items() if sizes[colour] > 1}
    parts = _connected(unsettled, links)
    if len(parts) == 2 and len(unsettled) == len(colours):
        one = min((at for at in colours if at >= 0), key=lambda at: sizes[colours[at]])
        for other in (at for at in colours if at < 0 and colours[at] == colours[one]):
            if (yield _matching({**colours, one: -1, other: -1}, links)):
                return True
        return False
    alike: dict[Hashable, tuple[list[list[int]], list[list[int]]]] = defaultdict(lambda: ([], []))
    for part in parts:
        alike[tuple(sorted(colours[at] for at in part))][part[0] < 0].append(part)
    # Isomorphism is an equivalence, so no pairing of two parts has to be taken back.
    for ours, theirs in alike.values():
        for part in ours:
            for rank in reversed(range(len(theirs))):
                if (yield _matching({at: colours[at] for at in (*part, *theirs[rank])}, links)):
                    del theirs[rank]
                    break
            else:
                return False
    return True


def _refined(colours: _Colours, links: _Links) -> dict[int, int]:
    """Split colours until nodes of one colour have the same colours around them."""
    numbered = _numbered(colours)
    while True:
        around = {
            at: (own, *sorted((kind, numbered[n]) for kind, n in links[at] if n in numbered))
            for at, own in numbered.items()
        }
        finer = _numbered(around)
        if finer == numbered:
            return finer
        numbered = finer


def _numbered(colours: _Colours) -> dict[int, int]:
    numbers: dict[Hashable, int] = {}
    return {at: numbers.setdefault(colour, len(numbers)) for at, colour in colours.items()}


def _connected(nodes: set[int], links: _Links) -> list[list[int]]:
    parts, unseen = [], set(nodes)
    while unseen:
        part = [unseen.pop()]
        for at in part:
            found = unseen.intersection(other for _, other in links[at])
            unseen -= found
            part += found
        parts.append(part)
    return parts


def _label(node: Node) -> tuple[object, ...]:
    return node.sort, node.name, frozenset(node.asked), node.members is None


def _hashes(nodes: Nodes) -> list[int]:
    """Hash each node by what lies under it and what leads to it, whatever the numbering."""
    ways_in, order = references(nodes), reachable(nodes, 0)[::-1]
    colours = [hash(_label(node)) for node in nodes]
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
    colours = _hashes(nodes) if has_order else [0] * len(nodes)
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
            yield _label(nodes[at]), tuple([(feature, number(child)) for feature, child in arcs])
            if nodes[at].members:
                sets.append(at)
        else:
            # Sets wait, since features tell apart members that look alike.
            yield frozenset(map(number, sorted(nodes[sets.popleft()].members or (), key=rank)))
