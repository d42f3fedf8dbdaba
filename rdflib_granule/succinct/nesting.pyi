from typing import ClassVar, final

from numpy.typing import ArrayLike

@final
class Nesting:
    PARTS: ClassVar[dict[str, type]]
    @staticmethod
    def build(starts: ArrayLike, stops: ArrayLike) -> Nesting: ...
    def checked_around(self, point: int) -> int: ...
    def checked_parent(self, interval: int) -> int: ...
