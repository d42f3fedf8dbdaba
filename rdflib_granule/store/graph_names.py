"""Which stored graph an rdflib graph stands for.

rdflib names each plain `Graph()` with a new blank node. On disk that name would lose the triples
at the next opening, so there the graph that opened the store stands for the default graph.
"""

from __future__ import annotations

from typing import Any
from weakref import WeakValueDictionary

from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ConjunctiveGraph, Graph, QuotedGraph
from rdflib.term import BNode, IdentifiedNode

from rdflib_granule.lazy import lazy
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.workarounds import default_graph, stands_alone


class GraphNames:
    def __init__(self) -> None:
        #: The name that stands for the default graph.
        self.alias: BNode | None = None
        self._goes_to_the_first = False
        #: The `base` of each graph that came with one, by its identifier.
        self.bases: dict[IdentifiedNode, str] = {}

    def added(self, graph: Graph) -> None:
        if graph.base is not None:
            self.bases.setdefault(graph.identifier, graph.base)
        self._in_use.setdefault(graph.identifier, graph)

    def removed(self, graph: Graph) -> None:
        self.bases.pop(graph.identifier, None)
        self._in_use.pop(graph.identifier, None)

    def base_of(self, name: IdentifiedNode) -> str | None:
        """Give a graph's base IRI, which its user may have assigned since adding it."""
        graph = self._in_use.get(name)
        return self.bases.get(name) if graph is None or graph.base is None else graph.base

    @lazy
    def _in_use(self) -> WeakValueDictionary[IdentifiedNode, Graph]:
        return WeakValueDictionary()

    def opened_by(self, caller: object, terms: TermDictionary) -> None:
        """Let the graph whose `open` was called stand for the default graph; else the next used."""
        if isinstance(caller, ConjunctiveGraph):
            caller = default_graph(caller)
        if not isinstance(caller, Graph):
            self._goes_to_the_first = True
        elif isinstance(caller.identifier, BNode) and not terms.find(caller.identifier):
            self.alias = caller.identifier

    def of(self, context: Graph, terms: TermDictionary) -> Any:
        """Give the term that a graph is stored under. A formula is its own name."""
        if type(context) is not Graph and isinstance(context, QuotedGraph):
            return context
        name = context.identifier
        if context.base is not None:
            self.bases.setdefault(name, context.base)
        if type(name) is not BNode:
            return name
        if self._goes_to_the_first and not terms.find(name) and stands_alone(context):
            self.alias, self._goes_to_the_first = name, False
        return DATASET_DEFAULT_GRAPH_ID if self.alias and name == self.alias else name
