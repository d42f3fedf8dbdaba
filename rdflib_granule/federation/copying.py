"""Fetches stated triples, so that all of an endpoint's blank nodes come in one reply."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Final

import numpy as np
from rdflib.term import BNode

from rdflib_granule.entailment.schema import TYPE
from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import EndpointError
from rdflib_granule.federation.endpoint_catalog import Catalog, O, P, S
from rdflib_granule.federation.needs import EVERYTHING, Need
from rdflib_granule.remote.endpoint import Row
from rdflib_granule.remote.row_caps import all_solutions, has_one_spelling
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.sparql import algebra as a
from rdflib_granule.storage.strings import StringTable
from rdflib_granule.storage.terms import TermDictionary

_ANY_TRIPLE: Final = a.Bgp((a.Triple(S, P, O),))


def copied(catalog: Catalog, needs: Collection[Need], limits: RequestLimits) -> list[Row]:
    """Fetch from one endpoint the triples that match any of the `needs`."""
    wanted = [EVERYTHING] if EVERYTHING in needs else needs
    parts = tuple(dict.fromkeys(part for need in wanted for part in _patterns(catalog, need)))
    if not parts:
        return []
    select = a.select(a.Union(parts), (S, P, O), distinct=True)
    # One row too many tells that there are too many, without fetching them all.
    rows = all_solutions(catalog.endpoint, replace(select, limit=int(limits.max_rows) + 1), limits)
    if any(cell is None for row in rows for cell in row):
        raise EndpointError(f"{catalog.endpoint.url} answered with rows that are not triples")
    return rows


def _patterns(catalog: Catalog, need: Need) -> Iterable[a.Pattern]:
    subject, predicates, objects = need
    if not catalog.may_have(predicates, objects):
        return
    tables = [] if subject is None else [a.Values((S,), ((subject,),))]
    if predicates is not None:
        predicates &= catalog.predicates
        if all(map(has_one_spelling, predicates)):
            tables.append(a.Values((P,), tuple((each,) for each in sorted(predicates))))
    named = [each for each in objects or () if not isinstance(each, BNode)]
    if objects is None or not all(map(has_one_spelling, named)):
        yield a.join(*tables, _ANY_TRIPLE)
        return
    if len(named) < len(objects):
        yield a.Filter(a.join(*tables, _ANY_TRIPLE), (a.Call("ISBLANK", (O,)),))
    if predicates == frozenset({TYPE}):
        named = [each for each in named if catalog.may_have(predicates, [each])]
    if named:
        yield a.join(*tables, a.Values((O,), tuple((each,) for each in sorted(named))), _ANY_TRIPLE)


def extended(snapshot: Snapshot, triples: Collection[Row]) -> Snapshot:
    """Give a snapshot with these triples too. The terms that they add go when it goes."""
    if not triples:
        return snapshot
    terms = _layer_over(snapshot.terms)
    rows = np.array([(DEFAULT_GRAPH, *map(terms.intern, each)) for each in triples], np.uint32)
    return Snapshot(terms, snapshot.contents.with_rows(rows), snapshot.regime)


def _layer_over(terms: TermDictionary) -> TermDictionary:
    """Unlike `scratch`, leave a query room for its own terms. `terms` must no longer grow."""
    limit = terms.scratch().tails.first
    return TermDictionary(*(StringTable(t.stop, limit, t) for t in (terms.stems, terms.tails)))
