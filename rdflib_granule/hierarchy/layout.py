"""How facts are laid out in succinct structures: a static index, and a patch over it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from rdflib_granule.hierarchy.facts import ABSENT, Facts, Kind, checked, granules_of
from rdflib_granule.hierarchy.graph import Graph
from rdflib_granule.hierarchy.inference import Knowledge
from rdflib_granule.hierarchy.numbering import Numbering
from rdflib_granule.hierarchy.patched_matrix import PatchedMatrix
from rdflib_granule.hierarchy.spanning import span
from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.succinct.integers import NO_IDS, Uint32s, as_uint32, check_range, distinct
from rdflib_granule.succinct.matrix import Matrix
from rdflib_granule.succinct.nesting import Nesting
from rdflib_granule.succinct.parentheses import Parentheses
from rdflib_granule.succinct.parts import HasParts, size_in_bytes
from rdflib_granule.succinct.permutation import Permutation

_NO_PAIRS = NO_IDS.reshape(0, 2)

# Dense ids are mostly asked about, so the way back from positions takes a quarter of an array.
# Term ids are often listed, so theirs takes a whole one.
_DENSE_STRIDE = 4


class _Shape(NamedTuple):
    """Which facts a matrix holds, and which of their columns give its rows."""

    kind: Kind
    row_columns: tuple[int, ...]
    searchable: bool

    def cells(self, facts: Facts) -> Uint32s:
        pairs = facts.get(self.kind, _NO_PAIRS)
        return np.concatenate([pairs[:, ::-1] if side else pairs for side in self.row_columns])

    def matrix(self, cells: Uint32s) -> Matrix:
        if not len(cells):
            return _empty_matrix()
        return Matrix.build(cells[:, 0], cells[:, 1], searchable=self.searchable)


_SHAPES = {
    "above": _Shape(Kind.SUBSUMED, (0,), searchable=False),
    "below": _Shape(Kind.SUBSUMED, (1,), searchable=False),
    "disjoint": _Shape(Kind.DISJOINT, (0, 1), searchable=True),
    "groups": _Shape(Kind.MEMBERSHIP, (0,), searchable=False),
    "members": _Shape(Kind.MEMBERSHIP, (1,), searchable=True),
    "not_disjoint": _Shape(Kind.NOT_DISJOINT, (0, 1), searchable=True),
    "not_under": _Shape(Kind.NOT_SUBSUMED, (0,), searchable=False),
    "not_over": _Shape(Kind.NOT_SUBSUMED, (1,), searchable=True),
}


class Layout:
    """The static index: the numbering, the forest, and a matrix for each of `_SHAPES`."""

    PARTS: ClassVar[dict[str, type]] = {
        "numbering": Numbering,
        "forest": Parentheses,
        "forks": Nesting,
        "cycle_heads": np.ndarray,
        **dict.fromkeys(_SHAPES, Matrix),
    }

    def __init__(
        self,
        numbering: Numbering,
        forest: Parentheses,
        forks: Nesting,
        cycle_heads: Uint32s,
        *matrices: Matrix,
    ) -> None:
        self.numbering, self.forest, self.forks = numbering, forest, forks
        self.cycle_heads = cycle_heads  # every cycle passes through one of these positions
        self.matrices = dict(zip(_SHAPES, matrices, strict=True))
        vars(self).update(self.matrices)

    @classmethod
    def build(cls, facts: Facts, count: int | None) -> "Layout":
        facts = checked(facts)
        edges = facts.pop(Kind.SUBSUMED, _NO_PAIRS)
        if count is None:
            known = IntegerSet.build(_mentioned({**facts, Kind.SUBSUMED: edges}))
            count, stride, edges = known.size, 1, known.ranks(edges)
        else:
            known, stride = None, _DENSE_STRIDE
            check_range(count, ABSENT)
            as_uint32(_mentioned(facts), count)

        positions, stops, shadows = _spanning_forest(count, as_uint32(edges, count))
        numbering = Numbering(known, Permutation.build(positions, stride))
        forest = Parentheses.build(stops)
        placed = {**_placed(facts, numbering), Kind.SUBSUMED: shadows}
        children, parents = shadows.T
        return cls(
            numbering,
            forest,
            _subtrees(forest, distinct(children)),
            distinct(children[(children < parents) & (parents < stops[children])]),
            *(shape.matrix(shape.cells(placed)) for shape in _SHAPES.values()),
        )


@dataclass(frozen=True)
class Patch:
    """Changes to a `Layout`, in structures whose size follows the changes alone."""

    numbering: Numbering
    relations: Mapping[str, PatchedMatrix]
    cuts: IntegerSet
    cut_nesting: Nesting
    added_forks: Nesting

    @classmethod
    def blank(cls, layout: Layout) -> "Patch":
        empty = _empty_matrix()
        relations = {
            name: PatchedMatrix(base, empty, empty) for name, base in layout.matrices.items()
        }
        return cls(layout.numbering, relations, empty.rows, _no_subtrees(), _no_subtrees())

    @classmethod
    def build(cls, layout: Layout, added: Facts, removed: Facts) -> "Patch":
        """Take `removed` out of the layout's facts, then put `added` in."""
        added, base = checked(added), layout.numbering
        mentioned = _mentioned(added)
        extra = IntegerSet.build(mentioned[base.positions(mentioned) == ABSENT])
        numbering = Numbering(base.known, base.order, extra)
        added, removed = _placed(added, numbering), _placed(checked(removed), base)

        children, parents = removed.get(Kind.SUBSUMED, _NO_PAIRS).T
        cuts = distinct(children[layout.forest.parents(children) == parents])
        relations = {
            name: _patched(layout.matrices[name], shape, added, removed)
            for name, shape in _SHAPES.items()
        }
        added_forks = relations["above"].added.rows.values()
        return cls(
            numbering,
            relations,
            IntegerSet.build(cuts),
            _subtrees(layout.forest, cuts),
            _subtrees(layout.forest, added_forks),
        )

    def over(self, layout: Layout) -> Knowledge:
        relations = dict(self.relations)
        graph = Graph(
            layout.forest,
            relations.pop("below"),
            relations.pop("above"),
            self.cuts,
            layout.forks,
            self.added_forks,
            self.cut_nesting,
        )
        return Knowledge(graph, **relations)

    @property
    def nbytes(self) -> int:
        parts: list[HasParts | None] = [self.numbering.extra]
        parts += [self.cuts, self.cut_nesting, self.added_forks]
        for relation in self.relations.values():
            parts += [relation.added, relation.removed]
        return sum(size_in_bytes(part) for part in parts if part is not None)


