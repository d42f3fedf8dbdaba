"""Answers, as three independent clients and rdflib's parsers read them."""

import io
import json
import subprocess

import pytest
from rdflib import RDF, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore
from rdflib.query import Result
from SPARQLWrapper import GET, JSON, POST, POSTDIRECTLY, SPARQLWrapper

from tests.programs import program
from tests.server.calling import TOKEN

EX = Namespace("http://example.org/")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
ANIMALS = "SELECT ?x { ?x a ex:Animal } ORDER BY ?x"
PETS = [str(EX[name]) for name in ("kiwi", "mochi", "pebble", "rex")]


def test_inference_can_be_switched_off(zoo):
    assert zoo.post(query=ANIMALS).answer == PETS
    assert zoo.post(query=ANIMALS, inference="false").answer == []
    assert zoo.post(query=ANIMALS, inference="maybe").status == 400


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?p { ?s ?p ?o }",
        "SELECT ?x { ?x a ex:Siamese, ex:Cat }",
        "SELECT ?x { ?x a/rdfs:subClassOf* ex:Animal }",
        "SELECT ?x { [] ex:caresFor ?x }",
    ],
)
def test_without_inference_answers_are_those_of_a_plain_store(zoo, animals, odd, query):
    expected = [str(row[0]) for row in Graph().parse(animals).parse(odd).query(query)]
    assert sorted(zoo.post(query=query, inference="false").answer) == sorted(expected)


@pytest.mark.parametrize(("method", "is_direct"), [(GET, False), (POST, False), (POST, True)])
def test_sparqlwrapper_queries(zoo, method, is_direct):
    client = SPARQLWrapper(zoo.url, returnFormat=JSON)
    client.setMethod(method)
    if is_direct:
        client.setRequestMethod(POSTDIRECTLY)
    client.setQuery(ANIMALS)
    assert [row["x"]["value"] for row in client.queryAndConvert()["results"]["bindings"]] == PETS


def test_sparqlwrapper_updates_and_constructs(writable):
    client = SPARQLWrapper(writable.url)
    client.setMethod(POST)
    client.setCredentials("anyone", TOKEN)
    client.setQuery("INSERT DATA { ex:tom a ex:Cat }")
    client.query()
    client.setQuery("CONSTRUCT WHERE { ex:tom a ex:Animal }")
    assert set(client.queryAndConvert()) == {(EX.tom, RDF.type, EX.Animal)}


def test_rdflib_stores_read_and_write(zoo, writable):
    assert sorted(map(str, Graph(SPARQLStore(zoo.url)).subjects(RDF.type, EX.Animal))) == PETS
    store = SPARQLUpdateStore(writable.url, writable.url, auth=("anyone", TOKEN))
    graph = Graph(store, EX.visitors).add((EX.cy, EX.owns, EX.polly))
    assert set(graph) == {(EX.cy, EX.owns, EX.polly)}
    assert writable.post(query="ASK { ex:polly a ex:Animal }").answer is True
    assert len(graph.remove((EX.cy, None, None))) == 0


def test_curl(zoo):
    options = ["--silent", "--fail", "--noproxy", "*", "-H", "Accept: text/csv"]
    command = [program("curl"), *options, "--data-urlencode", f"query={ANIMALS}", zoo.url]
    assert subprocess.check_output(command, text=True).split() == ["x", *PETS]


@pytest.mark.parametrize(
    "media_type",
    [
        "application/sparql-results+json",
        "application/sparql-results+xml",
        "text/tab-separated-values",
    ],
)
def test_rows_keep_their_terms(zoo, odd, media_type, monkeypatch):
    monkeypatch.setattr("rdflib.NORMALIZE_LITERALS", False)
    query = "SELECT ?v { ex:odd ex:value ?v FILTER isLiteral(?v) }"
    reply = zoo.post({"Accept": media_type}, query=query)
    rows = Result.parse(io.BytesIO(reply.body), content_type=reply.media_type)
    assert {row.v for row in rows} == {row.v for row in Graph().parse(odd).query(query)}


