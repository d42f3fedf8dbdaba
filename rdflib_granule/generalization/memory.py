"""Least general generalizations in memory, after El Hassad, Goasdoué and Jaudoin (ESWC 2017)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Final
from uuid import uuid4

import numpy as np
from rdflib.graph import Graph
from rdflib.term import BNode, Node

from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, new_dictionary
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.generalization import classes
from rdflib_granule.generalization.cover import (
    FIRST_PAIR,
    IN_MEMORY_ADVICE,
    Cover,
    PairIds,
    check_size,
    cover,
    rooted_cover,
    size_of,
)
from rdflib_granule.generalization.cover_store import CoverStore
from rdflib_granule.generalization.reduction import Reduction, with_common_predicates
from rdflib_granule.generalization.result import Generalization
from rdflib_granule.generalization.saturation import regime_of
from rdflib_granule.generalization.triple_sets import minus, nodes_of, read_graph, stacked
from rdflib_granule.logic.homomorphism import STEPS
from rdflib_granule.storage.ids import NO_IDS, NO_ROWS, G, Ids, O, Packed, Rows, S, ids_of, pack
from rdflib_granule.storage.search import IdSet, distinct
from rdflib_granule.store.plugin import GranuleStore

MAX_SIZE: Final = 10_000_000


def cover_graph(left: Graph, right: Graph, *, max_size: int = MAX_SIZE) -> Generalization:
    """Give the read-only cover graph of two graphs' stated triples, which is an unreduced lgg.

    Raises `LimitExceeded` if it would have more than `max_size` triples.
    """
    return lgg(left, right, entailment="none", reduce=False, max_size=max_size)


def cover_size(
    *graphs: Graph, entailment: str | Iterable[str] = "none", ontology: Graph | None = None
) -> int:
    """Count the triples of the cover graph, without building it. The arguments are as for `lgg`."""
    return size_of(_Inputs(graphs, entailment, ontology).graphs)


def lgg(
    *graphs: Graph,
    entailment: str | Iterable[str] = "rdfs",
    reduce: bool = True,
    ontology: Graph | None = None,
    resources: Sequence[Node] | None = None,
    depth: int = 2,
    max_size: int = MAX_SIZE,
    budget: int = STEPS,
    progress: Callable[[int, int | None], None] | None = None,
) -> Generalization:
    """Give the most specific graph that each of two or more graphs entails.

    `entailment` is "none", "rdfs", "rdfs-full", "owl-rl", or a list of rules, as ["rdfs9", "ext1"].
    `ontology` serves each graph's inferences, and what it entails alone is left out.
    `resources`, one for each graph or several of a single graph, are compared in place of whole
    graphs, by what lies up to `depth` triples ahead of them. Several `owl:Class`es of a single
    graph are compared by their superclasses and restrictions, also under "owl-el".
    `reduce` drops redundant triples, for up to `budget` steps; `minimal` says if all are gone.
    A cover graph of more than `max_size` triples raises `LimitExceeded` before it is built.
    """
    for name, value, least in ("depth", depth, 1), ("max_size", max_size, 0), ("budget", budget, 0):
        if not isinstance(value, int) or value < least:
            raise InvalidArgument(f"{name} must be an integer from {least} up, not {value!r}")
    if isinstance(resources, str):
        raise InvalidArgument("resources must be a list of two or more terms")
    for resource in resources or ():
        if not isinstance(resource, Node):
            raise InvalidArgument(f"resources takes rdflib terms, such as URIRef, not {resource!r}")
    report = progress or (lambda *_: None)
    if resources is not None and len(graphs) == 1:
        is_usual = reduce and ontology is None and entailment in classes.REGIMES
        if is_usual and classes.are_classes(graphs[0], resources):
            result = classes.common_subsumer(graphs[0], resources, str(entailment), depth)
            report(1, 1)
            return _with_prefixes(result, graphs)
        graphs *= len(resources)
    if entailment == "owl-el":
        raise InvalidArgument(
            "owl-el compares only resources of the type owl:Class in a single graph, "
            "reduced and without a separate ontology"
        )
    report(0, len(graphs) + 1)
    inputs = _Inputs(graphs, entailment, ontology)
    if resources is not None:
        inputs.focus(resources, depth)
    elif not reduce:
        check_size(size_of(inputs.graphs), max_size, IN_MEMORY_ADVICE)
    sides = with_common_predicates(inputs.graphs)
    reduction = Reduction(sides, min(budget, 1 << 60)) if reduce else None
    pairs, rows, root = PairIds(), sides[0], inputs.roots[0]
    for done in range(1, len(sides)):
        report(done, len(sides) + 1)
        right, right_root = sides[done], inputs.roots[done]
        if reduction:
            rows, right = reduction.folded(rows, root), reduction.folded(right, right_root)
        root_pair = pack(root, right_root)
        if resources is not None:
            made = rooted_cover(rows, right, root_pair, depth, max_size)
        else:
            made = (reduction and reduction.embedding(rows, right)) or cover(rows, right, max_size)
        if reduction or done + 1 < len(sides):
            rows, root = pairs.rows(made, root_pair)
    report(len(sides), len(sides) + 1)
    if reduction:
        rows, is_minimal = reduction.finished(rows, root, inputs.regime, inputs.given)
        result = _reduced(inputs, pairs, rows, root, "rdfs" if entailment == "rdfs" else "none")
        result.minimal = is_minimal
    else:
        result = _raw(inputs, pairs, made, root_pair)
    report(len(sides) + 1, len(sides) + 1)
    return _with_prefixes(result, graphs if ontology is None else [*graphs, ontology])


def _with_prefixes(result: Generalization, graphs: Sequence[Graph]) -> Generalization:
    for graph in reversed(graphs):
        for prefix, namespace in graph.namespaces():
            result.bind(prefix, namespace, replace=True)
    return result


class _Inputs:
    """The saturated graphs, over one dictionary."""

    def __init__(
        self, graphs: Sequence[Graph], entailment: str | Iterable[str], ontology: Graph | None
    ) -> None:
        if any(isinstance(graph, list | tuple | set | Iterator) for graph in graphs):
            raise InvalidArgument("give each graph as an argument of its own: *graphs, not a list")
        if len(graphs) < 2:
            raise InvalidArgument("give two or more graphs, or two or more resources")
        self.regime, self.terms = regime_of(entailment), new_dictionary()
        axioms = NO_ROWS if ontology is None else self._read(ontology)
        #: What holds without any of the graphs.
        self.given = self.regime.saturated(axioms, self.terms)
        saturated = {}
        for key, graph in {id(graph): graph for graph in graphs}.items():
            rows = self.regime.saturated(minus(stacked([self._read(graph), axioms])), self.terms)
            saturated[key] = rows if ontology is None else minus(rows, self.given)
        self.graphs = [saturated[id(graph)] for graph in graphs]
        self.roots = [NO_IDS] * len(graphs)

    def _read(self, graph: Graph) -> Rows:
        return read_graph(graph, self.terms, with_schema=bool(self.regime.rules))

    def focus(self, resources: Sequence[Node], depth: int) -> None:
        """Cut each graph down to the triples within `depth` steps of its resource."""
        if len(resources) != len(self.graphs):
            raise InvalidArgument("give one resource for each graph, or several for a single graph")
        self.roots = [ids_of(self.terms.find(resource)) for resource in resources]
        for at, root in enumerate(self.roots):
            self.graphs[at] = _neighbourhood(self.graphs[at], root, depth)
            if not len(self.graphs[at]):
                raise InvalidArgument(f"its graph says nothing about {resources[at]!r}")


def _neighbourhood(rows: Rows, root: Ids, depth: int) -> Rows:
    subjects = root
    for _ in range(depth):
        reached = rows[IdSet(subjects).test(rows[:, S])]
        count, subjects = len(subjects), distinct(np.concatenate([root, reached[:, O]]))
        if len(subjects) == count:
            break
    return reached


def _raw(inputs: _Inputs, pairs: PairIds, made: Cover, root: Packed) -> Generalization:
    store = CoverStore(made, inputs.terms, pairs, len(inputs.graphs))
    result = Generalization(store)
    result._origins = store.origins
    result.root = next(iter(store.nodes(root)), None)
    return result


def _reduced(inputs: _Inputs, pairs: PairIds, rows: Rows, root: Ids, regime: str) -> Generalization:
    store, decode = GranuleStore(entailment=regime), inputs.terms.decode_all
    result = Generalization(store)
    ids = distinct(np.concatenate([rows.ravel(), root, ids_of(DEFAULT_GRAPH)]))
    terms, stem = decode(ids[ids < FIRST_PAIR]), uuid4().hex
    terms += [BNode(f"n{stem}b{number}") for number in range(len(ids) - len(terms))]
    intern = store.database.terms_to_write().intern
    stored = np.fromiter(map(intern, terms), np.uint32)[np.searchsorted(ids, rows)]
    stored[:, G] = intern(result.identifier)
    store.database.change(lambda old: old.with_contents(old.contents.with_rows(stored)))
    store.commit()

    node_ids = distinct(np.concatenate([nodes_of(rows), root]))
    nodes = map(terms.__getitem__, np.searchsorted(ids, node_ids).tolist())
    origins = zip(*map(decode, pairs.origins(node_ids, len(inputs.graphs))), strict=True)
    result._origins = dict(zip(nodes, origins, strict=True)).get
    result.root = terms[int(np.searchsorted(ids, root[0]))] if len(root) else None
    return result
