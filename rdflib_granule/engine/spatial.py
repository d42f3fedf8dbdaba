"""GeoSPARQL's functions `sfWithin`, `sfContains`, `sfIntersects` and `sfDisjoint`."""

from __future__ import annotations

from rdflib.term import Literal, Node, URIRef

from rdflib_granule.errors import GeometryError, QueryError
from rdflib_granule.geometry.wkt import holds, load_shapely, shape_of
from rdflib_granule.sparql.algebra import Call


def check_call(call: Call) -> None:
    """Refuse a call that could have a value for no row."""
    load_shapely()
    if len(call.arguments) != 2:
        raise QueryError(f"<{call.function}> takes 2 arguments, not {len(call.arguments)}")
    for position, argument in enumerate(call.arguments, 1):
        if isinstance(argument, Literal | URIRef):
            try:
                shape_of(argument)
            except GeometryError as error:
                raise QueryError(f"argument {position} of <{call.function}>: {error}") from error


def relate(function: URIRef, one: Node, other: Node) -> bool | None:
    """Give None, SPARQL's error, if either is no geometry."""
    try:
        shapes = shape_of(one), shape_of(other)
    except GeometryError:
        return None
    return holds(function, *shapes)
