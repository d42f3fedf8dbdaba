"""Deep requests: recursion that takes no frames of the interpreter, and a guard for the rest.

A function that would recurse is written as a generator of `Steps`. It calls another with
`yield from`, and wraps in `nested` any call that may lead back to itself. `run` keeps those calls
on a list of its own, so their depth is bounded by memory alone.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

from rdflib_granule.errors import LimitExceeded

P = ParamSpec("P")
T = TypeVar("T")

#: A computation that gives a `T` when it is run.
Steps: TypeAlias = Generator[Any, Any, T]


def nested(steps: Steps[T]) -> Steps[T]:
    """Hand a call over to `run`. An exception in it ends the whole run, and skips its callers."""
    result: T = yield steps
    return result


def each_nested(calls: Iterable[Steps[T]]) -> Steps[tuple[T, ...]]:
    """Give the results of several nested calls, made in order."""
    results = []
    for steps in calls:
        results.append((yield steps))
    return tuple(results)


def run(steps: Steps[T]) -> T:
    """Carry out a computation, and give its result."""
    callers: list[Steps[Any]] = []
    result: Any = None
    while True:
        try:
            called = steps.send(result)
        except StopIteration as finished:
            result = finished.value
            if not callers:
                return result  # type: ignore[no-any-return]
            steps = callers.pop()
        else:
            callers.append(steps)
            steps, result = called, None


def depth_guarded(function: Callable[P, T]) -> Callable[P, T]:
    """Make the entry point of a request raise `LimitExceeded` if it runs out of frames."""

    @wraps(function)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T:
        try:
            return function(*arguments, **options)
        except RecursionError:
            raise LimitExceeded(
                "the request is nested too deeply for Python's recursion limit"
            ) from None

    return guarded
