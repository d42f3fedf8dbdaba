"""`granule contained` decides whether one query is contained in another."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag, valued
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode, complain
from rdflib_granule.errors import InvalidArgument

if TYPE_CHECKING:
    from rdflib_granule.containment import Containment

_EXIT_CODES = {"yes": ExitCode.SUCCESS, "no": ExitCode.NO, "unknown": ExitCode.BAD_INPUT}


def contained(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILES]", help="The schema's RDF files.")
    ] = None,
    text: options.QueryText = None,
    query_file: options.QueryFile = None,
    view_text: Annotated[
        str | None, valued("--view", "TEXT", "The query that may contain it.")
    ] = None,
    view_file: Annotated[Path | None, valued("--view-file", "FILE", "Read the view here.")] = None,
    empty: Annotated[
        bool, flag("--empty", "Ask instead whether the query can have no answer.")
    ] = False,
    explain: Annotated[
        bool, flag("--explain", "Add the proof, or the counterexample as Turtle.")
    ] = False,
    timeout: Annotated[
        float, valued("--timeout", "SECONDS", "The limit for one call of z3.")
    ] = 5.0,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Tell whether each answer of a query is an answer of a view, on any data that fits a schema.

    No exits with 1, and unknown with 2.

    Example: granule contained animals.ttl -q 'ASK { ?x a ex:Cat }' --view 'ASK { ?x a ex:Mammal }'
    """
    from rdflib_granule.containment import decision

    if [view_text is not None, view_file is not None, empty].count(True) != 1:
        raise InvalidArgument("give one of --view TEXT, --view-file FILE and --empty")
    query = options.read_query(text, query_file)
    view = None if empty else options.read_query(view_text, view_file)
    options.refuse_data_suffix(output, "text")
    with open_output(output) as write:
        schema = options.load_data(files) if files else None
        if view is None:
            result = decision.is_empty(query, schema, timeout=timeout)
        else:
            result = decision.contained(query, view, schema, timeout=timeout)
        write([f"{result.verdict.value}\n"])
        if explain:
            write(_evidence(result, decision.prefixes_of(schema)))
    if result.reason is not None:
        complain(result.reason)
    return _EXIT_CODES[result.verdict.value]


def _evidence(result: "Containment", prefixes: dict[str, str]) -> Iterator[str]:
    from rdflib_granule.cli.serializers import turtle

    yield from (f"{step.describe(prefixes)}\n" for step in result.steps)
    if (graph := result.counterexample) is not None:
        names = graph.namespace_manager
        row = ("UNDEF" if term is None else term.n3(names) for term in result.answer or ())
        yield f"# Here only the query has the answer ({' '.join(row)}).\n"
        yield turtle(graph).rstrip("\n") + "\n"
