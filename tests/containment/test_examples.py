"""Questions whose answers were worked out on paper. The engine confirms each counterexample."""

from itertools import product

import pytest
from rdflib import OWL, RDF, Graph, Literal, Namespace
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function

import rdflib_granule as granule
from rdflib_granule import Verdict
from rdflib_granule import containment as c
from rdflib_granule.containment import Holds, Inverse, Is, One, Predicate, Some, Theta, Top

EX = Namespace("http://example.org/")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
PREFIXES = f"""PREFIX : <{EX}> PREFIX owl: <{OWL}> PREFIX xsd: <{XSD}>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX geof: <http://www.opengis.net/def/function/geosparql/> PREFIX gr: <urn:granule:>
"""


def text(query):
    return query.sparql() if isinstance(query, c.Concept) else query


def select(where, columns="?x"):
    return f"{PREFIXES} SELECT {columns} {{ {where} }}"


def ontology(turtle):
    return Graph().parse(data=PREFIXES + turtle, format="turtle")


def rows(graph, query):
    return {tuple(row) for row in graph.query(text(query))}


def verdict(query, view, schema=None, **options):
    result = granule.contained(query, view, schema, **options)
    if result.verdict is Verdict.NO:
        graph = result.counterexample
        assert result.answer in rows(graph, query) - rows(graph, view)
    assert bool(result.steps) == (result.verdict is Verdict.YES)
    assert bool(result.reason) == (result.verdict is Verdict.UNKNOWN)
    return result.verdict.value


@pytest.fixture(scope="module")
def travel(pytestconfig):
    return granule.load(pytestconfig.rootpath / "datasets" / "travel.ttl")


def cities(area, water=EX.River):
    crossed = Theta(Is(EX.City), Is(water), [(EX.location, c.meets(), EX.course)])
    return Holds(c.inside(area), EX.location) & crossed


def campings(price=100, distance=0.1, kind=EX.Camping):
    alike = [(EX.image, same(distance), EX.image) for same in (c.same_texture, c.same_color)]
    return (
        Theta(Is(kind), One(EX.postcard), alike)
        & Some(EX.inCity, Holds(Predicate("=", "Germany"), (EX.inCountry, EX.name)))
        & Holds(Predicate("<", price), EX.price)
    )


def test_cities_crossed_by_a_river(travel):
    query = cities("2 <= x <= 8 and 1 <= y <= 6")
    wider = cities("0 <= x <= 10 and 0 <= y <= 10", EX.Waterway)
    assert rows(travel, query) == {(EX.aldbruck,)}
    assert rows(travel, wider) == {(EX.aldbruck,), (EX.birkau,), (EX.eschtal,)}
    assert verdict(query, wider, travel) == "yes"
    assert verdict(query, wider) == "no"
    assert verdict(wider, query, travel) == "no"
    assert verdict(query, cities("3 <= x <= 8 and 1 <= y <= 6"), travel) == "no"


def test_campings_like_a_postcard(travel):
    query, wider = campings(), campings(150, 0.2, EX.Accommodation)
    assert rows(travel, query) == {(EX.meadow,)}
    assert rows(travel, wider) == {(EX.meadow,), (EX.pines,)}
    assert verdict(query, wider, travel) == verdict(text(query), text(wider), travel) == "yes"
    assert verdict(query, Some(EX.inCity, Some(EX.location)), travel) == "yes"
    for narrower in campings(price=50), campings(distance=0.05), query & Is(EX.Hotel):
        assert verdict(query, narrower, travel) == "no"
        assert verdict(narrower, query, travel) == "yes"


@pytest.mark.parametrize("form", [text, lambda concept: concept])
def test_a_child_need_not_be_a_doctor(form):
    schema = [c.SomeValue(EX.Parent, EX.child)]
    parent, proud = form(Is(EX.Parent)), form(Some(EX.child, Is(EX.Doctor)))
    assert verdict(parent, form(Some(EX.child)), schema) == "yes"
    assert verdict(parent, proud, schema) == verdict(form(Some(EX.child)), proud) == "no"
    assert verdict(parent, proud, [*schema, c.AllValues(EX.Parent, EX.child, EX.Doctor)]) == "yes"


