"""Answers with views equal answers without, across writes."""

import random
from collections import Counter

import pytest
from rdflib import OWL, RDF, RDFS, Graph, Literal, Namespace

import rdflib_granule as granule
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.store.sparql import Request

EX = Namespace("http://example.org/")
THINGS, CLASSES, LINKS = ([EX[name] for name in names] for names in ("abcd", "CDE", "pq"))
PATTERNS = [
    *(f"?{node} a :{name} ." for node in "xy" for name in "CD"),
    *("?x :p ?y .", "?x :q ?y .", "?y :p ?x .", "?x :p ?x .", "?x :q :a .", "?x :p/:q ?y ."),
    "?x :p|:q ?y .",
]
TESTS = ["?n > 0", "?n > 1", "?n < 3", "?n != 2", "?n > 0 && ?n < 3", "?n < 1 || ?n > 2"]
FORMS = [
    "SELECT * {{ {0} }}",
    "SELECT ?x {{ {0} {1} }}",
    "SELECT DISTINCT ?y {{ {0} }}",
    "SELECT ?x ?y {{ {{ {0} }} UNION {{ {1} }} }}",
    "SELECT ?x ?y {{ {{ {0} }} UNION {{ ?x :n ?n }} FILTER(?n > 1) }}",
    "SELECT ?x ?y {{ {0} OPTIONAL {{ {1} }} }}",
    "SELECT ?x ?y {{ {0} MINUS {{ {1} }} }}",
    "SELECT ?x ?y {{ VALUES ?y {{ :a :b :a UNDEF }} {0} }}",
    "SELECT ?x ?y {{ {1} {{ SELECT ?x {{ {0} }} }} }}",
    "SELECT ?x (COUNT(*) AS ?k) {{ {0} ?x :p* ?z }} GROUP BY ?x",
    "SELECT ?x {{ {0} }} ORDER BY ?x LIMIT 2",
    "ASK {{ {0} }}",
]


def triple(rng):
    thing, class_, link = (lambda: rng.choice(THINGS)), rng.choice(CLASSES), rng.choice(LINKS)
    data = [
        (thing(), RDF.type, class_),
        (thing(), link, thing()),
        (thing(), link, rng.choice([thing(), Literal(1)])),
        (thing(), EX.n, Literal(rng.randrange(4))),
    ]
    axioms = [
        (class_, RDFS.subClassOf, rng.choice(CLASSES)),
        (link, RDFS.subPropertyOf, rng.choice(LINKS)),
        (link, rng.choice([RDFS.domain, RDFS.range]), class_),
        (link, RDF.type, OWL.SymmetricProperty),
    ]
    return rng.choice(axioms if rng.random() < 0.2 else data)


def pattern(rng):
    text = " ".join(rng.sample(PATTERNS, rng.choice([1, 1, 2])))
    return f"{text} ?x :n ?n FILTER({rng.choice(TESTS)})" if rng.random() < 0.4 else text


def write(rng, graphs):
    new, old = triple(rng), (rng.choice(THINGS + CLASSES + LINKS), None, None)
    change = rng.choice(
        [
            lambda graph: graph.add(new),
            lambda graph: graph.add(new).commit(),
            lambda graph: graph.remove(old),
            lambda graph: graph.rollback(),
            lambda graph: graph.update(
                "DELETE { ?x :p ?y } INSERT { ?y :q ?x } WHERE { ?x :p ?y }"
            ),
        ]
    )
    for graph in graphs:
        change(graph)


@pytest.mark.parametrize(
    ("entailment", "seed"), [*(("rdfs", seed) for seed in range(6)), ("none", 6), ("owl-rl", 7)]
)
def test_views_change_no_answer(entailment, seed):
    rng = random.Random(seed)
    graphs = viewed, _ = [Graph(granule.GranuleStore(entailment=entailment)) for _ in range(2)]
    triples = [triple(rng) for _ in range(25)]
    for graph in graphs:
        graph.bind("", EX)
        graph += triples
        graph.commit()
    bodies = [pattern(rng) for _ in range(5)]
    for at, body in enumerate(bodies):
        selected = rng.choice(["*", "*", "?x", "?x ?n", "?x ?y"])
        granule.views(viewed).add(f"v{at}", f"SELECT {selected} {{ {body} }}")
    queries = [form.format(rng.choice([*bodies, pattern(rng)]), pattern(rng)) for form in FORMS]
    served = 0
    for _ in range(8):
        for query in queries:
            bindings = rng.choice([{}, {}, {}, {"x": EX.a}, {"n": Literal(2)}])
            ours, expected = (graph.query(query, initBindings=bindings) for graph in graphs)
            assert Counter(ours) == Counter(expected), (query, bindings)
            started = Request.on(viewed, initBindings=bindings).answer(query).query
            served += any(hasattr(node, "settled") for node in walk(started))
        write(rng, graphs)
    assert served > 20
