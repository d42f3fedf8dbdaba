from typing import ClassVar, final

from numpy.typing import ArrayLike

@final
class PackedArray:
    PARTS: ClassVar[dict[str, type]]
    size: int
    width: int
    @staticmethod
    def build(values: ArrayLike) -> PackedArray: ...
    def checked_get(self, index: int) -> int: ...
