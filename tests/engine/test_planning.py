"""What the planner makes of filters, supplied terms, many graphs and many predicates.

A low `max_rows` shows that a query does not list the rows that it has no need of.
"""

import pytest
from rdflib import RDF, RDFS, XSD, Dataset, Literal

import rdflib_granule as granule
from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.reasoner import Reasoner
from tests.engine.asking import answers, contents, trig, turtle
from tests.store.generated import EX

SIZE = 300


@pytest.fixture(scope="module")
def numbers():
    graph = turtle()
    for at in range(SIZE):
        graph.add((EX[f"a{at}"], EX.p, Literal(at))).add((EX[f"b{at}"], EX.q, Literal(at + 0.0)))
        graph.add((EX[f"a{at}"], EX.name, Literal(f"N{at}")))
        graph.add((EX[f"b{at}"], EX.label, Literal(f"n{at}")))
        graph.add((EX[f"a{at}"], EX.knows, EX[f"b{at}"]))
    return graph


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?s :p ?o FILTER (?s = :a7)", ["a7"]),
        ("?s :p ?o FILTER (sameTerm(:a7, ?s) && ?o > 1)", ["a7"]),
        ("?s :p ?o FILTER (?s IN (:a7, :a8, :a7, :absent, 1))", ["a7", "a8"]),
        ("?s :q ?o FILTER (?o IN (7, 8.0, 7e0))", ["b7", "b8"]),
        ("?s :name ?o FILTER (?o = 'N7' || ?o = 'N8')", ["a7", "a8"]),
        ("?s ?p ?o FILTER (?s = :b7 || ?o = :b7)", ["a7", "b7", "b7"]),
        ("?s :knows+ ?o FILTER (?o = :b7)", ["a7"]),
        ("?s :p ?o OPTIONAL { ?s :name ?n } ?s :knows ?k FILTER (?s = :a7)", ["a7"]),
        ("{ ?s :p ?o } UNION { ?s :q ?o } FILTER (?o = 7)", ["a7", "b7"]),
        ("{ SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s } FILTER (?s = :a7)", ["a7"]),
        ("{ SELECT (COUNT(*) AS ?s) { :a7 ?p ?o } } FILTER (false)", []),
        ("?s :p ?o } VALUES ?s { :a7", ["a7"]),
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_a_filter_that_names_terms_is_a_lookup(numbers, pattern, expected):
    assert answers(numbers, f"SELECT ?s {{ {pattern} }}", max_rows=10) == expected


