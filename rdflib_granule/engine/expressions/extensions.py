"""The functions that are called by an IRI: casts, GeoSPARQL's, and those registered with rdflib."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from rdflib.term import Literal, Node, URIRef

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.expressions.functions import Cast, Custom, Function
from rdflib_granule.errors import GeometryError, QueryError
from rdflib_granule.geometry.vocabulary import GEOF
from rdflib_granule.geometry.vocabulary import PREDICATES as SPATIAL
from rdflib_granule.geometry.wkt import holds, load_shapely, shape_of
from rdflib_granule.sparql.algebra import Call, Service
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.workarounds import custom_function
from rdflib_granule.xsd.datatypes import ROWS


def require_functions(algebra: object) -> None:
    """Raise `QueryError` if the algebra calls an unknown function, even where no row would."""
    remote: set[int] = set()  # What a SERVICE calls is for its endpoint to know.
    for node in walk(algebra):
        if type(node) is Service:
            remote.update(map(id, walk(node)))
        elif type(node) is Call and type(node.function) is URIRef and id(node) not in remote:
            if node.function in SPATIAL:
                _check_spatial_call(node)
            elif node.function not in ROWS and not custom_function(node.function):
                raise _unknown(node.function)


def function_named(iri: URIRef, execution: Execution) -> Function:
    """Give the function that an IRI names in this request, or raise `QueryError`."""
    if iri in SPATIAL:
        return Custom(partial(_relate_shapes, iri))
    if registered := custom_function(iri):
        return Custom(_on_terms(iri, *registered, execution))
    if iri not in ROWS:
        raise _unknown(iri)
    return Cast(ROWS[iri])


def _unknown(iri: URIRef) -> QueryError:
    problem = f"no function <{iri}> is registered"
    if iri in GEOF:
        known = ", ".join(name.removeprefix(GEOF) for name in SPATIAL)
        problem += f"; of GeoSPARQL's, only these are built in: {known}"
    return QueryError(problem)


def _check_spatial_call(call: Call) -> None:
    """Raise `QueryError` for a GeoSPARQL call with a wrong arity or a constant that is no shape."""
    load_shapely()
    if len(call.arguments) != 2:
        raise QueryError(f"<{call.function}> takes 2 arguments, not {len(call.arguments)}")
    for position, argument in enumerate(call.arguments, 1):
        if isinstance(argument, Literal | URIRef):
            try:
                shape_of(argument)
            except GeometryError as error:
                raise QueryError(f"argument {position} of <{call.function}>: {error}") from error


def _relate_shapes(function: URIRef, one: Node, other: Node) -> bool | None:
    """Apply a GeoSPARQL relation. Give None, SPARQL's error, if either term is no geometry."""
    try:
        shapes = shape_of(one), shape_of(other)
    except GeometryError:
        return None
    return holds(function, *shapes)


def _on_terms(
    iri: URIRef, function: Callable[..., Any], is_raw: bool, execution: Execution
) -> Callable[..., Any]:
    """Call a function as rdflib would, and give None for what rdflib takes to be an error."""
    from rdflib.plugins.sparql.parserutils import Expr
    from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext, SPARQLError

    if is_raw:
        graph, bindings = execution.options.graph(), dict(execution.options.bindings)
        context = FrozenBindings(QueryContext(graph, initBindings=bindings))  # type: ignore[arg-type]
    errors = (SPARQLError,) if is_raw else (SPARQLError, TypeError)

    def call(*terms: Node) -> Any:
        try:
            if not is_raw:
                return function(*terms)
            expression = Expr("Function", iri=iri, expr=list(terms))
            expression.ctx = context
            return function(expression, context)
        except errors:
            return None

    return call
