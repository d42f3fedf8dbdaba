"""Rows, graphs and yes-or-no answers as text in the format asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import cast

from rdflib import Graph
from rdflib.query import Result

from rdflib_granule.cli import serializers
from rdflib_granule.cli.options import Format
from rdflib_granule.cli.text_table import table
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.sparql import result_formats
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.views import stated

_RESULT_FORMATS = {
    Format.JSON: result_formats.JSON,
    Format.CSV: result_formats.CSV,
    Format.TSV: result_formats.TSV,
    Format.XML: result_formats.XML,
}
_GRAPH_WRITERS: dict[Format, Callable[[Graph], str]] = {
    Format.JSON: serializers.json_ld,
    Format.XML: lambda graph: graph.serialize(format="xml"),
    Format.TURTLE: serializers.turtle,
    Format.NTRIPLES: lambda graph: graph.serialize(format="nt"),
}


def render_result(
    result: Result, format: Format | None, prefixes: Mapping[str, str]
) -> Iterable[str]:
    if result.graph is not None:
        return render_graph(result.graph, format, prefixes)
    if result.type == "ASK":
        return render_boolean(bool(result.askAnswer), format)
    names = [str(variable) for variable in result.vars or ()]
    return render_rows(names, cast("result_formats.Rows", result), format, prefixes)


def render_rows(
    names: Sequence[str],
    rows: result_formats.Rows,
    format: Format | None,
    prefixes: Mapping[str, str],
) -> Iterable[str]:
    """Give the rows in a W3C results format, or by default as a table."""
    if format is None or format is Format.TABLE:
        return table(names, rows, prefixes)
    return _result_format(format).rows(names, rows)


def render_boolean(answer: bool, format: Format | None) -> Iterable[str]:
    if format is None or format is Format.TABLE:
        return ["true\n" if answer else "false\n"]
    return [_result_format(format).boolean(answer)]


def render_graph(graph: Graph, format: Format | None, prefixes: Mapping[str, str]) -> Iterable[str]:
    """Give the stated triples, by default as Turtle. Raises `InvalidArgument` if it cannot."""
    format = format or Format.TURTLE
    if format not in _GRAPH_WRITERS:
        return render_rows(["subject", "predicate", "object"], graph, format, prefixes)
    for prefix, namespace in prefixes.items():
        graph.bind(prefix, namespace, replace=True)
    # A serializer asks for some triples by predicate, and must not get inferred ones.
    source = stated(graph) if isinstance(graph.store, GranuleStore) else graph
    try:
        text = _GRAPH_WRITERS[format](source)
    except Exception as error:  # rdflib refuses some IRIs with a plain Exception.
        raise InvalidArgument(f"cannot write the graph as {format.value}: {error}") from error
    return [text.strip("\n") + "\n"]


def _result_format(format: Format) -> result_formats.ResultFormat:
    if format not in _RESULT_FORMATS:
        raise InvalidArgument(
            f"{format.value} is for graphs, as CONSTRUCT and DESCRIBE give; "
            "use --format table, json, csv, tsv or xml"
        )
    return _RESULT_FORMATS[format]
