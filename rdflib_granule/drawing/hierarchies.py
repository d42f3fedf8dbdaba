"""The picture of a hierarchy around some terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from itertools import combinations
from typing import Any, Final

from rdflib.graph import Graph
from rdflib.term import Node, URIRef

from rdflib_granule.checking.report import check
from rdflib_granule.drawing.picture import Box, Labels, Line, Picture, check_size
from rdflib_granule.taxonomy.navigation import Taxonomy

# From this many pairwise disjoint terms on, one hub is clearer than a line for each pair.
_SMALLEST_HUB: Final = 4
_ADVICE: Final = "choose a --term, lower --up or --down"


def hierarchy_picture(
    graph: Graph,
    terms: Sequence[Node],
    predicate: URIRef,
    through: Sequence[URIRef],
    up: int | None,
    down: int | None,
    max_nodes: int,
) -> Picture:
    """Draw so many levels above and under the terms, or the roots. None stands for all levels."""
    taxonomy = Taxonomy(graph, predicate, through=through)
    plain = Taxonomy(graph, predicate) if through else taxonomy
    starts = terms or taxonomy.roots()
    check_size(len(starts), max_nodes, _ADVICE)
    found = _levels(taxonomy.ancestors, starts, up, max_nodes)
    found |= _levels(taxonomy.descendants, starts, down, max_nodes)
    found.update(*[taxonomy.equivalents(term) for term in found])
    check_size(len(found), max_nodes, _ADVICE)

    drawn, names, picture = sorted(found, key=str), Labels(graph), Picture(upward=True)
    for term in drawn:
        label = names(term)
        for side, step in ("above", taxonomy.ancestors), ("below", taxonomy.descendants):
            neighbours = step(term, direct=True)
            if left_out := len(neighbours) - sum(other in neighbours for other in drawn):
                label += f"\n+{left_out:,} {side}"
        picture.boxes[term] = label, Box.CHOSEN if term in terms else Box.PLAIN
    for a, b, is_equivalent in _edges(drawn, taxonomy):
        line = Line.ARROW if plain.subsumed(a, b) else Line.PART
        is_same = is_equivalent and line is Line.ARROW and plain.subsumed(b, a)
        picture.lines.append((a, b, Line.EQUIVALENT if is_same else line, ""))
        if is_equivalent and not is_same:
            picture.lines.append((b, a, Line.ARROW if plain.subsumed(b, a) else Line.PART, ""))
    _add_disjointness(picture, drawn, plain)
    _add_conflicts(picture, graph, plain, names)
    return picture


def _levels(
    step: Callable[..., Set[Node]], starts: Any, count: int | None, max_nodes: int
) -> set[Node]:
    found, level = set(starts), set(starts)
    while level and count != 0:
        following: set[Node] = set()
        for term in level:
            neighbours = step(term, direct=True)
            check_size(max(len(neighbours), len(found) + len(following)), max_nodes, _ADVICE)
            following.update(other for other in neighbours if other not in found)
        found |= following
        level, count = following, None if count is None else count - 1
    return found


def _above(drawn: list[Node], taxonomy: Taxonomy) -> dict[Node, set[Node]]:
    return {a: {a, *(b for b in drawn if taxonomy.subsumed(a, b))} for a in drawn}


def _edges(drawn: list[Node], taxonomy: Taxonomy) -> Iterator[tuple[Node, Node, bool]]:
    """Give the fewest edges that order the drawn terms. The first of a cycle stands for it."""
    above = _above(drawn, taxonomy)
    leaders = {a: next(b for b in drawn if b in above[a] and a in above[b]) for a in drawn}
    for term, leader in leaders.items():
        if term != leader:
            yield term, leader, True
            continue
        higher = {leaders[other] for other in above[term]} - {term}
        indirect = {far for near in higher for far in above[near] if far != near}
        yield from ((term, parent, False) for parent in sorted(higher - indirect, key=str))


def _add_disjointness(picture: Picture, drawn: list[Node], taxonomy: Taxonomy) -> None:
    """Mark the disjoint pairs that no pair above them accounts for."""
    above = _above(drawn, taxonomy)
    higher = {a: {b for b in above[a] if a not in above[b]} for a in drawn}
    leaders = [a for a in drawn if a == min(above[a] - higher[a], key=str)]
    apart: dict[Node, set[Node]] = {a: {a} if taxonomy.disjoint(a, a) else set() for a in drawn}
    for a, b in combinations(drawn, 2):
        if taxonomy.disjoint(a, b):
            apart[a].add(b)
            apart[b].add(a)
    unmarked = {
        a: {b for b in apart[a] - {a} if not (higher[a] & apart[b] or higher[b] & apart[a])}
        for a in leaders
    }
    for term in leaders:
        while partners := [other for other in leaders if other in unmarked[term]]:
            group = [term]
            for other in partners:
                if unmarked[other].issuperset(group):
                    group.append(other)
            for member in group:
                unmarked[member].difference_update(group)
            if len(group) < _SMALLEST_HUB:
                picture.lines += [(a, b, Line.DISJOINT, "") for a, b in combinations(group, 2)]
            else:
                hub = tuple(group)
                picture.boxes[hub] = "disjoint", Box.GROUP
                picture.lines += [(hub, member, Line.DISJOINT, "") for member in group]


def _add_conflicts(picture: Picture, graph: Graph, taxonomy: Taxonomy, names: Labels) -> None:
    """Give each error about a drawn term a note. Errors of one kind at the same place share it."""
    notes: dict[tuple[str, tuple[Node, ...]], list[str]] = {}
    for finding in check(graph).findings:
        if finding.severity != "error":
            continue
        shown: list[Node] = [term for term in finding.terms if term in picture.boxes]
        for term in shown:
            picture.boxes[term] = picture.boxes[term][0], Box.FAULTY
        if not any(term in taxonomy for term in finding.terms):
            # An individual is not drawn, so its note goes to the classes that are involved.
            shown = _lowest({t for triple in finding.triples for t in triple}, picture, taxonomy)
        if shown:
            others = ", ".join(names(term) for term in finding.terms if term not in shown)
            notes.setdefault((finding.kind, tuple(dict.fromkeys(shown))), []).append(others)
    for (kind, terms), cases in notes.items():
        more = f"and {len(cases) - 1:,} more" if cases[1:] else ""
        picture.boxes[kind, terms] = "\n".join(filter(None, [kind, cases[0], more])), Box.NOTE
        picture.lines += [((kind, terms), term, Line.CONFLICT, "") for term in terms]


def _lowest(terms: Set[Node], picture: Picture, taxonomy: Taxonomy) -> list[Node]:
    drawn = sorted((term for term in terms if term in picture.boxes), key=str)
    above = _above(drawn, taxonomy)
    return [a for a in drawn if not any(a in above[b] and b not in above[a] for b in drawn)]
