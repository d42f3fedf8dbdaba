"""The picture of a generalization: its triples, and what each blank node stands for."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rdflib.graph import Graph
from rdflib.term import BNode, Node

from rdflib_granule.drawing.picture import Box, Labels, Line, Picture, check_size


def generalization_picture(
    result: Graph,
    root: Node | None,
    stands_for: Callable[[Node], tuple[Node, ...]],
    inputs: Sequence[Graph],
    max_nodes: int,
) -> Picture:
    """Draw an lgg, with the labels that its `inputs` give."""
    nodes = result.all_nodes()
    check_size(len(nodes), max_nodes, "compare by --resource, lower --depth")
    names, picture = Labels(*inputs), Picture(upward=False)

    def label(node: Node) -> str:
        return " | ".join(map(names, stands_for(node))) if isinstance(node, BNode) else names(node)

    for node in sorted(nodes, key=lambda node: (label(node), str(node))):
        box = Box.UNKNOWN if isinstance(node, BNode) else Box.PLAIN
        picture.boxes[node] = label(node), Box.CHOSEN if node == root else box
    places = {node: place for place, node in enumerate(picture.boxes)}
    for s, p, o in sorted(result, key=lambda t: (places[t[0]], str(t[1]), places[t[2]])):
        picture.lines.append((s, o, Line.ARROW, label(p)))
    return picture
