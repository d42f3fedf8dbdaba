"""Generalizations in memory, on the paper's example and against its definitions."""

from random import Random

import pytest
from owlrl import DeductiveClosure, OWLRL_Semantics
from rdflib import RDF, RDFS, BNode, Dataset, Graph, Literal
from rdflib.compare import isomorphic

import rdflib_granule as granule
from tests.generalization import oracle
from tests.generalization.oracle import EX, RULES, graph_of, maps_into, parsed, saturation

CONFERENCE = """
    :i1 a :ConfPaper ; :title "Disaggregations in Databases" ; :hasAuthor :SA .
    :SA a :Researcher . :ConfPaper rdfs:subClassOf :Publication ."""
JOURNAL = """
    :i2 a :JourPaper ; :title "Computing with First-Order Logic" ;
        :hasContactAuthor :SA ; :hasAuthor :VV .
    :SA a :Researcher . :VV a :Researcher . :JourPaper rdfs:subClassOf :Publication .
    :hasContactAuthor rdfs:subPropertyOf :hasAuthor ."""
SOME_PUBLICATION = ":SA a :Researcher . [] a [ rdfs:subClassOf :Publication ] ; :title [] ; "


def cycle(size):
    nodes = [BNode() for _ in range(size)]
    return graph_of((nodes[at - 1], EX.p, nodes[at]) for at in range(size))


@pytest.mark.parametrize(
    ("entailment", "author"), [("rdfs", ":SA"), (RULES, ":SA"), ("none", "[ a :Researcher ]")]
)
def test_the_papers_example(entailment, author):
    result = granule.lgg(parsed(CONFERENCE), parsed(JOURNAL), entailment=entailment)
    assert isomorphic(graph_of(result), parsed(f"{SOME_PUBLICATION} :hasAuthor {author} ."))
    assert result.minimal
    assert result.stands_for(next(result.subjects(EX.title))) == (EX.i1, EX.i2)
    assert result.stands_for(EX.SA) == (EX.SA, EX.SA)


def test_cover_graph_is_as_defined():
    random = Random(1)
    for _ in range(40):
        left, right = (oracle.random_triples(random, random.randint(0, 9)) for _ in range(2))
        graphs = graph_of(left), graph_of(right, "Granule")
        cover, expected = granule.cover_graph(*graphs), oracle.cover(left, right)

        def spelled(node, cover=cover):
            return BNode(repr(cover.stands_for(node))) if isinstance(node, BNode) else node

        assert {(spelled(s), p, spelled(o)) for s, p, o in cover} == expected
        assert len(cover) == granule.cover_size(*graphs) == len(expected)
        triples = set(cover)
        for s, p, o in sorted(triples)[:3]:
            assert (s, p, o) in cover
            assert set(cover.triples((s, None, None))) == {t for t in triples if t[0] == s}
            assert set(cover.triples((None, p, o))) == {t for t in triples if t[1:] == (p, o)}


@pytest.mark.parametrize("seed", range(50))
def test_lgg_is_least_general_and_minimal(seed):
    random = Random(seed)
    rules = random.choice([[], RULES, RULES, random.sample(RULES, 5)])
    inputs = [oracle.random_triples(random, 9, seed % 2) for _ in range(random.choice([2, 2, 3]))]
    graphs, closures = list(map(graph_of, inputs)), [saturation(each, rules) for each in inputs]
    result = granule.lgg(*graphs, entailment=rules)
    closed = saturation(result, rules)

    assert all(maps_into(set(result), closure) for closure in closures)
    for at, closure in enumerate(closures):
        assert all(
            (result.stands_for(s)[at], p, result.stands_for(o)[at]) in closure for s, p, o in result
        )
    for _ in range(20):
        general = oracle.random_generalization(random, closures[0])
        is_common = all(maps_into(general, closure) for closure in closures)
        assert not is_common or maps_into(general, closed)
        assert is_common == all(granule.entails(g, graph_of(general), rules) for g in graphs)

    raw = granule.lgg(*graphs, entailment=rules, reduce=False)
    assert len(set(raw)) == granule.cover_size(*graphs, entailment=rules)
    backward = granule.lgg(*reversed(graphs), entailment=rules)
    for other in raw, backward, granule.lgg(*graphs, entailment=rules, budget=300):
        assert granule.entails(result, other, rules)
        assert granule.entails(other, result, rules)

    assert result.minimal or seed % 2, "only a range on a literal may leave that open"
    for triple in result if result.minimal else ():
        assert not granule.entails(graph_of(set(result) - {triple}), result, rules)


