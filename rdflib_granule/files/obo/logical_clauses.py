"""Translates the logical clauses of OBO, by section 5 of its specification. Faults are errors."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from rdflib_granule.files.obo import tags
from rdflib_granule.files.obo.annotation_clauses import AnnotationClauses
from rdflib_granule.files.obo.functional_text import annotation, assertion, construct
from rdflib_granule.files.obo.identifiers import (
    ANNOTATION,
    CLASS,
    INDIVIDUAL,
    RELATION,
    Identifiers,
)
from rdflib_granule.files.obo.stanzas import Clause, unescaped, words_of
from rdflib_granule.files.problems import Unreadable

_ID: Final = re.compile(r'[^\\"{}]*(?:\\.[^\\"{}]*)*(?<![:,])')
_CONNECTIVES: Final = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
_BOUNDS: Final = {
    "minCardinality": "ObjectMinCardinality",
    "maxCardinality": "ObjectMaxCardinality",
}
#: The axioms between two entities, by the kind of the first and the tag, with the second's kind.
_BINARY: Final = {
    (CLASS, "is_a"): ("SubClassOf", CLASS),
    (CLASS, "equivalent_to"): ("EquivalentClasses", CLASS),
    (CLASS, "disjoint_from"): ("DisjointClasses", CLASS),
    (RELATION, "is_a"): ("SubObjectPropertyOf", RELATION),
    (RELATION, "equivalent_to"): ("EquivalentObjectProperties", RELATION),
    (RELATION, "disjoint_from"): ("DisjointObjectProperties", RELATION),
    (RELATION, "inverse_of"): ("InverseObjectProperties", RELATION),
    (RELATION, "domain"): ("ObjectPropertyDomain", CLASS),
    (RELATION, "range"): ("ObjectPropertyRange", CLASS),
    (ANNOTATION, "is_a"): ("SubAnnotationPropertyOf", ANNOTATION),
}


def ids_of(clause: Clause, *counts: int) -> list[str]:
    """The identifiers that are a clause's value, which must be as many as one of `counts`."""
    words = words_of(clause.value)
    if len(words) not in counts or not all(map(_ID.fullmatch, words)):
        wanted = {(1,): "one id", (2,): "two ids", (1, 2): "an id, or a relation and an id"}
        raise clause.broken(f"expected {wanted.get(counts, 'ids')}")
    return list(map(unescaped, words))


def is_true(clause: Clause) -> bool:
    if clause.value.lower() not in ("true", "false"):
        raise clause.broken("expected true or false")
    return clause.value.lower() == "true"


