"""Parses the same input into Memory and into Granule, and compares all that a program can see."""

import re
from collections import Counter
from unittest import mock

from rdflib import BNode, Graph, Literal, URIRef

from rdflib_granule import GranuleStore
from rdflib_granule.store import bulk_parse

NAME = URIRef("urn:example:graph")


def named(store):
    return Graph(store, NAME)


def same_on_both(fill, make=named):
    """Assert that `fill(graph)` has one outcome on both stores. Tell whether ours was in bulk."""
    expected = _outcome(fill, make("Memory"))
    add = bulk_parse._Document.add
    with mock.patch.object(bulk_parse._Document, "add", autospec=True, side_effect=add) as in_bulk:
        found = _outcome(fill, make(GranuleStore(entailment="none")))
    assert found == expected
    return in_bulk.called


def _outcome(fill, graph):
    try:
        result = fill(graph)
    except Exception as error:  # noqa: BLE001
        result = type(error), re.sub(r"0x[0-9a-f]+|N[0-9a-f]{32}", "", str(error))
    quads = [
        (*triple, context.identifier)
        for context in graph.store.contexts()
        for triple in Graph(graph.store, context.identifier)
    ]
    return {
        "result": "the graph" if result is graph else result,
        "prefixes": list(graph.store.namespaces()),
        "base": graph.base,
        "quads": without_labels(quads),
    }


def without_labels(quads):
    """Spell each term in full, and name a blank node by its surroundings (colour refinement)."""
    colours = {term: 0 for quad in quads for term in quad if isinstance(term, BNode)}

    def spelled(term):
        if isinstance(term, Literal):
            return str(term), term.language, str(term.datatype)
        return colours[term] if isinstance(term, BNode) else (type(term).__name__, str(term))

    with_blanks = [quad for quad in quads if any(isinstance(term, BNode) for term in quad)]
    for _ in range(4):
        refined = dict.fromkeys(colours, 0)
        for quad in with_blanks:
            seen = tuple(map(spelled, quad))
            for place, term in enumerate(quad):
                if isinstance(term, BNode):
                    refined[term] += hash((place, seen))
        colours = refined
    return Counter(tuple(map(spelled, quad)) for quad in quads)
