"""The steps of a proof of containment, and their text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from rdflib_granule.containment.domains.evaluation import OF_TYPE
from rdflib_granule.sparql.algebra import Call, Triple
from rdflib_granule.sparql.writer import Writer

_SHOWN = 200


@dataclass(frozen=True)
class Step:
    #: The paper's name for the rule, such as "S1"; or "fork", "clash", "match" or "case".
    rule: str
    #: Words, and the terms, triples and conditions between them.
    parts: tuple[object, ...]

    def describe(self, prefixes: Mapping[str, str] = {}) -> str:
        return f"{self.rule}: {worded(self.parts, prefixes)}"

    __str__ = describe


def step(rule: str, *parts: object) -> Step:
    return Step(rule, parts)


def worded(parts: tuple[object, ...], prefixes: Mapping[str, str] = {}) -> str:
    writer = _Writer(prefixes)

    def spelled(part: object) -> str:
        if type(part) is str:
            return part
        if isinstance(part, Call) and part.function == OF_TYPE:
            return " in ".join(map(writer.expression, part.arguments))
        text = writer.triple(part) if isinstance(part, Triple) else writer.expression(part)  # type: ignore[arg-type]
        return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."

    return " ".join(map(spelled, parts))


class _Writer(Writer):
    """Keeps the names of hidden variables the same from step to step."""

    def _name(self, key: str, stem: str) -> str:
        return "anonymous" if key.startswith("_:") else key.replace(".", "_")
