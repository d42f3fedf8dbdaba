from rdflib_granule.logic.structure import Structure

FREE: int

def find_images(
    source: Structure, target: Structure, images: list[int], budget: int
) -> list[int] | None: ...
def fold(atoms: Structure, movable: list[int], budget: int) -> tuple[bytearray, bool, int]: ...
