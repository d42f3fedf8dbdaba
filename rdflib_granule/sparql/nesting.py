"""Recursion over deep requests, within the interpreter's recursion limit.

A function that only walks a request is written as a generator of `Steps`. It calls another with
`yield from`, and wraps in `nested` any call that may lead back to itself. `run` keeps those calls
on a list of its own, so their depth is bounded by memory alone.

Any other is marked `recursive`. The limit counts frames by thread, so when the stack grows deep
the call goes on in a new thread, while the old one waits.
"""

from __future__ import annotations

import sys
from _thread import allocate_lock, start_new_thread
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import copy_context
from functools import partial, wraps
from typing import Any, Final, ParamSpec, TypeAlias, TypeVar

from rdflib_granule.errors import LimitExceeded

P = ParamSpec("P")
T = TypeVar("T")

#: A computation that gives a `T` when it is run.
Steps: TypeAlias = Generator[Any, Any, T]

# A frame entered from C counts twice toward the usual limit of 1,000.
_FRAMES_A_THREAD: Final = 400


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


def is_stack_deep() -> bool:
    """Tell whether further recursion should go on in a new thread."""
    try:
        sys._getframe(_FRAMES_A_THREAD)
    except ValueError:
        return False
    return True


def on_new_stack(work: Callable[[], T], cancel: Callable[[], None] | None = None) -> T:
    """Call `work` in a new thread and wait. If the wait is interrupted, `cancel` cuts it short."""
    results: list[T] = []
    errors: list[BaseException] = []
    running = allocate_lock()

    def call() -> None:
        try:
            results.append(work())
        except BaseException as error:  # noqa: BLE001 - the waiting thread raises it
            errors.append(error)
        finally:
            running.release()

    in_context = copy_context().run
    running.acquire()
    try:
        # `threading` takes locks that are unsafe when the garbage collector closes a generator.
        start_new_thread(in_context, (call,))
        running.acquire()
    except RuntimeError as error:
        raise LimitExceeded(f"a request nested this deeply needs a thread: {error}") from None
    except BaseException:
        if cancel is not None:
            cancel()
        if not results and not errors:
            running.acquire()
        raise
    if errors:
        raise errors.pop()
    return results.pop()


def each_on_new_stack(
    items: Generator[T, None, None], cancel: Callable[[], None] | None = None
) -> Iterator[T]:
    """Give the items of a generator, of which none is None, each made by `on_new_stack`."""
    try:
        while (item := on_new_stack(partial(next, items, None), cancel)) is not None:
            yield item
    except GeneratorExit:
        # Closing recurses too, through the generators that this one reads.
        if not sys.is_finalizing():
            on_new_stack(items.close)
        raise


def recursive(function: Callable[P, T]) -> Callable[P, T]:
    """Let a function call itself to any depth."""

    @wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> T:
        if is_stack_deep():
            return on_new_stack(partial(function, *arguments, **options))
        return function(*arguments, **options)

    return call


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
