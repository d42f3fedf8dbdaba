"""`granule rewrite` rewrites a query for a store with no reasoner."""

from pathlib import Path
from typing import Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag
from rdflib_granule.cli.output import open_output
from rdflib_granule.short_names import prefixes_of


def rewrite(
    files: Annotated[list[Path], typer.Argument(metavar="FILES", help="The ontology's RDF files.")],
    text: options.QueryText = None,
    query_file: options.QueryFile = None,
    closed: Annotated[
        bool, flag("--closed", "Take whatever is in several classes to be in a shared subclass.")
    ] = False,
    explain: Annotated[
        bool, flag("--explain", "Put each step and its axioms first, as comments.")
    ] = False,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Rewrite a SPARQL query for a store that has the data, but no ontology or reasoner.

    Example: granule rewrite animals.ttl -q 'SELECT ?x { ?x a ex:Animal }'
    """
    sparql = options.read_query(text, query_file)
    options.refuse_data_suffix(output, "SPARQL")
    with open_output(output) as write:
        ontology = options.load_data(files, options.Regime.RDFS)
        rewriting = granule.rewrite(sparql, ontology, closed)
        if explain:
            prefixes = prefixes_of(ontology)
            for step in rewriting.steps:
                write(f"# {line}\n" for line in step.describe(prefixes).splitlines())
        write([rewriting.sparql])
