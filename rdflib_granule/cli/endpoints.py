"""The options that name endpoints, and how they are read."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import repeated
from rdflib_granule.errors import InvalidArgument

if TYPE_CHECKING:
    from rdflib import Graph

    from rdflib_granule.remote import Endpoint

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
    typer.Option(
        "--credentials",
        metavar="FILE",
        help="JSON that maps the URLs of endpoints to a token, or to a user and a password.",
    ),
]


def is_url(source: str) -> bool:
    return source.startswith(("http://", "https://"))


def read_credentials(file: Path | None) -> "list[Endpoint]":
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


def federated(sources: list[str], urls: list[str], known: "list[Endpoint]") -> "Graph":
    """A graph over the endpoints at `urls`, whose ontology is in `sources`."""

    def endpoint(url: str) -> "Endpoint":
        return next((each for each in known if each.url == url), None) or granule.Endpoint(url)

    endpoints = list(map(endpoint, urls))
    if not any(map(is_url, sources)):
        ontology = options.load_data(sources)
        return granule.federate(ontology, endpoints)
    if len(sources) > 1:
        raise InvalidArgument("the ontology is either files or one endpoint")
    return granule.federate(endpoint(sources[0]), endpoints)
