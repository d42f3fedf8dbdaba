"""What an ontology says of a class or a property, in terms rather than ids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Final, TypeAlias
from weakref import WeakKeyDictionary

from rdflib.namespace import OWL, RDF
from rdflib.term import Identifier, URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES, Wording
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.storage.ids import ids_of
from rdflib_granule.storage.terms import TermDictionary

# Looking a name up in one of rdflib's namespaces takes microseconds.
TYPE: Final = RDF.type
THING: Final = OWL.Thing
EXTREMES: Final = frozenset({THING, OWL.Nothing})
SIDES: Final = (words.DOMAIN, words.RANGE)

Terms: TypeAlias = frozenset[Identifier]

_MOST_REMEMBERED: Final = 4096
_REMEMBERED: Final[WeakKeyDictionary[RdfsReasoner, dict[object, Terms]]] = WeakKeyDictionary()


class Schema:
    """The hierarchies, domains and ranges of a reasoner. Its answers are cached with the reasoner.

    A `side` is the id of `rdfs:domain` or of `rdfs:range`.
    """

    def __init__(self, reasoner: RdfsReasoner, terms: TermDictionary) -> None:
        self.reasoner, self.terms = reasoner, terms
        self._known = _REMEMBERED.setdefault(reasoner, {})

    def _remembered(self, key: object, find: Callable[[], Iterable[Identifier]]) -> Terms:
        found = self._known.get(key)
        if found is None:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            found = self._known[key] = frozenset(find())
        return found

    def index(self, wording: Wording) -> Hierarchy:
        if wording is PROPERTIES:
            return self.reasoner.subproperties
        return self.reasoner.granules(wording).facts.index

    def decoded(self, ids: Iterable[int]) -> list[Identifier]:
        return self.terms.decode_all(ids_of(*ids))

    def above(self, wording: Wording, term: Identifier) -> Terms:
        """Give a class or a property with all that subsume it."""
        return self._closure(wording, term, Hierarchy.ancestors)

    def below(self, wording: Wording, term: Identifier) -> Terms:
        return self._closure(wording, term, Hierarchy.descendants)

    def _closure(
        self, wording: Wording, term: Identifier, walk: Callable[..., Iterable[int]]
    ) -> Terms:
        def find() -> Iterable[Identifier]:
            id_ = self.terms.find(term)
            return self.decoded(walk(self.index(wording), ids_of(id_))) if id_ else [term]

        return self._remembered((wording, walk, term), find)

    def rules(self, predicate: Identifier) -> list[int]:
        """Give the ids of the predicates at or under this one that have RDFS rules of their own."""
        id_ = self.terms.find(predicate)
        return (
            sorted(words.COMPUTED.intersection(self.reasoner.with_subproperties(id_)))
            if id_
            else []
        )

    def subproperties(self, predicates: Iterable[int]) -> Terms:
        """Give the predicates at or under any of these, which are given by id."""
        return frozenset(
            self.decoded({s for p in predicates for s in self.reasoner.with_subproperties(p)})
        )

    def feedback(self) -> Iterator[list[Identifier]]:
        """Give each inferred predicate that lies under the premise of a rule, with that premise."""
        for premise in sorted(words.PREMISES):
            below = self.reasoner.with_subproperties(premise)
            for rule in words.COMPUTED.intersection(below) - {premise}:
                yield self.decoded([rule, premise])

    def is_ordinary(self, predicate: object) -> bool:
        """Tell whether this is an IRI whose triples are those stated of it or of a subproperty."""
        if not isinstance(predicate, URIRef) or predicate in words.DIRECT:
            return False
        return not self.rules(predicate)

    def declared(self, side: int, predicate: Identifier) -> Terms:
        """Give the domains or the ranges stated for a property or for one above it."""

        def find() -> Iterable[Identifier]:
            id_, axioms = self.terms.find(predicate), self.reasoner.axiom(side)
            if not id_ or not axioms.size:
                return ()
            return self.decoded(axioms.image(self.index(PROPERTIES).ancestors(ids_of(id_))))

        return self._remembered((side, predicate), find)

    def implied(self, side: int, predicate: Identifier) -> Terms:
        """Give every class that using a property puts its subject or its object in."""
        return self._remembered(
            ("implied", side, predicate),
            lambda: (c for d in self.declared(side, predicate) for c in self.above(CLASSES, d)),
        )

    def declarations(self, side: int) -> list[tuple[Identifier, Identifier]]:
        """Give each property that has a stated domain or range, with that class."""
        properties, classes = map(self.decoded, columns_of(self.reasoner.axiom(side)))
        return list(zip(properties, classes, strict=True))
