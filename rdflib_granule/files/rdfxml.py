"""Reads RDF/XML.

pyoxigraph is fast, but does not check that XML is well formed, expands entities without limit,
and places no errors. So expat sees each piece first, with no callback for an element. What
pyoxigraph refuses or reads otherwise than XML prescribes goes to rdflib's parser.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final
from xml.parsers import expat

from pyoxigraph import RdfFormat
from rdflib.namespace import OWL, RDF

from rdflib_granule.files.problems import (
    LARGEST_ENTITIES,
    LARGEST_TERM,
    BeyondLimit,
    Irregular,
    Unreadable,
    term_too_large,
)
from rdflib_granule.files.scanning import Destination, Document, scan_parsed
from rdflib_granule.files.syntaxes import CONVERT, WEB_PAGE
from rdflib_granule.files.text import Text

_REFERENCE: Final = re.compile(r"&([^\s&;#]+);")
# Apart, since a search for a pattern with a fixed beginning is much the faster.
_MISREAD: Final = (
    re.compile(rb"""parseType\s*=\s*["'](?!Resource|Collection)"""),
    re.compile(rb"""=\s*(?:"[^"<\n\t]*[\n\t]|'[^'<\n\t]*[\n\t])[^<>]*["'][^<>]*>"""),
    re.compile(rb"<!(?:\[CDATA\[|ATTLIST)"),
)
_CUT_SHORT: Final = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


def read_rdf_xml(text: Text, target: Destination) -> Document:
    checker = _Checker()
    try:
        document = scan_parsed(checker.regular(text), RdfFormat.RDF_XML, target)
    except (Irregular, Unreadable):
        from rdflib_granule.files.rdflib_parsers import parse_rdf_xml

        checker = _Checker()
        try:
            for _ in checker.checked(text):
                pass
        except Unreadable as problem:
            if expat.errors.XML_ERROR_INVALID_TOKEN in str(problem):
                text.check_encoding()
            raise
        document = parse_rdf_xml(_pieces(text), target)
    document.prefixes = checker.prefixes
    return document


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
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


class _Checker:
    """Refuses XML that is malformed, is not RDF or goes beyond a limit, and notes its prefixes."""

    def __init__(self) -> None:
        self.prefixes: dict[str, str] = {}
        self._entities: dict[str, str] = {}
        self._in_prolog = True
        parser = self._parser = expat.ParserCreate("utf-8", " ")
        parser.StartNamespaceDeclHandler = self._note_prefix
        parser.StartElementHandler = self._check_root
        parser.EntityDeclHandler = self._note_entity
        parser.EndDoctypeDeclHandler = self._check_entities
        parser.ExternalEntityRefHandler = lambda _, __, place, ___: self._refuse_entity(place)
        parser.SkippedEntityHandler = lambda name, _: self._refuse_entity(name)

    def checked(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        try:
            for piece in _pieces(chunks):
                self._parser.Parse(piece)
                yield piece
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if "amplification" in reason:
                raise BeyondLimit("its entities make it over 100 times as long") from error
            if reason in _CUT_SHORT:
                reason = "the XML ends before its last element closes; is the file cut short?"
            raise Unreadable(reason, error.lineno, error.offset + 1) from error

    def regular(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Give checked pieces, or raise `Irregular` at one that pyoxigraph might misread."""
        prolog = bytearray()
        for piece in self.checked(chunks):
            if any(pattern.search(piece) for pattern in _MISREAD):
                raise Irregular
            if self._in_prolog or prolog:
                prolog += piece
                if self._in_prolog:
                    continue
                piece, prolog = bytes(prolog), bytearray()
            # pyoxigraph would also expand a declaration that expat skips, such as in a comment.
            if b"<!ENTITY" in piece and not self._are_plain_entities(piece.count(b"<!ENTITY")):
                raise Irregular
            yield piece

    def _are_plain_entities(self, count: int) -> bool:
        values = self._entities.values()
        return count == len(values) and not any(re.search(r"[<\n\t]", value) for value in values)

    def _note_prefix(self, prefix: str | None, namespace: str | None) -> None:
        if namespace:
            self.prefixes.setdefault(prefix or "", namespace)

    def _check_root(self, name: str, attributes: dict[str, str]) -> None:
        self._parser.StartElementHandler, self._in_prolog = None, False
        namespace, _, local = name.rpartition(" ")
        if local.lower() == "html":
            raise Unreadable(WEB_PAGE)
        if name == f"{OWL} Ontology" and not any(key.startswith(str(RDF)) for key in attributes):
            raise Unreadable(f"it is in OWL/XML, {CONVERT}")
        if not namespace or str(RDF) not in self.prefixes.values():
            raise Unreadable(f"it is XML with the root <{local}>, but not RDF/XML")

    def _note_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is not None and not is_parameter:
            self._entities[name] = value

    def _check_entities(self) -> None:
        sizes: dict[str, int] = {}
        total = 0
        # An entity that refers to a later one is undercounted, but pyoxigraph refuses those, and
        # expat's own limit on amplification holds for rdflib.
        for name, value in self._entities.items():
            sizes[name] = len(value) + sum(sizes.get(used, 0) for used in _REFERENCE.findall(value))
            total += sizes[name]
            if total > LARGEST_ENTITIES:
                limit = f"{LARGEST_ENTITIES:,} characters"
                raise BeyondLimit(f"its entities expand beyond the limit of {limit}")

    def _refuse_entity(self, name: str | None) -> int:
        reason = f"the entity {name} is in another file, which loading does not read"
        line, column = self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber
        raise Unreadable(f"{reason}; put its text in place", line, column + 1)
