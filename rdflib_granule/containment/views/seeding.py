"""Makes each basic graph pattern that a view contains start from the view's answers.

The answers, cut down to distinct rows over the pattern's variables, are joined with the pattern.
Every solution meets exactly one such row, so no solution is lost and none is repeated.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

import numpy as np
from rdflib.term import URIRef, Variable

from rdflib_granule.containment.conjunctive import oriented, replaced
from rdflib_granule.containment.embedding import embedding
from rdflib_granule.containment.views.index import ViewIndex
from rdflib_granule.containment.views.materialization import MaterializedView
from rdflib_granule.engine.conditions import Conditions, conjuncts
from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.materialized import Materialized
from rdflib_granule.engine.paths import unfolded
from rdflib_granule.engine.supplies import Supplied, predicates_of
from rdflib_granule.engine.table import Table
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.schema import TYPE, Schema
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import COMPUTED
from rdflib_granule.errors import MissingExtra
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import aggregates, has_exists, mentioned
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import ANY, Ids
from rdflib_granule.storage.lexical import has_typed_strings, respelled

_ORDER_DEPENDENT: Final = ("SAMPLE", "GROUP_CONCAT")
# A view is always worth reading up to this size, and beyond it up to this many rows for each one
# that a lookup would start from.
_SMALL_VIEW: Final = 4096
_ROWS_PER_MATCH: Final = 16

#: A pattern, and those of the conditions around it that all its solutions now meet.
Seeded = tuple[a.Pattern, Conditions]


class Seeding:
    def __init__(self, index: ViewIndex, snapshot: Snapshot, graph: int, options: Options) -> None:
        self._index, self._snapshot, self._graph, self._options = index, snapshot, graph, options
        self._bindings: dict[a.Term, a.Term] = dict(options.bindings)  # type: ignore[arg-type]
        self._reasoner = reasoner = snapshot.reasoner(graph)
        self._schema = (
            Schema(reasoner, snapshot.terms) if isinstance(reasoner, RdfsReasoner) else None
        )
        #: Whether no view could serve, whatever the limits and the values of the bound variables.
        self.is_ruled_out = True

    def query(self, query: a.Query) -> a.Query:
        body = self._selection(query.body) if query.dataset is None else query.body
        return query if body is query.body else replace(query, body=body)

    def _selection(self, query: a.Select) -> a.Select:
        supplies = Supplied().add(a.join(query.pattern, query.values or a.Bgp())).to()
        if supplies:
            terms, predicates = self._snapshot.terms.scratch(), predicates_of(query)
            if any(supply.special(terms, v in predicates) for v, supply in supplies.items()):
                return query  # A view lists matches, and such a term finds more.
        pattern, _ = self._visit(query.pattern, ())
        if pattern is query.pattern or _depends_on_order(query):
            return query
        return replace(query, pattern=pattern)

    def _visit(self, pattern: a.Pattern, around: Conditions) -> Seeded:
        """`around` are conditions that will be applied to whatever comes of its solutions."""
        match pattern:
            case a.Bgp():
                return self._seeded(pattern, around)
            case a.Filter(inner, conditions):
                own = conjuncts(conditions)
                new, settled = self._visit(inner, around + own)
                if new is not inner:
                    rest = tuple(each for each in own if each not in settled)
                    return a.Filter(new, rest) if rest else new, settled
            case a.Join(parts) | a.Union(parts):
                seeded = [self._visit(part, around) for part in parts]
                if any(new is not part for (new, _), part in zip(seeded, parts, strict=True)):
                    enough = any if isinstance(pattern, a.Join) else all
                    settled = tuple(c for c in around if enough(c in met for _, met in seeded))
                    return type(pattern)(tuple(new for new, _ in seeded)), settled
            case a.LeftJoin(inner) | a.Minus(inner):
                new, settled = self._visit(inner, around)
                if new is not inner:
                    return replace(pattern, left=new), settled
            case a.Extend(inner):
                new, settled = self._visit(inner, around)
                if new is not inner:
                    return replace(pattern, pattern=new), settled
            case a.Select():
                return self._selection(pattern), ()
        return pattern, ()

    def _seeded(self, pattern: a.Bgp, around: Conditions) -> Seeded:
        triples, bindings = pattern.triples, self._bindings
        if bindings:
            triples = replaced(triples, bindings)
            self.is_ruled_out &= not any(
                p in bindings or (p == TYPE and o in bindings) for _, p, o in pattern.triples
            )
        candidates = self._index.candidates(triples, (*around, *bindings.values()), self._schema)
        self.is_ruled_out &= candidates is None
        if not candidates:
            return pattern, ()
        variables = set(mentioned(triples))
        given = {c: replaced(c, self._bindings) for c in around if not has_exists(c)}
        given = {c: bound for c, bound in given.items() if variables.issuperset(mentioned(bound))}
        where = a.Filter(a.join(*map(unfolded, triples)), tuple(given.values()))
        probe = a.Query("ASK", a.select(where, ()))
        most = self._options.max_rows
        if candidates[-1].rows > _SMALL_VIEW:
            most = min([most, *(_SMALL_VIEW + _ROWS_PER_MATCH * n for n in self._lookups(triples))])
        for view in candidates:
            if view.rows > most or (images := self._embedding(probe, view)) is None:
                continue
            # A refresh could take all the time that the query has.
            answers = view.answers(self._snapshot, self._graph, self._options.timeout is None)
            if answers is None or answers.size > most:
                continue
            images = {
                own: image
                for own, image in images.items()
                if (image in variables or not isinstance(image, Variable))
                and not self._has_two_spellings(answers[own])
            }
            met = [
                oriented(replaced(condition, images))  # type: ignore[arg-type]
                for condition in view.definition.conditions
                if images.keys() >= set(mentioned(condition))
            ]
            settled = tuple(c for c, bound in given.items() if oriented(bound) in met)
            table = self._start(answers, images)
            if table.columns or settled or not table.size:
                start = Materialized(tuple(table.columns), (), table, view.name, settled)
                return a.Join((start, pattern)), settled
        return pattern, ()

    def _lookups(self, triples: tuple[a.Triple, ...]) -> Iterator[int]:
        """Count the stated matches of each pattern that names an end and infers few others."""
        find, quads = self._snapshot.terms.find, self._snapshot.contents.quads
        for subject, predicate, obj in triples:
            if isinstance(predicate, URIRef):
                s, p, o = (
                    ANY if type(t) is Variable else find(t) for t in (subject, predicate, obj)
                )
                if p and (s or (o and p not in COMPUTED)):
                    yield quads.count((self._graph, s, p, o))

    def _embedding(self, probe: a.Query, view: MaterializedView) -> dict[Variable, a.Term] | None:
        try:
            return embedding(probe, view.definition.query, self._reasoner, self._snapshot.terms)
        except MissingExtra:
            return None

    def _has_two_spellings(self, ids: Ids) -> bool:
        """The view may hold `"a"` where the query would find `"a"^^xsd:string`."""
        if not has_typed_strings(self._snapshot.terms):
            return False
        terms = self._snapshot.terms.scratch()
        return bool((respelled(terms, ids, False) != respelled(terms, ids, True)).any())

    def _start(self, answers: Table, images: dict[Variable, a.Term]) -> Table:
        """Give the distinct answers that fit the images, under the query's variables."""
        columns: dict[Variable, Ids] = {}
        fits = np.ones(answers.size, np.bool_)
        for own, image in images.items():
            ids = answers[own]
            if isinstance(image, Variable):
                fits &= (ids == columns.setdefault(image, ids)) & (ids != 0)
            else:
                fits &= (ids == self._snapshot.terms.find(image)) & (ids != 0)
        table = Table(columns, answers.size).where(fits)
        return table.take(number_rows(list(table.columns.values()), table.size)[1])


def _depends_on_order(query: a.Select) -> bool:
    """Tell whether finding the solutions in another order could give other answers."""
    keys = {key for key, _ in query.order_by}
    if (query.limit is not None or query.offset) and not keys.issuperset(query.variables):
        return True
    return any(each.function in _ORDER_DEPENDENT for each in aggregates(query))
