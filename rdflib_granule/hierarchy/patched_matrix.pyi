from typing import final

from rdflib_granule.succinct.matrix import Matrix

@final
class PatchedMatrix:
    base: Matrix
    added: Matrix
    removed: Matrix
    def __new__(cls, base: Matrix, added: Matrix, removed: Matrix) -> PatchedMatrix: ...
