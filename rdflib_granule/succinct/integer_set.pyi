from typing import ClassVar, final

from numpy.typing import ArrayLike

from rdflib_granule.succinct.integers import Uint32s

@final
class IntegerSet:
    PARTS: ClassVar[dict[str, type]]
    size: int
    @staticmethod
    def build(members: ArrayLike) -> IntegerSet: ...
    def ranks(self, values: ArrayLike) -> Uint32s: ...
    def values(self) -> Uint32s: ...
    def checked_find(self, value: int) -> int: ...
