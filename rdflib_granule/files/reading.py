"""Reads one file with the reader of its syntax, and reports its faults as an `InputError`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name

from rdflib_granule.errors import InputError
from rdflib_granule.files.problems import BeyondLimit, InputLimitExceeded, Unreadable
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.sources import File, files_in
from rdflib_granule.files.syntaxes import AMBIGUOUS_SUFFIXES, syntax_of
from rdflib_granule.files.text import Text
from rdflib_granule.storage.ids import NO_ROWS
from rdflib_granule.storage.terms import TermDictionary


def read_file(
    file: File, terms: TermDictionary, graph: int, progress: Callable[[int], None]
) -> Document:
    """Give the file's quads, with `graph` for its default graph. `progress` gets bytes read."""
    text, target = Text(file, progress), Destination(terms, graph, file.base)
    with faults_of(file):
        head = text.head()
        if not head:
            return Document(NO_ROWS, warnings=["it is empty"])
        reader = resolve_name(f"{__package__}.{syntax_of(head, file.suffix).reader}")
        document: Document = reader(text, target)
        return document


@contextmanager
def faults_of(file: File) -> Iterator[None]:
    """Name the file in what goes wrong meanwhile."""
    try:
        yield
    except BeyondLimit as error:
        raise InputLimitExceeded(f"cannot read {file.name}: {error}") from error
    except (Unreadable, OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {file.name}: {_visible(str(reason))}") from error


def _visible(reason: str) -> str:
    """Name the characters that a parser quotes and a reader could not see."""

    def spelled(character: str) -> str:
        if character == "\ufeff":
            return "U+FEFF (a byte-order mark)"
        is_seen = character.isascii() or character.isprintable()
        return character if is_seen else f"U+{ord(character):04X}"

    return "".join(map(spelled, reason))


def overlooked_in(folder: Path) -> list[File]:
    """The files that look like RDF, but that loading the folder leaves out for their suffix."""
    return list(filter(_looks_like_rdf, files_in(folder, AMBIGUOUS_SUFFIXES)))


def _looks_like_rdf(file: File) -> bool:
    with suppress(Unreadable, OSError):
        return bool(re.search(AMBIGUOUS_SUFFIXES[file.suffix], Text(file).head()))
    return False
