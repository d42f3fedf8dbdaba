"""One query over HTTP, in bounded time and space. No other module uses SPARQLWrapper."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from email.message import Message
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from http.client import HTTPException, HTTPResponse, IncompleteRead
from typing import Final, NamedTuple
from urllib import request as urllib
from urllib.parse import urljoin, urlsplit

from rdflib_granule.errors import EndpointError, InvalidArgument, LimitExceeded

_LONGEST_URL: Final = 2000
_MOST_REDIRECTS: Final = 5
_FIRST_PAUSE: Final = 0.2
_REDIRECTS: Final = frozenset({301, 302, 303, 307, 308})
_PASSING: Final = frozenset({408, 429, 502, 503, 504})


class RequestLimits(NamedTuple):
    """What the query that causes a request allows it."""

    #: On the clock of `time.monotonic`.
    deadline: float = math.inf
    max_rows: float = math.inf
    #: Raises unless a redirect may lead to this URL.
    permit: Callable[[str], None] = lambda _: None


NO_LIMITS: Final = RequestLimits()


class Reply(NamedTuple):
    status: int
    headers: Message
    body: bytes


def check_url(url: str) -> None:
    if not isinstance(url, str):
        raise InvalidArgument(f"an endpoint's URL is a string, not a {type(url).__name__}")
    # Checked first, so that no message repeats a password.
    if "@" in url.partition("//")[2].partition("/")[0]:
        raise InvalidArgument("an endpoint's URL may hold no credentials; give them to Endpoint")
    try:
        parts = urlsplit(url)
        is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError as error:
        raise InvalidArgument(f"{url!r} is not a URL: {error}") from error
    if not is_web:
        raise InvalidArgument(f"an endpoint's URL begins with http:// or https://: {url!r}")


@dataclass(frozen=True)
class Transport:
    url: str
    timeout: float
    retries: int
    max_bytes: int
    authorization: str | None = field(repr=False)
    #: What to strike from anything that the server says.
    secrets: tuple[str, ...] = field(repr=False)

    def send(self, query: str, limits: RequestLimits) -> Reply:
        """Give a whole reply of status 200, after any redirects and retries."""
        deadline = min(time.monotonic() + self.timeout, limits.deadline)
        attempts = 0
        while True:
            pause, attempts = _FIRST_PAUSE * 2**attempts, attempts + 1
            try:
                reply = self._follow(query, deadline, limits)
            except (OSError, HTTPException, ValueError) as error:
                if time.monotonic() >= limits.deadline:
                    raise LimitExceeded(f"the query's timeout ran out at {self.url}") from None
                if time.monotonic() >= deadline:
                    raise self._failure(f"no whole reply within {self.timeout:g} s") from None
                is_cut = isinstance(error, IncompleteRead)
                reason = "its reply was cut off" if is_cut else self.quoted(str(error).encode())
                may_pass = not isinstance(error, ValueError)
            else:
                if reply.status == 200:
                    return reply
                reason = f"HTTP {reply.status} {self.quoted(reply.body)}".strip()
                may_pass = reply.status in _PASSING
                pause = max(pause, _retry_after(reply.headers))
            if not may_pass or attempts > self.retries:
                raise self._failure(reason + f" ({attempts} attempts)" * (attempts > 1))
            if time.monotonic() + pause >= deadline:
                raise self._failure(f"{reason}; no time is left to wait {pause:g} s and retry")
            time.sleep(pause)

    def quoted(self, said: bytes) -> str:
        """Give the start of what a server said, fit for a message of one line."""
        text = said[:10_000].decode(errors="replace")
        for secret in self.secrets:
            text = text.replace(secret, "***")
        return "".join(filter(str.isprintable, " ".join(text.split())))[:200]

    def _failure(self, reason: str) -> EndpointError:
        return EndpointError(f"cannot query {self.url}: {reason}")

    def _follow(self, query: str, deadline: float, limits: RequestLimits) -> Reply:
        url, authorization = self.url, self.authorization
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._exchange(_request(url, query, authorization), deadline)
            if reply.status not in _REDIRECTS or "Location" not in reply.headers:
                return reply
            url = _without_query(urljoin(url, reply.headers["Location"]))
            limits.permit(url)
            check_url(url)
            if urlsplit(url)[:2] != urlsplit(self.url)[:2]:
                authorization = None
        raise self._failure(f"over {_MOST_REDIRECTS} redirects")

    def _exchange(self, request: urllib.Request, deadline: float) -> Reply:
        """Wait for a thread, since a socket's timeout bounds neither DNS nor a trickle of bytes."""
        outcome: Future[Reply] = Future()

        def work() -> None:
            try:
                with _opener().open(request, timeout=deadline - time.monotonic()) as response:
                    body = self._body(response, deadline)
                    outcome.set_result(Reply(response.status, response.headers, body))
            except Exception as error:  # noqa: BLE001 (raised again in the waiting thread)
                outcome.set_exception(error)

        if time.monotonic() < deadline:
            threading.Thread(target=work, daemon=True).start()
        while not outcome.done() and time.monotonic() < deadline:
            wait([outcome], deadline - time.monotonic())
        if not outcome.done():
            raise TimeoutError
        return outcome.result()

    def _body(self, response: HTTPResponse, deadline: float) -> bytes:
        body = bytearray()
        while chunk := response.read1(1 << 16):
            body += chunk
            if len(body) > self.max_bytes:
                raise LimitExceeded(
                    f"a reply of {self.url} is over {self.max_bytes:,} bytes; "
                    "narrow the query or raise max_bytes"
                )
            if time.monotonic() >= deadline:
                raise TimeoutError
        if response.length:
            raise IncompleteRead(b"")
        return bytes(body)


@cache
def _opener() -> urllib.OpenerDirector:
    """Give an opener of http and https alone, which follows no redirect."""
    opener = urllib.OpenerDirector()
    for handler in urllib.ProxyHandler(), urllib.HTTPHandler(), urllib.HTTPSHandler():
        opener.add_handler(handler)
    return opener


def _request(url: str, query: str, authorization: str | None) -> urllib.Request:
    from SPARQLWrapper import GET, JSON, POST, SELECT, SPARQLWrapper

    # A client holds the state of one query, so none is shared. It only makes the request: its
    # own way of sending would carry credentials through a redirect.
    client = SPARQLWrapper(url.partition("#")[0], returnFormat=JSON)
    client.queryString, client.queryType = query, SELECT  # `setQuery` can guess at an update.
    client.setOnlyConneg(True)
    if authorization is not None:
        client.addCustomHttpHeader("Authorization", authorization)
    # For GET it would append a second question mark.
    if "?" not in url and len(query) < _LONGEST_URL:
        client.setMethod(GET)
        if len((request := client._createRequest()).full_url) <= _LONGEST_URL:
            return request
    client.setMethod(POST)
    return client._createRequest()


def _without_query(url: str) -> str:
    """Take off our own parameter, which a redirect tends to repeat."""
    address, _, parameters = url.partition("#")[0].partition("?")
    kept = "&".join(each for each in parameters.split("&") if not each.startswith("query="))
    return f"{address}?{kept}" if kept else address


def _retry_after(headers: Message) -> float:
    value = headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    try:
        date = parsedate_tz(value)
        return 0 if date is None else mktime_tz(date) - time.time()
    except (ValueError, OverflowError):
        return 0
