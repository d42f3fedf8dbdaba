"""A view's answers, and how they are kept true.

No write is intercepted. Before the answers are used with a new snapshot, each triple pattern of the
view is matched again, through the reasoner, and compared by digest with what it matched before. So
it makes no difference how a change came about, or by which rules it reaches the view.
"""

from __future__ import annotations

from hashlib import sha256
from typing import Final, NamedTuple
from weakref import ref

import numpy as np

from rdflib_granule.containment.views.definition import Definition
from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.queries import answer
from rdflib_granule.engine.table import Table
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.errors import GranuleError, LimitExceeded
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import mentioned
from rdflib_granule.storage.ids import pack
from rdflib_granule.storage.terms import TermDictionary

# A pattern with more matches than this, such as one for all disjoint pairs, gets no digest.
_MATCHES_PER_TRIPLE: Final = 8
_SPARE_MATCHES: Final = 100_000


class _State(NamedTuple):
    snapshot: ref[Snapshot]
    graph: int
    terms: TermDictionary
    digest: bytes | None
    #: None if they could not be found.
    answers: Table | None


class MaterializedView:
    """`rows` counts the distinct answers as last found, and `evaluations` the times it was run."""

    def __init__(
        self, name: str, definition: Definition, snapshot: Snapshot, graph: int, options: Options
    ) -> None:
        self.name, self.definition = name, definition
        self.rows = self.evaluations = 0
        #: Why the view is out of use until its data changes again, if it is.
        self.error: GranuleError | None = None
        self._max_rows = options.max_rows
        answers = self._evaluate(snapshot, graph, options)
        digest = _digest(definition, snapshot, graph)
        self._state = _State(ref(snapshot), graph, snapshot.terms, digest, answers)

    def __repr__(self) -> str:
        return f"<View {self.name!r} of {self.rows:,} rows>"

    def answers(self, snapshot: Snapshot, graph: int, may_refresh: bool) -> Table | None:
        """Give the answers in this very snapshot, or None."""
        state = self._state
        if state.snapshot() is snapshot and state.graph == graph:
            return state.answers
        digest, answers = _digest(self.definition, snapshot, graph), state.answers
        if digest is None or digest != state.digest or snapshot.terms is not state.terms:
            if not may_refresh:
                return None
            try:
                answers = self._evaluate(snapshot, graph, Options(max_rows=self._max_rows))
            except GranuleError as error:
                # The narrower query may well succeed.
                answers, self.error = None, error.with_traceback(None)
        self._state = _State(ref(snapshot), graph, snapshot.terms, digest, answers)
        return answers

    def _evaluate(self, snapshot: Snapshot, graph: int, options: Options) -> Table:
        self.evaluations += 1
        answers = answer(self.definition.query, snapshot, graph, options).solutions
        self.rows, self.error = answers.size, None
        return answers


def _digest(definition: Definition, snapshot: Snapshot, graph: int) -> bytes | None:
    digest = sha256()
    options = Options(max_rows=_MATCHES_PER_TRIPLE * snapshot.contents.size(graph) + _SPARE_MATCHES)
    for triple in definition.reads:
        variables = mentioned(triple)
        query = a.Query("SELECT", a.select(a.Bgp((triple,)), variables))
        try:
            matches = answer(query, snapshot, graph, options).solutions
        except LimitExceeded:
            return None
        first, second = (*variables, None, None)[:2]
        digest.update(matches.size.to_bytes(8, "little"))
        digest.update(np.sort(pack(matches[first], matches[second])).data)
    return digest.digest()
