"""Random questions. A no is checked on its counterexample, and a yes on sampled databases."""

from collections import Counter
from itertools import product
from random import Random

import pytest
from rdflib import RDF, RDFS, Graph, Literal, Namespace, URIRef, Variable

import rdflib_granule as granule
from rdflib_granule import Verdict
from rdflib_granule import containment as c
from rdflib_granule.containment.embedding import embedding
from rdflib_granule.sparql.parsing import parse_query

EX = Namespace("http://example.org/")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
PREFIXES = {"": EX, "xsd": XSD, "geof": "http://www.opengis.net/def/function/geosparql/"}
CLASSES, ROLES, NODES = [EX.A, EX.B, EX.C], [EX.p, EX.q], [EX.a, EX.b, EX.c, EX.d]
SYMBOLS = ["<", "<=", "=", "!=", ">=", ">"]
WKT = URIRef("http://www.opengis.net/ont/geosparql#wktLiteral")


def random_schema(random):
    pick = random.choice
    makers = [
        lambda: c.SubClass(*random.sample(CLASSES, 2)),
        lambda: c.SubProperty(*random.sample(ROLES, 2)),
        lambda: c.AllValues(pick(CLASSES), pick(ROLES), pick(CLASSES)),
        lambda: c.SomeValue(pick(CLASSES), pick(ROLES), pick(CLASSES)),
        lambda: c.SomeValue(pick(CLASSES), EX.size, XSD.integer),
        lambda: c.Typing(pick(ROLES), pick(CLASSES), pick(CLASSES)),
        lambda: c.Feature(pick([*ROLES, EX.size])),
        lambda: c.Disjoint(*random.sample(CLASSES, 2)),
    ]
    return [pick(makers)() for _ in range(random.randrange(6))]


def random_concept(random, depth):
    pick, inner = random.choice, lambda: random_concept(random, depth - 1)
    chain = lambda: pick([(EX.size,), (pick(ROLES), EX.size)])  # noqa: E731
    makers = [
        c.Top,
        *[lambda: c.Is(pick(CLASSES))] * 4,
        lambda: c.One(pick(NODES[:2])),
        lambda: c.Holds(c.Predicate(pick(SYMBOLS), random.randrange(3)), chain()),
    ]
    if depth:
        makers += [
            *[lambda: inner() & inner()] * 4,
            *[lambda: c.Some(pick([*ROLES, c.Inverse(EX.p)]), inner())] * 4,
            lambda: c.Theta(inner(), inner(), [(chain(), c.Predicate(pick(SYMBOLS)), chain())]),
        ]
    return pick(makers)()


def random_sparql(random, size, columns="?x ?y"):
    def group():
        terms = ["?x", "?y", "?y", "?z", ":a"]
        lines = [f"?x {random.choice([':p', ':q', '^:p'])} ?y"]
        for _ in range(random.randrange(size)):
            s, o = random.choice(terms), random.choice(terms)
            value, symbol = f"?v{len(lines)}", random.choice(SYMBOLS)
            tested = f"{s} :size {value} FILTER({value} {symbol} {random.randrange(3)})"
            typed = f"{s} a :{random.choice('ABC')}"
            lines.append(random.choice([f"{s} :{random.choice('pq')} {o}", typed, tested]))
        return f"{{ {' . '.join(lines)} }}"

    where = " UNION ".join(group() for _ in range(random.choice([1, 1, 2])))
    return f"PREFIX : <{EX}> SELECT {columns} {{ {where} }}"


def violations(triples, schema, random):
    """Each way in which the triples break the schema, with the triples that mend it, if any do."""

    def values(node, role):
        return [o for s, p, o in triples if s == node and p == role]

    def is_in(node, kind):
        is_integer = isinstance(node, Literal) and type(node.value) is int
        return is_integer if kind == XSD.integer else (node, RDF.type, kind) in triples

    for (s, p, o), axiom in product(sorted(triples), schema):
        member = o if p == RDF.type else None
        match axiom:
            case c.SubClass(lower, upper) if member == lower and not is_in(s, upper):
                yield {(s, p, upper)}
            case c.SubProperty(lower, upper) if p == lower and (s, upper, o) not in triples:
                yield {(s, upper, o)}
            case c.AllValues(owner, role, kind) if p == role and is_in(s, owner):
                if not is_in(o, kind):
                    yield {(o, RDF.type, kind)}
            case c.Typing(role, domain, kind) if p == role:
                if not (is_in(s, domain) and is_in(o, kind)):
                    yield {(s, RDF.type, domain), (o, RDF.type, kind)}
            case c.SomeValue(owner, role, kind) if member == owner:
                if not any(is_in(each, kind) for each in values(s, role)):
                    if role == EX.size:
                        yield {(s, role, Literal(random.randrange(-1, 4)))}
                    else:
                        other = random.choice(values(s, role) or NODES)
                        yield {(s, role, other), (other, RDF.type, kind)}
            case c.Feature(role) if p == role and len(values(s, role)) > 1:
                yield None
            case c.Disjoint(one, other) if member == one and is_in(s, other):
                yield None


def database(random, schema):
    """Add random triples one by one, keeping each if the schema can then be satisfied."""
    triples, pick = set(), random.choice
    for _ in range(14):
        size = Literal(pick([-1, 0, 1, 2, 3, 0.5, 1.5]))
        ends = pick([(RDF.type, pick(CLASSES)), (pick(ROLES), pick(NODES)), (EX.size, size)])
        tried = triples | {(pick(NODES), *ends)}
        while mending := next(violations(tried, schema, random), ()):
            tried |= mending
        if mending is not None:
            triples = tried
    return stored(triples)


