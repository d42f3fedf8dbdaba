"""Gives language tags back their capitals, which pyoxigraph's parsers take away."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

from pyoxigraph import RdfFormat

_TAG: Final = rb"([A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*)"
_IN_TURTLE: Final = re.compile(rb"""@(?<=["']@)""" + _TAG)
_IN_FORMAT: Final = {
    RdfFormat.RDF_XML: re.compile(rb"""xml:lang\s*=\s*["']""" + _TAG),
    # The value of @language, or a key of a language map.
    RdfFormat.JSON_LD: re.compile(rb'"(?:@language"\s*:\s*"|(?=[a-z]{2,3}-[\w-]+"\s*:))' + _TAG),
}
_IN_LINE: Final = re.compile(rb'"@([a-z0-9-]+)(?= [^"\n]*\n)')
_OVERLAP: Final = 100


class TagSpellings:
    """Case does not tell tags apart, so a document that spells one in two ways gets just one."""

    def __init__(self) -> None:
        self._spellings: dict[bytes, bytes] = {}

    def noted_in(self, chunks: Iterable[bytes], format: RdfFormat) -> Iterator[bytes]:
        pattern, overlap = _IN_FORMAT.get(format, _IN_TURTLE), b""
        for chunk in chunks:
            for tag in dict.fromkeys(pattern.findall(overlap + chunk)):
                if not tag.islower():
                    self._spellings.setdefault(tag.lower(), tag)
            overlap = chunk[-_OVERLAP:]
            yield chunk

    def restored(self, lines: bytes) -> bytes:
        """Respell the tags in whole lines of N-Quads."""
        if not self._spellings:
            return lines
        return _IN_LINE.sub(lambda tag: b'"@' + self._spellings.get(tag[1], tag[1]), lines)
