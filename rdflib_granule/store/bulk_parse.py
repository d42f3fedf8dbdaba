"""`Graph.parse` in bulk, where that leaves the store as rdflib's parser would.

A document is read whole before the store changes. So at anything unusual, mistakes included,
rdflib's parser can start afresh, and gives its own errors and its own partial graph.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from io import TextIOBase
from itertools import chain
from typing import Any

from rdflib.graph import Graph
from rdflib.parser import InputSource, StringInputSource

from rdflib_granule import workarounds
from rdflib_granule.files.graph_parse.rewinding import Rewindable
from rdflib_granule.files.problems import Irregular
from rdflib_granule.storage.ids import G, Rows
from rdflib_granule.store.database import Database


def parse(
    syntax: str,
    by_rdflib: Callable[..., Any],
    source: InputSource,
    graph: Graph,
    database: Database,
) -> Any:
    """Do as `by_rdflib(source, graph)`, for a graph that `database` holds."""
    characters = source.getCharacterStream()
    stream: Any = characters or source.getByteStream()
    if not hasattr(stream, "read") or (not characters and isinstance(stream, TextIOBase)):
        return by_rdflib(source, graph)
    reader, shortest = Rewindable(stream), workarounds.SHORTEST_IN_BULK
    try:
        # Read as rdflib does, since a stream may not take a size.
        head = reader.read() if syntax in ("turtle", "trig") else reader.read(shortest)
        document = None
        if len(head) >= shortest and isinstance(head, str) == bool(characters):
            document = _Document(syntax, source, graph, database)
            document.read(head, reader)
    except Exception:  # noqa: BLE001 (rdflib's parser will meet the same fault, and name it)
        document = None
    if document is not None:
        return document.add(by_rdflib, stream)
    if (rewound := reader.rewound()) is not stream:
        source = copy(source)
        (source.setCharacterStream if characters else source.setByteStream)(rewound)
    return by_rdflib(source, graph)


class _Document:
    """A document on its way into a graph."""

    _rows: Rows

    def __init__(self, syntax: str, source: InputSource, graph: Graph, database: Database) -> None:
        self._syntax, self._source, self._graph = syntax, source, graph
        self._database = database
        self._terms = database.terms_to_write()
        self._id = self._terms.intern(database.names.of(graph, self._terms))
        self._prefixes: Iterable[tuple[str | None, str]] = ()

    def read(self, head: Any, reader: Rewindable) -> None:
        from rdflib_granule.files.graph_parse import nquads

        syntax, source, into = self._syntax, self._source, (self._terms, self._id)
        base, chunks = source.getPublicId() or source.getSystemId(), chain([head], reader.chunks())
        if syntax in ("nt", "nquads"):
            self._rows = nquads.read_lines(chunks, syntax == "nquads", *into)
        elif syntax in ("turtle", "trig"):
            base = str(self._graph.absolutize(base or ""))
            self._rows, prefixes = nquads.read_turtle(head, base, syntax == "trig", *into)
            self._prefixes = prefixes.items()
        else:
            from rdflib_granule.files.graph_parse.rdfxml import read_rdf_xml

            _require_standard_sax()
            self._rows, self._prefixes = read_rdf_xml(
                chunks, source.getEncoding(), str(base or ""), *into
            )

    def add(self, by_rdflib: Callable[..., Any], stream: Any) -> Any:
        """Change the store, with the side effects and the result that rdflib's parser has."""
        syntax, graph, rows = self._syntax, self._graph, self._rows
        result = by_rdflib(StringInputSource(""), graph) if syntax == "nquads" else None
        if result is not None and (rows[:, G] != self._id).any():
            result.get_context(graph.identifier)  # Binds the default prefixes.
        self._database.change(lambda old: old.with_contents(old.contents.with_rows(rows)))
        bind = graph.namespace_manager.bind if syntax == "trig" else graph.bind
        for prefix, namespace in self._prefixes:
            if syntax == "xml":
                bind(prefix, namespace, override=False)
            else:
                bind(prefix, namespace)
        if syntax in ("nt", "xml") and hasattr(stream, "close"):
            stream.close()
        return result


def _require_standard_sax() -> None:
    """A program may have put a stricter XML parser in its place, as defusedxml does."""
    from xml.sax.expatreader import ExpatParser

    from rdflib.plugins.parsers.rdfxml import create_parser

    if type(create_parser(InputSource(), Graph())) is not ExpatParser:
        raise Irregular
