from collections.abc import Iterator
from threading import RLock
from typing import final

from rdflib.graph import Graph, _TriplePatternType, _TripleType

from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.storage.pending import Pending
from rdflib_granule.store.graph_names import GraphNames

@final
class Draft:
    successor: Snapshot | None
    def __new__(cls, snapshot: Snapshot) -> Draft: ...
    @property
    def snapshot(self) -> Snapshot: ...
    @property
    def pending(self) -> Pending: ...

class SmallCalls:
    _draft: Draft
    _lock: RLock
    _is_own: bool
    names: GraphNames
    is_reflexive: bool
    def draft(self) -> Draft: ...
    def add(self, triple: _TripleType, context: Graph | None) -> None: ...
    def remove(self, pattern: _TriplePatternType, context: Graph | None) -> None: ...
    def graph_to_read(self, draft: Draft, context: Graph | None) -> int: ...
    def triples(
        self, pattern: _TriplePatternType, context: Graph | None, infers: bool
    ) -> Iterator[tuple[_TripleType, Iterator[Graph | None]]]: ...

@final
class Matches: ...
