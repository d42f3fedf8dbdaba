from typing import Any

from numpy.typing import NDArray

from rdflib_granule.storage.ids import Ids
from rdflib_granule.storage.terms import TermDictionary

def equality_keys(terms: TermDictionary, ids: Ids, single: bool = True) -> Ids: ...
def has_floats(terms: TermDictionary, ids: Ids) -> bool: ...
def quantities(terms: TermDictionary, ids: Ids) -> NDArray[Any] | None: ...
