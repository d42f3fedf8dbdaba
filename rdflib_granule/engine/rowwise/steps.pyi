from collections.abc import Sequence
from typing import final

from rdflib_granule.engine.expressions.program import Program
from rdflib_granule.engine.rowwise.search import Step

@final
class Expression:
    def __new__(
        cls, program: Program, slots: Sequence[int], exists: list[tuple[int, Step]]
    ) -> Expression: ...

@final
class Emit(Step):
    def __new__(cls, slots: Sequence[int]) -> Emit: ...

@final
class Union(Step):
    def __new__(cls, branches: list[Step]) -> Union: ...

@final
class Optional(Step):
    def __new__(cls, first: Step, spare: int, then: Step) -> Optional: ...

@final
class Matched(Step):
    def __new__(cls, spare: int, then: Step) -> Matched: ...

@final
class Filter(Step):
    def __new__(cls, condition: Expression, then: Step) -> Filter: ...

@final
class Minus(Step):
    def __new__(cls, first: Step, then: Step) -> Minus: ...

@final
class Bind(Step):
    def __new__(cls, expression: Expression, slot: int, then: Step) -> Bind: ...

@final
class Values(Step):
    def __new__(
        cls, variables: Sequence[int], cells: Sequence[int], row_count: int, then: Step
    ) -> Values: ...

@final
class InGraph(Step):
    def __new__(cls, slot: int, then: Step) -> InGraph: ...
