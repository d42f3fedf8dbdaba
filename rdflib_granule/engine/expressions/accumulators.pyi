from collections.abc import Iterable

from rdflib_granule.engine.expressions.evaluator import Evaluator
from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.sparql.algebra import Aggregate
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

def accumulator_for(aggregate: Aggregate, evaluator: Evaluator) -> Accumulator: ...
