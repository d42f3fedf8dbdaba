"""Very many graphs, very many predicates and a very long update, beside pyoxigraph."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from benchmarks.comparison import Mix
from benchmarks.engines import GranuleColumns, Pyoxigraph
from benchmarks.harness import Measurement, Note, cached_file
from benchmarks.trials import Limits, Query

BASE = "http://example.org/"
ENGINES = GranuleColumns, Pyoxigraph
# Asked as a part of each update, so that an engine cannot put the work off.
INSERTED = f"SELECT ?s {{ ?s <{BASE}p0> <{BASE}o0> }}"


class GranuleUpdates(GranuleColumns):
    def answer(self, text: str) -> Any:
        return super().answer(_after_any_update(self.graph, text))


class PyoxigraphUpdates(Pyoxigraph):
    def answer(self, text: str) -> Any:
        return super().answer(_after_any_update(self.store, text))


def measure(quick: bool) -> Iterator[Measurement | Note]:
    divisor = 50 if quick else 1
    for mix in (
        _graphs(100_000 // divisor),
        _predicates(5000 // divisor),
        _insert(100_000 // divisor),
    ):
        [pyoxigraph] = mix.comparisons()
        yield from pyoxigraph.each("{}, first run", "first")
        if mix.limits.repeats:
            yield from pyoxigraph.each("{}, repeated", "later")
        yield from pyoxigraph.notes("Of these")
        pyoxigraph.check()


def _graphs(count: int) -> Mix:
    quads = (
        f"<{BASE}s{g}> <{BASE}p{p}> <{BASE}o{(g + p) % 1000}> <{BASE}g{g}> .\n"
        for g in range(count)
        for p in range(3)
    )
    patterns = {
        "one subject": f"<{BASE}s7> ?p ?o",
        "one predicate": f"?s <{BASE}p0> ?o",
        "a join": f"?s <{BASE}p0> <{BASE}o7> ; <{BASE}p1> ?o",
    }
    queries = [
        Query(
            f"`GRAPH ?g` over {count:,} graphs: {name}", [f"SELECT * {{ GRAPH ?g {{ {text} }} }}"]
        )
        for name, text in patterns.items()
    ]
    return Mix(_file(f"graphs-{count}.nq", quads), queries, ENGINES, Limits(cold=True))


def _predicates(count: int) -> Mix:
    triples = (
        f"<{BASE}s{n // 10}> <{BASE}p{n % count}> <{BASE}o{n // 7 % (10 * count)}> .\n"
        for n in range(100 * count)
    )
    text = f"SELECT * {{ ?s ?p <{BASE}o7> }}"
    query = Query(f"`?s ?p <o>` with {count:,} predicates", [text])
    return Mix(_file(f"predicates-{count}.nt", triples), [query], ENGINES)


def _insert(count: int) -> Mix:
    objects = (f"<{BASE}o{n % 1000}>" if n % 2 == 0 else f'"text {n}"' for n in range(count))
    triples = "".join(f"<{BASE}s{n // 4}> <{BASE}p{n % 4}> {o} .\n" for n, o in enumerate(objects))
    query = Query(f"INSERT DATA of {count:,} triples", [f"INSERT DATA {{ {triples} }}"])
    path = _file("one-triple.nt", [f"<{BASE}s> <{BASE}p> <{BASE}o> .\n"])
    return Mix(path, [query], (GranuleUpdates, PyoxigraphUpdates), Limits(repeats=0))


def _after_any_update(target: Any, text: str) -> str:
    """Run `text` if it is an update, and give the query to ask next."""
    if not text.startswith("INSERT"):
        return text
    target.update(text)
    return INSERTED


def _file(name: str, lines: Iterable[str]) -> Path:
    return cached_file(name, lambda path: path.write_text("".join(lines), encoding="utf-8"))
