from typing import final

from rdflib_granule.storage.ids import Rows
from rdflib_granule.storage.terms import TermDictionary

@final
class QuadScanner:
    def __new__(
        cls, terms: TermDictionary, blank_prefix: str, default_graph: int
    ) -> QuadScanner: ...
    def scan(self, lines: bytes) -> Rows | None: ...
