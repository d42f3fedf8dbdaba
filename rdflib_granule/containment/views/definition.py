"""Which queries can be views, and what each reads and guarantees."""

from __future__ import annotations

from dataclasses import dataclass

from rdflib.term import URIRef, Variable

from rdflib_granule.containment.conjunctive import Conjunctive, Undecided, branches
from rdflib_granule.engine.conditions import conjuncts
from rdflib_granule.entailment.schema import EXTREMES
from rdflib_granule.errors import QueryError
from rdflib_granule.geometry.vocabulary import PREDICATES
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import is_custom, walk
from rdflib_granule.xsd.datatypes import ROWS as CASTS


@dataclass(frozen=True)
class Definition:
    query: a.Query
    branches: list[Conjunctive]
    #: The answers follow from the matches of these patterns alone.
    reads: tuple[a.Triple, ...]
    #: Conditions that every solution meets.
    conditions: tuple[a.Expression, ...]

    @classmethod
    def of(cls, name: str, query: a.Query) -> Definition:
        try:
            if query.form != "SELECT":
                raise Undecided(f"it must be SELECT, not {query.form}")
            choices = branches(query)
            for node in walk(query):
                _check(node)
        except Undecided as error:
            raise QueryError(f"cannot make the view {name!r}: {error}") from None
        pattern = query.body.pattern
        return cls(
            a.Query("SELECT", a.select(pattern, query.body.variables, distinct=True)),
            choices,
            tuple(dict.fromkeys(triple for each in choices for triple in each.triples)),
            conjuncts(pattern.conditions) if isinstance(pattern, a.Filter) else (),
        )


def _check(node: object) -> None:
    if isinstance(node, a.Values):
        raise Undecided("VALUES may hold terms that the store lacks; use FILTER with IN")
    if isinstance(node, a.Triple) and isinstance(node.predicate, Variable):
        raise Undecided(f"?{node.predicate} as a predicate sees less than a named one does")
    if isinstance(node, a.Call):
        if is_custom(node) and node.function not in PREDICATES and node.function not in CASTS:
            raise Undecided(f"<{node.function}> may give another value on another call")
        if any(isinstance(each, URIRef) and each in EXTREMES for each in node.arguments):
            raise Undecided("a filter on owl:Thing or owl:Nothing sees less than a pattern does")
