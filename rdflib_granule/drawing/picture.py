"""A drawing as labelled boxes and lines, before it is written as DOT, Mermaid or SVG."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from rdflib.graph import Graph
from rdflib.namespace import RDFS, SKOS
from rdflib.term import BNode, Literal, Node

from rdflib_granule.errors import LimitExceeded
from rdflib_granule.short_names import ShortNames, preferred_text


class Box(Enum):
    PLAIN = auto()
    CHOSEN = auto()
    FAULTY = auto()
    UNKNOWN = auto()
    NOTE = auto()
    GROUP = auto()


class Line(Enum):
    ARROW = auto()
    PART = auto()
    EQUIVALENT = auto()
    DISJOINT = auto()
    CONFLICT = auto()


@dataclass
class Picture:
    """Labels are plain text, in which only a line feed means anything."""

    #: Whether arrows point up, as in a hierarchy, rather than to the right.
    upward: bool
    boxes: dict[Hashable, tuple[str, Box]] = field(default_factory=dict)
    lines: list[tuple[Hashable, Hashable, Line, str]] = field(default_factory=list)


def check_size(count: int, max_nodes: int, advice: str) -> None:
    if count > max_nodes:
        raise LimitExceeded(
            f"the drawing would have more than {max_nodes:,} nodes; {advice}, or raise --max-nodes"
        )


class Labels:
    """Calls a term by its label, an English one if there is a choice, or else by a prefix."""

    def __init__(self, *graphs: Graph) -> None:
        self._graphs = graphs
        self._short_names = ShortNames(sorted(pair for g in graphs for pair in g.namespaces()))

    def short(self, term: Node) -> str:
        text = str(term)
        if isinstance(term, Literal):
            return f'"{text}"@{term.language}' if term.language else f'"{text}"'
        if isinstance(term, BNode):
            return "[]"
        return self._short_names.shorten(text) or text

    def __call__(self, term: Any) -> str:
        for predicate in SKOS.prefLabel, RDFS.label:
            found = (label for graph in self._graphs for label in graph.objects(term, predicate))
            if label := preferred_text(x for x in found if isinstance(x, Literal) and str(x)):
                return label
        return self.short(term)