def test_rdfs_has_the_papers_rules():
    random = Random(2)
    for _ in range(15):
        left, right = (oracle.random_triples(random, 12) for _ in range(2))
        graphs = graph_of(left), graph_of(right)
        raw = granule.lgg(*graphs, reduce=False)
        expected = oracle.cover(saturation(left, RULES), saturation(right, RULES))
        assert sum("equivalent" not in p for _, p, _ in raw) == len(expected)
        result = granule.lgg(*graphs)
        assert granule.entails(result, raw)
        assert all(granule.entails(graph, result) for graph in graphs)


def test_a_reduced_lgg_can_outgrow_its_inputs():
    result = granule.lgg(cycle(2), cycle(3))
    assert isomorphic(graph_of(result), cycle(6))
    assert result.minimal
    assert not granule.lgg(cycle(2), cycle(3), budget=0).minimal


def test_one_member_of_a_cycle_of_classes_is_enough():
    graph = parsed(":A rdfs:subClassOf :B . :B rdfs:subClassOf :A . [] a :A, :B .")
    result = granule.lgg(graph, graph, entailment=RULES)
    assert (len(result), result.minimal) == (3, True)


def test_an_ontology_infers_and_is_left_out():
    ontology = parsed("""
        :Cat rdfs:subClassOf :Mammal . :Dog rdfs:subClassOf :Mammal .
        :Mammal rdfs:subClassOf :Animal .
        :owns rdfs:domain :Person .""")
    graphs = parsed(":ana :owns [ a :Cat ] ."), parsed(":ben :owns [ a :Dog ] .")
    result = granule.lgg(*graphs, ontology=ontology)
    assert isomorphic(graph_of(result), parsed("[] :owns [ a :Mammal ] ."))
    assert result.minimal


def test_a_stores_schema_graphs_count():
    dataset = Dataset(granule.GranuleStore(schema=[EX.ontology]))
    dataset.add((EX.Cat, RDFS.subClassOf, EX.Animal, EX.ontology))
    dataset.add((EX.mochi, RDF.type, EX.Cat, EX.pets))
    assert granule.entails(dataset.graph(EX.pets), parsed(":mochi a :Animal ."))


@pytest.mark.parametrize("reduce", [True, False])
def test_the_query_of_resources_matches_them(reduce):
    random = Random(3)
    for _ in range(12):
        triples = oracle.random_triples(random, 14, literals=False)
        graph = graph_of(triples, "Granule")
        subjects = sorted({s for s, _, _ in triples} - {EX.p, EX.q})
        resources = random.choices(subjects, k=2 + reduce)
        result = granule.lgg(graph, resources=resources, depth=random.randint(1, 2), reduce=reduce)
        assert set(resources) <= {row.resource for row in graph.query(result.sparql())}
        if len(result):
            assert result.stands_for(result.root) == tuple(resources)


def test_depth_bounds_a_description():
    graph = parsed(":a :p [ :q [ :r 1 ] ] . :b :p [ :q [ :r 1, 2 ] ] . :c :p [ :r 1 ] .")
    for depth, matches in (1, {EX.a, EX.b, EX.c}), (2, {EX.a, EX.b}), (3, {EX.a, EX.b}):
        result = granule.lgg(graph, resources=[EX.a, EX.b], depth=depth)
        assert len(result) == depth
        assert {row.resource for row in graph.query(result.sparql())} == matches


def test_air_handlers_of_two_buildings(shared_data):
    folder = shared_data / "ontologies"
    with pytest.warns(UserWarning, match="imports"):
        brick = granule.load(folder / "brick-1.4.4.ttl.gz")
    halls = [granule.load(folder / f"brick-{name}-hall.ttl") for name in ("rice", "soda")]
    kind = brick.namespace_manager.expand_curie("brick:AHU")
    handlers = [min(hall.subjects(RDF.type, kind)) for hall in halls]
    for result in (
        granule.lgg(*halls, ontology=brick, resources=handlers),
        granule.lgg(*halls, ontology=brick),
    ):
        assert result.minimal
        assert 3 < len(result) < 100
        assert granule.entails(result + brick, graph_of([(BNode(), RDF.type, kind)]))


