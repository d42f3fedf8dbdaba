"""Finds a justification: axioms that entail a conclusion, none of which can be left out.

The axioms that a class can reach are found first. Then halves of them are tried in turn, as in
Junker's QuickXplain, so a justification of k among n takes about 2k log(n/k) saturations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from rdflib.namespace import OWL
from rdflib.term import Literal

from rdflib_granule.classification.classifier import saturate
from rdflib_granule.classification.normalization import Normalization
from rdflib_granule.classification.rule_index import RuleIndex
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.mapping import is_built_in_datatype
from rdflib_granule.ontology.reader import Reader
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import ids_of, joined
from rdflib_granule.storage.terms import TermDictionary
from rdflib_granule.watching import WATCH

Conclusion = ax.SubClassOf | ax.ClassAssertion


class Justifier:
    def __init__(self, tables: Tables) -> None:
        reader = Reader(tables)
        families = reader.class_axioms, reader.property_axioms, reader.individual_axioms
        self._axioms = list(chain(*(each() for each in families), reader.assertions()))
        self._users = defaultdict(list)
        for number, axiom in enumerate(self._axioms):
            for term in set(_terms(axiom)):
                self._users[term].append(number)
        self._general = [at for at, each in enumerate(self._axioms) if _applies(each, {OWL.Thing})]

    def justify(self, conclusion: Conclusion) -> list[ax.Axiom] | None:
        """Give None if the conclusion, which is about names, does not follow."""
        axioms = self._reached(
            next(_terms(conclusion)) if isinstance(conclusion, ax.SubClassOf) else OWL.Thing
        )
        terms = TermDictionary()
        for term in chain([OWL.Thing, OWL.Nothing], *map(_terms, [conclusion, *axioms])):
            terms.intern(term)

        def suffice(some: list[ax.Axiom]) -> bool:
            return _entails(terms, some, conclusion)

        return _needed(suffice, [], axioms, True) if suffice(axioms) else None

    def _reached(self, start: Any) -> list[ax.Axiom]:
        """Give the axioms that may say something of a class, nearest first."""
        known, pending = {OWL.Thing, start}, [*self._users.get(start, ()), *self._general]
        found: dict[int, ax.Axiom] = {}
        for number in pending:
            if number not in found and _applies(axiom := self._axioms[number], known):
                found[number] = axiom
                for term in _terms(axiom):
                    if term not in known:
                        known.add(term)
                        pending += self._users[term]
        return list(found.values())


def _needed(
    suffice: Callable[[list[ax.Axiom]], bool],
    kept: list[ax.Axiom],
    candidates: list[ax.Axiom],
    has_grown: bool,
) -> list[ax.Axiom]:
    """Give the candidates that `kept` needs. With all of them it suffices."""
    if has_grown and suffice(kept):
        return []
    if len(candidates) == 1:
        return candidates
    near, far = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    far = _needed(suffice, kept + near, far, True)
    return _needed(suffice, kept + far, near, bool(far)) + far


def _entails(terms: TermDictionary, axioms: Iterable[ax.Axiom], conclusion: Conclusion) -> bool:
    normalization = Normalization(terms)
    for axiom in axioms:
        normalization.add(axiom)
    normalization.finish()
    classes, individuals = normalization.inclusions.classes, normalization.inclusions.individuals
    first, second = map(terms.find, _terms(conclusion))
    if isinstance(conclusion, ax.SubClassOf):
        lower, upper = classes.one(first), classes.one(second)
    else:
        lower, upper = individuals.one(second), classes.one(first)
    index = RuleIndex(normalization.inclusions)
    goals = joined([ids_of(lower), individuals(individuals.terms())])
    saturation = saturate(index, goals, WATCH.get())
    is_upper = (np.arange(len(index.kinds)) == upper).astype(np.uint32)
    return bool(
        saturation.are_empty(goals).any() or saturation.subsumers(goals[:1], is_upper)[1].any()
    )


def _terms(value: Any) -> Iterator[Any]:
    if isinstance(value, str):
        yield value
    fields = (getattr(value, name) for name in getattr(value, "__match_args__", ()))
    for part in value if isinstance(value, tuple) else fields:
        yield from _terms(part)


def _applies(axiom: ax.Axiom, known: set[Any]) -> bool:
    """Tell whether an axiom may say something though all names but the known ones are empty."""
    match axiom:
        case ax.Malformed() | ax.AnnotationAssertion():
            return False
        case ax.ReflexiveObjectProperty():
            return True
        case ax.SubClassOf(lower) | ax.SubPropertyOf(lower) | ax.Characteristic(lower):
            return _may_have_members(lower, known)
        case ax.PropertyDomain(property_) | ax.PropertyRange(property_):
            return property_ in known
        case ax.ClassGroup(members) | ax.PropertyGroup(members):
            filled = sum(_may_have_members(each, known) for each in members)
            return filled > isinstance(axiom, ax.DisjointClasses)
    return True


def _may_have_members(operand: object, known: set[Any]) -> bool:
    match operand:
        case str():
            return operand in known or isinstance(operand, Literal) or is_built_in_datatype(operand)
        case ex.ObjectIntersectionOf(parts) | ex.ObjectPropertyChain(parts):
            return all(_may_have_members(part, known) for part in parts)
        case ex.ObjectSomeValuesFrom(property_, filler):
            return _may_have_members(property_, known) and _may_have_members(filler, known)
        case (
            ex.ObjectHasValue(property_) | ex.DataHasValue(property_) | ex.ObjectHasSelf(property_)
        ):
            return _may_have_members(property_, known)
    return True
