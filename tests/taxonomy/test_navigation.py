import copy
import pickle
import random
from itertools import product

import networkx as nx
import pytest
from rdflib import OWL, RDF, RDFS, SKOS, BNode, Graph, Namespace, URIRef

import rdflib_granule as granule
from rdflib_granule import GR, Taxonomy
from tests.hierarchy.naive import RELATIONS
from tests.store import naive
from tests.store.generated import EX, random_triples

OBO = Namespace("http://purl.obolibrary.org/obo/")


def parsed(text, **options):
    graph = Graph(granule.GranuleStore(**options))
    prefixes = f"PREFIX : <{EX}> PREFIX owl: <{OWL}> PREFIX rdfs: <{RDFS}> PREFIX skos: <{SKOS}>"
    return graph.parse(data=f"{prefixes}\n{text}", format="turtle")


class Oracle:
    """Edges point upward, so networkx's descendants are ancestors."""

    def __init__(self, edges, named=True):
        self.graph = nx.DiGraph(edges)
        shown = {node for node in self.graph if isinstance(node, URIRef) or not named}
        self.shown = shown - {OWL.Thing, OWL.Nothing}
        self.above = {n: nx.descendants(self.graph, n) & self.shown | {n} for n in self.shown}
        self.below = {n: nx.ancestors(self.graph, n) & self.shown | {n} for n in self.shown}

    def compare(self, taxonomy, sample):
        for term, other in zip(sample, reversed(sample), strict=True):
            same = self.above[term] & self.below[term]
            assert taxonomy.equivalents(term) == same - {term}
            assert taxonomy.subsumed(term, other) == (other in self.above[term])
            for method, common, ahead, behind in [
                (taxonomy.ancestors, taxonomy.lowest_common_ancestors, self.above, self.below),
                (
                    taxonomy.descendants,
                    taxonomy.greatest_common_descendants,
                    self.below,
                    self.above,
                ),
            ]:
                direct = first(ahead[term] - same, ahead, behind)
                assert sorted(method(term)) == sorted(ahead[term] - {term})
                assert sorted(method(term, reflexive=True)) == sorted(ahead[term])
                assert sorted(method(term, direct=True)) == sorted(direct)
                assert method(term, direct=True, reflexive=True) == direct | {term}
                assert common(term, other) == first(ahead[term] & ahead[other], ahead, behind)


def first(terms, ahead, behind):
    return {term for term in terms if behind[term] & terms <= ahead[term]}


@pytest.mark.parametrize("seed", range(36))
def test_generated_hierarchies_match_networkx(seed):
    rng, named = random.Random(seed), seed % 4 != 0
    predicate = [RDFS.subClassOf, RDFS.subPropertyOf, GR.within, SKOS.broader, EX.under][seed % 5]
    nodes = [BNode(f"n{n}") if rng.random() < 0.3 else EX[f"n{n}"] for n in range(12)]
    edges = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(rng.randrange(6, 22))]
    graph = Graph("Granule" if seed % 3 else "Memory")
    graph += [(a, predicate, b) for a, b in edges]
    oracle, taxonomy = Oracle(edges, named), Taxonomy(graph, predicate, named=named)
    oracle.compare(taxonomy, sorted(oracle.shown))
    assert taxonomy.roots() == first(oracle.shown, oracle.below, oracle.above)
    assert taxonomy.leaves() == first(oracle.shown, oracle.above, oracle.below)


@pytest.mark.parametrize("seed", range(15))
def test_the_four_relations_match_their_definitions(seed):
    triples = random_triples(random.Random(seed), 25)
    graph, expected = Graph(), naive.closure(triples).named
    graph += triples
    terms = {term for s, _, o in triples for term in (s, o) if term.startswith(EX)}
    for words in naive.CLASSES, naive.PARTS:
        taxonomy = Taxonomy(graph, words.subsumed)
        for name, a, b in product(RELATIONS, terms, terms):
            if a != b:
                holds = (a, getattr(words, name), b) in expected
                assert getattr(taxonomy, name)(a, b) == holds, (name, a, b)


@pytest.mark.parametrize(
    ("name", "predicate", "through"),
    [
        ("brick-1.4.4", RDFS.subClassOf, ()),
        ("physh", SKOS.broader, ()),
        ("uberon-musculoskeletal", RDFS.subClassOf, OBO.BFO_0000050),
    ],
)
@pytest.mark.filterwarnings("ignore:owl.imports is not followed")
def test_real_hierarchies_match_networkx(shared_data, name, predicate, through):
    graph = granule.load(shared_data / "ontologies" / f"{name}.ttl.gz")
    stated = granule.stated(graph)
    edges = list(stated.subject_objects(predicate))
    if predicate == RDFS.subClassOf:
        for a, b in stated.subject_objects(OWL.equivalentClass):
            edges += [(a, b), (b, a)]
    for node in stated.subjects(OWL.onProperty, through) if through else ():
        edges.append((node, stated.value(node, OWL.someValuesFrom)))
    oracle = Oracle(edges)
    sample = random.Random(0).sample(sorted(oracle.shown), 50)
    sample += sorted(oracle.shown, key=lambda term: (len(oracle.below[term]), term))[-4:]
    oracle.compare(Taxonomy(graph, predicate, through=through), sample)


