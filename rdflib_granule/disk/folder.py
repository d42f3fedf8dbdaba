"""A store's folder: opening it, reading its last commit, and writing the next."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Final, NamedTuple

import numpy as np

from rdflib_granule.disk.journal import Commit, Head, Journal
from rdflib_granule.disk.locks import Stamp, WriterLock
from rdflib_granule.disk.snapshots import Extent, read_snapshot, write_snapshot
from rdflib_granule.errors import StoreDamaged, StoreLocked
from rdflib_granule.mapped.arrays import ArrayFile, as_store_error, sync_folder
from rdflib_granule.storage.contents import UNION, Contents
from rdflib_granule.storage.quads import QuadSet
from rdflib_granule.storage.table import FEW_PREDICATES, GOSP, GPOS, GSPO, SPOG
from rdflib_granule.storage.terms import TermDictionary

_JOURNAL: Final = "granule.journal"
_OWN_FILE: Final = re.compile(
    r"granule(\.(journal|lock|stamp|new)(-journal)?|-\d+\.snapshot(\.unfinished)?)"
)
_LATER_SNAPSHOT: Final = re.compile(r"granule-[1-9]\d*\.snapshot")
# Opening replays the journal, so past either of these it is folded into a new snapshot.
_MOST_COMMITS: Final = 4096
_MOST_BYTES: Final = 2 << 20
# In a large store the journal may grow to a byte for every few quads, as folding costs more.
_QUADS_A_BYTE: Final = 4


class State(NamedTuple):
    terms: TermDictionary
    contents: Contents
    prefixes: list[list[str]]


def _own_files(path: Path) -> list[Path]:
    return [each for each in path.glob("granule*") if _OWN_FILE.fullmatch(each.name)]


def is_store(path: Path) -> bool:
    """Tell whether the folder holds a store. One whose creation was cut short does not count."""
    with as_store_error(f"open {path}"):
        return (path / _JOURNAL).exists() or any(
            _LATER_SNAPSHOT.fullmatch(each.name) for each in _own_files(path)
        )


def destroy(path: Path) -> None:
    """Delete the store's own files, and the folder if that empties it."""
    with as_store_error(f"destroy {path}"):
        if not _own_files(path):
            return
        with closing(WriterLock(path / "granule.lock")):
            for each in _own_files(path):
                if each.suffix not in (".lock", ".stamp"):
                    each.unlink()
            # Open readers then look for the journal, and find it gone.
            with closing(Stamp(path / "granule.stamp")) as stamp:
                stamp.renew()
            (path / "granule.stamp").unlink()
    with suppress(OSError):
        (path / "granule.lock").unlink()
        path.rmdir()


