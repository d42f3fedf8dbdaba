"""Writes Turtle and JSON-LD that keep the lexical forms of literals, unlike rdflib's serializers.

The methods overridden here are not documented by rdflib, so `workarounds.py` lists them.
"""

import json
import re
from collections import defaultdict
from io import BytesIO
from typing import Any

from rdflib import RDF, XSD, BNode, Graph, Literal
from rdflib.plugins.serializers.turtle import TurtleSerializer
from rdflib.term import Node

# What every parser reads back as it stands. rdflib's takes a bare 007 for 7.
_BARE = {
    XSD.integer: re.compile(r"0|-?[1-9][0-9]*"),
    XSD.decimal: re.compile(r"-?([1-9][0-9]*\.|0\.(?!0{6}))[0-9]+"),
    XSD.boolean: re.compile(r"true|false"),
}


class _ExactTurtle(TurtleSerializer):
    def sortProperties(self, properties: Any) -> list[Any]:  # noqa: N802 (rdflib's name)
        try:
            return super().sortProperties(properties)
        except ArithmeticError:  # rdflib sorts objects by value, and fails at a decimal and a NaN.
            return sorted(properties)

    def label(self, node: Node, position: int) -> str:
        if not isinstance(node, Literal) or node.datatype is None:
            return super().label(node, position)
        if node.datatype in _BARE and _BARE[node.datatype].fullmatch(node):
            return str(node)
        return f"{Literal(str(node)).n3()}^^{super().label(node.datatype, position)}"


def turtle(graph: Graph) -> str:
    _ExactTurtle(graph).serialize(stream := BytesIO(), graph.base)
    return stream.getvalue().decode()


def json_ld(graph: Graph) -> str:
    """Give the graph as expanded JSON-LD, with a node object for each subject."""
    nodes: dict[Node, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for subject, predicate, obj in graph:
        if predicate == RDF.type and not isinstance(obj, Literal):
            nodes[subject]["@type"].append(_id(obj))
        else:
            nodes[subject][_id(predicate)].append(_value(obj))
    listed = [{"@id": _id(subject), **values} for subject, values in nodes.items()]
    return json.dumps(listed, indent=2, sort_keys=True, ensure_ascii=False)


def _id(node: Node) -> str:
    if isinstance(node, Literal):
        raise ValueError(f"the literal {node.n3()} is a subject")
    return f"_:{node}" if isinstance(node, BNode) else str(node)


def _value(node: Node) -> dict[str, str]:
    if not isinstance(node, Literal):
        return {"@id": _id(node)}
    if node.language:
        return {"@value": str(node), "@language": node.language}
    return {"@value": str(node)} | ({"@type": str(node.datatype)} if node.datatype else {})
