from typing import Any

from rdflib_granule.storage.terms import TermDictionary

MAX_COMPUTED_BYTES: int

class Evaluator:
    def __new__(cls, terms: TermDictionary, execution: Any) -> Evaluator: ...
