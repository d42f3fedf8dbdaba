from collections.abc import Callable
from typing import final

from rdflib_granule.storage.ids import Packed
from rdflib_granule.storage.pending import Pending
from rdflib_granule.storage.search import SortedPairs

class Probe:
    @property
    def cost(self) -> int: ...
    def holds(self, subject: int, obj: int) -> bool: ...
    def matches(self, key: int, backward: bool, most: int = -1) -> list[int] | None: ...

@final
class ArrayProbe(Probe):
    def __new__(cls, relation: object) -> ArrayProbe: ...  # A `Relation`, which imports this.

@final
class PairsProbe(Probe):
    def __new__(cls, by_subject: SortedPairs, by_object: Callable[[], Packed]) -> PairsProbe: ...
    def pairs(self, backward: bool) -> SortedPairs: ...

@final
class PendingProbe(Probe):
    def __new__(cls, pending: Pending, graph: int, predicate: int) -> PendingProbe: ...

@final
class UnionProbe(Probe):
    def __new__(cls, parts: list[Probe], new_parts: list[Probe]) -> UnionProbe: ...

@final
class DifferenceProbe(Probe):
    def __new__(cls, whole: Probe, dropped: Probe) -> DifferenceProbe: ...

@final
class LiteralSubjects(Probe): ...

@final
class IdentityProbe(Probe): ...

@final
class InverseProbe(Probe):
    def __new__(cls, forward: Probe) -> InverseProbe: ...

@final
class CompositionProbe(Probe):
    def __new__(cls, first: Probe, second: Probe) -> CompositionProbe: ...
