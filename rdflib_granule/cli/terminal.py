"""What the command tells its caller apart from results: exit codes, errors and progress."""

import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import IntEnum

_PATIENCE_SECONDS = 0.5
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029]|\r(?!\n)"
    r"|[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]"  # Unicode's Bidi_Control
)


class ExitCode(IntEnum):
    SUCCESS = 0
    NO = 1
    BAD_INPUT = 2
    BUG = 3
    BROKEN_PIPE = 141  # What a shell reports for a process ended by SIGPIPE.


def escape_controls(text: str) -> str:
    """Spell out the characters by which data could command a terminal, or reorder what it shows."""
    return _CONTROL.sub(lambda control: f"\\u{ord(control[0]):04X}", text)


def complain(message: str) -> None:
    """Print one line on standard error."""
    print(f"granule: {escape_controls(' '.join(message.splitlines()))}", file=sys.stderr)


@contextmanager
def on_termination(handler: Callable[[int, object], None]) -> Iterator[None]:
    """Handle SIGTERM and SIGHUP, which by default end a process without its `finally` clauses."""
    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM):
                if signal.getsignal(number) is signal.SIG_DFL:
                    signal.signal(number, handler)
                    handlers.callback(signal.signal, number, signal.SIG_DFL)
        yield


@contextmanager
def progress_bar(
    description: str, in_bytes: bool = True
) -> Iterator[Callable[[int, int | None], None] | None]:
    """A callback for (done, total) that draws a bar once the work proves long.

    There is no callback unless standard error is a terminal.
    """
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import DownloadColumn, MofNCompleteColumn, Progress

    columns = (
        *Progress.get_default_columns(),
        DownloadColumn() if in_bytes else MofNCompleteColumn(),
    )
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=None)
    show_at = time.monotonic() + _PATIENCE_SECONDS
    with ExitStack() as shown:

        def advance(done: int, total: int | None) -> None:
            bar.update(task, completed=done, total=total)
            if not bar.live.is_started and time.monotonic() >= show_at:
                shown.enter_context(bar)

        yield advance
