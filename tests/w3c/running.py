"""Carries out one test of a SPARQL suite."""

from unittest.mock import patch

import pytest
from rdflib import RDFS, Dataset, Namespace, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

import rdflib_granule as granule
from rdflib_granule.sparql.parsing import parse_query, parse_update
from rdflib_granule.sparql.writer import write_query
from tests.sparql.reading_back import assert_read_back
from tests.w3c.comparison import assert_same_result, assert_same_statements, expected_result
from tests.w3c.manifests import MF

QT = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")


def run(suite, entry, entailment="none"):
    if "Syntax" in entry.kind:
        _check_syntax(suite, entry)
    elif entry.kind == "UpdateEvaluationTest":
        _check_update(suite, entry.node)
    else:
        _check_query(suite, entry.node, entailment)


def _iris(node, predicate):
    return [each.identifier for each in node.objects(predicate)]


def _dataset(quads, entailment="none"):
    dataset = Dataset(granule.GranuleStore(entailment=entailment))
    for *triple, name in quads:
        dataset.graph(name).add(tuple(triple))
    return dataset


def _default_quads(suite, files):
    return [(*triple, DATASET_DEFAULT_GRAPH_ID) for iri in files for triple in suite.triples(iri)]


def _check_query(suite, test, entailment):
    action = test.value(MF.action)
    [iri], [result] = _iris(action, QT.query), _iris(test, MF.result)
    text = suite.text(iri)
    query = parse_query(text, base=iri)
    assert_read_back(query)
    dataset = _dataset(_default_quads(suite, _iris(action, QT.data)), entailment)
    # FROM fetches nothing, so the files that it names are put in the store.
    clause = (*query.dataset.default, *query.dataset.named) if query.dataset else ()
    for name in {*_iris(action, QT.graphData), *clause}:
        graph = dataset.graph(name)
        graph += suite.triples(name)
    expected = expected_result(suite, result)
    is_lax = MF.LaxCardinality in _iris(test, MF.resultCardinality)
    for spelling in text, write_query(query):
        found = dataset.query(spelling, base=iri)
        assert_same_result(found, expected, bool(query.body.order_by), not is_lax)


def _described_quads(suite, state):
    quads = _default_quads(suite, _iris(state, UT.data))
    for graph in state.objects(UT.graphData):
        name = URIRef(graph.value(RDFS.label))
        quads += [(*triple, name) for triple in suite.triples(graph.value(UT.graph).identifier)]
    return quads


def _check_update(suite, test):
    action = test.value(MF.action)
    [iri] = _iris(action, UT.request)
    dataset = _dataset(_described_quads(suite, action))
    # The suite has LOAD only where it is meant to fail, and no test may reach for the network.
    with patch("rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS", False):
        dataset.update(suite.text(iri), base=iri)
    found = [(*triple, graph.identifier) for graph in dataset.graphs() for triple in graph]
    assert_same_statements(found, _described_quads(suite, test.value(MF.result)))


def _check_syntax(suite, entry):
    """Only parse: these requests name documents to load and services to call."""
    [iri] = _iris(entry.node, MF.action)
    parse = parse_update if iri.endswith(".ru") else parse_query
    if entry.kind.startswith("Negative"):
        with pytest.raises(granule.QueryError):
            parse(suite.text(iri), base=iri)
    elif parse is parse_query:
        assert_read_back(parse(suite.text(iri), base=iri))
    else:
        assert isinstance(parse(suite.text(iri), base=iri), tuple)