class LogicalClauses:
    def __init__(self, ids: Identifiers, annotations: AnnotationClauses) -> None:
        self._ids, self._notes = ids, annotations.notes
        #: Relations with `is_metadata_tag`, and with `is_class_level`.
        self.metadata: set[str] = set()
        self.class_level: set[str] = set()
        # A class's operands may be spread over several stanzas.
        self._operands: dict[tuple[str, str], list[Clause]] = {}

    def axioms(self, kind: str, subject: str, clause: Clause) -> list[str] | None:
        """Give the axioms of a clause about an entity, or `None` if OWL has none for it."""
        tag, notes = clause.tag, self._notes(clause.qualifiers) if clause.qualifiers else ""
        if binary := _BINARY.get((kind, tag)):
            left = self._left(subject, clause) if kind == CLASS else subject
            return [f"{binary[0]}({notes}{left} {self._named(binary[1], clause)})"]
        if kind == CLASS and tag in _CONNECTIVES:
            self._operands.setdefault((subject, tag), []).append(clause)
            return []
        if kind == INDIVIDUAL and tag == "instance_of":
            return [construct("ClassAssertion", notes, self._named(CLASS, clause), subject)]
        axiom = None
        if tag == "relationship":
            axiom = self._relationship(kind, subject, clause, notes)
        elif kind == RELATION:
            axiom = self._of_relation(subject, clause, notes)
        return [axiom] if axiom else None

    def definitions(self, view: str | None) -> Iterator[str]:
        """Give the axioms of `intersection_of` and `union_of`, once all stanzas are read.

        `view` is the header's `logical-definition-view-relation`.
        """
        for (subject, tag), clauses in self._operands.items():
            operands = dict.fromkeys(map(self._operand, clauses))
            if len(operands) < 2:
                raise Unreadable(f"{tag}: a term needs two or more, or none", clauses[0].line, 1)
            meaning = construct(_CONNECTIVES[tag], *operands)
            if view:
                meaning = f"ObjectSomeValuesFrom({self._ids.entity(RELATION, view)} {meaning})"
            notes = self._notes([pair for clause in clauses for pair in clause.qualifiers])
            yield construct("EquivalentClasses", notes, subject, meaning)

    def _named(self, kind: str, clause: Clause) -> str:
        return self._ids.entity(kind, *ids_of(clause, 1))

    def _relationship(self, kind: str, subject: str, clause: Clause, notes: str) -> str | None:
        ids, (relation, target) = self._ids, ids_of(clause, 2)
        if self.metadata and (iri := ids.iri(relation)) in self.metadata:
            return assertion(subject, iri, ids.iri(target), notes)
        if kind == CLASS:
            parent = self._restriction(relation, target, clause)
            return f"SubClassOf({notes}{self._left(subject, clause)} {parent})"
        if kind == INDIVIDUAL:
            iri, value = ids.entity(RELATION, relation), ids.entity(INDIVIDUAL, target)
            return construct("ObjectPropertyAssertion", notes, iri, subject, value)
        return None

    def _of_relation(self, subject: str, clause: Clause, notes: str) -> str | None:
        tag = clause.tag
        if tag in tags.CHARACTERISTICS and is_true(clause):
            return construct(tags.CHARACTERISTICS[tag], notes, subject)
        if tag == "transitive_over":
            steps = [subject, self._named(RELATION, clause)]
        elif tag in ("holds_over_chain", "equivalent_to_chain"):
            ids = ids_of(clause, max(2, len(words_of(clause.value))))
            steps = [self._ids.entity(RELATION, each) for each in ids]
            if tag == "equivalent_to_chain":
                notes += annotation(self._ids.tag("IAO:isReversiblePropertyChain"), '"true"')
        else:
            return None
        chain = construct("ObjectPropertyChain", *steps)
        return construct("SubObjectPropertyOf", notes, chain, subject)

    def _left(self, subject: str, clause: Clause) -> str:
        """The class that a clause is about, which the qualifiers of a general inclusion narrow."""
        given = dict(clause.qualifiers)
        if "gci_relation" not in given and "gci_filler" not in given:
            return subject
        relation, filler = given.get("gci_relation"), given.get("gci_filler")
        if not relation or not filler:
            raise Unreadable("gci_relation and gci_filler need each other", clause.line, 1)
        context = self._restriction(relation, filler, clause._replace(qualifiers=()))
        return construct("ObjectIntersectionOf", subject, context)

    def _operand(self, clause: Clause) -> str:
        *relation, filler = ids_of(clause, 1, 2)
        if relation:
            return self._restriction(relation[0], filler, clause)
        return self._ids.entity(CLASS, filler)

    def _restriction(self, relation_id: str, filler_id: str, clause: Clause) -> str:
        entity = self._ids.entity
        relation, filler = entity(RELATION, relation_id), entity(CLASS, filler_id)
        if clause.qualifiers and (parts := _qualified(relation, filler, clause)):
            return construct("ObjectIntersectionOf", *parts) if len(parts) > 1 else parts[0]
        if relation in self.class_level:
            return f"ObjectHasValue({relation} {entity(INDIVIDUAL, filler_id)})"
        return f"ObjectSomeValuesFrom({relation} {filler})"


def _qualified(relation: str, filler: str, clause: Clause) -> list[str]:
    """The restrictions that a clause's qualifiers put in place of the existential one, if any."""
    given, counts, both = dict(clause.qualifiers), {}, f"{relation} {filler}"
    for name in given.keys() & {"cardinality", *_BOUNDS}:
        if not re.fullmatch("[0-9]{1,9}", given[name]):
            raise Clause(clause.line, name, given[name]).broken("expected a whole number")
        counts[name] = int(given[name])
    if exact := counts.get("cardinality"):
        return [f"ObjectExactCardinality({exact} {both})"]
    if 0 in (exact, counts.get("maxCardinality")):
        return [f"ObjectAllValuesFrom({relation} ObjectComplementOf({filler}))"]
    if counts:
        return [f"{_BOUNDS[name]}({counts[name]} {both})" for name in _BOUNDS if name in counts]
    some, only = (
        is_true(Clause(clause.line, name, given.get(name, "false")))
        for name in ("all_some", "all_only")
    )
    universal = [f"ObjectAllValuesFrom({both})"] if only else []
    return [f"ObjectSomeValuesFrom({both})", *universal] if some and only else universal
