"""Reads the operations of an update request."""

from __future__ import annotations

from typing import Final

from rdflib.term import Variable

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.grammar.patterns import PatternParser
from rdflib_granule.sparql.grammar.triples import TriplesBlock
from rdflib_granule.sparql.nesting import Steps

_ACTIONS: Final = ("LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE")
OPERATIONS: Final = ("INSERT", "DELETE", "WITH", *_ACTIONS)


class UpdateParser(PatternParser):
    def update(self) -> Steps[a.Update]:
        operations: list[a.Modify | a.Manage] = []
        while self.word:
            if self.word not in OPERATIONS:
                raise self.expected(f"{', '.join(OPERATIONS[:-1])} or {OPERATIONS[-1]}")
            if self.word in _ACTIONS:
                operations.append(self._manage())
            else:
                operations.append((yield from self._modify(self.tokens.bases[len(operations)])))
            if self.word:
                self.expect(";", "';' or the end of the update")
        return tuple(operations)

    def _manage(self) -> a.Manage:
        action, silent = self.accept_any(_ACTIONS), self.accept("SILENT")
        source: a.Target | None = None
        target: a.Target
        if action == "LOAD":
            source = self.iri()
            target = self._graph() if self.accept("INTO") else "DEFAULT"
        elif action == "CREATE":
            target = self._graph()
        elif action in ("CLEAR", "DROP"):
            several = self.accept_any(("DEFAULT", "NAMED", "ALL"))
            target = several or self._graph("GRAPH, DEFAULT, NAMED or ALL")
        else:
            source = self._graph_or_default()
            self.expect("TO")
            target = self._graph_or_default()
        return a.Manage(action, target, source, silent)

    def _graph(self, description: str = "") -> a.Target:
        self.expect("GRAPH", description)
        return self.iri()

    def _graph_or_default(self) -> a.Target:
        if self.accept("DEFAULT"):
            return "DEFAULT"
        self.accept("GRAPH")
        return self.iri()

    def _modify(self, base: str | None) -> Steps[a.Modify]:
        match self.words[self.at : self.at + 2]:
            case ["INSERT", "DATA"]:
                return a.Modify(insert=(yield from self._data(TriplesBlock("INSERT DATA"))))
            case ["DELETE", "DATA"]:
                return a.Modify(delete=(yield from self._data(TriplesBlock("DELETE"))))
            case ["DELETE", "WHERE"]:
                self.move_to(self.at + 2)
                quads = yield from self._quads(TriplesBlock("DELETE"))
                return a.Modify(delete=quads, where=a.pattern_of(quads))
        with_graph = self.iri() if self.accept("WITH") else None
        if self.word not in ("DELETE", "INSERT"):
            raise self.expected("DELETE or INSERT")
        delete = (yield from self._quads(TriplesBlock("DELETE"))) if self.accept("DELETE") else ()
        insert = (yield from self._quads(TriplesBlock("template"))) if self.accept("INSERT") else ()
        using = self.dataset("USING")
        self.expect("WHERE")
        return a.Modify(delete, insert, (yield from self.group()), with_graph, using, base)

    def _data(self, block: TriplesBlock) -> Steps[tuple[a.Quad, ...]]:
        self.move_to(start := self.at + 2)
        quads = yield from self._quads(block)
        kinds = list(map(type, self.terms[start : self.at]))
        if Variable in kinds:
            cause = "INSERT DATA and DELETE DATA cannot hold a variable"
            raise self.error(cause, start + kinds.index(Variable))
        return quads

    def _quads(self, block: TriplesBlock) -> Steps[tuple[a.Quad, ...]]:
        quads: list[a.Quad] = []

        def read_into(graph: a.Term | None) -> Steps[None]:
            yield from self.triples(block)
            quads.extend([tuple.__new__(a.Quad, (graph, triple)) for triple in block.taken()])

        self.expect("{")
        yield from read_into(None)
        while self.accept("GRAPH"):
            graph = self.variable_or_iri()
            self.expect("{")
            yield from read_into(graph)
            self.expect("}", "a triple or '}'")
            self.accept(".")
            yield from read_into(None)
        self.expect("}", "a triple, GRAPH or '}'")
        return tuple(quads)
