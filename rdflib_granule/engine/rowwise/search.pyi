from typing import Any, final

from rdflib.term import Variable

from rdflib_granule.engine.execution import Execution
from rdflib_granule.storage.ids import Ids

SLOTS: int

class NeedsBlocks(Exception): ...
class Step: ...

@final
class Search:
    def __new__(
        cls, execution: Execution, pattern_count: int, budget: int, offset: int, limit: int | None
    ) -> Search: ...
    def assign(self, slot: int, id_: int, normal_form: int = 0) -> None: ...
    def solutions(
        self, first: Step, variables: tuple[Variable, ...]
    ) -> tuple[dict[Any, Ids], int]: ...
