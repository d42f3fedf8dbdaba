"""Chooses a media type by the Accept header, and writes an answer in it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any, Final
from xml.parsers import expat

import pyoxigraph

from rdflib_granule.server.messages import HttpError
from rdflib_granule.sparql import result_formats

_NTRIPLES: Final = "application/n-triples"

# In each table the first is the default.
RESULT_FORMATS: Final = {
    "application/sparql-results+json": result_formats.JSON,
    "application/sparql-results+xml": result_formats.XML,
    "text/csv": result_formats.CSV,
    "text/tab-separated-values": result_formats.TSV,
    "application/json": result_formats.JSON,
    "application/xml": result_formats.XML,
}
# CSV and TSV have no standard form for a boolean, so they come last.
BOOLEAN_TYPES: Final = sorted(RESULT_FORMATS, key=lambda name: name.startswith("text/"))
# rdflib's serializers would round doubles and respell numbers.
GRAPH_SYNTAXES: Final = {
    "text/turtle": pyoxigraph.RdfFormat.TURTLE,
    _NTRIPLES: pyoxigraph.RdfFormat.N_TRIPLES,
    "application/rdf+xml": pyoxigraph.RdfFormat.RDF_XML,
    "application/ld+json": pyoxigraph.RdfFormat.JSON_LD,
}

# The characters to quote on each side of a fault.
_EXCERPT: Final = 60
_WEIGHT: Final = re.compile(r"q=([01]?\.\d+|[01]\.?)")


def chosen_type(accept: str, offered: Iterable[str]) -> str:
    """The offered media type that the Accept header prefers. Raises a 406 if it takes none."""
    weights: dict[str, float] = {}
    for item in (accept.lower().replace(" ", "").replace("\t", "") or "*/*").split(","):
        media_range, *parameters = item.split(";")
        stated = filter(None, map(_WEIGHT.fullmatch, parameters))
        weights.setdefault(media_range, next((float(weight[1]) for weight in stated), 1))

    def rank(offer: str) -> tuple[float, int]:
        ranges = offer, offer.partition("/")[0] + "/*", "*/*"
        return next(((weights[r], -at) for at, r in enumerate(ranges) if r in weights), (0, 0))

    offers = list(offered)
    best = max(offers, key=rank)
    if not rank(best)[0]:
        raise HttpError(HTTPStatus.NOT_ACCEPTABLE, f"this answer comes as {', '.join(offers)}")
    return best


def graph_as(media_type: str, ntriples: bytes, prefixes: Mapping[str, Any]) -> bytes:
    """Convert N-Triples to a media type. Raises a 406 if that cannot hold the graph."""
    if media_type == _NTRIPLES:
        return ntriples
    syntax = GRAPH_SYNTAXES[media_type]
    is_turtle = syntax == pyoxigraph.RdfFormat.TURTLE
    used = {p: str(iri) for p, iri in prefixes.items() if is_turtle and iri.encode() in ntriples}
    try:
        triples = pyoxigraph.parse(ntriples, pyoxigraph.RdfFormat.N_TRIPLES)
        document = pyoxigraph.serialize(triples, format=syntax, prefixes=used) or b""
        if syntax == pyoxigraph.RdfFormat.RDF_XML:
            # A parser would read a bare carriage return as a line feed.
            document = document.replace(b"\r", b"&#13;")
            _check_xml(document)
    except (SyntaxError, ValueError, OSError) as error:
        if is_turtle:
            return ntriples  # Which is Turtle too, and spells out any odd IRI.
        raise HttpError(
            HTTPStatus.NOT_ACCEPTABLE,
            f"{media_type} cannot hold this graph ({error}); ask for {_NTRIPLES}",
        ) from error
    return document


def _check_xml(document: bytes) -> None:
    """Not every character or predicate has a spelling in XML."""
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(document, True)
    except expat.ExpatError as error:
        # The client never sees the document, so a line's number would tell it nothing.
        line = document.splitlines()[error.lineno - 1].decode()
        excerpt = line[max(error.offset - _EXCERPT, 0) : error.offset + _EXCERPT].strip()
        raise ValueError(f"XML has no spelling for a character or name in {excerpt!r}") from error
