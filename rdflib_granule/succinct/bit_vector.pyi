from typing import ClassVar, final

import numpy as np
from numpy.typing import NDArray

@final
class BitVector:
    PARTS: ClassVar[dict[str, type]]
    size: int
    ones: int
    @staticmethod
    def build(flags: NDArray[np.bool_]) -> BitVector: ...
    def checked_rank(self, stop: int) -> int: ...
    def checked_select(self, rank: int) -> int: ...
