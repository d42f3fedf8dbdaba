"""Reads the four forms of query."""

from __future__ import annotations

from typing import Final

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.grammar.patterns import PatternParser
from rdflib_granule.sparql.grammar.triples import PATTERN, TriplesBlock
from rdflib_granule.sparql.nesting import Steps

FORMS: Final = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")


class QueryParser(PatternParser):
    def query(self) -> Steps[a.Query]:
        form = self.accept_any(FORMS)
        if form is None:
            raise self.expected("SELECT, ASK, CONSTRUCT or DESCRIBE")
        projection = (yield from self.select_clause()) if form == "SELECT" else None
        described = self._described() if form == "DESCRIBE" else ()
        has_template = form == "CONSTRUCT" and self.word == "{"
        template = (yield from self._braced(TriplesBlock("template"))) if has_template else ()
        dataset = self.dataset("FROM")
        pattern: a.Pattern
        if form == "CONSTRUCT" and not has_template:
            # The same triples are both the template and the pattern.
            self.expect("WHERE", "a template or WHERE")
            start = self.at
            template = yield from self._braced(TriplesBlock("template"))
            self.move_to(start)
            pattern = a.Bgp((yield from self._braced(TriplesBlock(PATTERN))))
        elif form == "DESCRIBE" and self.word not in ("WHERE", "{"):
            pattern = a.Bgp()
        else:
            pattern = yield from self.where_clause()
        body = yield from self.solution_modifiers(pattern, projection)
        if self.word:
            raise self.expected("the end of the query")
        if form == "DESCRIBE":
            described = described or body.variables
        return a.Query(form, body, template, described, dataset, self.tokens.bases[0])

    def _described(self) -> tuple[a.Term, ...]:
        if self.accept("*"):
            return ()
        terms = [self.variable_or_iri()]
        while self.word == "iri" or self.sees_variable():
            terms.append(self.advance())
        return tuple(terms)

    def _braced(self, block: TriplesBlock) -> Steps[tuple[a.Triple, ...]]:
        self.expect("{")
        yield from self.triples(block)
        self.expect("}", "a triple or '}'")
        return block.taken()
