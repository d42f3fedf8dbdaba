"""The store as rdflib's parsers, serializers and graph operations use it."""

import copy
import gc
import pickle
import random
import weakref

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Dataset, Graph, Literal, URIRef, Variable
from rdflib.compare import isomorphic
from rdflib.graph import QuotedGraph
from rdflib.store import TripleAddedEvent, TripleRemovedEvent

import rdflib_granule as granule
from tests.store import naive
from tests.store.generated import EX

XSD = "http://www.w3.org/2001/XMLSchema#"
TURTLE = """
@prefix ex: <http://example.org/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
ex:Cat rdfs:subClassOf ex:Animal .
ex:likes rdfs:domain ex:Cat .
ex:kind rdfs:range rdfs:Class .
ex:mochi ex:likes [ ex:kind ex:Fish ], "naps"@en-GB, 3, "" .
"""


@pytest.fixture
def graph():
    return Graph(store="Granule").parse(data=TURTLE)


@pytest.mark.parametrize(
    "syntax", ["turtle", "longturtle", "n3", "nt", "xml", "pretty-xml", "json-ld", "trig", "trix"]
)
def test_what_goes_in_comes_out(graph, syntax):
    dataset = Dataset("Granule")
    dataset.default_graph += graph
    source = dataset if syntax in ("trig", "trix") else graph
    parser = {"longturtle": "turtle", "pretty-xml": "xml"}.get(syntax, syntax)
    again = Dataset("Granule", default_union=True)
    again.parse(data=source.serialize(format=syntax), format=parser)
    triples = Graph()
    triples += again.triples((None, None, None))
    assert isomorphic(triples, Graph().parse(data=TURTLE))
    assert (EX.mochi, RDF.type, EX.Animal) in again


@pytest.mark.parametrize("syntax", ["nquads", "trig", "trix", "hext", "json-ld"])
def test_named_graphs_come_out(syntax):
    dataset = Dataset("Granule")
    dataset.addN([(EX.a, RDF.type, EX.A, EX.g), (EX.A, RDFS.subClassOf, EX.B, EX.h)])
    text = dataset.serialize(format=syntax)
    assert set(Dataset("Granule").parse(data=text, format=syntax)) == set(dataset)


def test_formulas_are_kept_but_not_asserted():
    text = "@prefix : <http://example.org/> . { ?x a :Cat . :Cat :p 1 } => { ?x a :Animal } ."
    graph = Graph(store="Granule").parse(data=text, format="n3")
    [(premise, _, _)] = graph
    assert isinstance(premise, QuotedGraph)
    assert set(premise) == {(Variable("x"), RDF.type, EX.Cat), (EX.Cat, EX.p, Literal(1))}
    assert len(Dataset(graph.store)) == 1
    assert graph.serialize(format="n3").count("?x a") == 2


@pytest.mark.parametrize(
    "term",
    [
        Literal("a"),
        Literal("a", datatype=f"{XSD}string"),
        Literal("a", lang="EN-gb"),
        Literal("01", datatype=f"{XSD}integer", normalize=False),
        Literal("\0\ud800 \U0001f600"),
        Literal(0),
        BNode(""),
        URIRef("no scheme"),
    ],
    ids=ascii,
)
def test_a_term_comes_back_as_it_went_in(term):
    graph = Graph(store="Granule").add((term, term, term))
    [triple] = graph
    assert list(map(repr, triple)) == [repr(term)] * 3
    assert (term, term, term) in graph
    assert (term, term, Literal("another")) not in graph


def test_iterators_survive_writes(graph):
    before = set(graph)
    seen = set()
    for triple in graph:
        graph.remove((None, None, None)).add((EX.new, EX.p, Literal(len(seen))))
        seen.add(triple)
    assert seen == before


def test_adding_a_graph_to_itself_asserts_nothing(graph):
    size = len(graph)
    graph += graph
    assert len(graph) == size


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda graph: pickle.loads(pickle.dumps(graph))])
def test_a_copy_is_whole_and_apart(graph, clone):
    twin = clone(graph)
    graph.remove((EX.Cat, None, None))
    assert isomorphic(twin, Graph().parse(data=TURTLE))
    assert (EX.mochi, RDF.type, EX.Animal) in twin
    assert twin.store.namespace("ex") == URIRef(EX)


def test_quads_name_the_graphs_that_entail_a_triple():
    dataset = Dataset("Granule", default_union=True)
    axiom, fact = (EX.A, RDFS.subClassOf, EX.B), (EX.a, RDF.type, EX.A)
    dataset.addN([(*axiom, EX.g), (*fact, EX.g), (*fact, EX.h)])
    assert {graph for *_, graph in dataset.quads(fact)} == {EX.g, EX.h}
    assert {graph for *_, graph in dataset.quads((EX.a, RDF.type, EX.B))} == {EX.g}
    assert set(granule.inferred(dataset).quads((EX.a, None, None))) == {
        (EX.a, RDF.type, EX.B, EX.g)
    }


