"""Turns a document into rows of ids, with no Python object made for a triple.

pyoxigraph rewrites the document as N-Quads, which the compiled scanner of `storage` reads.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Final
from urllib.parse import urljoin
from uuid import uuid4

import numpy as np
import pyoxigraph
from pyoxigraph import RdfFormat
from rdflib.term import BNode, Literal, Node, URIRef

from rdflib_granule.files.language_tags import TagSpellings
from rdflib_granule.files.problems import LARGEST_TERM, Irregular, Unreadable, term_too_large
from rdflib_granule.files.text import stream_of
from rdflib_granule.storage.ids import Rows
from rdflib_granule.storage.normalization import keeps_spellings, literal_read
from rdflib_granule.storage.nquads import QuadScanner
from rdflib_granule.storage.terms import TermDictionary

_BATCH: Final = 1 << 16
_XSD_STRING: Final = pyoxigraph.Literal("").datatype
_PLACE_IN_MESSAGE: Final = re.compile(r"^Parser error (at|between) line [^:]*: ")
_SCHEME: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_RUNAWAY_IRI: Final = re.compile(r"[<\r\n]")


@dataclass
class Document:
    """What was read from one file."""

    rows: Rows
    prefixes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Destination:
    """Where one file's quads go."""

    terms: TermDictionary
    #: Stands for the file's default graph.
    graph: int
    base: str
    blank_prefix: str = field(default_factory=lambda: f"n{uuid4().hex}")


class _Lines:
    """A file to write N-Quads to, in pieces of any size."""

    def __init__(self, target: Destination, edit: Callable[[bytes], bytes] = bytes) -> None:
        self._edit = edit
        self._scanner = QuadScanner(target.terms, target.blank_prefix, target.graph)
        self.unscanned = bytearray()
        # One growing buffer goes back to the system when freed; many small blocks would not.
        self._rows = bytearray()

    def write(self, piece: bytes) -> int:
        self.unscanned += piece
        if len(self.unscanned) >= _BATCH and (
            end := piece.rfind(b"\n") + 1 or piece.rfind(b"\r") + 1
        ):
            self._scan(len(self.unscanned) - len(piece) + end)
        return len(piece)

    def flush(self) -> None:
        pass

    def finish(self) -> Rows:
        self._scan(len(self.unscanned))
        return np.frombuffer(self._rows, np.uint32).reshape(-1, 4)

    def _scan(self, stop: int) -> None:
        rows = self._scanner.scan(self._edit(bytes(self.unscanned[:stop])))
        if rows is None:
            raise Irregular
        del self.unscanned[:stop]
        self._rows += rows.data


def scan_lines(chunks: Iterable[bytes], target: Destination) -> Document:
    """Read N-Triples or N-Quads, or raise `Irregular`."""
    lines = _Lines(target)
    for chunk in chunks:
        lines.write(chunk)
        if len(lines.unscanned) > LARGEST_TERM:
            raise Irregular
    return Document(lines.finish())


def scan_parsed(
    chunks: Iterable[bytes],
    format: RdfFormat,
    target: Destination,
    lenient: bool = True,
    edit: Callable[[bytes], bytes] = bytes,
) -> Document:
    """Have pyoxigraph rewrite a document as N-Quads for the scanner, or raise `Irregular`.

    `edit` may change whole lines on their way.
    """
    tags = TagSpellings()
    if keeps_spellings():
        chunks = tags.noted_in(chunks, format)
    lines: Any = _Lines(target, lambda text: tags.restored(edit(text)))
    with parser_of(chunks, format, target, lenient) as parser:
        pyoxigraph.serialize(parser, lines, RdfFormat.N_QUADS)
        return Document(lines.finish(), parser.prefixes)


def parse_term_by_term(chunks: Iterable[bytes], format: RdfFormat, target: Destination) -> Document:
    """The slow way, for terms that the scanner does not take."""
    with parser_of(chunks, format, target) as parser:
        terms = (t for q in parser for t in (q.graph_name, q.subject, q.predicate, q.object))
        rows = np.fromiter((term_id(term, target) for term in terms), np.uint32)
        return Document(rows.reshape(-1, 4), parser.prefixes)


@contextmanager
def parser_of(
    chunks: Iterable[bytes], format: RdfFormat, target: Destination, lenient: bool = True
) -> Iterator[pyoxigraph.QuadParser]:
    # Lenient parsing is faster, and lets through the odd IRIs that rdflib accepts.
    try:
        yield pyoxigraph.parse(stream_of(chunks), format, base_iri=target.base, lenient=lenient)
    except SyntaxError as error:
        reason = _PLACE_IN_MESSAGE.sub("", error.msg)
        raise Unreadable(reason[:300], error.lineno, error.offset) from error
    except MemoryError as error:
        if "buffer maximal size" in str(error):
            raise term_too_large() from error
        raise


class BadTerm(Unreadable):
    """A term that the lenient parser let through, and whose place it does not tell."""

    def __init__(self, reason: str, spelling: str) -> None:
        super().__init__(reason)
        self.spelling = spelling


def term_id(term: object, target: Destination) -> int:
    """The id of a term of pyoxigraph's. Raises `BadTerm` if rdflib cannot hold it."""
    node: Node
    if isinstance(term, pyoxigraph.DefaultGraph):
        return target.graph
    if isinstance(term, pyoxigraph.NamedNode):
        node = _iri(term.value, target.base)
    elif isinstance(term, pyoxigraph.BlankNode):
        node = BNode(target.blank_prefix + term.value)
    elif not isinstance(term, pyoxigraph.Literal):
        raise BadTerm("a triple term is RDF 1.2, which rdflib cannot hold", "<<")
    elif term.direction is not None:
        reason = "a base direction is RDF 1.2, which rdflib cannot hold"
        raise BadTerm(reason, f"--{term.direction}")
    elif term.language or term.datatype == _XSD_STRING:
        node = Literal(term.value, term.language)
    else:
        node = literal_read(term.value, _iri(term.datatype.value, target.base))
    return target.terms.intern(node)


def _iri(text: str, base: str) -> URIRef:
    if runaway := _RUNAWAY_IRI.search(text):
        start = text[: runaway.start()]
        raise BadTerm(f"the IRI <{start[:100]} lacks its closing >", start + runaway[0])
    return URIRef(text if _SCHEME.match(text) else urljoin(base, text))
