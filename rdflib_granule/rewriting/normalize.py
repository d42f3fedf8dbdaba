"""Drops the triple patterns that others imply. The answers and their multiplicity stay the same.

A dropped pattern has no variable of its own, and matches once wherever the rest match, so it makes
no difference which variables are bound beforehand. Disjointness is never used: a query for the
members of two disjoint classes is how people find bad data.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rdflib.term import Identifier, URIRef, Variable

from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.schema import EXTREMES, TYPE, Schema, Terms
from rdflib_granule.entailment.vocabulary import CLASSES, DOMAIN, PROPERTIES, RANGE
from rdflib_granule.rewriting.reasons import chain, why_implied
from rdflib_granule.rewriting.steps import Step
from rdflib_granule.rewriting.traversal import with_patterns
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.nesting import Steps, run
from rdflib_granule.storage.terms import TermDictionary


def normalize(
    query: a.Query, reasoner: Reasoner, terms: TermDictionary
) -> tuple[a.Query, tuple[Step, ...]]:
    """Give the query less its redundant patterns. `reasoner` is that of its default graph."""
    steps: list[Step] = []

    def visit(pattern: a.Pattern, schema: Schema | None) -> Steps[a.Pattern]:
        if isinstance(pattern, a.Bgp):
            if len(pattern.triples) < 2:
                return pattern
            kept, conditions = without_redundant(pattern.triples, schema, steps)
            if len(kept) == len(pattern.triples):
                return pattern
            return a.Filter(a.Bgp(kept), conditions) if conditions else a.Bgp(kept)
        # Another graph has axioms of its own.
        inner = None if isinstance(pattern, a.InGraph) else schema
        return (yield from with_patterns(pattern, lambda part: visit(part, inner)))

    schema = None
    # Nothing is inferred of a literal, so a stated triple about one implies nothing.
    if isinstance(reasoner, RdfsReasoner) and not reasoner.quads.has_literal_subjects:
        schema = Schema(reasoner, terms) if query.dataset is None else None
    body = run(with_patterns(query.body, lambda part: visit(part, schema)))
    return replace(query, body=body) if steps else query, tuple(steps)


def not_literal(term: a.Term) -> a.Expression:
    return a.Call("!", (a.Call("ISLITERAL", (term,)),))


def without_redundant(
    triples: tuple[a.Triple, ...], schema: Schema | None, steps: list[Step]
) -> tuple[tuple[a.Triple, ...], tuple[a.Expression, ...]]:
    """Give the triples to keep, and the conditions that stand in for the others."""
    # A path can match twice, so repeating one changes multiplicity.
    simple: dict[a.Triple, int] = {}
    dropped: set[int] = set()
    for at, triple in enumerate(triples):
        if isinstance(triple.predicate, Identifier) and simple.setdefault(triple, at) != at:
            dropped.add(at)
            steps.append(Step("dropped a repetition of {}", triple))
    conditions = []
    if schema is not None:
        for at, step, guarded in _Implications(simple, schema).drop():
            dropped.add(at)
            steps.append(step)
            conditions += [not_literal(triples[at].subject)] * guarded
    return tuple(t for at, t in enumerate(triples) if at not in dropped), tuple(conditions)


class _Witness(NamedTuple):
    """A triple pattern that puts a term in some classes."""

    at: int
    triple: a.Triple
    classes: Terms
    #: Zero for a type pattern.
    side: int


class _Implications:
    """Drops one pattern at a time, for one that is still there, so equivalent ones leave one."""

    def __init__(self, triples: dict[a.Triple, int], schema: Schema) -> None:
        self._triples, self._schema = triples, schema
        self._dropped: set[int] = set()
        self._as_subject = Counter(triple.subject for triple in triples)

    def drop(self) -> Iterator[tuple[int, Step, bool]]:
        """Give each position, the reason, and whether its subject must be tested for a literal."""
        links, types = defaultdict(list), []
        for triple, at in self._triples.items():
            if isinstance(triple.predicate, URIRef):
                links[triple.subject, triple.object].append((at, triple))
                if triple.predicate == TYPE and isinstance(triple.object, URIRef):
                    types.append((at, triple))
        for parallel in links.values():
            if len(parallel) > 1:
                yield from self._drop_superproperties(parallel)
        if types:
            witnesses = self._witnesses({triple.subject for _, triple in types})
            for at, triple in reversed(types):
                if at not in self._dropped:
                    yield from self._drop_type(at, triple, witnesses[triple.subject])

    def _forget(self, at: int, triple: a.Triple) -> None:
        self._dropped.add(at)
        self._as_subject[triple.subject] -= 1

    def _drop_superproperties(
        self, parallel: list[tuple[int, a.Triple]]
    ) -> Iterator[tuple[int, Step, bool]]:
        schema = self._schema
        with_predicate = {_iri(triple): (at, triple) for at, triple in parallel}
        for lower, (at, narrow) in with_predicate.items():
            if at in self._dropped or not schema.is_ordinary(lower):
                continue
            for upper in sorted(with_predicate.keys() & schema.above(PROPERTIES, lower)):
                other, broad = with_predicate[upper]
                if other != at and other not in self._dropped:
                    self._forget(other, broad)
                    because = partial(chain, schema, PROPERTIES, lower, upper)
                    yield other, _implied(broad, narrow, because), False

    def _witnesses(self, typed: set[a.Term]) -> dict[a.Term, list[_Witness]]:
        """Give the witnesses of each term, with those by a range, which may need a test, last."""
        schema, found = self._schema, defaultdict(list)
        by_range: list[_Witness] = []
        for triple, at in self._triples.items():
            subject, predicate, obj = triple
            if not isinstance(predicate, URIRef):
                continue
            if predicate == TYPE:
                # The top class has members by decree, which the classes above it do not inherit.
                if isinstance(obj, URIRef) and obj not in EXTREMES:
                    found[subject].append(_Witness(at, triple, schema.above(CLASSES, obj), 0))
                continue
            for term, side in (subject, DOMAIN), (obj, RANGE):
                classes = schema.implied(side, predicate) if term in typed else None
                if classes and schema.is_ordinary(predicate):
                    witness = _Witness(at, triple, classes, side)
                    (found[term] if side == DOMAIN else by_range).append(witness)
        for witness in by_range:
            found[witness.triple.object].append(witness)
        return found

    def _drop_type(
        self, at: int, triple: a.Triple, witnesses: list[_Witness]
    ) -> Iterator[tuple[int, Step, bool]]:
        term, _, class_ = triple
        implying = (w for w in witnesses if class_ in w.classes and w.at != at)
        witness = next((w for w in implying if w.at not in self._dropped), None)
        if witness is None or (witness.side == RANGE and not isinstance(term, URIRef | Variable)):
            return
        self._forget(at, triple)
        if witness.side:
            because = partial(why_implied, self._schema, witness.side, _iri(witness.triple), class_)
        else:
            because = partial(chain, self._schema, CLASSES, witness.triple.object, class_)
        if isinstance(term, Variable) and not self._as_subject[term]:
            template = "replaced {} by a test that {} is no literal, as {} implies the rest"
            yield at, Step(template, triple, term, witness.triple, because=because), True
        else:
            yield at, _implied(triple, witness.triple, because), False


def _iri(triple: a.Triple) -> a.Term:
    assert isinstance(triple.predicate, URIRef)
    return triple.predicate


def _implied(dropped: a.Triple, witness: a.Triple, because: Callable[[], list[a.Triple]]) -> Step:
    return Step("dropped {}, which {} implies", dropped, witness, because=because)
