from collections.abc import Sequence
from enum import IntEnum
from typing import final

from rdflib_granule.engine.expressions.regex.characters import CharacterClass

class Op(IntEnum):
    BYTE = 0
    CLASS = 1
    SAME = 2
    SAME_ANY_CASE = 3
    BACK = 4
    JUMP = 5
    PREFER_NEXT = 6
    PREFER_JUMP = 7
    ENTER = 8
    LEAVE = 9
    SAVE = 10
    TEXT_START = 11
    TEXT_END = 12
    LINE_START = 13
    LINE_END = 14
    EDGE = 15
    NO_EDGE = 16
    PROVIDED = 17
    UNLESS = 18
    ATOMIC = 19
    ACCEPT = 20

@final
class Regex:
    def __init__(
        self, code: Sequence[tuple[Op, int | CharacterClass]], groups: int, excerpt: str
    ) -> None: ...
    @property
    def size(self) -> int: ...
