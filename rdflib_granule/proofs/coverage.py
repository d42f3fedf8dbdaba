"""Finds the OWL constructs of a graph that an entailment regime uses in part, or not at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS, SH
from rdflib.term import URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.ontology.axioms import Axiom
from rdflib_granule.ontology.lists import Columns
from rdflib_granule.ontology.mapping import is_built_in_datatype, ontology_name, owl
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.proof import IN_FULL, Triple
from rdflib_granule.rules.owl.side_conditions import DATATYPES
from rdflib_granule.storage.ids import Ids, Mask, repeated

SHAPES: Final = (SH.NodeShape, SH.PropertyShape)
_BEYOND_RL: Final = (
    *owl("minCardinality cardinality minQualifiedCardinality qualifiedCardinality hasSelf"),
    *owl("onDatatype datatypeComplementOf onProperties ReflexiveProperty disjointUnionOf imports"),
    URIRef("http://www.w3.org/2003/11/swrl#Imp"),
    *SHAPES,
)
_ONLY_AS_SUBCLASS: Final = owl("someValuesFrom unionOf oneOf")
_AT_MOST: Final = owl("maxCardinality maxQualifiedCardinality")
_ONLY_AS_SUPERCLASS: Final = (*owl("allValuesFrom complementOf"), *_AT_MOST)
_WITHIN_RL: Final = (
    *owl("intersectionOf hasValue inverseOf propertyChainAxiom hasKey sameAs differentFrom"),
    *owl("sourceIndividual AllDifferent TransitiveProperty SymmetricProperty AsymmetricProperty"),
    *owl("FunctionalProperty InverseFunctionalProperty IrreflexiveProperty"),
)
_RL_CONSTRUCTS: Final = (*_ONLY_AS_SUBCLASS, *_ONLY_AS_SUPERCLASS, *_WITHIN_RL)
_GROUPS: Final = owl("AllDisjointClasses AllDisjointProperties")
_WITHIN_RDFS: Final = (*_GROUPS, RDFS.domain, RDFS.range)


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
        self._tables = Tables(case.terms, self._read)

    def unchecked(self) -> Iterator[Unchecked]:
        constructs = [*_BEYOND_RL, *_RL_CONSTRUCTS]
        if classified := self._case.classified:
            yield from self._stating(classified.classification.outside)
            constructs = [OWL.imports, *SHAPES]
        hierarchical = {role[0] for wording in words.WORDINGS for role in wording.roles}
        if not classified:
            constructs += [*_WITHIN_RDFS, *map(self._case.terms.decode, sorted(hierarchical))]
        for construct in dict.fromkeys(constructs):
            if not (id_ := self._case.terms.find(construct)):
                continue
            if _is_type(construct):
                subjects = np.unique(self._tables.instances(construct))
                predicate, objects = words.TYPE, repeated(id_, len(subjects))
            else:
                predicate, (subjects, objects) = id_, self._tables.pairs(construct)
            missed = self._missed(construct, id_ in hierarchical, subjects, objects)
            if missed.any():
                yield Unchecked(
                    self._case, construct, (subjects[missed], predicate, objects[missed])
                )

    def _stating(self, axioms: Iterable[Axiom]) -> Iterator[Unchecked]:
        """Group axioms by the word of the triple that states each."""
        groups, find = defaultdict(list), self._case.terms.find
        for subject, predicate, obj in (axiom.source[0] for axiom in axioms if axiom.source):
            is_kind = predicate == RDF.type and isinstance(obj, URIRef)
            groups[obj if is_kind else predicate, predicate].append((find(subject), find(obj)))
        for (construct, predicate), pairs in groups.items():
            subjects, objects = np.array(pairs, np.uint32).T.copy()
            yield Unchecked(self._case, construct, (subjects, find(predicate), objects))

    def _read(self, predicate: int) -> Columns:
        is_plain = self._case.entailment == "none"
        below = [predicate] if is_plain else self._case.plain.reasoner.with_subproperties(predicate)
        return columns_of(self._stated.relation(below))

    def _missed(
        self, construct: URIRef, is_hierarchical: bool, subjects: Ids, objects: Ids
    ) -> Mask:
        entailment, every = self._case.entailment, np.ones(len(subjects), np.bool_)
        is_rl = entailment == "owl-rl"
        if construct == OWL.imports:
            loaded = {*map(ontology_name, self._case.terms.decode_all(self._tables.ontologies()))}
            return self._where(objects, lambda iri: ontology_name(iri) not in loaded)
        if entailment == "none" or not len(subjects):
            return every
        if construct in _RL_CONSTRUCTS:
            return self._missed_by_rl(construct, subjects, objects) if is_rl else every
        if construct in _GROUPS:
            return self._tables.lacks_members(subjects)
        if construct == RDFS.range:
            known = DATATYPES if is_rl else ()
            return self._where(objects, lambda term: _is_datatype(term) and term not in known)
        if is_hierarchical or construct == RDFS.domain:
            # What is said of the top class is not carried to every class and individual.
            of_everything: Mask = subjects == words.THING
            if construct in (OWL.equivalentClass, OWL.disjointWith):
                of_everything |= objects == words.THING
            return of_everything
        return every

    def _missed_by_rl(self, construct: URIRef, subjects: Ids, objects: Ids) -> Mask:
        """Tell which uses of a construct are malformed, or may lie outside OWL 2 RL."""
        tables = self._tables
        if construct == OWL.AllDifferent:
            return tables.lacks_members(subjects, (OWL.members, OWL.distinctMembers))
        if _is_type(construct):
            return np.zeros(len(subjects), np.bool_)
        missed = tables.is_malformed(construct)
        if construct not in _WITHIN_RL:
            missed |= tables.may_stand(subjects, as_superclass=construct in _ONLY_AS_SUBCLASS)
        if construct in _AT_MOST:
            missed |= self._where(objects, lambda n: getattr(n, "value", None) not in (0, 1))
        return missed

    def _where(self, ids: Ids, holds: Callable[[Any], bool]) -> Mask:
        return np.fromiter(map(holds, self._case.terms.decode_all(ids)), np.bool_)


def _is_type(construct: URIRef) -> bool:
    """Names that begin with a capital are types; the others are predicates."""
    return construct.fragment[:1].isupper()


def _is_datatype(term: Any) -> bool:
    return term != RDFS.Literal and is_built_in_datatype(term)
