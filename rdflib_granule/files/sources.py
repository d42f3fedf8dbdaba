"""Turns paths, folders, open files and standard input into files that can be read twice."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, Final, TypeAlias

from rdflib_granule.errors import InputError, InvalidArgument
from rdflib_granule.files.syntaxes import RDF_SUFFIXES, format_suffix

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_URL: Final = re.compile(r"(https?|ftp|file):/", re.IGNORECASE)
_BLOCK: Final = 1 << 20


@dataclass(frozen=True)
class File:
    #: What messages call it.
    name: str
    path: Path
    #: What its relative IRIs resolve against.
    base: str
    size: int
    #: It came as text, so an encoding that it declares no longer applies.
    is_decoded: bool = False

    @property
    def suffix(self) -> str:
        return format_suffix(Path(self.name))


@contextmanager
def files_of(sources: Iterable[Source | Iterable[Source]]) -> Iterator[list[File]]:
    """The files of these sources. A stream is copied to a file that lasts for the `with` block."""
    with ExitStack() as copies:
        files: list[File] = []
        for source in flattened(sources):
            try:
                files += _files(source, copies)
            except (InputError, InvalidArgument):
                raise
            except (OSError, EOFError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                raise InputError(f"cannot read {_name(source)}: {reason}") from error
        # A file named twice would have its blank nodes twice.
        yield list({file.path.resolve(): file for file in files}.values())


def flattened(sources: Any) -> Iterator[Any]:
    """The paths and open files in nested collections of them."""
    if isinstance(sources, str | os.PathLike) or hasattr(sources, "read"):
        yield sources
    elif isinstance(sources, list | tuple | set | frozenset | Iterator):
        for source in sources:
            yield from flattened(source)
    else:
        kind = type(sources).__name__
        raise InvalidArgument(f"a source must be a path or an open file, not of type {kind}")


def _name(source: Any) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if name in ("-", Path("-"), "<stdin>"):
        return "standard input"
    return os.fspath(name) if name and isinstance(name, str | os.PathLike) else "the open file"


def _files(source: Any, copies: ExitStack) -> list[File]:
    name = _name(source)
    if not isinstance(source, str | os.PathLike):
        return [_copied(source, name, copies)]
    if os.fspath(source) == "-":
        file = _copied(getattr(sys.stdin, "buffer", sys.stdin), name, copies)
        if not file.size:
            raise InputError("cannot read standard input: it is empty, or was read already")
        return [file]
    if _URL.match(name):
        raise InputError(f"cannot read {name}: loading takes no URLs; give the path of a copy")
    if not os.fspath(source):
        raise InvalidArgument("a path must not be empty")
    path = Path(source)
    if path.is_dir():
        return _rdf_files_in(path)
    if path.is_file():
        return [_on_disk(path)]
    with path.open("rb") as pipe:
        return [_copied(pipe, name, copies)]


def _on_disk(path: Path) -> File:
    return File(str(path), path, path.resolve().as_uri(), path.stat().st_size)


def files_in(folder: Path, suffixes: Container[str] = RDF_SUFFIXES) -> list[File]:
    """Give the visible files that have one of these suffixes, compressed or not."""
    return [
        _on_disk(path)
        for path in sorted(folder.iterdir())
        if format_suffix(path) in suffixes and path.name[0] != "." and path.is_file()
    ]


def _rdf_files_in(folder: Path) -> list[File]:
    if not (files := files_in(folder)):
        raise InputError(f"cannot read {folder}: it holds no {', '.join(RDF_SUFFIXES)} file")
    return files


def _copied(stream: IO[Any], name: str, copies: ExitStack) -> File:
    path = Path(copies.enter_context(TemporaryDirectory(prefix="granule-"))) / "input"
    is_decoded = False
    with path.open("wb") as copy:
        while block := stream.read(_BLOCK):
            is_decoded = isinstance(block, str)
            copy.write(block.encode() if is_decoded else block)
    base = Path(name).resolve().as_uri() if Path(name).is_file() else f"{Path.cwd().as_uri()}/"
    return File(name, path, base, path.stat().st_size, is_decoded)
