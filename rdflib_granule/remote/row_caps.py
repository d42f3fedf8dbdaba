"""All the solutions of a query, from a server that may cap its rows without saying so."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from typing import Final, TypeVar

from rdflib.namespace import XSD
from rdflib.term import BNode, Identifier, Literal, URIRef, Variable

from rdflib_granule.errors import EndpointError, LimitExceeded
from rdflib_granule.remote.endpoint import Endpoint, Row
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import VOLATILE, mentioned, transformed, walk
from rdflib_granule.sparql.writer import write_query

T = TypeVar("T")
R = TypeVar("R")

_MOST_AT_ONCE: Final = 8
_ABSOLUTE_IRI: Final = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\\ud800-\udfff]*')
_STRING: Final = XSD.string
_COUNT: Final = a.Aggregate("COUNT", None)


class CannotPage(LimitExceeded):
    """An endpoint caps its rows, and pages would not add up to the answer."""


def in_parallel(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Map `work` over the items in threads, keeping their order."""
    if len(items) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(_MOST_AT_ONCE) as pool:
        return list(pool.map(work, items))


def has_one_spelling(term: object) -> bool:
    """Tell whether a server that holds this term is sure to recognize it as we write it.

    It may hold `01` for 1, or another case of a language tag.
    """
    if isinstance(term, Literal):
        return not term.language and term.datatype in (None, _STRING) and term.isprintable()
    return isinstance(term, URIRef) and _ABSOLUTE_IRI.fullmatch(term) is not None


def has_blanks(rows: Iterable[Row]) -> bool:
    return any(type(cell) is BNode for row in rows for cell in row)


def all_solutions(
    endpoint: Endpoint, select: a.Select, limits: RequestLimits, base: str | None = None
) -> list[Row]:
    """Give every row, with a cell for each projected variable. Blank nodes come from one reply.

    Literals are normalized, as they are when a file is read.
    """
    return [tuple(map(normalized, row)) for row in _Reading(endpoint, select, limits, base).rows()]


def normalized(term: Identifier | None) -> Identifier | None:
    if type(term) is Literal and term.datatype is not None:
        return Literal(str(term), datatype=None if term.datatype == _STRING else term.datatype)
    return term


class _Reading:
    def __init__(
        self, endpoint: Endpoint, select: a.Select, limits: RequestLimits, base: str | None
    ):
        self._endpoint, self._limits, self._base = endpoint, limits, base
        taken = mentioned(select)
        unused = (name for n in count() if (name := Variable(f"_{n}")) not in taken)
        # Cells are found by name, so the writer must not choose any.
        names = {each: next(unused) for each in taken if a.is_hidden(each)}
        if names:
            select = transformed(select, lambda n: names.get(n, n) if type(n) is Variable else n)
        self._select, self._times = select, next(unused)

    def rows(self) -> list[Row]:
        endpoint, select = self._endpoint, self._select
        rows, is_capped = self._ask(select)
        longest = endpoint.longest_reply
        endpoint.longest_reply = max(longest, len(rows))
        self._check_size(len(rows))
        if len(rows) == select.limit or (len(rows) < max(longest, 1) and not is_capped):
            return rows
        total = self._count(select)
        if total == len(rows):
            return rows
        self._check_size(total)
        if any(type(node) is a.Call and node.function in VOLATILE for node in walk(select)):
            raise CannotPage(f"cannot tell whether {endpoint.url} sent all rows of a random query")
        if total < len(rows) or not rows:
            raise EndpointError(f"{endpoint.url} sent {len(rows):,} rows, but counted {total:,}")
        if select.order_by:
            raise CannotPage(f"{endpoint.url} caps its rows, and pages would lose their order")
        return self._paged(total, len(rows)) if select.variables else [()] * total

    def _check_size(self, rows: int) -> None:
        if rows > self._limits.max_rows:
            raise LimitExceeded(
                f"{self._endpoint.url} has {rows:,} rows for one step of the query, and the limit "
                f"is {self._limits.max_rows:,}; narrow the query or raise max_rows"
            )

    def _ask(self, select: a.Select) -> tuple[list[Row], bool]:
        text = write_query(a.Query("SELECT", select, base=self._base))
        names, rows, is_capped = self._endpoint.page(text, self._limits)
        wanted = list(map(str, select.variables))
        if missing := [name for name in wanted if name not in names]:
            raise EndpointError(f"{self._endpoint.url} answered without the column ?{missing[0]}")
        if names != wanted:
            places = list(map(names.index, wanted))
            rows = [tuple(row[at] for at in places) for row in rows]
        return rows, is_capped

    def _number(self, cell: Identifier | None) -> int:
        if not str(cell).isdecimal() or len(str(cell)) > 18:
            raise EndpointError(f"{self._endpoint.url} did not answer a COUNT with a number")
        return int(str(cell))

    def _count(self, pattern: a.Pattern) -> int:
        rows, _ = self._ask(a.Select(pattern, (a.Named(_COUNT, self._times),)))
        return self._number(rows[0][0] if len(rows) == 1 else None)

    def _paged(self, total: int, page_size: int) -> list[Row]:
        """Page through distinct rows with their counts, so that an overlap cannot hide."""
        url, variables = self._endpoint.url, self._select.variables
        tests = (a.Call("COALESCE", (a.Call("ISBLANK", (v,)), Literal(False))) for v in variables)
        is_blank = a.Call("||", (Literal(False), *tests))
        blank = a.Filter(self._select, (is_blank,))
        found = {row[:-1]: self._number(row[-1]) for row in self._ask(self._tallied(blank))[0]}
        done = sum(found.values())
        if len(found) >= page_size and done != self._count(blank):
            raise CannotPage(
                f"{url} caps a reply at {page_size:,} rows, and more than that have blank nodes, "
                "which cannot be recognized from one page to the next"
            )
        ground = self._tallied(a.Filter(self._select, (a.Call("!", (is_blank,)),)))
        ground = replace(ground, order_by=_total_order(variables), limit=page_size)
        while done < total and (rows := self._ask(ground)[0]):
            for row in rows:
                if row[:-1] in found or has_blanks([row]):
                    raise EndpointError(f"{url} changed its order or its data between pages")
                found[row[:-1]] = self._number(row[-1])
                done += found[row[:-1]]
            ground = replace(ground, offset=ground.offset + len(rows))
        if done != total or self._count(self._select) != total:
            raise EndpointError(
                f"{url} counted {total:,} rows and sent {done:,}, or changed while it was read"
            )
        return [row for row, times in found.items() for _ in range(times)]

    def _tallied(self, pattern: a.Pattern) -> a.Select:
        keys = a.select(pattern, self._select.variables).projection
        return a.Select(pattern, (*keys, a.Named(_COUNT, self._times)), group_by=keys)


def _total_order(variables: Iterable[Variable]) -> tuple[a.Ordering, ...]:
    """Order by text, since SPARQL leaves 1 and 1.0, or two languages, in no order."""
    keys: list[a.Expression] = []
    for variable in variables:
        text, language, datatype = (a.Call(f, (variable,)) for f in ("STR", "LANG", "DATATYPE"))
        keys += text, language, a.Call("STR", (datatype,))
    return tuple(map(a.Ordering, keys))
