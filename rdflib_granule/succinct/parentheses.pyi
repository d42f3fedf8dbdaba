from typing import ClassVar, final

from numpy.typing import ArrayLike

from rdflib_granule.succinct.integers import Uint32s

@final
class Parentheses:
    PARTS: ClassVar[dict[str, type]]
    size: int
    @staticmethod
    def build(stops: ArrayLike) -> Parentheses: ...
    def parents(self, nodes: ArrayLike) -> Uint32s: ...
    def stops(self, nodes: ArrayLike) -> Uint32s: ...
