"""The cover graph of graphs larger than memory, from a block of each at a time.

This is Algorithm 3 of El Hassad, Goasdoué and Jaudoin, "Learning commonalities in RDF" (2017),
save that the cursors run over one predicate at a time, so every pair of blocks gives triples.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray
from rdflib.graph import Graph
from rdflib.term import BNode, Identifier, Literal, URIRef

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.generalization.cover import check_block_size, check_size, label_half, pair_label
from rdflib_granule.generalization.spool import Block, Spool, lines_of, spooled
from rdflib_granule.remote.endpoint import Endpoint

Source: TypeAlias = Graph | Endpoint
#: Called with the number of triples made so far, and the total.
Progress: TypeAlias = Callable[[int, int], None]

BLOCK_SIZE: Final = 10_000
_BYTES_A_PIECE: Final = 1 << 20


def cover_lines(
    *sources: Source,
    entailment: str = "none",
    block_size: int = BLOCK_SIZE,
    max_size: int | None = None,
    progress: Progress | None = None,
) -> Iterator[bytes]:
    """Give the cover graph of two or more graphs or endpoints as N-Triples, each triple once.

    With `entailment="rdfs"` it is that of their saturations, and so an lgg under RDFS. A cursor
    holds `block_size` triples. Nothing comes until all sources are read. Raises `LimitExceeded`
    then if the result would be over `max_size` triples.
    """
    with _spools(sources, entailment, block_size) as spools, ExitStack() as intermediates:
        counts = _shared_counts(spools)
        total, done, shared = sum(counts.values()), 0, sorted(counts)
        check_size(total, max_size)
        left, *middle, right = spools
        for spool in middle:
            left = intermediates.enter_context(spooled(_cover(left, spool, shared, block_size)))
        for lines in _cover(left, right, shared, block_size):
            yield lines
            if progress is not None:
                progress(done := done + lines.count(b"\n"), total)


def cover_into(
    target: Graph,
    *sources: Source,
    entailment: str = "none",
    block_size: int = BLOCK_SIZE,
    max_size: int | None = None,
    progress: Progress | None = None,
) -> None:
    """Add the triples of `cover_lines` to `target`, a graph of any store, without committing."""
    for lines in cover_lines(
        *sources, entailment=entailment, block_size=block_size, max_size=max_size, progress=progress
    ):
        term = cache(_term)
        for line in lines.decode().split(" .\n")[:-1]:
            subject, predicate, obj = map(term, line.split(" ", 2))
            target.add((subject, predicate, obj))


def cover_size(*sources: Source, entailment: str = "none", block_size: int = BLOCK_SIZE) -> int:
    """Count the triples that `cover_lines` would give for these arguments, without making them."""
    with _spools(sources, entailment, block_size) as spools:
        return sum(_shared_counts(spools).values())


@contextmanager
def _spools(sources: tuple[Source, ...], entailment: str, block_size: int) -> Iterator[list[Spool]]:
    if len(sources) < 2:
        raise InvalidArgument("a cover graph needs two or more graphs")
    check_block_size(block_size)
    contents = [lines_of(source, entailment, block_size) for source in sources]
    with ExitStack() as stack:
        yield [stack.enter_context(spooled(lines)) for lines in contents]


def _shared_counts(spools: list[Spool]) -> dict[bytes, int]:
    shared, *others = (spool.counts() for spool in spools)
    for counts in others:
        shared = {key: count * counts[key] for key, count in shared.items() if key in counts}
    return shared


def _cover(left: Spool, right: Spool, predicates: list[bytes], size: int) -> Iterator[bytes]:
    for predicate in predicates:
        for left_block in left.blocks(predicate, size):
            lefts = _columns(left_block, lambda term: f"_:{pair_label(term, '')}")
            for right_block in right.blocks(predicate, size):
                yield from _pairs(lefts, predicate, _columns(right_block, label_half))


class _Column:
    """The subjects or the objects of a block, each with its share of a pair's label."""

    def __init__(self, terms: Iterable[bytes], share: Callable[[str], str]) -> None:
        self.terms = np.array(terms, object)
        self.shares = np.array([share(term.decode()).encode() for term in self.terms], object)
        self.is_constant = np.array([not term.startswith(b"_") for term in self.terms])
        self.widest = max(map(len, self.shares))


def _columns(block: Block, share: Callable[[str], str]) -> list[_Column]:
    return [_Column(terms, share) for terms in zip(*block, strict=True)]


def _pairs(lefts: list[_Column], predicate: bytes, rights: list[_Column]) -> Iterator[bytes]:
    """Anti-unify each triple of one block with each of another, a bounded piece at a time."""
    width, total = len(rights[0].terms), len(lefts[0].terms) * len(rights[0].terms)
    longest = len(predicate) + sum(column.widest for column in (*lefts, *rights))
    step = _BYTES_A_PIECE // longest + 1
    for start in range(0, total, step):
        at_left, at_right = np.divmod(np.arange(start, min(start + step, total)), width)
        parts: NDArray[np.object_] = np.empty((len(at_left), 6), object)
        parts[:, 2], parts[:, 5] = b" %b " % predicate, b" .\n"
        for first, left, right in zip((0, 3), lefts, rights, strict=True):
            terms = left.terms[at_left]
            kept = left.is_constant[at_left] & (terms == right.terms[at_right])
            parts[:, first], parts[:, first + 1] = left.shares[at_left], right.shares[at_right]
            parts[kept, first], parts[kept, first + 1] = terms[kept], b""
        yield b"".join(parts.ravel().tolist())


def _term(spelling: str) -> Identifier:
    """Undo our own spelling exactly, where a parser would normalize a literal."""
    if spelling[0] == "_":
        return BNode(spelling[2:])
    if spelling[0] == "<":
        return URIRef(_unescaped(spelling[1:-1]))
    lexical, _, qualifier = spelling[1:].rpartition('"')
    if qualifier.startswith("^"):
        return Literal(_unescaped(lexical), datatype=_unescaped(qualifier[3:-1]), normalize=False)
    return Literal(_unescaped(lexical), qualifier[1:] or None)


def _unescaped(text: str) -> str:
    # The escapes of N-Triples are also Python's. That codec reads Latin-1.
    return text.encode("latin-1", "backslashreplace").decode("unicode_escape")
