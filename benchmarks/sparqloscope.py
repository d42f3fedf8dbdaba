"""Sparqloscope's 105 queries, one for each feature of SPARQL, on a generated bibliography.

The queries are by the Chair for Algorithms and Data Structures of the University of Freiburg
(github.com/ad-freiburg/sparqloscope). To time some of them, each named as family/query:

    python -m benchmarks.sparqloscope ^strings/ numeric-add --size 1_000_000 --peers maplib
"""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from benchmarks.comparison import Comparison, Mix, tune
from benchmarks.engines import GranuleColumns, Maplib, Pyoxigraph
from benchmarks.harness import SHARED_DATA, Measurement, Note, generated_file, within_times
from benchmarks.trials import Limits, Query
from datasets import bibliography

QUERIES = SHARED_DATA / "queries" / "sparqloscope-dblp.tsv"

# How the names in each family begin.
FAMILIES = {
    "joins": "join|multicolumn",
    "optional": "optional",
    "minus": "minus",
    "exists": "exists",
    "union": "union",
    "grouping": "group-by",
    "distinct": "distinct",
    "paths": "transitive",
    "regex": "regex",
    "strings": "str",
    "export": "result-size",
    "numbers": "numeric",
    "filters": "filter",
    "dates": "date",
    "statistics": "number-of",
}
RUNS = {"first": "first run", "later": "repeated"}


def queries(path: Path = QUERIES) -> list[Query]:
    """The queries in the order of `FAMILIES`."""
    lines = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]
    return [
        Query(f"{family}/{title.split()[0]}", [text], _determined_columns(text))
        for family, beginning in FAMILIES.items()
        for title, text in lines
        if re.match(beginning, title)
    ]


def mix(size: int) -> Mix:
    path = generated_file(bibliography, size, "nt")
    return Mix(path, queries(), (GranuleColumns, Maplib, Pyoxigraph), Limits(budget=0.3))


def measure(quick: bool) -> Iterator[Measurement | Note]:
    if not QUERIES.exists():
        yield Note(f"Skipped: the queries are not in {QUERIES}.")
        return
    references = []
    for size in (50_000,) if quick else (1_000_000, 10_000_000):
        maplib, pyoxigraph = mix(size).comparisons()
        yield from _findings(f"{size:,} triples", maplib, pyoxigraph)
        references.append(pyoxigraph)
    # maplib departs from SPARQL in places, so only a difference from pyoxigraph fails the run.
    for pyoxigraph in references:
        pyoxigraph.check()


def _findings(
    data: str, maplib: Comparison, pyoxigraph: Comparison
) -> Iterator[Measurement | Note]:
    for run, label in RUNS.items():
        work = f"{data}, {label}: geometric mean"
        yield maplib.mean(f"{work} of {len(maplib.comparable())}", run, within_times(0.5))
        yield pyoxigraph.mean(f"{work} of {len(pyoxigraph.comparable())}", run)
        yield pyoxigraph.worst(f"{data}, {label}: the worst query", run, within_times(1.2))
    for family, members in groupby(maplib.ours, lambda name: name.partition("/")[0]):
        names = list(members)
        peer = maplib if maplib.comparable(names) else pyoxigraph
        counted = f"{len(peer.comparable(names))} of {len(names)}"
        for run, label in RUNS.items():
            yield peer.mean(f"{data}, {label}: {family}, {counted}", run, names=names)
    for peer in (maplib, pyoxigraph):
        yield from peer.notes(f"At {data}")


def _determined_columns(text: str) -> list[str] | None:
    """LIMIT picks any rows, or after ORDER BY any of those that tie."""
    if "LIMIT" not in text:
        return None
    return ["count"] if "ORDER BY" in text else []


if __name__ == "__main__":
    tune(mix, __doc__)
