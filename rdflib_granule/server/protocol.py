"""Reads the query or update of an HTTP request, by the SPARQL 1.1 Protocol."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from http import HTTPStatus
from typing import Final, TypeAlias
from urllib.parse import parse_qsl

from starlette.requests import ClientDisconnect, Request

from rdflib_granule.server.messages import HttpError, Operation
from rdflib_granule.server.settings import ServerLimits

Parameters: TypeAlias = defaultdict[str, list[str]]

_FORM: Final = "application/x-www-form-urlencoded"
_DIRECT: Final = {"application/sparql-query": "query", "application/sparql-update": "update"}
_GRAPH_PARAMETERS: Final = {
    "query": ("default-graph-uri", "named-graph-uri"),
    "update": ("using-graph-uri", "using-named-graph-uri"),
}
_MOST_PARAMETERS: Final = 10_000


def url_parameters(request: Request, limits: ServerLimits) -> Parameters:
    encoded = request.scope["query_string"]
    if len(encoded) > limits.request_bytes:
        raise HttpError(
            HTTPStatus.REQUEST_URI_TOO_LONG, f"the URL is over {limits.request_bytes:,} bytes"
        )
    return _with_form(defaultdict(list), encoded)


def endpoint_of(request: Request) -> str:
    return f"{request.scope['scheme']}://{request.headers['host']}/sparql"


async def operation_of(request: Request, limits: ServerLimits) -> Operation | None:
    """The query or update that is asked for, or None for the service description."""
    parameters = url_parameters(request, limits)
    if request.method == "POST":
        await _add_body(parameters, request, limits)
    elif parameters["update"]:
        raise HttpError(HTTPStatus.METHOD_NOT_ALLOWED, "send an update by POST")
    elif not parameters["query"]:
        return None
    texts = parameters["query"] + parameters["update"]
    if len(texts) != 1:
        raise _bad(f"give one query or one update, not {len(texts)}")
    kind, other = ("update", "query") if parameters["update"] else ("query", "update")
    for name in _GRAPH_PARAMETERS[other]:
        if any(parameters[name]):
            raise _bad(f"{name} does not apply to this {kind}")
    if parameters["inference"] not in ([], ["true"], ["false"]):
        raise _bad("inference is either true or false")
    inference = parameters["inference"] != ["false"]
    if kind == "update" and not inference:
        raise _bad("inference=false applies to queries only")
    # Forms send a field that was left empty.
    default, named = (tuple(filter(None, parameters[name])) for name in _GRAPH_PARAMETERS[kind])
    return Operation(
        kind == "update", texts[0], endpoint_of(request), default, named, inference, accept(request)
    )


def accept(request: Request) -> str:
    return ",".join(request.headers.getlist("accept"))


async def _add_body(parameters: Parameters, request: Request, limits: ServerLimits) -> None:
    content_type = request.headers.get("content-type", "").lower()
    media_type, *details = (part.strip().replace('"', "") for part in content_type.split(";"))
    if media_type != _FORM and media_type not in _DIRECT:
        raise HttpError(
            HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"send one of {', '.join([_FORM, *_DIRECT])}"
        )
    if any(each.startswith("charset=") and each[8:] not in ("utf-8", "utf8") for each in details):
        raise HttpError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send UTF-8")
    try:
        body = await asyncio.wait_for(_body(request, limits.request_bytes), limits.timeout)
    except (asyncio.TimeoutError, ClientDisconnect):
        raise HttpError(
            HTTPStatus.REQUEST_TIMEOUT, f"the request did not arrive within {limits.timeout:g} s"
        ) from None
    if media_type == _FORM:
        _with_form(parameters, body)
        return
    try:
        parameters[_DIRECT[media_type]].append(body.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise _bad(f"byte {error.start} of the request is not UTF-8") from None


async def _body(request: Request, most: int) -> bytes:
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > most:
            raise HttpError(HTTPStatus(413), f"the request is over {most:,} bytes")
    return bytes(body)


def _with_form(parameters: Parameters, encoded: bytes) -> Parameters:
    try:
        pairs = parse_qsl(encoded.decode(), True, errors="strict", max_num_fields=_MOST_PARAMETERS)
    except UnicodeDecodeError:
        raise _bad("a parameter is not UTF-8") from None
    except ValueError:
        raise _bad(f"there are over {_MOST_PARAMETERS:,} parameters") from None
    for name, value in pairs:
        parameters[name].append(value)
    return parameters


def _bad(reason: str) -> HttpError:
    return HttpError(HTTPStatus.BAD_REQUEST, reason)
