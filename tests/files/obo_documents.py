"""What the tests of OBO's two formats share: a sample, and ways to spell and compare triples."""

import io
import json
from collections import Counter, defaultdict
from functools import cache

from rdflib import OWL, RDFS, BNode, Graph, Namespace

import rdflib_granule as granule

OBO = Namespace("http://purl.obolibrary.org/obo/")
OIO = Namespace("http://www.geneontology.org/formats/oboInOwl#")
PREFIXES = f"""@prefix : <{OBO}T_> . @prefix obo: <{OBO}> . @prefix t: <{OBO}t#> .
@prefix o: <{OIO}> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
KINDS = OWL.Class, OWL.ObjectProperty, OWL.AnnotationProperty, OWL.NamedIndividual, OWL.Ontology


def read(text):
    return granule.load(io.StringIO(text), entailment="none")


def statements(graph):
    """Count the triples, with each blank node replaced by what is said of it."""
    about, used = defaultdict(list), set()
    for subject, predicate, obj in graph:
        about[subject].append((predicate, obj))
        used.add(obj)

    @cache
    def tree(node):
        if not isinstance(node, BNode):
            return node
        return frozenset((predicate, tree(obj)) for predicate, obj in about[node])

    found = Counter()
    for node, said in about.items():
        if not isinstance(node, BNode):
            found.update((node, predicate, tree(obj)) for predicate, obj in said)
        elif node not in used:
            found[tree(node)] += 1
    return found


def assert_states(graph, turtle):
    """Declarations and ids are compared only where `turtle` has them."""
    expected = statements(Graph().parse(data=PREFIXES + turtle, format="turtle"))
    found = statements(graph)
    for each in set(found) - set(expected):
        if isinstance(each, tuple) and (each[1] == OIO.id or each[2] in KINDS):
            del found[each]
    assert found == expected


def some(relation, filler, word="someValuesFrom"):
    return f"[a owl:Restriction; owl:onProperty {relation}; owl:{word} {filler}]"


def both(*operands, word="intersectionOf"):
    return f"[a owl:Class; owl:{word} ({' '.join(operands)})]"


def noted(predicate, obj, notes, subject=":1"):
    return f"""{subject} {predicate} {obj} . [a owl:Axiom; owl:annotatedSource {subject};
        owl:annotatedProperty {predicate}; owl:annotatedTarget {obj}; {notes}] ."""


GRAPH = {
    "id": f"{OBO}t.owl",
    "meta": {"version": "http://e/v"},
    "nodes": [
        {
            "id": "T:1",
            "type": "CLASS",
            "lbl": "one",
            "meta": {
                "definition": {"val": "d", "xrefs": ["X:1"]},
                "synonyms": [{"pred": "hasExactSynonym", "val": "s", "synonymType": "T:k"}],
                "xrefs": [{"val": "http://e/x"}],
                "comments": ["c"],
                "subsets": [f"{OBO}t#s"],
                "basicPropertyValues": [{"pred": "T:p", "val": "http://e/a"}],
                "deprecated": True,
            },
        },
        {"id": "T:i", "type": "INDIVIDUAL"},
        {"id": "T:r", "type": "PROPERTY", "propertyType": "OBJECT"},
    ],
    "edges": [
        {"sub": "T:1", "pred": "is_a", "obj": "T:2", "meta": {"comments": ["why"]}},
        {"sub": "T:1", "pred": "T:r", "obj": "T:3"},
        {"sub": "T:r", "pred": "subPropertyOf", "obj": "T:s"},
        {"sub": "T:r", "pred": "inverseOf", "obj": "T:v"},
        {"sub": "T:i", "pred": "type", "obj": "T:1"},
        {"sub": "T:i", "pred": "T:r", "obj": "T:j"},
    ],
    "equivalentNodesSets": [{"nodeIds": ["T:2", "T:3"]}],
    "logicalDefinitionAxioms": [
        {
            "definedClassId": "T:4",
            "genusIds": ["T:1"],
            "restrictions": [{"propertyId": "T:r", "fillerId": "T:2"}],
        }
    ],
    "domainRangeAxioms": [
        {
            "predicateId": "T:r",
            "domainClassIds": ["T:1"],
            "rangeClassIds": ["T:2"],
            "allValuesFromEdges": [{"sub": "T:3", "pred": "T:r", "obj": "T:4"}],
        }
    ],
    "propertyChainAxioms": [{"predicateId": "T:r", "chainPredicateIds": ["T:r", "T:s"]}],
}


def graphs(**members):
    return json.dumps({"graphs": [members]})
