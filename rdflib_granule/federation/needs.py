"""The stated triples on which, besides the axioms, the answer to a pattern can depend."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Final, NamedTuple

from rdflib.term import URIRef, Variable

from rdflib_granule.engine.paths import unfolded
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.schema import EXTREMES, SIDES, TYPE, Schema, Terms
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES, REGIONS, SUBSUMPTIONS
from rdflib_granule.remote.row_caps import has_one_spelling
from rdflib_granule.rewriting.traversal import direct_relations_in, patterns_in
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import walk


class Need(NamedTuple):
    """A pattern of triples to fetch. None is any term, and a blank object is any blank node."""

    subject: a.Term | None = None
    predicates: Terms | None = None
    objects: Terms | None = None


EVERYTHING: Final = Need()


def basic_patterns(pattern: a.Pattern) -> list[a.Bgp]:
    """Give the basic graph patterns outside SERVICE, with paths unfolded down to repetitions."""
    written = (part for part in patterns_in(pattern) if isinstance(part, a.Bgp))
    unfoldings = (a.join(*map(unfolded, part.triples)) for part in written)
    return [node for each in unfoldings for node in walk(each) if type(node) is a.Bgp]


def _known(term: a.Term | None) -> a.Term | None:
    return term if has_one_spelling(term) else None


def _only(term: a.Term | None) -> Terms | None:
    return None if term is None else frozenset({term})


class Needs:
    """Finds the triples that a query may depend on. It errs towards too many, which costs time."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema

    def of_query(self, query: a.Query, bindings: Mapping[Any, Any]) -> Iterator[Need]:
        if query.form == "DESCRIBE":
            yield EVERYTHING
        direct = direct_relations_in(query.body)
        for bgp in basic_patterns(query.body):
            steps = (triple for triple in bgp.triples if type(triple.predicate) is not a.Repeat)
            nodes = {end for subject, _, obj in steps for end in (subject, obj)}
            for triple in bgp.triples:
                subject, path, obj = (bindings.get(t, t) for t in triple)
                if not isinstance(path, a.Repeat):
                    named = path if isinstance(path, URIRef) else None
                    # A variable may be given one of the direct relations that the query names.
                    for each in named, *(() if named else direct):
                        yield from self.of_triple(subject, each, obj)
                    continue
                parts = list(walk(path))
                may_stay = any(type(part) is a.Repeat and part.times != "+" for part in parts)
                is_open = all(type(end) is Variable and end not in nodes for end in (subject, obj))
                # A path of no steps matches every node of the graph.
                if (may_stay and is_open) or any(type(part) is a.AnyBut for part in parts):
                    yield EVERYTHING
                for predicate in (part for part in parts if isinstance(part, URIRef)):
                    yield from self.of_triple(None, predicate, None)
                    is_inferred = predicate in words.DIRECT or self._schema.rules(predicate)
                    if not EXTREMES.isdisjoint((subject, obj)) and is_inferred:
                        yield EVERYTHING

    def of_triple(
        self, subject: a.Term | None, predicate: a.Term | None, obj: a.Term | None
    ) -> Iterator[Need]:
        schema, subject, obj = self._schema, _known(subject), _known(obj)
        if isinstance(predicate, URIRef) and predicate in words.DIRECT:
            # Whether a pair is direct depends on all else that its subject lies under.
            for end in obj, None:
                yield from self.of_triple(subject, words.DIRECT[predicate], end)
        below = None if predicate is None else schema.below(PROPERTIES, predicate)
        yield Need(subject, below, _only(obj))
        rules = [words.TYPE, *SUBSUMPTIONS] if predicate is None else schema.rules(predicate)
        if rules and self._has_feedback():
            yield EVERYTHING
        for rule in rules:
            if rule == words.TYPE:
                yield from self._types(subject, obj)
            elif rule in REGIONS.predicates.values():
                yield Need(None, schema.subproperties(role[0] for role in REGIONS.roles))
            elif not EXTREMES.isdisjoint((subject, obj)):
                yield EVERYTHING
            elif rule in (words.NOT_DISJOINT_WITH, words.NOT_SUB_CLASS_OF):
                yield from self._types(None, None)
            elif rule in SUBSUMPTIONS:  # What is declared is subsumed by itself.
                for declaration in schema.decoded(SUBSUMPTIONS[rule].declarations):
                    yield from self._types(obj if subject is None else subject, declaration)

    def _has_feedback(self) -> bool:
        schema = self._schema
        rules = schema.decoded(words.COMPUTED)
        gives_types = any(schema.declared(side, rule) for rule in rules for side in SIDES)
        return gives_types or any(schema.feedback())

    def _types(self, subject: a.Term | None, class_: a.Term | None) -> Iterator[Need]:
        schema = self._schema
        classes = None if class_ is None or class_ in EXTREMES else schema.below(CLASSES, class_)
        yield Need(subject, schema.below(PROPERTIES, TYPE), classes)
        for side in SIDES:
            owners = (p for p, c in schema.declarations(side) if classes is None or c in classes)
            predicates = frozenset(p for each in owners for p in schema.below(PROPERTIES, each))
            is_domain = side == words.DOMAIN
            yield Need(subject, predicates) if is_domain else Need(None, predicates, _only(subject))
