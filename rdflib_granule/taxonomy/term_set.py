"""`TermSet`: a set of rdflib terms, held as ids and decoded only when it is iterated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from itertools import chain
from typing import Any, Final

from rdflib.term import Node

from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import Ids, ids_of
from rdflib_granule.storage.search import IdSet, distinct
from rdflib_granule.storage.terms import TermDictionary

_DECODED_AT_ONCE: Final = 4096
_MOST_PRINTED: Final = 20


class TermSet(Set[Node]):
    """A read-only set, in no set order. `len` and `in` make no rdflib term."""

    def __init__(self, terms: TermDictionary, ids: Ids) -> None:
        self._terms, self._ids = terms, ids

    @classmethod
    def _from_iterable(cls, terms: Iterable[Any]) -> frozenset[Any]:
        return frozenset(terms)

    @lazy
    def _members(self) -> IdSet:
        return IdSet(distinct(self._ids))

    def __len__(self) -> int:
        return len(self._ids)

    def __contains__(self, term: object) -> bool:
        return bool(self._members.test(ids_of(self._terms.find(term)))[0])

    def __iter__(self) -> Iterator[Node]:
        if len(self._ids) <= _DECODED_AT_ONCE:
            return iter(self._terms.decode_all(self._ids))
        # In the order of their ids, the terms' bytes are read front to back.
        ids, decode = self._members.ids, self._terms.decode_all
        starts = range(0, len(ids), _DECODED_AT_ONCE)
        return chain.from_iterable(decode(ids[at : at + _DECODED_AT_ONCE]) for at in starts)

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy takes its terms along, and not the store's whole dictionary.
        return frozenset, (list(self),)

    def __repr__(self) -> str:
        names = sorted(term.n3() for term in self._terms.decode_all(self._ids[:_MOST_PRINTED]))
        if len(self) > _MOST_PRINTED:
            names.append(f"and {len(self) - _MOST_PRINTED:,} more")
        return f"{{{', '.join(names)}}}"
