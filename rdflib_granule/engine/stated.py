"""Joins a table with stated quads, for many predicates or many graphs at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.spellings import NormalForms, both_spellings
from rdflib_granule.engine.table import Table
from rdflib_granule.storage.ids import Ids, O, Positions, Rows
from rdflib_granule.storage.lexical import has_typed_strings
from rdflib_granule.storage.quads import QuadSet


def stated_matches(
    execution: Execution, quads: QuadSet, patterns: Rows, forms: NormalForms
) -> Iterator[tuple[Positions, Rows]]:
    """Give the quads that match, and for each its pattern's row. All bind the same columns.

    An object is found by either spelling, and once where a subject has both.
    """
    terms = execution.terms
    if not forms and not has_typed_strings(terms):
        yield from quads.join_in_blocks(patterns)
        return

    def unless_stated_as(rows: Positions, found: Rows, objects: Ids) -> tuple[Positions, Rows]:
        twins = found.copy()
        twins[:, O] = objects
        kept = (found[:, O] == objects) | ~quads.test(twins)
        return rows[kept], found[kept]

    if not patterns[:, O].any():
        for rows, found in quads.join_in_blocks(patterns):
            yield unless_stated_as(rows, found, execution.plain(found[:, O]))
        return
    first, second = patterns.copy(), patterns.copy()
    first[:, O], second[:, O] = both_spellings(terms, patterns[:, O], forms)
    yield from quads.join_in_blocks(first)
    twinned = (first[:, O] != second[:, O]).nonzero()[0]
    for rows, found in quads.join_in_blocks(second[twinned]):
        yield unless_stated_as(twinned[rows], found, first[twinned[rows], O])


def with_quads(table: Table, rows: Positions, found: Rows, open_: Mapping[int, Variable]) -> Table:
    """Give those rows of the table, each with the variables at the open places of its quad."""
    columns: dict[Variable, Ids] = {}
    agrees = np.ones(len(found), np.bool_)
    for place, variable in open_.items():
        column = np.ascontiguousarray(found[:, place])
        if columns.setdefault(variable, column) is not column:
            agrees &= columns[variable] == column
    return Table(table.take(rows).columns | columns, len(rows)).where(agrees)
