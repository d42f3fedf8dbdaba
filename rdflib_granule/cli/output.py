"""Where results go: standard output, or a file that changes only if the run succeeds."""

import os
import shutil
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import typer

from rdflib_granule.cli.terminal import ExitCode, escape_controls, on_termination
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.syntaxes import COMPRESSION_MODULES, format_suffix

# These name no syntax, and leave the choice to the command.
_PLAIN_SUFFIXES = ("", ".txt", ".text", ".log", ".out")

Syntax = TypeVar("Syntax")
Write = Callable[[Iterable[str | bytes]], None]


def chosen_syntax(
    given: Syntax | None, path: Path | None, of_suffix: Mapping[str, Syntax]
) -> Syntax | None:
    """The syntax that `--format` or else the file's suffix asks for, if either does."""
    if given is not None or path is None or (suffix := format_suffix(path)) in _PLAIN_SUFFIXES:
        return given
    if suffix not in of_suffix:
        *others, last = of_suffix
        raise InvalidArgument(
            f"cannot write {path} in a syntax that its suffix names; "
            f"name it {', '.join(others)} or {last}, or give --format"
        )
    return of_suffix[suffix]


@contextmanager
def open_output(path: Path | None) -> Iterator[Write]:
    """A function that writes text as UTF-8, piece by piece. Bytes must be UTF-8 already.

    Open it before the work starts, so that a wrong path does not cost a long load.
    """
    name = path or "standard output"

    def write(pieces: Iterable[str | bytes]) -> None:
        for piece in pieces:
            if is_terminal:
                piece = escape_controls(piece if isinstance(piece, str) else piece.decode())
            if isinstance(piece, str):
                piece = piece.encode(errors="backslashreplace")
            # Only the write is guarded: making the next piece may fail for reasons of its own.
            try:
                stream.write(piece)
                if is_terminal:
                    stream.flush()
            except OSError as error:
                raise _failure(name, error) from error

    with ExitStack() as stack:
        try:
            stream = stack.enter_context(_open(path))
            is_terminal = stream.isatty()
            if path is not None and path.suffix.lower() in COMPRESSION_MODULES:
                stream = stack.enter_context(_closing(_compressing(stream, path)))
        except OSError as error:
            raise _failure(name, error) from error
        yield write
        try:
            stack.close()
        except OSError as error:
            raise _failure(name, error) from error


def _failure(name: Path | str, error: OSError) -> Exception:
    if isinstance(error, BrokenPipeError):
        return typer.Exit(ExitCode.BROKEN_PIPE)
    return InvalidArgument(f"cannot write {name}: {error.strerror}")


@contextmanager
def _open(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or path == Path("-"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.exists() and not path.is_file():
        # A device or a named pipe must be written to, not replaced.
        with _closing(path.open("wb")) as stream:
            yield stream
    else:
        target = path.resolve()
        unfinished = target.with_name(f".{target.name}.{os.getpid()}.part")

        def remove_and_end(number: int, _: object) -> None:
            unfinished.unlink(missing_ok=True)
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

        try:
            with on_termination(remove_and_end):
                with _closing(unfinished.open("xb")) as stream:
                    if target.exists():
                        shutil.copymode(target, unfinished)
                    yield stream
                unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)


def _compressing(stream: BinaryIO, path: Path) -> Any:
    module = import_module(COMPRESSION_MODULES[path.suffix.lower()])
    if module.__name__ == "gzip":
        # Its header would otherwise name the unfinished file, and differ from run to run.
        return module.GzipFile(path.name, "wb", 6, stream, mtime=0)
    return module.open(stream, "wb")


@contextmanager
def _closing(stream: BinaryIO) -> Iterator[BinaryIO]:
    """Close a stream without letting its last flush hide the failure that came first."""
    try:
        yield stream
    except BaseException:
        with suppress(OSError):
            stream.close()
        raise
    stream.close()