@pytest.mark.parametrize(
    "pattern",
    [
        "?a :p ?x . ?b :q ?y FILTER (?x = ?y)",
        "?a :p ?x . ?b :q ?y FILTER (?y - 1 = ?x - 1 && isIRI(?b))",
        "?a :knows ?x . ?b :q ?y FILTER (?x = ?b)",
        "?a :name ?x . ?b :label ?y FILTER (LCASE(?x) = STR(?y))",
        "?a :p ?x OPTIONAL { ?b :q ?y FILTER (?x = ?y) }",
        "?a :p ?x OPTIONAL { { SELECT ?b ?y { ?b :q ?y } } FILTER (?x = ?y) }",
        "?a :knows ?b ; :p ?x FILTER EXISTS { [] :q ?y FILTER (?y = ?x) }",
        "{ SELECT ?a ?x { ?a :p ?x } } { SELECT ?b ?y { ?b :q ?y } } FILTER (?x = ?y)",
        "{ ?a :p ?v BIND (?v * 2 AS ?x) } { ?b :q ?w BIND (?w * 2 AS ?y) } FILTER (?x = ?y)",
        "?a :p ?x { ?b :q ?y } UNION { ?b :none ?y } FILTER (?x = ?y)",
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_an_equality_is_a_join_by_value(numbers, pattern):
    found = answers(numbers, f"SELECT ?a ?b {{ {pattern} }}", max_rows=SIZE)
    assert found == sorted(f"a{at} b{at}" for at in range(SIZE))


@pytest.mark.parametrize(
    "pattern",
    [
        "?a :p ?x BIND (?x * 2 AS ?y) ?b :q ?z FILTER (?y < 4 && ?z < 1)",
        "?a :p ?x OPTIONAL { ?b :q ?z } FILTER (?x < 2 && ?z < 1)",
        "?a :p ?x { ?b :q ?z } UNION { ?b :none ?z } FILTER (?x < 2 && ?z < 1)",
        "?a :p ?x OPTIONAL { ?b :q ?z } FILTER (?z < 1 && EXISTS { ?a :p ?v FILTER (?v < 2) })",
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_a_conjunct_runs_as_soon_as_its_variables_are_bound(numbers, pattern):
    found = answers(numbers, f"SELECT ?a ?b {{ {pattern} }}", max_rows=3 * SIZE)
    assert found == ["a0 b0", "a1 b0"]


@pytest.mark.usefixtures("in_blocks")
def test_a_random_condition_is_tested_for_each_solution(numbers):
    query = "SELECT ?a { :a1 :p ?x OPTIONAL { ?a :q ?y } FILTER (RAND() < 0.5) }"
    assert 0 < len(answers(numbers, query)) < SIZE


@pytest.mark.parametrize(
    ("stored", "asked"),
    [
        ("'a'^^xsd:token", "'a'"),
        ("'a'^^xsd:string", "'a'"),
        ("'a'@en-gb", "'a'@en-GB"),
        ("'0.1'^^xsd:float", "0.1"),
        ("'16777217'^^xsd:long", "xsd:float(16777216)"),
        ("'2024-03-10T09:00:00+09:00'^^xsd:dateTime", "'2024-03-10T00:00:00Z'^^xsd:dateTime"),
    ],
)
@pytest.mark.parametrize("test", ["FILTER (?o = {})", "{{ BIND ({} AS ?v) }} FILTER (?o = ?v)"])
@pytest.mark.usefixtures("either_engine")
def test_a_lookup_finds_equal_values_and_gives_them_as_stored(stored, asked, test):
    graph = turtle(f":s :p {stored} . :t :p 'b', 5, :o .")
    query = f"SELECT ?o {{ ?s :p ?o {test.format(asked)} }}"
    assert [row.o for row in graph.query(query)] == [graph.value(EX.s, EX.p)]


ONTOLOGY = """:ash a :Ash ; :age 1 . :Ash rdfs:subClassOf :Tree . :Tree owl:disjointWith :Fish .
owl:disjointWith rdfs:subPropertyOf :unlike ."""
SUPPLIES = [
    "{{ VALUES ?t {{ {term} }} {pattern} }}",
    "{{ {pattern} VALUES ?t {{ {term} :other }} }}",
    "{{ {pattern} }} VALUES ?t {{ {term} }}",
    "{{ VALUES ?n {{ 1 }} {pattern} VALUES ?t {{ {term} }} }}",
    "{{ BIND ({term} AS ?t) {pattern} }}",
    "{{ {pattern} {{ BIND (IF(true, {term}, 0) AS ?t) }} }}",
    "{{ VALUES ?u {{ {term} }} BIND (?u AS ?t) {pattern} }}",
    "{{ {{ BIND ({term} AS ?t) }} UNION {{ BIND (:other AS ?t) }} {pattern} }}",
    "{{ {{ SELECT ({term} AS ?t) {{}} }} {pattern} }}",
    "{{ VALUES ?t {{ {term} }} {{ SELECT ?x ?t {{ {pattern} }} }} }}",
    "{{ {{ SELECT ?x ?t {{ {pattern} }} GROUP BY ?x ?t VALUES ?t {{ {term} }} }} }}",
    "{{ VALUES ?t {{ {term} }} OPTIONAL {{ {pattern} }} }}",
    "{{ VALUES ?t {{ {term} }} VALUES ?x {{ ALL }} FILTER EXISTS {{ {pattern} }} }}",
    "{{ VALUES ?x {{ ALL }} MINUS {{ VALUES ?x {{ ALL }} BIND ({term} AS ?t) "
    "MINUS {{ {pattern} }} }} }}",
    "{{ VALUES ?t {{ {term} }} GRAPH ?g {{ {pattern} }} }}",
]


@pytest.mark.parametrize(
    ("pattern", "term", "expected"),
    [
        ("?x a ?t", "owl:Thing", ["ash"]),
        ("?x a/rdfs:subClassOf ?t FILTER (?x = :ash)", "owl:Thing", ["ash", "ash"]),
        (":Fish rdfs:subClassOf+ ?t . ?x :age []", "owl:Thing", ["ash"]),
        ("?t owl:disjointWith ?x . ?x rdfs:subClassOf :Tree", "owl:Nothing", ["Ash", "Tree"]),
        ("?x ?t :Fish", "owl:disjointWith", ["Ash", "Tree"]),
        (":Fish ?t ?x", ":unlike", ["Ash", "Tree"]),
        ("?x :age ?t", "'01'^^xsd:integer", ["ash"]),
        ("?x :age+ ?t", "'01'^^xsd:integer", ["ash"]),
        ("?x ?p ?t", "'01'^^xsd:integer", ["ash"]),
    ],
)
@pytest.mark.usefixtures("either_engine")
def test_a_supplied_term_is_answered_like_a_constant(pattern, term, expected):
    dataset = trig(f"{ONTOLOGY} :g {{ {ONTOLOGY} }}")
    assert answers(dataset, f"SELECT ?x {{ {pattern.replace('?t', term)} }}") == expected
    for supply in SUPPLIES:
        where = supply.format(term=term, pattern=pattern).replace("ALL", ":ash :Ash :Tree :Fish")
        found = answers(dataset, f"SELECT ?x {where}")
        is_set = "ALL" in supply or "GROUP BY" in supply
        assert found == (sorted(set(expected)) if is_set else expected), where


@pytest.mark.parametrize(
    "pattern",
    [
        ":b :likes ?t . ?x a ?t",
        ":b :likes ?u BIND (?u AS ?t) ?x a ?t",
        ":b :spells ?t . ?x :age ?t",
        "{ VALUES ?t { owl:Thing } FILTER (false) } UNION { :b :likes ?t . ?x a ?t }",
    ],
)
@pytest.mark.usefixtures("either_engine")
def test_a_term_from_the_data_is_not_named(pattern):
    graph = turtle(ONTOLOGY + " :b :likes owl:Thing .")
    graph.add((EX.b, EX.spells, Literal("01", datatype=XSD.integer, normalize=False)))
    assert answers(graph, f"SELECT ?x {{ {pattern} }}") == []


@pytest.mark.parametrize("supply", ["VALUES ?t { xsd:integer :a }", "{ BIND (xsd:integer AS ?t) }"])
@pytest.mark.usefixtures("either_engine")
def test_a_supplied_term_has_the_type_that_owl_builds_in(supply):
    graph = turtle(":b a :B .", entailment="owl-rl")
    datatype = [str(RDFS.Datatype)]
    assert answers(graph, "SELECT ?c { xsd:integer a ?c }") == datatype
    assert answers(graph, f"SELECT ?c {{ ?t a ?c {supply} }}") == datatype


def test_a_view_does_not_hide_what_a_supplied_term_finds():
    graph = turtle(ONTOLOGY)
    granule.views(graph).add("types", "SELECT ?x ?t { ?x a ?t }")
    assert answers(graph, "SELECT ?x { VALUES ?t { owl:Thing } ?x a ?t }") == ["ash"]


@pytest.mark.parametrize(
    ("text", "datatype"),
    [("+1", "integer"), ("1", "boolean"), ("1E0", "double"), ("2024-03-10T08:00:00Z", "dateTime")],
)
@pytest.mark.usefixtures("either_engine")
def test_a_literal_finds_itself_and_its_normal_form_once(text, datatype):
    spelled, normal = (Literal(text, datatype=XSD[datatype], normalize=n) for n in (False, True))
    graph = turtle()
    graph += [(EX.spelled, EX.p, spelled), (EX.normal, EX.p, normal)]
    graph += [(EX.both, EX.p, spelled), (EX.both, EX.p, normal)]
    literal = f"'{text}'^^xsd:{datatype}"
    for path in ":p", "?p", ":p+", "!:q":
        assert answers(graph, f"SELECT ?s {{ ?s {path} {literal} }}") == [
            "both",
            "normal",
            "spelled",
        ]
    assert answers(graph, f"SELECT ?s {{ ?s :p '{normal}'^^xsd:{datatype} }}") == ["both", "normal"]
    graph.update(f"DELETE DATA {{ :both :p {literal} . :normal :p {literal} }}")
    assert contents(graph) == [f"spelled p {text}"]


def calls_of(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


def many_graphs(**options):
    dataset = Dataset(granule.GranuleStore(**options))
    dataset.bind("", EX)
    for at in range(SIZE):
        subject, graph = EX[f"s{at}"], EX[f"g{at}"]
        dataset.addN([(subject, EX.p, EX[f"o{at % 100}"], graph), (subject, RDF.type, EX.A, graph)])
    dataset.addN([(EX.A, RDFS.subClassOf, EX.B, EX.g7), (EX.s8, EX.rare, EX.s9, EX.g8)])
    return dataset


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("GRAPH ?g { ?s :p ?o }", range(SIZE)),
        ("GRAPH ?g { ?s a :A FILTER NOT EXISTS { ?s :rare [] } }", set(range(SIZE)) - {8}),
        ("GRAPH ?g { ?s a :B }", [7]),
        ("GRAPH ?g { ?s ?p :o5 OPTIONAL { ?s :rare ?r } }", [5, 105, 205]),
        ("GRAPH ?g { ?s :p+ :o5 }", [5, 105, 205]),
        ("GRAPH ?g { ?s :rare+ ?o }", [8]),
        ("GRAPH ?g { SELECT ?s { { ?s :rare [] } UNION { :s3 :p ?o } } LIMIT 1 }", [3, 8]),
        ("GRAPH ?g { ?s :p* :o5 FILTER (?s != :o5) } FILTER (?g IN (:g5, :g6))", [5]),
        ("VALUES ?s { :s1 :s2 } GRAPH ?g { ?s :p+ [] }", [1, 2]),
        ("GRAPH ?h { ?s :p [] } GRAPH ?g { ?s a :A }", range(SIZE)),
        ("GRAPH ?g { ?s :p [] } GRAPH ?g { ?s a ?c }", [7, *range(SIZE)]),
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_of_many_graphs_few_get_a_reasoner(pattern, expected, monkeypatch):
    dataset = many_graphs()
    made = calls_of(monkeypatch, RdfsReasoner, "__init__")
    assert answers(dataset, f"SELECT ?g {{ {pattern} }}") == sorted(f"g{at}" for at in expected)
    assert len(made) < 10


@pytest.mark.parametrize(
    ("options", "pattern", "count"),
    [
        ({"schema": [EX.g7]}, "?s a :B", SIZE),
        ({"schema": [EX.g7]}, ":A rdfs:subClassOf :B", SIZE),
        ({}, "?s a owl:Thing", SIZE),
        ({}, ":absent :p* ?o", SIZE),
        ({}, "SELECT (COUNT(*) AS ?n) { :s1 :p ?o }", SIZE),
        ({}, "OPTIONAL { :s1 :p ?o }", SIZE),
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_no_graph_is_passed_over_that_has_an_answer(options, pattern, count):
    assert (
        len(answers(many_graphs(**options), f"SELECT ?g {{ GRAPH ?g {{ {pattern} }} }}")) == count
    )


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?s ?p :o7", ["above", "p7"]),
        (":s7 ?p ?o", ["above", "above", "p7", "p7"]),
        ("VALUES ?o { :o7 :o8 } ?s ?p ?o", ["above", "p7", "p8"]),
        ("?s ?p 'all'", ["above", *sorted(f"p{at}" for at in range(SIZE))]),
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_of_many_predicates_few_are_tried(pattern, expected, monkeypatch):
    graph = turtle(":p7 rdfs:subPropertyOf :above .")
    for at in range(SIZE):
        graph.add((EX[f"s{at}"], EX[f"p{at}"], EX[f"o{at}"]))
        graph.add((EX[f"s{at}"], EX[f"p{at}"], Literal("all", datatype=XSD.string)))
    read = calls_of(monkeypatch, Reasoner, "stated")
    assert answers(graph, f"SELECT ?p {{ {pattern} }}") == expected
    assert len(read) < 20


@pytest.mark.parametrize(
    "link",
    [
        "OPTIONAL {{ ?x :q ?z{0} }} ?x :p ?y .",
        "BIND (:p AS ?p{0}) ?x ?p{0} ?y .",
        "MINUS {{ ?x :q {0} }} {{ ?x :p ?y }} UNION {{ ?x :none ?y }}",
    ],
)
@pytest.mark.usefixtures("in_blocks")
def test_a_long_group_of_mixed_parts_is_answered(link):
    group = " ".join(map(link.format, range(600)))
    graph = turtle(":a :p :b ; :q :c .")
    assert answers(graph, f"SELECT ?x {{ ?x :p ?y {group} FILTER (?y = :b) }}") == ["a"]


def test_each_solution_of_an_insertion_gets_its_own_blank_nodes():
    graph = turtle(":a :p 1 . :b :p 2 .")
    graph.update("INSERT { ?s :q _:n . _:n :r ?o, [] . ?s :never ?unbound } WHERE { ?s :p ?o }")
    query = "SELECT ?s ?o { ?s :q/:r ?o FILTER (isLiteral(?o)) }"
    assert (answers(graph, query), len(graph)) == (["a 1", "b 2"], 8)
