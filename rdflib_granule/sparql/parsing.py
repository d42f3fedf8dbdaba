"""Parses a query or an update, given as text or as prepared by rdflib, into the algebra."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Final, NamedTuple
from weakref import WeakKeyDictionary

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql.algebra import Query, Update
from rdflib_granule.sparql.grammar.queries import FORMS, QueryParser
from rdflib_granule.sparql.grammar.updates import OPERATIONS, UpdateParser
from rdflib_granule.sparql.nesting import depth_guarded, run
from rdflib_granule.sparql.scanner import Tokens, scan
from rdflib_granule.sparql.source import error_at, wrong_form
from rdflib_granule.workarounds import prepared_from

# The command line and the server show these too, so they name no Python method.
_NOT_A_QUERY: Final = "this is an update, and query takes no updates"
_NOT_AN_UPDATE: Final = "this is a query, and update takes no queries"


class _Prepared(NamedTuple):
    """What a prepared request was read as, while `algebra` was rdflib's algebra for it."""

    algebra: object
    result: Tokens | Query | Update


_PREPARED: Final[WeakKeyDictionary[object, _Prepared]] = WeakKeyDictionary()

# A repeated text gives the same algebra object, under which callers keep what they make of it.
_RECENT: Final[dict[tuple[str, str | None], Tokens]] = {}
_MOST_RECENT: Final = 512
_LONGEST_RECENT: Final = 100_000


def scan_query(
    query: object, prefixes: Mapping[str, Any] = {}, base: str | None = None
) -> Tokens | None:
    """Give the tokens of a query, or None if it comes without its text."""
    scanned = _scanned("query", query, prefixes, base)
    return scanned if type(scanned) is Tokens else None


def parse_query(query: object, prefixes: Mapping[str, Any] = {}, base: str | None = None) -> Query:
    """Read text, tokens or a prepared query, or raise `QueryError`. `prefixes` need no PREFIX."""
    tokens = _scanned("query", query, prefixes, base)
    if isinstance(tokens, Query):
        return tokens
    if not isinstance(tokens, Tokens):
        raise QueryError(_NOT_A_QUERY)
    if tokens.query is None:
        parser = QueryParser(tokens)
        if parser.word in OPERATIONS:
            raise wrong_form(_NOT_A_QUERY)
        tokens.query = run(parser.query())
    return tokens.query


def parse_update(
    update: object, prefixes: Mapping[str, Any] = {}, base: str | None = None
) -> Update:
    """Read text or a prepared update, as `parse_query` reads a query."""
    tokens = _scanned("update", update, prefixes, base)
    if isinstance(tokens, tuple):
        return tokens
    if not isinstance(tokens, Tokens):
        raise QueryError(_NOT_AN_UPDATE)
    parser = UpdateParser(tokens)
    if parser.word in FORMS:
        raise wrong_form(_NOT_AN_UPDATE)
    return run(parser.update())


def _scanned(
    kind: str, request: Any, prefixes: Mapping[str, Any], base: str | None
) -> Tokens | Query | Update:
    """Give the tokens of a request that has text, and the algebra of any other."""
    if isinstance(request, str):
        text, base = str(request), str(base) if base else None
        if kind == "update" or len(text) > _LONGEST_RECENT:
            return scan(kind, text, prefixes, base)
        tokens = _RECENT.get((text, base))
        if tokens is None or not tokens.fits(prefixes):
            if len(_RECENT) >= _MOST_RECENT:
                _RECENT.clear()
            tokens = _RECENT[text, base] = scan(kind, text, prefixes, base)
        return tokens
    if hasattr(request, "prologue"):
        reading = _PREPARED.get(request)
        if reading is None or reading.algebra is not request.algebra:
            result = _read_prepared(kind, request, is_altered=reading is not None)
            reading = _PREPARED[request] = _Prepared(request.algebra, result)
        return reading.result
    if isinstance(request, Tokens | Query | tuple):
        return request
    if hasattr(request, "read"):
        return _scanned(kind, request.read(), prefixes, base)
    if not isinstance(request, bytes):
        raise QueryError(f"expected the text of a SPARQL {kind}, not a {type(request).__name__}")
    try:
        return _scanned(kind, request.decode(), prefixes, base)
    except UnicodeDecodeError as error:
        text, place = request.decode(errors="replace"), len(request[: error.start].decode())
        raise error_at(kind, text, place, "expected UTF-8") from None


@depth_guarded
def _read_prepared(kind: str, request: Any, is_altered: bool) -> Tokens | Query | Update:
    # The text is the better source, since rdflib's translation loses some things.
    if (source := prepared_from(request)) and not is_altered:
        text, prefixes, base = source
        bound = dict(request.prologue.namespace_manager.namespaces())
        return _scanned(kind, text, {**bound, **prefixes}, base)
    from rdflib_granule.sparql.prepared.translated import AlgebraReader

    reader = AlgebraReader(request.prologue.base or None)
    if isinstance(request.algebra, list):
        return tuple(map(reader.operation, request.algebra))
    return reader.query(request.algebra)
