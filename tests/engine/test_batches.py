"""Expressions, aggregates and ORDER BY over many batches and blocks, against plain Python."""

import random
import subprocess
import sys
import tracemalloc
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from rdflib import XSD, Literal, Variable

import rdflib_granule as granule
from rdflib_granule.engine.execution import Execution, Options
from rdflib_granule.engine.expressions import Expressions, evaluator
from rdflib_granule.engine.expressions.rows import RowSet
from rdflib_granule.engine.modifiers import Modifiers
from rdflib_granule.engine.table import Table
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.storage.ids import ids_of
from rdflib_granule.storage.terms import TermDictionary, typed_literal
from tests.engine.asking import answers, turtle
from tests.store.generated import EX

PARTS = 3
# Each part gives blocks of its own.
ROWS = " UNION ".join(
    f"{{ ?s :part {part} ; :group ?g ; :amount ?x ; :name ?name }}" for part in range(PARTS)
)


def amount(rng):
    digits = rng.choice([1, 1, 3, 18, 19, 30])
    whole = rng.randrange(-(10**digits), 10**digits)
    return whole if rng.random() < 0.6 else Decimal(f"{whole}.{rng.randrange(1, 100)}")


@pytest.fixture(scope="module")
def records():
    rng = random.Random(0)
    names = ["shared start " + "".join(rng.choices("abé𝄞", k=k % 12)) for k in range(1500)]
    return [(EX[f"s{n}"], rng.randrange(70), amount(rng), rng.choice(names)) for n in range(4000)]


@pytest.fixture(scope="module")
def graph(records):
    graph = turtle()
    for at, (subject, *cells) in enumerate(records):
        for name, cell in zip(
            ("part", "group", "amount", "name"), (at % PARTS, *cells), strict=True
        ):
            graph.add((subject, EX[name], Literal(cell)))
    return graph


def rows(graph, query):
    return [
        tuple(cell if cell is None else cell.toPython() for cell in row)
        for row in graph.query(query)
    ]