def test_a_disc_lies_in_its_square():
    disc, square = (
        Holds(c.inside(area), EX.at) for area in ("x^2 + y^2 <= 1", "-1 <= x <= 1 and -1 <= y <= 1")
    )
    assert (verdict(disc, square), verdict(square, disc)) == ("yes", "no")
    shadow = Holds(c.inside("exists(z, x^2 + y^2 + z^2 = 1)"), EX.at)
    assert verdict(shadow, disc) == "yes"
    disc, square = (
        select(f"?x :u ?u ; :v ?v FILTER({test})")
        for test in ("?u*?u + ?v*?v <= 1", "-1 <= ?u && ?u <= 1 && -1 <= ?v && ?v <= 1")
    )
    decimals = [c.Typing(each, range=XSD.decimal) for each in (EX.u, EX.v)]
    assert (verdict(disc, square, decimals), verdict(square, disc, decimals)) == ("yes", "no")
    # With v a double, a decimal u just over 1 is rounded into the disc.
    assert verdict(disc, square) != "yes"


def test_z3_gives_up_in_time():
    hard = "x^31*y^7 - 3*x^12*y^29 + y^40 - 7*x^3 = 5 and x^23*y^11 + 2*x*y^37 - x^40 = 11"
    result = c.is_empty(Holds(c.inside(hard), EX.at), timeout=0.001)
    assert result.verdict is Verdict.UNKNOWN
    assert "z3 gave up" in result.reason


def box(west, south, east, north):
    ring = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    return f'"POLYGON (({ring}))"^^geo:wktLiteral'


def test_boxes_on_natural_earth(shared_data):
    world = granule.load(shared_data / "ontologies" / "natural-earth-110m.ttl.gz")
    small, large = (
        select(f"?x a ne:Country ; geo:hasGeometry/geo:asWKT ?w FILTER geof:sfWithin(?w, {area})")
        for area in (box(2, 45, 20, 56), box(-12, 35, 40, 72))
    )
    assert (verdict(small, large, world), verdict(large, small, world)) == ("yes", "no")
    assert set() < rows(world, small) < rows(world, large)


A, B, FAR = box(0, 0, 4, 4), box(2, 2, 6, 6), box(8, 8, 9, 9)
DAY, NOON = '"2020-01-0{}"^^xsd:date', '"2020-01-01T12:00:00{}"^^xsd:dateTime'


@pytest.mark.parametrize(
    ("known", "asked", "expected"),
    [
        ("?v >= 3 && ?v <= 3", "?v = 3", "yes"),
        ("?v > 2", "?v >= 3", "no"),
        ("?v > 0", "?v < 5 || ?v >= 5", "yes"),
        ("isNumeric(?v)", "?v < 5 || ?v >= 5", "no"),
        ("!(?v < 3)", "?v >= 3", "no"),
        ("?v <= 1e0", "?v <= 1", "no"),
        ("?v >= 16777217", "?v > 16777216", "no"),
        ("?v <= '1'^^xsd:float", "?v <= 1.00000001e0", "no"),
        ("?v <= '1'^^xsd:float", "?v < 1.0000001e0", "yes"),
        ("?v > '2000'^^xsd:gYear", "?v > '1990'^^xsd:gYear", "yes"),
        ("?v > '1990'^^xsd:gYear", "?v >= '2000'^^xsd:gYear", "unknown"),
        ("?v > 'a'^^xsd:token", "?v >= 'b'", "no"),
        ("?v IN (1, 2)", "?v < 3", "yes"),
        ("?v < ?w && ?w < 5", "?v < 6", "yes"),
        ("?v < ?w && ?w < 5", "?v < 4", "no"),
        ("?v <= ?w && ?w <= 5", "?v <= 5", "no"),
        ("?v <= ?w && ?v != ?w", "?v < ?w", "yes"),
        ("?v < ?w", "?v != ?w", "yes"),
        ("?v != ?v", "?v <= ?w", "no"),
        ("?v > 'b'", "?v >= 'a'", "yes"),
        ("?v > 'a'", "?v >= 'b'", "no"),
        (f"?v > {DAY.format(1)}", f"?v >= {DAY.format(2)}", "no"),
        (f"?v >= {DAY.format(2)}", f"?v > {DAY.format(1)}", "yes"),
        (f"?v >= {DAY.format(2)}", f"?v > {NOON.format('')}", "no"),  # A zoned date.
        (f"?v > {NOON.format('Z')}", f"?v > {NOON.format('')}", "no"),
        (f"?v < ?w && ?w < {DAY.format(5)}", f"?v < {DAY.format(5)}", "no"),
        (f"?v > {DAY.format('2Z')}", f"?v > {DAY.format('1Z')}", "yes"),
        ("regex(?v, 'a') && ?w > 1", "regex(?v, 'a')", "yes"),
        ("regex(?v, 'ab')", "regex(?v, 'a')", "unknown"),
        (f"geof:sfContains({A}, ?v)", f"geof:sfIntersects(?v, {A})", "yes"),
        (f"geof:sfWithin(?v, {A})", f"geof:sfDisjoint(?v, {FAR})", "yes"),
        (f"geof:sfWithin(?v, {A})", f"geof:sfDisjoint(?v, {B})", "no"),
        (f"geof:sfIntersects(?v, {A})", f"geof:sfWithin(?v, {A})", "no"),
        (f"geof:sfContains(?v, {A})", f"geof:sfIntersects(?v, {B})", "yes"),
        (f"geof:sfContains(?v, {A})", f"geof:sfContains(?v, {B})", "no"),
        (f"geof:sfDisjoint(?v, {A})", f"geof:sfDisjoint(?v, {box(1, 1, 2, 2)})", "yes"),
        (f"geof:sfWithin(?v, {A}) && geof:sfWithin(?v, {FAR})", "false", "yes"),
        (f"geof:sfWithin(?v, ?w) && geof:sfWithin(?w, {A})", f"geof:sfDisjoint(?v, {FAR})", "yes"),
    ],
)
def test_filters(known, asked, expected):
    query, view = (select(f"?x :p ?v ; :q ?w FILTER({each})") for each in (known, asked))
    assert verdict(query, view) == expected


