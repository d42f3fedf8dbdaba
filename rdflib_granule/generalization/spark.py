"""Another name for `rdflib_granule.scaling`, which released programs import."""

from rdflib_granule.scaling import *  # noqa: F403
from rdflib_granule.scaling import __all__ as __all__
