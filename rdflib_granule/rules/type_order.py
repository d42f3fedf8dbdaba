"""Which atoms imply which by RDFS: the order on concept and relation types of conceptual graphs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Final

from rdflib.term import Identifier, Literal, URIRef, Variable

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.schema import SIDES, THING, TYPE, Schema
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES
from rdflib_granule.lazy import lazy
from rdflib_granule.logic.atoms import Atom
from rdflib_granule.rules.model import is_higher_order
from rdflib_granule.storage.terms import TermDictionary

#: The predicates whose triples decide what an atom implies.
_SHAPING: Final = (
    words.SUB_CLASS_OF,
    words.EQUIVALENT_CLASS,
    words.SUB_PROPERTY_OF,
    words.EQUIVALENT_PROPERTY,
    words.DOMAIN,
    words.RANGE,
    words.DISJOINT_UNION_OF,
)


class TypeOrder:
    """Says what one atom implies by RDFS. With no reasoner, an atom implies only itself."""

    def __init__(self, reasoner: RdfsReasoner | None, terms: TermDictionary | None = None) -> None:
        self._schema = None if reasoner is None or terms is None else Schema(reasoner, terms)
        self._above: dict[tuple[Hashable, int], list[tuple[Hashable, slice]]] = {}

    def implied(self, atom: Atom) -> tuple[Atom, ...]:
        """Give the atom, then those of its superclasses, superproperties, domains and ranges."""
        predicate, terms = atom
        if self._schema is None or len(terms) not in (1, 2) or is_higher_order(atom):
            return (atom,)
        above = self._above.get((predicate, len(terms)))
        if above is None:
            above = self._find_above(self._schema, predicate, len(terms))
            self._above[predicate, len(terms)] = above
        implied = (Atom(upper, terms[part]) for upper, part in above)
        return (atom, *(each for each in implied if type(each.terms[0]) is not Literal))

    def _find_above(
        self, schema: Schema, predicate: Any, arity: int
    ) -> list[tuple[Hashable, slice]]:
        uppers = schema.above(CLASSES if arity == 1 else PROPERTIES, predicate)
        if arity == 1 and schema.terms.find(predicate) not in words.SCHEMA_TYPES:
            uppers |= {THING}
        found: list[tuple[Hashable, slice]]
        found = [(upper, slice(None)) for upper in _named(uppers - {predicate})]
        for at, side in enumerate(SIDES if arity == 2 else ()):
            if classes := schema.implied(side, predicate):
                found += [(upper, slice(at, at + 1)) for upper in _named(classes | {THING})]
        return found

    def saturated(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(each for atom in atoms for each in self.implied(atom)))

    def implying(self, atom: Atom, other: Variable) -> list[Atom]:
        """Give the atoms that imply this one. `other` fills a place that it does not have."""
        schema, (predicate, terms) = self._schema, atom
        if schema is None or len(terms) not in (1, 2) or not isinstance(predicate, URIRef):
            return [atom]
        lowers = schema.below(CLASSES if len(terms) == 1 else PROPERTIES, predicate)
        found = [atom, *(Atom(lower, terms) for lower in _named(lowers - {predicate}))]
        if len(terms) == 1:
            for side, ends in zip(SIDES, [(terms[0], other), (other, terms[0])], strict=True):
                owners = [owner for owner, class_ in schema.declarations(side) if class_ in lowers]
                users = {user for owner in owners for user in schema.below(PROPERTIES, owner)}
                found += [Atom(user, ends) for user in _named(users)]
        return found

    def is_opaque(self, atom: Atom) -> bool:
        """Tell whether the order cannot say what implies this atom, or what it implies."""
        if is_higher_order(atom):
            return True
        schema, predicate = self._schema, atom.predicate
        if schema is None or not isinstance(predicate, URIRef):
            return False
        if len(atom.terms) == 2:
            return not schema.is_ordinary(predicate) or predicate in self._typing
        return len(atom.terms) == 1 and predicate in self._classes_of_the_vocabulary

    def is_universal(self, atom: Atom) -> bool:
        """Tell whether every class implies this atom, so that `implying` cannot list them."""
        return self._schema is not None and len(atom.terms) == 1 and atom.predicate == THING

    def is_reshaped_by(self, atom: Atom) -> bool:
        """Tell whether concluding this atom may change the order itself."""
        if self._schema is None or len(atom.terms) not in (1, 2):
            return False
        is_plain = len(atom.terms) == 2 and atom.predicate not in self._typing
        if isinstance(atom.predicate, Variable) or (is_plain and atom.predicate in self._shaping):
            return True
        # An axiom such as `gr:within rdfs:subPropertyOf rdfs:subClassOf` lets anything do it.
        return self._is_fed_back

    @lazy
    def _typing(self) -> frozenset[Identifier]:
        return self._schema.below(PROPERTIES, TYPE) if self._schema else frozenset()

    @lazy
    def _shaping(self) -> frozenset[Identifier]:
        assert self._schema is not None
        reasoner, shaping = self._schema.reasoner, list(_SHAPING)
        if reasoner.axiom(words.DISJOINT_UNION_OF).size:
            shaping += words.FIRST, words.REST
        return frozenset(
            self._schema.decoded(s for p in shaping for s in reasoner.with_subproperties(p))
        )

    @lazy
    def _is_fed_back(self) -> bool:
        assert self._schema is not None
        return not self._shaping.isdisjoint(self._schema.decoded(words.COMPUTED - set(_SHAPING)))

    @lazy
    def _classes_of_the_vocabulary(self) -> frozenset[Identifier]:
        """The domains and ranges of the predicates that have inference rules of their own."""
        schema = self._schema
        assert schema is not None
        computed = schema.decoded(words.COMPUTED)
        return frozenset(c for side in SIDES for p in computed for c in schema.implied(side, p))


def _named(terms: Iterable[Identifier]) -> list[URIRef]:
    return sorted((term for term in terms if isinstance(term, URIRef)), key=str)
