"""Query containment with concrete domains, after Bertino, Elmagarmid and Hacid.

The names in `__init__.pyi` are imported on first use, so views do not pay for the calculus.
"""

from rdflib_granule.lazy import exports

__getattr__, __dir__, __all__ = exports(__name__)
