"""Writes and maps a file of named arrays. docs/file-format.md has its layout."""

from __future__ import annotations

import json
import mmap
import os
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Final
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.errors import StoreDamaged, StoreError, StoreTooNew
from rdflib_granule.mapped.guard import Guard

FORMAT: Final = 1

_MAGIC: Final = b"GRANULE\0"
# The magic, the format, the catalog's checksum, start and end, and a checksum of these five.
_PREAMBLE: Final = struct.Struct("<8sIIQQI")
_ALIGNMENT: Final = 64
_BLOCK_BITS: Final = 15
# A file up to this size is checked whole when it is opened.
_SMALL: Final = 16 << 20


def too_new(name: object, version: int) -> StoreTooNew:
    return StoreTooNew(
        f"{name} has format {version}, and this release reads up to {FORMAT}; "
        "upgrade rdflib-granule"
    )


@contextmanager
def as_store_error(doing: str) -> Iterator[None]:
    """Turn an `OSError` into a `StoreError` that says what could not be done."""
    try:
        yield
    except OSError as error:
        raise StoreError(f"cannot {doing}: {error.strerror or error}") from error


def sync_folder(folder: Path) -> None:
    """Make the folder's list of names as durable as its files. Windows does so unasked."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_arrays(path: Path, arrays: Mapping[str, NDArray[Any]], about: object) -> int:
    """Replace the file atomically and give a checksum of all of it, or raise `StoreError`."""
    unfinished = path.with_name(f"{path.name}.unfinished")
    try:
        with as_store_error(f"write {path}"):
            with unfinished.open("w+b") as file:
                checksum = _write(file, arrays, about)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(path)
            sync_folder(path.parent)
    finally:
        with suppress(OSError):
            unfinished.unlink()
    return checksum


def _write(file: IO[bytes], arrays: Mapping[str, NDArray[Any]], about: object) -> int:
    file.write(bytes(_ALIGNMENT))
    places = {}
    for name, array in arrays.items():
        places[name] = array.dtype.str, array.shape, file.tell() - _ALIGNMENT
        file.write(np.ascontiguousarray(array).reshape(-1).data)
        file.write(bytes(-file.tell() % _ALIGNMENT))
    start = file.tell()
    file.seek(_ALIGNMENT)
    blocks = iter(lambda: file.read(1 << _BLOCK_BITS), b"")
    checksums = np.fromiter(map(crc32, blocks), "<u4")
    catalog = checksums.tobytes() + json.dumps({"about": about, "arrays": places}).encode()
    file.write(catalog)
    fields = _MAGIC, FORMAT, crc32(catalog), start, start + len(catalog)
    file.seek(0)
    file.write(_PREAMBLE.pack(*fields, crc32(_PREAMBLE.pack(*fields, 0)[:-4])))
    return crc32(catalog)


class ArrayFile:
    """Maps a file, or raises `StoreError`. Its arrays are read-only views that keep it mapped."""

    def __init__(self, path: Path) -> None:
        with as_store_error(f"read {path}"), path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            self.checksum, start = _read_preamble(path, file.read(_ALIGNMENT), size)
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        catalog = mapped[start:]
        if crc32(catalog) != self.checksum:
            raise StoreDamaged(f"{path} is altered: its catalog fails its checksum")
        self._content = np.frombuffer(mapped, np.uint8)[_ALIGNMENT:start]
        checksums = np.frombuffer(catalog, np.uint32, -(-len(self._content) >> _BLOCK_BITS))
        listing = json.loads(catalog[checksums.nbytes :])
        self.about, self._places = listing["about"], listing["arrays"]
        self.guard = Guard(self._content, checksums, _BLOCK_BITS, str(path))
        if size <= _SMALL:
            self.guard.checked(self._content)

    def unchecked(self, name: str) -> NDArray[Any]:
        """Give an array whose reader will ask the guard for each part that it uses."""
        dtype, shape, offset = self._places[name]
        array: NDArray[Any] = np.ndarray(shape, dtype, self._content, offset)
        return array

    def arrays(self, prefix: str = "") -> dict[str, NDArray[Any]]:
        """Give the arrays whose names begin so, checked, by the rest of their names."""
        names = [name for name in self._places if name.startswith(prefix)]
        return {name[len(prefix) :]: self.guard.checked(self.unchecked(name)) for name in names}


def _read_preamble(path: Path, preamble: bytes, size: int) -> tuple[int, int]:
    if not preamble.startswith(_MAGIC[: len(preamble)]):
        raise StoreDamaged(f"{path} is altered, or was not written by rdflib-granule")
    if len(preamble) < _ALIGNMENT:
        raise StoreDamaged(f"{path} is truncated: it has {size} bytes")
    _, version, checksum, start, end, own_checksum = _PREAMBLE.unpack_from(preamble)
    if crc32(preamble[: _PREAMBLE.size - 4]) != own_checksum or any(preamble[_PREAMBLE.size :]):
        raise StoreDamaged(f"{path} is altered: its first bytes fail their checksum")
    if version > FORMAT:
        raise too_new(path, version)
    if size != end:
        fault = "truncated" if size < end else "altered"
        raise StoreDamaged(f"{path} is {fault}: it has {size:,} bytes, not {end:,}")
    return checksum, start
