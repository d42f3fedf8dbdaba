"""OBO Graphs JSON, against the triples that its mapping to OWL gives."""

import json
import re

import pytest
from rdflib import OWL, RDF, RDFS

import rdflib_granule as granule
from tests.files.obo_documents import GRAPH, OBO, assert_states, both, graphs, noted, read, some


@pytest.mark.filterwarnings("error")
def test_a_json_graph():
    turtle = f"""obo:t.owl a owl:Ontology; owl:versionIRI <http://e/v> .
        :1 a owl:Class; rdfs:label "one"; o:hasDbXref "http://e/x"; rdfs:comment "c";
            o:inSubset t:s; :p <http://e/a>; owl:deprecated true;
            rdfs:subClassOf {some(":r", ":3")} .
        {noted("obo:IAO_0000115", '"d"', 'o:hasDbXref "X:1"')}
        {noted("o:hasExactSynonym", '"s"', "o:hasSynonymType :k")}
        {noted("rdfs:subClassOf", ":2", 'rdfs:comment "why"')}
        :r a owl:ObjectProperty; rdfs:subPropertyOf :s; owl:inverseOf :v; rdfs:domain :1;
            rdfs:range :2; owl:propertyChainAxiom (:r :s) .
        :i a owl:NamedIndividual, :1; :r :j . :2 owl:equivalentClass :3 .
        :3 rdfs:subClassOf {some(":r", ":4", "allValuesFrom")} .
        :4 owl:equivalentClass {both(":1", some(":r", ":2"))} ."""
    assert_states(read(graphs(**GRAPH)), turtle)


@pytest.mark.parametrize("predicate", ["rdfs:subClassOf", str(RDFS.subClassOf)])
def test_a_json_edge_may_spell_out_is_a(predicate):
    graph = read(graphs(edges=[{"sub": "T:1", "pred": predicate, "obj": "T:2"}]))
    assert (OBO.T_1, RDFS.subClassOf, OBO.T_2) in graph


def test_a_broken_json_annotation_keeps_its_text():
    meta = {"xrefs": ["X:1"], "synonyms": [{"value": "s"}]}
    with pytest.warns(UserWarning, match=r"nodes\[0\].meta.xrefs\[0\] .*\(and 1 more\)"):
        graph = read(graphs(nodes=[{"id": "T:1", "meta": meta}]))
    assert set(map(str, graph.objects(OBO.T_1))) == {"X:1", '{"value": "s"}'}


@pytest.mark.parametrize(
    ("key", "item", "rest"),
    [
        ("edges", {"sub": "T:1", "pred": "is_a"}, ".obj must be a string"),
        ("equivalentNodesSets", {"nodeIds": ["T:1"]}, ".nodeIds must hold two"),
        ("logicalDefinitionAxioms", {"restrictions": [None]}, ".restrictions[0] must be an object"),
        ("logicalDefinitionAxioms", {"genusIds": ["T:2"], "restriction": []}, " has the unknown"),
    ],
)
def test_a_broken_json_axiom_is_an_error_with_its_path(key, item, rest):
    with pytest.raises(granule.InputError, match=re.escape(f"$.graphs[0].{key}[0]{rest}")):
        read(graphs(**{key: [item]}))


def test_json_nests_up_to_the_limit():
    def nested(depth):
        meta = {}
        for _ in range(depth):
            meta = {"definition": {"val": "d", "meta": meta}}
        return graphs(nodes=[{"id": "T:1", "meta": meta}])

    assert len(list(read(nested(125)).subjects(RDF.type, OWL.Annotation))) == 123
    with pytest.raises(granule.LimitExceeded, match="256 levels"):
        read(nested(126))


@pytest.mark.parametrize("padding", [0, 1 << 16])
def test_json_ld_may_have_a_key_named_graphs(padding):
    data = {"graphs": [{"id": "urn:a"}], "x": " " * padding}
    data["@context"] = {"graphs": "urn:p", "id": "@id"}
    assert [str(obj) for obj in read(json.dumps(data)).objects()] == ["urn:a"]
