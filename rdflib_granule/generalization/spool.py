"""A graph's triples in a temporary table on disk, from which cursors read by predicate."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any, Final, TypeAlias

from rdflib.graph import Graph
from rdflib.term import Literal

from rdflib_granule.entailment.any_graph import context_of
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, new_dictionary
from rdflib_granule.errors import InvalidArgument, StoreError
from rdflib_granule.files.lines import as_lines
from rdflib_granule.generalization.saturation import extensional_rdfs, without_tautologies
from rdflib_granule.generalization.triple_sets import interned, read_graph
from rdflib_granule.remote.endpoint import Endpoint
from rdflib_granule.remote.paging import all_triples
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import QuadTable
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.store.store_reader import StoreReader
from rdflib_granule.store.streaming import ntriples

#: Subjects and objects, as N-Triples spells them.
Block: TypeAlias = list[tuple[bytes, bytes]]

_TAG: Final = re.compile(rb'"@[^"\n]* \.\n')


class Spool:
    """One source's triples, read and checked once, however often the cursors pass over them."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        # In KiB. The system caches the file too, and can take that memory back.
        database.execute("PRAGMA cache_size = -512")
        database.execute("CREATE TABLE triples (s, p, o, PRIMARY KEY (p, s, o)) WITHOUT ROWID")

    def add(self, blocks: Iterable[bytes]) -> None:
        for lines in blocks:
            # Language tags that differ in case are the same tag.
            lines = _TAG.sub(lambda tag: tag[0].lower(), lines)
            triples = (line.split(b" ", 2) for line in lines.split(b" .\n")[:-1])
            self._database.executemany("INSERT OR IGNORE INTO triples VALUES (?, ?, ?)", triples)

    def counts(self) -> dict[bytes, int]:
        return dict(self._database.execute("SELECT p, COUNT(*) FROM triples GROUP BY p"))

    def blocks(self, predicate: bytes, size: int) -> Iterator[Block]:
        cursor = self._database.execute("SELECT s, o FROM triples WHERE p = ?", (predicate,))
        return iter(lambda: cursor.fetchmany(size), [])


@contextmanager
def spooled(blocks: Iterable[bytes]) -> Iterator[Spool]:
    """Keep blocks of N-Triples on disk for a `with` block, or raise `StoreError`."""
    try:
        # An unnamed database is a file that goes when it is closed, or when the process dies.
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            spool = Spool(database)
            spool.add(blocks)
            yield spool
    except sqlite3.OperationalError as error:
        raise StoreError(f"cannot keep triples in the temporary folder: {error}") from error


def lines_of(source: Graph | Endpoint, entailment: str, block_size: int) -> Iterator[bytes]:
    """Give a source as blocks of N-Triples. Only inferring may need a copy in memory."""
    if entailment not in ("none", "rdfs"):
        raise InvalidArgument(f"the cursor engine infers by rdfs or none, not by {entailment!r}")
    if isinstance(source, Endpoint):
        if entailment != "none":
            raise InvalidArgument(
                f"{source.url} must do its own inferring: use the entailment none, or a dump"
            )
        pages = all_triples(source, block_size)
        return (_lines([(s, p, _normalized(o)) for s, p, o in page]) for page in pages)
    if not isinstance(source, Graph):
        raise InvalidArgument(f"expected a graph or an Endpoint, not {type(source).__name__}")
    if entailment == "rdfs":
        return _saturated(source)
    if isinstance(source.store, StoreReader):
        return ntriples(source)
    triples = source.triples((None, None, None))
    return map(_lines, iter(lambda: list(islice(triples, block_size)), []))


def _saturated(graph: Graph) -> Iterator[bytes]:
    store = graph.store
    if isinstance(store, StoreReader) and store.view is View.STORE and not store.snapshot().schema:
        snapshot = store.snapshot()
        terms, quads = snapshot.terms, snapshot.contents.quads
        id_ = store.graph_id(snapshot, context_of(graph))
    else:
        terms, id_ = new_dictionary(), DEFAULT_GRAPH
        quads = QuadSet(QuadTable.of(read_graph(graph, terms, with_schema=True)))
    for rows in without_tautologies(extensional_rdfs(quads, id_)):
        yield as_lines(terms, rows)


def _normalized(term: Any) -> Any:
    """Spell a literal as loading it from a file would."""
    is_typed = isinstance(term, Literal) and term.datatype is not None
    return Literal(str(term), datatype=term.datatype) if is_typed else term


def _lines(triples: Sequence[Sequence[object]]) -> bytes:
    terms = TermDictionary()
    return as_lines(terms, interned(triples, terms))
