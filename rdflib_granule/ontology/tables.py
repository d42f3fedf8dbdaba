"""An ontology as flat tables of ids, found by array operations.

An expression is known by the id of its node, so depth, sharing and cycles cost nothing here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import URIRef

from rdflib_granule.ontology.axioms import Triple
from rdflib_granule.ontology.lists import Columns, Lists, join, reachable_members, read_lists
from rdflib_granule.ontology.mapping import (
    CARDINALITIES,
    CONNECTIVES,
    QUALIFIED,
    RESTRICTIONS,
    VOCABULARIES,
    owl,
)
from rdflib_granule.storage.ids import BLANK, IRI, KIND, NO_IDS, Ids, Mask, joined, pack, unpack
from rdflib_granule.storage.terms import TermDictionary

_FIRST, _REST, _NIL = RDF.first, RDF.rest, RDF.nil
_LISTING: Final = {*CONNECTIVES, *owl("propertyChainAxiom hasKey members distinctMembers")}
_RESTRICTING: Final = {*RESTRICTIONS, *CARDINALITIES, *QUALIFIED}
_NESTING: Final = (*owl("equivalentClass someValuesFrom onClass complementOf"), RDF.first)
# The predicates whose subject, and those whose object, may stand on each side of a subsumption.
_AS_SUPERCLASS: Final = (
    (OWL.equivalentClass,),
    (*_NESTING, OWL.allValuesFrom, RDFS.subClassOf, RDFS.domain, RDFS.range, RDF.type),
)
_AS_SUBCLASS: Final = (
    (*owl("equivalentClass disjointWith hasKey"), RDFS.subClassOf),
    (*_NESTING, OWL.disjointWith),
)


class Tables:
    """The triples that `read` gives for each predicate's id, each read when first needed.

    It is for `read` to add what subproperties state, or what rules have derived. `predicates` are
    those in use, which only a reader of assertions and annotations needs.
    """

    def __init__(
        self, terms: TermDictionary, read: Callable[[int], Columns], predicates: Ids = NO_IDS
    ) -> None:
        self.terms, self.predicates, self._read = terms, predicates, read
        self._columns: dict[int, Columns] = {0: (NO_IDS, NO_IDS)}

    @classmethod
    def of(cls, triples: Iterable[Triple]) -> Tables:
        """Number some triples of rdflib terms."""
        terms = TermDictionary()
        ids = np.fromiter((terms.intern(term) for triple in triples for term in triple), np.uint32)
        subjects, predicates, objects = ids.reshape(-1, 3).T

        def read(predicate: int) -> Columns:
            rows = predicates == predicate
            return unpack(np.unique(pack(subjects[rows], objects[rows])))

        return cls(terms, read, np.unique(predicates))

    @classmethod
    def of_schema(cls, triples: Iterable[Triple]) -> Tables:
        """Number only the triples whose predicate is RDF's, RDFS's, OWL's or a facet."""
        namespaces = (*VOCABULARIES, str(XSD))
        return cls.of(triple for triple in triples if str(triple[1]).startswith(namespaces))

    def pairs(self, predicate: URIRef) -> Columns:
        id_ = self.terms.find(predicate)
        if id_ not in self._columns:
            self._columns[id_] = self._read(id_)
        return self._columns[id_]

    def named_pairs(self, predicate: URIRef) -> Columns:
        """Give the pairs of two IRIs, such as the subclass or type facts between named terms."""
        subjects, objects = self.pairs(predicate)
        is_named = (subjects | objects) & KIND == IRI
        return subjects[is_named], objects[is_named]

    def instances(self, class_: URIRef) -> Ids:
        subjects, classes = self.pairs(RDF.type)
        found: Ids = subjects[classes == self.terms.find(class_)]
        return found

    def ontologies(self) -> Ids:
        """Give the IRIs by which an import may name an ontology that is here."""
        return joined([self.instances(OWL.Ontology), self.pairs(OWL.versionIRI)[1]])

    def restrictions(self, constructor: URIRef) -> tuple[Ids, Ids, Ids]:
        """Give the nodes, properties and fillers of one kind, such as `owl:someValuesFrom`.

        A node has a row for each property that it names: none or two, if it is malformed.
        """
        nodes, fillers = self.pairs(constructor)
        rows, properties = join(nodes, self.pairs(OWL.onProperty))
        return nodes[rows], properties, fillers[rows]

    def lists(self, predicate: URIRef) -> tuple[Ids, Lists]:
        """Give the subjects of a predicate such as `owl:intersectionOf`, and the list of each."""
        owners, heads = self.pairs(predicate)
        firsts, rests = self._cells(heads)
        return owners, read_lists(heads, firsts, rests, self.terms.find(RDF.nil))

    def whole_lists(self, predicate: URIRef) -> Iterator[tuple[Triple, list[Any], list[Triple]]]:
        """Give, as terms, each triple whose object is a list with members, those, and its cells."""
        if not len(self.pairs(predicate)[0]):
            return
        owners, lists = self.lists(predicate)
        cells, members = map(self.terms.decode_all, (lists.cells, lists.members))
        spans = zip(owners.tolist(), pairwise(lists.starts.tolist()), strict=True)
        filled = {(owner, cells[at]): slice(at, stop) for owner, (at, stop) in spans if at < stop}
        for (owner, head), span in filled.items():
            triples: list[Triple] = []
            links = pairwise([*cells[span], _NIL])
            for (cell, rest), member in zip(links, members[span], strict=True):
                triples += (cell, _FIRST, member), (cell, _REST, rest)
            yield (self.terms.decode(owner), predicate, head), members[span], triples

    def members(self, predicate: URIRef) -> Columns:
        """Pair each subject with all that its list leads to, even if the list is malformed."""
        owners, heads = self.pairs(predicate)
        rows, members = reachable_members(heads, *self._cells(heads))
        return owners[rows], members

    def _cells(self, heads: Ids) -> tuple[Columns, Columns]:
        if not len(heads):
            return (NO_IDS, NO_IDS), (NO_IDS, NO_IDS)
        return self.pairs(RDF.first), self.pairs(RDF.rest)

    def is_malformed(self, predicate: URIRef) -> Mask:
        """Tell which of a predicate's pairs lack a well-formed list, or a restriction's part."""
        nodes, _ = self.pairs(predicate)
        if predicate in _LISTING:
            return ~self.lists(predicate)[1].is_whole
        found = np.zeros(len(nodes), np.bool_)
        if predicate in _RESTRICTING:
            found |= ~np.isin(nodes, self.pairs(OWL.onProperty)[0])
        if predicate in QUALIFIED:
            qualified = joined(self.pairs(each)[0] for each in (OWL.onClass, OWL.onDataRange))
            found |= ~np.isin(nodes, qualified)
        return found

    def lacks_members(self, groups: Ids, links: Iterable[URIRef] = (OWL.members,)) -> Mask:
        """Tell which groups have no list of members by any of these links, or a malformed one."""
        listed, broken = np.zeros((2, len(groups)), np.bool_)
        for link in links:
            owners, _ = self.pairs(link)
            listed |= np.isin(groups, owners)
            broken |= np.isin(groups, owners[self.is_malformed(link)])
        lacking: Mask = ~listed | broken
        return lacking

    def may_stand(self, nodes: Ids, *, as_superclass: bool) -> Mask:
        """Tell which classes may be used on that side of a subsumption. Any named one may."""
        found: Mask = nodes & KIND != BLANK
        for side, predicates in enumerate(_AS_SUPERCLASS if as_superclass else _AS_SUBCLASS):
            for predicate in predicates:
                found |= np.isin(nodes, self.pairs(predicate)[side])
        return found
