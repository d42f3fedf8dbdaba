"""The schema of a graph on Spark, gathered on the driver and saturated by our own reasoner."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.relation import Relation
from rdflib_granule.errors import ClusterError, LimitExceeded
from rdflib_granule.generalization.saturation import is_tautology
from rdflib_granule.storage.contents import Contents
from rdflib_granule.storage.ids import ANY, IRI, KIND, rows_of
from rdflib_granule.storage.quads import QuadSet

#: Terms as N-Triples spells them.
Triple: TypeAlias = tuple[str, str, str]

MOST_TRIPLES: Final = 5_000_000

_LISTS: Final = {words.FIRST, words.REST}
_DECLARATIONS: Final = (
    *words.CLASS_TYPES,
    *words.PROPERTY_TYPES,
    words.ALL_DISJOINT_CLASSES,
    words.ALL_DISJOINT_PROPERTIES,
)


class Consequences(NamedTuple):
    """What follows from one triple. Each table is closed, so one look-up finds all."""

    #: By the triple's predicate.
    properties: dict[str, list[str]]
    subject_types: dict[str, list[str]]
    object_types: dict[str, list[str]]
    #: By its object, where it gives a type.
    classes: dict[str, list[str]]


class DriverSchema:
    """The schema triples found so far, with what the regime concludes from them."""

    def __init__(self, regime: Callable[[QuadSet, int], RdfsReasoner]) -> None:
        self._regime = regime
        self._terms = words.new_dictionary()
        self._contents = Contents()
        self._reasoner = self._regime(self._contents.quads, words.DEFAULT_GRAPH)
        self._spellings: dict[int, str] = {}

    @property
    def predicates(self) -> list[str]:
        """The predicates of axioms. Lists count only once something may use one as a group."""
        groups = words.MEMBERS, words.DISJOINT_UNION_OF
        has_groups = any(self._reasoner.listed(predicate).size for predicate in groups)
        wanted = words.PREMISES - {words.TYPE} - (set() if has_groups else _LISTS)
        return list(map(self._spelling, sorted(wanted)))

    @property
    def declarations(self) -> list[str]:
        """The classes that make an axiom of an `rdf:type` triple."""
        return list(map(self._spelling, _DECLARATIONS))

    def learn(self, triples: Iterable[Triple]) -> bool:
        """Add axioms, and tell whether any of them did not follow already."""
        ids = np.array([list(map(self._id, triple)) for triple in triples], np.uint32)
        rows = rows_of(words.DEFAULT_GRAPH, *ids.reshape(-1, 3).T)
        holds = {p: self._reasoner.listed(p).holds for p in set(rows[:, 2].tolist())}
        if all(holds[predicate](subject, obj) for _, subject, predicate, obj in rows.tolist()):
            return False
        self._contents = self._contents.with_rows(rows)
        self._reasoner = self._regime(self._contents.quads, words.DEFAULT_GRAPH)
        return True

    def closure(self, only_tautologies: bool = False) -> Iterator[Triple]:
        spelling, count = self._spelling, 0
        for rows in self._reasoner.match(ANY, ANY):
            check_size(count := count + len(rows))
            if only_tautologies:
                rows = rows[is_tautology(self._reasoner, rows)]
            yield from ((spelling(s), spelling(p), spelling(o)) for _, s, p, o in rows.tolist())

    def consequences(self) -> Consequences:
        reasoner = self._reasoner
        properties = _by_subject(reasoner.computed(words.SUB_PROPERTY_OF))
        classes = _by_subject(reasoner.computed(words.SUB_CLASS_OF))
        types = []
        for side in words.DOMAIN, words.RANGE:
            own = _by_subject(reasoner.axiom(side))
            types.append(_followed(_inherited(own, properties), classes))
        for predicate in words.NOT_DISJOINT_WITH, words.NOT_SUB_CLASS_OF:
            if properties.get(predicate, set()) - {predicate} or any(
                table.get(predicate) for table in types
            ):
                raise ClusterError(
                    f"Spark cannot infer from a domain, range or superproperty of "
                    f"{self._spelling(predicate)}, which depends on pairs of triples; "
                    "remove that axiom, or use the memory engine"
                )
        named = {p: {q for q in above if q & KIND == IRI} | {p} for p, above in properties.items()}
        return Consequences(*map(self._spelled, (named, *types, classes)))

    def _spelled(self, table: dict[int, set[int]]) -> dict[str, list[str]]:
        check_size(sum(map(len, table.values())))
        spelling = self._spelling
        return {spelling(key): list(map(spelling, ids)) for key, ids in table.items() if ids}

    def _id(self, spelling: str) -> int:
        # Rules ask only for a term's kind and identity, so escapes and datatypes stay as text.
        if spelling[0] == "<":
            id_ = self._terms.intern(str.__new__(URIRef, spelling[1:-1]))
        else:
            id_ = self._terms.intern(BNode(spelling) if spelling[0] == "_" else Literal(spelling))
        self._spellings[id_] = spelling
        return id_

    def _spelling(self, id_: int) -> str:
        return self._spellings.get(id_) or f"<{self._terms.decode(id_)}>"


def check_size(count: int) -> None:
    if count > MOST_TRIPLES:
        raise LimitExceeded(
            f"the hierarchies come to over {MOST_TRIPLES:,} triples, too many to send to every "
            "executor; use the memory engine, which never writes them out"
        )


def _by_subject(relation: Relation) -> dict[int, set[int]]:
    table, count = defaultdict(set), 0
    for subjects, objects in relation.scan():
        check_size(count := count + len(subjects))
        for subject, obj in zip(subjects.tolist(), objects.tolist(), strict=True):
            table[subject].add(obj)
    return dict(table)


def _inherited(own: dict[int, set[int]], above: dict[int, set[int]]) -> dict[int, set[int]]:
    return {
        key: set().union(*(own.get(each, ()) for each in (key, *above.get(key, ()))))
        for key in {*own, *above}
    }


def _followed(table: dict[int, set[int]], above: dict[int, set[int]]) -> dict[int, set[int]]:
    return {key: ids.union(*(above.get(id_, ()) for id_ in ids)) for key, ids in table.items()}
