"""Reads the operations of an update request into the algebra."""

from __future__ import annotations

from typing import Any

from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.term import BNode, Literal, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.prepared.queries import QueryReader


class UpdateReader(QueryReader):
    def operation(self, tree: CompValue) -> a.Modify | a.Manage:
        action: Any = tree.name.upper()
        silent = tree.silent is not None
        match tree.name:
            case "Load":
                target = "DEFAULT" if tree.graphiri is None else self.iri(tree.graphiri)
                return a.Manage(action, target, self.iri(tree.iri), silent)
            case "Clear" | "Drop" | "Create":
                return a.Manage(action, self._target(tree.graphiri), None, silent)
            case "Add" | "Copy" | "Move":
                source, target = map(self._target, tree.graph)
                return a.Manage(action, target, source, silent)
        modify = self._modify(tree)
        _forbid(BNode, modify.delete, "DELETE cannot hold a blank node")
        if tree.name.endswith("Data"):
            _forbid(Variable, modify, "INSERT DATA and DELETE DATA cannot hold a variable")
            subjects = tuple(quad.triple.subject for quad in modify.insert)
            _forbid(Literal, subjects, "INSERT DATA cannot have a literal for a subject")
            self.claim_blanks((quad.triple for quad in modify.insert), modify, "INSERT DATA")
        return modify

    def _target(self, node: Any) -> a.Target:
        return node if type(node) is str else self.iri(node)

    def _modify(self, tree: CompValue) -> a.Modify:
        match tree.name:
            case "InsertData":
                return a.Modify(insert=self.quads(tree))
            case "DeleteData":
                return a.Modify(delete=self.quads(tree))
            case "DeleteWhere":
                quads = self.quads(tree)
                return a.Modify(delete=quads, where=_as_pattern(quads))
        return a.Modify(
            delete=() if tree.delete is None else self.quads(tree.delete),
            insert=() if tree.insert is None else self.quads(tree.insert),
            where=self.group(tree.where),
            with_graph=None if tree.withClause is None else self.iri(tree.withClause),
            using=self.dataset(tree.using),
            base=self.base,
        )

    def quads(self, clause: CompValue) -> tuple[a.Quad, ...]:
        quads = [a.Quad(None, triple) for triple in self.triples(clause.quads.triples)]
        for block in clause.quads.quadsNotTriples or ():
            quads += [a.Quad(self.term(block.term), each) for each in self.triples(block.triples)]
        return tuple(quads)


def _as_pattern(quads: tuple[a.Quad, ...]) -> a.Pattern:
    parts: list[a.Pattern] = []
    for graph in dict.fromkeys(quad.graph for quad in quads):
        triples = a.Bgp(tuple(quad.triple for quad in quads if quad.graph == graph))
        parts.append(triples if graph is None else a.InGraph(graph, triples))
    return a.join(*parts)


def _forbid(kind: type, node: object, message: str) -> None:
    if any(isinstance(part, kind) for part in walk(node)):
        raise QueryError(message)
