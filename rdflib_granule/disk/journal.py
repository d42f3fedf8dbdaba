"""The SQLite file that names the current snapshot and lists the commits since.

SQLite makes each commit atomic and durable. It does not notice altered bytes, so every record
carries a checksum of its own.
"""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final, NamedTuple
from zlib import crc32

from rdflib_granule.errors import StoreDamaged, StoreError
from rdflib_granule.mapped.arrays import FORMAT, as_store_error, too_new

_PATIENCE_SECONDS: Final = 60
_PAGE_SIZE: Final = 4096
_TABLES: Final = (
    "CREATE TABLE head (record BLOB NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE commits (number INTEGER PRIMARY KEY, stems BLOB, tails BLOB, flips BLOB)",
)


class Head(NamedTuple):
    generation: int
    snapshot_checksum: int
    commits: int
    #: Runs on from each commit to the next.
    commits_checksum: int
    union: int
    prefixes: list[list[str]]


class Commit(NamedTuple):
    #: New entries of the dictionary's two tables.
    stems: bytes
    tails: bytes
    #: The quads that were added or removed.
    flips: bytes

    def checksum(self, before: int) -> int:
        for part in self:
            before = crc32(part, crc32(len(part).to_bytes(8, "little"), before))
        return before


class Journal:
    def __init__(self, path: Path, create: bool = False) -> None:
        self._path = path
        with self._translating_errors():
            self._connection = sqlite3.connect(
                f"{path.as_uri()}?mode={'rwc' if create else 'rw'}",
                timeout=_PATIENCE_SECONDS,
                isolation_level=None,
                check_same_thread=False,
                uri=True,
            )
            self._file = path.stat()
            if create:
                self._connection.execute(f"PRAGMA page_size = {_PAGE_SIZE}")
                self._connection.execute("PRAGMA auto_vacuum = FULL")
                self._connection.executescript(";".join(_TABLES))

    def close(self) -> None:
        self._connection.close()

    def _damaged(self, fault: object) -> StoreDamaged:
        with as_store_error(f"read {self._path}"), self._path.open("rb") as file:
            # SQLite's header gives the number of pages.
            pages = int.from_bytes(file.read(32)[28:], "big")
            is_short = file.seek(0, os.SEEK_END) < max(pages, 1) * _PAGE_SIZE
        return StoreDamaged(f"{self._path} is {'truncated' if is_short else 'altered'}: {fault}")

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            environment = "locked", "full", "I/O", "readonly", "unable to open", "permission"
            if any(word in str(error) for word in environment):
                raise StoreError(f"cannot use {self._path}: {error}") from error
            raise self._damaged(error) from error

    @contextmanager
    def transaction(self, writes: bool = False) -> Iterator[None]:
        """Hold a transaction. While one reads, no commit lands and so no snapshot is deleted."""
        with self._translating_errors(), self._connection:
            if writes:
                self._connection.execute("PRAGMA synchronous = EXTRA")
            self._connection.execute("BEGIN EXCLUSIVE" if writes else "BEGIN")
            yield

    def head(self) -> Head:
        rows = self._connection.execute("SELECT record, checksum FROM head").fetchall()
        self._check_file()
        if len(rows) != 1 or not isinstance(rows[0][0], bytes) or crc32(rows[0][0]) != rows[0][1]:
            raise self._damaged("its head fails its checksum")
        fields: dict[str, Any] = json.loads(rows[0][0])
        if (version := fields.pop("format")) > FORMAT:
            raise too_new(self._path, version)
        return Head(**fields)

    def _check_file(self) -> None:
        """SQLite goes on reading a deleted file, and fills a cut page with zeros."""
        with as_store_error(f"read {self._path}"):
            file = self._path.stat()
        if not os.path.samestat(file, self._file):
            raise StoreError(f"{self._path} was replaced; close the store and open it again")
        if file.st_size % _PAGE_SIZE:
            raise self._damaged("it ends inside a page")

    def commits(self, head: Head, since: Head | None) -> list[Commit]:
        """Give the commits after `since`, or all. Raises `StoreDamaged` on a wrong checksum."""
        done, checksum = (0, 0) if since is None else (since.commits, since.commits_checksum)
        query = "SELECT stems, tails, flips FROM commits WHERE number > ? ORDER BY number"
        commits = list(map(Commit._make, self._connection.execute(query, [done])))
        for commit in commits:
            if all(isinstance(part, bytes) for part in commit):
                checksum = commit.checksum(checksum)
        if (done + len(commits), checksum) != (head.commits, head.commits_checksum):
            raise self._damaged("its commits fail their checksum")
        return commits

    def write(self, head: Head, commit: Commit | None, announce: Callable[[], None]) -> None:
        """Append a commit; or, given none, begin again from the head's snapshot.

        `announce` runs while readers are shut out, so one who heeds it waits for the outcome.
        Announcing afterwards would hide the commit from them if the writer died in between.
        """
        record = json.dumps({"format": FORMAT, **head._asdict()}).encode()
        execute = self._connection.execute
        with self.transaction(writes=True):
            announce()
            if commit is None:
                execute("DELETE FROM commits")
            else:
                execute("INSERT INTO commits VALUES (?, ?, ?, ?)", (head.commits, *commit))
            execute("DELETE FROM head")
            execute("INSERT INTO head VALUES (?, ?)", (record, crc32(record)))
