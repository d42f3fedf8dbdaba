"""Published ontologies, against owlrl's closure and rdflib's own parsers."""

import gzip

import pyoxigraph
import pytest
from owlrl import DeductiveClosure, RDFS_Semantics
from rdflib import OWL, RDF, RDFS, Graph, Literal

import rdflib_granule as granule
from tests.rules.owl.oracle import by_speed

# A building says little without the ontology that it uses.
ONTOLOGIES = {
    "bfo": ["bfo-2020-core.ttl"],
    "brick": ["brick-1.4.4.ttl.gz", "brick-rice-hall.ttl", "brick-soda-hall.ttl"],
    "cell": ["cl-blood-immune.owl.gz"],
    "natural-earth": ["natural-earth-110m.ttl.gz"],
    "nwbib": ["nwbib-spatial.ttl.gz"],
    "physh": ["physh.ttl.gz"],
    "pizza": ["pizza-2.0.owl"],
    "uberon": ["uberon-musculoskeletal.ttl.gz"],
}


class PlainRDFS(RDFS_Semantics):
    def one_time_rules(self):
        """Left out: they confuse literals of equal Python value, in quadratic time."""

    def store_triple(self, triple):
        """Our regime has no literal subjects, and does not say that all things are resources."""
        subject, _, object_ = triple
        if not isinstance(subject, Literal) and object_ != RDFS.Resource:
            super().store_triple(triple)


def owlrl_closure(graph):
    """The RDFS closure, given the edges that our regime also reads from OWL's vocabulary."""
    closure = Graph()
    closure += graph
    for equivalent, below in (
        (OWL.equivalentClass, RDFS.subClassOf),
        (OWL.equivalentProperty, RDFS.subPropertyOf),
    ):
        for one, other in closure.subject_objects(equivalent):
            closure.add((one, below, other)).add((other, below, one))
    for union, members in closure.subject_objects(OWL.disjointUnionOf):
        for member in closure.items(members):
            closure.add((member, RDFS.subClassOf, union))
    DeductiveClosure(PlainRDFS).expand(closure)
    return closure


def is_compared(subject, predicate, object_):
    """Leaves out reflexive edges, and the conclusions of rdf1 and rdfs13, which we do not have."""
    if predicate == RDF.type:
        return object_ not in (RDF.Property, RDFS.Resource)
    return object_ not in (subject, RDFS.Literal, RDFS.Resource)


def answers(graph, pattern):
    return [triple for triple in graph.triples(pattern) if is_compared(*triple)]


def canonical(graph):
    """The same for isomorphic graphs, and far quicker than rdflib's test of that."""
    text = graph.serialize(format="nt")
    quads = pyoxigraph.Dataset(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True))
    quads.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(quads)


@pytest.fixture(params=ONTOLOGIES)
def files(request, shared_data):
    return [shared_data / "ontologies" / name for name in ONTOLOGIES[request.param]]


def test_no_rdf_file_is_left_out(shared_data):
    present = (shared_data / "ontologies").iterdir()
    listed = {name for names in ONTOLOGIES.values() for name in names}
    assert {path.name for path in present if ".obo" not in path.suffixes} == listed


@pytest.mark.parametrize("files", by_speed(ONTOLOGIES), indirect=True)
def test_answers_agree_with_owlrl(files):
    graph = granule.load(*files)
    closure = owlrl_closure(graph)
    assert answers(closure, (None, RDF.type, None))
    for predicate in RDFS.subClassOf, RDFS.subPropertyOf, RDF.type:
        expected = set(answers(closure, (None, predicate, None)))
        subjects, objects = {s for s, _, _ in expected}, {o for _, _, o in expected}
        for patterns in (
            [(None, predicate, None)],
            [(subject, predicate, None) for subject in subjects],
            [(None, predicate, object_) for object_ in objects],
        ):
            found = [triple for pattern in patterns for triple in answers(graph, pattern)]
            assert set(found) == expected
            assert len(found) == len(expected)


def test_serializing_returns_the_stated_graph(files):
    stated = Graph()
    for path in files:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        syntax = "xml" if ".owl" in path.suffixes else "turtle"
        stated.parse(data=content, format=syntax, publicID=path.as_uri())
    assert canonical(granule.load(*files)) == canonical(stated)
