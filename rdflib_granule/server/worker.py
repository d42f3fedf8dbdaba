"""A worker process. It replies to each job with bytes, then a media type or an `HttpError`."""

from __future__ import annotations

import faulthandler
import json
import logging
import os
import signal
import sys
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus
from multiprocessing.connection import Connection
from typing import Final

from rdflib_granule import errors
from rdflib_granule.server.browsing import Browser
from rdflib_granule.server.messages import BrowseRequest, HttpError, Job, out_of_time
from rdflib_granule.server.operations import ServedStore
from rdflib_granule.server.settings import Settings
from rdflib_granule.storage.normalization import literals_as_written

# The engine gets this long to notice the time itself, which spares the worker and its caches.
_GRACE_SECONDS: Final = 0.25
_BYTES_A_MESSAGE: Final = 1 << 18
_LARGEST_ANSWER: Final = 1 << 30
_STATUSES: Final = (
    (errors.EndpointForbidden, HTTPStatus.FORBIDDEN),
    (errors.EndpointError, HTTPStatus.BAD_GATEWAY),
    (errors.LimitExceeded, HTTPStatus(422)),
    (errors.MissingExtra, HTTPStatus.NOT_IMPLEMENTED),
    (errors.GranuleError, HTTPStatus.BAD_REQUEST),
)


def work(settings: Settings, pipe: Connection) -> None:
    # Ctrl-C reaches every process of the terminal, and the server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("rdflib").setLevel(logging.ERROR)
    with suppress(EOFError, ConnectionError), literals_as_written():
        try:
            worker = _Worker(settings, pipe)
        except errors.GranuleError as error:
            pipe.send(HttpError(HTTPStatus.INTERNAL_SERVER_ERROR, str(error)))
            return
        pipe.send("")
        while True:
            pipe.send(worker.outcome(*pipe.recv()))


class _Worker:
    def __init__(self, settings: Settings, pipe: Connection) -> None:
        self._limits, self._pipe = settings.limits, pipe
        self._served = ServedStore(settings)
        self._browser = Browser(self._served)
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        # Loads the engine and runs any rules now, so that no request is charged for it.
        self._served.request().answer("ASK { ?thing a ?class }")
        _limit_memory(settings.limits.megabytes << 20)

    def outcome(self, job: Job, seconds: float) -> str | HttpError:
        deadline = self._served.deadline = time.monotonic() + seconds
        # This watchdog needs no GIL, and ends the process even if the server is gone.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True, file=self._nowhere)
        try:
            return self._carry_out(job)
        except Exception as error:  # noqa: BLE001 (a bug fails one request, not the worker)
            return self._http_error(error, is_late=time.monotonic() >= deadline)
        finally:
            faulthandler.cancel_dump_traceback_later()

    def _carry_out(self, job: Job) -> str:
        if isinstance(job, BrowseRequest):
            self._send([json.dumps(self._browser.answer(job))])
            return "application/json"
        if not job.is_update:
            media_type, pieces = self._served.query(job)
            self._send(pieces)
            return media_type
        try:
            self._served.update(job)
            # A commit is never cut short, so that an update refused for time has had no effect.
            faulthandler.cancel_dump_traceback_later()
            self._served.store.commit()
        except BaseException:
            self._served.store.rollback()
            raise
        return ""

    def _send(self, pieces: Iterable[str | bytes]) -> None:
        waiting, size = bytearray(), 0
        try:
            for piece in pieces:
                data = piece.encode() if isinstance(piece, str) else piece
                if (size := size + len(data)) > _LARGEST_ANSWER:
                    raise errors.LimitExceeded(f"the answer is over {_LARGEST_ANSWER:,} bytes")
                waiting += data
                while len(waiting) >= _BYTES_A_MESSAGE:
                    self._pipe.send(waiting[:_BYTES_A_MESSAGE])
                    del waiting[:_BYTES_A_MESSAGE]
        except (errors.InvalidArgument, UnicodeEncodeError) as error:
            raise HttpError(
                HTTPStatus.NOT_ACCEPTABLE, f"cannot write the answer: {error}"
            ) from error
        self._pipe.send(waiting)

    def _http_error(self, error: Exception, is_late: bool) -> HttpError:
        if isinstance(error, HttpError):
            return error
        if is_late and isinstance(error, errors.LimitExceeded | errors.EndpointError):
            return out_of_time(self._limits.timeout)
        if isinstance(error, MemoryError):
            return HttpError(HTTPStatus(422), f"the request needs over {self._limits.megabytes} MB")
        if isinstance(error, errors.StoreLocked):
            return HttpError(HTTPStatus.CONFLICT, "another writer has the store open")
        if isinstance(error, errors.GranuleError) and not isinstance(error, errors.StoreError):
            return HttpError(
                next(s for kind, s in _STATUSES if isinstance(error, kind)), str(error)
            )
        # These name files, which are the operator's business.
        traceback.print_exception(error)
        return HttpError(HTTPStatus.INTERNAL_SERVER_ERROR, "the server failed; its log says why")


def _limit_memory(size: int) -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or soft > size:
            resource.setrlimit(resource.RLIMIT_DATA, (size, hard))
