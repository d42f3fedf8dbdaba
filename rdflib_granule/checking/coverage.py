"""The axioms whose meaning a regime captures in part, or not at all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS, SH, XSD
from rdflib.term import URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.relation import EMPTY, Relation
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.proof import IN_FULL, Triple
from rdflib_granule.rules.owl.conditions import DATATYPES
from rdflib_granule.storage.ids import BLANK, KIND, Ids, Mask, ids_of, repeated


def _owl(names: str) -> tuple[URIRef, ...]:
    return tuple(OWL[name] for name in names.split())


# Names that begin with a capital are types; the others are predicates.
_BEYOND_RL: Final = (
    *_owl("minCardinality cardinality minQualifiedCardinality qualifiedCardinality hasSelf"),
    *_owl("onDatatype datatypeComplementOf onProperties ReflexiveProperty disjointUnionOf imports"),
    URIRef("http://www.w3.org/2003/11/swrl#Imp"),
    SH.NodeShape,
    SH.PropertyShape,
)
_ONLY_AS_SUBCLASS: Final = _owl("someValuesFrom unionOf oneOf")
_AT_MOST: Final = _owl("maxCardinality maxQualifiedCardinality")
_ONLY_AS_SUPERCLASS: Final = (*_owl("allValuesFrom complementOf"), *_AT_MOST)
_WITHIN_RL: Final = (
    *_owl("intersectionOf hasValue inverseOf propertyChainAxiom hasKey sameAs differentFrom"),
    *_owl("sourceIndividual AllDifferent TransitiveProperty SymmetricProperty AsymmetricProperty"),
    *_owl("FunctionalProperty InverseFunctionalProperty IrreflexiveProperty"),
)
_GROUPS: Final = _owl("AllDisjointClasses AllDisjointProperties")
_WITHIN_RDFS: Final = (*_GROUPS, RDFS.domain, RDFS.range)
_NESTING: Final = (*_owl("equivalentClass someValuesFrom onClass complementOf"), RDF.first)
#: The predicates whose subject, and those whose object, may stand as a superclass or a subclass.
_AS_SUPERCLASS: Final = (
    (OWL.equivalentClass,),
    (*_NESTING, OWL.allValuesFrom, RDFS.subClassOf, RDFS.domain, RDFS.range, RDF.type),
)
_AS_SUBCLASS: Final = (
    (*_owl("equivalentClass disjointWith hasKey"), RDFS.subClassOf),
    (*_NESTING, OWL.disjointWith),
)


class Unchecked:
    """The stated triples of one construct that the check did not take fully into account."""

    def __init__(self, case: Case, construct: URIRef, rows: tuple[Ids, int, Ids]) -> None:
        self.construct, self.count = construct, len(rows[0])
        self._terms, self._rows = case.terms, rows

    @property
    def triples(self) -> tuple[Triple, ...]:
        subjects, predicate, objects = self._rows
        columns = subjects, repeated(predicate, self.count), objects
        return tuple(zip(*map(self._terms.decode_all, columns), strict=True))

    def as_json(self) -> dict[str, Any]:
        return {"construct": IN_FULL.term(self.construct), "count": self.count}

    def __repr__(self) -> str:
        return f"<Unchecked {self.construct}: {self.count}>"


class Coverage:
    def __init__(self, case: Case) -> None:
        self._case, self._stated = case, Premises(case.quads, (case.graph, *case.schema))

    def unchecked(self) -> Iterator[Unchecked]:
        constructs = [*_BEYOND_RL, *_ONLY_AS_SUBCLASS, *_ONLY_AS_SUPERCLASS]
        if self._case.entailment != "owl-rl":
            constructs += _WITHIN_RL
        hierarchical = {role[0] for wording in words.WORDINGS for role in wording.roles}
        constructs += [*_WITHIN_RDFS, *map(self._case.terms.decode, sorted(hierarchical))]
        for construct in dict.fromkeys(constructs):
            if not (id_ := self._case.terms.find(construct)):
                continue
            if construct.fragment[:1].isupper():
                subjects = self._relation(RDF.type).image(ids_of(id_), backward=True)
                predicate, objects = words.TYPE, repeated(id_, len(subjects))
            else:
                predicate, (subjects, objects) = id_, columns_of(self._relation(construct))
            missed = self._missed(construct, id_ in hierarchical, subjects, objects)
            if missed.any():
                yield Unchecked(
                    self._case, construct, (subjects[missed], predicate, objects[missed])
                )

    def _relation(self, predicate: URIRef) -> Relation:
        id_ = self._case.terms.find(predicate)
        if not id_:
            return EMPTY
        is_plain = self._case.entailment == "none"
        return self._stated.relation(
            [id_] if is_plain else self._case.plain.reasoner.spellings(id_)
        )

    def _missed(
        self, construct: URIRef, is_hierarchical: bool, subjects: Ids, objects: Ids
    ) -> Mask:
        entailment, every = self._case.entailment, np.ones(len(subjects), np.bool_)
        if entailment == "none" or not len(subjects):
            return every
        if construct in _ONLY_AS_SUBCLASS and entailment == "owl-rl":
            return self._stands(subjects, *_AS_SUPERCLASS)
        if construct in _ONLY_AS_SUPERCLASS:
            if entailment != "owl-rl":
                return every
            missed = self._stands(subjects, *_AS_SUBCLASS)
            if construct in _AT_MOST:
                missed |= self._where(objects, lambda n: getattr(n, "value", None) not in (0, 1))
            return missed
        if construct in _GROUPS:
            return self._lacks_list(subjects)
        if construct == RDFS.range:
            known = DATATYPES if entailment == "owl-rl" else ()
            return self._where(objects, lambda term: _is_datatype(term) and term not in known)
        if is_hierarchical or construct == RDFS.domain:
            # What is said of the top class is not carried to every class and individual.
            of_everything: Mask = subjects == words.THING
            if construct in (OWL.equivalentClass, OWL.disjointWith):
                of_everything |= objects == words.THING
            return of_everything
        return every

    def _lacks_list(self, groups: Ids) -> Mask:
        """Members given with commas, or in a list that breaks off, are not read as a group."""
        cells, rests = columns_of(self._relation(RDF.rest))
        is_filled = self._relation(RDF.first).has(cells, False)
        before: dict[int, list[int]] = {}
        for cell, rest in zip(cells[is_filled].tolist(), rests[is_filled].tolist(), strict=True):
            before.setdefault(rest, []).append(cell)
        lists = [self._case.terms.find(RDF.nil)]
        for cell in lists:
            lists += before.pop(cell, ())
        owners, heads = columns_of(self._relation(OWL.members))
        return ~np.isin(groups, owners) | np.isin(groups, owners[~np.isin(heads, lists)])

    def _where(self, ids: Ids, holds: Callable[[Any], bool]) -> Mask:
        return np.fromiter(map(holds, self._case.terms.decode_all(ids)), np.bool_)

    def _stands(self, nodes: Ids, before: Iterable[URIRef], after: Iterable[URIRef]) -> Mask:
        """A class with a name may stand anywhere."""
        found: Mask = nodes & KIND != BLANK
        for backward, predicates in enumerate((before, after)):
            for predicate in predicates:
                found |= self._relation(predicate).has(nodes, bool(backward))
        return found


def _is_datatype(term: Any) -> bool:
    return term != RDFS.Literal and (
        term in DATATYPES or term == RDF.langString or term.startswith(str(XSD))
    )
