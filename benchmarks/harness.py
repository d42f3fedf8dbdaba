"""What every benchmark needs: measurements, targets, timers and fresh processes.

A benchmark is a module of this package with a generator `measure(quick)`:

    def measure(quick: bool) -> Iterator[Measurement]:
        ours, theirs = best_of(count_with_granule), best_of(count_with_peer)
        check_answers("counting", granule=ours.answer, peer=theirs.answer)
        yield Measurement("counting", ours.seconds, "s", "peer", theirs.seconds, times_better(20))
"""

import gc
import multiprocessing
import resource
import sys
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import psutil

CACHE = Path(__file__).resolve().parent.parent / "build" / "benchmarks"
SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Target:
    """A ceiling on our figure, or on its ratio to the peer's if `relative`."""

    ceiling: float
    relative: bool


def at_most(figure: float) -> Target:
    """Our figure, in its own unit, is at most this."""
    return Target(figure, relative=False)


def within_times(factor: float) -> Target:
    """Our figure is at most `factor` times the peer's."""
    return Target(factor, relative=True)


def times_better(factor: float) -> Target:
    """The peer's figure is at least `factor` times ours."""
    return Target(1 / factor, relative=True)


@dataclass(frozen=True)
class Measurement:
    """One row of the report. Lower figures are better; the unit "s" is scaled for display."""

    work: str
    ours: float
    unit: str
    peer: str | None = None
    theirs: float | None = None
    target: Target | None = None

    @property
    def ratio(self) -> float | None:
        return self.ours / self.theirs if self.theirs else None

    @property
    def met(self) -> bool | None:
        """Whether the target holds, or None for a figure that is only reported."""
        if self.target is None:
            return None
        figure = self.ratio if self.target.relative else self.ours
        return figure is not None and figure <= self.target.ceiling


class Note(NamedTuple):
    """A sentence to print below the table, such as what was left out of it and why."""

    text: str


class AnswersDiffer(Exception):
    """Contenders disagree, so their times mean nothing."""


def check_answers(work: str, **answers: Any) -> None:
    """Raise unless all contenders gave the same answer. Arrays are compared cell by cell."""
    (first, expected), *others = answers.items()
    for name, answer in others:
        same = answer == expected
        if not (same.all() if hasattr(same, "all") else same):
            raise AnswersDiffer(f"{work}: {first} gave {expected!r:.200}, {name} {answer!r:.200}")


class Timing(NamedTuple):
    seconds: float
    answer: Any


def best_of(work: Callable[[], Any], repeats: int = 5) -> Timing:
    """The shortest of several runs, which is the one least disturbed by other processes."""
    best, answer = float("inf"), None
    for _ in range(repeats):
        answer = None  # Freeing the previous answer is no part of the work.
        start = time.perf_counter()
        answer = work()
        best = min(best, time.perf_counter() - start)
    return Timing(best, answer)


class Usage(NamedTuple):
    """Wall time, and bytes of resident memory now and at the peak, since a meter was made."""

    seconds: float
    resident: int
    peak: int


class Meter:
    """Measures this process from now on. Make it in a fresh process, once imports are done."""

    def __init__(self) -> None:
        self._baseline = _resident_bytes()
        self._start = time.perf_counter()

    def read(self) -> Usage:
        seconds = time.perf_counter() - self._start
        return Usage(seconds, _resident_bytes() - self._baseline, _peak_bytes() - self._baseline)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a module-level function in a new interpreter, which no other contender has warmed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def cached_file(name: str, write: Callable[[Path], object]) -> Path:
    """The generated input `name`, which `write(path)` makes if it is not there yet."""
    path = CACHE / name
    if not path.exists():
        # An interrupted run must not leave half a file under the final name.
        unfinished = CACHE / f"unfinished-{name}"
        CACHE.mkdir(parents=True, exist_ok=True)
        write(unfinished)
        unfinished.replace(path)
    return path


def generated_file(generator: ModuleType, size: int, suffix: str, **options: Any) -> Path:
    """The file that a module of `datasets` writes, made anew when that module changes."""
    source = Path(generator.__file__)
    stamp = zlib.crc32(source.read_bytes() + repr(options or "").encode())
    name = f"{source.stem}-{size}-{stamp:08x}.{suffix}"
    return cached_file(name, lambda path: generator.write(path, size, **options))


def _resident_bytes() -> int:
    gc.collect()
    return psutil.Process().memory_info().rss


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # Here getrusage would report the parent's peak, which a child inherits.
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
