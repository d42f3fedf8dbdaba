"""Generated queries on generated graphs, judged by pyoxigraph on the naive closure."""

import random
import sys

import pyoxigraph
import pytest
from rdflib import Dataset

import rdflib_granule as granule
from tests.generated_queries import (
    FEATURES,
    PROLOGUE,
    oxigraph_answers,
    oxigraph_store,
    random_query,
    rdflib_answers,
)
from tests.store.generated import CLASSES, EX, PROPERTIES, THINGS, VALUES, random_triples
from tests.store.naive import closure

pytestmark = pytest.mark.usefixtures("either_engine")

QUERIES_A_GRAPH = 4
SEEDS_A_TEST = 10
# By the standard `:a :p* ?x` finds :a even if no triple has it, and in pyoxigraph it does not.
MENTIONS = {(EX.catalog, EX.mentions, term) for term in (*THINGS, *CLASSES, *PROPERTIES, *VALUES)}


def use_tiny_blocks(monkeypatch):
    """Make a handful of rows span several blocks."""
    import rdflib_granule.store.sparql  # noqa: F401 (loads every module that has a block size)

    for name, module in list(sys.modules.items()):
        for size in ("BLOCK", "_DISTINCT_BATCH", "_DECODED_AT_ONCE", "_MANY_PREDICATES"):
            if name.startswith("rdflib_granule.") and hasattr(module, size):
                monkeypatch.setattr(module, size, 2)


class Case:
    """Random graphs in our store, and all that they entail in pyoxigraph's."""

    def __init__(self, rng, entailment, has_names):
        names = [None, EX.a, EX.g] if has_names else [None]
        about_rdfs = rng.random() < 0.25
        # Without inference, it takes more triples for a query to have answers.
        size = 90 if entailment == "none" else 25 if has_names else 45
        self.dataset = Dataset(granule.GranuleStore(entailment=entailment))
        self.stores = {is_quadratic: pyoxigraph.Store() for is_quadratic in (False, True)}
        for name in names:
            triples = random_triples(rng, size, about_rdfs) | MENTIONS
            graph = self.dataset.default_graph if name is None else self.dataset.graph(name)
            graph += sorted(triples)
            named, open_ = closure(triples) if entailment == "rdfs" else (triples, triples)
            place = None if name is None else pyoxigraph.NamedNode(name)
            for is_quadratic, visible in (False, open_), (True, named):
                quads = (pyoxigraph.Quad(*quad.triple, place) for quad in oxigraph_store(visible))
                self.stores[is_quadratic].extend(quads)


def query_of_named_graphs(rng):
    # Under `GRAPH ?g` pyoxigraph makes ?g a column of each triple pattern, which changes MINUS
    # and subqueries. The standard evaluates the whole group once in each graph.
    features = FEATURES - {"quadratic"}
    name = rng.choice(["?g", "?g", ":g", ":a"])
    inner = random_query(rng, features - {"aggregate"}, depth=1).text.removeprefix(PROLOGUE)
    outer = random_query(rng, features, depth=0)
    first, operator = outer.text.removeprefix(PROLOGUE), rng.choice(["", "OPTIONAL", "UNION"])

    def spelled(graph, clause=""):
        return f"{PROLOGUE} SELECT * {clause} {{ {{ {first} }} {operator} {{ {graph} }} }}"

    clause = rng.choice(["", "", "FROM :g FROM NAMED :a FROM NAMED :g"])
    ours = f"GRAPH {name} {{ {inner} }}"
    each = " UNION ".join(f"{{ GRAPH {g} {{ {inner} }} BIND ({g} AS ?g) }}" for g in (":a", ":g"))
    return spelled(ours, clause), spelled(each if name == "?g" else ours, clause)


def comparisons(seed, entailment, has_names):
    rng = random.Random(seed)
    case = Case(rng, entailment, has_names)
    for _ in range(QUERIES_A_GRAPH):
        if has_names:
            (text, judged), is_quadratic = query_of_named_graphs(rng), False
        else:
            text, is_quadratic = random_query(rng)
            judged = text
        expected = oxigraph_answers(case.stores[is_quadratic], judged)
        yield text, rdflib_answers(case.dataset.query(text)), expected


@pytest.mark.parametrize("first_seed", range(0, 60, SEEDS_A_TEST))
@pytest.mark.parametrize("has_names", [False, True], ids=["one graph", "named graphs"])
@pytest.mark.parametrize("entailment", ["rdfs", "none"])
def test_answers_equal_those_of_pyoxigraph(entailment, has_names, first_seed, monkeypatch):
    if first_seed // SEEDS_A_TEST % 2:
        use_tiny_blocks(monkeypatch)
    answered = 0
    for seed in range(first_seed, first_seed + SEEDS_A_TEST):
        for text, found, expected in comparisons(seed, entailment, has_names):
            assert found == expected, f"seed {seed}:\n{text}"
            answered += bool(expected)
    assert answered >= SEEDS_A_TEST
