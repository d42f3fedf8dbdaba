"""Writes and reads a snapshot: the terms, quads and indexes of a store, as one file of arrays."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.mapped.arrays import ArrayFile, write_arrays
from rdflib_granule.storage.runs import Runs
from rdflib_granule.storage.strings import StringTable
from rdflib_granule.storage.table import Deferred, Order, QuadTable
from rdflib_granule.storage.terms import TermDictionary

_RUN_PARTS: Final = "heads", "offsets", "pairs"
_STRING_PARTS: Final = "heap", "offsets", "slots"


class Extent(NamedTuple):
    """The next free numbers of a dictionary's two tables."""

    stems: int
    tails: int

    @classmethod
    def of(cls, terms: TermDictionary) -> Extent:
        # Tails first: another thread may be adding terms, and a tail needs its stem.
        tails = terms.tails.stop
        return cls(terms.stems.stop, tails)


def _name(order: Order) -> str:
    return "".join("gspo"[column] for column in order)


def write_snapshot(path: Path, terms: TermDictionary, extent: Extent, table: QuadTable) -> int:
    """Write the table, its indexes and the terms below `extent`. Give the checksum of the file."""
    arrays: dict[str, NDArray[Any]] = {}
    seeds = {}
    for name, stop in extent._asdict().items():
        seeds[name], *parts = getattr(terms, name).flattened(stop)
        arrays |= {f"{name}.{part}": each for part, each in zip(_STRING_PARTS, parts, strict=True)}
    orders = dict(table.orders)
    for order, runs in orders.items():
        arrays |= {f"{_name(order)}.{part}": getattr(runs, part) for part in _RUN_PARTS}
    recipes: list[object] = []
    for recipe, value in list(table.derived.items()):
        value = value.get() if isinstance(value, Deferred) else value
        if isinstance(value, Hierarchy | np.ndarray):
            named = value.arrays() if isinstance(value, Hierarchy) else {"": value}
            arrays |= {f"derived.{len(recipes)}.{name}": array for name, array in named.items()}
            recipes.append(recipe)
    about = {
        "kind": "snapshot",
        "seeds": seeds,
        "orders": list(orders),
        "literal_subjects": table.has_literal_subjects,
        "derived": recipes,
    }
    return write_arrays(path, arrays, about)


def read_snapshot(file: ArrayFile) -> tuple[TermDictionary, QuadTable]:
    def strings(name: str) -> StringTable:
        parts = (file.unchecked(f"{name}.{part}") for part in _STRING_PARTS)
        return StringTable.over(file.about["seeds"][name], *parts, guard=file.guard)

    def runs(order: Order) -> Runs:
        heads, offsets, pairs = (file.unchecked(f"{_name(order)}.{part}") for part in _RUN_PARTS)
        return Runs(order, heads, offsets, pairs, file.guard)

    orders = {order: runs(order) for order in _as_tuples(file.about["orders"])}
    table = QuadTable(orders, file.about["literal_subjects"])
    for number, recipe in enumerate(_as_tuples(file.about["derived"])):
        table.derived[recipe] = Deferred(partial(_read_derived, file, number))
    return TermDictionary(strings("stems"), strings("tails")), table


def _read_derived(file: ArrayFile, number: int) -> object:
    arrays = file.arrays(f"derived.{number}.")
    return arrays[""] if "" in arrays else Hierarchy.from_arrays(arrays)


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
