"""An rdflib store that reasons on demand, from succinct indexes.

The public names are listed in `__init__.pyi`, and imported on first use. So
`Graph(store="Granule")` pays only for the store.
"""

from rdflib_granule import errors as errors
from rdflib_granule.lazy import exports

__getattr__, __dir__, __all__ = exports(__name__)
