"""The direct relations, against their definition."""

import pickle
import random
import shutil
from itertools import product
from pathlib import Path

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Dataset, Graph, Literal, Namespace, URIRef

import rdflib_granule as granule
from rdflib_granule import GR, GranuleStore

EX = Namespace("http://example.org/")
NAMES = {"": EX, "gr": GR, "owl": OWL, "rdfs": RDFS}
UNDER, PARENT, KIND = RDFS.subClassOf, GR.directSubClassOf, GR.directType
CLASSES = [*(EX[f"C{at}"] for at in range(8)), *(BNode(f"b{at}") for at in range(3)), OWL.Thing]
THINGS = [EX.x, EX.y, BNode("z")]
CATS = """
    :Manx rdfs:subClassOf :Animal, [ rdfs:subClassOf :Cat ] . :Cat rdfs:subClassOf :Animal .
    :tom a :Manx, :Animal . :rex a :Animal .
"""


def filled(turtle, graph=None, **options):
    header = "".join(f"@prefix {name}: <{iri}> . " for name, iri in NAMES.items())
    graph = Graph(GranuleStore(**options)) if graph is None else graph
    return graph.parse(data=header + turtle, format="turtle")


def rows(graph, pattern, **options):
    query = f"SELECT ?a ?b {{ {pattern} }}"
    found = graph.query(query, initNs=NAMES, **options)
    return sorted(" ".join(t.split("/")[-1].split("#")[-1] for t in row if t) for row in found)


def random_triple(rng, equality):
    low, high = sorted(rng.sample(range(len(CLASSES)), 2))
    roll, order = rng.random(), [0, 8, 1, 2, 9, 3, 4, 10, 5, 6, 7, 11]
    a, b = CLASSES[order[low]], CLASSES[order[high]]
    if roll < 0.6:
        return a, UNDER, b
    if roll < 0.7 and b != OWL.Thing:
        return rng.choice([(b, UNDER, a), (a, UNDER, a), (a, equality, b), (a, equality, b)])
    if roll < 0.77:
        return rng.choice([(EX.p, RDFS.range, a), (EX.x, EX.p, EX.y), (EX.x, EX.p, Literal(1))])
    return rng.choice(THINGS), RDF.type, rng.choice([a, b])


def by_definition(triples):
    under = {(c, c) for c in CLASSES} | {(s, o) for s, p, o in triples if p == UNDER}
    equal = [(s, o) for s, p, o in triples if p in (OWL.equivalentClass, OWL.sameAs)]
    under |= {*equal, *((o, s) for s, o in equal)}
    for middle in CLASSES:
        below = [a for a, b in under if b == middle]
        under |= set(product(below, [b for a, b in under if a == middle]))

    def strictly(a, b):
        return (a, b) in under and (b, a) not in under

    def lowest(classes):
        named = {c for c in classes if isinstance(c, URIRef)}
        named = named - {OWL.Thing} or named
        return {c for c in named if not any(strictly(other, c) for other in named)}

    typed = {(s, o) for s, p, o in triples if p == RDF.type}
    if (EX.x, EX.p, EX.y) in triples:
        typed |= {(EX.y, o) for _, p, o in triples if p == RDFS.range}
    types = {x: {b for a, b in under if (x, a) in typed} for x in THINGS}
    parents = {a: {b for b in CLASSES if strictly(a, b)} for a in CLASSES[:8]}
    return {
        predicate: {(term, c) for term, classes in above.items() for c in lowest(classes)}
        for predicate, above in ((PARENT, parents), (KIND, types))
    }