def _spanning_forest(count: int, edges: Uint32s) -> tuple[Uint32s, Uint32s, Uint32s]:
    """The position of each node, the stop of each position, and the other edges by position."""
    children, parents = edges.T
    is_root = np.ones(count, np.bool_)
    is_root[children[children != parents]] = False
    positions, tree_parents, stops = span(count, edges, np.flatnonzero(is_root))
    return positions, stops, positions[edges[tree_parents[children] != parents]]


def _patched(base: Matrix, shape: _Shape, added: Facts, removed: Facts) -> PatchedMatrix:
    if shape.kind not in added and shape.kind not in removed:
        return PatchedMatrix(base, _empty_matrix(), _empty_matrix())
    old, new = shape.cells(removed), shape.cells(added)
    gone = shape.matrix(old[base.contains(*old.T)])
    return PatchedMatrix(
        base, shape.matrix(new[~base.contains(*new.T) | gone.contains(*new.T)]), gone
    )


def _mentioned(facts: Facts) -> Uint32s:
    ids = [granules_of(kind, pairs).ravel() for kind, pairs in facts.items()]
    return as_uint32(distinct(np.concatenate([NO_IDS, *ids])), ABSENT)


def _placed(facts: Facts, numbering: Numbering) -> dict[Kind, Uint32s]:
    """The facts by position, without those about granules that have none."""
    placed = {}
    for kind, pairs in facts.items():
        rows = pairs.copy()
        granules = granules_of(kind, rows)
        granules[:] = numbering.positions(granules)
        placed[kind] = rows[(granules != ABSENT).all(axis=1)]
    return placed


def _subtrees(forest: Parentheses, roots: Uint32s) -> Nesting:
    return Nesting.build(roots, forest.stops(roots)) if len(roots) else _no_subtrees()


@cache
def _no_subtrees() -> Nesting:
    return Nesting.build(NO_IDS, NO_IDS)


@cache
def _empty_matrix() -> Matrix:
    return Matrix.build(NO_IDS, NO_IDS, searchable=False)
