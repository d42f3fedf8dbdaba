"""Checks that what the writer prints parses back to the same algebra.

Only the names of blank nodes may differ. The writer spells those of a pattern `?_1`, `?_2` and so
on, which makes them visible to `*`.
"""

import re
from dataclasses import replace

from rdflib import BNode, Variable

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import transformed
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.sparql.writer import write_query


def _is_blank(node):
    return type(node) is BNode or (type(node) is Variable and re.fullmatch(r"\..*|_\d+", node))


def _canonical(query):
    names = {}

    def without_blank_columns(node):
        if type(node) is a.Select:
            named = tuple(each for each in node.projection if not _is_blank(each.variable))
            return replace(node, projection=named)
        return node

    def numbered(node):
        return names.setdefault(node, type(node)(f".{len(names)}")) if _is_blank(node) else node

    return transformed(transformed(query, without_blank_columns), numbered)


def assert_read_back(query):
    text = write_query(query)
    assert _canonical(parse_query(text)) == _canonical(query), text
