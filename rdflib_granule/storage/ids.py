"""Term ids, and arrays of them.

An id is 32 bits. The lowest two give the kind of the term, so most questions about kinds
need no dictionary. Zero is no term: a wildcard in a pattern, an unbound cell in a result.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.succinct.integers import NO_IDS as NO_IDS
from rdflib_granule.succinct.integers import distinct

Ids: TypeAlias = NDArray[np.uint32]
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.int64]
#: Two ids in one number, which sorts by the first and then by the second.
Packed: TypeAlias = NDArray[np.uint64]
#: Quads, one a row, in the columns below.
Rows: TypeAlias = NDArray[np.uint32]
Pattern: TypeAlias = tuple[int, int, int, int]

G, S, P, O = range(4)  # noqa: E741

ANY: Final = 0
KIND: Final = 3
IRI, BLANK, LITERAL, QUOTED = range(4)

NO_POSITIONS: Final[Positions] = np.empty(0, np.int64)
NO_ROWS: Final[Rows] = np.empty((0, 4), np.uint32)

#: How many rows a lazy enumeration handles at a time.
BLOCK: Final = 1 << 16


def ids_of(*ids: int) -> Ids:
    return np.array(ids, np.uint32)


def repeated(id_: int, count: int) -> Ids:
    ids = np.empty(count, np.uint32)
    ids.fill(id_)
    return ids


def is_literal(ids: Ids) -> Mask:
    mask: Mask = ids & KIND == LITERAL
    return mask


def joined(parts: Iterable[Ids]) -> Ids:
    """Concatenate, without copying where there is just one part."""
    filled = [part for part in parts if len(part)]
    if len(filled) > 1:
        return np.concatenate(filled)
    return filled[0] if filled else NO_IDS


def pack(first: Ids | Positions | int, second: Ids) -> Packed:
    halves = np.empty((len(second), 2), np.uint32)
    halves[:, 1] = first
    halves[:, 0] = second
    return halves.view(np.uint64).ravel()


def unpack(packed: Packed) -> tuple[Ids, Ids]:
    """Give both halves as views. Like the file format, this assumes a little-endian machine."""
    halves = packed.view(np.uint32)
    return halves[1::2], halves[::2]


def distinct_packed(packed: Packed) -> Packed:
    return distinct(packed) if len(packed) > 1 else packed


def rows_of(graph: Ids | int, subject: Ids | int, predicate: Ids | int, obj: Ids | int) -> Rows:
    """Lay columns side by side; a single id fills its column."""
    columns = (graph, subject, predicate, obj)
    count = next((len(column) for column in columns if isinstance(column, np.ndarray)), 1)
    rows = np.empty((count, 4), np.uint32)
    for position, column in enumerate(columns):
        rows[:, position] = column
    return rows
