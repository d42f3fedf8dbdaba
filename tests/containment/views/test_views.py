from collections import Counter

import pytest
from rdflib import OWL, RDF, RDFS, XSD, Dataset, Graph, Literal, Namespace

import rdflib_granule as granule
from rdflib_granule.cli import main
from rdflib_granule.store.sparql import Request

EX = Namespace("http://example.org/")
PREFIXES = f"PREFIX : <{EX}> PREFIX geof: <http://www.opengis.net/def/function/geosparql/> "
MEMBERS = PREFIXES + "SELECT ?x { ?x a :C }"


def plan(graph, query, **options):
    return Request.on(graph, **options).explanation(query)


def members(graph):
    assert "answers of view" in plan(graph, MEMBERS)
    return sorted(row.x for row in graph.query(MEMBERS))


def with_view(graph, *triples):
    graph += triples
    return granule.views(graph).add("members", MEMBERS)


def test_listing_replacing_and_removing():
    graph = Graph("Granule")
    with_view(graph, (EX.a, RDF.type, EX.C))
    assert with_view(graph, (EX.b, RDF.type, EX.C)).rows == 2
    assert list(granule.views(graph)) == ["members"]
    assert not granule.views(Graph(graph.store, EX.other))
    assert members(graph) == [EX.a, EX.b]
    granule.views(graph).remove("members")
    assert "view" not in plan(graph, MEMBERS)
    with pytest.raises(granule.InvalidArgument, match="no view named 'members'"):
        granule.views(graph).remove("members")
    with pytest.raises(granule.InvalidArgument, match="Granule"):
        granule.views(Graph())


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("ASK { ?x :p ?y }", "ASK"),
        ("SELECT ?x { ?x :p ?y } LIMIT 1", "LIMIT"),
        ("SELECT ?x { ?x :p ?y OPTIONAL { ?y :p ?z } }", "OPTIONAL"),
        ("SELECT ?x { ?x :p ?y FILTER(RAND() < 0.5) }", "RAND"),
        ("SELECT ?x { ?x :p ?y FILTER(:f(?y)) }", "another value"),
        ("SELECT ?x { ?x ?p ?y }", "predicate"),
        ("SELECT ?x { VALUES ?x { :a } }", "VALUES"),
        ("SELECT ?x { ?x a ?c FILTER(?c = owl:Thing) }", "owl:Thing"),
        ("SELECT ?x {", ""),
    ],
)
def test_refusals(query, cause):
    with pytest.raises(granule.QueryError, match=f"view 'bad'.*{cause}"):
        granule.views(Graph("Granule")).add("bad", PREFIXES + query)


@pytest.mark.parametrize("entailment", ["none", "rdfs", "owl-rl"])
def test_unrelated_writes_refresh_nothing(entailment):
    graph = Graph(granule.GranuleStore(entailment=entailment))
    view = with_view(graph, (EX.a, RDF.type, EX.C))
    graph += [(EX.a, EX.p, EX.b), (EX.b, RDF.type, EX.D), (EX.D, RDFS.subClassOf, EX.E)]
    Graph(graph.store, EX.other).add((EX.c, RDF.type, EX.C))
    assert (members(graph), view.evaluations) == ([EX.a], 1)


def test_conclusions_of_owl_reach_a_view():
    graph = Graph(granule.GranuleStore(entailment="owl-rl"))
    with_view(graph, (EX.a, RDF.type, EX.C))
    graph.add((EX.b, OWL.sameAs, EX.a))
    assert members(graph) == [EX.a, EX.b]


def test_conclusions_of_rules_reach_a_view():
    rule = PREFIXES + "CONSTRUCT { ?x a :C } WHERE { ?x :p ?y }"
    graph = Graph(granule.GranuleStore(rules=[rule]))
    with_view(graph)
    graph.add((EX.a, EX.p, EX.b))
    assert members(graph) == [EX.a]


def test_other_graphs_reach_a_view_by_union_or_as_schema():
    dataset = Dataset(granule.GranuleStore(schema=[EX.schema]), default_union=True)
    data = dataset.graph(EX.data)
    with_view(data, (EX.a, RDF.type, EX.D))
    granule.views(dataset).add("members", MEMBERS)
    dataset.graph(EX.schema).add((EX.D, RDFS.subClassOf, EX.C))
    dataset.graph(EX.more).add((EX.b, RDF.type, EX.C))
    assert (members(data), members(dataset)) == ([EX.a], [EX.a, EX.b])
    assert not list(granule.stated(data).query(MEMBERS))


