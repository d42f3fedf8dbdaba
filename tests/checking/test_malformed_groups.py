import pytest
from rdflib import OWL, RDF, Graph

import rdflib_granule as granule


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl"])
@pytest.mark.parametrize("kind", [OWL.AllDisjointClasses, OWL.AllDisjointProperties])
@pytest.mark.parametrize(
    ("members", "is_read"),
    [
        ("owl:members (:a :b)", True),
        ("owl:members ()", True),
        ("owl:members :a, :b", False),
        ("owl:distinctMembers (:a :b)", False),
        ("owl:members [ rdf:first :a ; rdf:rest [ rdf:first :b ] ]", False),
        ("owl:members [ rdf:rest (:a :b) ]", False),
        ("owl:members :list . :list rdf:first :a ; rdf:rest :list", False),
    ],
)
def test_a_group_without_a_whole_list_is_unchecked(entailment, kind, members, is_read):
    prefixes = f"PREFIX : <urn:x:> PREFIX owl: <{OWL}> PREFIX rdf: <{RDF}>"
    graph = Graph().parse(data=f"{prefixes} [] a <{kind}> ; {members} .", format="turtle")
    unchecked = granule.check(graph, entailment=entailment).unchecked
    assert [each.construct for each in unchecked] == ([] if is_read else [kind])
