"""Listens, and runs the application until a signal ends it."""

from __future__ import annotations

import asyncio
import socket
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Final

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.server.routes import Application
from rdflib_granule.server.settings import Access, Settings

_BYTES_FOR_HEADERS: Final = 1 << 16
_SECONDS_TO_FINISH: Final = 2
_SECONDS_BETWEEN_CHECKS: Final = 0.5


class _TimeoutProtocol(H11Protocol):  # type: ignore[misc]
    """Drops a client that is slow to send its headers or to read, where uvicorn waits for ever."""

    def __init__(self, patience: float, **options: Any) -> None:
        super().__init__(**options)
        self._patience = patience

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        # asyncio leaves Nagle's algorithm on where a socket was made without naming TCP.
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch(None, time.monotonic())

    def connection_lost(self, error: Exception | None) -> None:
        self._next_check.cancel()
        super().connection_lost(error)

    def _watch(self, before: object, since: float) -> None:
        cycle = self.cycle
        stage = cycle and (cycle, cycle.response_started, cycle.response_complete)
        # Until the response starts, the application keeps the time.
        if stage != before or (cycle and not cycle.response_started):
            since = time.monotonic()
        if time.monotonic() - since > self._patience:
            self.transport.abort()
        self._next_check = self.loop.call_later(_SECONDS_BETWEEN_CHECKS, self._watch, stage, since)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InvalidArgument(f"cannot listen on {host}, port {port}: {error.strerror}") from error


def run(
    listener: socket.socket, settings: Settings, access: Access, on_ready: Callable[[], None]
) -> None:
    """Serve until a signal comes. `on_ready` is called once the workers have started."""
    application = Application(settings, access)
    config = uvicorn.Config(
        application,
        http=partial(_TimeoutProtocol, settings.limits.timeout),
        h11_max_incomplete_event_size=settings.limits.request_bytes + _BYTES_FOR_HEADERS,
        ws="none",
        lifespan="off",
        log_level="error",
        # A URL may hold a private query, or a token put there by mistake.
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )

    async def serve() -> None:
        for pool in application.pools:
            await pool.start()
        on_ready()
        await uvicorn.Server(config).serve([listener])

    try:
        asyncio.run(serve())
    finally:
        for pool in application.pools:
            pool.close()