@pytest.mark.parametrize("syntax", ["nt", "nquads", "trig", "turtle"])
def test_the_closure_of_a_union_has_the_inferences_that_span_graphs(syntax):
    dataset = Dataset("Granule", default_union=True)
    dataset.addN([(EX.A, RDFS.subClassOf, EX.B, EX.g), (EX.a, RDF.type, EX.A, EX.h)])
    text = granule.entailed(dataset).serialize(format=syntax)
    written = Dataset(default_union=True).parse(
        data=text, format="nquads" if syntax == "nt" else syntax
    )
    assert (
        set(written.triples((None, None, None)))
        == naive.closure(set(dataset.triples((None,) * 3))).open
    )


def test_no_entailment_infers_nothing(graph):
    plain = Graph(granule.GranuleStore(entailment="none"))
    plain += graph
    assert (EX.mochi, RDF.type, EX.Cat) not in plain
    assert len(granule.inferred(plain)) == 0


def test_views_follow_writes_and_refuse_their_own(graph):
    view = granule.inferred(graph)
    graph.add((EX.Animal, RDFS.subClassOf, EX.Being))
    assert (EX.mochi, RDF.type, EX.Being) in view
    for write in view.add, view.remove:
        with pytest.raises(granule.ReadOnlyError):
            write((EX.a, EX.b, EX.c))


def test_views_take_graphs_of_other_stores():
    assert (EX.mochi, RDF.type, EX.Animal) in granule.inferred(Graph().parse(data=TURTLE))


@pytest.mark.parametrize("seed", range(6))
def test_quads_name_each_graph_that_entails_a_triple(seed):
    choose = random.Random(seed).choice
    names, nodes = [EX[f"g{i}"] for i in range(8)], [EX[f"n{i}"] for i in range(8)] + [OWL.Thing]
    axioms = [RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.disjointWith]
    predicates = [RDF.type, *axioms, *nodes[:2]]
    dataset = Dataset(granule.GranuleStore(schema=names[: seed % 2]), default_union=True)
    for _ in range(30):
        dataset.add((choose(nodes), choose(predicates), choose(nodes), choose(names)))
    for predicate in *predicates, granule.GR.directType:
        for triple in dataset.triples((choose(nodes), predicate, None)):
            expected = {name for name in names if triple in dataset.graph(name)}
            assert {name for *_, name in dataset.quads(triple)} & {*names} == expected


def test_quads_do_not_reason_over_unrelated_graphs():
    dataset = Dataset("Granule")
    dataset.addN((EX[f"s{i}"], EX.p, EX.o, EX[f"g{i}"]) for i in range(50))
    assert list(dataset.quads((EX.s7, EX.p, None))) == [(EX.s7, EX.p, EX.o, EX.g7)]
    assert len(dataset.store.snapshot()._inferring) <= 3


@pytest.mark.parametrize("options", [{"entailment": "owl-rl"}, {"rules": "q(X) :- p(X)."}])
@pytest.mark.parametrize("under", [RDFS.subClassOf, RDFS.subPropertyOf])
def test_reflexive_false_holds_under_rules_too(options, under):
    graph = Graph(granule.GranuleStore(reflexive=False, **options))
    graph += [(EX.a, under, EX.b), (EX.c, under, EX.d), (EX.d, under, EX.c)]
    assert list(graph.objects(EX.a, under)) == [EX.b]
    assert list(graph.objects(EX.c, under)) == [EX.d, EX.c]
    assert (EX.a, under, EX.a) in graph


def test_subscribers_hear_of_adds(graph):
    heard = []
    graph.store.dispatcher.subscribe(TripleAddedEvent, lambda event: heard.append(event.triple))
    graph.add((EX.a, EX.b, EX.c)).remove((EX.a, EX.b, EX.c))
    assert heard == [(EX.a, EX.b, EX.c)]


def test_subscribers_hear_of_what_an_update_changes(graph):
    heard = []
    graph.add((EX.a, EX.b, EX.c))
    for kind in TripleAddedEvent, TripleRemovedEvent:
        graph.store.dispatcher.subscribe(
            kind, lambda e: heard.append((type(e), e.triple, e.context))
        )
    graph.update(f"DELETE {{ ?s ?p <{EX.c}> }} INSERT {{ ?s ?p ?s }} WHERE {{ ?s ?p <{EX.c}> }}")
    assert heard == [
        (TripleRemovedEvent, (EX.a, EX.b, EX.c), graph),
        (TripleAddedEvent, (EX.a, EX.b, EX.a), graph),
    ]


def test_a_dropped_store_is_freed(graph):
    graph = copy.deepcopy(graph)
    assert (EX.mochi, RDF.type, EX.Animal) in graph
    store = weakref.ref(graph.store)
    del graph
    gc.collect()
    assert store() is None


@pytest.mark.parametrize("options", [{"entailment": "owl"}, {"schema": [1]}, {"schema": [Graph()]}])
def test_bad_options_are_refused(options):
    with pytest.raises(granule.InvalidArgument):
        granule.GranuleStore(**options)
