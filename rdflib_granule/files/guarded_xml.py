"""Parses XML with expat, within limits on its entities, and reads no other file for them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final
from xml.parsers import expat

from rdflib_granule.files.problems import (
    LARGEST_ENTITIES,
    LARGEST_TERM,
    BeyondLimit,
    Unreadable,
    term_too_large,
)
from rdflib_granule.files.text import Text

_REFERENCE: Final = re.compile(r"&([^\s&;#]+);")
_CUT_SHORT: Final = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


def pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut before a `<`, so that no tag is parted, and end lines as XML prescribes."""
    rest, is_first = bytearray(), True
    for chunk in chunks:
        # XML allows nothing before its declaration, but templates often put a blank line there.
        if is_first and (declared := re.match(rb"(\s+)(<\?xml\s[^>]*>)", chunk)):
            chunk = declared[2] + declared[1] + chunk[declared.end() :]
        is_first = False
        cut = chunk.rfind(b"<")
        if len(rest) + (len(chunk) if cut < 0 else chunk.find(b"<")) > LARGEST_TERM:
            raise term_too_large()
        if cut < 0:
            rest += chunk
        else:
            yield _with_newlines(bytes(rest) + chunk[:cut])
            rest = bytearray(chunk[cut:])
    yield _with_newlines(bytes(rest))


def _with_newlines(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


class GuardedXml:
    """Refuses XML that is malformed or goes beyond a limit. Its user sets `parser`'s handlers."""

    def __init__(self) -> None:
        self.entities: dict[str, str] = {}
        parser = self.parser = expat.ParserCreate("utf-8", " ")
        parser.EntityDeclHandler = self._note_entity
        parser.EndDoctypeDeclHandler = self._check_entities
        parser.ExternalEntityRefHandler = lambda _, __, place, ___: self._refuse_entity(place)
        parser.SkippedEntityHandler = lambda name, _: self._refuse_entity(name)

    def parse(self, text: Text) -> None:
        try:
            for _ in self.checked(text):
                pass
        except Unreadable as problem:
            if expat.errors.XML_ERROR_INVALID_TOKEN in str(problem):
                text.check_encoding()
            raise

    def checked(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        try:
            for piece in pieces(chunks):
                self.parser.Parse(piece)
                yield piece
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if "amplification" in reason:
                raise BeyondLimit("its entities make it over 100 times as long") from error
            if reason in _CUT_SHORT:
                reason = "the XML ends before its last element closes; is the file cut short?"
            raise Unreadable(reason, error.lineno, error.offset + 1) from error

    def problem(self, reason: str) -> Unreadable:
        parser = self.parser
        return Unreadable(reason, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    def _note_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is not None and not is_parameter:
            self.entities[name] = value

    def _check_entities(self) -> None:
        sizes: dict[str, int] = {}
        total = 0
        # An entity that refers to a later one is undercounted, but pyoxigraph refuses those, and
        # expat's own limit on amplification holds for rdflib.
        for name, value in self.entities.items():
            sizes[name] = len(value) + sum(sizes.get(used, 0) for used in _REFERENCE.findall(value))
            total += sizes[name]
            if total > LARGEST_ENTITIES:
                limit = f"{LARGEST_ENTITIES:,} characters"
                raise BeyondLimit(f"its entities expand beyond the limit of {limit}")

    def _refuse_entity(self, name: str | None) -> int:
        reason = f"the entity {name} is in another file, which loading does not read"
        raise self.problem(f"{reason}; put its text in place")
