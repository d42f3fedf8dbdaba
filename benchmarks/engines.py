"""SPARQL engines behind one interface, each loading and answering in its own quickest way.

An engine imports its library when it is made, so a process holds only the one that it measures.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

Table = tuple[Sequence[str], Iterable[Sequence[Any]]]
TRIPLE = ("subject", "predicate", "object")


class Engine(Protocol):
    name: str

    def __init__(self, path: Path) -> None:
        """Load the file."""

    def answer(self, text: str) -> Any:
        """Run the query and take its whole result. This is what is timed."""

    @staticmethod
    def table(result: Any) -> Table:
        """The names of the result's columns, and its rows, in which None is unbound."""


class GranuleColumns:
    """`granule.select` into a polars data frame, without inference, as the peers have none."""

    name = "granule"

    def __init__(self, path: Path) -> None:
        import polars

        import rdflib_granule as granule

        self.graph = granule.load(path, entailment="none")
        self._frame, self._select = polars.DataFrame, granule.select

    def answer(self, text: str) -> Any:
        return self._frame(self._select(self.graph, text))

    @staticmethod
    def table(result: Any) -> Table:
        return result.columns, result.iter_rows()


class Maplib:
    name = "maplib"

    def __init__(self, path: Path) -> None:
        import maplib

        self.model = maplib.Model()
        self.model.read(path, parallel=True, checked=False)

    def answer(self, text: str) -> Any:
        return self.model.query(text)

    @staticmethod
    def table(result: Any) -> Table:
        return result.columns, ([*map(Maplib._bare, row)] for row in result.iter_rows())

    @staticmethod
    def _bare(cell: Any) -> Any:
        """It writes IRIs, and the literals of a column of mixed types, as in N-Triples."""
        if isinstance(cell, str) and cell.startswith('"'):
            return cell[1 : cell.rindex('"')]
        return cell[1:-1] if isinstance(cell, str) and cell.startswith("<") else cell


class Pyoxigraph:
    """Its store in memory. Solutions are listed, but no term in them is made a Python object."""

    name = "pyoxigraph"

    def __init__(self, path: Path) -> None:
        import pyoxigraph

        self.store = pyoxigraph.Store()
        self.store.bulk_load(path=path, lenient=True)

    def answer(self, text: str) -> Any:
        solutions = self.store.query(text)
        return solutions.variables, list(solutions)

    @staticmethod
    def table(result: Any) -> Table:
        variables, solutions = result
        rows = ([None if term is None else term.value for term in row] for row in solutions)
        return [variable.value for variable in variables], rows


class _ThroughRdflib:
    """`Graph.query`, with every row read."""

    graph: Any

    def answer(self, text: str) -> Any:
        result = self.graph.query(text)
        return result, list(result)

    @staticmethod
    def table(result: Any) -> Table:
        result, rows = result
        if result.type == "ASK":
            return ["answer"], [rows]
        return [*map(str, result.vars)] if result.type == "SELECT" else TRIPLE, rows


class GranuleRows(_ThroughRdflib):
    """Under the default entailment regime."""

    name = "granule"

    def __init__(self, path: Path) -> None:
        import rdflib_granule as granule

        self.graph = granule.load(path)


class Oxrdflib(_ThroughRdflib):
    name = "oxrdflib"

    def __init__(self, path: Path) -> None:
        self.graph = parsed(path, "Oxigraph", transactional=False)


def parsed(path: Path, store: str, **options: bool) -> Any:
    """An rdflib graph in the named store, filled by the fastest parser that it can use."""
    from rdflib import Graph

    return Graph(store=store).parse(str(path), format=f"ox-{path.suffix[1:]}", **options)
