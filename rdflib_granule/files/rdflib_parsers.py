"""Reads N3, generalized triples and unusual RDF/XML with rdflib's parsers, which are slow.

The methods overridden here are not documented by rdflib, so `workarounds.py` lists them.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable
from typing import Any, Final
from xml.sax import SAXException
from xml.sax.xmlreader import AttributesNSImpl, InputSource

import numpy as np
from rdflib.exceptions import ParserError
from rdflib.graph import Graph, QuotedGraph
from rdflib.namespace import RDF, XSD, is_ncname
from rdflib.plugins.parsers.notation3 import BadSyntax, RDFSink, SinkParser
from rdflib.plugins.parsers.rdfxml import RDFXMLHandler, create_parser
from rdflib.plugins.parsers.trig import TrigSinkParser
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.term import BNode, Literal, Node, URIRef

from rdflib_granule.files.problems import BeyondLimit, Notices, Position, Unreadable
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.size_limits import check_size
from rdflib_granule.files.text import Text, stream_of
from rdflib_granule.storage.normalization import keeps_spellings, literal_read
from rdflib_granule.workarounds import n3_mistake, n3_prefixes

_NUMBER: Final = re.compile(r"[-+]?(?=\.?\d)\d*(\.\d*)?([eE][-+]?\d+)?")
_NO_PROPERTY: Final = re.compile(r"(?:[\s;]|#.*\n)*")
_ID, _ABOUT = (str(RDF), "ID"), (str(RDF), "about")


class _Collector(SimpleMemory):
    """A store that only turns what it is given into rows."""

    context_aware = formula_aware = graph_aware = True

    def __init__(self, target: Destination) -> None:
        super().__init__()
        self._target, self._ids = target, array("I")
        self._default = BNode()
        self._prefixes: dict[str, str] = {}

    def add(self, triple: Any, context: Graph, quoted: bool = False) -> None:
        intern, graph = self._target.terms.intern, self._target.graph
        if isinstance(context, QuotedGraph):
            graph = intern(context)
        elif context.identifier != self._default:
            graph = intern(context.identifier)
        self._ids.extend((graph, *map(intern, triple)))

    def bind(self, prefix: str, namespace: str, override: bool = True) -> None:
        self._prefixes[prefix] = str(namespace)

    def graph(self) -> Graph:
        return Graph(self, self._default, bind_namespaces="none")

    def document(self) -> Document:
        return Document(np.frombuffer(self._ids, np.uint32).reshape(-1, 4), self._prefixes)


class _VerbatimSink(RDFSink):
    """Keeps the lexical form of a typed literal, which rdflib's sink would normalize."""

    def newLiteral(self, s: str, dt: URIRef | None, lang: str | None) -> Literal:  # noqa: N802
        return literal_read(s, dt) if dt else super().newLiteral(s, dt, lang)


class _VerbatimParser(SinkParser):
    """Keeps the lexical form of a bare number, which rdflib's parser makes a Python number."""

    def nodeOrLiteral(self, argstr: str, i: int, res: Any) -> int:  # noqa: N802
        end = super().nodeOrLiteral(argstr, i, res)
        if end < 0 or isinstance(res[-1], Node) or not keeps_spellings():
            return end
        if number := _NUMBER.fullmatch(argstr[i:end].split()[-1]):
            datatype = XSD.double if number[2] else XSD.decimal if number[1] else XSD.integer
            res[-1] = literal_read(number[0], datatype)
        return end


class _GeneralizedParser(_VerbatimParser, TrigSinkParser):
    def property_list(self, argstr: str, i: int, subj: Any) -> int:
        """Refuse a term that stands alone, which rdflib would drop in silence."""
        end = super().property_list(argstr, i, subj)
        if not isinstance(subj, BNode) and _NO_PROPERTY.fullmatch(argstr, i, end):
            self.BadSyntax(argstr, i, "a predicate must follow the subject")
        return end


def parse_n3(text: Text, target: Destination) -> Document:
    return _parse_with(_VerbatimParser, "N3", text, target)


def parse_generalized(text: Text, target: Destination) -> Document:
    """Read Turtle or TriG in which any term may be a subject or a predicate."""
    return _parse_with(_GeneralizedParser, "Turtle", text, target)


def _parse_with(
    parser_type: type[SinkParser], syntax: str, text: Text, target: Destination
) -> Document:
    check_size(text)
    collector, content = _Collector(target), b"".join(text).decode()
    # The parser knows no line that ends in a lone carriage return.
    if "\n" not in content:
        content = content.replace("\r", "\n")
    sink = _VerbatimSink(collector.graph())
    parser = parser_type(sink, baseURI=target.base, turtle=syntax != "N3")
    try:
        parser.loadBuf(content)
    except RecursionError as error:
        raise BeyondLimit(f"it nests deeper than rdflib's {syntax} parser can follow") from error
    except BadSyntax as error:
        position, (offset, cause) = Position(), n3_mistake(error)
        position.advance((content[:offset] if offset >= 0 else content.rstrip()).encode())
        raise position.problem(cause) from error
    # The parser meets some mistakes, the end of the text among them, with whatever Python raises.
    except (
        ParserError,
        AssertionError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        line = min(parser.lines, content.count("\n")) + 1
        raise Unreadable(f"this statement is not {syntax}, or is cut short", line, 1) from error
    for prefix, namespace in n3_prefixes(parser).items():
        collector.bind(prefix, namespace)
    return collector.document()


class _LenientHandler(RDFXMLHandler):
    """Takes a node's `rdf:ID` that is no XML name, as OWL's editors do."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.notices = Notices()

    def node_element_start(self, name: Any, qname: Any, attrs: Any) -> None:
        value = attrs.get(_ID, "")
        if re.fullmatch(r"[^\s#]+", value) and not is_ncname(value) and _ABOUT not in attrs:
            line = self.locator.getLineNumber() or 0
            self.notices.add("an rdf:ID that is no XML name is kept", line, value)
            others = {key: each for key, each in attrs.items() if key != _ID}
            attrs = AttributesNSImpl({**others, _ABOUT: f"#{value}"}, {})
        super().node_element_start(name, qname, attrs)


def parse_rdf_xml(chunks: Iterable[bytes], target: Destination) -> Document:
    collector, source = _Collector(target), InputSource()
    source.setPublicId(target.base)
    source.setByteStream(stream_of(chunks))
    parser: Any = create_parser(source, collector.graph())  # type: ignore[arg-type]
    parser.setContentHandler(handler := _LenientHandler(collector.graph()))
    try:
        parser.parse(source)
    except (ParserError, SAXException, TypeError, ValueError) as error:
        reason = re.sub(r"^\S*:\d+:\d+: ", "", str(error))
        raise Unreadable(reason, parser.getLineNumber(), parser.getColumnNumber() + 1) from error
    document = collector.document()
    document.warnings += handler.notices
    return document
