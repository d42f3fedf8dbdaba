"""Parses N-Triples on the executors, by the loader's own scanner so that terms agree."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Final

from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, new_dictionary
from rdflib_granule.errors import InputError
from rdflib_granule.files.lines import as_lines
from rdflib_granule.storage.ids import G
from rdflib_granule.storage.nquads import QuadScanner

_LINES_A_BATCH: Final = 1 << 14
# The files that one Spark job writes are one document, and share their blank nodes.
_PART: Final = re.compile(r"/part-\d+[^/]*$")


def respelled(lines: Iterable[tuple[str, bytes]]) -> Iterator[tuple[str]]:
    """Parse pairs (file name, line), and give blocks of N-Triples in our canonical spelling."""
    for file, group in groupby(lines, itemgetter(0)):
        texts = map(itemgetter(1), group)
        while batch := list(islice(texts, _LINES_A_BATCH)):
            yield (_block(file, batch),)


def _block(file: str, lines: list[bytes]) -> str:
    terms = new_dictionary()
    document = hashlib.blake2b(_PART.sub("", file).encode(), digest_size=16).hexdigest()
    scanner = QuadScanner(terms, f"n{document}", DEFAULT_GRAPH)
    rows = scanner.scan(b"\n".join(lines))
    if rows is None:
        line = next(line for line in map(bytes, lines) if scanner.scan(line) is None)
        raise InputError(f"cannot read {file}: not N-Triples with absolute IRIs: {line[:200]!r}")
    if (rows[:, G] != DEFAULT_GRAPH).any():
        raise InputError(f"cannot read {file}: Spark takes triples, and it has named graphs")
    return as_lines(terms, rows).decode()
