from collections.abc import Iterable
from typing import final

from rdflib_granule.storage.ids import Ids, Positions
from rdflib_granule.storage.terms import TermDictionary

@final
class RowSet:
    def __new__(cls, width: int, terms: TermDictionary) -> RowSet: ...
    @property
    def count(self) -> int: ...
    def add(self, columns: Iterable[Ids], size: int) -> tuple[Ids, Positions]: ...
