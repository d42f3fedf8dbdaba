"""`Graph.parse` and then `len`, on Granule and on rdflib's Memory store."""

import gzip
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rdflib import Dataset, Graph, URIRef

from benchmarks.harness import (
    SHARED_DATA,
    Measurement,
    Note,
    Target,
    best_of,
    cached_file,
    check_answers,
    generated_file,
    within_times,
)
from datasets import university

SYNTAXES = {
    "N-Triples": "nt",
    "N-Quads": "nquads",
    "Turtle": "turtle",
    "TriG": "trig",
    "RDF/XML": "xml",
}
ONTOLOGIES = {"brick-1.4.4.ttl": "turtle", "physh.ttl": "turtle", "cl-blood-immune.owl": "xml"}
TARGET = within_times(0.25)


def measure(quick: bool) -> Iterator[Measurement]:
    size = 5000 if quick else 100_000
    triples = generated_file(university, size, "nt")
    for name, syntax in SYNTAXES.items():
        path = cached_file(f"{triples.stem}-as.{syntax}", partial(_convert, triples, syntax))
        yield _row(f"{size:,} triples of {name}", path, syntax, TARGET)
    for name, syntax in list(ONTOLOGIES.items())[: 1 if quick else None]:
        packed = SHARED_DATA / "ontologies" / f"{name}.gz"
        if packed.exists():
            yield _row(name, cached_file(name, partial(_unpack, packed)), syntax, TARGET)
        else:
            yield Note(f"{name} is left out: it is not in the shared data.")


def _row(work: str, path: Path, syntax: str, target: Target) -> Measurement:
    def parse(store: str) -> int:
        return len(Graph(store).parse(path, format=syntax).store)

    ours, theirs = best_of(partial(parse, "Granule"), 3), best_of(partial(parse, "Memory"), 2)
    check_answers(work, granule=ours.answer, memory=theirs.answer)
    return Measurement(
        f"`Graph.parse`: {work}", ours.seconds, "s", "Memory", theirs.seconds, target
    )


def _convert(triples: Path, syntax: str, path: Path) -> None:
    dataset = Dataset()
    graph = dataset.graph(URIRef("urn:example:graph")).parse(triples)
    (dataset if syntax in ("nquads", "trig") else graph).serialize(path, syntax, encoding="utf-8")


def _unpack(packed: Path, path: Path) -> None:
    with gzip.open(packed) as source, path.open("wb") as copy:
        shutil.copyfileobj(source, copy)