def test_parts_are_followed_but_make_nothing_disjoint():
    graph = parsed("""
        :Thumb rdfs:subClassOf :Finger .  :digitOf rdfs:subPropertyOf :partOf .
        :Finger rdfs:subClassOf [ owl:onProperty :digitOf ; owl:someValuesFrom :Hand ] ,
            [ owl:onProperty :touches ; owl:someValuesFrom :Key ] .
        :Hand owl:equivalentClass
            [ owl:intersectionOf ( :Organ [ owl:onProperty :partOf ; owl:someValuesFrom :Arm ] ) ] .
        :Arm owl:disjointWith :Finger .  :x a :Thumb, :Hand .
    """)
    parts = Taxonomy(graph, through=EX.partOf)
    assert parts.ancestors(EX.Thumb) == {EX.Finger, EX.Hand, EX.Organ, EX.Arm}
    assert parts.subsumed(EX.Thumb, EX.Arm)
    assert not parts.not_subsumed(EX.Thumb, EX.Arm)
    assert not parts.disjoint(EX.Hand, EX.Finger)
    assert parts.most_specific_types(EX.x) == {EX.Thumb, EX.Hand}
    assert Taxonomy(graph).ancestors(EX.Thumb) == {EX.Finger}


def test_the_top_and_bottom_classes_can_be_named_but_are_not_listed():
    taxonomy = Taxonomy(parsed(":A rdfs:subClassOf owl:Thing . :B rdfs:subClassOf :C ."))
    assert taxonomy.roots() == taxonomy.descendants(OWL.Thing, direct=True) == {EX.A, EX.C}
    assert taxonomy.descendants(OWL.Thing) == taxonomy.ancestors(OWL.Nothing) == {EX.A, EX.B, EX.C}
    assert taxonomy.subsumed(EX.B, OWL.Thing)
    assert not taxonomy.ancestors(EX.A)


def test_types_come_from_domains_too():
    graph = parsed(":Cat rdfs:subClassOf :Pet . :p rdfs:domain :Cat . :x a :Pet, :Toy ; :p 1 .")
    assert Taxonomy(graph).most_specific_types(EX.x) == {EX.Cat, EX.Toy}
    assert not Taxonomy(graph).ancestors(EX.Toy)


def test_narrower_counts_as_broader_reversed():
    graph = parsed(":a skos:broader :b . :c skos:narrower :b . :d a skos:Concept .")
    assert Taxonomy(graph, SKOS.broader).ancestors(EX.a) == {EX.b, EX.c}
    assert Taxonomy(graph, SKOS.broader).roots() == {EX.c, EX.d}


@pytest.mark.parametrize("equality", ["", ":B owl:sameAs :D ."])
def test_what_owl_infers_counts(equality):
    text = f":A owl:intersectionOf (:B :C) . :D rdfs:subClassOf :E . {equality}"
    expected = {EX.B, EX.C, EX.D, EX.E} if equality else {EX.B, EX.C}
    assert Taxonomy(parsed(text, entailment="owl-rl")).ancestors(EX.A) == expected


def test_later_writes_do_not_show():
    graph = parsed(":A rdfs:subClassOf :B .", entailment="none")
    before = Taxonomy(graph)
    graph.add((EX.B, RDFS.subClassOf, EX.C))
    assert (before.ancestors(EX.A), Taxonomy(graph).ancestors(EX.A)) == ({EX.B}, {EX.B, EX.C})


def test_results_behave_as_sets():
    above = Taxonomy(parsed(":A rdfs:subClassOf :B, :C .")).ancestors(EX.A)
    assert (EX.B in above, EX.A in above, "B" in above, len(above)) == (True, False, False, 2)
    assert above - {EX.B} == {EX.C} == {EX.C, EX.D} & above


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda g: Taxonomy(g).ancestors(EX.Typo), "Typo> is not in the hierarchy"),
        (lambda g: Taxonomy(g).descendants(EX.x, direct=True), "x> is not in the hierarchy"),
        (lambda g: Taxonomy(g).subsumed(str(EX.A), EX.B), "expected an rdflib term"),
        (lambda g: Taxonomy(g).lowest_common_ancestors(), "at least one"),
        (lambda g: Taxonomy(g).most_specific_types(EX.y), "not in the graph"),
        (lambda g: Taxonomy(g, EX.typo), "no triple"),
        (lambda g: Taxonomy(g, "subClassOf"), "predicate takes a URIRef"),
        (lambda g: Taxonomy(g, through=EX.typo), "typo>, is not in the graph"),
        (lambda g: Taxonomy(g, RDF.type, through=EX.p), "needs the hierarchy of classes"),
        (lambda g: Taxonomy("animals.ttl"), "expected an rdflib graph"),
    ],
)
def test_mistakes_are_named(ask, message):
    with pytest.raises(granule.InvalidArgument, match=message):
        ask(parsed(":A rdfs:subClassOf :B . :x a :A ."))


def test_a_result_can_be_pickled_and_copied():
    above = Taxonomy(parsed(":A rdfs:subClassOf :B, :C .")).ancestors(EX.A)
    assert pickle.loads(pickle.dumps(above)) == copy.deepcopy(above) == {EX.B, EX.C}


def test_declaring_an_individual_makes_no_root():
    graph = parsed(":Cat rdfs:subClassOf :Pet . :tom a :Cat, owl:NamedIndividual .")
    assert set(Taxonomy(graph).roots()) == {EX.Pet}
