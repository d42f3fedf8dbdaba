"""Rows, graphs and yes-or-no answers as text in the format asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import cast

from rdflib import Graph
from rdflib.query import Result

from rdflib_granule.cli import serializers
from rdflib_granule.cli.options import Format
from rdflib_granule.cli.text_table import table
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.sparql import solutions
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.views import stated

_ROW_WRITERS = {
    Format.JSON: solutions.as_json,
    Format.CSV: solutions.as_csv,
    Format.TSV: solutions.as_tsv,
    Format.XML: solutions.as_xml,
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
    return render_rows(names, cast("solutions.Rows", result), format, prefixes)


def render_rows(
    names: Sequence[str], rows: solutions.Rows, format: Format | None, prefixes: Mapping[str, str]
) -> Iterable[str]:
    _refuse_graph_format(format)
    if format is None or format is Format.TABLE:
        return table(names, rows, prefixes)
    return _ROW_WRITERS[format](names, rows)


def render_boolean(answer: bool, format: Format | None) -> Iterable[str]:
    _refuse_graph_format(format)
    if format is Format.JSON:
        return [solutions.boolean_as_json(answer)]
    if format is Format.XML:
        return [solutions.boolean_as_xml(answer)]
    return [solutions.boolean_as_text(answer)]


def render_graph(graph: Graph, format: Format | None, prefixes: Mapping[str, str]) -> Iterable[str]:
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


def _refuse_graph_format(format: Format | None) -> None:
    if format is Format.TURTLE or format is Format.NTRIPLES:
        raise InvalidArgument(
            f"{format.value} is for graphs, as CONSTRUCT and DESCRIBE give; "
            "use --format table, json, csv, tsv or xml"
        )
