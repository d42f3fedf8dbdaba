"""The W3C's full RDFS closure, with its axiomatic triples, by owlrl."""

from __future__ import annotations

from owlrl import DeductiveClosure, RDFS_Semantics
from rdflib import Graph

from rdflib_granule.engine.templates import well_formed
from rdflib_granule.generalization.triple_sets import minus, read_graph, stacked
from rdflib_granule.storage.ids import O, P, Rows, S
from rdflib_granule.storage.terms import TermDictionary


class _Rdfs(RDFS_Semantics):  # type: ignore[misc]
    def one_time_rules(self) -> None:
        """owlrl's own would mix up literals with equal Python values, such as 1 and true."""


def full_rdfs_closure(rows: Rows, terms: TermDictionary) -> Rows:
    graph = Graph(bind_namespaces="none")
    graph += zip(*(terms.decode_all(rows[:, column]) for column in (S, P, O)), strict=True)
    size = -1
    # Some rules run only in the first round of an expansion.
    while size != len(graph):
        size = len(graph)
        DeductiveClosure(_Rdfs, axiomatic_triples=True).expand(graph)
    found = read_graph(graph, terms, with_schema=False)
    return minus(stacked([rows, well_formed(found)]))
