"""The order of sorts, read from a store's class index, and their taxonomy codes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from itertools import combinations_with_replacement
from operator import and_
from typing import Final

from pyroaring import BitMap
from rdflib.namespace import OWL, RDF
from rdflib.term import Literal, URIRef

from rdflib_granule.entailment.schema import Schema
from rdflib_granule.entailment.vocabulary import CLASSES, SUB_CLASS_OF
from rdflib_granule.errors import InvalidArgument, LimitExceeded
from rdflib_granule.hierarchy import ABSENT, Hierarchy, Kind
from rdflib_granule.hoot import names
from rdflib_granule.hoot.psi_terms import ANYTHING, Choice, Sort, Symbol
from rdflib_granule.lazy import lazy
from rdflib_granule.storage.ids import Ids, ids_of

_MOST_CACHED: Final = 1 << 14
_MOST_PAIRS: Final = 1_000_000
_NOTHING: Final = OWL.Nothing


class Code:
    """A set of sorts: `&` intersects, `|` unites, `~` complements and `<=` compares.

    The bits are preorder positions in the class index, so a sort with its subsorts is a few runs.
    """

    __slots__ = ("_bits", "_taxonomy", "_unplaced")

    def __init__(self, taxonomy: SortOrder, bits: BitMap, unplaced: frozenset[Symbol]) -> None:
        self._taxonomy, self._bits, self._unplaced = taxonomy, bits, unplaced

    def _require_alike(self, other: Code) -> None:
        if not isinstance(other, Code) or other._taxonomy is not self._taxonomy:
            raise InvalidArgument("a code combines only with another of the same TBox")

    def __and__(self, other: Code) -> Code:
        self._require_alike(other)
        return Code(self._taxonomy, self._bits & other._bits, self._unplaced & other._unplaced)

    def __or__(self, other: Code) -> Code:
        self._require_alike(other)
        return Code(self._taxonomy, self._bits | other._bits, self._unplaced | other._unplaced)

    def __invert__(self) -> Code:
        every = self._taxonomy.everything
        return Code(self._taxonomy, every._bits - self._bits, every._unplaced - self._unplaced)

    def __le__(self, other: Code) -> bool:
        self._require_alike(other)
        return self._bits <= other._bits and self._unplaced <= other._unplaced

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Code) and other._taxonomy is self._taxonomy and self <= other <= self
        )

    def __len__(self) -> int:
        return len(self._bits) + len(self._unplaced)

    def __repr__(self) -> str:
        return f"Code({' | '.join(self.sorts)})"

    @property
    def sorts(self) -> list[str]:
        """The names of the maximal sorts that lie wholly within this code."""
        return sorted(names.spell_symbol(s, self._taxonomy.prefixes) for s in self.maximal())

    def maximal(self) -> list[Symbol]:
        """Give the IRIs of `sorts`. Of equivalent sorts it gives one."""
        taxonomy = self._taxonomy
        bits, unplaced = self._bits.copy(), set(self._unplaced)
        cover: list[tuple[Symbol, Code]] = []
        while bits or unplaced:
            if bits:
                bits.remove(position := bits.min())
                symbol = taxonomy.at(position)
            else:
                symbol = unplaced.pop()
            if isinstance(symbol, URIRef) and (code := taxonomy.code(symbol)) <= self:
                cover.append((symbol, code))
                bits -= code._bits
                unplaced -= code._unplaced
        # In preorder a sort can come before a second parent, but never after one that covers it.
        found, covered = [], Code(taxonomy, BitMap(), frozenset())
        for symbol, code in reversed(cover):
            if not code <= covered:
                found.append(symbol)
                covered._bits |= code._bits
                covered._unplaced |= code._unplaced
        return [symbol for symbol in found if _NOTHING not in taxonomy.above(symbol)]


class SortOrder:
    """The is-a order. If `closed`, an object of several sorts is of a subsort of them all."""

    def __init__(self, schema: Schema, closed: bool, prefixes: names.Prefixes) -> None:
        self.schema, self.closed, self.prefixes = schema, closed, prefixes
        cached = lru_cache(_MOST_CACHED)
        self.code: Callable[[Symbol], Code] = cached(self._code)
        self.above: Callable[[Symbol], frozenset[Symbol]] = cached(self._above)
        #: The intersection of two sorts, or None if it is empty.
        self.meet: Callable[[Sort, Sort], Sort | None] = cached(self._meet)

    @lazy
    def _index(self) -> Hierarchy:
        return self.schema.index(CLASSES)

    @lazy
    def everything(self) -> Code:
        return self._code_of(self.schema.reasoner.named(SUB_CLASS_OF).ends())

    def _code(self, symbol: Symbol) -> Code:
        id_ = self.schema.terms.find(symbol)
        return self._code_of(ids_of(id_)) if id_ else Code(self, BitMap(), frozenset({symbol}))

    def _code_of(self, ids: Ids) -> Code:
        spans, unplaced = self._index.code(ids)
        bits = BitMap()
        for start, stop in spans.tolist():
            bits.add_range(start, stop)
        bits.run_optimize()
        return Code(self, bits, frozenset(self.schema.terms.decode_all(unplaced)))

    def code_of_all(self, choice: Choice) -> Code:
        return reduce(and_, map(self.code, choice)) if choice else self.everything

    def at(self, position: int) -> Symbol:
        symbol: Symbol = self.schema.terms.decode(int(self._index.at(ids_of(position))[0]))
        return symbol

    def has_code(self, symbol: Symbol) -> bool:
        id_ = self.schema.terms.find(symbol)
        return bool(id_) and (
            self._index.positions(ids_of(id_))[0] != ABSENT
            or self.schema.reasoner.named(SUB_CLASS_OF).holds(id_, id_)
        )

    def below(self, sort: Sort) -> set[Symbol]:
        """Give the names under any symbol of a sort, or all names for the top."""
        found = [each for symbol in sort.symbols for each in self.schema.below(CLASSES, symbol)]
        if not sort.symbols:
            found = self.schema.terms.decode_all(self.schema.reasoner.named(SUB_CLASS_OF).ends())
        return {each for each in found if isinstance(each, URIRef)}

    def _above(self, symbol: Symbol) -> frozenset[Symbol]:
        if not names.is_data(symbol):
            above = self.schema.above(CLASSES, symbol)
            return frozenset(each for each in above if isinstance(each, URIRef))
        datatype = symbol
        if isinstance(symbol, Literal):
            datatype = symbol.datatype or (RDF.langString if symbol.language else names.STRING)
        family = names.FAMILY_OF.get(URIRef(datatype), datatype)
        return frozenset({symbol, datatype, family, names.LITERAL})

    def _is_under(self, lower: Choice, upper: Choice) -> bool:
        return all(any(symbol in self.above(each) for each in lower) for symbol in upper)

    def subsumes(self, upper: Sort, lower: Sort) -> bool:
        if upper.depth != lower.depth:
            return upper.depth < lower.depth and upper.choices == ANYTHING
        return all(any(self._is_under(a, b) for b in upper.choices) for a in lower.choices)

    def least(self, symbols: Iterable[Symbol]) -> Choice:
        """Drop the symbols that others imply. Of equivalent ones the first by name stays."""
        kept: list[Symbol] = []
        for symbol in sorted(symbols, key=str):
            if not any(symbol in self.above(each) for each in kept):
                kept = [each for each in kept if each not in self.above(symbol)] + [symbol]
        return frozenset(kept)

    def greatest(self, choices: Iterable[Choice]) -> frozenset[Choice]:
        """Drop the choices that lie within others."""
        kept: set[Choice] = set()
        compound: list[Choice] = []
        # Fewer ancestors come first, so nothing that is kept is found to lie under a later choice.
        ranked = [(frozenset().union(*map(self.above, c)), c) for c in set(choices)]
        for above, choice in sorted(ranked, key=lambda p: (len(p[0]), sorted(map(str, p[1])))):
            singles = (frozenset({symbol}) for symbol in above)
            if kept.isdisjoint(singles) and not any(each <= above for each in compound):
                kept.add(choice)
                if len(choice) != 1:
                    compound.append(choice)
        return frozenset(kept)

    def _meet(self, a: Sort, b: Sort) -> Sort | None:
        depth = a.common_depth(b)
        if depth is None:
            return None
        if len(a.choices) * len(b.choices) > _MOST_PAIRS:
            raise LimitExceeded(f"two sorts combine in more than {_MOST_PAIRS:,} ways")
        found = [each for x in a.choices for y in b.choices for each in self._within(x | y)]
        if not found:
            return None
        return Sort(self.greatest(found) if len(found) > 1 else frozenset(found), depth)

    def _within(self, symbols: Choice) -> list[Choice]:
        """Give the most general ways to be in all the symbols."""
        least = self.least(symbols)
        if any(map(names.is_data, least)):
            return [least] if len(least) == 1 else []
        choices = [least]
        if self.closed and len(least) > 1:
            choices = [frozenset({symbol}) for symbol in self.code_of_all(least).maximal()]
        return [choice for choice in choices if not self._is_empty(choice)]

    def _is_empty(self, choice: Choice) -> bool:
        ids = filter(None, map(self.schema.terms.find, choice))
        return any(_NOTHING in self.above(symbol) for symbol in choice) or any(
            self._index.holds(Kind.DISJOINT, a, b) for a, b in combinations_with_replacement(ids, 2)
        )
