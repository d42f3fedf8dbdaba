"""What goes where, and what is refused."""

import json
import threading

import pytest
from rdflib import RDF, Literal

import rdflib_granule as granule
from rdflib_granule.cli import main
from rdflib_granule.store.sparql import Request
from tests.generated_queries import oxigraph_store
from tests.rewriting.cases import turtle
from tests.servers import capping, in_process
from tests.store.generated import EX

ONTOLOGY = ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet . :owns rdfs:domain :Owner ."
PETS = ':tom a :Cat ; :name "Tom" . :rex a :Dog ; :name "Rex" . :kit a :Cat ; :name "Kit" .'
OWNERS = ":ana :owns :tom, :rex ; :age 30 ."


def replies(text):
    return in_process(oxigraph_store(turtle(text, "Memory")))


def names(result):
    return [" ".join(str(cell).removeprefix(EX) for cell in row) for row in result]


@pytest.fixture
def federation(serve_replies):
    def start(*texts, calls=None):
        urls = [serve_replies(replies(text), calls) for text in texts]
        return granule.federate(turtle(ONTOLOGY), urls)

    return start


def test_groups_go_whole_to_the_one_endpoint_that_has_them(federation):
    graph = federation(PETS, OWNERS, calls=(calls := []))
    query = "SELECT ?n { ?o a :Owner ; :age 30 ; :owns ?pet . ?pet a :Pet ; :name ?n }"
    assert sorted(names(graph.query(query))) == ["Rex", "Tom"]
    calls.clear()
    plan = Request.on(graph).explanation(query)
    assert plan.count(" ask ") == len([c for c in calls if "COUNT" not in c.query]) == 2


def test_one_endpoint_gets_the_whole_query(federation):
    graph = federation(PETS + OWNERS)
    query = "SELECT ?n { ?pet a :Pet ; :name ?n } ORDER BY DESC(?n) LIMIT 2"
    assert names(graph.query(query)) == ["Tom", "Rex"]
    assert "sent the whole query" in Request.on(graph).explanation(query)
    assert granule.select(graph, query)["n"].terms() == [Literal("Tom"), Literal("Rex")]
    assert graph.query("ASK { :ana a :Owner }").askAnswer
    assert not graph.query("ASK { ?x a :Owner, :Pet }").askAnswer
    assert len(graph.query("CONSTRUCT WHERE { ?x a :Pet }").graph) == 3
    assert len(graph.query("DESCRIBE :ana").graph) == 4
    assert names(graph.query("SELECT ?x { ?x a ?c }", initBindings={"c": EX.Owner})) == ["ana"]
    assert len(graph.query("SELECT ?n { ?x a :Pet ; :name ?n }", initBindings={"x": EX.rex})) == 1


def test_order_survives_a_cap(serve_replies):
    graph = granule.federate(turtle(ONTOLOGY), serve_replies(capping(replies(PETS), 2)))
    query = "SELECT ?n { ?pet a :Pet ; :name ?n } ORDER BY DESC(?n)"
    assert names(graph.query(query)) == ["Tom", "Rex", "Kit"]


def test_endpoints_are_called_side_by_side(serve_replies):
    both = threading.Barrier(2, timeout=30)

    def meeting(reply):
        return lambda query: (both.wait(), reply(query))[1]

    urls = [serve_replies(meeting(replies(PETS))) for _ in range(2)]
    assert len(granule.federate(turtle(ONTOLOGY), urls).query("SELECT * { ?x a :Pet }")) == 3


def test_blank_nodes_join_within_their_endpoint_only(federation):
    graph = federation('_:b a :Cat ; :name "One" .', '_:b a :Dog ; :name "Two" .')
    assert names(graph.query("SELECT ?n { [] a :Cat ; :name ?n }")) == ["One"]
    blank = graph.value(None, EX.name, Literal("One"))
    with pytest.raises(granule.QueryError, match="blank node"):
        graph.value(blank, RDF.type)


def test_literals_match_whatever_their_spelling(federation):
    moment = '"2020-01-01T00:00:00Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>'
    graph = federation(f":a :p {moment}, 1.0e0 .", f":b :q {moment} .")
    assert names(graph.query("SELECT ?x ?y { ?x :p ?t . ?y :q ?t }")) == ["a b"]
    assert graph.query(f"ASK {{ :a :p {moment}, 1.0e0 }}").askAnswer


