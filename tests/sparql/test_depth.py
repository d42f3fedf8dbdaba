"""Requests that are deep, or long."""

import sys

import pytest

import rdflib_granule as granule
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
def test_the_promised_depth_is_answered(kind):
    assert answer(nest(kind, 64 if kind == "exists" else 100)) == ["a"]


@pytest.mark.parametrize("kind", ["brackets", "groups", "disjunctions", "unions"])
def test_brackets_that_add_no_structure_are_answered_up_to_the_limit(kind):
    assert answer(nest(kind, MAX_NESTING - 1)) == ["a"]


@pytest.mark.parametrize("kind", ["calls", "subqueries", "paths"])
def test_a_deep_request_is_carried_out_or_refused_whole(kind):
    pattern, graph = nest(kind, MAX_NESTING - 2), turtle(":a :p :a .")
    try:
        graph.update(f"CLEAR SILENT GRAPH :g; INSERT {{ ?x :q 1 }} WHERE {{ {pattern} }}")
    except granule.LimitExceeded:
        assert contents(graph) == ["a p a"]
    else:
        assert len(graph) == 2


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
