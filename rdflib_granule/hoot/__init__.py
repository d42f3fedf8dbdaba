"""HOOT: order-sorted feature terms as schema, data and queries (Aït-Kaci, CEDAR report 16).

The public names are listed in `__init__.pyi`, and imported on first use.
"""

from rdflib_granule.lazy import exports

__getattr__, __dir__, __all__ = exports(__name__)
