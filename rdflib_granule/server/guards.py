"""Checks the Host, Origin and Authorization headers of a request."""

from __future__ import annotations

import base64
import hashlib
import hmac
import ipaddress
import re
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Final

from rdflib_granule.server.messages import HttpError
from rdflib_granule.server.settings import Access

_HOST: Final = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


def check_host(headers: Mapping[str, str], access: Access) -> None:
    """Refuse an unknown host name, which guards against DNS rebinding."""
    host = _HOST.fullmatch(headers.get("host", "").lower())
    if host is None:
        raise HttpError(HTTPStatus.BAD_REQUEST, "the Host header is missing or malformed")
    name = host[1] or host[2]
    if name != "localhost" and name not in access.hosts and not _is_address(name):
        raise HttpError(
            HTTPStatus.MISDIRECTED_REQUEST, "this server goes by another name; see --allow-host"
        )


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def allowed_origin(headers: Mapping[str, str], access: Access) -> str | None:
    """The request's origin, if the operator has named it."""
    origin = headers.get("origin")
    return origin if origin and (origin in access.origins or "*" in access.origins) else None


def check_origin(headers: Mapping[str, str], access: Access) -> None:
    """Refuse a page of another origin. It cannot read replies, but could cause work and time it."""
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    if site is not None:
        is_own = site in ("same-origin", "none")
    else:
        is_own = origin is None or origin.partition("://")[2] == headers["host"]
    if not is_own and not allowed_origin(headers, access):
        raise HttpError(
            HTTPStatus.FORBIDDEN, "pages of other origins may not call here; see --allow-origin"
        )


def check_token(headers: Mapping[str, str], access: Access) -> None:
    """Refuse a request that lacks the server's token, or any if there is no token."""
    if access.token is None:
        raise HttpError(HTTPStatus.FORBIDDEN, "this server is read-only")
    # Digests, so that not even the token's length shows in the time taken.
    offered, expected = _token_in(headers.get("authorization", "")), access.token.encode()
    if not hmac.compare_digest(hashlib.sha256(offered).digest(), hashlib.sha256(expected).digest()):
        raise HttpError(HTTPStatus.UNAUTHORIZED, "an update needs the server's token")


def _token_in(authorization: str) -> bytes:
    """A bearer token, or else a password, which is all that some clients can send."""
    scheme, _, credentials = authorization.partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode("latin-1")
    with suppress(ValueError):
        if scheme.lower() == "basic":
            return base64.b64decode(credentials).partition(b":")[2]
    return b""
