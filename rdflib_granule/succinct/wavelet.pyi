from typing import ClassVar, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

@final
class WaveletMatrix:
    PARTS: ClassVar[dict[str, type]]
    size: int
    width: int
    @staticmethod
    def build(symbols: ArrayLike) -> WaveletMatrix: ...
    def checked_read(self, start: int, stop: int) -> NDArray[np.uint64]: ...
    def checked_count(self, start: int, stop: int, ranges: ArrayLike) -> int: ...
