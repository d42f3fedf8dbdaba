from collections.abc import Iterable, Sequence
from typing import final

from rdflib_granule.engine.expressions.evaluator import Evaluator
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.storage.ids import Ids, Positions

def sorted_rows(
    evaluator: Evaluator, keys: Sequence[Ids], descending: Sequence[bool], size: int
) -> Positions: ...

@final
class TopRows:
    def __new__(
        cls,
        evaluator: Evaluator,
        program: Program,
        descending: Sequence[bool],
        width: int,
        limit: int,
    ) -> TopRows: ...
    def add(self, inputs: Iterable[Ids], columns: Iterable[Ids], size: int) -> None: ...
    def columns(self) -> tuple[list[Ids], int]: ...