class Folder:
    def __init__(self, path: Path, initial: State | None = None) -> None:
        """Open the store to read. With `initial`, the state of a new store, open it to write."""
        self.path = path
        self._lock: WriterLock | None = None
        try:
            with as_store_error(f"open {path}"):
                self._open(initial)
        except BaseException:
            self._unlock()
            raise
        self._head: Head | None = None
        #: The heads of commits that raised, any of which may have landed all the same.
        self._in_doubt: list[Head] = []
        self._seen = b""
        self._journal_bytes = 0
        self.state: State
        self._extent: Extent

    def _open(self, initial: State | None) -> None:
        path = self.path
        if initial is not None:
            path.mkdir(parents=True, exist_ok=True)
            self.lock()
            if not is_store(path):
                self._create(initial)
        if not (path / _JOURNAL).is_file():
            raise StoreDamaged(f"{path} is incomplete: {_JOURNAL} is missing")
        self._journal, self._stamp = Journal(path / _JOURNAL), Stamp(path / "granule.stamp")

    @property
    def is_writer(self) -> bool:
        return self._lock is not None

    def lock(self) -> None:
        self._lock = WriterLock(self.path / "granule.lock")

    def _unlock(self) -> None:
        if self._lock is not None:
            self._lock.close()
            self._lock = None

    def close(self) -> None:
        self._journal.close()
        self._stamp.close()
        self._unlock()

    def _snapshot_path(self, generation: int) -> Path:
        return self.path / f"granule-{generation}.snapshot"

    def _create(self, state: State) -> None:
        head = self._write_snapshot(0, state, Extent.of(state.terms))
        unfinished = self.path / "granule.new"
        for leftover in _own_files(self.path):
            if leftover.suffix.startswith((".new", ".journal")):
                leftover.unlink()
        with (
            closing(Journal(unfinished, create=True)) as journal,
            closing(Stamp(self.path / "granule.stamp")) as stamp,
        ):
            journal.write(head, None, stamp.renew)
        unfinished.replace(self.path / _JOURNAL)
        sync_folder(self.path)
        sync_folder(self.path.parent)

    def is_behind(self) -> bool:
        """Tell whether there may have been a commit since `catch_up`."""
        return self._stamp.read() != self._seen

    def catch_up(self) -> State | None:
        """Bring `state` up to the last commit. Return the state before, or None the first time."""
        seen, before = self._stamp.read(), self._head and self.state
        with self._journal.transaction():
            head, known = self._journal.head(), self._head
            if head != known:
                if known and head[:2] == known[:2] and Extent.of(self.state.terms) == self._extent:
                    terms, quads = self.state.terms, self.state.contents.quads
                else:
                    terms, table = read_snapshot(self._snapshot_file(head))
                    quads, known, self._journal_bytes = QuadSet(table), None, 0
                self._replay(terms, quads, head, self._journal.commits(head, known))
        self._seen = seen
        if self.is_writer:
            self._remove_snapshots_but(head.generation)
        return before

    def _snapshot_file(self, head: Head) -> ArrayFile:
        path = self._snapshot_path(head.generation)
        if not path.exists():
            raise StoreDamaged(f"{self.path} is incomplete: {path.name} is missing")
        file = ArrayFile(path)
        if file.checksum != head.snapshot_checksum:
            raise StoreDamaged(f"{path} is altered: it is not the snapshot that the journal names")
        return file

    def _replay(
        self, terms: TermDictionary, quads: QuadSet, head: Head, commits: list[Commit]
    ) -> None:
        if commits:
            stems, tails, flips = (b"".join(parts) for parts in zip(*commits, strict=True))
            terms.stems.extend(stems)
            terms.tails.extend(tails)
            quads = quads.flipped(np.frombuffer(flips, np.uint32).reshape(-1, 4))
            self._journal_bytes += len(stems) + len(tails) + len(flips)
        state = State(terms, Contents(quads, head.union), head.prefixes)
        self.state, self._head, self._extent = state, head, Extent.of(terms)

    def commit(
        self,
        terms: TermDictionary,
        contents: Contents,
        prefixes: list[list[str]],
        index: Callable[[Contents], None],
    ) -> None:
        """Make a state durable. `index` builds the indexes that a new snapshot should hold."""
        state, extent = State(terms, contents, prefixes), Extent.of(terms)
        head = self._own_head()
        # After a failed commit that landed all the same, only a whole snapshot is safe.
        commit = self._difference(state, extent, head) if head == self._head else None
        if commit is None:
            contents = Contents(contents.quads.merged(), contents.union)
            index(contents)
            state = state._replace(contents=contents)
            head = self._write_snapshot(head.generation + 1, state, extent)
        else:
            head = head._replace(
                commits=head.commits + 1,
                commits_checksum=commit.checksum(head.commits_checksum),
                union=contents.union,
                prefixes=prefixes,
            )
        self._in_doubt.append(head)
        self._journal.write(head, commit, self._stamp.renew)
        self.state, self._head, self._extent = state, head, extent
        self._in_doubt.clear()
        self._journal_bytes = 0 if commit is None else self._journal_bytes + sum(map(len, commit))
        if commit is None:
            self._remove_snapshots_but(head.generation)

    def _own_head(self) -> Head:
        """The journal's head. Raises `StoreLocked` if another process has written it.

        That can happen despite the lock, which POSIX drops if its owner copies the file.
        """
        if self._lock is not None and self._lock.is_held:
            with self._journal.transaction():
                head = self._journal.head()
            if head == self._head or head in self._in_doubt:
                return head
        raise StoreLocked(f"another process writes to {self.path}; close it and open it again")

    def has_stray_commit(self) -> bool:
        """Tell whether a commit that raised has landed, so that the disk is ahead of `state`."""
        return bool(self._in_doubt) and self._own_head() != self._head

    def _difference(self, state: State, extent: Extent, head: Head) -> Commit | None:
        """Give the journal's record of a state, unless it is time for a new snapshot."""
        quads, before = state.contents.quads, self.state.contents.quads
        if quads.base is not before.base or head.commits >= _MOST_COMMITS:
            return None
        commit = Commit(
            state.terms.stems.export(self._extent.stems, extent.stems),
            state.terms.tails.export(self._extent.tails, extent.tails),
            quads.flips_since(before).tobytes(),
        )
        room = max(_MOST_BYTES, quads.base.size // _QUADS_A_BYTE) - self._journal_bytes
        return commit if sum(map(len, commit)) <= room else None

    def _write_snapshot(self, generation: int, state: State, extent: Extent) -> Head:
        table, union = state.contents.quads.base, state.contents.union
        has_many_predicates = len(table.predicates(union)) > FEW_PREDICATES
        for order in (GPOS, *[GSPO, GOSP] * has_many_predicates, *[SPOG] * (union == UNION)):
            table.sorted_by(order)
        checksum = write_snapshot(self._snapshot_path(generation), state.terms, extent, table)
        return Head(generation, checksum, 0, 0, union, state.prefixes)

    def _remove_snapshots_but(self, generation: int) -> None:
        """Delete old snapshots. If a reader's mapping forbids that, it is tried again later."""
        for path in _own_files(self.path):
            if ".snapshot" in path.suffixes and path != self._snapshot_path(generation):
                with suppress(OSError):
                    path.unlink()
