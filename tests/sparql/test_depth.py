"""Requests that are deep, or long."""

import signal
import sys
import threading
import time

import pytest
from rdflib import Literal
from rdflib.plugins.sparql import operators

import rdflib_granule as granule
from rdflib_granule.containment import contained
from rdflib_granule.sparql.parsing import parse_query, parse_update
from rdflib_granule.sparql.scanner import MAX_NESTING
from rdflib_granule.sparql.writer import write_query
from tests.engine.asking import contents, in_order, turtle
from tests.store.generated import EX

# What comes first, what opens a level, what is innermost, what closes a level, and what is last.
NESTS = {
    "brackets": ("?x :p ?y FILTER ", "(", "true", ")", ""),
    "calls": ("?x :p ?y FILTER (", "IF(?x = 1, 0, ", "1", ")", ")"),
    "groups": ("", "{", "?x :p ?y", "}", ""),
    "optionals": ("?x :p ?y ", "OPTIONAL { ?x :p ?y ", "", "}", ""),
    "exists": ("?x :p ?y ", "FILTER EXISTS { ?x :p ?y ", "", "}", ""),
    "subqueries": ("", "{ SELECT ?x ", "{ ?x :p ?y }", "}", ""),
    "paths": ("?x ", "(:p/", ":p", ")", " ?y"),
    "disjunctions": ("?x :p ?y FILTER ", "(", "?x = :a", " || ?x = 1)", ""),
    "unions": ("", "{", "?x :p ?y", "} UNION { ?x :q ?y }", ""),
}
LISTS = {
    "patterns": ("", "?x :p ?y{} .", ""),
    "optionals": ("?x :p ?y", "OPTIONAL {{ ?x :p ?y{} }}", ""),
    "patterns and optionals": ("", "?x :p ?y OPTIONAL {{ ?x :p ?y{} }}", ""),
    "binds": ("?x :p ?y", "BIND (1 AS ?z{})", ""),
    "unions": ("{ ?x :p ?y }", "UNION {{ ?x :q {} }}", ""),
    "disjunction": ("?x :p ?y FILTER (?x = :a", "|| ?x = {}", ")"),
    "sum": ("?x :p ?y FILTER (0", "+ {}", ")"),
    "in": ("?x :p ?y FILTER (?x IN (:a", ", {}", "))"),
    "values": ("?x :p ?y VALUES ?x { :a", ":b{}", "}"),
}


def nest(kind, depth):
    first, opening, innermost, closing, last = NESTS[kind]
    return first + opening * depth + innermost + closing * depth + last


def long(kind, length):
    first, item, last = LISTS[kind]
    return " ".join([first, *map(item.format, range(length)), last])


def answer(pattern):
    return in_order(turtle(":a :p :a ."), f"SELECT ?x {{ {pattern} }}")


