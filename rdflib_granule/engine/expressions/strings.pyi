from collections.abc import Callable

from rdflib_granule.engine.expressions.functions import Function

FUNCTIONS: dict[str, Callable[[], Function]]
