from typing import ClassVar, final

from numpy.typing import ArrayLike

from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.succinct.integers import Uint32s
from rdflib_granule.succinct.permutation import Permutation

@final
class Numbering:
    PARTS: ClassVar[dict[str, type]]
    size: int
    known: IntegerSet | None
    order: Permutation
    extra: IntegerSet | None
    def __new__(
        cls, known: IntegerSet | None, order: Permutation, extra: IntegerSet | None = None
    ) -> Numbering: ...
    def positions(self, ids: ArrayLike) -> Uint32s: ...
    def ids(self, positions: ArrayLike) -> Uint32s: ...
