"""The same calls, in a seeded order, on Memory and on Granule with inference off.

Left out are the calls that rdflib's own store or evaluator gets wrong.
"""

import copy
import random
from collections import Counter

import pytest
from rdflib import DCTERMS, RDF, BNode, ConjunctiveGraph, Dataset, Graph, Literal

from rdflib_granule import GranuleStore
from tests.store.generated import EX

NODES = [EX.a, EX.b, EX.c]
OBJECTS = [*NODES, BNode("n"), Literal(0), Literal(""), Literal("a", lang="en"), Literal(1.5)]
KINDS = {
    "Graph": lambda store: Graph(store, EX.home),
    "ConjunctiveGraph": lambda store: ConjunctiveGraph(store, EX.home),
    "Dataset": Dataset,
    "union": lambda store: Dataset(store, default_union=True),
}


def names(graphs):
    return {each.identifier for each in graphs}


def calls(pick, kind):
    """Give the calls to choose from, with their arguments drawn."""
    s, p, _ = triple = pick(NODES), pick([EX.p, EX.q, RDF.type]), pick(OBJECTS)
    pattern = tuple(pick([term, term, None]) for term in triple)
    other, name, prefix = pick(NODES), pick([EX.g, EX.h]), pick(["ex", "dct"])
    namespace = {"ex": EX, "dct": DCTERMS}[prefix]
    ground = f"<{s}> <{p}> <{other}>"

    def rows(graph, text, **bindings):
        return Counter(map(tuple, graph.query(text, initBindings=bindings)))

    found = {
        "add": lambda g: g.add(triple),
        "remove": lambda g: g.remove(pattern),
        "set": lambda g: g.set(triple),
        "parse": lambda g: g.parse(data=f"{ground}, 2 .", format="turtle"),
        "in": lambda g: pattern in g,
        "triples": lambda g: Counter(g.triples(pattern)),
        "choices": lambda g: Counter(g.triples_choices((s, [EX.p, EX.q], None))),
        "subjects": lambda g: Counter(g.subjects(p, unique=True)),
        "value": lambda g: g.value(s, p) in ({*g.objects(s, p)} or {None}),
        "path": lambda g: set(g.objects(s, EX.p * "+" / ~EX.q)),
        "transitive": lambda g: set(g.transitive_objects(s, p)),
        "cbd": lambda g: set(g.cbd(s)),
        "bind": lambda g: g.bind(prefix, namespace),
        "qname": lambda g: g.qname(DCTERMS.title),
        "serialize": lambda g: sorted(g.serialize(format="nt").splitlines()),
        "join": lambda g: rows(g, f"SELECT ?x ?z {{ ?x <{p}> ?y . ?y ?q ?z }}"),
        "bound": lambda g: rows(g, "SELECT ?p ?o { ?s ?p ?o }", s=s),
        "ask": lambda g: g.query(f"ASK {{ {ground} }}").askAnswer,
        "construct": lambda g: set(g.query(f"CONSTRUCT {{ ?s a ?o }} {{ ?s <{p}> ?o }}")),
    }
    if kind in ("Graph", "ConjunctiveGraph"):
        found |= {
            "copy": lambda g: set(copy.deepcopy(g)),
            "insert": lambda g: g.update(f"INSERT DATA {{ {ground} }}"),
            "derive": lambda g: g.update(f"INSERT {{ ?s <urn:d> 1 }} WHERE {{ ?s <{p}> ?o }}"),
        }
    if kind == "Graph":
        return found | {
            "delete": lambda g: g.update(f"DELETE WHERE {{ <{s}> <{p}> ?o }}"),
            "minus": lambda g: set(g - Graph().add(triple)),
        }
    found |= {
        "add quad": lambda g: g.add((*triple, name)),
        "addN": lambda g: g.addN([(*triple, EX.g), (*triple, EX.h)]),
        "remove quad": lambda g: g.remove((*pattern, name)),
        "quads": lambda g: Counter(g.quads(pattern)),
        "context": lambda g: (len(g.get_context(name)), set(g.get_context(name))),
        "holders": lambda g: names(g.store.contexts(triple)),
        "trig": lambda g: "dct:" in g.serialize(format="trig"),
        "graph": lambda g: rows(g, f"SELECT ?s ?o {{ GRAPH <{name}> {{ ?s <{p}> ?o }} }}"),
        "graphs": lambda g: rows(g, f"SELECT ?g ?s {{ GRAPH ?g {{ ?s <{p}> ?o }} }}"),
        "insert named": lambda g: g.update(f"INSERT DATA {{ GRAPH <{name}> {{ {ground} }} }}"),
    }
    if kind != "ConjunctiveGraph":
        found |= {"make": lambda g: g.graph(name), "drop": lambda g: g.remove_graph(name)}
    return found


def outcome(call, graph):
    result = call(graph)
    return None if isinstance(result, Graph) else result, len(graph), Counter(graph)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_no_call_tells_the_stores_apart(kind, seed):
    pick, history = random.Random(seed).choice, []
    memory, ours = KINDS[kind]("Memory"), KINDS[kind](GranuleStore(entailment="none"))
    for _ in range(200):
        name, call = pick(list(calls(pick, kind).items()))
        history.append(name)
        assert outcome(call, ours) == outcome(call, memory), history[-5:]
