"""Published ontologies under owl-rl, against owlrl."""

import pytest

import rdflib_granule as granule
from rdflib_granule import rules
from tests.rules.owl.oracle import by_speed, differences, owlrl_closure

ONTOLOGIES = {
    "brick": ["brick-1.4.4.ttl.gz", "brick-soda-hall.ttl"],
    "cell": ["cl-blood-immune.owl.gz"],
    "pizza": ["pizza-2.0.owl"],
    "bfo": ["bfo-2020-core.ttl"],
}


@pytest.mark.filterwarnings("ignore:owl.imports")
@pytest.mark.parametrize("name", by_speed(ONTOLOGIES))
def test_the_closure_agrees_with_owlrl(name, shared_data):
    files = [shared_data / "ontologies" / each for each in ONTOLOGIES[name]]
    graph = granule.load(*files, entailment="owl-rl")
    closure, is_inconsistent = owlrl_closure(graph)
    assert len(closure) > 1.5 * len(graph)
    assert differences(graph, closure) == (set(), set())
    assert bool(rules.conflicts(graph)) == is_inconsistent