def test_aggregates_by_group_are_exact(graph, records):
    groups = defaultdict(list)
    for _, group, number, name in records:
        groups[group].append((Fraction(number), name))
    found = rows(
        graph,
        f"""SELECT ?g (SUM(?x) AS ?a) (SUM(DISTINCT ?x * 2) AS ?b) (MIN(?x) AS ?c)
            (MAX(UCASE(?name)) AS ?d) (COUNT(DISTINCT ?name) AS ?e) (COUNT(1 / FLOOR(?x)) AS ?f)
            (GROUP_CONCAT(?name; SEPARATOR="<>") AS ?joined) (SAMPLE(-?x) AS ?any)
        {{ {ROWS} }} GROUP BY ?g""",
    )
    assert sorted(row[0] for row in found) == sorted(groups)
    for group, *results, joined, sample in found:
        numbers, names = zip(*groups[group], strict=True)
        doubled = {number * 2 for number in numbers}
        assert results[0] == sum(numbers)
        assert results[1] == sum(doubled)
        assert results[2:5] == [min(numbers), max(map(str.upper, names)), len(set(names))]
        assert results[5] == sum(number // 1 != 0 for number in numbers)
        assert sorted(joined.split("<>")) == sorted(names)
        assert -Fraction(sample) in numbers


@pytest.mark.parametrize("tail", ["", "LIMIT 1", "OFFSET 7 LIMIT 1500", "LIMIT 9000"])
@pytest.mark.parametrize(
    ("keys", "key_of"),
    [
        ("?x ?s", lambda s, g, x, name: (x, s)),
        ("DESC(?g) ?name ?s", lambda s, g, x, name: (-g, name, s)),
        ("DESC(?x * 3) ?s", lambda s, g, x, name: (-Fraction(x), s)),
        ("CONCAT(?name, STR(?s))", lambda s, g, x, name: name + str(s)),
    ],
)
def test_order_by_with_and_without_a_limit(graph, records, keys, key_of, tail):
    ordered = [str(each[0]) for each in sorted(records, key=lambda each: key_of(*each))]
    start = 7 if "OFFSET" in tail else 0
    stop = start + int(tail.split()[-1]) if tail else None
    found = granule.select(graph, f"SELECT ?s {{ {ROWS} }} ORDER BY {keys} {tail}")
    assert list(found["s"]) == ordered[start:stop]


def test_pages_of_rows_that_tie_add_up_to_the_whole(graph):
    query = f"SELECT ?s {{ {ROWS} }} ORDER BY DESC(?g)"
    pages = (rows(graph, f"{query} OFFSET {start} LIMIT 100") for start in (0, 100, 200))
    assert [row for page in pages for row in page] == rows(graph, query)[:300]


@pytest.mark.parametrize(("key", "at"), [("?name", 3), ("?x", 2)])
def test_distinct_comes_between_order_and_limit(graph, records, key, at):
    ordered = sorted(records, key=lambda each: (each[at], each[3]))
    expected = list(dict.fromkeys(each[3:] for each in ordered))[:200]
    query = f"SELECT DISTINCT ?name {{ {ROWS} }} ORDER BY {key} ?name LIMIT 200"
    assert rows(graph, query) == expected


def test_each_row_takes_its_own_branch(graph, records):
    def value(group, number, name):
        if group % 7 == 0 or len(name) > 20:
            return name
        return "none" if number == 0 else number > 0

    expression = """IF(?g / 7 = FLOOR(?g / 7) || STRLEN(?name) > 20,
        ?name, COALESCE(?missing, ABS(?x) / ?x = 1, "none"))"""
    found = rows(graph, f"SELECT ?s ({expression} AS ?v) {{ {ROWS} }}")
    assert dict(found) == {str(subject): value(*rest) for subject, *rest in records}


VALUES = """UNDEF :a :b 1 1.0 2e0 '0.1'^^xsd:float 0.1 16777217 '16777216'^^xsd:float
    'NaN'^^xsd:double 'a' 'a'^^xsd:string 'a'@en 'a'@EN 'a'^^:t 'b'^^:t 'a'^^xsd:integer true
    '1'^^xsd:boolean '2020-01-01T12:00:00'^^xsd:dateTime '2020-01-01T12:00:00Z'^^xsd:dateTime
    '2020-01-01T13:00:00+01:00'^^xsd:dateTime '1999-01-01T00:00:00Z'^^xsd:dateTime
    '2020-01-01'^^xsd:date 'P1Y'^^xsd:duration 'P12M'^^xsd:yearMonthDuration"""
TERMS = VALUES.split()


@pytest.mark.parametrize("seed", range(30))
def test_a_list_means_what_its_comparisons_do(seed):
    choices = random.Random(seed).sample([*TERMS[1:], "?missing", "(1 + 1)"], seed % 9 + 1)
    listed = ", ".join(choices)
    # COALESCE hides the comparisons, so that they are not gathered into a list.
    spelt_out = " || ".join(f"COALESCE(?x = {each})" for each in choices)
    forms = [
        spelt_out,
        f"?x IN ({listed})",
        f"!(COALESCE(?x) NOT IN ({listed}))",
        " || ".join(f"{each} = ?x" for each in choices),
        "!(" + " && ".join(f"?x != {each}" for each in choices) + ")",
    ]
    columns = " ".join(f"({form} AS ?v{at})" for at, form in enumerate(forms))
    found = list(turtle().query(f"SELECT {columns} {{ VALUES ?x {{ {VALUES} }} }}"))
    assert [len(set(row)) for row in found] == [1] * len(TERMS)


@pytest.mark.parametrize(
    "condition",
    [
        " || ".join(f"?g = {number}" for number in range(60, 5000)),
        " && ".join(f"?g > {-number}" for number in range(-59, 2000)),
        "?g" + " + 1" * 2000 + " >= 2060",
        "STRLEN(CONCAT(" + "'', " * 2000 + "STR(?g + 40))) = 3",
        "-(" * 900 + "?g" + ")" * 900 + " >= 60",
    ],
    ids=["or", "and", "sum", "arguments", "nesting"],
)
def test_long_and_deep_expressions(graph, records, condition):
    found = rows(graph, f"SELECT (COUNT(*) AS ?n) {{ ?s :group ?g FILTER ({condition}) }}")
    assert found == [(sum(group >= 60 for _, group, _, _ in records),)]


@pytest.mark.parametrize(
    ("columns", "bindings"),
    [
        ("(BNODE('a') AS ?x) (BNODE('a') AS ?y)", ""),
        ("?x ?y", "BIND(BNODE('a') AS ?x) BIND(BNODE('a') AS ?y)"),
    ],
)
def test_a_named_blank_node_is_one_within_a_solution_only(columns, bindings):
    query = f"SELECT {columns} (BNODE('b') AS ?z) {{ VALUES ?n {{ {'1 ' * 50} }} {bindings} }}"
    found = list(turtle().query(query))
    assert all(x == y for x, y, _ in found)
    assert len({node for row in found for node in row}) == 100


def test_equal_rows_get_random_values_of_their_own():
    query = f"SELECT DISTINCT (RAND() + ?n AS ?x) {{ VALUES ?n {{ {'1 ' * 100} }} }}"
    assert len(turtle().query(query)) == 100


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (SUM(?a * 1000.5 + ?b) AS ?x) (MAX(?a * 1000 + ?b) AS ?y) { %s } GROUP BY ?a",
        "SELECT ?a { %s } ORDER BY DESC(?a * 1000 + ?b) LIMIT 3",
    ],
)
def test_a_million_rows_pass_through_little_memory(query):
    numbers = " ".join(map(str, range(1000)))
    text = query % f"VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }}"
    assert peak_bytes(lambda: granule.select(turtle(), text)) < 6_000_000


