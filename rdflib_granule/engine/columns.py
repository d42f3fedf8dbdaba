"""Results as columns that data frame libraries take without a Python object for each cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rdflib.term import Node

from rdflib_granule.engine.expressions.column_values import quantities
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import Ids
from rdflib_granule.storage.lexical import texts
from rdflib_granule.storage.terms import TermDictionary

_SURROGATE = re.compile(rb"\xed[\xa0-\xbf].")


@cache
def _schema(kind: str) -> Any:
    import nanoarrow

    return nanoarrow.c_schema(getattr(nanoarrow, kind)())


class Column:
    """The values of one variable: integers, floats or booleans if all are, and else their text.

    It speaks the Arrow and the numpy array protocols. Unbound is null, None or NaN.
    """

    def __init__(self, terms: TermDictionary, ids: Ids) -> None:
        self._terms, self._ids = terms, ids
        self._quantities = quantities(terms, ids)
        self._texts = texts(terms, ids) if self._quantities is None else None

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __getitem__(self, row: Any) -> Any:
        return self._values[row]

    def __repr__(self) -> str:
        shown = list(map(repr, Column(self._terms, self._ids[:5])))
        return f"Column([{', '.join(shown + ['...'] * (len(self) > 5))}])"

    def terms(self) -> list[Node | None]:
        """Return each row's rdflib term, with its datatype or language, or None where unbound."""
        return self._terms.decode_all(self._ids)

    @lazy
    def _values(self) -> list[Any]:
        import nanoarrow

        values: list[Any] = nanoarrow.Array(self._arrow()).to_pylist()
        return values

    def _arrow(self) -> Any:
        import nanoarrow

        ids, data = self._ids, self._quantities
        is_full = np.count_nonzero(ids) == len(ids)
        validity = None if is_full else np.packbits(ids != 0, bitorder="little")
        if data is None:
            kind, buffers = "large_string", self._utf8()
        elif data.dtype == np.bool_:
            kind, buffers = "bool_", (np.packbits(data, bitorder="little"),)
        else:
            kind, buffers = "int64" if data.dtype == np.int64 else "float64", (data,)
        return nanoarrow.c_array_from_buffers(_schema(kind), len(ids), [validity, *buffers])

    def _utf8(self) -> tuple[Any, ...]:
        assert self._texts is not None
        offsets, text = self._texts
        # Arrow's strings cannot hold half a surrogate pair. U+FFFD is just as long.
        return offsets, text if b"\xed" not in text else _SURROGATE.sub("\ufffd".encode(), text)

    def __arrow_c_array__(self, requested_schema: object = None) -> Any:
        return self._arrow().__arrow_c_array__()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        data = self._quantities
        if data is not None and self._ids.all():
            return np.array(data, dtype)
        if data is not None and data.dtype == np.float64:
            return np.asarray(np.where(self._ids == 0, np.nan, data), dtype)
        return np.array(self._values, dtype or object)
