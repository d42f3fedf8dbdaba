from typing import final

from rdflib_granule.hierarchy.graph import Graph
from rdflib_granule.hierarchy.patched_matrix import PatchedMatrix

@final
class Knowledge:
    def __new__(
        cls,
        graph: Graph,
        disjoint: PatchedMatrix,
        groups: PatchedMatrix,
        members: PatchedMatrix,
        not_disjoint: PatchedMatrix,
        not_under: PatchedMatrix,
        not_over: PatchedMatrix,
    ) -> Knowledge: ...
