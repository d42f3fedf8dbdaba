"""Lets rdflib's parser start again on a stream that a fast reader has given up on."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from io import BufferedReader, BytesIO, FileIO, StringIO, TextIOWrapper
from typing import Any, Final

from rdflib_granule.files.problems import Irregular

#: Bytes or characters that are kept of a stream that cannot seek.
MOST_RECORDED: Final = 256 << 20
_CHUNK: Final = 1 << 16


class Rewindable:
    """Seeks back in a stream if it can, and else records what was read."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._start = stream, _position(stream)
        self._recorded: deque[Any] = deque()
        self._size = 0
        self._failure: Exception | None = None

    def read(self, size: int = -1) -> Any:
        if self._start is not None:
            return _read(self._stream, size)
        if self._size > MOST_RECORDED:
            raise Irregular
        try:
            self._recorded.append(_read(self._stream, size))
        except Exception as error:
            self._failure = error
            raise
        self._size += len(self._recorded[-1])
        return self._recorded[-1]

    def chunks(self) -> Iterator[Any]:
        while chunk := self.read(_CHUNK):
            yield chunk

    def rewound(self) -> Any:
        """Give a stream that stands where this one first stood."""
        if self._start is None:
            return _Replay(self._stream, self._recorded, self._failure)
        self._stream.seek(self._start)
        return self._stream


class _Replay:
    """Gives what was read of a stream, and then the stream's failure or its rest."""

    def __init__(self, stream: Any, recorded: deque[Any], failure: Exception | None) -> None:
        self._stream, self._recorded, self._failure = stream, recorded, failure
        self._offset = 0

    def read(self, size: int = -1) -> Any:
        recorded, start = self._recorded, self._offset
        if self._failure is not None and (size < 0 or not recorded):
            raise self._failure
        if not recorded:
            return _read(self._stream, size)
        if size < 0:
            whole = recorded[0][:0].join([*recorded, self._stream.read()])
            recorded.clear()
            self._offset = 0
            return whole[start:]
        piece = recorded[0][start : start + size]
        self._offset += size
        if self._offset >= len(recorded[0]):
            recorded.popleft()
            self._offset = 0
        return piece

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _read(stream: Any, size: int) -> Any:
    """Not every stream takes -1 for all that is left."""
    return stream.read() if size < 0 else stream.read(size)


def _position(stream: Any) -> int | None:
    """Only these kinds are believed. A gzip file claims to be seekable even over a pipe."""
    inner = stream.buffer if type(stream) is TextIOWrapper else stream
    inner = inner.raw if type(inner) is BufferedReader else inner
    try:
        return stream.tell() if type(inner) in (BytesIO, StringIO, FileIO) else None
    except OSError:
        return None
