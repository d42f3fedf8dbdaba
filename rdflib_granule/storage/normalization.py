"""Controls whether rdflib normalizes the lexical forms of the literals that are read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import rdflib
from rdflib.term import Literal

from rdflib_granule.storage.terms import typed_literal

_is_kept = False


@contextmanager
def literals_as_written() -> Iterator[None]:
    """Turn rdflib's normalization off. That affects the whole process, so only commands do it."""
    global _is_kept
    before = rdflib.NORMALIZE_LITERALS, _is_kept
    rdflib.NORMALIZE_LITERALS, _is_kept = False, True
    try:
        yield
    finally:
        rdflib.NORMALIZE_LITERALS, _is_kept = before


def keeps_spellings() -> bool:
    """Tell whether `literals_as_written` is in force."""
    return _is_kept


def literal_read(text: str, datatype: str) -> Literal:
    """Make a typed literal that was read. The constructor always respells an `xsd:token`."""
    if rdflib.NORMALIZE_LITERALS:
        return Literal(text, datatype=datatype)
    return typed_literal(text, datatype)


def may_be_normalized() -> bool:
    """Tell whether to expect normal forms in a store. A command may open one that Python wrote."""
    return rdflib.NORMALIZE_LITERALS or _is_kept
