"""Which predicates and classes an endpoint has."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Final

from rdflib.term import BNode, URIRef, Variable

from rdflib_granule.entailment.schema import TYPE
from rdflib_granule.remote.endpoint import Endpoint
from rdflib_granule.remote.row_caps import all_solutions
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.sparql import algebra as a

S: Final = Variable("s")
P: Final = Variable("p")
O: Final = Variable("o")  # noqa: E741 (as in `storage.ids`)


@dataclass(frozen=True, eq=False)
class Catalog:
    endpoint: Endpoint
    predicates: frozenset[a.Term]
    #: The objects of `rdf:type` that are no blank nodes.
    classes: frozenset[a.Term]
    has_blank_classes: bool

    @classmethod
    def of(cls, endpoint: Endpoint, limits: RequestLimits) -> Catalog:
        def distinct(pattern: a.Pattern, variable: Variable) -> frozenset[a.Term]:
            rows = all_solutions(endpoint, a.select(pattern, (variable,), distinct=True), limits)
            return frozenset(term for (term,) in rows if term is not None)

        predicates = distinct(a.Bgp((a.Triple(S, P, O),)), P)
        # `rdf:type` stands for all blank classes, as a capped server could not list them.
        named = a.Call("IF", (a.Call("ISBLANK", (O,)), TYPE, O))
        classes = distinct(a.Extend(a.Bgp((a.Triple(S, TYPE, O),)), P, named), P)
        return cls(endpoint, predicates, classes, TYPE in classes)

    def may_have(
        self, predicates: Collection[object] | None, objects: Collection[object] | None
    ) -> bool:
        """Tell whether a triple here may have one of each. None stands for any."""
        found = self.predicates if predicates is None else self.predicates.intersection(predicates)
        if found != {TYPE} or objects is None:
            return bool(found)
        return any(
            self.has_blank_classes
            if isinstance(each, BNode)
            else not isinstance(each, URIRef) or each in self.classes
            for each in objects
        )
