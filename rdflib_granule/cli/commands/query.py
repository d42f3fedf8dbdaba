"""`granule query` answers a SPARQL query."""

from pathlib import Path
from typing import Annotated, Any

import rdflib_granule as granule
from rdflib_granule.cli import endpoints, options
from rdflib_granule.cli.options import flag, repeated
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode
from rdflib_granule.errors import InvalidArgument


def query(
    files: endpoints.FilesOrOntology,
    text: options.QueryText = None,
    query_file: options.QueryFile = None,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    rules: options.RuleFiles = None,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    timeout: options.Timeout = None,
    max_rows: options.MaxRows = None,
    views: Annotated[
        list[Path] | None, repeated("--view-file", "FILE", "Materialize this query first.")
    ] = None,
    urls: endpoints.Urls = None,
    credentials: endpoints.CredentialsFile = None,
    explain: Annotated[bool, flag("--explain", "Show how the query ran, not its answer.")] = False,
) -> ExitCode:
    """Answer a SPARQL query from stated and entailed triples.

    The query may use the prefixes that the files declare. An ASK that is false exits with 1.

    Example: granule query animals.ttl -q 'SELECT ?x { ?x a ex:Animal }'
    """
    from rdflib_granule.cli.rendering import render_result
    from rdflib_granule.store.sparql import Request
    from rdflib_granule.store.streaming import distinct_lines

    sparql = options.read_query(text, query_file)
    if urls and (rules or views or entailment is not options.Regime.RDFS):
        raise InvalidArgument("--endpoint reasons under rdfs alone, without --rules or --view")
    if explain:
        options.refuse_data_suffix(output, "text")
    else:
        format = options.chosen_format(format, output)
    known = endpoints.read_credentials(credentials)
    limits: dict[str, Any] = {"timeout": timeout, **options.given(max_rows=max_rows)}
    with open_output(output) as write:
        if urls:
            graph = endpoints.federated(files, urls, known)
        else:
            graph = options.load_data(files, entailment, rules)
        for view in views or ():
            granule.views(graph).add(str(view), options.read_text(view), **limits)
        limits["endpoints"] = known
        if explain:
            write([Request.on(graph, explain=True, **limits).explanation(sparql)])
            return ExitCode.SUCCESS
        request = Request.on(graph, **limits)
        answer = request.answer(sparql)
        if format is options.Format.NTRIPLES and answer.query.form in ("CONSTRUCT", "DESCRIBE"):
            write(distinct_lines(answer.terms, answer.triples))
            return ExitCode.SUCCESS
        result = request.result(answer)
        write(render_result(result, format, dict(graph.namespaces())))
    return ExitCode.NO if result.askAnswer is False else ExitCode.SUCCESS
