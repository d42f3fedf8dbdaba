"""Reads the common forms of RDF/XML into rows, with the terms that rdflib would read.

It stands on expat as rdflib's parser does, so encodings, entities and CDATA come out the same.
pyoxigraph would respell strings and resolve IRIs by other rules. Mistakes raise `Irregular`, as do
XML literals, `rdf:ID` on a property, attributes without a namespace, and parts in other files.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from itertools import count
from typing import Final, NoReturn
from urllib.parse import urldefrag, urljoin
from uuid import uuid4
from xml.parsers import expat

import numpy as np
from rdflib.namespace import RDF, XMLNS, is_ncname
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.files.problems import Irregular
from rdflib_granule.storage.ids import Rows
from rdflib_granule.storage.terms import TermDictionary

# Names as expat gives them: the namespace, a space and the local name.
_BASE, _LANG = f"{XMLNS} base", f"{XMLNS} lang"
_ROOT, _DESCRIPTION, _LI, _TYPE = (f"{RDF} {name}" for name in ("RDF", "Description", "li", "type"))
_ABOUT, _ID, _NODE_ID = (f"{RDF} {name}" for name in ("about", "ID", "nodeID"))
_RESOURCE, _DATATYPE, _PARSE_TYPE = (f"{RDF} {n}" for n in ("resource", "datatype", "parseType"))
_RESERVED: Final = frozenset(
    name.replace(" ", "")
    for name in (_ROOT, _DESCRIPTION, _LI, _ABOUT, _ID, _NODE_ID, _RESOURCE, _DATATYPE, _PARSE_TYPE)
) | {f"{RDF}{name}" for name in ("aboutEach", "aboutEachPrefix", "bagID")}
# What `urljoin`, which is slow, would leave as it is.
_ABSOLUTE: Final = re.compile(
    r"([a-z]+://[a-zA-Z0-9.:-]+(?=[/#]|\Z)|urn:(?!/))[^\x00- ?;#]*(#[^\x00- ]*)?"
)
_FRAGMENT: Final = re.compile(r"#[^\x00- ]+")
_REMEMBERED: Final = 1 << 14


class _Content(Enum):
    """What an element may hold."""

    NODES = auto()
    PROPERTIES = auto()
    #: Text, or one node.
    VALUE = auto()
    #: The nodes of a collection.
    ITEMS = auto()
    NOTHING = auto()


_NODES, _PROPERTIES, _VALUE, _ITEMS, _NOTHING = _Content


class _Element:
    """An open element. In one that awaits a value, `subject` and `predicate` lead to it."""

    __slots__ = ("base", "content", "datatype", "language", "members", "predicate", "subject")
    subject: int
    predicate: int
    datatype: str | None

    def __init__(self, base: str, language: str | None) -> None:
        self.base, self.language = base, language
        self.content, self.members = _NODES, 0


def read_rdf_xml(
    chunks: Iterable[bytes | str],
    encoding: str | None,
    base: str,
    terms: TermDictionary,
    graph: int,
) -> tuple[Rows, list[tuple[str | None, str]]]:
    """Give the rows, and each declaration of a namespace in order."""
    reader = _ExpatHandler(base, terms, graph)
    declarations: list[tuple[str | None, str]] = []
    parser = expat.ParserCreate(encoding, " ")
    parser.buffer_text = True
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE)
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text.append
    parser.StartNamespaceDeclHandler = lambda prefix, iri: declarations.append((prefix, iri or ""))
    parser.ExternalEntityRefHandler = parser.SkippedEntityHandler = _give_up
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)
    if any(re.search(r"\s", iri) for _, iri in declarations):
        raise Irregular
    return np.frombuffer(reader.ids, np.uint32).reshape(-1, 4), declarations


def _give_up(*_: object) -> NoReturn:
    raise Irregular


@lru_cache(16)
def _before_fragment(base: str) -> str:
    return urljoin(base, "#_").removesuffix("#_")


def _resolved(base: str, reference: str) -> str:
    if _ABSOLUTE.fullmatch(reference):
        return reference
    if _FRAGMENT.fullmatch(reference):
        return _before_fragment(base) + reference
    iri = urljoin(base, reference)
    return f"{iri}#" if reference.endswith("#") and not iri.endswith("#") else iri


class _ExpatHandler:
    def __init__(self, base: str, terms: TermDictionary, graph: int) -> None:
        self.ids = array("I")
        #: The character data since the last start tag.
        self.text: list[str] = []
        self._document = _Element(base, None)
        self._open = [self._document]
        self._graph, self._intern = graph, terms.intern
        document = uuid4().hex
        self._labels = (BNode(f"n{document}b{number}") for number in count(1))
        self._labelled: dict[str, int] = {}
        self._identified: set[int] = set()
        intern = self._intern

        @lru_cache(_REMEMBERED)
        def iri(base: str, reference: str) -> int:
            return intern(URIRef(_resolved(base, reference)))

        @lru_cache(_REMEMBERED)
        def named(base: str, name: str) -> int:
            reference = name.replace(" ", "")
            if " " not in name or reference in _RESERVED or reference[:3].lower() == "xml":
                raise Irregular
            return iri(base, reference)

        @lru_cache(_REMEMBERED)
        def literal(text: str, language: str | None, datatype: str | None) -> int:
            return intern(Literal(text, language, datatype))

        self._iri, self._named, self._literal = iri, named, literal

    def start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        element = _Element(parent.base, attributes.pop(_LANG, parent.language))
        if _BASE in attributes:
            element.base = urljoin(parent.base, urldefrag(attributes.pop(_BASE)).url)
        elif parent is self._document:
            element.base = urldefrag(parent.base).url
        self._open.append(element)
        self.text.clear()
        if parent.content is _PROPERTIES:
            self._start_property(name, attributes, element, parent)
        elif name != _ROOT or parent is not self._document:
            self._start_node(name, attributes, element, parent)

    def end(self, _: str) -> None:
        element = self._open.pop()
        if element.content is _VALUE:
            language = element.language if element.datatype is None else None
            value = self._literal("".join(self.text), language, element.datatype)
            self.ids.extend((self._graph, element.subject, element.predicate, value))
        elif element.content is _ITEMS:
            self._add(element.subject, element.predicate, self._intern(RDF.nil))

    def _start_node(
        self, name: str, attributes: dict[str, str], element: _Element, parent: _Element
    ) -> None:
        base = element.base
        if _ABOUT in attributes:
            node = self._iri(base, attributes.pop(_ABOUT))
        elif _ID in attributes:
            node = self._identify(base, attributes.pop(_ID))
        else:
            node = self._blank(attributes.pop(_NODE_ID, None))
        element.content, element.subject = _PROPERTIES, node
        if name != _DESCRIPTION:
            self._add(node, self._named(base, _TYPE), self._named(base, name))
        if _TYPE in attributes:
            self._add(node, self._named(base, _TYPE), self._iri(base, attributes.pop(_TYPE)))
        if attributes:
            self._describe(node, attributes, element)
        if parent.content is _VALUE:
            self._add(parent.subject, parent.predicate, node)
            parent.content = _NOTHING
        elif parent.content is _ITEMS:
            cell = self._blank()
            self._add(parent.subject, parent.predicate, cell)
            self._add(cell, self._named(base, f"{RDF} first"), node)
            parent.subject, parent.predicate = cell, self._named(base, f"{RDF} rest")
        elif parent.content is _NOTHING:
            raise Irregular

    def _start_property(
        self, name: str, attributes: dict[str, str], element: _Element, parent: _Element
    ) -> None:
        if name == _LI:
            parent.members += 1
            name = f"{RDF} _{parent.members}"
        subject, predicate = parent.subject, self._named(element.base, name)
        element.subject, element.predicate = subject, predicate
        if not attributes:
            element.content, element.datatype = _VALUE, None
        elif len(attributes) == 1 and _DATATYPE in attributes:
            element.content, element.datatype = _VALUE, attributes[_DATATYPE]
            if not _ABSOLUTE.fullmatch(element.datatype):
                raise Irregular
        elif len(attributes) == 1 and attributes.get(_PARSE_TYPE) == "Collection":
            element.content = _ITEMS
        elif len(attributes) == 1 and attributes.get(_PARSE_TYPE) == "Resource":
            element.content, element.subject = _PROPERTIES, self._blank()
            self._add(subject, predicate, element.subject)
        else:
            if _RESOURCE in attributes:
                node = self._iri(element.base, attributes.pop(_RESOURCE))
            else:
                node = self._blank(attributes.pop(_NODE_ID, None))
            element.content = _NOTHING
            self.ids.extend((self._graph, subject, predicate, node))
            if attributes:
                self._describe(node, attributes, element)

    def _describe(self, node: int, attributes: dict[str, str], element: _Element) -> None:
        """Add what property attributes say. rdflib keeps one of those that spell the same IRI."""
        iris = {name.replace(" ", "") for name in attributes}
        if len(iris) < len(attributes) or str(RDF.type) in iris:
            raise Irregular
        for name, text in attributes.items():
            if name.startswith(str(XMLNS)):
                raise Irregular
            value = self._literal(text, element.language, None)
            self._add(node, self._named(element.base, name), value)

    def _identify(self, base: str, name: str) -> int:
        node = self._iri(base, f"#{name}")
        if not is_ncname(name) or node in self._identified:
            raise Irregular
        self._identified.add(node)
        return node

    def _blank(self, label: str | None = None) -> int:
        if label is None:
            return self._intern(next(self._labels))
        if label not in self._labelled:
            if not is_ncname(label):
                raise Irregular
            self._labelled[label] = self._blank()
        return self._labelled[label]

    def _add(self, subject: int, predicate: int, obj: int) -> None:
        self.ids.extend((self._graph, subject, predicate, obj))
