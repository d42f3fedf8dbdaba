"""A file's content as UTF-8, whatever its compression and encoding."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from io import BufferedReader, RawIOBase
from itertools import chain
from typing import Any, Final

from rdflib_granule.files.problems import Position, Unreadable
from rdflib_granule.files.sources import File

_CHUNK: Final = 1 << 16
# A download is sometimes compressed again on its way.
_MOST_LAYERS: Final = 2
_DECOMPRESSORS: Final[dict[bytes, Callable[[Any], Any]]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# A byte-order mark, or else the zeros beside two ASCII characters.
_ENCODINGS: Final = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"[^\0]\0\0\0[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\0[^\0]\0\0\0[^\0]": "utf-32-be",
    rb"[^\0]\0[^\0]\0": "utf-16-le",
    rb"\0[^\0]\0[^\0]": "utf-16-be",
    rb"\xef\xbb\xbf": "utf-8",
}
_DECLARED_ENCODING: Final = re.compile(rb"""\s*<\?xml\s[^>]*?(encoding\s*=\s*["']([\w.:-]+)["'])""")


class Text:
    """Each iteration reads the file anew, in chunks. `progress` gets the bytes read from disk."""

    def __init__(self, file: File, progress: Callable[[int], None] = lambda _: None) -> None:
        self.file, self._progress = file, progress

    def __iter__(self) -> Iterator[bytes]:
        chunks = self._decompressed()
        head = next(chunks, b"")
        encoding = "utf-8" if self.file.is_decoded else _encoding_of(head)
        chunks = chain([head], chunks)
        if encoding != "utf-8":
            chunks = _transcoded(chunks, encoding)
        head = next(chunks, b"").removeprefix(codecs.BOM_UTF8)
        if declared := _DECLARED_ENCODING.match(head):
            # Blanks keep the columns true.
            head = head.replace(declared[1], b" " * len(declared[1]), 1)
        yield head
        yield from chunks

    def head(self) -> bytes:
        return next(iter(self))

    def line(self, number: int) -> str:
        for at, line in enumerate(stream_of(self), 1):
            if at == number:
                return line.decode(errors="replace")
        return ""

    def checked(self) -> Iterator[bytes]:
        """Give chunks of whole characters, and raise `Unreadable` at a byte that is not UTF-8."""
        return _transcoded(self, "utf-8")

    def check_encoding(self) -> None:
        """Parsers report a wrong encoding as some other mistake, if they place it at all."""
        for _ in self.checked():
            pass

    def _decompressed(self) -> Iterator[bytes]:
        with ExitStack() as opened:
            stream = raw = opened.enter_context(self.file.path.open("rb"))
            try:
                for _ in range(_MOST_LAYERS):
                    for magic, decompressor in _DECOMPRESSORS.items():
                        if re.match(magic, stream.peek(8)):
                            stream = opened.enter_context(decompressor(stream))
                            break
                chunks = iter(partial(stream.read, _CHUNK), b"")
                for chunk in chunks:
                    self._progress(raw.tell())
                    yield chunk
            except EOFError as error:
                raise Unreadable("the compressed data is cut short") from error
            except (zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
                raise Unreadable(f"the compressed data is damaged ({error})") from error


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _ENCODINGS.items():
        if re.match(mark, head):
            return encoding
    declared = _DECLARED_ENCODING.match(head)
    name = declared[2].decode() if declared else "utf-8"
    try:
        # A declaration that reads as ASCII is wrong to claim UTF-16, as .NET's often do.
        return codecs.lookup(name).name if "<".encode(name) == b"<" else "utf-8"
    except (LookupError, UnicodeError) as error:
        raise Unreadable(f"it declares the unknown encoding {name}") from error


def _transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder, position = codecs.getincrementaldecoder(encoding)(), Position()
    try:
        for chunk in chunks:
            text = decoder.decode(chunk).encode()
            position.advance(text)
            yield text
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        position.advance(error.object[: error.start].decode(error.encoding, "ignore").encode())
        byte = error.object[error.start]
        reason = f"byte 0x{byte:02X} is not {encoding.upper()}; save the file as UTF-8"
        raise position.problem(reason) from error


class _ChunkStream(RawIOBase):
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def stream_of(chunks: Iterable[bytes]) -> BufferedReader:
    return BufferedReader(_ChunkStream(chunks), _CHUNK)
