"""Reads the triples and paths of a prepared request. rdflib has resolved their terms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rdflib import paths
from rdflib.plugins.sparql.parserutils import CompValue

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.nesting import recursive


def triples_of(blocks: Iterable[Any] | None) -> tuple[a.Triple, ...]:
    """Read blocks that each list the terms of one or more triples."""
    nodes = [node for block in blocks or () for node in block]
    return tuple(map(a.Triple, nodes[::3], map(_path, nodes[1::3]), nodes[2::3]))


@recursive
def _path(node: Any) -> Any:
    match node:
        case paths.InvPath():
            return a.Inverse(_path(node.arg))
        case paths.SequencePath():
            return a.Sequence(tuple(map(_path, node.args)))
        case paths.AlternativePath():
            return a.Alternative(tuple(map(_path, node.args)))
        case paths.MulPath():
            return a.Repeat(_path(node.path), node.mod)
        case paths.NegatedPath():
            return _negated(node.args)
        case CompValue():
            return _untranslated_path(node)
    return node


@recursive
def _untranslated_path(node: CompValue) -> Any:
    """Read a path outside WHERE, which rdflib leaves as it parsed it."""
    match node.name:
        case "PathAlternative" | "PathSequence" if len(node.part) == 1:
            return _path(node.part[0])
        case "PathAlternative":
            return a.Alternative(tuple(map(_path, node.part)))
        case "PathSequence":
            return a.Sequence(tuple(map(_path, node.part)))
        case "PathElt":
            return a.Repeat(_path(node.part), node.mod) if node.mod else _path(node.part)
        case "PathEltOrInverse":
            return a.Inverse(_path(node.part))
        case "PathNegatedPropertySet":
            return _negated(node.part or ())
    raise QueryError(f"the prepared query has a {node.name}, which is not SPARQL 1.1")


def _negated(parts: Iterable[Any]) -> a.Path:
    forward = tuple(part for part in parts if not isinstance(part, CompValue))
    backward = tuple(part.part for part in parts if isinstance(part, CompValue))
    if None in backward:
        raise QueryError("rdflib lost the IRI after !^ in this query; pass its text instead")
    return a.any_but(forward, backward)
