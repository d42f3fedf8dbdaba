"""The decomposition rules, which take a concept apart into a SPARQL pattern."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Final

from rdflib.term import URIRef, Variable

from rdflib_granule.containment.concepts import And, Concept, Holds, Is, One, Some, Theta, Top
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.rewriting.schema import TYPE
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.nesting import recursive

_MEMBER: Final = Variable("x")


def query_of(concept: Concept, steps: list[Step] | None = None) -> a.Query:
    """Give the query for a concept's members, and add the rules that it took to `steps`."""
    parts = _Parts([] if steps is None else steps)
    parts.add(_MEMBER, concept)
    pattern = a.join(*parts.names, a.Bgp(tuple(parts.triples)))
    if not parts.triples:
        link, other = parts.fresh(), parts.fresh()
        ends = a.Triple(_MEMBER, link, other), a.Triple(other, link, _MEMBER)
        pattern = a.join(pattern, a.Union(tuple(a.Bgp((triple,)) for triple in ends)))
    if parts.conditions:
        pattern = a.Filter(pattern, tuple(parts.conditions))
    return a.Query("SELECT", a.select(pattern, (_MEMBER,), distinct=True))


class _Parts:
    def __init__(self, steps: list[Step]) -> None:
        self.triples: list[a.Triple] = []
        self.conditions: list[a.Call] = []
        self.names: list[a.Values] = []
        self._steps, self._numbers = steps, count(1)

    def fresh(self) -> Variable:
        return Variable(f"y{next(self._numbers)}")

    def _state(self, rule: str, triple: a.Triple) -> None:
        self.triples.append(triple)
        self._steps.append(step(rule, triple))

    @recursive
    def add(self, node: Variable, concept: Concept) -> None:
        match concept:
            case Is(name):
                self._state("D1", a.Triple(node, TYPE, name))
            case And():
                for part in concept.parts:
                    self.add(node, part)
            case Some(a.Inverse(role), filler):
                self._state("D5", a.Triple(other := self.fresh(), role, node))
                self.add(other, filler)
            case Some(role, filler):
                self._state("D2", a.Triple(node, role, other := self.fresh()))
                self.add(other, filler)
            case One(individual):
                self.names.append(a.Values((node,), ((individual,),)))
                self._steps.append(step("D6", node, "is", individual))
            case Holds():
                self._test("D3", concept, [node] * len(concept.chains))
            case Theta():
                self.add(node, concept.left)
                self.add(partner := self.fresh(), concept.right)
                for link in concept.links:
                    self._test("D4", link, [node, partner])
            case Top():
                pass
            case _:
                raise InvalidArgument(f"{type(concept).__name__} is no part of the query language")

    def _test(self, rule: str, test: Holds, starts: list[Variable]) -> None:
        chains = zip(starts, test.chains, strict=True)
        condition = test.predicate.on(*(self._end(rule, *each) for each in chains))
        self.conditions.append(condition)
        self._steps.append(step(rule, condition))

    def _end(self, rule: str, node: Variable, chain: Iterable[URIRef]) -> Variable:
        for feature in chain:
            self._state(rule, a.Triple(node, feature, node := self.fresh()))
        return node
