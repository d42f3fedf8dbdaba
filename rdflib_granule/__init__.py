"""An rdflib store that reasons on demand, from succinct indexes.

Names are imported on first use, so `Graph(store="Granule")` pays only for the store.
"""

from typing import TYPE_CHECKING

from rdflib_granule.errors import (
    ClusterError,
    EndpointError,
    EndpointForbidden,
    GeometryError,
    GranuleError,
    IdOutOfRange,
    InputError,
    InvalidArgument,
    LimitExceeded,
    MissingExtra,
    NotRewritable,
    QueryError,
    ReadOnlyError,
    RuleError,
    StoreDamaged,
    StoreError,
    StoreLocked,
    StoreTooNew,
)
from rdflib_granule.lazy import exports

if TYPE_CHECKING:
    from rdflib_granule.checking.report import check
    from rdflib_granule.containment.decision import contained
    from rdflib_granule.containment.views import views
    from rdflib_granule.entailment.vocabulary import GR
    from rdflib_granule.federation import federate
    from rdflib_granule.generalization.homomorphisms import entails
    from rdflib_granule.generalization.memory import cover_graph, cover_size, lgg
    from rdflib_granule.geometry.regions import region_facts
    from rdflib_granule.hierarchy import GranuleIndex
    from rdflib_granule.logic.verdict import Verdict
    from rdflib_granule.proofs.explanation import explain
    from rdflib_granule.remote import Endpoint
    from rdflib_granule.store import GranuleStore
    from rdflib_granule.store.loading import load
    from rdflib_granule.store.rewrite import rewrite
    from rdflib_granule.store.sparql import select
    from rdflib_granule.store.views import entailed, inferred, stated
    from rdflib_granule.taxonomy.minimization import minimize
    from rdflib_granule.taxonomy.navigation import Taxonomy


__all__ = [
    "GR",
    "ClusterError",
    "Endpoint",
    "EndpointError",
    "EndpointForbidden",
    "GeometryError",
    "GranuleError",
    "GranuleIndex",
    "GranuleStore",
    "IdOutOfRange",
    "InputError",
    "InvalidArgument",
    "LimitExceeded",
    "MissingExtra",
    "NotRewritable",
    "QueryError",
    "ReadOnlyError",
    "RuleError",
    "StoreDamaged",
    "StoreError",
    "StoreLocked",
    "StoreTooNew",
    "Taxonomy",
    "Verdict",
    "check",
    "contained",
    "cover_graph",
    "cover_size",
    "entailed",
    "entails",
    "explain",
    "federate",
    "inferred",
    "lgg",
    "load",
    "minimize",
    "region_facts",
    "rewrite",
    "select",
    "stated",
    "views",
]

__getattr__, __dir__ = exports(
    __name__,
    {
        "containment.decision": "contained",
        "containment.views": "views",
        "entailment.vocabulary": "GR",
        "federation": "federate",
        "generalization.homomorphisms": "entails",
        "generalization.memory": "cover_graph cover_size lgg",
        "geometry.regions": "region_facts",
        "hierarchy": "GranuleIndex",
        "logic.verdict": "Verdict",
        "remote": "Endpoint",
        "store": "GranuleStore",
        "store.loading": "load",
        "store.rewrite": "rewrite",
        "store.sparql": "select",
        "store.views": "entailed inferred stated",
        "checking.report": "check",
        "taxonomy.minimization": "minimize",
        "taxonomy.navigation": "Taxonomy",
        "proofs.explanation": "explain",
    },
)
