"""Reading and writing, on the W3C's mapping worked out by hand and on published ontologies."""

import tarfile

import pytest
from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph, Literal, Namespace
from rdflib.compare import isomorphic

import rdflib_granule as granule
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.nodes import DEEPEST
from rdflib_granule.ontology.profiles import profiles_of
from rdflib_granule.ontology.reader import Reader
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.ontology.writer import write

EX = Namespace("urn:x:")
A, B, C, p, q, a, b = (EX[name] for name in "ABCpqab")
PREFIXES = f"PREFIX : <{EX}> PREFIX owl: <{OWL}> PREFIX rdf: <{RDF}> PREFIX rdfs: <{RDFS}> "
ON_P = "a owl:Restriction ; owl:onProperty :p ;"
ONE = '"1"^^xsd:nonNegativeInteger'


def parsed(text):
    return Graph().parse(data=f"{PREFIXES} PREFIX xsd: <{XSD}> {text} .", format="turtle")


def read(triples, **options):
    return list(Reader(Tables.of(triples), **options).axioms())


def under(text, expression, profiles):
    return f":A rdfs:subClassOf [ {text} ]", ax.SubClassOf(A, expression), profiles


NOTE = ax.Annotation(RDFS.label, Literal("x"), frozenset([ax.Annotation(RDFS.seeAlso, b)]))
CASES = [
    (":A a owl:Class", ax.Declaration(OWL.Class, A), "EL QL RL"),
    under(f"{ON_P} owl:someValuesFrom :B", ex.ObjectSomeValuesFrom(p, B), "EL QL"),
    under(f"{ON_P} owl:someValuesFrom xsd:int", ex.DataSomeValuesFrom(p, XSD.int), ""),
    under(f"{ON_P} owl:allValuesFrom :B", ex.ObjectAllValuesFrom(p, B), "RL"),
    under(f"{ON_P} owl:hasValue 1", ex.DataHasValue(p, Literal(1)), "EL RL"),
    under(f"{ON_P} owl:hasSelf true", ex.ObjectHasSelf(p), "EL"),
    under(f"{ON_P} owl:maxCardinality {ONE}", ex.ObjectMaxCardinality(1, p), "RL"),
    under(
        f"{ON_P} owl:qualifiedCardinality {ONE} ; owl:onDataRange xsd:int",
        ex.DataExactCardinality(1, p, XSD.int),
        "",
    ),
    under(
        "a owl:Restriction ; owl:onProperties (:p :q) ; owl:allValuesFrom :B",
        ex.DataAllValuesFrom((p, q), B),
        "RL",
    ),
    under("a owl:Class ; owl:complementOf :B", ex.ObjectComplementOf(B), "QL RL"),
    under("a owl:Class ; owl:unionOf (:B :C)", ex.ObjectUnionOf((B, C)), ""),
    under("a owl:Class ; owl:oneOf (:a)", ex.ObjectOneOf((a,)), "EL"),
    (
        ":A owl:equivalentClass [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;"
        " owl:withRestrictions ([ xsd:minInclusive 1 ]) ]",
        ax.DatatypeDefinition(
            A, ex.DatatypeRestriction(XSD.integer, ((XSD.minInclusive, Literal(1)),))
        ),
        "",
    ),
    ("owl:Thing rdfs:subClassOf :A", ax.SubClassOf(OWL.Thing, A), "EL QL"),
    (":A owl:disjointUnionOf (:B :C)", ax.DisjointUnion(A, (B, C)), ""),
    (":A owl:hasKey (:p)", ax.HasKey(A, (p,), ()), "EL RL"),
    (
        "[] a owl:AllDisjointClasses ; owl:members (:A :B :C)",
        ax.DisjointClasses((A, B, C)),
        "EL QL RL",
    ),
    (
        ":p owl:propertyChainAxiom (:p [ owl:inverseOf :q ])",
        ax.SubObjectPropertyOf(ex.ObjectPropertyChain((p, ex.ObjectInverseOf(q))), p),
        "RL",
    ),
    (":p owl:inverseOf :q", ax.InverseObjectProperties((p, q)), "QL RL"),
    (":p rdfs:range xsd:double", ax.DataPropertyRange(p, XSD.double), "RL"),
    (":p a owl:ReflexiveProperty", ax.ReflexiveObjectProperty(p), "EL QL"),
    (":a owl:sameAs :b", ax.SameIndividual((a, b)), "EL RL"),
    (":a :p 1", ax.DataPropertyAssertion(p, a, Literal(1)), "EL QL RL"),
    (
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ;"
        " owl:assertionProperty :p ; owl:targetIndividual :b",
        ax.NegativeObjectPropertyAssertion(p, a, b),
        "EL RL",
    ),
    (
        ":a a :A . _:n a owl:Axiom ; owl:annotatedSource :a ; owl:annotatedProperty rdf:type ;"
        " owl:annotatedTarget :A ; rdfs:label 'x' . [] a owl:Annotation ; owl:annotatedSource _:n ;"
        " owl:annotatedProperty rdfs:label ; owl:annotatedTarget 'x' ; rdfs:seeAlso :b",
        ax.ClassAssertion(A, a, annotations=frozenset([NOTE])),
        "EL QL RL",
    ),
]


