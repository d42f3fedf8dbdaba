"""Answers as rdflib's results. Terms are decoded only as rows are read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MutableSequence
from functools import lru_cache, partial
from itertools import chain, repeat
from typing import Any, Final, TypeAlias

from rdflib.graph import Graph
from rdflib.query import Result, ResultRow
from rdflib.term import Identifier, Variable

from rdflib_granule.engine.execution import Options
from rdflib_granule.engine.queries import Answer
from rdflib_granule.storage.ids import O, P, S

_Bindings: TypeAlias = MutableSequence[Mapping[Variable, Identifier]]

_DECODED_AT_ONCE: Final = 2048


@lru_cache(maxsize=256)
def _row_type(variables: tuple[Variable, ...]) -> type[ResultRow]:
    """Give a row class that knows its labels, so that a row is no more than a tuple."""
    labels = {str(variable): at for at, variable in enumerate(variables)}

    def reduce(row: ResultRow) -> tuple[Any, ...]:
        return _row, (variables, tuple(row))

    return type("ResultRow", (ResultRow,), {"labels": labels, "__reduce__": reduce})


def _row(variables: tuple[Variable, ...], terms: tuple[Any, ...]) -> ResultRow:
    return tuple.__new__(_row_type(variables), terms)


class _Binding(dict[Any, Any]):
    """A solution. Like rdflib's, it takes the name of a variable for the variable."""

    def __missing__(self, key: object) -> Any:
        if type(key) is not str or key not in self:
            raise KeyError(key)
        return self[Variable(key)]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(Variable(key) if type(key) is str and key else key)

    def get(self, key: object, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401 (this is `get`)


class _Picklable(Result):
    def __setstate__(self, state: dict[str, Any]) -> None:
        # Without this method, `Result.__getattr__` would look for it without end.
        vars(self).update(state)


class Solutions(_Picklable):
    """The result of SELECT. Unlike rdflib's, it also yields rows in which nothing is bound."""

    def __init__(self, answer: Answer) -> None:
        super().__init__("SELECT")
        self.vars = list(answer.query.body.variables)
        self._bindings: _Bindings | None = None  # type: ignore[assignment]
        self._terms, self._table = answer.terms, answer.solutions

    def __getstate__(self) -> dict[str, Any]:
        """Copy the terms of the result, and not the store's dictionary."""
        return vars(self) | {"_bindings": self.bindings, "_terms": None, "_table": None}

    def __len__(self) -> int:
        return self._table.size if self._bindings is None else len(self._bindings)

    def __iter__(self) -> Iterator[ResultRow]:
        variables = tuple(self.vars or ())
        rows: Iterator[Any]
        if self._bindings is None:
            starts = range(0, self._table.size, _DECODED_AT_ONCE)
            rows = chain.from_iterable(map(self._decoded, starts))
        else:
            rows = (map(binding.get, variables) for binding in self._bindings)
        return map(partial(tuple.__new__, _row_type(variables)), rows)

    def _decoded(self, start: int) -> Iterator[tuple[Any, ...]]:
        block = self._table.between(start, start + _DECODED_AT_ONCE)
        columns = [self._terms.decode_all(block[variable]) for variable in self.vars or ()]
        return zip(*columns, strict=True) if columns else repeat((), block.size)

    @property
    def bindings(self) -> _Bindings:
        if self._bindings is None:
            pairs = (zip(self.vars or (), row, strict=True) for row in self)
            self._bindings = [
                _Binding((name, term) for name, term in row if term is not None) for row in pairs
            ]
        return self._bindings

    @bindings.setter
    def bindings(self, bindings: Any) -> None:
        self._bindings = list(bindings)


def result_of(answer: Answer, options: Options) -> Result:
    if answer.query.form == "SELECT":
        return Solutions(answer)
    result = _Picklable(answer.query.form)
    if result.type == "ASK":
        result.askAnswer = answer.solutions.size > 0
    else:
        result.graph = Graph()
        for start in range(0, len(answer.triples), _DECODED_AT_ONCE):
            options.check_time()
            rows = answer.triples[start : start + _DECODED_AT_ONCE]
            result.graph += zip(
                *(answer.terms.decode_all(rows[:, at]) for at in (S, P, O)), strict=True
            )
    return result
