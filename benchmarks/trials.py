"""Timing a list of queries on one engine, in a process of its own that can be stopped."""

import gc
import multiprocessing
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.engines import Engine, Table

# Matches nothing, and has an engine import what a query needs.
WARM_UP = """SELECT ?s (SUM(STRLEN(?o) + 1) AS ?n)
{ ?s <urn:example:absent> ?o FILTER REGEX(?o, "a.") } GROUP BY ?s ORDER BY ?n"""


class Query(NamedTuple):
    """One text, which is repeated, or several of one shape, which are each run once.

    `compared` names the columns that SPARQL determines, if it does not determine them all.
    """

    name: str
    texts: Sequence[str]
    compared: Sequence[str] | None = None


class Answer(NamedTuple):
    """What is compared of a result: its size, a checksum of its rows in any order, and one row."""

    rows: int
    checksum: int
    least: tuple[str | None, ...] | None


@dataclass(frozen=True)
class Outcome:
    """The time of each run and the answer to each text, or why there are none."""

    seconds: Sequence[float] = ()
    answers: Sequence[Answer] = ()
    refusal: str | None = None
    stopped: bool = False

    @property
    def first(self) -> float:
        return self.seconds[0]

    @property
    def later(self) -> float:
        """The best repeat of one text, or the mean over the other texts of a shape."""
        later = self.seconds[1:] or self.seconds
        return sum(later) / len(later) if len(self.answers) > 1 else min(later)


class Limits(NamedTuple):
    """A query is stopped after `bound` seconds, and repeated only within `budget` seconds.

    If `cold`, each query gets a new process, so nothing that an earlier one built can serve it.
    """

    bound: float = 30
    budget: float = 1
    repeats: int = 5
    cold: bool = False


def trial(
    engine: type[Engine], path: Path, queries: Sequence[Query], limits: Limits
) -> Iterator[Outcome]:
    """The outcome of each query. One that is stopped counts as taking the bound."""
    waiting = deque(queries)
    while waiting:
        with _worker(engine, path, limits) as pipe:
            while waiting:
                outcome, is_ready = _ask(pipe, waiting.popleft(), limits.bound)
                yield outcome
                if limits.cold or not is_ready:
                    break


def summary(table: Table, compared: Sequence[str] | None = None) -> Answer:
    names, rows = table
    positions = [list(names).index(name) for name in compared or sorted(names)]
    if compared is not None and not compared:
        return Answer(sum(1 for _ in rows), 0, None)
    plain = [tuple(_plain(row[position]) for position in positions) for row in rows]
    checksum = sum(zlib.crc32(repr(row).encode()) for row in plain)
    return Answer(len(plain), checksum, min(plain, key=repr, default=None))


def _plain(cell: Any) -> str | None:
    """Engines spell numbers differently, and round quotients at different places."""
    if cell is None:
        return None
    try:
        return f"{float(str(cell)):.10g}"
    except ValueError:
        return str(cell).lower() if isinstance(cell, bool) else str(cell)


@contextmanager
def _worker(engine: type[Engine], path: Path, limits: Limits) -> Iterator[Connection]:
    """The pipe to a new process, once its engine has loaded the file."""
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    process = context.Process(target=_serve, args=(engine, path, limits, far_end))
    process.start()
    far_end.close()
    try:
        pipe.recv()
        yield pipe
    finally:
        process.kill()
        process.join()


def _ask(pipe: Connection, query: Query, bound: float) -> tuple[Outcome, bool]:
    """The outcome, and whether the worker can take another query."""
    pipe.send(query)
    try:
        if not pipe.poll(bound):
            return Outcome([bound], stopped=True), False
        pipe.recv()  # The timing is over. Summing up the answer has no bound.
        return pipe.recv(), True
    except EOFError:
        return Outcome(refusal="its process died"), False


def _serve(kind: type[Engine], path: Path, limits: Limits, pipe: Connection) -> None:
    engine = kind(path)
    _run(engine, Query("warm-up", [WARM_UP]), limits._replace(repeats=0), lambda: None)
    gc.freeze()
    pipe.send("loaded")
    while True:
        pipe.send(_run(engine, pipe.recv(), limits, lambda: pipe.send("timed")))


def _run(engine: Engine, query: Query, limits: Limits, when_timed: Callable[[], None]) -> Outcome:
    seconds = []

    def timed(text: str) -> Any:
        start = time.perf_counter()
        result = engine.answer(text)
        seconds.append(time.perf_counter() - start)
        return result

    try:
        results = [timed(text) for text in query.texts]
        for _ in range(limits.repeats if len(results) == 1 else 0):
            if sum(seconds) < limits.budget:
                timed(query.texts[0])
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # noqa: BLE001 (a panic in Rust is no `Exception`)
        return Outcome(refusal=f"{type(error).__name__}: {error}".splitlines()[0][:120])
    finally:
        when_timed()
    return Outcome(seconds, [summary(engine.table(each), query.compared) for each in results])
