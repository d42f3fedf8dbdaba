"""A federation's endpoints, and the survey of their predicates, classes and axioms."""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Iterable, Sequence
from typing import Final

from rdflib.term import BNode, URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.schema import SIDES, Schema, Terms
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import CLASSES, DEFAULT_GRAPH, PROPERTIES, REGIONS
from rdflib_granule.errors import QueryError
from rdflib_granule.federation.copying import copied, extended
from rdflib_granule.federation.endpoint_catalog import Catalog
from rdflib_granule.federation.needs import Need
from rdflib_granule.remote.endpoint import Endpoint, Row
from rdflib_granule.remote.row_caps import in_parallel
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.store.plugin import GranuleStore

_AXIOMS: Final = (
    *(role[0] for wording in (CLASSES, PROPERTIES) for role in wording.roles),
    *SIDES,
    words.DISJOINT_UNION_OF,
    words.MEMBERS,
)

#: The most rows that one endpoint may give for one step, unless a query sets `max_rows`.
MOST_FETCHED: Final = 1_000_000


class Survey:
    """Each endpoint's catalog, for source selection, and a schema of the axioms held anywhere."""

    def __init__(
        self, ontology: Snapshot, endpoints: Sequence[Endpoint], limits: RequestLimits
    ) -> None:
        self.made, self._ontology = time.monotonic(), ontology
        self.catalogs = in_parallel(lambda each: Catalog.of(each, limits), endpoints)
        self._held = frozenset().union(*(each.predicates for each in self.catalogs))
        self._axioms: list[Need] = []
        self._know(ontology)
        # An axiom can make another predicate state axioms.
        while (axioms := self._axiom_needs()) != self._axioms:
            self._axioms = axioms
            self._know(self.copy([], limits)[0])

    def _know(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.schema = Schema(rdfs_reasoner(snapshot.contents.quads, DEFAULT_GRAPH), snapshot.terms)

    def _in_use(self, predicates: Iterable[int]) -> Terms:
        return self._held & self.schema.subproperties(predicates)

    def _axiom_needs(self) -> list[Need]:
        predicates, needs = self._in_use(_AXIOMS), []
        if self._in_use([words.MEMBERS, words.DISJOINT_UNION_OF]):
            predicates |= self._in_use([words.FIRST, words.REST])
            groups = self.schema.decoded(each.group_type for each in (CLASSES, PROPERTIES))
            kinds = frozenset().union(*(self.schema.below(CLASSES, each) for each in groups))
            named = frozenset(each for each in kinds if isinstance(each, URIRef))
            needs.append(Need(None, self._in_use([words.TYPE]), named))
        return [Need(None, predicates), *needs] if predicates else []

    @property
    def has_remote_axioms(self) -> bool:
        return bool(self._axioms)

    @property
    def has_split_regions(self) -> bool:
        is_local = self.schema.reasoner.granules(REGIONS).facts.exist
        return bool(is_local and self._in_use(role[0] for role in REGIONS.roles))

    def copy(
        self, needs: Collection[Need], limits: RequestLimits
    ) -> tuple[Snapshot, list[list[Row]]]:
        """Give the ontology with the triples needed, and those that each endpoint gave.

        Axioms are fetched anew, since they may share blank nodes with the other triples.
        """
        wanted = [*self._axioms, *needs]
        replies = in_parallel(lambda each: copied(each, wanted, limits), self.catalogs)
        return extended(self._ontology, [row for rows in replies for row in rows]), replies


class Federation:
    """An ontology and endpoints, with a survey of them that is redone when it grows old."""

    def __init__(self, ontology: GranuleStore, endpoints: list[Endpoint], remember: float) -> None:
        self.ontology, self._endpoints, self._remember = ontology, endpoints, remember
        self._survey: Survey | None = None

    def limits(self, deadline: float = math.inf, max_rows: int | None = None) -> RequestLimits:
        return RequestLimits(deadline, MOST_FETCHED if max_rows is None else max_rows)

    def survey(self, limits: RequestLimits) -> Survey:
        known = self._survey
        if known is None or time.monotonic() - known.made >= self._remember:
            # A query's own `max_rows` is about its steps, which these requests are not.
            limits = self.limits(limits.deadline, max(int(limits.max_rows), MOST_FETCHED))
            known = self._survey = Survey(self.ontology.snapshot(), self._endpoints, limits)
        return known

    def check_nameable(self, terms: Iterable[object]) -> None:
        """Raise `QueryError` for a blank node that came from an endpoint."""
        find = self.ontology.snapshot().terms.find
        for term in terms:
            if isinstance(term, BNode) and not find(term):
                raise QueryError(
                    f"cannot ask an endpoint about the blank node _:{term}, whose label held for "
                    "one reply only; reach it within one query instead"
                )
