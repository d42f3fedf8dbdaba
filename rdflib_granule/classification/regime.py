"""The "owl-el" regime: "rdfs", with a classification's direct facts beside the stated triples."""

from __future__ import annotations

import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from threading import RLock
from typing import TYPE_CHECKING, Final

import numpy as np
from rdflib.namespace import OWL

from rdflib_granule.classification.classifier import Classification, classify
from rdflib_granule.classification.plain_axioms import FACETS
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.ontology import mapping
from rdflib_granule.ontology.lists import Columns
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.contents import DERIVED
from rdflib_granule.storage.ids import BLANK, KIND, NO_IDS, G, Ids, O, P, Rows, S, ids_of, rows_of
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.watching import WATCH

if TYPE_CHECKING:
    from rdflib_granule.classification.justification import Justifier

_KEPT: Final = 256
_WORDS: Final = (
    *(*mapping.CLASS_AXIOMS, *mapping.PROPERTY_AXIOMS, *mapping.INDIVIDUAL_AXIOMS),
    *(*mapping.CONSTRUCTORS, *set(mapping.PARTS) - set(mapping.REIFICATION), *FACETS),
)


@dataclass(frozen=True)
class Classified:
    """A graph's classification, and `extended`: the `stated` quads with its facts as `DERIVED`."""

    classification: Classification
    stated: QuadSet
    extended: QuadSet
    #: The predicates whose triples it depends on, subproperties included.
    read: frozenset[int]


class ElRegime:
    entailment: Final = "owl-el"

    def __init__(self, terms: TermDictionary) -> None:
        self.terms = terms
        self._latest: dict[tuple[int, ...], Classified] = {}
        self._lock = RLock()

    def __call__(self, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()) -> RdfsReasoner:
        extended = self.classified(quads, graph, schema).extended
        return rdfs_reasoner(extended, graph, schema, (DERIVED,))

    def classified(self, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()) -> Classified:
        key = graph, *schema
        with self._lock:
            found = self._carried_over(quads, key) or self._from_nothing(quads, graph, schema)
            self._latest.pop(key, None)
            self._latest[key] = found
            if len(self._latest) > _KEPT:
                del self._latest[next(iter(self._latest))]
        return found

    def justifier(self, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()) -> Justifier:
        from rdflib_granule.classification.justification import Justifier

        properties = self.classified(quads, graph, schema).classification.properties
        facets = ids_of(*filter(None, map(self.terms.find, FACETS)))
        return Justifier(self.tables(quads, graph, schema, np.union1d(properties, facets)))

    def tables(
        self, quads: QuadSet, graph: int, schema: tuple[int, ...], predicates: Ids = NO_IDS
    ) -> Tables:
        read = partial(_read, self.terms, RdfsReasoner(quads, graph, schema), set())
        return Tables(self.terms, read, predicates)

    def _words(self) -> set[int]:
        return {words.TYPE, *map(self.terms.find, _WORDS)}

    def _carried_over(self, quads: QuadSet, graphs: tuple[int, ...]) -> Classified | None:
        """Keep the last classification, if no axiom has come or gone since."""
        if (last := self._latest.get(graphs)) is None or last.stated is quads:
            return last
        flips = quads.flips_since(last.stated)
        touched = np.unique(flips[np.isin(flips[:, G], graphs), P]).tolist()
        if not (last.read | self._words()).isdisjoint(touched):
            return None
        is_new = quads.test(flips)
        extended = last.extended.without_rows(flips[~is_new]).with_rows(flips[is_new])
        return replace(last, stated=quads, extended=extended)

    def _from_nothing(self, quads: QuadSet, graph: int, schema: tuple[int, ...]) -> Classified:
        found, read = classify_graph(self.terms, quads, graph, schema)
        rows = np.concatenate([_facts(found), _conjuncts(self.tables(quads, graph, schema))])
        if set(schema) - {graph}:
            # A schema lends its axioms, but not its individuals.
            rows = rows[(rows[:, P] != words.TYPE) | Reasoner(quads, graph).nodes.test(rows[:, S])]
        stated = rows_of(graph, rows[:, S], rows[:, P], rows[:, O])
        extended = quads.with_rows(rows[~quads.test(stated)])
        return Classified(found, quads, extended, read)


def classify_graph(
    terms: TermDictionary, quads: QuadSet, graph: int, schema: tuple[int, ...] = ()
) -> tuple[Classification, frozenset[int]]:
    """Classify, and warn of what is left out. Also give the predicates that were read."""
    read: set[int] = set()
    tables = Tables(terms, partial(_read, terms, RdfsReasoner(quads, graph, schema), read))
    found = classify(tables, WATCH.get())
    for message in _gaps(found):
        warnings.warn(message, stacklevel=1)
    return found, frozenset(read)


def _read(terms: TermDictionary, plain: RdfsReasoner, read: set[int], predicate: int) -> Columns:
    # The classifier follows the subproperties of the ontology's own properties by itself.
    is_word = str.startswith(terms.decode(predicate), mapping.VOCABULARIES)
    spellings = plain.with_subproperties(predicate) if is_word else (predicate,)
    read.update(spellings)
    return columns_of(plain.axioms.relation(spellings))


def _facts(found: Classification) -> Rows:
    members, leaders = found.equivalents
    blocks = (
        (found.parents[0], words.SUB_CLASS_OF, found.parents[1]),
        (members, words.SUB_CLASS_OF, leaders),
        (leaders, words.SUB_CLASS_OF, members),
        (found.unsatisfiable, words.SUB_CLASS_OF, words.NOTHING),
        (found.causes[0], words.SUB_CLASS_OF, found.causes[1]),
        (found.types[0], words.TYPE, found.types[1]),
        (found.impossible, words.TYPE, words.NOTHING),
    )
    return np.concatenate([rows_of(DERIVED, *block) for block in blocks])


def _conjuncts(tables: Tables) -> Rows:
    """Put each intersection under its unnamed operands, so that queries find its restrictions."""
    owners, lists = tables.lists(OWL.intersectionOf)
    is_unnamed = lists.members & KIND == BLANK
    wholes = np.repeat(owners, np.diff(lists.starts))
    return rows_of(DERIVED, wholes[is_unnamed], words.SUB_CLASS_OF, lists.members[is_unnamed])


def _gaps(found: Classification) -> list[str]:
    """Say in words why more may follow than a classification has."""
    messages = []
    if found.outside:
        kinds = Counter(type(axiom).__name__ for axiom in found.outside).most_common()
        counts = ", ".join(f"{count:,} {kind}" for kind, count in kinds)
        messages.append(f"owl-el uses these axioms in part or not at all: {counts}")
    if count := len(found.undecided):
        messages.append(f"owl-el left open what {count:,} classes imply by naming individuals")
    if len(found.impossible) or words.THING in found.unsatisfiable:
        messages.append("the ontology is inconsistent; see `granule check --entailment owl-el`")
    return messages
