"""Joins rows with a pattern that endpoints evaluate, sending them the bindings in batches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Final

import numpy as np
from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution, RepliesDoNotCombine
from rdflib_granule.engine.joins import joined_with
from rdflib_granule.engine.table import Table, concatenated, table_of
from rdflib_granule.remote.endpoint import Endpoint, Row
from rdflib_granule.remote.row_caps import (
    all_solutions,
    has_blanks,
    has_one_spelling,
    in_parallel,
)
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import always_bound, in_scope
from rdflib_granule.storage.ids import BLANK, KIND, Ids

Keys = tuple[Variable, ...]

BATCH: Final = 1000


class RemoteJoin:
    """A bind join with a pattern at endpoints. If they are several, its solutions must be a set.

    `gave_blanks` are the URLs whose blank nodes are in use. A label holds within one reply, so
    further blank nodes from there could not be told from those.
    """

    def __init__(
        self,
        execution: Execution,
        endpoints: Sequence[Endpoint],
        pattern: a.Pattern,
        limits: RequestLimits,
        gave_blanks: set[str],
    ) -> None:
        self._execution, self._endpoints, self._pattern = execution, endpoints, pattern
        self._limits, self._gave_blanks = limits, gave_blanks
        self._variables = in_scope(pattern)
        certain = always_bound(pattern)
        #: The variables whose values, if known, can narrow the request.
        self.joinable = tuple(each for each in self._variables if each in certain)
        self._asked: dict[Keys, set[tuple[int, ...]]] = defaultdict(set)
        self._found: dict[Keys, Table] = {}

    def fetch(self, table: Table) -> Keys:
        """Get every solution that may join with the table. Give what to pass to `joined`."""
        if () in self._found:
            return ()
        sends = self._execution.options.sends_bindings
        keys = tuple(each for each in self.joinable if sends and self._can_send(table[each]))
        if not keys:
            self._found[()] = self._table(self._ask([self._pattern], ()))
            return ()
        columns = np.stack([self._execution.plain(table[each]) for each in keys], axis=1)
        # No blank node that we hold can be in a reply that is still to come.
        named = columns[(columns & KIND != BLANK).all(axis=1)]
        new = sorted(set(map(tuple, named.tolist())) - self._asked[keys])
        if new or keys not in self._found:
            cells = self._execution.terms.decode_all(np.array(new, np.uint32).ravel())
            rows = list(zip(*[iter(cells)] * len(keys), strict=True))
            # A reply shorter than an earlier one is known not to be capped, and needs no COUNT.
            cuts = [0, *range(BATCH + BATCH // 10, len(rows), BATCH), len(rows)]
            batches = [self._narrowed(keys, rows[start:stop]) for start, stop in pairwise(cuts)]
            found = self._table(self._ask(batches, keys))
            self._found[keys] = concatenated([self._found.get(keys, Table({}, 0)), found])
            self._asked[keys].update(new)
        return keys

    def joined(self, table: Table, keys: Keys) -> Iterator[Table]:
        return joined_with(self._execution, table, self._found[keys], {})

    def _can_send(self, column: Ids) -> bool:
        if not column.all():
            return False
        named = np.unique(column[column & KIND != BLANK])
        return all(map(has_one_spelling, self._execution.terms.decode_all(named)))

    def _narrowed(self, keys: Keys, rows: Sequence[Row]) -> a.Pattern:
        return a.Join((a.Values(keys, tuple(rows)), self._pattern))

    def _solutions(self, endpoint: Endpoint, pattern: a.Pattern) -> list[Row]:
        select = a.select(pattern, self._variables)
        return all_solutions(endpoint, select, self._limits, self._execution.base)

    def _ask(self, batches: list[a.Pattern], keys: Keys) -> list[Row]:
        def ask(endpoint: Endpoint) -> list[Row]:
            rows, blank_replies = [], 0
            for batch in batches:
                rows += (reply := self._solutions(endpoint, batch))
                blank_replies += has_blanks(reply)
                self._execution.check(len(rows))
            if blank_replies:
                if endpoint.url in self._gave_blanks:
                    raise RepliesDoNotCombine
                self._gave_blanks.add(endpoint.url)
            return self._refetched(endpoint, rows, keys) if blank_replies > 1 else rows

        replies = in_parallel(ask, self._endpoints)
        if len(replies) == 1:
            return replies[0]
        return list(dict.fromkeys(row for reply in replies for row in reply))

    def _refetched(self, endpoint: Endpoint, rows: list[Row], keys: Keys) -> list[Row]:
        """Ask again, in one request, for the bindings that led to blank nodes."""
        places = list(map(self._variables.index, keys))
        bindings = [tuple(row[at] for at in places) for row in rows]
        again = {key: None for key, row in zip(bindings, rows, strict=True) if has_blanks([row])}
        kept = [row for key, row in zip(bindings, rows, strict=True) if key not in again]
        return kept + self._solutions(endpoint, self._narrowed(keys, list(again)))

    def _table(self, rows: list[Row]) -> Table:
        return table_of(self._execution.terms, self._variables, rows)
