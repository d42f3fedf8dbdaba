"""Cover graphs on ids, and the blank node labels and size limits that all three engines share.

In a cover graph, each two triples with one predicate give a triple between pairs of terms.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from math import prod
from typing import Final, NamedTuple

import numpy as np

from rdflib_granule.entailment.relation import grouped
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import InvalidArgument, LimitExceeded
from rdflib_granule.generalization.triple_sets import EquiJoin
from rdflib_granule.storage.grouping import number_pairs
from rdflib_granule.storage.ids import (
    BLANK,
    KIND,
    Ids,
    Mask,
    O,
    P,
    Packed,
    Rows,
    S,
    distinct_packed,
    pack,
    rows_of,
    unpack,
)

#: The ids of pairs are blank, and begin beyond those of a dictionary.
FIRST_PAIR: Final = 1 << 31 | BLANK
_MOST_PAIRS: Final = (1 << 29) - 16
_APART: Final = "pass a shared ontology apart from the graphs"
IN_MEMORY_ADVICE: Final = (
    f"compare resources instead, stream it with the cursor or Spark engine, {_APART}"
)


class Cover(NamedTuple):
    """Triples whose ends are pairs of ids, one from each side."""

    subjects: Packed
    predicates: Ids
    objects: Packed


def paired(left: Rows, right: Rows) -> Cover:
    """Anti-unify each left row with the right row at the same position."""
    return Cover(pack(left[:, S], right[:, S]), left[:, P], pack(left[:, O], right[:, O]))


def size_of(graphs: Iterable[Rows]) -> int:
    """Count the triples of the cover graph of these graphs, without building it."""
    counts = [_count_by_predicate(rows) for rows in graphs]
    return sum(prod(each[predicate] for each in counts) for predicate in counts[0])


def _count_by_predicate(rows: Rows) -> Counter[int]:
    predicates, counts = np.unique(rows[:, P], return_counts=True)
    return Counter(dict(zip(predicates.tolist(), counts.tolist(), strict=True)))


def check_size(
    size: int, max_size: int | None, advice: str = "compare smaller graphs", at_least: bool = False
) -> None:
    if max_size is not None and size > max_size:
        raise LimitExceeded(
            f"the cover graph has {'at least ' * at_least}{size:,} triples, over the limit of "
            f"{max_size:,}; {advice}, infer less, or raise max_size (--max-size)"
        )


def check_block_size(block_size: int) -> None:
    if not isinstance(block_size, int) or not 0 < block_size < 1 << 31:
        raise InvalidArgument(f"block_size must be a positive number of triples: {block_size!r}")


def pair_label(left: str, right: str) -> str:
    """Name a pair of terms, given in N-Triples. No two pairs get one label.

    It is "b", the UTF-8 of `left` in upper-case hexadecimal, "_", and that of `right`.
    In Spark SQL: `concat('b', hex(left), '_', hex(right))`.

    >>> pair_label("<a>", '"b"')
    'b3C613E_226222'
    """
    return f"b{label_half(left)}_{label_half(right)}"


def label_half(spelling: str) -> str:
    return spelling.encode().hex().upper()


def cover(left: Rows, right: Rows, max_size: int) -> Cover:
    size = size_of([left, right])
    check_size(size, max_size, IN_MEMORY_ADVICE)
    made = Cover(np.empty(size, np.uint64), np.empty(size, np.uint32), np.empty(size, np.uint64))
    lefts, rights, start = _by_predicate(left), _by_predicate(right), 0
    for predicate in sorted(lefts.keys() & rights.keys()):
        ours, theirs = lefts[predicate], rights[predicate]
        part = slice(start, start := start + len(ours) * len(theirs))
        made.predicates[part] = predicate
        for pairs, column in (made.subjects, S), (made.objects, O):
            high = ours[:, column, None].astype(np.uint64) << np.uint64(32)
            low = theirs[:, column].astype(np.uint64)
            np.bitwise_or(high, low, out=pairs[part].reshape(len(ours), len(theirs)))
    return made


def _by_predicate(rows: Rows) -> dict[int, Rows]:
    return {int(key[0]): rows[at] for key, at in grouped(rows[:, P])}


def rooted_cover(left: Rows, right: Rows, root: Packed, depth: int, max_size: int) -> Cover:
    """Build only the triples that paths of up to `depth` steps reach from a pair."""
    left_subjects, right_keys = left[:, S].copy(), pack(right[:, S], right[:, P])
    frontier, seen, size = root, root, 0
    parts = [paired(left[:0], right[:0])]
    for _ in range(depth):
        ours, theirs = unpack(frontier)
        at, lefts = EquiJoin(ours, left_subjects).positions()
        join = EquiJoin(pack(theirs[at], left[lefts, P]), right_keys)
        check_size(size := size + join.size, max_size, f"lower the depth, {_APART}", at_least=True)
        at, rights = join.positions()
        parts.append(paired(left[lefts[at]], right[rights]))
        frontier = np.setdiff1d(distinct_packed(parts[-1].objects), seen, assume_unique=True)
        if not len(frontier):
            break
        seen = np.concatenate([seen, frontier])
    return Cover(*map(np.concatenate, zip(*parts, strict=True)))


def is_constant(pairs: Packed) -> Mask:
    """Tell which pairs are one IRI or literal twice, and so generalize to that term."""
    left, right = unpack(pairs)
    mask: Mask = (left == right) & (left & KIND != BLANK)
    return mask


class PairIds:
    """Gives ids to the blank nodes of cover graphs, so that those can be generalized in turn."""

    def __init__(self) -> None:
        self._pairs: Packed = np.empty(0, np.uint64)

    def rows(self, made: Cover, root: Packed) -> tuple[Rows, Ids]:
        """Give the triples as rows, and the root's id if there is a root."""
        pairs = np.concatenate([made.subjects, made.objects, root])
        numbers, firsts = number_pairs(*unpack(pairs))
        pairs = pairs[firsts]
        if len(self._pairs) + len(pairs) > _MOST_PAIRS:
            raise LimitExceeded(f"the cover graphs have over {_MOST_PAIRS:,} nodes")
        fresh = FIRST_PAIR + 4 * (len(self._pairs) + np.arange(len(pairs), dtype=np.uint32))
        self._pairs = np.concatenate([self._pairs, pairs])
        ids = np.where(is_constant(pairs), unpack(pairs)[0], fresh)[numbers]
        subjects, objects, roots = np.split(ids, [len(made.subjects), 2 * len(made.subjects)])
        return rows_of(DEFAULT_GRAPH, subjects, made.predicates, objects), roots

    def halves(self, ids: Ids) -> tuple[Ids, Ids]:
        """Give what each id stands for on either side. A constant stands for itself."""
        left, right, is_pair = ids.copy(), ids.copy(), ids >= FIRST_PAIR
        left[is_pair], right[is_pair] = unpack(self._pairs[(ids[is_pair] - FIRST_PAIR) >> 2])
        return left, right

    def origins(self, ids: Ids, count: int) -> list[Ids]:
        """Trace nodes of the generalization of `count` graphs back to a term of each."""
        columns: list[Ids] = []
        for _ in range(count - 1):
            ids, right = self.halves(ids)
            columns.insert(0, right)
        return [ids, *columns]