def assert_agrees(graph, triples):
    for predicate, pairs in by_definition(triples).items():
        subjects, objects = THINGS if predicate == KIND else CLASSES, CLASSES[:-1]
        for term in subjects:
            found = sorted(graph.objects(term, predicate))
            assert found == sorted(o for s, o in pairs if s == term)
        for term in objects:
            found = sorted(graph.subjects(predicate, term))
            assert found == sorted(s for s, o in pairs if o == term)
        for s, o in product(subjects, objects):
            assert ((s, predicate, o) in graph) == ((s, o) in pairs)
        assert sorted(graph.subject_objects(predicate)) == sorted(pairs)
        joined = f"SELECT ?a ?b {{ VALUES ?b {{ :C3 :C5 :C7 }} ?a <{predicate}> ?b }}"
        expected = sorted(pair for pair in pairs if pair[1] in (EX.C3, EX.C5, EX.C7))
        assert sorted(map(tuple, graph.query(joined, initNs=NAMES))) == expected


@pytest.mark.parametrize("seed", range(24))
def test_random_graphs_agree_with_the_definition_across_writes(seed, request):
    rng, is_owl = random.Random(seed), seed % 6 == 0
    if seed % 2:
        request.getfixturevalue("in_blocks")
    equality = OWL.sameAs if is_owl else OWL.equivalentClass
    triples = {random_triple(rng, equality) for _ in range(rng.randint(5, 30))}
    graph = Graph(GranuleStore(entailment="owl-rl" if is_owl else "rdfs"))
    graph += sorted(triples)
    graph = pickle.loads(pickle.dumps(graph))  # Later writes then patch an index.
    for _ in range(2 if is_owl else 4):
        assert_agrees(graph, triples)
        gone, new = rng.choice(sorted(triples)), random_triple(rng, equality)
        graph.remove(gone).add(new)
        triples = triples - {gone} | {new}


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl"])
@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?a gr:directSubClassOf ?b", ["Cat Animal", "Manx Cat"]),
        ("?a gr:directSubClassOf+ ?b", ["Cat Animal", "Manx Animal", "Manx Cat"]),
        (":tom gr:directType/gr:directSubClassOf* ?a", ["Animal", "Cat", "Manx"]),
        (":Animal ^(gr:directType|gr:directSubClassOf) ?a", ["Cat", "rex"]),
        ("VALUES ?p { gr:directType } ?a ?p ?b", ["rex Animal", "tom Manx"]),
        ("BIND (IRI('urn:granule:directType') AS ?p) :tom ?p ?a", ["Manx"]),
        ("?a ?p ?b FILTER (STRSTARTS(STR(?p), 'urn:granule:'))", []),
        ("?a gr:directSubClassOf owl:Thing", ["Animal"]),
        ("owl:Nothing gr:directSubClassOf ?a", ["Manx"]),
        ("?a gr:directType :Cat", []),
    ],
)
def test_sparql(pattern, expected, entailment, either_engine):
    assert rows(filled(CATS, entailment=entailment), pattern) == expected


def test_only_a_graph_that_reasons_by_name_has_them():
    graph = filled(CATS)
    for other in filled(CATS, entailment="none"), granule.stated(graph), granule.entailed(graph):
        assert not list(other.subject_objects(KIND))


def test_stated_pairs_come_first_and_once():
    graph = filled(f"{CATS} :tom gr:directType :Pet . :rex gr:directType :Animal .")
    assert list(graph.objects(EX.tom, KIND)) == [EX.Pet, EX.Manx]
    assert list(graph.objects(EX.rex, KIND)) == [EX.Animal]


def test_a_graph_without_axioms_has_direct_types():
    assert filled(":tom a :Cat .").value(EX.tom, KIND) == EX.Cat


def test_the_top_class_is_the_direct_type_of_what_has_no_other():
    graph = filled(f"{CATS} :it a [] . :that a owl:Thing . :tom a owl:Thing .")
    assert {EX.it, EX.that, EX.tom} & set(graph.subjects(KIND, OWL.Thing)) == {EX.it, EX.that}
    assert (graph.value(EX.it, KIND), graph.value(EX.that, KIND)) == (None, OWL.Thing)


