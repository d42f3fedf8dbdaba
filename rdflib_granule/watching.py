"""Lets whoever sets off long reasoning watch its progress, and stop it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Final, TypeAlias

#: Is told often how much is done, and of how much if that is known. It stops the work by raising.
Watch: TypeAlias = Callable[[int, int | None], None]


def unwatched(done: int, total: int | None) -> None:
    """Let the work run."""


WATCH: Final[ContextVar[Watch]] = ContextVar("watch", default=unwatched)


@contextmanager
def watched_by(watch: Watch | None) -> Iterator[None]:
    token = WATCH.set(watch or WATCH.get())
    try:
        yield
    finally:
        WATCH.reset(token)
