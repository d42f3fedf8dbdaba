"""Where results go: standard output, or a file that changes only if the run succeeds."""

import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, TypeVar

import typer

from rdflib_granule.cli.terminal import ExitCode, harmless
from rdflib_granule.errors import InvalidArgument

_COMPRESSION_MODULES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
# These name no syntax, and leave the choice to the command.
_PLAIN_SUFFIXES = ("", ".txt", ".text", ".log", ".out")

Syntax = TypeVar("Syntax")


def format_suffix(path: Path) -> str:
    """The suffix that names the format, which that of a compression may follow."""
    is_compressed = path.suffix.lower() in _COMPRESSION_MODULES
    return (path.with_suffix("") if is_compressed else path).suffix.lower()


def chosen_syntax(
    given: Syntax | None, path: Path | None, of_suffix: Mapping[str, Syntax]
) -> Syntax | None:
    """The syntax that `--format` or else the file's suffix asks for, if either does."""
    if given is not None or path is None or (suffix := format_suffix(path)) in _PLAIN_SUFFIXES:
        return given
    if suffix not in of_suffix:
        raise InvalidArgument(
            f"cannot write {path} in a syntax that its suffix names; "
            f"name it {_alternatives(list(of_suffix))}, or give --format"
        )
    return of_suffix[suffix]


def _alternatives(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}" if len(names) > 1 else names[0]


@contextmanager
def open_output(path: Path | None) -> Iterator[Callable[[Iterable[str | bytes]], None]]:
    """A function that writes text as UTF-8, piece by piece. Bytes must be UTF-8 already.

    Open it before the work starts, so that a wrong path does not cost a long load.
    """
    name = path or "standard output"

    def write(pieces: Iterable[str | bytes]) -> None:
        for piece in pieces:
            if is_terminal:
                piece = harmless(piece if isinstance(piece, str) else piece.decode())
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
            if path is not None and path.suffix.lower() in _COMPRESSION_MODULES:
                stream = stack.enter_context(_compressing(stream, path))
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
        try:
            with _removed_if_terminated(unfinished):
                with _closing(unfinished.open("xb")) as stream:
                    if target.exists():
                        shutil.copymode(target, unfinished)
                    yield stream
                unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)


@contextmanager
def _compressing(stream: BinaryIO, path: Path) -> Iterator[BinaryIO]:
    module = import_module(_COMPRESSION_MODULES[path.suffix.lower()])
    if module.__name__ == "gzip":
        # Its header would otherwise name the unfinished file, and differ from run to run.
        compressed = module.GzipFile(path.name, "wb", 6, stream, mtime=0)
    else:
        compressed = module.open(stream, "wb")
    try:
        yield compressed
    except BaseException:
        with suppress(OSError):
            compressed.close()
        raise
    compressed.close()


@contextmanager
def _removed_if_terminated(path: Path) -> Iterator[None]:
    """These signals end a process without running its `finally` clauses."""

    def remove_and_end(number: int, _: object) -> None:
        path.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM):
                if signal.getsignal(number) is signal.SIG_DFL:
                    signal.signal(number, remove_and_end)
                    handlers.callback(signal.signal, number, signal.SIG_DFL)
        yield


@contextmanager
def _closing(stream: BinaryIO) -> Iterator[BinaryIO]:
    """Close a stream without letting its last flush hide the failure that came first."""
    try:
        yield stream
        stream.flush()
    finally:
        with suppress(OSError):
            stream.close()
