"""What passes between the HTTP process and a worker."""

from __future__ import annotations

from dataclasses import dataclass
from http import HTTPStatus
from typing import TypeAlias

from rdflib_granule.errors import GranuleError


@dataclass(frozen=True)
class Operation:
    """A query or an update, with the protocol's parameters."""

    is_update: bool
    text: str
    base: str
    default_graphs: tuple[str, ...]
    named_graphs: tuple[str, ...]
    inference: bool
    accept: str


@dataclass(frozen=True)
class BrowseRequest:
    """A request from the page: its topic, and a class's IRI or the text to search for."""

    topic: str
    text: str


Job: TypeAlias = Operation | BrowseRequest


class HttpError(GranuleError):
    """Ends a request with this HTTP status and reason."""

    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(status, reason)
        self.status, self.reason = status, reason

    def __str__(self) -> str:
        return self.reason


def out_of_time(seconds: float) -> HttpError:
    return HttpError(HTTPStatus.GATEWAY_TIMEOUT, f"the request ran past its limit of {seconds:g} s")
