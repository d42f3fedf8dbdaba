"""Query containment with concrete domains, after Bertino, Elmagarmid and Hacid.

Names are imported on first use, so materialized views do not pay for the calculus.
"""

from typing import TYPE_CHECKING

from rdflib_granule.lazy import exports

if TYPE_CHECKING:
    from rdflib_granule.containment.axioms import (
        AllValues,
        Disjoint,
        Feature,
        SomeValue,
        SubClass,
        SubProperty,
        Typing,
    )
    from rdflib_granule.containment.concepts import (
        And,
        Concept,
        Holds,
        Is,
        One,
        Predicate,
        Some,
        Theta,
        Top,
        avoids,
        inside,
        meets,
        same_color,
        same_texture,
    )
    from rdflib_granule.containment.decision import Containment, contained, is_empty
    from rdflib_granule.containment.domains.interface import Case, Domain
    from rdflib_granule.containment.domains.point_sets import region
    from rdflib_granule.containment.domains.similarity import image
    from rdflib_granule.sparql.algebra import Inverse

__all__ = [
    "AllValues",
    "And",
    "Case",
    "Concept",
    "Containment",
    "Disjoint",
    "Domain",
    "Feature",
    "Holds",
    "Inverse",
    "Is",
    "One",
    "Predicate",
    "Some",
    "SomeValue",
    "SubClass",
    "SubProperty",
    "Theta",
    "Top",
    "Typing",
    "avoids",
    "contained",
    "image",
    "inside",
    "is_empty",
    "meets",
    "region",
    "same_color",
    "same_texture",
]

__getattr__, __dir__ = exports(
    __name__,
    {
        "containment.axioms": "AllValues Disjoint Feature SomeValue SubClass SubProperty Typing",
        "containment.concepts": (
            "And Concept Holds Is One Predicate Some Theta Top "
            "avoids inside meets same_color same_texture"
        ),
        "containment.decision": "Containment contained is_empty",
        "containment.domains.interface": "Case Domain",
        "containment.domains.point_sets": "region",
        "containment.domains.similarity": "image",
        "sparql.algebra": "Inverse",
    },
)
