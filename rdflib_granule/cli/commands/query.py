"""`granule query` answers a SPARQL query."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag, repeated, valued
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode
from rdflib_granule.errors import InvalidArgument

if TYPE_CHECKING:
    from rdflib import Graph

# As text, since a `Path` would drop one of a URL's slashes.
FilesOrOntology = Annotated[
    list[str],
    typer.Argument(
        metavar="FILES",
        help="RDF files or folders of them; - is standard input. "
        "With --endpoint, the ontology, which may be the URL of an endpoint.",
    ),
]
Urls = Annotated[list[str] | None, repeated("--endpoint", "URL", "Also read this SPARQL endpoint.")]
CredentialsFile = Annotated[
    Path | None,
    valued(
        "--credentials",
        "FILE",
        "JSON that maps the URLs of endpoints to a token, or to a user and a password.",
    ),
]


def query(
    files: FilesOrOntology,
    text: options.QueryText = None,
    query_file: options.QueryFile = None,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    rules: options.RuleFiles = None,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
    timeout: options.Timeout = None,
    max_rows: options.MaxRows = None,
    views: Annotated[
        list[Path] | None, repeated("--view-file", "FILE", "Materialize this query first.")
    ] = None,
    urls: Urls = None,
    credentials: CredentialsFile = None,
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
    known = _read_credentials(credentials)
    limits: dict[str, Any] = {"timeout": timeout, **options.given(max_rows=max_rows)}
    with open_output(output) as write:
        if urls:
            graph = _federated(files, urls, known)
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


def _read_credentials(file: Path | None) -> "list[granule.Endpoint]":
    if file is None:
        return []
    try:
        listed = json.loads(options.read_text(file))
    except json.JSONDecodeError as error:
        raise InvalidArgument(f"{file}, line {error.lineno}: {error.msg}") from None
    if not isinstance(listed, dict) or not all(
        isinstance(each, dict) and each.keys() in ({"token"}, {"user", "password"})
        for each in listed.values()
    ):
        raise InvalidArgument(f'{file} must map each URL to a "token", or a "user" and "password"')
    return [granule.Endpoint(url, **credentials) for url, credentials in listed.items()]


def _federated(sources: list[str], urls: list[str], known: "list[granule.Endpoint]") -> "Graph":
    """A graph over the endpoints at `urls`, whose ontology is in `sources`."""

    def endpoint(url: str) -> "granule.Endpoint":
        return next((each for each in known if each.url == url), None) or granule.Endpoint(url)

    endpoints = list(map(endpoint, urls))
    if not any(map(options.is_url, sources)):
        return granule.federate(options.load_data(sources), endpoints)
    if len(sources) > 1:
        raise InvalidArgument("the ontology is either files or one endpoint")
    return granule.federate(endpoint(sources[0]), endpoints)