def test_a_commit_by_another_writer_reaches_a_view(tmp_path):
    writer, reader = Graph("Granule"), Graph("Granule")
    writer.open(str(tmp_path / "store"), create=True)
    writer.add((EX.a, RDF.type, EX.C)).commit()
    reader.open(str(tmp_path / "store"))
    granule.views(reader).add("members", MEMBERS)
    writer.add((EX.b, RDF.type, EX.C))
    assert members(reader) == [EX.a]
    writer.commit()
    assert members(reader) == [EX.a, EX.b]
    reader.close()
    writer.close()


def test_an_unfulfilled_restriction_loses_no_answer():
    graph = Graph("Granule")
    graph += [(EX.C, RDFS.subClassOf, EX.r), (EX.r, OWL.onProperty, EX.p)]
    graph += [(EX.r, OWL.someValuesFrom, EX.D), (EX.a, RDF.type, EX.C)]
    granule.views(graph).add("linked", PREFIXES + "SELECT ?x { ?x :p [] }")
    assert list(graph.query(MEMBERS)) == [(EX.a,)]


def test_a_view_that_cannot_be_refreshed_is_left_out():
    graph = Graph("Granule")
    view = granule.views(graph).add("members", MEMBERS, max_rows=1)
    graph += [(EX.a, RDF.type, EX.C), (EX.b, RDF.type, EX.C)]
    assert len(graph.query(MEMBERS, timeout=60)) == 2
    assert view.evaluations == 1
    assert len(graph.query(MEMBERS)) == 2
    assert isinstance(view.error, granule.LimitExceeded)
    graph.remove((EX.a, None, None))
    assert (members(graph), view.error) == ([EX.b], None)


def test_a_string_keeps_its_spelling():
    graph, typed = Graph("Granule"), Literal("a", datatype=XSD.string)
    graph += [(EX.q, RDFS.subPropertyOf, EX.p), (EX.a, EX.p, Literal("a")), (EX.a, EX.q, typed)]
    granule.views(graph).add("values", PREFIXES + "SELECT * { ?x :p ?v }")
    assert list(graph.query(PREFIXES + "SELECT ?v { ?x :q ?v }")) == [(typed,)]


def test_nothing_is_inferred_of_a_literal_subject():
    graph = Graph("Granule")
    with_view(graph, (EX.D, RDFS.subClassOf, EX.C), (Literal(1), RDF.type, EX.D))
    assert list(graph.query(PREFIXES + "SELECT ?x { ?x a :D }")) == [(Literal(1),)]


def test_a_lookup_does_not_read_a_large_view():
    graph = Graph("Granule")
    with_view(graph, (EX.m1, EX.p, EX.a), *((EX[f"m{n}"], RDF.type, EX.C) for n in range(5000)))
    assert "view" not in plan(graph, PREFIXES + "SELECT ?x { ?x a :C ; :p :a }")
    assert "view" in plan(graph, PREFIXES + "SELECT ?x { ?x a :C ; :p [] }")


def within(west, south, east, north, more=""):
    ring = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    return f"""{PREFIXES} SELECT ?c ?w {{ ?c a ne:Country ; geo:hasGeometry/geo:asWKT ?w {more}
        FILTER geof:sfWithin(?w, "POLYGON(({ring}))"^^geo:wktLiteral) }}"""


def test_countries_in_a_small_box_come_from_the_view_of_a_larger(shared_data):
    pytest.importorskip("shapely")
    graph = granule.load(shared_data / "ontologies" / "natural-earth-110m.ttl.gz")
    small, large, wider = within(2, 45, 20, 56), within(-12, 34, 45, 72), within(-30, 0, 45, 72)
    named = within(-12, 34, 45, 72, "; rdfs:label ?name")
    expected = {query: Counter(graph.query(query)) for query in (small, named, wider)}
    granule.views(graph).add("europe", large)
    assert {query: Counter(graph.query(query)) for query in expected} == expected
    assert any(country.endswith("CHE") for country, _ in expected[small])
    assert len(granule.select(graph, small)["c"]) == len(expected[small])
    assert "answers of view 'europe'" in plan(graph, small)
    assert "which settle" in plan(graph, named)
    assert "filter" not in plan(graph, named)
    assert "view" not in plan(graph, wider)


def test_the_command_explains_its_view(tmp_path, capsys, pytestconfig):
    view = tmp_path / "mammals.rq"
    view.write_text("SELECT ?x { ?x a ex:Mammal }")
    data = pytestconfig.rootpath / "datasets" / "animals.ttl"
    query = "SELECT ?cat { ?cat a ex:Cat }"
    assert main(["query", str(data), "--view-file", str(view), "--explain", "-q", query]) == 0
    assert "mammals.rq' ?cat" in capsys.readouterr().out
