"""Graph entailment, and the homomorphisms and cores of sets of triples that it rests on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from rdflib.graph import Graph

from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import grouped
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, new_dictionary
from rdflib_granule.generalization.saturation import bounded, regime_of
from rdflib_granule.generalization.triple_sets import minus, nodes_of, numbered, read_graph
from rdflib_granule.logic.backtracking import FREE, find_images, fold
from rdflib_granule.logic.homomorphism import STEPS
from rdflib_granule.logic.structure import Structure
from rdflib_granule.storage.grouping import number_rows
from rdflib_granule.storage.ids import (
    ANY,
    BLANK,
    KIND,
    Ids,
    Mask,
    O,
    P,
    Positions,
    Rows,
    S,
    rows_of,
)
from rdflib_granule.storage.search import IdSet, distinct


class _Encoded(NamedTuple):
    structure: Structure
    #: The id of each symbol. A predicate that is a node too has a symbol for each role.
    ids: Ids
    is_node: Mask
    #: How often each symbol occurs.
    uses: Positions


def _encoded(rows: Rows) -> _Encoded:
    ids = rows[:, [P, S, O]].ravel()
    is_node = np.tile(np.array([0, 1, 1], np.uint32), len(rows))
    symbols, firsts = number_rows([ids, is_node], len(ids))
    cells = np.full((len(rows), 4), 3, np.int32)
    cells[:, 1:] = symbols.reshape(-1, 3)
    structure = Structure(cells.ravel(), len(firsts))
    return _Encoded(structure, ids[firsts], is_node[firsts] == 1, np.bincount(symbols))


def find_core(rows: Rows, movable: Ids, budget: int) -> tuple[Mask, bool, int]:
    """Find the core of distinct rows in `budget` steps, with `movable` nodes for variables.

    Gives the rows to keep, whether they are proven to be the core, and the steps taken.
    """
    encoded = _encoded(rows)
    symbols = np.flatnonzero(encoded.is_node & IdSet(movable).test(encoded.ids))
    # Nodes with few triples are the quickest to fold, and their going makes the others quicker.
    symbols = symbols[np.argsort(encoded.uses[symbols], kind="stable")]
    kept, is_core, steps = fold(encoded.structure, symbols.tolist(), budget)
    return np.frombuffer(kept, np.bool_), is_core, steps


def find_image(source: Rows, target: Rows, movable: Ids, budget: int) -> Rows | None:
    """Give each source row's image under a homomorphism that moves only `movable`, or None."""
    general, specific = _encoded(source), _encoded(target)
    count = len(specific.ids)
    roles = np.concatenate([specific.is_node, general.is_node]).astype(np.uint32)
    symbols, _ = number_rows([np.concatenate([specific.ids, general.ids]), roles], len(roles))
    images = symbols[count:].astype(np.int64)
    images[general.is_node & IdSet(movable).test(general.ids)] = FREE
    if (images >= count).any():
        return None
    found = find_images(general.structure, specific.structure, images.tolist(), budget)
    if found is None:
        return None
    nodes, values = general.ids[general.is_node], specific.ids[found][general.is_node]
    order = np.argsort(nodes)
    ends = values[order[np.searchsorted(nodes, source[:, [S, O]], sorter=order)]]
    return rows_of(DEFAULT_GRAPH, ends[:, 0], source[:, P], ends[:, 1])


def entails(
    graph: Graph, other: Graph, entailment: str | Iterable[str] = "rdfs", *, budget: int = STEPS
) -> bool:
    """Tell whether `other` follows from `graph`, reading its blank nodes as "something".

    `entailment` is as for `lgg`. Raises `LimitExceeded` after `budget` steps of search.
    """
    regime, terms = regime_of(entailment), new_dictionary()
    reasoner = regime.reasoner(read_graph(graph, terms, with_schema=bool(regime.rules)), terms)
    claims = read_graph(other, terms, with_schema=False)
    patterns = minus(np.where(claims & KIND == BLANK, np.uint32(ANY), claims))
    candidates = minus(bounded(_matches(reasoner, patterns)))
    nodes = nodes_of(claims)
    return find_image(claims, candidates, nodes[nodes & KIND == BLANK], budget) is not None


def _matches(reasoner: Reasoner, patterns: Rows) -> Iterator[Rows]:
    """Give the entailed triples that fit some pattern, asking once for all of one shape."""
    shapes = patterns.copy()
    ends = shapes[:, S::2]
    # A relation depends only on whether an end is open, special, or anything else.
    ends[~np.isin(ends, (ANY, *reasoner.special_ends))] = DEFAULT_GRAPH
    for _, at in grouped(numbered(shapes)[0]):
        (_, subject, predicate, obj), group = shapes[at[0]].tolist(), patterns[at]
        relation = reasoner.named(predicate, subject, obj)
        if subject and obj:
            yield group[relation.test(group[:, S].copy(), group[:, O].copy())]
        elif subject or obj:
            keys = distinct(group[:, S if subject else O])
            for at, others in relation.follow(keys, backward=not subject):
                subjects, objects = (keys[at], others) if subject else (others, keys[at])
                yield rows_of(DEFAULT_GRAPH, subjects, predicate, objects)
        else:
            yield from (rows_of(DEFAULT_GRAPH, s, predicate, o) for s, o in relation.scan())
