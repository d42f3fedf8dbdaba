"""Whether literals keep the lexical form that they were read with."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import rdflib

_is_kept = False


@contextmanager
def literals_as_written() -> Iterator[None]:
    """Turn rdflib's normalization off. That affects the whole process, so only commands do it."""
    global _is_kept  # noqa: PLW0603 (it goes with rdflib's own global)
    before = rdflib.NORMALIZE_LITERALS, _is_kept
    rdflib.NORMALIZE_LITERALS, _is_kept = False, True
    try:
        yield
    finally:
        rdflib.NORMALIZE_LITERALS, _is_kept = before


def may_be_normalized() -> bool:
    """Tell whether to expect normal forms in a store. A command may open one that Python wrote."""
    return rdflib.NORMALIZE_LITERALS or _is_kept
