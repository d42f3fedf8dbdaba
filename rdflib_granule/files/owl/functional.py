"""Reads OWL 2's functional syntax, with the SWRL rules that the OWL API adds to it."""

from __future__ import annotations

from collections.abc import Iterable

from rdflib_granule.files.owl.faults import placed
from rdflib_granule.files.owl.tokens import Scanner
from rdflib_granule.files.problems import (
    DEEPEST_NESTING,
    LARGEST_TERM,
    Notices,
    Position,
    term_too_large,
)
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.text import Text
from rdflib_granule.ontology.builder import Builder, Misfit


def read_functional(text: Text, target: Destination) -> Document:
    return _read(text.checked(), text, target, 0)


def read_embedded(text: str, target: Destination, ontology: int) -> Document:
    """Read a document that is part of the ontology with this id, whatever its own header says."""
    chunks = [text.encode()]
    return _read(chunks, chunks, target, ontology)


def _read(
    chunks: Iterable[bytes], again: Iterable[bytes], target: Destination, ontology: int
) -> Document:
    """`again` is the same text, which is read only to find the line of a fault."""
    builder = Builder(target.terms, target.graph, DEEPEST_NESTING, ontology)
    scanner, rest, wanted = Scanner(builder, target.base), bytearray(), 0
    try:
        for chunk in chunks:
            rest += chunk
            # A long token is scanned anew only once twice as much is at hand.
            if len(rest) >= wanted:
                del rest[: scanner.scan(bytes(rest), False)]
                wanted = min(2 * len(rest), LARGEST_TERM)
                if len(rest) > LARGEST_TERM:
                    raise term_too_large()
        scanner.scan(bytes(rest), True)
    except Misfit as misfit:
        position = _position(again, misfit.place)
        raise placed(misfit, position.line, position.column) from misfit
    notices = Notices()
    if scanner.odd_escapes:
        line = _position(again, scanner.first_odd_escape).line
        notices.add("a backslash that escapes nothing is kept", line, count=scanner.odd_escapes)
    return Document(builder.rows(), scanner.prefixes, list(notices))


def _position(chunks: Iterable[bytes], offset: int) -> Position:
    position = Position()
    for chunk in chunks:
        position.advance(chunk[:offset])
        if (offset := offset - len(chunk)) <= 0:
            break
    return position
