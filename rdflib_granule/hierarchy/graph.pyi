from typing import final

from rdflib_granule.hierarchy.patched_matrix import PatchedMatrix
from rdflib_granule.succinct.integer_set import IntegerSet
from rdflib_granule.succinct.nesting import Nesting
from rdflib_granule.succinct.parentheses import Parentheses

@final
class Graph:
    def __new__(
        cls,
        forest: Parentheses,
        below: PatchedMatrix,
        above: PatchedMatrix,
        cuts: IntegerSet,
        forks: Nesting,
        added_forks: Nesting,
        cut_nesting: Nesting,
    ) -> Graph: ...
