"""Reads RDF/XML.

pyoxigraph is fast, but does not check that XML is well formed, expands entities without limit,
and places no errors. So expat sees each piece first, with no callback for an element. What
pyoxigraph refuses or reads otherwise than XML prescribes goes to rdflib's parser.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

from pyoxigraph import RdfFormat
from rdflib.namespace import OWL, RDF

from rdflib_granule.files.guarded_xml import GuardedXml, pieces
from rdflib_granule.files.problems import Irregular, Unreadable
from rdflib_granule.files.scanning import Destination, Document, scan_parsed
from rdflib_granule.files.syntaxes import WEB_PAGE
from rdflib_granule.files.text import Text

# Apart, since a search for a pattern with a fixed beginning is much the faster.
_MISREAD: Final = (
    re.compile(rb"""parseType\s*=\s*["'](?!Resource|Collection)"""),
    re.compile(rb"""=\s*(?:"[^"<\n\t]*[\n\t]|'[^'<\n\t]*[\n\t])[^<>]*["'][^<>]*>"""),
    re.compile(rb"<!(?:\[CDATA\[|ATTLIST)"),
)


def read_xml(text: Text, target: Destination) -> Document:
    """Read RDF/XML or OWL/XML, which only the root element tells apart."""
    try:
        return _read_rdf_xml(text, target)
    except _OwlXml:
        from rdflib_granule.files.owl.elements import read_owl_xml

        return read_owl_xml(text, target)


def _read_rdf_xml(text: Text, target: Destination) -> Document:
    checker = _Checker()
    try:
        document = scan_parsed(checker.regular(text), RdfFormat.RDF_XML, target)
    except (Irregular, Unreadable):
        from rdflib_granule.files.rdflib_parsers import parse_rdf_xml

        checker = _Checker()
        checker.parse(text)
        document = parse_rdf_xml(pieces(text), target)
    document.prefixes = checker.prefixes
    return document


class _OwlXml(Exception):
    """The root element shows the file to be in OWL/XML."""


class _Checker(GuardedXml):
    """Also refuses XML that is not RDF, and notes its prefixes."""

    def __init__(self) -> None:
        super().__init__()
        self.prefixes: dict[str, str] = {}
        self._in_prolog = True
        self.parser.StartNamespaceDeclHandler = self._note_prefix
        self.parser.StartElementHandler = self._check_root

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
        values = self.entities.values()
        return count == len(values) and not any(re.search(r"[<\n\t]", value) for value in values)

    def _note_prefix(self, prefix: str | None, namespace: str | None) -> None:
        if namespace:
            self.prefixes.setdefault(prefix or "", namespace)

    def _check_root(self, name: str, attributes: dict[str, str]) -> None:
        self.parser.StartElementHandler, self._in_prolog = None, False
        namespace, _, local = name.rpartition(" ")
        if local.lower() == "html":
            raise Unreadable(WEB_PAGE)
        if name == f"{OWL} Ontology" and not any(key.startswith(str(RDF)) for key in attributes):
            raise _OwlXml
        if not namespace or str(RDF) not in self.prefixes.values():
            raise Unreadable(f"it is XML with the root <{local}>, but not RDF/XML")
