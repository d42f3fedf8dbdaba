from enum import IntEnum
from typing import final

from rdflib_granule.storage.ids import Ids, Positions

TOP: int
BOTTOM: int

class Kind(IntEnum):
    ATOM = 0
    NOMINAL = 1
    MARKER = 2
    CONJUNCTION = 3
    EXISTENTIAL = 4
    SELF = 5

@final
class Concepts:
    def arrays(self) -> tuple[Ids, Ids, Ids, Ids]: ...
    def fresh(self, kind: Kind, count: int) -> Ids: ...
    def restrictions(self, kind: Kind, roles: Ids, fillers: Ids) -> Ids: ...
    def conjunctions(self, starts: Positions, members: Ids) -> Ids: ...
