"""The approved tests of the W3C's SPARQL suites, but for federation and the protocols."""

import pytest
from rdflib import Namespace

from tests.w3c.manifests import MF, sparql_suite
from tests.w3c.running import run

pytestmark = pytest.mark.usefixtures("either_engine")

SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
REGIMES = Namespace("http://www.w3.org/ns/entailment/")
SPARQL_10 = "http://www.w3.org/2001/sw/DataAccess/tests/data-r2/"

# Each manifest, with the number of its approved evaluation tests and syntax tests.
MANIFESTS = {
    "sparql10/manifest-evaluation.ttl": (242, 0),
    "sparql10/manifest-syntax.ttl": (0, 199),
    "sparql11/manifest-sparql11-query.ttl": (168, 95),
    "sparql11/manifest-sparql11-update.ttl": (93, 63),
    "sparql11/manifest-sparql11-results.ttl": (7, 0),
    "sparql11/syntax-fed/manifest.ttl": (0, 3),
}
EXCEPTIONS = {
    "a literal in a pattern also finds what rdflib's normalization makes of it, as 001 finds 1": [
        SPARQL_10 + "expr-equals/manifest#eq-graph-2",
        SPARQL_10 + "open-world/manifest#open-eq-01",
    ],
}
REASON_OF = {iri: reason for reason, iris in EXCEPTIONS.items() for iri in iris}


def approved(shared_data, manifest):
    suite = sparql_suite(shared_data, manifest.partition("/")[0])
    # CSV loses the kinds of terms, so its tests check a serializer and not the answers.
    entries = [e for e in suite.entries(manifest) if e.is_approved and "CSV" not in e.kind]
    return suite, entries


def failures(suite, entries, entailment="none"):
    found = {}
    for entry in entries:
        try:
            run(suite, entry, entailment)
        except (Exception, pytest.fail.Exception) as error:  # noqa: BLE001 (report them all)
            found[entry.iri] = error
    return found


@pytest.mark.parametrize("manifest", MANIFESTS)
def test_approved_tests_pass_with_entailment_off(shared_data, manifest):
    suite, entries = approved(shared_data, manifest)
    syntax = sum("Syntax" in entry.kind for entry in entries)
    assert (len(entries) - syntax, syntax) == MANIFESTS[manifest]
    assert failures(suite, [entry for entry in entries if entry.iri not in REASON_OF]) == {}


@pytest.mark.parametrize(
    "iri",
    [
        pytest.param(iri, marks=pytest.mark.xfail(reason=why, strict=True, raises=AssertionError))
        for iri, why in REASON_OF.items()
    ],
)
def test_exception(shared_data, iri):
    folder = iri.removeprefix(SPARQL_10).partition("/")[0]
    suite, entries = approved(shared_data, f"sparql10/{folder}/manifest.ttl")
    run(suite, {entry.iri: entry for entry in entries}[iri])


def test_syntax_tests_that_await_approval_pass_too(shared_data):
    tried = 0
    for manifest in MANIFESTS:
        suite = sparql_suite(shared_data, manifest.partition("/")[0])
        entries = [e for e in suite.entries(manifest) if "Syntax" in e.kind and not e.is_approved]
        assert failures(suite, entries) == {}
        tried += len(entries)
    assert tried


def regimes(entry):
    one_or_list = entry.node.value(MF.action).value(SD.entailmentRegime).identifier
    return {one_or_list, *entry.node.graph.items(one_or_list)}


def test_entailment_tests_of_the_rdfs_regime_pass(shared_data):
    suite, entries = approved(shared_data, "sparql11/entailment/manifest.ttl")
    entries = [entry for entry in entries if REGIMES.RDFS in regimes(entry)]
    assert len(entries) == 36
    assert failures(suite, entries, "rdfs") == {}


NOT_UNDER_OWL_RL = {
    "sparqldl-11": "beyond OWL 2 RL, which does not make a domain the range of the inverse",
    "sparqldl-12": "an open position lists blank classes, and does not list owl:Thing",
    "paper-sparqldl-Q1": "an open position does not list owl:Nothing",
}


def test_entailment_tests_of_the_owl_rdf_based_regime_pass_but_for_those_listed(shared_data):
    suite, entries = approved(shared_data, "sparql11/entailment/manifest.ttl")
    entries = [entry for entry in entries if REGIMES["OWL-RDF-Based"] in regimes(entry)]
    assert len(entries) == 39
    failed = {iri.rpartition("#")[2] for iri in failures(suite, entries, "owl-rl")}
    assert failed == set(NOT_UNDER_OWL_RL)
