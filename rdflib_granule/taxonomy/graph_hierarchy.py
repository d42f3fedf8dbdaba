"""Finds the edges and the members of the hierarchy that a predicate makes in a graph."""

from __future__ import annotations

from typing import Final

import numpy as np
from rdflib.graph import Graph
from rdflib.namespace import OWL, SKOS
from rdflib.term import URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.combinators import Inverse, either
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.order import Order
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import EMPTY, Pairs, Relation, union_of
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.contents import UNION
from rdflib_granule.storage.ids import NO_IDS, Ids, ids_of, joined

# The other SKOS predicates that give each one an edge: in its own direction, and against it.
_SKOS: Final = {
    SKOS.broader: ((), (SKOS.narrower,)),
    SKOS.narrower: ((), (SKOS.broader,)),
    SKOS.broaderTransitive: ((SKOS.broader,), (SKOS.narrower, SKOS.narrowerTransitive)),
    SKOS.narrowerTransitive: ((SKOS.narrower,), (SKOS.broader, SKOS.broaderTransitive)),
}


class GraphHierarchy:
    """The edges, the index and the members of one hierarchy, as a graph has them now."""

    def __init__(self, graph: Graph, predicate: URIRef) -> None:
        snapshot, graph_id = snapshot_of(graph)
        snapshot = snapshot.seen_as(View.STORE)
        self.terms, self.predicate = snapshot.terms, predicate
        self.wording = words.SUBSUMPTIONS.get(self.terms.find(predicate))
        self.reasoner: Reasoner = snapshot.reasoner(graph_id)
        chase = getattr(self.reasoner, "chase", None)
        rdfs = chase.world.rdfs if chase else self.reasoner
        if not isinstance(rdfs, RdfsReasoner):
            derived = chase.world.data.graphs[1:] if chase else ()
            rdfs = rdfs_reasoner(self.reasoner.quads, graph_id, snapshot.schema, derived)
            self.reasoner = rdfs
        # Of terms that rules make equal, the store's index knows only one.
        is_indexed = not (chase and chase.groups)
        self._granules = rdfs.granules(self.wording) if self.wording and is_indexed else None
        self._subproperties = rdfs.with_subproperties
        self._links = NO_IDS, NO_IDS, NO_IDS
        if classified := getattr(snapshot.regime, "classified", None):
            schema = () if graph_id == UNION else snapshot.schema
            self._links = classified(snapshot.contents.quads, graph_id, schema).classification.links

    def _named(self, predicate: URIRef) -> Relation:
        found = self.terms.find(predicate)
        return self.reasoner.named(found) if found else EMPTY

    @lazy
    def edges(self) -> Relation:
        if self._granules is not None:
            return self._granules.facts.by_kind[Kind.SUBSUMED]
        along, against = _SKOS.get(self.predicate, ((), ()))
        forward = map(self._named, (self.predicate, *along))
        return Pairs.of(*columns_of(either(*forward, *map(Inverse, map(self._named, against)))))

    @lazy
    def index(self) -> Hierarchy:
        return self._granules.facts.index if self._granules else Order.index_of(self.edges)

    @lazy
    def members(self) -> Ids:
        """The members in ascending order, classes known only by their instances among them."""
        types = self.reasoner.named(words.TYPE)
        parts = [self.edges.ends(), self.edges.ends(backward=True)]
        if self._granules is not None:
            parts = [self._granules.all().ids]
        if self.wording is words.CLASSES:
            declaring = ids_of(*words.SCHEMA_TYPES, self.terms.find(OWL.NamedIndividual))
            parts.append(np.setdiff1d(types.ends(backward=True), declaring))
        if self.predicate in _SKOS and (concept := self.terms.find(SKOS.Concept)):
            parts.append(types.image(ids_of(concept), backward=True))
        return union_of(parts)

    def restriction_edges(self, properties: list[URIRef]) -> Relation:
        """Link `p some X` to X for these properties, and an intersection to its members."""
        followed: list[int] = []
        for each in properties:
            if not (found := self.terms.find(each)):
                raise InvalidArgument(f"the property to follow, <{each}>, is not in the graph")
            followed += self._subproperties(found)
        tables = Tables(self.terms, lambda predicate: columns_of(self.reasoner.named(predicate)))
        nodes, on, fillers = tables.restrictions(OWL.someValuesFrom)
        nodes, on, fillers = map(joined, zip((nodes, on, fillers), self._links, strict=True))
        rows = np.isin(on, followed)
        conjuncts = Pairs.of(*tables.members(OWL.intersectionOf))
        return either(Pairs.of(nodes[rows], fillers[rows]), conjuncts)
