"""`granule explain` proves an entailed triple."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode
from rdflib_granule.errors import InvalidArgument, QueryError
from rdflib_granule.short_names import prefixes_of

if TYPE_CHECKING:
    from rdflib import Graph


def explain(
    files: options.DataFiles,
    text: Annotated[
        str,
        typer.Option(
            "--triple", "-t", metavar="TEXT", help="The triple, with the files' own prefixes."
        ),
    ],
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    rules: options.RuleFiles = None,
    format: options.ReportFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Prove a triple from stated ones. Exit with 1 if it is not entailed.

    Example: granule explain animals.ttl -t 'ex:mochi a ex:Animal'
    """
    is_json = options.wants_json(format, output)
    with open_output(output) as write:
        graph = options.load_data(files, entailment, rules)
        explanation = granule.explain(graph, _triple(text, graph))
        write([json.dumps(explanation.as_json(), indent=2) if is_json else str(explanation), "\n"])
    return ExitCode.SUCCESS if explanation else ExitCode.NO


def _triple(text: str, graph: "Graph") -> Any:
    from rdflib import Literal, URIRef

    from rdflib_granule.sparql.algebra import Triple
    from rdflib_granule.sparql.analysis import walk
    from rdflib_granule.sparql.parsing import parse_query

    prefixes = {"gr": str(granule.GR), **prefixes_of(graph)}
    expected = f"--triple takes one triple of IRIs and literals, not {text!r}"
    try:
        query = parse_query(f"ASK {{ {text}\n}}", prefixes)
    except QueryError as error:
        raise InvalidArgument(f"{expected}: {error}") from error
    triples = [node for node in walk(query) if isinstance(node, Triple)]
    if len(triples) != 1 or not all(isinstance(term, URIRef | Literal) for term in triples[0]):
        raise InvalidArgument(expected)
    return triples[0]
