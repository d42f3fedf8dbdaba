from rdflib_granule.hierarchy.graph import Graph
from rdflib_granule.hierarchy.patched_matrix import PatchedMatrix

class Knowledge:
    def __init__(
        self,
        graph: Graph,
        disjoint: PatchedMatrix,
        groups: PatchedMatrix,
        members: PatchedMatrix,
        not_disjoint: PatchedMatrix,
        not_under: PatchedMatrix,
        not_over: PatchedMatrix,
    ) -> None: ...
