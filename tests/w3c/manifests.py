"""Reads a W3C test suite from its archive. Every file has the IRI at which it is published."""

import tarfile
from functools import cache
from typing import NamedTuple

import pyoxigraph
from rdflib import RDF, BNode, Graph, Literal, Namespace, URIRef
from rdflib.resource import Resource

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
DAWGT = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#")


def rdflib_term(term):
    """Convert a term of pyoxigraph's. A literal keeps its text."""
    if isinstance(term, pyoxigraph.Literal):
        is_plain = term.language or term.datatype.value.endswith("XMLSchema#string")
        datatype = None if is_plain else term.datatype.value
        return Literal(term.value, term.language, datatype, normalize=False)
    return (BNode if isinstance(term, pyoxigraph.BlankNode) else URIRef)(term.value)


class Entry(NamedTuple):
    iri: str
    #: The local name of its type, such as "QueryEvaluationTest".
    kind: str
    is_approved: bool
    #: Its description in the manifest.
    node: Resource


class Suite:
    def __init__(self, archive, base):
        self.base = base
        with tarfile.open(archive) as tar:
            self._files = {
                base + member.name: tar.extractfile(member).read()
                for member in tar
                if member.isfile()
            }

    def content(self, iri):
        return self._files[str(iri)]

    def text(self, iri):
        return self.content(iri).decode()

    def triples(self, iri):
        """The triples of a file, with new blank nodes on each call."""
        syntax = pyoxigraph.RdfFormat.from_extension(iri.rpartition(".")[2])
        quads = pyoxigraph.parse(
            self.content(iri), syntax, base_iri=str(iri), rename_blank_nodes=True, lenient=True
        )
        return [tuple(map(rdflib_term, quad.triple)) for quad in quads]

    def graph(self, iri):
        graph = Graph()
        graph += self.triples(iri)
        return graph

    def entries(self, manifest):
        """The tests of the manifest at this path, and of those that it includes."""
        graph = self.graph(self.base + manifest)
        for head in graph.objects(None, MF.include):
            for included in graph.items(head):
                yield from self.entries(included.removeprefix(self.base))
        for head in graph.objects(None, MF.entries):
            for test in graph.items(head):
                kind = graph.value(test, RDF.type).rpartition("#")[2]
                is_approved = (test, DAWGT.approval, DAWGT.Approved) in graph
                yield Entry(str(test), kind, is_approved, graph.resource(test))


@cache
def sparql_suite(shared_data, name):
    """`name` is "sparql10" or "sparql11", which also begins the path of each file."""
    archive = shared_data / "w3c" / f"{name}.tar.gz"
    return Suite(archive, "https://w3c.github.io/rdf-tests/sparql/")