@pytest.fixture(autouse=True)
def fixed_recursion_limit(monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")


@pytest.mark.parametrize("kind", NESTS)
def test_a_hundred_levels_are_answered(kind):
    assert answer(nest(kind, 100)) == ["a"]


@pytest.mark.parametrize("kind", NESTS)
def test_more_levels_than_one_stack_holds_are_answered(kind):
    assert answer(nest(kind, 250)) == ["a"]


@pytest.mark.parametrize(("depth", "expected"), [(250, ["a"]), (251, [])])
def test_each_level_of_minus_undoes_the_last(depth, expected):
    assert answer("?x :p ?y " + "MINUS { ?x :p ?y " * depth + "}" * depth) == expected


@pytest.mark.parametrize("kind", ["calls", "paths"])
def test_a_deep_query_is_contained_in_itself(kind):
    query = f"PREFIX : <{EX}> SELECT ?x {{ {nest(kind, 450)} }}"
    assert contained(query, query)


@pytest.mark.parametrize(
    "path",
    ["(:q|:p/" * 400 + ":p" + ")" * 400 + "+", "(" + ":p/" * 600 + ":p)+"],
    ids=["nested", "long"],
)
def test_a_deep_path_under_repetition_is_followed(path):
    assert answer(f":a {path} ?x") == ["a"]


def test_a_long_sum_is_contained_in_its_pattern():
    query = f"SELECT ?x {{ ?x <{EX.p}> ?y FILTER (?y {'+ 1' * 450} > 0) }}"
    assert contained(query, f"SELECT ?x {{ ?x <{EX.p}> ?y }}")


def deep_call(monkeypatch, function, **limits):
    """Call a function for each of ten subjects, far down in a query."""
    monkeypatch.setitem(operators._CUSTOM_FUNCTIONS, EX.f, (function, False))
    pattern = "{ SELECT ?x " * 200 + "{ ?x :p ?y FILTER :f(?x) }" + "}" * 200
    graph = turtle(" ".join(f":a{at} :p 1 ." for at in range(10)))
    return graph.query(f"PREFIX : <{EX}> SELECT ?x {{ {pattern} }}", **limits)


def test_a_limit_that_is_passed_far_down_reaches_the_caller(monkeypatch):
    with pytest.raises(granule.LimitExceeded, match="over 5 rows"):
        deep_call(monkeypatch, lambda _: Literal(True), max_rows=5)


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_an_interrupt_leaves_no_part_of_a_deep_query_running(monkeypatch):
    interrupted, calls = threading.Event(), []

    def interrupt(*_):
        if not interrupted.is_set():
            interrupted.set()
            raise KeyboardInterrupt

    def function(term):
        while not interrupted.wait(0.02):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.05)
        calls.append(term)
        return Literal(True)

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            deep_call(monkeypatch, function)
        assert 0 < len(calls) < 10
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("kind", ["brackets", "groups", "disjunctions", "unions"])
def test_brackets_that_add_no_structure_are_answered_up_to_the_limit(kind):
    assert answer(nest(kind, MAX_NESTING - 1)) == ["a"]


@pytest.mark.parametrize("kind", ["calls", "subqueries", "paths"])
def test_an_update_is_carried_out_up_to_the_limit(kind):
    pattern, graph = nest(kind, MAX_NESTING - 2), turtle(":a :p :a .")
    graph.update(f"CLEAR SILENT GRAPH :g; INSERT {{ ?x :q 1 }} WHERE {{ {pattern} }}")
    assert contents(graph) == ["a p a", "a q 1"]


@pytest.mark.parametrize("kind", NESTS)
def test_the_parser_and_the_writer_need_no_frame_for_a_level(kind):
    text = write_query(parse_query(f"SELECT ?x {{ {nest(kind, 450)} }}", {"": EX}))
    assert write_query(parse_query(text)) == text


def test_nesting_past_the_limit_is_refused_at_its_place():
    with pytest.raises(granule.LimitExceeded, match=r"column 1005.*nested more than 1000 deep"):
        parse_query("ASK " + "{" * 5000 + "}" * 5000)


@pytest.mark.parametrize("kind", LISTS)
def test_a_long_query_is_answered(kind):
    assert answer(long(kind, 600)) == ["a"]


@pytest.mark.parametrize("kind", LISTS)
def test_a_long_query_is_rewritten_and_read_back(kind):
    text = f"PREFIX : <{EX}> SELECT ?x {{ {long(kind, 1200)} }}"
    assert parse_query(granule.rewrite(text, turtle("")).sparql) == parse_query(text)


@pytest.mark.parametrize("kind", ["sum", "binds"])
def test_a_view_does_not_get_in_the_way_of_a_long_query(kind):
    graph = turtle(":a :p :a .")
    granule.views(graph).add("linked", "SELECT ?x { ?x :p ?y }")
    assert in_order(graph, f"SELECT ?x {{ {long(kind, 1200)} }}") == ["a"]


def test_long_data_is_read():
    triples = "".join(f"<s{at}> <p> {at} ." for at in range(20_000))
    [insertion] = parse_update(f"INSERT DATA {{ {triples} }}")
    assert [quad.triple.object.value for quad in insertion.insert] == list(range(20_000))
