"""A read-only rdflib store over a cover graph. A blank node gets its label only when it is read."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.term import BNode, Node

from rdflib_granule.errors import ReadOnlyError
from rdflib_granule.files.lines import spellings
from rdflib_granule.generalization.cover import FIRST_PAIR, Cover, PairIds, is_constant, label_half
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import Ids, Packed, Positions, joined, unpack
from rdflib_granule.storage.search import distinct
from rdflib_granule.storage.terms import TermDictionary

_ROWS_A_BLOCK = 1 << 13


class CoverStore(SimpleMemory):
    """Serves the triples of a cover graph. Only its prefixes are kept by the base class."""

    def __init__(self, cover: Cover, terms: TermDictionary, pairs: PairIds, count: int) -> None:
        super().__init__()
        self._cover, self._terms, self._pairs, self._count = cover, terms, pairs, count
        self._orders: dict[int, tuple[Positions, NDArray[Any]]] = {}

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ReadOnlyError("a cover graph is read-only; add it to another graph to change it")

    add = remove = _refuse

    def __len__(self, context: Any = None) -> int:
        return len(self._cover.predicates)

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        for subjects, predicates, objects in self._blocks(triple_pattern):
            columns = self.nodes(subjects), self._terms.decode_all(predicates), self.nodes(objects)
            yield from zip(zip(*columns, strict=True), repeat(iter(())))

    def ntriples(self) -> Iterator[str]:
        for subjects, predicates, objects in self._blocks((None, None, None)):
            verbs = spellings(self._terms, predicates)
            yield "".join(
                map("{} {} {} .\n".format, self._spelled(subjects), verbs, self._spelled(objects))
            )

    def nodes(self, pairs: Packed) -> NDArray[np.object_]:
        pairs, at = np.unique(pairs, return_inverse=True)
        nodes, constant = np.empty(len(pairs), object), is_constant(pairs)
        nodes[constant] = np.fromiter(self._terms.decode_all(unpack(pairs)[0][constant]), object)
        labels = self._labels(*unpack(pairs[~constant]))
        nodes[~constant] = np.fromiter(map(str.__new__, repeat(BNode), labels), object)
        return nodes[at]

    def origins(self, node: Node) -> tuple[Node, ...] | None:
        pair = self._pair_of(node)
        if not any(len(self._having(column, pair)) for column in (0, 2)):
            return None
        left, right = unpack(np.array([pair], np.uint64))
        ids = joined([*self._pairs.origins(left, self._count - 1), right])
        return tuple(self._terms.decode_all(ids))

    def _blocks(self, pattern: Any) -> Iterator[Cover]:
        wanted = {
            column: (self._terms.find if column == 1 else self._pair_of)(term)
            for column, term in enumerate(pattern)
            if term is not None
        }
        rows = min((self._having(*each) for each in wanted.items()), key=len, default=None)
        for start in range(0, len(self) if rows is None else len(rows), _ROWS_A_BLOCK):
            part = slice(start, start + _ROWS_A_BLOCK)
            block = [column[part if rows is None else rows[part]] for column in self._cover]
            for column, value in wanted.items():
                fits = block[column] == value
                block = [each[fits] for each in block]
            yield Cover(*block)  # type: ignore[arg-type]

    def _having(self, column: int, value: int) -> Positions:
        if column not in self._orders:
            order = np.argsort(self._cover[column], kind="stable")
            self._orders[column] = order, self._cover[column][order]
        order, ordered = self._orders[column]
        key = ordered.dtype.type(value)
        return order[ordered.searchsorted(key) : ordered.searchsorted(key, "right")]

    def _pair_of(self, node: object) -> int:
        if not isinstance(node, BNode):
            return self._terms.find(node) * (1 << 32 | 1)
        left, _, right = node[1:].partition("_") if node.startswith("b") else ("", "", "")
        pair = self._id_of_half.get(left, 0) << 32 | self._id_of_half.get(right, 0)
        return 0 if is_constant(np.array([pair], np.uint64))[0] else pair

    @lazy
    def _id_of_half(self) -> dict[str, int]:
        ends = self._cover.subjects, self._cover.objects
        ids = distinct(joined(distinct(pairs.view(np.uint32)) for pairs in ends))
        return dict(zip(self._halves(ids), ids.tolist(), strict=True))

    def _spelled(self, pairs: Packed) -> NDArray[np.object_]:
        spelled, constant = np.empty(len(pairs), object), is_constant(pairs)
        spelled[constant] = spellings(self._terms, unpack(pairs)[0][constant])
        spelled[~constant] = "_:" + self._labels(*unpack(pairs[~constant]))
        return spelled

    def _labels(self, left: Ids, right: Ids) -> NDArray[np.object_]:
        """`pair_label`, for columns."""
        labels: NDArray[np.object_] = "b" + self._halves(left) + "_" + self._halves(right)
        return labels

    def _halves(self, ids: Ids) -> NDArray[np.object_]:
        ids, at = np.unique(ids, return_inverse=True)
        spelled = spellings(self._terms, ids[ids < FIRST_PAIR])
        if len(spelled) < len(ids):
            spelled.extend("_:" + self._labels(*self._pairs.halves(ids[len(spelled) :])))
        return np.fromiter(map(label_half, spelled), object)[at]
