"""initBindings, and pySHACL, which depends on how far they reach."""

import pyshacl
import pytest
from rdflib import OWL, SH, Graph, Literal, Variable

import rdflib_granule as granule
from tests.engine.asking import answers, contents, trig, turtle
from tests.store.generated import EX

pytestmark = pytest.mark.usefixtures("either_engine")

DATA = ":a :n 1 ; :p :b . :b :n 2 ; :p :c . :c :n 3 ."


@pytest.mark.parametrize("key", ["this", "?this", Variable("this")])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?this ?n { ?this :n ?n }", ["a 1"]),
        ("SELECT ?this {}", ["a"]),
        ("SELECT ?n { { SELECT ?n { ?this :n ?n } } }", ["1"]),
        ("SELECT ?n { ?x :n ?n { SELECT ?x { ?this :p ?x } } }", ["2"]),
        ("SELECT ?n { ?x :n ?n FILTER (?x = ?this) }", ["1"]),
        ("SELECT ?n { :b :n ?n { FILTER (BOUND(?this)) } }", ["2"]),
        ("SELECT ?n { ?x :n ?n FILTER EXISTS { ?this :p ?x } }", ["2"]),
        ("SELECT ?n { ?x :n ?n FILTER EXISTS { SELECT ?x { ?this :p ?x } } }", ["2"]),
        ("SELECT ?n { ?x :n ?n FILTER NOT EXISTS { FILTER (?x != ?this) } }", ["1"]),
        ("SELECT ?n { ?x :n ?n MINUS { ?this :p ?x } }", ["1", "3"]),
        ("SELECT ?x { { BIND (?this AS ?x) } UNION { ?this :p+ ?x } }", ["a", "b", "c"]),
        ("SELECT ?x { OPTIONAL { ?x :p ?this } }", ["-"]),
        ("SELECT ?this (COUNT(*) AS ?n) { ?this ?p [] } GROUP BY ?this", ["a 2"]),
        ("SELECT ?x { { SELECT ?y { ?y :p :c } } BIND (?this AS ?x) }", ["a"]),
        ("SELECT ?this { VALUES ?this { :a :b } }", ["a"]),
        ("CONSTRUCT { ?this :q ?n } { :c :n ?n }", ["a q 3"]),
        ("DESCRIBE ?this", ["a n 1", "a p b"]),
    ],
)
def test_a_binding_reaches_every_scope(query, expected, key):
    assert answers(turtle(DATA), query, initBindings={key: EX.a}) == expected


def test_a_binding_may_be_falsy_a_predicate_or_a_graph():
    dataset = trig(":a :n 0, 1 . :A owl:disjointWith :B . :g { :b :n 2 } :h { :c :n 3 }")
    assert answers(dataset, "SELECT ?n { :a :n ?n }", initBindings={"n": Literal(0)}) == ["0"]
    assert answers(dataset, "SELECT ?x { :B ?p ?x }", initBindings={"p": OWL.disjointWith}) == ["A"]
    assert answers(dataset, "SELECT ?x { GRAPH ?g { ?x :n [] } }", initBindings={"g": EX.h}) == [
        "c"
    ]


def test_an_update_takes_bindings():
    graph = turtle(":a :n 1 . :b :n 2 .")
    update = "DELETE { ?x :n ?old } INSERT { ?x :n ?new } WHERE { ?x :n ?old }"
    graph.update(update, initBindings={"x": EX.a, "new": Literal(5)})
    assert contents(graph) == ["a n 5", "b n 2"]


def test_a_binding_must_be_a_term():
    with pytest.raises(granule.InvalidArgument, match="not an rdflib term"):
        turtle().query("ASK {}", initBindings={"x": 1})


SHAPES = f"""PREFIX : <{EX}> PREFIX sh: <{SH}>
:Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .
:Younger sh:targetClass :Person ; sh:sparql [ sh:select '''
    PREFIX : <{EX}>
    SELECT $this ?value {{
        $this :age ?age ; :parent ?value .
        FILTER EXISTS {{ ?value :age ?theirs FILTER (?theirs <= ?age) }}
    }}''' ] .
"""


def test_pyshacl_validates_the_entailed_graph():
    graph = turtle(""":age rdfs:domain :Person . :mother rdfs:subPropertyOf :parent .
        :ann :name "Ann" ; :age 30 ; :mother :eve . :eve :age 20 .
        :bob :name "Bob" ; :age 2 ; :mother :ann .""")
    shapes = Graph().parse(data=SHAPES, format="turtle")
    conforms, report, _ = pyshacl.validate(graph, shacl_graph=shapes)
    found = {
        (focus, report.value(result, SH.sourceConstraintComponent))
        for result, focus in report.subject_objects(SH.focusNode)
    }
    assert not conforms
    assert found == {
        (EX.eve, SH.MinCountConstraintComponent),
        (EX.ann, SH.SPARQLConstraintComponent),
    }
    graph.update("DELETE DATA { :eve :age 20 }; INSERT DATA { :eve :age 60 ; :name 'Eve' }")
    assert pyshacl.validate(graph, shacl_graph=shapes)[0]