@pytest.mark.parametrize(("text", "axiom", "profiles"), CASES)
def test_each_construct(text, axiom, profiles):
    graph = parsed(text)
    (found,) = read(graph)
    assert found == axiom
    assert set(found.source) == set(graph)
    written = Graph()
    written += write([axiom])
    assert isomorphic(written, graph)
    assert sorted(each.name for each in profiles_of(axiom)) == profiles.split()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (":A rdfs:subClassOf [ owl:someValuesFrom :B ]", "has no owl:onProperty"),
        ("[] owl:someValuesFrom :B", "has no owl:onProperty"),
        (":A rdfs:subClassOf [ owl:onProperty :p, :q ; owl:hasValue 1 ]", "more than one"),
        (":A rdfs:subClassOf [ owl:onProperty :p ]", "says nothing"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:cardinality -1 ]", "not a count"),
        (":A rdfs:subClassOf _:r . _:r owl:complementOf _:r", "contains itself"),
        (":A rdfs:subClassOf 'B'", "a literal"),
        (":A owl:unionOf [ rdf:first :B ]", "has no rdf:rest"),
        (":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l", "back into itself"),
        ("[] a owl:AllDifferent", "has no owl:members"),
        ("[] owl:members (:A :B)", "means nothing"),
        (":A owl:subClassOf :B", "means nothing"),
        ("[] a owl:Axiom ; owl:annotatedSource :A", "no stated axiom"),
    ],
)
def test_what_is_malformed_is_named(text, reason):
    graph = parsed(text)
    (found,) = read(graph)
    assert reason in found.reason
    assert set() < set(found.source) <= set(graph)
    with pytest.raises(granule.InvalidArgument):
        list(write([found]))


def test_named_and_shared_nodes_and_puns():
    text = """:A owl:onProperty :p ; owl:someValuesFrom :B ; owl:hasValue :A ; a :B .
        :B rdfs:subClassOf _:r . :C rdfs:subClassOf _:r . _:r owl:complementOf :A"""
    assert set(read(parsed(text))) == {
        ax.EquivalentClasses((A, ex.ObjectSomeValuesFrom(p, B))),
        ax.EquivalentClasses((A, ex.ObjectHasValue(p, A))),
        ax.ClassAssertion(B, A),
        *(ax.SubClassOf(each, ex.ObjectComplementOf(A)) for each in (B, C)),
    }


def tower(height, width):
    top, triples = B, []
    for _ in range(height):
        head = RDF.nil
        for cell in (BNode() for _ in range(width)):
            triples += [(cell, RDF.first, top), (cell, RDF.rest, head)]
            head = cell
        triples.append((top := BNode(), OWL.intersectionOf, head))
    return [(A, RDFS.subClassOf, top), *triples]


def test_limits():
    (deepest,) = read(tower(DEEPEST, 1))
    assert read(write([deepest])) == [deepest]
    assert len(profiles_of(deepest)) == 3
    assert "deep" in read(tower(DEEPEST + 1, 1))[0].reason
    assert "to write out" in read(tower(60, 2))[0].reason
    assert {type(each) for each in read(tower(500, 2), nested=False)} == {
        ax.SubClassOf,
        ax.EquivalentClasses,
    }


def assert_comes_back_the_same(graph):
    axioms = {each for each in read(graph) if not isinstance(each, ax.Malformed)}
    assert axioms
    assert set(read(write(axioms))) == axioms


@pytest.mark.parametrize(
    "name", ["ontologies/pizza-2.0.owl", "ontologies/bfo-2020-core.ttl", "rules/adolena.owl"]
)
def test_small_ontologies_come_back_the_same(shared_data, name):
    graph = granule.load(shared_data / name)
    assert_comes_back_the_same(graph)
    assert {triple for axiom in read(graph) for triple in axiom.source} == set(graph)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_ontology_that_loads_comes_back_the_same(shared_data, tmp_path):
    with tarfile.open(shared_data / "editors/ro.tar.gz") as archive:
        for number, member in enumerate(archive):
            if member.name.endswith(".owl"):
                (tmp_path / f"{number}.owl").write_bytes(archive.extractfile(member).read())
    paths = [*shared_data.glob("ontologies/*"), *shared_data.glob("rules/*.owl")]
    loaded = 0
    for path in *paths, *shared_data.glob("editors/*"), *tmp_path.iterdir():
        try:
            graph = granule.load(path)
        except granule.InputError:
            continue
        loaded += 1
        assert_comes_back_the_same(graph)
    assert loaded > 12
