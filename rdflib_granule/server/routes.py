"""The routes, as an ASGI application."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from http import HTTPStatus
from importlib.resources import files
from tempfile import SpooledTemporaryFile
from typing import Any, Final

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from rdflib_granule.server import guards, protocol
from rdflib_granule.server.browsing import TOPICS
from rdflib_granule.server.description import description
from rdflib_granule.server.messages import BrowseRequest, HttpError, Job
from rdflib_granule.server.negotiation import GRAPH_SYNTAXES, chosen_type
from rdflib_granule.server.pool import Pool
from rdflib_granule.server.settings import Access, Settings

# A larger answer waits on disk, so a slow reader holds neither a worker nor much memory.
_BYTES_IN_MEMORY: Final = 1 << 18
_PAGE: Final = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
    **{
        f"/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("page", "common", "query", "classes")
    },
}
_HEADERS: Final = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
    "Vary": "Accept, Origin",
}
_METHODS: Final = "GET, HEAD, POST, OPTIONS"
_HEADERS_OF_STATUS: Final = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.REQUEST_TIMEOUT: {"Connection": "close"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}


class Application:
    def __init__(self, settings: Settings, access: Access) -> None:
        self._settings, self._access = settings, access
        self._readers = Pool(settings, settings.limits.workers)
        self._writer = Pool(settings, 1) if access.token else None
        self.pools = list(filter(None, [self._readers, self._writer]))

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        request = Request(scope, receive)
        path = scope["path"].rstrip("/") or "/"
        methods = _METHODS if path == "/sparql" else _METHODS.replace("POST, ", "")
        try:
            response = await self._respond(request, path, methods)
        except HttpError as error:
            reason = f"{error}\n".encode(errors="backslashreplace")
            headers = _HEADERS_OF_STATUS.get(error.status)
            response = Response(reason, error.status, headers, "text/plain")
        response.headers.update({**_HEADERS, "Allow": methods})
        if origin := guards.allowed_origin(request.headers, self._access):
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Allow-Methods"] = methods
            response.headers["Access-Control-Allow-Headers"] = "Accept, Authorization, Content-Type"
        await response(scope, receive, send)

    async def _respond(self, request: Request, path: str, methods: str) -> Response:
        guards.check_host(request.headers, self._access)
        if request.method not in methods.split(", "):
            raise HttpError(HTTPStatus.METHOD_NOT_ALLOWED, f"this path takes {methods}")
        # The page holds no data and runs nothing that a link chooses, so any site may link to it.
        if path in _PAGE:
            name, media_type = _PAGE[path]
            content = (files("rdflib_granule.server") / "page" / name).read_bytes()
            return Response(content, media_type=media_type)
        guards.check_origin(request.headers, self._access)
        if request.method == "OPTIONS":
            return Response(status_code=HTTPStatus.NO_CONTENT)
        if path == "/sparql":
            return await self._sparql(request)
        folder, _, topic = path.rpartition("/")
        if folder != "/browse" or topic not in TOPICS:
            raise HttpError(HTTPStatus.NOT_FOUND, "nothing is here; the endpoint is /sparql")
        text = "".join(protocol.url_parameters(request, self._settings.limits)["q"])
        return await _answered(self._readers, BrowseRequest(topic, text))

    async def _sparql(self, request: Request) -> Response:
        operation = await protocol.operation_of(request, self._settings.limits)
        if operation is None:
            media_type = chosen_type(protocol.accept(request), GRAPH_SYNTAXES)
            endpoint, takes_updates = protocol.endpoint_of(request), self._writer is not None
            content = description(self._settings, endpoint, takes_updates, media_type)
            return Response(content, media_type=media_type)
        if not operation.is_update:
            return await _answered(self._readers, operation)
        guards.check_token(request.headers, self._access)
        assert self._writer is not None
        return await _answered(self._writer, operation)


async def _answered(pool: Pool, job: Job) -> Response:
    """Run a job. Nothing is sent until it ends, so that a failure has its own status."""
    with ExitStack() as stack:
        body = stack.enter_context(SpooledTemporaryFile(_BYTES_IN_MEMORY))
        media_type = await pool.run(job, body)
        if not media_type:
            return Response(status_code=HTTPStatus.NO_CONTENT)
        size = body.tell()
        body.seek(0)
        if size <= _BYTES_IN_MEMORY:
            return Response(body.read(), media_type=media_type)
        return StreamingResponse(
            iter(partial(body.read, _BYTES_IN_MEMORY), b""),
            headers={"Content-Length": str(size)},
            media_type=media_type,
            background=BackgroundTask(stack.pop_all().close),
        )
