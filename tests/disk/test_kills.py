"""A writer that is killed leaves every acknowledged commit, and no part of any other."""

import os
import random
import signal
import sqlite3
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import pytest
from rdflib import RDF, RDFS, Dataset, Literal
from rdflib.store import NO_STORE

import rdflib_granule
from rdflib_granule.disk.journal import Journal
from tests.disk.stores import EX, Child, die, needs_fork, opened, snapshot_of, state_of

pytestmark = needs_fork

PACKAGE = Path(rdflib_granule.__file__).parent
TRACED = tuple(str(PACKAGE / part) for part in ("disk", "mapped", "storage", "store/database.py"))
# A point lies in the first of these that is on the stack.
PHASES = {
    "Folder._create": "creation",
    "write_snapshot": "snapshot",
    "QuadSet.merged": "merge",
    "Journal.write": "journal",
    "Folder.commit": "commit",
}
# A large step makes a new snapshot, and a small one a record in the journal.
STEP_SIZES = [60, 1, 1, 30, 1]


def take_step(dataset, step):
    dataset.bind(f"step{step}", EX[f"step{step}/"])
    dataset.graph(EX[f"empty{step}"])
    dataset.add((EX[f"C{step}"], RDFS.subClassOf, EX[f"C{step + 1}"]))
    dataset.add((EX.thing, RDF.type, EX.C0))
    dataset.addN((EX[f"s{n}"], EX.p, Literal(step), EX.g) for n in range(STEP_SIZES[step]))
    dataset.remove((EX[f"s{step + 5}"], EX.p, Literal(0), EX.g))


def write(folder, say):
    with opened(folder, create=True) as dataset:
        say("acknowledged")
        for step in range(len(STEP_SIZES)):
            take_step(dataset, step)
            dataset.commit()
            say("acknowledged")


@pytest.fixture(scope="module")
def states():
    """What the folder holds after each acknowledgement, going by rdflib's own store."""
    dataset = Dataset()
    found = [None, state_of(dataset)]
    for step in range(len(STEP_SIZES)):
        take_step(dataset, step)
        found.append(state_of(dataset))
    return found


def check_survivor(folder, allowed, states):
    reader = Dataset("Granule")
    found = None if reader.open(folder) == NO_STORE else state_of(reader)
    assert found in allowed
    if (steps := states.index(found) - 1) > 0:
        assert (EX.thing, RDF.type, EX[f"C{steps}"]) in reader
        assert (EX.thing, RDF.type, EX[f"C{steps + 1}"]) not in reader
    reader.close()
    with opened(folder, create=True) as writer:
        assert state_of(writer) == (found or states[1])
        writer.add((EX.life, EX.goes, EX.on))
        writer.commit()
        expected = state_of(writer)
    with opened(folder) as reader:
        assert state_of(reader) == expected
    assert list(folder.glob("*.snapshot*")) == [snapshot_of(folder)]


def write_traced(folder, at_point, say):
    """Call `at_point` before each line of the store's, and each statement that SQLite runs."""

    def on_line(frame, event, _):
        if event == "line":
            at_point(frame)
        return on_line

    def connect(*arguments, real=sqlite3.connect, **options):
        connection = real(*arguments, **options)
        connection.set_trace_callback(lambda _: at_point(sys._getframe(1)))
        return connection

    sqlite3.connect = connect
    sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename.startswith(TRACED) else None)
    write(folder, say)


def phase_of(frame):
    names = set()
    while frame is not None:
        owner = frame.f_locals.get("self") if "self" in frame.f_code.co_varnames else None
        names |= {frame.f_code.co_name, f"{type(owner).__name__}.{frame.f_code.co_name}"}
        frame = frame.f_back
    return next((phase for name, phase in PHASES.items() if name in names), "other")


def write_until(folder, point, say):
    points = iter(range(point))

    def at_point(frame):
        if next(points, None) is None:
            say(phase_of(frame))
            die()

    write_traced(folder, at_point, say)


@pytest.fixture
def scratch(tmp_path):
    """A folder in memory, if possible: a kill loses nothing written, whether synced or not."""
    memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else tmp_path
    with tempfile.TemporaryDirectory(dir=memory) as path:
        yield Path(path)


def test_killed_at_200_points(scratch, states):
    write(scratch / "warm", lambda _: None)
    survey = Child(lambda say: write_traced(scratch / "all", lambda at: say(phase_of(at)), len))
    points = defaultdict(list)
    for point, phase in enumerate(survey.wait()):
        points[phase].append(point)
    shares = {"creation": 35, "snapshot": 35, "merge": 20, "journal": 55, "commit": 35, "other": 20}
    rng, hit, left_open = random.Random(0), Counter(), 0
    for phase, share in shares.items():
        for point in rng.sample(points[phase], share):
            folder = scratch / str(point)
            *acknowledged, where = Child(partial(write_until, folder, point)).wait(signal.SIGKILL)
            hit[where] += 1
            done = len(acknowledged)
            left_open += (folder / "granule.journal-journal").exists()
            check_survivor(folder, states[done : done + 2], states)
    assert hit == shares
    assert hit.total() == 200
    assert left_open, "no kill left a transaction of SQLite's open"


def test_killed_while_sqlite_writes_its_pages(tmp_path):
    """The kernel kills a process at the write that passes its limit, here inside COMMIT."""
    resource = pytest.importorskip("resource")
    with opened(tmp_path, create=True) as dataset:
        take_step(dataset, 0)
        dataset.commit()
        dataset.add((EX.first, EX.text, Literal("a" * 50_000)))
        dataset.commit()
        before = state_of(dataset)
    journal = tmp_path / "granule.journal"
    intact = journal.read_bytes()

    def commit_within(limit, _):
        with opened(tmp_path) as dataset:
            dataset.add((EX.second, EX.text, Literal("b" * 100_000)))
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
            dataset.commit()

    for extra in random.Random(1).sample(range(1, 90_000), 12):
        Child(partial(commit_within, len(intact) + extra)).wait(signal.SIGXFSZ)
        assert journal.stat().st_size == len(intact) + extra
        with opened(tmp_path) as dataset:
            assert state_of(dataset) == before


def test_an_open_reader_sees_the_commit_of_a_writer_killed_right_after_it(tmp_path, monkeypatch):
    def write_and_die(*arguments, real=Journal.write):
        real(*arguments)
        die()

    def work(_):
        monkeypatch.setattr(Journal, "write", write_and_die)
        with opened(tmp_path) as dataset:
            dataset.add((EX.a, EX.p, EX.b))
            dataset.commit()

    with opened(tmp_path, create=True):
        pass
    with opened(tmp_path) as reader:
        Child(work).wait(signal.SIGKILL)
        assert (EX.a, EX.p, EX.b) in reader
