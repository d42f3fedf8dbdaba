"""The kinds of stated fact that an index is built from, each an array of pairs of ids."""

from collections.abc import Mapping
from enum import IntEnum

from numpy.typing import ArrayLike

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.succinct.integers import Uint32s, as_uint32

ABSENT = 0xFFFFFFFF


class Kind(IntEnum):
    """The kinds of fact, each with what its row (a, b) states."""

    SUBSUMED = 0  # a lies within b
    DISJOINT = 1
    NOT_SUBSUMED = 2  # some of a lies outside b
    NOT_DISJOINT = 3
    MEMBERSHIP = 4  # a is in the group with key b, whose members are pairwise disjoint


# Arrays of shape (n, 2). Kinds may be missing, and rows may repeat.
Facts = Mapping[Kind, Uint32s]


def as_pairs(pairs: ArrayLike) -> Uint32s:
    """Return `pairs` as an array of shape (n, 2)."""
    array = as_uint32(pairs)
    if array.shape[1:] != (2,) and array.shape != (0,):
        raise InvalidArgument(f"expected pairs of ids, got an array of shape {array.shape}")
    return array.reshape(-1, 2)


def checked(facts: Facts) -> dict[Kind, Uint32s]:
    """The kinds that have rows, each as a contiguous array of pairs."""
    if not set(facts) <= set(Kind):
        raise InvalidArgument(f"expected facts by Kind, got the keys {list(facts)}")
    arrays = {Kind(kind): as_pairs(pairs) for kind, pairs in facts.items()}
    return {kind: pairs for kind, pairs in arrays.items() if len(pairs)}


def granules_of(kind: Kind, pairs: Uint32s) -> Uint32s:
    """A view of the columns that hold granules: all but the keys of groups."""
    return pairs[:, :1] if kind is Kind.MEMBERSHIP else pairs