CYCLIC = ":P rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :P ] ."
FEATURE = ":p a owl:FunctionalProperty ."


@pytest.mark.parametrize(
    ("query", "view", "schema", "expected"),
    [
        ("?x :p ?y . ?y :p ?x", "?x :p/:p/:p ?z", "", "yes"),
        ("?x :p/:p ?z", "?x :p ?y . ?y :p ?x", "", "no"),
        ("{ ?x a :A } UNION { ?x a :B }", "?x a :C", ":A rdfs:subClassOf :C .", "no"),
        ("?x :p|:q ?y", "?x :q ?y", ":p rdfs:subPropertyOf :q .", "yes"),
        ("?x :p [ a :A ], [ a :B ]", "?x :p [ a :A, :B ]", FEATURE, "yes"),
        ("?x :p [ a :A ], [ a :B ]", "?x :p [ a :A, :B ]", "", "no"),
        ("?x :p :a, :b", "?x a :Z", FEATURE, "yes"),
        ("?x a :A, :B", "?x a :Z", ":A owl:disjointWith :B .", "yes"),
        ("?y :p ?x", "?x a :A", ":p rdfs:range :A .", "yes"),
        ("?x :p 1", "?x a :Z", ":p rdfs:range :A .", "yes"),
        ("?x :p ?v FILTER(?v > 2)", "?x :p ?v FILTER(?v >= 3)", ":p rdfs:range xsd:int .", "yes"),
        ("?x :p ?v FILTER(?v = 3)", "?x :p 3", "", "no"),
        ("?x :p ?v FILTER(?v = 'a')", "?x :p 'a'", "", "yes"),
        ("?x :p ?v ; :q ?w FILTER(?v > 1 && ?w > 1)", "?x :p ?v ; :q ?v", "", "no"),
        ("?x :p ?y . ?y a :A", "?x :p ?y FILTER(?x != ?y)", "", "no"),
        ("?x a :P", "?x :p/:p/:p/:p/:p [ a :P ]", CYCLIC, "yes"),
        ("?x a :P", "?x :p/:p ?y . ?y :p/:p ?y", CYCLIC, "no"),
        ("?x a :P", "?x a :A", CYCLIC + ":p rdfs:domain :A .", "yes"),
        ("?x :p/:p ?y", "?x :q ?y", ":r a owl:TransitiveProperty .", "no"),
        ("?x :p/:p :a", "?x :p :a", ":p a owl:TransitiveProperty .", "unknown"),
        (
            "?x :p [ a :P ]",
            "?x a :P",
            CYCLIC.replace("rdfs:subClassOf", "owl:equivalentClass"),
            "unknown",
        ),
        ("?x gr:within/gr:within :a", "?x gr:within :a", "", "unknown"),
        ("?x :p ?y", "?x ?any ?y", "", "yes"),
        ("?x ?any ?y", "?x :p ?y", "", "no"),
        ("?x :p+ ?y", "?x :p ?y", "", "unknown"),
        ("?x :p ?y", "?x :p ?y MINUS { ?x a :A }", "", "unknown"),
    ],
)
def test_patterns(query, view, schema, expected):
    assert verdict(select(query), select(view), ontology(schema)) == expected


def test_columns_pair_by_name_or_else_by_position():
    query = select("?x :p ?y", "?x ?y")
    assert granule.contained(query, select("?x :p ?y", "?y ?x"))
    assert verdict(query, select("?a :p ?b", "?a ?b")) == "yes"
    assert verdict(query, select("?a :p ?b", "?b ?a")) == "no"
    assert verdict(select("?x :p ?z", "?x ?y"), query) == "no"


