"""One SPARQL endpoint: how to reach it, and how to read its replies."""

from __future__ import annotations

import json
import math
import re
from base64 import b64encode
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Final, NamedTuple, TypeAlias

from rdflib.term import BNode, Identifier, Literal, URIRef

from rdflib_granule.errors import EndpointError, InvalidArgument
from rdflib_granule.remote.transport import NO_LIMITS, RequestLimits, Transport, check_url

Row: TypeAlias = tuple[Identifier | None, ...]

# How Virtuoso admits that it stopped at its limit of time, or of rows.
_OUT_OF_TIME: Final = "X-SQL-State"
_OUT_OF_ROWS: Final = "X-SPARQL-MaxRows"


class Page(NamedTuple):
    names: list[str]
    rows: list[Row]
    #: Whether the server says that it capped the rows. Not all servers do.
    is_capped: bool


class Endpoint:
    """A URL, with the limits and credentials for it.

    `timeout` is the seconds for one request, with all its `retries`. `max_bytes` bounds one reply.
    `user` and `password` are for basic authentication, and `token` for bearer authentication.
    """

    def __init__(
        self,
        url: str,
        timeout: float = 60,
        *,
        retries: int = 2,
        max_bytes: int = 256 << 20,
        user: str | None = None,
        password: str | None = None,
        token: str | None = None,
    ) -> None:
        check_url(url := str(url) if isinstance(url, URIRef) else url)
        if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
            raise InvalidArgument(f"timeout must be a positive number of seconds, not {timeout}")
        for name, count in ("retries", retries), ("max_bytes", max_bytes):
            if not isinstance(count, int) or count < 0:
                raise InvalidArgument(f"{name} must be a whole number, zero or more, not {count!r}")
        self.url, self.timeout = url, timeout
        header = _authorization(user, password, token)
        secrets = tuple(filter(None, [header and header.partition(" ")[2], password]))
        self._transport = Transport(self.url, timeout, retries, max_bytes, header, secrets)
        #: The most rows that one reply has held. The server's cap, if any, is no lower.
        self.longest_reply = 0

    def __repr__(self) -> str:
        return f"Endpoint({self.url!r})"

    def select(self, text: str) -> list[Row]:
        """Send one SELECT query. Cells come in the reply's order of variables, None if unbound.

        Literals keep their spelling. A blank node's label means something within one reply
        only, so each reply gets new nodes. A server may cap its rows without saying so; to be
        sure of having them all, count them too, as SERVICE does.
        """
        page = self.page(text)
        if page.is_capped:
            raise EndpointError(f"{self.url} says that it cut its answer short")
        return page.rows

    def page(self, text: str, limits: RequestLimits = NO_LIMITS) -> Page:
        """Send one SELECT query, and give its reply even if capped. Raises `EndpointError`."""
        _, headers, body = self._transport.send(text, limits)
        if _OUT_OF_TIME in headers:
            raise EndpointError(f"{self.url} says that it cut its answer short")
        blanks: dict[str, BNode] = defaultdict(BNode)
        try:
            reply = json.loads(body)
            names, solutions = reply["head"]["vars"], reply["results"]["bindings"]
            if not isinstance(names, list) or not isinstance(solutions, list):
                raise TypeError
            rows = [
                tuple(_term(row[name], blanks) if name in row else None for name in names)
                for row in map(dict.copy, solutions)
            ]
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise EndpointError(
                f"{self.url} did not answer with RDF 1.1 terms in SPARQL's JSON format: "
                f"{self._transport.quoted(body)[:80]!r}"
            ) from None
        return Page(names, rows, _OUT_OF_ROWS in headers)


def _authorization(user: str | None, password: str | None, token: str | None) -> str | None:
    if user is None and password is None:
        if token is not None and not (isinstance(token, str) and re.fullmatch("[!-~]+", token)):
            raise InvalidArgument("a token is printable ASCII, without spaces")
        return token and f"Bearer {token}"
    if token is not None or not isinstance(user, str) or not isinstance(password, str):
        raise InvalidArgument("give either a user and a password, or a token")
    if ":" in user:
        raise InvalidArgument("basic authentication allows no colon in a user's name")
    return f"Basic {b64encode(f'{user}:{password}'.encode()).decode()}"


def _term(cell: Mapping[str, Any], blanks: Mapping[str, BNode]) -> Identifier:
    kind, value = cell["type"], cell["value"]
    if not isinstance(value, str) or "its:dir" in cell:
        raise ValueError(kind)
    if kind == "uri":
        return URIRef(value)
    if kind == "bnode":
        return blanks[value]
    if kind not in ("literal", "typed-literal"):
        raise ValueError(kind)
    if language := cell.get("xml:lang"):
        return Literal(value, language)
    return Literal(value, datatype=cell.get("datatype"), normalize=False)
