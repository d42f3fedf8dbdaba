"""The lock that admits one writer to a store, and the stamp that tells readers of a commit."""

from __future__ import annotations

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

from rdflib_granule.errors import StoreError, StoreLocked
from rdflib_granule.mapped.arrays import as_store_error


class WriterLock:
    """SQLite's lock on an empty file, which holds between threads too and dies with its owner."""

    def __init__(self, path: Path) -> None:
        self._owner = os.getpid()
        # SQLite refuses a file with stray bytes, and only pretends to lock a read-only one.
        with as_store_error(f"write to {path.parent}"), suppress(FileNotFoundError):
            os.truncate(path, 0)
        try:
            self._connection = sqlite3.connect(path, timeout=0, check_same_thread=False)
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise StoreLocked(f"another writer has {path.parent} open") from None
            raise StoreError(f"cannot write to {path.parent}: {error}") from error

    @property
    def is_held(self) -> bool:
        """A forked child inherits this object, but not the lock."""
        return self._owner == os.getpid()

    def close(self) -> None:
        self._connection.close()


class Stamp:
    """A few bytes that change with each commit, so that readers need not ask SQLite each time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("rb", buffering=0) if path.exists() else None

    def read(self) -> bytes:
        if self._file is None:
            return os.urandom(8)
        self._file.seek(0)
        return self._file.read(8)

    def renew(self) -> None:
        mode = "r+b" if self._path.exists() else "wb"
        with as_store_error(f"write {self._path}"), self._path.open(mode) as file:
            file.write(os.urandom(8))

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    __del__ = close
