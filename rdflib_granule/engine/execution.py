"""What all steps of one query share: its data, its terms and its limits."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Final, TypeVar

import numpy as np
from rdflib.graph import Graph
from rdflib.term import Node, Variable

from rdflib_granule.engine.table import Table
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.errors import EndpointForbidden, InvalidArgument, LimitExceeded
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import DatasetClause
from rdflib_granule.storage.ids import Ids, ids_of
from rdflib_granule.storage.lexical import has_typed_strings, respelled
from rdflib_granule.storage.search import IdSet, distinct
from rdflib_granule.storage.terms import TermDictionary

if TYPE_CHECKING:
    from rdflib_granule.remote.endpoint import Endpoint

T = TypeVar("T")

MAX_ROWS: Final = 100_000_000


@dataclass(slots=True)  # Freezing it would slow every short query.
class Options:
    bindings: Mapping[Variable, Node] = field(default_factory=dict)
    #: Seconds for the whole request.
    timeout: float | None = None
    #: The most rows that any one step may produce.
    max_rows: int = MAX_ROWS
    #: Whether to estimate every step, even where the plan does not depend on it.
    explain: bool = False
    #: Gives the queried graph, which rdflib's custom functions may ask for.
    graph: Callable[[], Graph] = Graph
    #: The URLs that SERVICE may reach, compared exactly. None allows any of http or https.
    services: Collection[str] | None = None
    #: Whether LOAD may read a file or an address.
    may_load: bool = True
    #: Credentials and limits for those URLs of SERVICE that need their own.
    endpoints: Collection[Endpoint] = ()
    #: Whether SERVICE narrows its requests by the rows found so far.
    sends_bindings: bool = True
    #: The name of a `ConjunctiveGraph`'s default graph, which GRAPH ?g leaves out.
    default_context: Node | None = None
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        for name, limit in ("timeout", self.timeout or 0), ("max_rows", self.max_rows):
            if not isinstance(limit, int | float) or not limit >= 0:
                raise InvalidArgument(f"{name} must be a number, zero or more, not {limit!r}")
        if isinstance(self.services, str) or not isinstance(self.services, Collection | None):
            raise InvalidArgument("services must be a list of URLs, or None to allow any")

    @property
    def deadline(self) -> float:
        return self.started + (float("inf") if self.timeout is None else self.timeout)

    def check_time(self) -> None:
        if self.timeout is not None and time.monotonic() - self.started > self.timeout:
            raise LimitExceeded(f"the query ran past its timeout of {self.timeout:g} s")

    def require_service(self, url: str) -> None:
        # An rdflib term never equals a plain string.
        if self.services is not None and str(url) not in map(str, self.services):
            raise EndpointForbidden(f"SERVICE may not reach <{url}>: it is not among those allowed")


class RepliesDoNotCombine(Exception):
    """An endpoint's reply cannot be joined with rows already given, so the query starts over."""


def retry_without_bindings(work: Callable[[Options], T], options: Options) -> T:
    """Call `work`. On `RepliesDoNotCombine`, call it again with SERVICE sending no bindings."""
    try:
        return work(options)
    except RepliesDoNotCombine:
        return work(replace(options, sends_bindings=False))


class Execution:
    """The state of one running query. Each part is made when it is first needed."""

    def __init__(
        self,
        snapshot: Snapshot,
        graph: int,
        options: Options,
        dataset: DatasetClause | None = None,
        base: str | None = None,
    ) -> None:
        self.snapshot, self.graph, self.options, self.base = snapshot, graph, options, base
        self._dataset, self._is_cancelled = dataset, False
        #: For functions that must agree with themselves throughout the query.
        self.memory: dict[Hashable, Any] = {}
        if dataset is not None:
            graphs = list(map(self.terms.intern, dataset.default))
            self.snapshot, self.graph = snapshot.merging(graphs)

    @lazy
    def terms(self) -> TermDictionary:
        """The store's terms, and those that only this query knows."""
        return self.snapshot.terms.scratch()

    @lazy
    def constants(self) -> dict[Variable, int]:
        """The ids of the variables that the caller has bound."""
        return {name: self.terms.intern(term) for name, term in self.options.bindings.items()}

    @lazy
    def start(self) -> Table:
        """The table that evaluation starts from."""
        return Table({name: ids_of(id_) for name, id_ in self.constants.items()}, 1)

    @lazy
    def named_graphs(self) -> IdSet:
        """The graphs that the variable of GRAPH ranges over."""
        if self._dataset is None:
            named, default = self.snapshot.named, self.options.default_context
            return IdSet(named.ids[named.ids != self.terms.find(default)]) if default else named
        return IdSet(distinct(ids_of(*map(self.terms.intern, self._dataset.named))))

    def is_named_graph(self, graph: int) -> bool:
        if self._dataset is None:
            return self.snapshot.is_named(graph)
        return bool(self.named_graphs.test(ids_of(graph))[0])

    def cancel(self) -> None:
        """Make the next `check` fail, in whichever thread it runs."""
        self._is_cancelled = True

    def check(self, rows: int = 0) -> None:
        """Raise `LimitExceeded` if time is up, or if a step's `rows` are over `max_rows`."""
        options = self.options
        if self._is_cancelled:
            raise KeyboardInterrupt
        if rows > options.max_rows:
            raise LimitExceeded(
                f"a step of the query makes over {options.max_rows:,} rows; "
                "narrow the query or raise max_rows"
            )
        options.check_time()

    def plain(self, ids: Ids) -> Ids:
        """Replace each `"a"^^xsd:string` by the id of `"a"`, which to SPARQL is one term."""
        return respelled(self.terms, ids, typed=False) if has_typed_strings(self.terms) else ids

    def merged(self, table: Table, columns: Mapping[Any, Ids]) -> Table:
        """Add columns to a table, and keep the rows on which both agree where both are bound."""
        result, agrees = dict(table.columns), None
        for key, new in columns.items():
            old = result.setdefault(key, new)
            if old is not new:
                fits = (self.plain(old) == self.plain(new)) | (old == 0) | (new == 0)
                agrees = fits if agrees is None else agrees & fits
                result[key] = np.where(old == 0, new, old)
        table = Table(result, table.size)
        return table if agrees is None else table.where(agrees)
