"""`granule explain` proves an entailed triple."""

import json
from typing import Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode


def explain(
    files: options.DataFiles,
    text: Annotated[
        str,
        typer.Option(
            "--triple", "-t", metavar="TEXT", help="The triple, by IRIs, CURIEs or labels."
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
    from rdflib_granule.cli.terms import TypedTerms

    is_json = options.wants_json(format, output)
    with open_output(output) as write:
        graph = options.load_data(files, entailment, rules)
        explanation = granule.explain(graph, TypedTerms(graph).triple(text))
        write([json.dumps(explanation.as_json(), indent=2) if is_json else str(explanation), "\n"])
    return ExitCode.SUCCESS if explanation else ExitCode.NO
