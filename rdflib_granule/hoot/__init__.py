"""HOOT: order-sorted feature terms as schema, data and queries (Aït-Kaci, CEDAR report 16).

Names are imported on first use.
"""

from typing import TYPE_CHECKING

from rdflib_granule.errors import HootError, Inconsistent, ObjectsRefused
from rdflib_granule.lazy import exports

if TYPE_CHECKING:
    from rdflib_granule.hoot.knowledge import KnowledgeBase
    from rdflib_granule.hoot.printing import Term
    from rdflib_granule.hoot.statements import parse
    from rdflib_granule.hoot.tbox import TBox

__all__ = ["HootError", "Inconsistent", "KnowledgeBase", "ObjectsRefused", "TBox", "Term", "parse"]

__getattr__, __dir__ = exports(
    __name__,
    {
        "hoot.knowledge": "KnowledgeBase",
        "hoot.printing": "Term",
        "hoot.statements": "parse",
        "hoot.tbox": "TBox",
    },
)
