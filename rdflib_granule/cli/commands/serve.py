"""`granule serve` starts the SPARQL server."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import number, repeated
from rdflib_granule.cli.terminal import complain, on_termination, progress_bar
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.extras import require
from rdflib_granule.server.settings import Access, ServerLimits, Settings

_TOKEN = re.compile(rb"[!-~]{16,}")
_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[^/\s]+")
_LONGEST_TIMEOUT = 7 * 24 * 3600


def serve(
    files: options.DataFiles,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Listen here.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free port.")
    ] = 8000,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    rules: options.RuleFiles = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
    token_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take updates from those who send the token in here."),
    ] = None,
    services: Annotated[
        list[str] | None, repeated("--allow-service", "URL", "SERVICE may reach this endpoint.")
    ] = None,
    hosts: Annotated[
        list[str] | None, repeated("--allow-host", "NAME", "Also answer to this host name.")
    ] = None,
    origins: Annotated[
        list[str] | None, repeated("--allow-origin", "URL", "Pages from here may call (CORS).")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Refuse a request after this long.")
    ] = ServerLimits.timeout,
    max_rows: options.MaxRows = None,
    max_results: Annotated[
        int, number("--max-results", 1, "Refuse an answer with more rows or triples.")
    ] = ServerLimits.results,
    max_request: Annotated[
        int, number("--max-request", 1, "Refuse a request of more bytes.")
    ] = ServerLimits.request_bytes,
    max_memory: Annotated[
        int, number("--max-memory", 512, "Megabytes for each worker.")
    ] = ServerLimits.megabytes,
    workers: Annotated[
        int, number("--workers", 1, "Queries that run at once.")
    ] = ServerLimits.workers,
    queue: Annotated[
        int, number("--queue", 0, "Queries that may wait for a worker.")
    ] = ServerLimits.queue,
) -> None:
    """Serve files or a store as a SPARQL endpoint, with a page to explore them.

    It listens on loopback and is read-only, unless told otherwise.

    Example: granule serve animals.ttl
    """
    require("starlette", "server")
    require("uvicorn", "server")
    from rdflib_granule.remote.transport import check_url
    from rdflib_granule.server.listening import listen, run
    from rdflib_granule.store.regimes import Reasoning

    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InvalidArgument(f"--timeout must be over 0, and at most {_LONGEST_TIMEOUT}")
    for service in services or ():
        try:
            check_url(service)
        except InvalidArgument as error:
            raise InvalidArgument(f"--allow-service: {error}") from None
    names = tuple(name.lower() for name in [host, *(hosts or ())])
    access = Access(_token(token_file), names, tuple(map(_origin, origins or ())))
    limits = ServerLimits(timeout, max_rows, max_results, max_request, max_memory, workers, queue)
    program = Reasoning.of(entailment.value, rules).program
    with listen(host, port) as listener, on_termination(_unwind), _store(files) as folder:
        if access.token and folder != files[0]:
            complain("warning: updates end with the server; to keep them, serve a store's folder")
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
        settings = Settings(folder, entailment.value, program, tuple(services or ()), limits)
        ready = f"The page is at {url} and the endpoint at {url}sparql"
        run(listener, settings, access, lambda: print(ready, flush=True))


def _token(file: Path | None) -> str | None:
    """Read the token from a file, since other users can see a command's arguments."""
    if file is None:
        return None
    try:
        token = file.read_bytes().strip()
    except OSError as error:
        # Not its name, which may be the token itself by mistake.
        raise InvalidArgument(f"cannot read the token file: {error.strerror}") from None
    if not _TOKEN.fullmatch(token):
        raise InvalidArgument("the token must be 16 or more ASCII characters, with no spaces")
    return token.decode()


def _origin(url: str) -> str:
    origin = url.lower().removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        raise InvalidArgument(f"--allow-origin takes * or the like of https://a.example, not {url}")
    return origin


@contextmanager
def _store(files: list[Path]) -> Iterator[Path]:
    """Give the store's folder. Files are loaded into a temporary one, for all workers to map."""
    from rdflib_granule.disk.folder import is_store
    from rdflib_granule.store.loading import load_into

    if len(files) == 1 and files[0].is_dir() and is_store(files[0]):
        yield files[0]
        return
    with TemporaryDirectory(prefix="granule-") as folder:
        with closing(granule.GranuleStore(folder)) as store, progress_bar("Loading") as progress:
            load_into(store, files, progress=progress)
            store.commit()
        yield Path(folder)


def _unwind(signal: int, _: object) -> None:
    """Exit by an exception, so that the temporary store is removed."""
    raise SystemExit(128 + signal)
