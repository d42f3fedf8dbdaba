"""`rewrite`: the query rewriter, for an ontology in any rdflib graph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rdflib.graph import Graph

from rdflib_granule.entailment.any_graph import context_of
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.rewriting.branches import NO_MATCH
from rdflib_granule.rewriting.rewriter import rewrite_algebra
from rdflib_granule.rewriting.steps import Step
from rdflib_granule.short_names import prefixes_of
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.sparql.writer import write_query
from rdflib_granule.store.views import reader_of

if TYPE_CHECKING:
    from rdflib.plugins.sparql.sparql import Query


@dataclass(frozen=True)
class Rewriting:
    sparql: str
    steps: tuple[Step, ...]
    #: Whether the WHERE clause was found to have no solution, whatever the data.
    is_empty: bool


def rewrite(query: str | Query, ontology: Graph, closed: bool = False) -> Rewriting:
    """Give plain SPARQL that has the RDFS-entailed answers on a store with only the data.

    `closed` takes whatever is in several classes to be in a subclass that they share. Raises
    `NotRewritable` where the answers would not be exact.
    """
    reader = reader_of(ontology)
    snapshot = reader.snapshot()
    graph = reader.graph_id(snapshot, context_of(ontology))
    reasoner = rdfs_reasoner(snapshot.contents.quads, graph, snapshot.schema)
    prefixes = prefixes_of(ontology)
    parsed = parse_query(query, {**reader.prefixes.ever_bound, **prefixes})
    algebra, steps = rewrite_algebra(parsed, reasoner, snapshot.terms, closed)
    return Rewriting(write_query(algebra, prefixes), steps, algebra.body.pattern == NO_MATCH)
