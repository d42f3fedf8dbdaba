"""Fills the triples of a CONSTRUCT, DELETE or INSERT template in with solutions."""

from __future__ import annotations

from collections.abc import Iterable
from uuid import uuid4

import numpy as np
from rdflib.term import BNode, Variable

from rdflib_granule.engine.table import Table
from rdflib_granule.sparql.algebra import Quad
from rdflib_granule.storage.blanks import blank_nodes
from rdflib_granule.storage.ids import IRI, KIND, LITERAL, NO_ROWS, G, P, Rows, S
from rdflib_granule.storage.terms import TermDictionary


def instantiate(
    template: Iterable[Quad],
    table: Table,
    terms: TermDictionary,
    default_graph: int,
    fresh_blanks: bool = True,
) -> Rows:
    """Give the quads that have no unbound variable: for each of the template's, one a solution.

    With `fresh_blanks`, each solution gets blank nodes of its own.
    """
    cells = [default_graph if term is None else term for g, t in template for term in (g, *t)]
    if not cells or not table.size:
        return NO_ROWS
    varying = (Variable, BNode) if fresh_blanks else (Variable,)
    places: dict[object, list[int]] = {}
    ids = [0] * len(cells)
    for at, term in enumerate(cells):
        if type(term) in varying:
            places.setdefault(term, []).append(at)
        else:
            ids[at] = term if type(term) is int else terms.intern(term)
    filled = np.array(ids, np.uint32).reshape(-1, 1, 4).repeat(table.size, axis=1)
    prefix, solutions = f"n{uuid4().hex}", np.arange(table.size, dtype=np.uint32)[:, np.newaxis]
    for number, (key, columns) in enumerate(places.items()):
        is_blank = type(key) is BNode
        column = blank_nodes(terms, f"{prefix}b{number}", solutions) if is_blank else table[key]
        for at in columns:
            filled[at // 4, :, at % 4] = column
    rows = filled.reshape(-1, 4)
    return rows.compress(rows.all(axis=1), axis=0)


def well_formed(rows: Rows) -> Rows:
    """Drop the quads that RDF forbids, such as those with a literal subject."""
    kinds = rows & KIND
    is_rdf = (kinds[:, S] != LITERAL) & (kinds[:, P] == IRI) & (kinds[:, G] != LITERAL)
    return rows.compress(is_rdf, axis=0)
