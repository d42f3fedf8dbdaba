"""The error for text that is not SPARQL."""

from __future__ import annotations

import re
from typing import Any, Final

from pyparsing import ParseException

from rdflib_granule.errors import QueryError

_LINE_END: Final = re.compile(r"\r\n?|\n")


class MalformedRequest(QueryError, ParseException):
    """Also a `ParseException`, which is what programs written for rdflib's parser catch."""

    def __init__(self, text: str, place: int, cause: str, kind: str = "query") -> None:
        ParseException.__init__(self, text, place, cause)
        self._kind = kind

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.pstr, self.loc, self.msg, self._kind)

    @property
    def lineno(self) -> int:
        return len(_LINE_END.findall(self.pstr, 0, self.loc)) + 1

    @property
    def col(self) -> int:
        return self.loc - max(self.pstr.rfind(end, 0, self.loc) for end in "\r\n")

    column = col

    @property
    def line(self) -> str:
        return _LINE_END.split(self.pstr)[self.lineno - 1]

    def __str__(self) -> str:
        found = self.line[self.col - 1 :][:40]
        where = f"line {self.lineno}, column {self.col}"
        what = f"from {found!r} on" if found else "at its end"
        return f"cannot parse the {self._kind} at {where}, {what}: {self.msg}"


class WrongForm(MalformedRequest):
    """A request of the other kind, which no place in its text is to blame for."""

    def __str__(self) -> str:
        return str(self.msg)
