"""`GranuleIndex`: the hierarchy index on its own, over integers that the caller chooses."""

from __future__ import annotations

import operator
import os
from array import array
from collections import OrderedDict
from collections.abc import Iterable
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any, Protocol, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rdflib_granule.errors import InvalidArgument, StoreError
from rdflib_granule.hierarchy.facts import ABSENT, Kind, as_pairs
from rdflib_granule.hierarchy.hierarchy import Hierarchy
from rdflib_granule.mapped.arrays import ArrayFile, write_arrays
from rdflib_granule.succinct.integers import Uint32s, as_uint32, as_vector, check_range
from rdflib_granule.succinct.parts import Arrays

if TYPE_CHECKING:
    from pyroaring import FrozenBitMap

Id = int | np.integer[Any]
Bools = NDArray[np.bool_]

_PAIRS_PER_TASK = 1 << 14  # enough to pay for a thread, and few enough to even out the load
_CODE_CACHE_BYTES = 1 << 24
_BYTES_PER_CACHE_ENTRY = 256  # the Python objects around a code


class _Relation(Protocol):
    @overload
    def __call__(self, a: Id, b: Id, threads: int | None = None) -> bool: ...
    @overload
    def __call__(self, a: ArrayLike, b: ArrayLike, threads: int | None = None) -> Bools: ...


def _relation(kind: Kind, doc: str) -> _Relation:
    """Make the method for one relation, typed as it is once bound."""

    def method(
        self: GranuleIndex, a: ArrayLike, b: ArrayLike, threads: int | None = None
    ) -> bool | Bools:
        return self._ask(kind, a, b, threads)

    method.__name__, method.__doc__ = kind.name.lower(), doc
    method.__qualname__ = f"GranuleIndex.{method.__name__}"
    return cast("_Relation", method)


