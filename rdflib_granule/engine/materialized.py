"""The stored answers of a materialized view, as a pattern and as its operator."""

from __future__ import annotations

from dataclasses import dataclass

from rdflib_granule.engine import joins
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.table import UNIT, Table
from rdflib_granule.sparql.algebra import Expression, Values
from rdflib_granule.sparql.writer import Writer


@dataclass(frozen=True, slots=True)
class Materialized(Values):
    """VALUES whose rows are a table of the store's ids, with every cell bound."""

    table: Table = UNIT
    view: str = ""
    #: The query's conditions that every row is known to meet.
    settled: tuple[Expression, ...] = ()


class ViewScan(joins.Values):
    def __init__(self, execution: Execution, source: Materialized) -> None:
        super().__init__(execution, source.table)
        self._source = source

    def label(self, writer: Writer) -> str:
        source = self._source
        label = " ".join([f"answers of view {source.view!r}", *map(writer.term, source.variables)])
        settled = " ".join(map(writer.expression, source.settled))
        return f"{label}, which settle {settled}" if settled else label
