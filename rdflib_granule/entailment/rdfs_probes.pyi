from collections.abc import Callable
from typing import final

from rdflib_granule.entailment.probes import Probe
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.storage.ids import Ids

class ReachabilityProbe(Probe):
    def __init__(self, index: Hierarchy) -> None: ...

@final
class SubsumptionProbe(ReachabilityProbe):
    def __init__(
        self,
        index: Hierarchy,
        sides: list[tuple[Probe, bool]],
        declarations: tuple[int, ...],
        types: Callable[[], Probe],
    ) -> None: ...

@final
class EquivalenceProbe(ReachabilityProbe): ...

@final
class ClosureProbe(ReachabilityProbe):
    def __init__(self, index: Hierarchy, step: Probe) -> None: ...

@final
class UsageProbe(Probe):
    def __new__(
        cls, stated: dict[int, Probe], as_object: bool, users: Callable[[int], Ids]
    ) -> UsageProbe: ...