def stored(triples):
    graph = Graph(store="Granule")
    graph += triples
    return graph


def rows(graph, query):
    return {tuple(row) for row in graph.query(query, initNs=PREFIXES)}


@pytest.mark.parametrize("language", ["concepts", "sparql"])
def test_verdicts_agree_with_the_engine(language):
    random, seen = Random(language), Counter()
    for _ in range(10):
        schema = random_schema(random)
        databases = [database(random, schema) for _ in range(4)]
        for _ in range(10):
            if language == "concepts":
                pair = (
                    random_concept(random, 2) & random_concept(random, 2),
                    random_concept(random, 2),
                )
                query, view = (each.sparql() for each in pair)
            else:
                pair = query, view = random_sparql(random, 5), random_sparql(random, 2)
            result, story = granule.contained(*pair, schema), (query, view, schema)
            seen[result.verdict] += 1
            if result.verdict is Verdict.NO:
                graph = result.counterexample
                assert not list(violations(set(graph), schema, random)), story
                assert result.answer in rows(graph, query) - rows(graph, view), story
            elif result.verdict is Verdict.YES:
                for graph in databases:
                    found = rows(graph, query)
                    assert found <= rows(graph, view), story
                    seen["answers"] += len(found)
    assert seen[Verdict.UNKNOWN] == 0
    assert min(seen[Verdict.YES], seen[Verdict.NO], seen["answers"]) > 15, seen


NUMBERS = ["1", "2", "1.5", "1e0", "2e0", "1.00000000000000000001", "0.99999999999999999999"]
OTHERS = ["'a'", "'b'", "'a'@en", ":a", "true", "'NaN'^^xsd:double", "'2020-01-01'^^xsd:date"]
SHAPES = [
    Literal(text, datatype=WKT).n3()
    for text in (
        "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))",
        "POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))",
        "POLYGON ((2 0, 6 0, 2 3, 2 0))",
        "POLYGON ((-1 -1, 7 -1, 7 7, -1 7, -1 -1), (5 5, 6 5, 6 6, 5 5))",
        "LINESTRING (2 0, 2 2)",
        "LINESTRING (1 1, 5 5)",
        "POINT (2 1)",
        "POINT (1 1)",
        "POINT (9 9)",
        "POLYGON EMPTY",
    )
]


def comparison(random):
    other = random.choice(["?v", "?w"] * 4 + NUMBERS + OTHERS[:3])
    test = f"{random.choice(['?v', '?w'])} {random.choice(SYMBOLS)} {other}"
    return f"!({test})" if random.random() < 0.1 else test


def spatial(random):
    function = random.choice(["sfWithin", "sfWithin", "sfContains", "sfIntersects", "sfDisjoint"])
    one, other = random.choice(["?v", "?v", "?w"]), random.choice(["?w", *SHAPES[:7]])
    return f"geof:{function}({one}, {other})"


@pytest.mark.parametrize(
    ("condition", "terms", "count"), [(comparison, NUMBERS + OTHERS, 70), (spatial, SHAPES, 40)]
)
def test_filters_agree_with_the_engine(condition, terms, count):
    random, seen = Random(1), Counter()
    everything = stored([])
    listed = ", ".join(terms)
    everything.update(f"INSERT DATA {{ :a :p {listed} ; :q {listed} }}", initNs=PREFIXES)
    declared = " ".join(f"PREFIX {name}: <{iri}>" for name, iri in PREFIXES.items())
    for _ in range(count):
        known = " && ".join(condition(random) for _ in range(random.randint(1, 3)))
        query, view = (
            f"{declared} SELECT ?v ?w {{ ?x :p ?v ; :q ?w FILTER({test}) }}"
            for test in (known, condition(random))
        )
        result = granule.contained(query, view)
        seen[result.verdict] += 1
        if result.verdict is Verdict.YES:
            assert rows(everything, query) <= rows(everything, view), (query, view)
        elif result.verdict is Verdict.NO:
            graph = result.counterexample
            assert result.answer in rows(graph, query) - rows(graph, view), (query, view)
    assert min(seen[Verdict.YES], seen[Verdict.NO]) > count / 10 > seen[Verdict.UNKNOWN], seen


def test_an_embedding_holds_on_data_that_ignores_the_schema():
    random, found = Random(2), 0
    for _ in range(12):
        graph = database(random, [])
        graph.add((EX.a, EX.p, Literal(1)))
        graph.add((EX.A, RDFS.subClassOf, EX.B))
        graph.add((EX.p, random.choice([RDFS.domain, RDFS.range]), random.choice(CLASSES)))
        graph.add((EX.q, RDFS.subPropertyOf, EX.p))
        snapshot = graph.store.snapshot()
        reasoner = snapshot.reasoner(graph.store.graph_id(snapshot, graph))
        for _ in range(10):
            query, view = random_sparql(random, 5, "?x ?y ?z"), random_sparql(random, 2)
            mapping = embedding(parse_query(query), parse_query(view), reasoner, snapshot.terms)
            if mapping is not None:
                found += 1
                solutions = (
                    dict(zip(map(Variable, "xyz"), r, strict=True)) for r in rows(graph, query)
                )
                images = {tuple(row.get(t, t) for t in mapping.values()) for row in solutions}
                assert images <= rows(graph, view), (query, view)
    assert found > 15
