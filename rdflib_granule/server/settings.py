"""The server's limits, access rules and data, as given on the command line."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdflib_granule.rules.model import Program


@dataclass(frozen=True)
class ServerLimits:
    #: Seconds for each of: sending a request, getting its answer, and reading it.
    timeout: float = 30
    #: The rows that one step of a query or update may make. None is the engine's default.
    step_rows: int | None = None
    #: The rows or triples of an answer.
    results: int = 1_000_000
    request_bytes: int = 1 << 20
    #: For each worker, apart from the mapped store.
    megabytes: int = 4096
    workers: int = 4
    #: The requests that may wait for a worker.
    queue: int = 64


@dataclass(frozen=True)
class Access:
    #: Without one, the server is read-only.
    token: str | None = field(default=None, repr=False)
    #: The names by which the server may be called, besides localhost and addresses.
    hosts: tuple[str, ...] = ()
    #: The origins whose pages may call it.
    origins: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settings:
    """What a worker is told. The token is left out, as no worker needs it."""

    folder: Path
    entailment: str
    rules: Program | None
    #: The endpoints that SERVICE may reach.
    services: tuple[str, ...]
    limits: ServerLimits
