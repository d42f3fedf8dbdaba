"""Taking a structure apart into flat arrays, and putting it together without rebuilding.

A structure lists its constructor's arguments, which are also its attributes, in `PARTS`, each with
its type: `int`, `np.ndarray` or another structure. A part that is not an `int` may be None.
"""

import zlib
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.errors import InvalidArgument

Arrays = Mapping[str, NDArray[Any]]

# The array of this name holds the layout's version, a checksum, then every number and presence bit.
_HEADER = "header"
_VERSION = 1
_PREAMBLE_BYTES = 16  # the version and the checksum


class HasParts(Protocol):
    PARTS: ClassVar[dict[str, type]]


_Structure = TypeVar("_Structure", bound=HasParts)


def size_in_bytes(structure: HasParts) -> int:
    """The bytes of all the arrays and numbers that the structure holds, as they are saved."""
    sizes = (8 if isinstance(part, int) else part.nbytes for _, part in _leaves(structure))
    return sum(sizes, _PREAMBLE_BYTES)


def to_arrays(structure: HasParts) -> dict[str, NDArray[Any]]:
    """The structure's own arrays as read-only views, named by their paths, and a header."""
    numbers: list[int] = []
    arrays: dict[str, NDArray[Any]] = {}
    for path, part in _leaves(structure):
        if isinstance(part, int):
            numbers.append(part)
        else:
            arrays[path] = part.view()
            arrays[path].flags.writeable = False
    return {_HEADER: np.array([_VERSION, _checksum(numbers, arrays), *numbers], np.int64), **arrays}


def from_arrays(kind: type[_Structure], arrays: Arrays) -> _Structure:
    """Undo `to_arrays`, sharing the arrays. Compiled code trusts them, so damage is refused."""
    named = {path: np.require(array, None, ["C", "A"]) for path, array in arrays.items()}
    header = named.pop(_HEADER, None)
    if header is None or header.dtype != np.int64 or header.ndim != 1 or len(header) < 2:
        raise InvalidArgument("these arrays have no header, so they are not a saved index")
    version, checksum, *numbers = header.tolist()
    if version != _VERSION:
        raise InvalidArgument(f"the index has layout {version}, not {_VERSION}: build it again")
    if checksum != _checksum(numbers, named):
        raise InvalidArgument("the arrays of the index are damaged or incomplete: build it again")
    return _assemble(kind, "", iter(numbers), named)


def _leaves(structure: HasParts, prefix: str = "") -> Iterator[tuple[str, int | NDArray[Any]]]:
    for name, kind in structure.PARTS.items():
        part, path = getattr(structure, name), prefix + name
        yield path, part if kind is int else part is not None
        if kind is np.ndarray and part is not None:
            yield path, part
        elif kind is not int and part is not None:
            yield from _leaves(part, path + ".")


def _assemble(
    kind: type[_Structure], prefix: str, numbers: Iterator[int], arrays: Arrays
) -> _Structure:
    parts: list[object] = []
    for name, part_kind in kind.PARTS.items():
        number = next(numbers)
        if part_kind is int:
            parts.append(number)
        elif not number:
            parts.append(None)
        elif part_kind is np.ndarray:
            parts.append(arrays[prefix + name])
        else:
            parts.append(_assemble(part_kind, f"{prefix}{name}.", numbers, arrays))
    return kind(*parts)


def _checksum(numbers: list[int], arrays: Arrays) -> int:
    checksum = zlib.crc32(np.array(numbers, np.int64).data)
    for path, array in sorted(arrays.items()):
        checksum = zlib.crc32(f"{path} {array.dtype.str} {array.shape}".encode(), checksum)
        checksum = zlib.crc32(array.data, checksum)
    return checksum
