"""Turns the bulk of an ontology into inclusions by array operations, with no object an axiom.

A class is plain if it is a name, or a well-spelt intersection or `some` restriction of plain
classes. The axioms between plain classes are taken here, and the others are left to the reader.
"""

from __future__ import annotations

from typing import Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import URIRef

from rdflib_granule.classification.concepts import Kind
from rdflib_granule.classification.inclusions import Inclusions
from rdflib_granule.ontology import mapping
from rdflib_granule.ontology.lists import Columns
from rdflib_granule.ontology.nodes import DEEPEST
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import BLANK, IRI, KIND, NO_IDS, Ids, Mask, ids_of, joined
from rdflib_granule.storage.search import distinct

SWRL: Final = "http://www.w3.org/2003/11/swrl#"

_BETWEEN_CLASSES: Final = (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
_SPELLING: Final = (OWL.intersectionOf, OWL.someValuesFrom, *mapping.PARTS)
_TO_LISTS: Final = (
    *(RDF.rest, *mapping.CONNECTIVES, OWL.propertyChainAxiom, OWL.disjointUnionOf, OWL.hasKey),
    *mapping.owl("members distinctMembers withRestrictions onProperties"),
)
_USING_CLASSES: Final = (
    *(*mapping.CLASS_AXIOMS, *mapping.CONSTRUCTORS),
    *(*mapping.PARTS, RDFS.domain, RDFS.range, RDF.type),
)
FACETS: Final = (
    *(XSD.minInclusive, XSD.minExclusive, XSD.maxInclusive, XSD.maxExclusive),
    *(XSD.length, XSD.minLength, XSD.maxLength, XSD.pattern, XSD.totalDigits, XSD.fractionDigits),
)
_DATATYPES: Final = tuple(
    URIRef(word)
    for vocabulary in (XSD, RDF, RDFS, OWL)
    for word in dir(vocabulary)
    if mapping.is_built_in_datatype(URIRef(word))
)


class PlainAxioms:
    """Adds them to `inclusions`. Its masks are by a term's id, less the two bits of its kind."""

    def __init__(self, tables: Tables, inclusions: Inclusions) -> None:
        self._tables, self._inclusions, self._find = tables, inclusions, tables.terms.find
        self._size = len(inclusions.classes.table)
        self._is_datatype = self._marking(self._ids(*_DATATYPES), tables.instances(RDFS.Datatype))
        self._is_plain = self._marking()
        #: From the inside out: pairs of a plain node and each of its operands.
        self._levels: list[Columns] = []
        #: Pairs of a plain intersection and each cell of its list.
        self._cells: list[Columns] = []
        #: Which triples of each predicate are dealt with.
        self._taken: dict[int, Mask] = {}
        self._read_expressions()
        self._read_class_axioms()
        self._read_types()

    def others(self) -> Tables:
        """Give the tables of the other axioms, without their annotations."""
        used = self._without(self._is_plain)
        is_needed = self._marking(*(ids for each in _USING_CLASSES for ids in used.pairs(each)))
        for wholes, parts in reversed(self._levels):
            is_needed[parts[is_needed[wholes >> 2]] >> 2] = True
        return self._without(self._is_plain & ~is_needed)

    def _without(self, nodes: Mask) -> Tables:
        is_hidden = nodes | self._marking(*(cells[nodes[of >> 2]] for of, cells in self._cells))
        spelling = set(self._ids(*_SPELLING, RDF.type).tolist())
        terms = self._tables.terms

        def read(predicate: int) -> Columns:
            if (word := terms.decode(predicate)) in mapping.REIFICATION:
                return NO_IDS, NO_IDS
            subjects, objects = self._tables.pairs(word)
            rows = ~self._taken.get(predicate, np.zeros(len(subjects), np.bool_))
            if predicate in spelling:
                rows &= ~is_hidden[subjects >> 2]
            return subjects[rows], objects[rows]

        return Tables(terms, read, self._ids(*FACETS))

    def _ids(self, *terms: URIRef) -> Ids:
        return ids_of(*filter(None, map(self._find, terms)))

    def _marking(self, *blocks: Ids) -> Mask:
        found = np.zeros(self._size, np.bool_)
        for ids in blocks:
            found[ids >> 2] = True
        return found

    def _once(self, *blocks: Ids) -> Mask:
        found: Mask = np.bincount(joined(blocks) >> 2, minlength=self._size) == 1
        return found

    def _are_plain(self, ids: Ids) -> Mask:
        found: Mask = ((ids & KIND == IRI) | self._is_plain[ids >> 2]) & ~self._is_datatype[
            ids >> 2
        ]
        return found

    def _read_expressions(self) -> None:
        tables, inclusions = self._tables, self._inclusions
        pairs, classes, concepts = tables.pairs, inclusions.classes, inclusions.concepts
        is_single = self._once(*(pairs(word)[0] for word in mapping.CONSTRUCTORS))
        is_single &= ~self._marking(pairs(OWL.onProperties)[0]) & ~self._is_datatype

        nodes, properties, fillers = tables.restrictions(OWL.someValuesFrom)
        special = tables.instances(OWL.DatatypeProperty), self._ids(OWL.topObjectProperty)
        is_open = (is_single & self._once(nodes))[nodes >> 2] & (nodes & KIND == BLANK)
        is_open &= (properties & KIND == IRI) & ~self._marking(*special)[properties >> 2]

        wholes, lists = tables.lists(OWL.intersectionOf)
        sizes = np.diff(lists.starts)
        owners = np.arange(len(wholes)).repeat(sizes)
        is_waiting = is_single[wholes >> 2] & (wholes & KIND == BLANK)
        is_waiting &= lists.is_whole & ~lists.is_forked & (sizes > 0)
        # A cell that two lists share may not be hidden from the reader.
        is_own = self._once(*(pairs(word)[1] for word in _TO_LISTS))
        is_waiting[owners[~is_own[lists.cells >> 2]]] = False

        for _ in range(DEEPEST):
            rows = is_open & self._are_plain(fillers)
            ready = is_waiting.copy()
            ready[owners[~self._are_plain(lists.members)]] = False
            if not (rows.any() or ready.any()):
                return
            used, places = np.unique(properties[rows], return_inverse=True)
            roles = ids_of(*map(inclusions.role, used.tolist()))[places]
            made = concepts.restrictions(Kind.EXISTENTIAL, roles, classes(fillers[rows]))
            classes.table[nodes[rows] >> 2] = made
            cells = ready[owners]
            members, starts = lists.members[cells], np.append(0, sizes[ready].cumsum())
            classes.table[wholes[ready] >> 2] = concepts.conjunctions(starts, classes(members))
            self._is_plain |= self._marking(nodes[rows], wholes[ready])
            is_open, is_waiting = is_open & ~rows, is_waiting & ~ready
            above = wholes[owners[cells]]
            self._levels += (nodes[rows], fillers[rows]), (above, members)
            self._cells.append((above, lists.cells[cells]))

    def _read_class_axioms(self) -> None:
        inclusions = self._inclusions
        for predicate in _BETWEEN_CLASSES:
            subjects, objects = self._tables.pairs(predicate)
            rows = self._are_plain(subjects) & self._are_plain(objects)
            self._taken[self._find(predicate)] = rows
            lefts, rights = inclusions.classes(subjects[rows]), inclusions.classes(objects[rows])
            if predicate == OWL.disjointWith:
                markers = inclusions.concepts.fresh(Kind.MARKER, len(lefts))
                inclusions.include_each(joined([lefts, rights]), np.tile(markers, 2))
                continue
            inclusions.include_each(lefts, rights)
            if predicate == OWL.equivalentClass:
                inclusions.include_each(rights, lefts)

    def _read_types(self) -> None:
        inclusions, terms = self._inclusions, self._tables.terms
        subjects, types = self._tables.pairs(RDF.type)
        used = distinct(types[types & KIND == IRI])
        reserved = [
            str.startswith(each, (*mapping.VOCABULARIES, SWRL)) for each in terms.decode_all(used)
        ]
        is_word = self._marking(used[np.array(reserved, np.bool_)])
        is_word[self._ids(OWL.Thing, OWL.Nothing) >> 2] = False
        rows = self._are_plain(types) & ~is_word[types >> 2]
        individuals = inclusions.individuals(subjects[rows])
        inclusions.include_each(individuals, inclusions.classes(types[rows]))

        declared = np.isin(types, self._ids(OWL.Class, RDFS.Class)) & (subjects & KIND == IRI)
        inclusions.classes(subjects[declared])
        named = types == self._find(OWL.NamedIndividual)
        inclusions.individuals(subjects[named])
        self._taken[self._find(RDF.type)] = (
            rows | declared | named | (types == self._find(OWL.Axiom))
        )