def test_entails_sees_what_the_store_does():
    graph = parsed("""
        :Cat owl:disjointWith :Dog . :Siamese rdfs:subClassOf :Cat . :mochi a :Siamese .
        :purrs rdfs:domain :Siamese .""")
    for claim in (
        "[] a [ owl:disjointWith :Dog ] .",
        ":Siamese owl:disjointWith :Dog .",
        ":mochi a owl:Thing .",
        ":Cat rdfs:subClassOf :Cat .",
        ":purrs rdfs:domain :Cat .",
    ):
        assert granule.entails(graph, parsed(claim))
    assert not granule.entails(graph, parsed("[] a :Cat, :Dog ."))
    assert not granule.entails(graph, parsed(":mochi a :Cat ."), "none")


def test_owlrl_regimes():
    inverse = ":owns owl:inverseOf :ownedBy . "
    graphs = parsed(inverse + ":ana :owns :rex ."), parsed(inverse + ":rex :ownedBy :ben .")
    result = granule.lgg(*graphs, entailment="owl-rl")
    assert granule.entails(result, parsed("[] :owns :rex ."), "owl-rl")
    assert all(granule.entails(graph, result, "owl-rl") for graph in graphs)
    keyed = parsed(":C owl:hasKey (:k) . :a a :C ; :k 1 . :b a :C ; :k 2 . :c a :C ; :k 1 .")
    assert granule.entails(keyed, parsed(":a owl:sameAs :c ."), "owl-rl")
    assert not granule.entails(keyed, parsed(":a owl:sameAs :b ."), "owl-rl")
    numbers = parsed(":a :p 1 . :b :p true .")
    assert granule.entails(numbers, parsed(":p a rdfs:Resource ."), "rdfs-full")
    assert not granule.entails(numbers, parsed(":a :p true ."), "rdfs-full")


def test_a_large_result_is_refused_with_its_size():
    with pytest.raises(granule.LimitExceeded, match=r"has 35 triples.*max_size"):
        granule.lgg(cycle(5), cycle(7), max_size=34)
    with pytest.raises(granule.LimitExceeded, match="has 105 triples"):
        granule.lgg(cycle(3), cycle(5), cycle(7), reduce=False, max_size=10)


@pytest.mark.parametrize(
    "options",
    [
        {"entailment": "rdf"},
        {"entailment": ["rdfs9", "none"]},
        {"entailment": None},
        {"resources": [EX.a]},
        {"resources": EX.a},
        {"resources": [EX.a, Literal("a")]},
        {"depth": 0},
        {"ontology": "file.ttl"},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(granule.InvalidArgument):
        granule.lgg(parsed(":a :p 1 ."), parsed(":a :p 2 ."), **options)


def test_an_owl_rl_lgg_keeps_what_owlrl_concludes_from_both_graphs():
    axioms = """
        :owns owl:inverseOf :ownedBy ; rdfs:subPropertyOf :has . :in a owl:TransitiveProperty .
        :has rdfs:domain :Holder . :Holder rdfs:subClassOf :Agent .
        :mother a owl:FunctionalProperty .
    """
    graphs = (
        parsed(axioms + ":ana :owns :rex ; :in :x ; :mother :m, :n . :x :in :z ."),
        parsed(axioms + ":rex :ownedBy :ana . :ana :in :y . :y :in :z . :m owl:sameAs :n ."),
    )
    result = granule.lgg(*graphs, entailment="owl-rl")
    assert all(granule.entails(graph, result, "owl-rl") for graph in graphs)
    closures = [Graph() + graph for graph in (*graphs, result)]
    for closure in closures:
        DeductiveClosure(OWLRL_Semantics).expand(closure)
    left, right, general = ({t for t in each if BNode not in map(type, t)} for each in closures)
    assert set(parsed(":ana a :Agent ; :in :z . :n owl:sameAs :m .")) <= general == left & right
    assert granule.entails(Graph(), parsed("rdfs:label a owl:AnnotationProperty ."), "owl-rl")
