from typing import final

from rdflib_granule.ontology.builder import Builder

@final
class Scanner:
    prefixes: dict[str, str]
    odd_escapes: int
    first_odd_escape: int
    def __new__(cls, builder: Builder, base: str) -> Scanner: ...
    def scan(self, text: bytes, is_last: bool) -> int: ...
