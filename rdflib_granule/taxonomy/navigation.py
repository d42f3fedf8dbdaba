"""`Taxonomy`: the ancestors, descendants and four relations of one hierarchy of a graph."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import Final

import numpy as np
from rdflib.graph import Graph
from rdflib.namespace import RDFS
from rdflib.term import Identifier, Node, URIRef

from rdflib_granule.entailment.combinators import either
from rdflib_granule.entailment.order import DOWN, UP, Order, less
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.entailment.vocabulary import CLASSES, NOTHING, THING, TYPE
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hierarchy import Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import NO_IDS, Ids, ids_of, joined
from rdflib_granule.storage.search import IdSet
from rdflib_granule.store.loading import ROWS_WORTH_TRIMMING, return_freed_memory
from rdflib_granule.taxonomy.graph_hierarchy import GraphHierarchy
from rdflib_granule.taxonomy.term_set import TermSet

# The class from which all others lie in each direction.
_ORIGIN: Final = {UP: NOTHING, DOWN: THING}


class Taxonomy:
    """The hierarchy that `predicate` makes, as the graph is now; later writes do not show.

    `through` names properties whose `some` restrictions count as edges between classes. Results
    hold only IRIs unless `named` is false, and never `owl:Thing` or `owl:Nothing`. Navigating from
    a term that is not in the hierarchy raises `InvalidArgument`.
    """

    def __init__(
        self,
        graph: Graph,
        predicate: URIRef = RDFS.subClassOf,
        *,
        through: URIRef | Iterable[URIRef] = (),
        named: bool = True,
    ) -> None:
        is_single = isinstance(through, str) or not isinstance(through, Iterable)
        followed = [_iri(each, "through") for each in ([through] if is_single else through)]
        self._reading = reading = GraphHierarchy(graph, _iri(predicate, "predicate"))
        self._terms, self._is_classes = reading.terms, reading.wording is CLASSES
        if reading.wording is None and not len(reading.members):
            raise InvalidArgument(f"no triple of the graph has the predicate {_shown(predicate)}")
        self._order = self._plain = Order(reading.edges, reading.index, self._is_classes, named)
        if followed:
            self._require_classes("through")
            edges = either(reading.edges, reading.restriction_edges(followed))
            self._order = Order(edges, Order.index_of(edges), self._is_classes, named)
        if reading.edges.size >= ROWS_WORTH_TRIMMING:
            return_freed_memory()

    def subsumed(self, a: Node, b: Node) -> bool:
        """Tell whether `a` is `b` or lies under it."""
        x, y = self._find(a), self._find(b)
        if x == y:
            return self._is_member(x)
        if self._order.index.subsumed(x, y):
            return True
        is_extreme = self._is_classes and (x == NOTHING or y == THING)
        return is_extreme and self._is_member(x) and self._is_member(y)

    def disjoint(self, a: Node, b: Node) -> bool:
        """Tell whether `a` and `b` are known to share nothing."""
        return self._entails(Kind.DISJOINT, a, b)

    def not_subsumed(self, a: Node, b: Node) -> bool:
        """Tell whether some of `a` is known to lie outside `b`. With `through` that never is."""
        return self._entails(Kind.NOT_SUBSUMED, a, b) and self._order is self._plain

    def not_disjoint(self, a: Node, b: Node) -> bool:
        """Tell whether `a` and `b` are known to share something."""
        return self._entails(Kind.NOT_DISJOINT, a, b)

    def ancestors(self, term: Node, *, direct: bool = False, reflexive: bool = False) -> TermSet:
        """Give all that subsumes the term, or only the lowest of what lies strictly above it."""
        return self._beyond(term, UP, direct, reflexive)

    def descendants(self, term: Node, *, direct: bool = False, reflexive: bool = False) -> TermSet:
        """Give all that the term subsumes, or only the highest of what lies strictly under it."""
        return self._beyond(term, DOWN, direct, reflexive)

    def equivalents(self, term: Node) -> TermSet:
        """Give the other terms on a cycle with this one."""
        start = ids_of(self._member(term))
        return self._set(self._order.shown(less(self._order.with_equivalents(start), start)))

    def roots(self) -> TermSet:
        """Give the terms with nothing strictly above them."""
        return self._set(self._order.first(self._order.shown(self._members.ids), DOWN))

    def leaves(self) -> TermSet:
        """Give the terms with nothing strictly under them."""
        return self._set(self._order.first(self._order.shown(self._members.ids), UP))

    def lowest_common_ancestors(self, *terms: Node) -> TermSet:
        """Give the lowest of what subsumes all the terms, which may be one of them."""
        return self._first_common(terms, UP)

    def greatest_common_descendants(self, *terms: Node) -> TermSet:
        """Give the highest of what all the terms subsume, which may be one of them."""
        return self._first_common(terms, DOWN)

    def most_specific_types(self, individual: Node) -> TermSet:
        """Give the lowest of the classes that an individual is entailed to be in."""
        self._require_classes("most_specific_types")
        if not (found := self._find(individual)):
            raise InvalidArgument(f"{_shown(individual)} is not in the graph")
        types = self._reading.reasoner.named(TYPE).image(ids_of(found))
        return self._set(self._plain.lowest(types))

    def __contains__(self, term: object) -> bool:
        return self._is_member(self._terms.find(term))

    @lazy
    def _members(self) -> IdSet:
        members, order = self._reading.members, self._order
        if order is not self._plain:
            members = union_of([members, order.edges.ends(), order.edges.ends(backward=True)])
        return IdSet(members)

    def _is_member(self, term: int) -> bool:
        if self._is_classes and term in (THING, NOTHING):
            return True
        start, edges = ids_of(term), self._order.edges
        # Most terms have an edge, which spares listing all the members.
        return bool(term) and bool(
            edges.has(start)[0]
            or len(self._order.index.partners(Kind.SUBSUMED, start, backward=True))
            or self._members.test(start)[0]
        )

    def _find(self, term: Node) -> int:
        found = self._terms.find(term)
        if not found and not isinstance(term, Node):
            raise InvalidArgument(f"expected an rdflib term, such as a URIRef, not {term!r}")
        return found

    def _member(self, term: Node) -> int:
        if not self._is_member(found := self._find(term)):
            predicate = _shown(self._reading.predicate)
            raise InvalidArgument(f"{_shown(term)} is not in the hierarchy of {predicate}")
        return found

    def _require_classes(self, what: str) -> None:
        if not self._is_classes:
            predicate = _shown(self._reading.predicate)
            raise InvalidArgument(f"{what} needs the hierarchy of classes, not that of {predicate}")

    def _set(self, ids: Ids) -> TermSet:
        return TermSet(self._terms, ids)

    def _entails(self, kind: Kind, a: Node, b: Node) -> bool:
        x, y, wording = self._find(a), self._find(b), self._reading.wording
        if not (x and y):
            return False
        if wording is not None and kind in wording.predicates:
            return self._reading.reasoner.named(wording.predicates[kind], x, y).holds(x, y)
        return self._is_member(x) and self._reading.index.holds(kind, x, y)

    def _reach(self, term: Node, upward: bool) -> tuple[int, Ids]:
        """Give a term's id, and the shown ids at or beyond it."""
        start = self._find(term)
        if self._is_classes and start == _ORIGIN[upward]:
            return start, self._order.shown(self._members.ids)
        reached = self._order.reach(ids_of(start), upward)
        if len(reached) == 1:
            self._member(term)
        return start, self._order.shown(reached)

    def _beyond(self, term: Node, upward: bool, direct: bool, reflexive: bool) -> TermSet:
        if not direct:
            start, reached = self._reach(term, upward)
            return self._set(reached if reflexive else reached[reached != start])
        start = self._member(term)
        if self._is_classes and start == _ORIGIN[upward]:
            return self.leaves() if upward else self.roots()
        own = self._order.shown(ids_of(start)) if reflexive else NO_IDS
        return self._set(joined([own, self._order.neighbours(ids_of(start), upward)]))

    def _first_common(self, terms: tuple[Node, ...], upward: bool) -> TermSet:
        if not terms:
            raise InvalidArgument("give at least one term")
        reached = (self._reach(term, upward)[1] for term in terms)
        common = reduce(lambda a, b: np.intersect1d(a, b, assume_unique=True), reached)
        return self._set(self._order.first(common, upward))


def _iri(value: object, name: str) -> URIRef:
    if not isinstance(value, URIRef):
        raise InvalidArgument(f"{name} takes a URIRef, not {value!r}")
    return value


def _shown(term: Node) -> str:
    # `n3` raises on an IRI with a space in it, which is just what a mistyped one may have.
    if isinstance(term, URIRef):
        return f"<{term}>"
    return term.n3() if isinstance(term, Identifier) else repr(term)
