"""Rows of terms as aligned text, for people to read."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from rdflib.term import Literal, Node, URIRef
from rich.cells import cell_len

from rdflib_granule.cli.terminal import escape_controls
from rdflib_granule.short_names import ShortNames, with_label

# Widths come from the first rows alone, so that the rest can stream.
_SAMPLE_ROWS = 1000
# A longer cell is shown whole, and pushes along only its own row.
_WIDEST_COLUMN = 80

_LOCAL_NAME = re.compile(r"\w[\w.-]*(?<!\.)")
_ONE_LINE = str.maketrans({"\n": r"\n", "\r": r"\r", "\t": r"\t"})


def table(
    names: Sequence[str],
    rows: Iterable[Sequence[Node | None]],
    prefixes: Mapping[str, str],
    label_of: Callable[[Node | None], str | None] = lambda _: None,
) -> Iterator[str]:
    """The lines of a table, with IRIs shortened by `prefixes`, a map from prefix to namespace."""
    short_names = ShortNames(sorted(prefixes.items(), reverse=True), _LOCAL_NAME.fullmatch)

    def cell(term: Node | None) -> str:
        text = with_label(_text(term, short_names), label_of(term))
        return escape_controls(text.translate(_ONE_LINE))

    cells = (list(map(cell, row)) for row in rows)
    names = [escape_controls(name.translate(_ONE_LINE)) for name in names]
    sample = list(islice(cells, _SAMPLE_ROWS))
    columns = zip(names, *sample, strict=True)
    widths = [min(max(map(cell_len, column)), _WIDEST_COLUMN) for column in columns]
    for row in chain([names, ["-" * width for width in widths]], sample, cells):
        padded = (c + " " * (width - cell_len(c)) for c, width in zip(row, widths, strict=True))
        yield "  ".join(padded).rstrip(" ") + "\n"


def _text(term: Node | None, short_names: ShortNames) -> str:
    if term is None:
        return ""
    text = str(term)
    if isinstance(term, Literal):
        return f"{text}@{term.language}" if term.language else text
    if not isinstance(term, URIRef):
        return f"_:{text}"
    return short_names.shorten(text) or f"<{text}>"
