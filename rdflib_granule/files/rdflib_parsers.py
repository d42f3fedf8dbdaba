"""rdflib's own parsers, for N3 formulas and unusual RDF/XML. They take a triple at a time."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable
from typing import Any
from xml.sax import SAXException
from xml.sax.xmlreader import InputSource

import numpy as np
from rdflib.exceptions import ParserError
from rdflib.graph import Graph, QuotedGraph
from rdflib.plugins.stores.memory import SimpleMemory

from rdflib_granule.files.problems import BeyondLimit, Position, Unreadable
from rdflib_granule.files.rows import Document, Target
from rdflib_granule.files.text import stream_of
from rdflib_granule.workarounds import n3_mistake, n3_prefixes


class _Collector(SimpleMemory):
    """A store that only turns what it is given into rows."""

    context_aware = formula_aware = graph_aware = True

    def __init__(self, target: Target) -> None:
        super().__init__()
        self._target, self._ids = target, array("I")
        self._prefixes: dict[str, str] = {}

    def add(self, triple: Any, context: Graph, quoted: bool = False) -> None:
        intern = self._target.terms.intern
        graph = intern(context) if isinstance(context, QuotedGraph) else self._target.graph
        self._ids.extend((graph, *map(intern, triple)))

    def bind(self, prefix: str, namespace: str, override: bool = True) -> None:
        self._prefixes[prefix] = str(namespace)

    def graph(self) -> Graph:
        return Graph(self, bind_namespaces="none")

    def document(self) -> Document:
        return Document(np.frombuffer(self._ids, np.uint32).reshape(-1, 4), self._prefixes)


def parse_n3(chunks: Iterable[bytes], target: Target) -> Document:
    from rdflib.plugins.parsers.notation3 import BadSyntax, RDFSink, SinkParser

    collector, content = _Collector(target), b"".join(chunks).decode()
    # The parser knows no line that ends in a lone carriage return.
    if "\n" not in content:
        content = content.replace("\r", "\n")
    parser = SinkParser(RDFSink(collector.graph()), baseURI=target.base, turtle=False)
    try:
        parser.loadBuf(content)
    except RecursionError as error:
        raise BeyondLimit("it nests deeper than rdflib's N3 parser can follow") from error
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
        raise Unreadable("this statement is not N3, or is cut short", line, 1) from error
    for prefix, namespace in n3_prefixes(parser).items():
        collector.bind(prefix, namespace)
    return collector.document()


def parse_rdf_xml(chunks: Iterable[bytes], target: Target) -> Document:
    from rdflib.plugins.parsers.rdfxml import create_parser

    collector, source = _Collector(target), InputSource()
    source.setPublicId(target.base)
    source.setByteStream(stream_of(chunks))
    parser: Any = create_parser(source, collector.graph())  # type: ignore[arg-type]
    try:
        parser.parse(source)
    except (ParserError, SAXException, TypeError, ValueError) as error:
        reason = re.sub(r"^\S*:\d+:\d+: ", "", str(error))
        raise Unreadable(reason, parser.getLineNumber(), parser.getColumnNumber() + 1) from error
    return collector.document()
