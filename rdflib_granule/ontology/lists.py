"""Reads many RDF lists at once, from the columns of `rdf:first` and `rdf:rest`."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.storage.ids import Ids, Mask, Positions, distinct_packed, ids_of, joined, pack
from rdflib_granule.storage.search import SortedPairs, distinct

#: The subjects and the objects of one predicate.
Columns: TypeAlias = tuple[Ids, Ids]


class Lists(NamedTuple):
    """The list of head `i` is `members[starts[i]:starts[i + 1]]`, held by as many `cells`."""

    starts: Positions
    cells: Ids
    members: Ids
    #: Which lists end in `rdf:nil`. One that breaks off or is cyclic has no members here.
    is_whole: Mask
    #: Which lists have a cell with two members or two rests. One of them was followed.
    is_forked: Mask


def join(keys: Ids, columns: Columns) -> tuple[Positions, Ids]:
    """Give each object that a key has as a subject, and the row of that key."""
    pairs = SortedPairs(distinct_packed(pack(*columns)))
    keys, done = np.ascontiguousarray(keys), 0
    rows, objects = [np.empty(0, np.int64)], [keys[:0]]
    while done < len(keys):
        count, some_rows, some_objects = pairs.follow(keys[done:], len(keys) + len(pairs))
        rows.append(some_rows + done)
        objects.append(some_objects)
        done += count
    return np.concatenate(rows), np.concatenate(objects)


def reachable_members(heads: Ids, firsts: Columns, rests: Columns) -> tuple[Positions, Ids]:
    """Give each member that a head leads to, even in a malformed list, and that head's row."""
    links = Hierarchy.build({Kind.SUBSUMED: np.column_stack(rests)})
    _, owners, cells = links.closure(heads, True, np.iinfo(np.int64).max)
    rows, members = join(cells, firsts)
    return owners[rows], members


def read_lists(heads: Ids, firsts: Columns, rests: Columns, nil: int) -> Lists:
    """Read lists in order, by pointer jumping: a list of n members takes log n array steps."""
    cells, members = rests[0], firsts[1]
    end, broken = len(cells), len(cells) + 1
    # Rank the nodes, so that the work follows the number of cells and not the size of their ids.
    nodes = distinct(joined([heads, firsts[0], *rests, ids_of(nil)]))
    first_cells, filled, linked, following = map(nodes.searchsorted, (heads, firsts[0], *rests))
    number = np.full(len(nodes), broken)
    number[linked] = np.arange(end)
    number[nodes.searchsorted(nil)] = end
    member = np.zeros(end + 2, np.uint32)
    member[number[filled]] = members
    forks = np.zeros(end + 2, np.bool_)
    forks[number[filled[member[number[filled]] != members]]] = True
    forks[number[linked[number[linked] != np.arange(end)]]] = True
    forks[end:] = False

    # jumps[k] leads from each cell to the one 2**k further on.
    jumps = [np.append(np.where(member[:end], number[following], broken), [end, broken])]
    lengths = (np.arange(end + 2) < end).astype(np.int64)
    at = number[first_cells]
    while (jumps[-1][at] < end).any() and len(jumps) <= end.bit_length():
        jump = jumps[-1]
        lengths, forks = lengths + lengths[jump], forks | forks[jump]
        jumps.append(jump[jump])

    is_whole = jumps[-1][at] == end
    counts = lengths[at] * is_whole
    starts = np.append(0, counts.cumsum())
    found, offsets = at.repeat(counts), np.arange(starts[-1]) - starts[:-1].repeat(counts)
    for bit, jump in enumerate(jumps[: int(counts.max(initial=0)).bit_length()]):
        found = np.where(offsets >> bit & 1, jump[found], found)
    return Lists(starts, cells[found], member[found], is_whole, forks[at])
