"""Whether two terms are the same but for their numbering, which is graph isomorphism.

Colours are refined until they are stable. What they leave open falls into connected parts, and
within a part a pairing of two nodes is guessed and refined again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Generator, Hashable, Mapping
from typing import TypeAlias

from rdflib_granule.hoot.psi_terms import Nodes, colours_of, label_of, reachable

#: The nodes of the second term are numbered from -1 down, so that one colouring covers both.
_Colours: TypeAlias = Mapping[int, Hashable]
#: Each node's neighbours, with a number for the kind and direction of the arc.
_Links: TypeAlias = Mapping[int, list[tuple[int, int]]]


def fingerprint(nodes: Nodes) -> int:
    """Give a hash that isomorphic terms share."""
    nodes = _without_repeated_members(nodes)
    colours = colours_of(nodes)
    inner = (colours[at] for at in reachable(nodes, 0) if not nodes[at].is_plain_value)
    return hash((colours[0], sum(inner)))


def isomorphic(left: Nodes, right: Nodes) -> bool:
    # Guesses may nest as deep as a term, so they are kept off Python's stack.
    colours, links = _side_by_side(left, right)
    stack = [_matching(colours, links)]
    outcome: bool | None = None
    while stack:
        try:
            stack.append(_matching(stack[-1].send(outcome), links))
            outcome = None
        except StopIteration as stop:
            stack.pop()
            outcome = stop.value
    return bool(outcome)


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
        hashes = colours_of(nodes)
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
            colours[place] = at == 0, label_of(node), frozenset(values.items()), hashes[at]
    return colours, links


def _matching(given: _Colours, links: _Links) -> Generator[_Colours, bool | None, bool]:
    """Tell whether the two sides pair off. It yields smaller questions, and is sent each answer."""
    colours = _refined(given, links)
    sizes = Counter(colour for at, colour in colours.items() if at >= 0)
    if sizes != Counter(colour for at, colour in colours.items() if at < 0):
        return False
    unsettled = {at for at, colour in colours.items() if sizes[colour] > 1}
    parts = _connected(unsettled, links)
    if len(parts) == 2 and len(unsettled) == len(colours):
        one = min((at for at in colours if at >= 0), key=lambda at: sizes[colours[at]])
        for other in (at for at in colours if at < 0 and colours[at] == colours[one]):
            if (yield {**colours, one: -1, other: -1}):
                return True
        return False
    alike: dict[Hashable, tuple[list[list[int]], list[list[int]]]] = defaultdict(lambda: ([], []))
    for part in parts:
        alike[tuple(sorted(colours[at] for at in part))][part[0] < 0].append(part)
    # Isomorphism is an equivalence, so no pairing of two parts has to be taken back.
    for ours, theirs in alike.values():
        for part in ours:
            for rank in reversed(range(len(theirs))):
                if (yield {at: colours[at] for at in (*part, *theirs[rank])}):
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