class GranuleIndex:
    """Subsumption, disjointness and their negations among the granules 0..count-1.

    Each relation takes two ids and gives a bool, or takes arrays, which are broadcast, and gives an
    array. Arrays are answered without the GIL, on `threads` threads or else on all cores. False
    means "not entailed". An id outside 0..count-1 raises `IdOutOfRange`.

    >>> index = GranuleIndex(4, subsumed=[(2, 0), (3, 1)], disjoint=[(0, 1)])
    >>> index.disjoint(2, 3)
    True
    >>> index.subsumed([2, 3], 0).tolist()
    [True, False]
    """

    def __init__(
        self,
        count: int,
        subsumed: ArrayLike = (),
        disjoint: ArrayLike = (),
        not_subsumed: ArrayLike = (),
        not_disjoint: ArrayLike = (),
        groups: Iterable[ArrayLike] = (),
    ) -> None:
        """Index the stated pairs, and `groups` whose members are pairwise disjoint."""
        if not isinstance(count, int | np.integer) or not 0 <= count < ABSENT:
            raise InvalidArgument(f"count must be an integer in [0, {ABSENT}), not {count!r}")
        facts = {
            Kind.SUBSUMED: as_pairs(subsumed),
            Kind.DISJOINT: as_pairs(disjoint),
            Kind.NOT_SUBSUMED: as_pairs(not_subsumed),
            Kind.NOT_DISJOINT: as_pairs(not_disjoint),
            Kind.MEMBERSHIP: _memberships(groups),
        }
        self._adopt(Hierarchy.build(facts, int(count)), int(count))

    def _adopt(self, hierarchy: Hierarchy, count: int) -> None:
        self._hierarchy, self._count = hierarchy, count
        self._codes: OrderedDict[int, tuple[FrozenBitMap, int]] = OrderedDict()
        self._code_bytes = 0
        self._code_lock = Lock()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index to a file, which it replaces whole or not at all."""
        write_arrays(Path(path), self._hierarchy.arrays(), {"kind": "index", "count": self._count})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> GranuleIndex:
        """Map a file that `save` wrote into memory. Any other, or damage, raises `StoreError`."""
        file = ArrayFile(Path(path))
        if file.about["kind"] != "index":
            raise StoreError(f"{path} is a store's snapshot, not a saved GranuleIndex")
        index = cls.__new__(cls)
        index.__setstate__((file.arrays(), file.about["count"]))
        return index

    def __getstate__(self) -> tuple[Arrays, int]:
        return self._hierarchy.arrays(), self._count

    def __setstate__(self, state: tuple[Arrays, int]) -> None:
        self._adopt(Hierarchy.from_arrays(state[0]), state[1])

    def __len__(self) -> int:
        return self._count

    @property
    def nbytes(self) -> int:
        """The size of everything held, the mapping of ids and the cached codes included."""
        return self._hierarchy.nbytes + self._code_bytes

    subsumed = _relation(Kind.SUBSUMED, "Whether `a` lies within `b`.")
    disjoint = _relation(Kind.DISJOINT, "Whether `a` and `b` share nothing.")
    not_subsumed = _relation(Kind.NOT_SUBSUMED, "Whether some of `a` lies outside `b`.")
    not_disjoint = _relation(Kind.NOT_DISJOINT, "Whether `a` and `b` share something.")

    def ancestors(self, granule: Id) -> FrozenBitMap:
        """The ids at or above `granule`."""
        return _bitmap(self._hierarchy.ancestors([self._checked(granule)]))

    def descendants(self, granule: Id) -> FrozenBitMap:
        """The ids at or under `granule`."""
        return _bitmap(self._hierarchy.descendants([self._checked(granule)]))

    def code(self, granule: Id) -> FrozenBitMap:
        """The taxonomy code: the descendants by preorder position, which makes them a few runs.

        One code is a subset of another exactly when its granule is subsumed by the other's.
        """
        granule = self._checked(granule)
        with self._code_lock:
            if granule not in self._codes:
                code = _runs(self._hierarchy.code([granule])[0])
                size = code.__sizeof__() + _BYTES_PER_CACHE_ENTRY
                self._codes[granule] = code, size
                self._code_bytes += size
            self._codes.move_to_end(granule)
            code, _ = self._codes[granule]
            while self._code_bytes > _CODE_CACHE_BYTES:
                _, (_, size) = self._codes.popitem(last=False)
                self._code_bytes -= size
        return code

    def positions(self, granules: ArrayLike) -> Uint32s:
        """The number by which codes know each of `granules`."""
        return self._hierarchy.positions(as_uint32(granules, self._count))

    def _checked(self, granule: Id) -> int:
        try:
            return check_range(operator.index(granule), self._count)
        except TypeError:
            raise InvalidArgument(f"expected an integer id, got {granule!r}") from None

    def _ask(self, kind: Kind, a: ArrayLike, b: ArrayLike, threads: int | None) -> bool | Bools:
        if threads is not None and threads < 1:
            raise InvalidArgument(f"threads must be 1 or more, not {threads}")
        if isinstance(a, int | np.integer) and isinstance(b, int | np.integer):
            return self._hierarchy.holds(kind, self._checked(a), self._checked(b))
        a, b = as_uint32(a, self._count), as_uint32(b, self._count)
        try:
            left, right = np.broadcast_arrays(a, b)
        except ValueError:
            raise InvalidArgument(f"cannot pair ids of shapes {a.shape} and {b.shape}") from None
        answers = self._test(kind, left.ravel(), right.ravel(), threads or os.cpu_count() or 1)
        return answers.reshape(left.shape)

    def _test(self, kind: Kind, a: Uint32s, b: Uint32s, threads: int) -> Bools:
        if threads == 1 or len(a) <= _PAIRS_PER_TASK:
            return self._hierarchy.test(kind, a, b)
        from concurrent.futures import ThreadPoolExecutor

        def answer(start: int) -> Bools:
            task = slice(start, start + _PAIRS_PER_TASK)
            return self._hierarchy.test(kind, a[task], b[task])

        with ThreadPoolExecutor(threads) as pool:
            return np.concatenate(list(pool.map(answer, range(0, len(a), _PAIRS_PER_TASK))))


def _memberships(groups: Iterable[ArrayLike]) -> Uint32s:
    members = [as_vector(group) for group in groups]
    if not members:
        return as_pairs(())
    keys = np.repeat(np.arange(len(members), dtype=np.uint32), [len(group) for group in members])
    return np.column_stack([np.concatenate(members), keys])


def _bitmap(ids: Uint32s) -> FrozenBitMap:
    from pyroaring import FrozenBitMap

    return FrozenBitMap(array("I", np.sort(ids).tobytes()))


def _runs(spans: Uint32s) -> FrozenBitMap:
    from pyroaring import BitMap, FrozenBitMap

    bitmap = BitMap()
    for start, stop in spans.tolist():
        bitmap.add_range(start, stop)
    bitmap.run_optimize()
    return FrozenBitMap(bitmap)