@pytest.mark.parametrize(
    "media_type",
    ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"],
)
def test_graphs_keep_their_terms(zoo, odd, media_type):
    query = "CONSTRUCT WHERE { ex:odd ex:value ?v }"
    reply = zoo.post({"Accept": media_type}, query=query)
    assert reply.media_type == media_type
    graph = Graph().parse(data=reply.body, format=media_type)
    assert isomorphic(graph, Graph().parse(odd).query(query).graph)
    assert Literal(0.123456789012345) in graph.objects()


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        ("", "application/sparql-results+json"),
        ("*/*, text/csv", "text/csv"),
        ("text/*, text/csv;q=0", "text/tab-separated-values"),
        ("text/csv;q=0.2, Application/SPARQL-Results+XML ; q=.9", "application/sparql-results+xml"),
        ("text/html, image/png", None),
        ("*/*;q=0", None),
    ],
)
def test_content_negotiation(zoo, accept, chosen):
    reply = zoo.post({"Accept": accept}, query=ANIMALS)
    assert (reply.status, reply.media_type) == ((200, chosen) if chosen else (406, "text/plain"))


@pytest.mark.parametrize(
    "query",
    [
        r'SELECT ?x { BIND ("\b" AS ?x) }',
        r'CONSTRUCT { ex:a ex:b "\b" } {}',
        "CONSTRUCT { ex:a <http://example.org/1/> ex:b } {}",
    ],
)
def test_what_xml_cannot_hold_is_refused(zoo, query):
    accept = {"Accept": "application/sparql-results+xml, application/rdf+xml"}
    assert zoo.post(accept, query=query).status == 406
    assert zoo.post(query=query).status == 200


@pytest.mark.parametrize(
    ("triple", "culprit"),
    [(r'ex:b "ring\b"', rb"ring\x08"), ("<http://example.org/1> 1", b"http://example.org/1")],
)
def test_a_refusal_of_rdf_xml_quotes_the_cause(zoo, triple, culprit):
    query = f"CONSTRUCT {{ ex:a {triple} }} {{}}"
    assert culprit in zoo.post({"Accept": "application/rdf+xml"}, query=query).body


@pytest.mark.parametrize("media_type", ["text/csv", "text/tab-separated-values"])
def test_ask_comes_in_every_format_of_select(zoo, media_type):
    for name, body in ("rex", b"true\n"), ("ana", b"false\n"):
        reply = zoo.post({"Accept": media_type}, query=f"ASK {{ ex:{name} a ex:Dog }}")
        assert (reply.status, reply.media_type, reply.body) == (200, media_type, body)


def test_a_large_answer_comes_whole(zoo):
    numbers = " ".join(map(str, range(150)))
    reply = zoo.post(query=f"SELECT * {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} }}")
    rows = json.loads(reply.body)["results"]["bindings"]
    assert len({(row["a"]["value"], row["b"]["value"]) for row in rows}) == len(rows) == 150 * 150


def test_the_description_names_the_regime_and_the_languages(zoo, writable):
    graph = Graph().parse(data=zoo.call("GET", "/sparql").body, format="turtle")
    service = graph.value(None, SD.endpoint, URIRef(zoo.url))
    regime = graph.value(service, SD.defaultEntailmentRegime)
    assert regime == URIRef("http://www.w3.org/ns/entailment/RDFS")
    assert set(graph.objects(service, SD.supportedLanguage)) == {SD.SPARQL11Query}
    assert b"SPARQL11Update" in writable.call("GET", "/sparql").body


def test_the_class_tree_follows_updates(writable):
    def children():
        return [each["iri"] for each in writable.browse("children", EX.Dog)]

    assert children() == [str(EX.Poodle)]
    update = "INSERT DATA { ex:Beagle rdfs:subClassOf ex:Dog, ex:Animal }"
    assert writable.post({"Authorization": f"Bearer {TOKEN}"}, update=update).status == 204
    assert children() == [str(EX.Beagle), str(EX.Poodle)]
    assert [each["iri"] for each in writable.browse("class", EX.Beagle)["parents"]] == [str(EX.Dog)]
    assert writable.call("GET", "/browse/class?q=urn:unknown").status == 404


@pytest.mark.parametrize(
    "route",
    [
        "/",
        "/sparql",
        "/sparql?query=ASK%7B%7D",
        "/browse/about",
        "/browse/roots",
        "/browse/search?q=cat",
        "/browse/children?q=http://example.org/Cat",
        "/browse/class?q=http://example.org/Cat",
    ],
)
def test_every_released_route_answers(zoo, route):
    assert zoo.call("GET", route).status == 200
