from typing import ClassVar, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rdflib_granule.succinct.integer_set import IntegerSet

@final
class Matrix:
    PARTS: ClassVar[dict[str, type]]
    size: int
    rows: IntegerSet
    @staticmethod
    def build(rows: ArrayLike, columns: ArrayLike, *, searchable: bool) -> Matrix: ...
    def contains(self, rows: ArrayLike, columns: ArrayLike) -> NDArray[np.bool_]: ...
