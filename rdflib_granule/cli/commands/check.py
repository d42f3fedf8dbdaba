"""`granule check` reports the contradictions in data."""

import json
from typing import Annotated

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import number
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode

_USUAL_LIMIT = 100


def check(
    files: options.DataFiles,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    rules: options.RuleFiles = None,
    limit: Annotated[
        int | None,
        number(
            "--max-findings",
            0,
            f"Show this many of each kind; by default {_USUAL_LIMIT} as text, all as JSON.",
        ),
    ] = None,
    format: options.ReportFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Find contradictions, with the triples that cause them. Exit with 1 on an error.

    Example: granule check animals.ttl --entailment owl-rl
    """
    is_json = options.wants_json(format, output)
    with open_output(output) as write:
        report = granule.check(options.load_data(files, entailment, rules))
        if is_json:
            write([json.dumps(report.as_json(limit), indent=2), "\n"])
        else:
            write(f"{line}\n" for line in report.lines(_USUAL_LIMIT if limit is None else limit))
    return ExitCode.NO if report.errors else ExitCode.SUCCESS