def test_long_texts_make_small_batches():
    graph = turtle()
    for number in range(400):
        graph.add((EX.s, EX.p, Literal(f"{number:050000}")))
    query = "SELECT (SUM(STRLEN(CONCAT(?o, ?o, ?o))) AS ?n) { :s :p ?o }"
    assert answers(graph, query) == ["60000000"]
    assert peak_bytes(lambda: answers(graph, query)) < 20_000_000


def test_the_terms_that_a_query_makes_are_limited(graph, monkeypatch):
    query = f"SELECT (CONCAT(STR(?s), '{'x' * 5000}') AS ?long) {{ ?s :part ?part }}"
    assert len(granule.select(graph, query)["long"]) == 4000
    monkeypatch.setattr(evaluator, "MAX_COMPUTED_BYTES", 1_000_000)
    with pytest.raises(granule.LimitExceeded, match="1,000,000 bytes of terms"):
        granule.select(graph, query)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (?x + 1 AS ?y) {}",
        "SELECT (MAX(?x) AS ?y) {}",
        "SELECT ?x {} ORDER BY ?x",
        "SELECT ?x {} ORDER BY ?x LIMIT 1",
    ],
)
def test_the_deadline_is_checked_within_a_block(query):
    execution = Execution(turtle().store.snapshot(), DEFAULT_GRAPH, Options(timeout=0))
    ids = [execution.terms.intern(typed_literal(str(n), XSD.integer)) for n in range(20_000)]
    block, body = Table({Variable("x"): ids_of(*ids)}, len(ids)), parse_query(query, {}, None).body
    with pytest.raises(granule.LimitExceeded, match="timeout"):
        list(Modifiers(body).apply([block], Expressions(execution, None), limit=body.limit))


def test_solutions_without_variables_count_once_in_each_group(graph):
    query = "SELECT (COUNT(DISTINCT *) AS ?n) { [] :part [] } GROUP BY (STRUUID())"
    assert rows(graph, query) == [(1,)] * 4000


def test_threads_evaluate_while_the_dictionary_grows(records):
    graph = turtle()
    for subject, _, _, name in records[:500]:
        graph.add((subject, EX.name, Literal(name)))
    expected = [(max(name for *_, name in records[:500]),)]
    query = "SELECT (MAX(LCASE(?name)) AS ?last) { ?s :name ?name }"
    with ThreadPoolExecutor(2) as pool:
        results = [pool.submit(rows, graph, query) for _ in range(30)]
        for number in range(300):
            graph.add((EX.s, EX.other, Literal(f"{number:05000}")))
    assert [each.result() for each in results] == [expected] * 30


def test_functions_and_casts_leave_rdflibs_engine_unimported():
    script = """if True:
        import sys, rdflib, rdflib_granule
        query = "SELECT (<http://www.w3.org/2001/XMLSchema#int>(UCASE('7')) + 1 AS ?x) {}"
        print(*rdflib_granule.select(rdflib.Graph(store="Granule"), query)["x"])
        print("rdflib.plugins.sparql" in sys.modules)"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["8", "False"]


@pytest.mark.parametrize("width", [0, 1, 2, 3])
def test_a_row_set_numbers_rows_as_they_first_appear(width):
    stored = TermDictionary()
    ids = [0, *(stored.intern(Literal(number)) for number in range(6000))]
    terms = stored.scratch()
    ids += [terms.intern(EX[str(number)]) for number in range(500)]
    rng, known, expected = np.random.default_rng(width), RowSet(width, terms), {}
    for size in (0, 1, 150, 5000, 3000):
        columns = [
            rng.choice(np.array(ids[:: 40 ** (width > 1)], np.uint32), size) for _ in range(width)
        ]
        before, cells = len(expected), [tuple(c[row] for c in columns) for row in range(size)]
        wanted = [expected.setdefault(row, len(expected)) for row in cells]
        numbers, firsts = known.add(columns, size)
        assert numbers.tolist() == wanted
        assert [wanted[row] for row in firsts] == list(range(before, len(expected)))
