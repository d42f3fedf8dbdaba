"""Checked conversion of what callers pass into the arrays that compiled code reads."""

from collections.abc import Iterator, Set
from typing import Any, Final, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rdflib_granule.errors import IdOutOfRange, InvalidArgument

Uint32s = NDArray[np.uint32]
UINT32_LIMIT = 1 << 32
NO_IDS: Final[Uint32s] = np.empty(0, np.uint32)

_Integer = TypeVar("_Integer", bound=np.integer[Any])


def as_uint32(values: ArrayLike, limit: int = UINT32_LIMIT) -> Uint32s:
    """Return `values` as a contiguous array of the same shape, if all are in [0, limit)."""
    if isinstance(values, Set | Iterator):
        values = list(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InvalidArgument("expected an array of integers, got rows of unequal length") from None
    if array.size and (array.dtype != np.uint32 or limit < UINT32_LIMIT):
        if array.dtype.kind not in "iu":
            array = _as_python_integers(values, array.dtype)
        check_range(int(array.min()), limit)
        check_range(int(array.max()), limit)
    return np.asarray(array, dtype=np.uint32, order="C")


def as_vector(values: ArrayLike, limit: int = UINT32_LIMIT) -> Uint32s:
    """Like `as_uint32`, for one dimension."""
    array = as_uint32(values, limit)
    if array.ndim != 1:
        raise InvalidArgument(f"expected a flat array, got shape {array.shape}")
    return array


def as_paired_vectors(first: ArrayLike, second: ArrayLike) -> tuple[Uint32s, Uint32s]:
    """Like `as_vector`, for two arrays of one length."""
    first, second = as_vector(first), as_vector(second)
    if len(first) != len(second):
        raise InvalidArgument(f"cannot pair {len(first)} ids with {len(second)}")
    return first, second


def check_range(value: int, limit: int) -> int:
    """Return `value` if it is in [0, limit)."""
    if not 0 <= value < limit:
        raise IdOutOfRange(f"{value} is outside the range [0, {limit})")
    return value


def distinct(values: NDArray[_Integer]) -> NDArray[_Integer]:
    """The values in order, once each; several times faster than `np.unique`."""
    ordered = np.sort(values, axis=None)
    return ordered[run_starts(ordered)]


def run_starts(ordered: NDArray[_Integer]) -> NDArray[np.bool_]:
    """Whether each value differs from the one before it."""
    is_first = np.empty(len(ordered), np.bool_)
    is_first[:1] = True
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    return is_first


def _as_python_integers(values: ArrayLike, guessed: np.dtype[Any]) -> NDArray[np.object_]:
    """Numpy takes integers that fit no one machine type for floats or objects."""
    array = np.asarray(values, dtype=object)
    if not all(type(value) is int or isinstance(value, np.integer) for value in array.flat):
        raise InvalidArgument(f"expected integers, got values of type {guessed}")
    return array