def test_each_graph_of_a_dataset_has_its_own(either_engine):
    dataset = Dataset(GranuleStore(schema=[EX.schema]), default_union=True)
    filled(":Cat rdfs:subClassOf :Animal .", dataset.graph(EX.schema))
    filled(":tom a :Cat, :Animal .", dataset.graph(EX.one))
    filled(":tom a :Animal .", dataset.graph(EX.two))
    assert rows(dataset, "GRAPH ?a { ?x gr:directType ?b }") == ["one Cat", "two Animal"]
    assert rows(dataset, "GRAPH :two { ?a gr:directSubClassOf ?b }") == ["Cat Animal"]
    assert rows(dataset, "?a gr:directType ?b") == ["tom Cat"]
    assert [quad[2:] for quad in dataset.quads((EX.tom, KIND, None))] == [(EX.Cat, EX.one)]


def test_graphs_without_axioms_are_not_passed_over():
    dataset = Dataset("Granule")
    for at in range(40):
        dataset.add((EX[f"x{at}"], RDF.type, EX.Cat, EX[f"g{at}"]))
    assert len(rows(dataset, "GRAPH ?a { ?x gr:directType ?b }")) == 40


def test_what_rules_conclude_counts():
    rules = "@prefix : <http://example.org/> :Kitten(X) :- :Cat(X)."
    graph = filled(f"{CATS} :Kitten rdfs:subClassOf :Manx .", rules=rules)
    assert list(graph.objects(EX.tom, KIND)) == [EX.Kitten]


def test_rules_cannot_read_them():
    with pytest.raises(granule.InvalidArgument, match="rules cannot read"):
        GranuleStore(rules=f"p(X) :- <{KIND}>(X, Y).")


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl"])
def test_explain(entailment):
    graph = filled(CATS, entailment=entailment)
    for triple in (
        (EX.Manx, PARENT, EX.Cat),
        (EX.tom, KIND, EX.Manx),
        (EX.Animal, PARENT, OWL.Thing),
    ):
        proof = granule.explain(graph, triple).proof
        assert proof.steps[-1][:2] == (triple, "no named class between")
        assert set(proof.premises) <= set(graph)
    assert not granule.explain(graph, (EX.Manx, PARENT, EX.Animal))


@pytest.mark.parametrize(
    "pattern",
    [
        "?a gr:directType ?b",
        "?a a :Cat FILTER NOT EXISTS { ?a ^gr:directSubClassOf+ ?b }",
        "VALUES ?p { gr:directType } ?a ?p ?b",
    ],
)
def test_rewriting_refuses(pattern):
    query = f"PREFIX gr: <{GR}> PREFIX : <{EX}> SELECT * {{ {pattern} }}"
    with pytest.raises(granule.NotRewritable, match="direct"):
        granule.rewrite(query, filled(CATS))


def test_rewriting_takes_other_computed_iris():
    query = f"SELECT ?o {{ BIND (IRI('{EX}name') AS ?p) ?s ?p ?o }}"
    assert "?o" in granule.rewrite(query, filled(":Cat rdfs:subClassOf :Animal .")).sparql


def test_an_older_store_is_read_without_a_write_and_can_then_be_written(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "disk/fixtures/format-1/store", tmp_path / "store")

    def opened():
        dataset = Dataset("Granule", default_union=True)
        dataset.open(str(tmp_path / "store"))
        return dataset

    def files():
        paths = (tmp_path / "store").iterdir()
        return {path.name: path.read_bytes() for path in paths if "-shm" not in path.name}

    reader = opened()
    before, taxonomy = files(), granule.Taxonomy(reader)
    expected = {(x, c) for x in reader.subjects(RDF.type) for c in taxonomy.most_specific_types(x)}
    assert expected
    assert set(reader.subject_objects(KIND)) == expected
    assert files() == before
    writer = opened()
    writer.add((EX.new, RDF.type, EX.Novelty))
    writer.commit()
    for each in reader, writer:
        assert set(each.subject_objects(KIND)) == {*expected, (EX.new, EX.Novelty)}
        each.close()
