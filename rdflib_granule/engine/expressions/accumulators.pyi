from collections.abc import Iterable
from typing import final

from rdflib_granule.engine.expressions.evaluator import Evaluator
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.storage.ids import Ids

class Accumulator:
    def add(
        self,
        program: Program | None,
        columns: Iterable[Ids],
        size: int,
        groups: Ids | None,
        count: int,
    ) -> None: ...
    def results(self, count: int) -> Ids: ...

@final
class Count(Accumulator):
    def __new__(cls, evaluator: Evaluator) -> Count: ...

@final
class Sample(Accumulator):
    def __new__(cls, evaluator: Evaluator) -> Sample: ...

@final
class Extreme(Accumulator):
    def __init__(self, evaluator: Evaluator, is_greatest: bool) -> None: ...

@final
class Sum(Accumulator):
    def __init__(self, evaluator: Evaluator, is_average: bool) -> None: ...

@final
class Concatenation(Accumulator):
    def __init__(self, evaluator: Evaluator, separator: str) -> None: ...
