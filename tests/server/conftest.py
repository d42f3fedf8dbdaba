import pytest
from rdflib import Graph

from tests.server.calling import served, with_token
from tests.servers import scripted

ODD = r"""
    PREFIX ex: <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    ex:Odd rdfs:subClassOf ex:Bird ; rdfs:label "<img src=x onerror=document.title=1>" ;
        rdfs:comment "<script>document.title=1</script> &amp;" .
    ex:odd ex:value "tab\t \"quote\" \\ line\r\n ñ 🐈", "chat"@fr, [],
        "0.123456789012345e0"^^<http://www.w3.org/2001/XMLSchema#double> .
"""


@pytest.fixture(scope="session")
def animals(pytestconfig):
    return pytestconfig.rootpath / "datasets" / "animals.ttl"


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    path = tmp_path_factory.mktemp("odd") / "odd.ttl"
    path.write_text(ODD, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def zoo(animals, odd):
    """A server with every default."""
    with served(animals, odd) as client:
        yield client


@pytest.fixture(scope="session")
def remote():
    """An endpoint of our own, and the queries that have reached it."""
    asked = []
    graph = Graph().parse(data="<urn:far> a <http://example.org/Cat> .", format="turtle")

    def reply(query):
        asked.append(query)
        body = graph.query(query).serialize(format="json")
        return 200, {"Content-Type": "application/sparql-results+json"}, body

    with scripted(reply) as url:
        yield url, asked


@pytest.fixture(scope="session")
def writable(animals, remote, tmp_path_factory):
    """A server that takes updates, and allows one name, one origin and one endpoint."""
    allowed = "--allow-host", "Zoo.example", "--allow-origin", "https://friend.example/"
    allowed += "--allow-service", remote[0]
    with served(animals, *with_token(tmp_path_factory.mktemp("token")), *allowed) as client:
        yield client
