from rdflib_granule.succinct.matrix import Matrix

class PatchedMatrix:
    base: Matrix
    added: Matrix
    removed: Matrix
    def __init__(self, base: Matrix, added: Matrix, removed: Matrix) -> None: ...
