"""What classes of one ontology have in common: named superclasses, and `some` restrictions.

This is a least common subsumer of bounded depth, after Baader, Küsters and Molitor (IJCAI 1999),
over the superclasses that a regime gives. Pairing their triples would pair all their ancestors.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import Any, Final, NamedTuple

from rdflib.graph import Graph
from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import BNode, Node, URIRef

from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.facts import columns_of
from rdflib_granule.entailment.labels import StatedLabels
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.entailment.vocabulary import SUB_CLASS_OF, THING
from rdflib_granule.errors import LimitExceeded
from rdflib_granule.generalization.result import Generalization
from rdflib_granule.ontology.expressions import ObjectSomeValuesFrom
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.ontology.writer import write_expression
from rdflib_granule.storage.contents import UNION
from rdflib_granule.storage.ids import IRI, KIND, Ids, ids_of
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.regimes import Reasoning

REGIMES: Final = ("rdfs", "owl-rl", "owl-el")
_MOST_PAIRINGS: Final = 100_000
_DEEPEST: Final = 50


class _Subsumer(NamedTuple):
    """An intersection of classes and restrictions, which generalizes the classes in `origins`."""

    origins: tuple[int, ...]
    classes: frozenset[int]
    restrictions: tuple[_Some, ...] = ()


class _Some(NamedTuple):
    origins: tuple[int, ...]
    property: int
    filler: _Subsumer


def are_classes(graph: Graph, resources: Sequence[Node]) -> bool:
    """Tell whether these are two or more IRIs, each of the type `owl:Class`."""
    declared = ((each, RDF.type, OWL.Class) in graph for each in resources)
    are_named = all(isinstance(each, URIRef) for each in resources)
    return isinstance(graph, Graph) and len(resources) > 1 and are_named and all(declared)


def common_subsumer(
    graph: Graph, classes: Sequence[Node], entailment: str, depth: int
) -> Generalization:
    """Describe some classes by restrictions that nest `depth - 1` deep."""
    snapshot, graph_id = snapshot_of(graph)
    terms, regime = snapshot.terms, snapshot.seen_as(View.STORE).regime
    if entailment != "owl-el" or getattr(regime, "entailment", None) != entailment:
        regime = Reasoning(entailment).regime(terms)
    assert regime is not None
    schema = () if graph_id == UNION else snapshot.schema
    reasoner = regime(snapshot.contents.quads, graph_id, schema)
    tables = Tables(terms, lambda predicate: columns_of(reasoner.named(predicate)))
    subsumers = _Subsumers(reasoner.named(SUB_CLASS_OF).image, tables)
    common = subsumers.common(tuple(map(terms.find, classes)), min(depth - 1, _DEEPEST))

    result = Generalization(GranuleStore())
    origins: dict[Node, tuple[Node, ...]] = {}

    def node_of(subsumer: _Subsumer) -> Node:
        node = BNode()
        origins[node] = tuple(map(terms.decode, subsumer.origins))
        for class_ in subsumer.classes:
            result.add((node, RDFS.subClassOf, terms.decode(class_)))
        for some in subsumer.restrictions:
            first, *others = set(some.filler.origins)
            is_shared = not others and first & KIND == IRI
            filler: Any = terms.decode(first) if is_shared else node_of(some.filler)
            above, triples = write_expression(
                ObjectSomeValuesFrom(terms.decode(some.property), filler)
            )
            origins[above] = tuple(map(terms.decode, some.origins))
            # Not every ontology types its restrictions.
            for triple in (node, RDFS.subClassOf, above), *triples:
                if triple[1] != RDF.type:
                    result.add(triple)
        return node

    result.root = node_of(common)
    result.add((result.root, RDF.type, OWL.Class))
    labels = StatedLabels(snapshot, graph_id)
    for named in result.all_nodes() - origins.keys():
        origins[named] = (named,) * len(classes)
        for label in labels.of(named):
            result.add((named, *label))
    result._origins, result.minimal = origins.get, True
    return result


class _Subsumers:
    def __init__(self, superclasses: Callable[[Ids], Ids], tables: Tables) -> None:
        self._superclasses, self._pairings = superclasses, 0
        self._spelt: dict[int, list[tuple[int, int]]] = defaultdict(list)
        columns = (column.tolist() for column in tables.restrictions(OWL.someValuesFrom))
        for node, property_, filler in zip(*columns, strict=True):
            self._spelt[node].append((property_, filler))
        self._above, self._inherited = cache(self._find_above), cache(self._find_inherited)
        self.common = cache(self._find_common)

    def _find_above(self, class_: int) -> frozenset[int]:
        return frozenset((class_, *self._superclasses(ids_of(class_)).tolist())) - {THING}

    def _find_inherited(self, class_: int) -> list[_Some]:
        """Give the most specific restrictions above a class."""
        return self._most_specific(
            _Some((node,), property_, _Subsumer((filler,), frozenset({filler} - {THING})))
            for node in sorted(self._above(class_))
            for property_, filler in self._spelt.get(node, ())
            if property_ & KIND == IRI
        )

    def _find_common(self, origins: tuple[int, ...], depth: int) -> _Subsumer:
        shared = frozenset.intersection(*map(self._above, origins))
        lowest: set[int] = set()
        # A lower class has more above it. Of equivalent classes, the first is kept.
        for class_ in sorted(shared, key=lambda each: (-len(self._above(each)), each)):
            if class_ & KIND == IRI and not any(class_ in self._above(each) for each in lowest):
                lowest.add(class_)
        named = _Subsumer(origins, frozenset(lowest))
        if not depth:
            return named
        paired = (each for each in self._paired(origins, depth) if not self._has(named, each))
        return named._replace(restrictions=tuple(self._most_specific(paired)))

    def _paired(self, origins: tuple[int, ...], depth: int) -> Iterator[_Some]:
        """Generalize each choice of one restriction of each class, all on the same property."""
        sides = list(map(self._inherited, origins))
        for property_ in sorted({some.property for some in sides[0]}):
            choices = [[some for some in side if some.property == property_] for side in sides]
            self._pairings += prod(map(len, choices))
            if self._pairings > _MOST_PAIRINGS:
                raise LimitExceeded(
                    f"these classes have over {_MOST_PAIRINGS:,} combinations of restrictions; "
                    "give fewer classes, or less depth"
                )
            for chosen in product(*choices):
                nodes = tuple(some.origins[0] for some in chosen)
                fillers = tuple(some.filler.origins[0] for some in chosen)
                yield _Some(nodes, property_, self.common(fillers, depth - 1))

    def _most_specific(self, restrictions: Iterable[_Some]) -> list[_Some]:
        kept: list[_Some] = []
        for some in restrictions:
            if not any(self._implies(other, some) for other in kept):
                kept = [*(other for other in kept if not self._implies(some, other)), some]
        return kept

    def _implies(self, lower: _Some, upper: _Some) -> bool:
        if lower.property != upper.property:
            return False
        above = frozenset().union(*map(self._above, lower.filler.classes))
        return upper.filler.classes <= above and all(
            self._has(lower.filler, some) for some in upper.filler.restrictions
        )

    def _has(self, subsumer: _Subsumer, wanted: _Some) -> bool:
        inherited = (some for class_ in subsumer.classes for some in self._inherited(class_))
        return any(self._implies(some, wanted) for some in (*subsumer.restrictions, *inherited))
