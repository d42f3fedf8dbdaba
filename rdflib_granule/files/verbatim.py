"""Makes rdflib's N3 and Turtle parsers keep the lexical forms that they would respell."""

from __future__ import annotations

import re
from typing import Any, Final

from rdflib.namespace import XSD
from rdflib.plugins.parsers.notation3 import RDFSink
from rdflib.term import Literal, Node, URIRef

from rdflib_granule.storage.spelling import literal_read

_NUMBER: Final = re.compile(r"[-+]?(?=\.?\d)\d*(\.\d*)?([eE][-+]?\d+)?")


class VerbatimSink(RDFSink):
    def newLiteral(self, s: str, dt: URIRef | None, lang: str | None) -> Literal:  # noqa: N802
        return literal_read(s, dt) if dt else super().newLiteral(s, dt, lang)


def with_verbatim_numbers(base: type) -> type:
    """Give a subclass of a `SinkParser` that does not pass bare numbers through Python's."""

    class Parser(base):  # type: ignore[misc]
        def nodeOrLiteral(self, argstr: str, i: int, res: list[Any]) -> int:  # noqa: N802
            end: int = super().nodeOrLiteral(argstr, i, res)
            if end < 0 or isinstance(res[-1], Node):
                return end
            if number := _NUMBER.fullmatch(argstr[i:end].split()[-1]):
                datatype = XSD.double if number[2] else XSD.decimal if number[1] else XSD.integer
                res[-1] = literal_read(number[0], datatype)
            return end

    return Parser
