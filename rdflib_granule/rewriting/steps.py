"""`Step`: one change that a rewriting made to a query, in words, with the axioms behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Final

from rdflib_granule.errors import QueryError
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import Term, Triple
from rdflib_granule.sparql.writer import Writer

_MOST_AXIOMS_SHOWN: Final = 8


class LenientWriter(Writer):
    """Writes terms for messages. It quotes an IRI that no query can spell, as a store may hold."""

    def term(self, term: Term) -> str:
        try:
            return super().term(term)
        except QueryError:
            return repr(str(term))


def format_message(template: str, parts: Iterable[object], writer: Writer | None = None) -> str:
    """Fill each `{}` with a triple, a term, or a list of either."""
    writer = writer or LenientWriter()

    def spell(part: Any) -> str:
        if isinstance(part, list):
            return ", ".join(map(spell, part))
        return f"{{ {writer.triple(part)} }}" if isinstance(part, Triple) else writer.term(part)

    return template.format(*map(spell, parts))


class Step:
    """One change to a query. Its text and its axioms are worked out only if somebody asks."""

    def __init__(
        self, template: str, *parts: object, because: Callable[[], Iterable[Triple]] = tuple
    ) -> None:
        self._template, self._parts, self._because = template, parts, because

    @lazy
    def axioms(self) -> tuple[Triple, ...]:
        """The triples of the ontology that justify the change."""
        return tuple(dict.fromkeys(self._because()))

    def describe(self, prefixes: Mapping[str, str] = {}) -> str:
        """Give the step's line with prefixed names, then an indented line for each axiom."""
        writer = LenientWriter(prefixes)
        lines = [format_message(self._template, self._parts, writer)]
        lines += [f"  by {writer.triple(axiom)}" for axiom in self.axioms[:_MOST_AXIOMS_SHOWN]]
        if len(self.axioms) > _MOST_AXIOMS_SHOWN:
            lines.append(f"  and {len(self.axioms) - _MOST_AXIOMS_SHOWN:,} more")
        return "\n".join(lines)

    def __str__(self) -> str:
        return format_message(self._template, self._parts)

    def __repr__(self) -> str:
        return f"<Step: {self}>"