def test_inverse_roles_names_and_emptiness():
    assert verdict(Some(EX.p) & Is(EX.A), Some(EX.p, Some(Inverse(EX.p), Is(EX.A)))) == "yes"
    assert (verdict(One(EX.a), Top()), verdict(Top(), One(EX.a))) == ("yes", "no")
    assert c.is_empty(One(EX.a) & One(EX.b))
    cheap_and_dear = Holds(Predicate("<", 5), EX.price) & Holds(Predicate(">", 9), EX.price)
    assert c.is_empty(cheap_and_dear, [c.Feature(EX.price)]).steps[-1].rule == "clash"
    assert rows(c.is_empty(cheap_and_dear).counterexample, cheap_and_dear)


def test_similarity_obeys_the_triangle_inequality():
    def near(red, distance):
        return Holds(Predicate(granule.GR.sameColor, c.image(color=[red, 0]), distance), EX.image)

    assert verdict(near(0, 0.1), near(0.2, 0.3)) == "yes"
    assert verdict(near(0, 0.1), near(0.2, 0.29)) == "no"
    assert c.is_empty(near(0, 0.1) & near(1, 0.1), [c.Feature(EX.image)])


class Multiples:
    def reads(self, condition):
        return condition.function == EX.multipleOf

    def refutes(self, case):
        pairs = ((a.arguments, b.arguments) for a in case.true for b in case.false)
        return any(x == y and m.value % n.value == 0 for (x, m), (y, n) in pairs)

    def examples(self, case):
        return (dict.fromkeys(case.variables, Literal(n)) for n in range(1, 50))


def test_a_domain_of_the_users_own():
    register_custom_function(EX.multipleOf, lambda a, b: Literal(a.value % b.value == 0))
    try:
        six, three = (Holds(Predicate(EX.multipleOf, n), EX.size) for n in (6, 3))
        assert verdict(six, three, domains=[Multiples()]) == "yes"
        assert verdict(three, six, domains=[Multiples()]) == "no"
    finally:
        unregister_custom_function(EX.multipleOf)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: granule.contained(Top(), "SELECT"), "in the view"),
        (lambda: granule.contained(Top(), "ASK {}"), "not 1 and 0"),
        (lambda: granule.contained(Top(), Top(), "schema.ttl"), "a graph or a list"),
        (lambda: granule.contained(Top(), Top(), [RDF.type]), "list of axioms"),
        (lambda: granule.contained(Top(), Top(), timeout=0), "positive"),
        (lambda: c.inside("x + z < 1"), "'z' is not a polynomial"),
        (lambda: c.inside("x <"), "cannot read the formula"),
        (lambda: Holds(Predicate("<"), EX.p), "takes 2 arguments, not 1"),
        (lambda: Some("p"), "Some takes a URIRef"),
        (lambda: c.SubClass(EX.A, "B"), "SubClass takes a URIRef"),
        (lambda: c.image(color=["red"]), "finite numbers"),
    ],
)
def test_bad_input_is_named(mistake, message):
    with pytest.raises(granule.GranuleError, match=message):
        mistake()


def test_no_date_or_moment_escapes_an_implication():
    dates = [f'"2020-01-0{day}"^^xsd:date' for day in (1, 2)]
    times = "00:00:00Z", "00:00:00.000001Z", "00:02:00Z", "12:00:00"
    bounds = dates + [f'"2020-01-01T{time}"^^xsd:dateTime' for time in times]
    values = [*bounds, '"2020-01-01T00:00:00.0000005Z"^^xsd:dateTime']
    values += [f'"2020-01-01{zone}"^^xsd:date' for zone in ("-00:01", "-14:00", "Z")]
    conditions = [f"?v {symbol} {bound}" for symbol in (">", ">=") for bound in bounds]
    graph = Graph(store="Granule")
    for ranges in [], [c.Typing(EX.p, range=XSD.date)]:
        listed = " ".join(value for value in values if not ranges or value.endswith("date"))
        met = {
            k: rows(graph, select(f"VALUES ?v {{ {listed} }} FILTER({k}) BIND(STR(?v) AS ?x)"))
            for k in conditions
        }
        for known, asked in product(conditions[:6], conditions[6:]):
            if not met[known] <= met[asked]:
                query, view = (select(f"?x :p ?v FILTER({each})") for each in (known, asked))
                assert verdict(query, view, ranges) == "no", (known, asked, ranges)
