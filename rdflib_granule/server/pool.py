"""Hands jobs to worker processes, and replaces those that end."""

from __future__ import annotations

import asyncio
import logging
import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http import HTTPStatus
from typing import IO, Any, Final

from rdflib_granule.server.messages import HttpError, Job, out_of_time
from rdflib_granule.server.settings import Settings
from rdflib_granule.server.worker import work

_SECONDS_BETWEEN_STARTS: Final = 1


def _context() -> Any:
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    # Workers then start at once, and share the memory of their imports.
    multiprocessing.set_forkserver_preload(["__main__", work.__module__])
    return multiprocessing.get_context("forkserver")


class _Process:
    def __init__(self, settings: Settings) -> None:
        context = _context()
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=work, args=(settings, theirs), daemon=True)
        self._process.start()
        self.is_alive = self._process.is_alive
        theirs.close()

    def exchange(
        self, message: object = None, body: IO[bytes] | None = None
    ) -> str | HttpError | None:
        """Send any message, and wait for the outcome. None means that the process has ended."""
        try:
            if message is not None:
                self._pipe.send(message)
            while isinstance(reply := self._pipe.recv(), bytearray) and body is not None:
                body.write(reply)
        except (EOFError, OSError):
            return None
        outcome: str | HttpError = reply
        return outcome

    def end(self) -> None:
        if self.is_alive():
            self._process.kill()
        self._process.join()


class Pool:
    def __init__(self, settings: Settings, size: int) -> None:
        self._settings, self._size = settings, size
        self._threads = ThreadPoolExecutor(size)
        self._processes: set[_Process] = set()
        # Last in, first out: a light load stays with the worker whose caches are warm.
        self._idle: asyncio.LifoQueue[_Process] = asyncio.LifoQueue()
        self._tasks: set[asyncio.Task[None]] = set()
        self._admitted = 0

    async def start(self) -> None:
        await asyncio.gather(*(self._add() for _ in range(self._size)))

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for process in self._processes:
            process.end()
        self._threads.shutdown()

    async def run(self, job: Job, body: IO[bytes]) -> str:
        """Write the whole answer to `body` and give its media type, or raise `HttpError`."""
        limits = self._settings.limits
        if self._admitted >= self._size + limits.queue:
            raise _busy()
        deadline = time.monotonic() + limits.timeout
        self._admitted += 1
        try:
            process = await self._take(deadline)
            seconds = max(deadline - time.monotonic(), 0)
            outcome = await self._exchange(process, (job, seconds), body)
        finally:
            self._admitted -= 1
        if outcome is None:
            self._replace(process)
            if time.monotonic() >= deadline:
                raise out_of_time(limits.timeout)
            raise HttpError(HTTPStatus.INTERNAL_SERVER_ERROR, "the worker ended without an answer")
        self._idle.put_nowait(process)
        if isinstance(outcome, HttpError):
            raise outcome
        return outcome

    async def _take(self, deadline: float) -> _Process:
        with suppress(asyncio.TimeoutError):
            while True:
                process = await asyncio.wait_for(self._idle.get(), deadline - time.monotonic())
                if process.is_alive():
                    return process
                self._replace(process)
        raise _busy()

    async def _exchange(self, process: _Process, *arguments: Any) -> str | HttpError | None:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, process.exchange, *arguments)

    async def _add(self) -> None:
        self._processes.add(process := _Process(self._settings))
        outcome = await self._exchange(process)
        if outcome != "":
            self._discard(process)
            raise HttpError(
                HTTPStatus.INTERNAL_SERVER_ERROR, str(outcome or "a worker did not start")
            )
        self._idle.put_nowait(process)

    def _discard(self, process: _Process) -> None:
        process.end()
        self._processes.discard(process)

    def _replace(self, process: _Process) -> None:
        self._discard(process)
        self._tasks.add(task := asyncio.create_task(self._keep_trying_to_add()))
        task.add_done_callback(self._tasks.discard)

    async def _keep_trying_to_add(self) -> None:
        while True:
            try:
                return await self._add()
            except (HttpError, OSError) as error:
                logging.getLogger(__name__).error("cannot replace a worker: %s", error)
                await asyncio.sleep(_SECONDS_BETWEEN_STARTS)


def _busy() -> HttpError:
    return HttpError(HTTPStatus.SERVICE_UNAVAILABLE, "every worker is busy; try again shortly")
