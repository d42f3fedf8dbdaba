from collections.abc import Callable, Sequence
from typing import final

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.rowwise.search import Step
from rdflib_granule.engine.rowwise.steps import Expression
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Relation

@final
class SlotPattern:
    def __new__(
        cls,
        number: int,
        graph: int,
        slots: Sequence[int],
        named: Sequence[bool],
        path: Callable[[Execution, Reasoner, int, int], Relation] | None,
    ) -> SlotPattern: ...

@final
class Conjunction(Step):
    def __new__(
        cls, patterns: list[SlotPattern], conditions: list[Expression], then: Step
    ) -> Conjunction: ...
