"""Existential rules: reading and writing them, their dependencies, and two ways to chain them.

The public names are listed in `__init__.pyi`, and imported on first use.
"""

from rdflib_granule.lazy import exports

__getattr__, __dir__, __all__ = exports(__name__)
