from typing import ClassVar, final

from numpy.typing import ArrayLike

from rdflib_granule.succinct.integers import Uint32s
from rdflib_granule.succinct.packed import PackedArray

@final
class Permutation:
    PARTS: ClassVar[dict[str, type]]
    forward: PackedArray
    @staticmethod
    def build(images: ArrayLike, stride: int = 1) -> Permutation: ...
    def checked_invert(self, values: ArrayLike) -> Uint32s: ...