@pytest.mark.parametrize("holds_data_too", [False, True])
def test_the_ontology_may_be_at_an_endpoint(serve_replies, holds_data_too):
    source = serve_replies(replies(ONTOLOGY + PETS * holds_data_too))
    graph = granule.federate(source, [source if holds_data_too else serve_replies(replies(PETS))])
    assert set(graph.subjects(RDF.type, EX.Pet)) == {EX.tom, EX.rex, EX.kit}
    assert "whole query" in Request.on(graph).explanation(f"SELECT * {{ ?x a <{EX.Pet}> }}")


def test_what_an_endpoint_has_is_found_out_again(serve_replies):
    store = oxigraph_store([])
    graph = granule.federate(turtle(ONTOLOGY), serve_replies(in_process(store)), remember=0)
    assert (EX.tom, RDF.type, EX.Pet) not in graph
    store.extend(oxigraph_store(turtle(PETS, "Memory")))
    assert (EX.tom, RDF.type, EX.Pet) in graph


def test_refusals(federation, serve_replies):
    graph = federation(PETS, OWNERS)
    for write in lambda: graph.add((EX.a, EX.p, EX.b)), lambda: graph.update("CLEAR ALL"):
        with pytest.raises(granule.ReadOnlyError):
            write()
    for query in "ASK { GRAPH ?g {} }", "ASK FROM :g {}":
        with pytest.raises(granule.QueryError, match="no named graphs"):
            graph.query(query)
    with pytest.raises(granule.LimitExceeded, match="max_rows"):
        graph.query("DESCRIBE :ana", max_rows=4)
    broken = serve_replies(lambda _: (404, {}, b""))
    with pytest.raises(granule.EndpointError, match=broken):
        granule.federate(turtle(ONTOLOGY), [serve_replies(replies(PETS)), broken]).query("ASK {}")
    with pytest.raises(granule.InvalidArgument):
        granule.federate(turtle(ONTOLOGY), [])


def test_the_command(serve_replies, tmp_path, capsys):
    ontology, credentials = tmp_path / "ontology.ttl", tmp_path / "credentials.json"
    turtle(ONTOLOGY).serialize(ontology)
    pets, owners = serve_replies(replies(PETS), calls := []), serve_replies(replies(OWNERS))
    credentials.write_text(json.dumps({pets: {"token": "t"}}))
    options = ["--endpoint", pets, "--endpoint", owners, "--credentials", str(credentials)]
    options += ["-q", f"PREFIX : <{EX}> SELECT ?n {{ :ana :owns [ a :Dog ; :name ?n ] }}"]
    for source in str(ontology), serve_replies(replies(ONTOLOGY)):
        assert main(["query", source, *options, "--format", "csv"]) == 0
        assert capsys.readouterr().out.split() == ["n", "Rex"]
    assert {call.headers["Authorization"] for call in calls} == {"Bearer t"}
    assert main(["query", str(ontology), *options, "--explain"]) == 0
    assert f"ask {owners} for" in capsys.readouterr().out
    assert main(["query", str(ontology), *options, "--entailment", "owl-rl"]) == 2


def test_a_deep_query_is_answered_across_endpoints(federation):
    pattern = "{ SELECT ?n " * 300 + "{ ?o :owns ?pet . ?pet :name ?n }" + "}" * 300
    answer = federation(PETS, OWNERS).query(f"SELECT ?n {{ {pattern} }}")
    assert sorted(names(answer)) == ["Rex", "Tom"]


@pytest.mark.parametrize("more", [[], [OWNERS]], ids=["one endpoint", "two"])
def test_direct_relations_are_answered_from_all_types_of_a_term(federation, more):
    graph = federation(":tom a :Cat, :Pet . :nemo a :Pet .", *more)
    direct, under = granule.GR.directType, granule.GR.directSubClassOf
    assert list(graph.subjects(direct, EX.Pet)) == [EX.nemo]
    assert graph.value(EX.Cat, under) == EX.Pet
    for pattern in (
        f"?x <{direct}> :Pet",
        f"VALUES ?p {{ <{direct}> }} ?x ?p :Pet",
        f"BIND (IRI(CONCAT('{granule.GR}', 'directType')) AS ?p) ?x ?p :Pet",
    ):
        assert names(graph.query(f"SELECT ?x {{ {pattern} }}")) == ["nemo"]
    assert names(graph.query("SELECT ?x { ?x ?p :Pet }", initBindings={"p": direct})) == ["nemo"]
    assert names(graph.query(f"SELECT ?x {{ ?x <{direct}>/<{under}>+ :Pet }}")) == ["tom"]
