"""Turns axioms into inclusions. Of one that lies outside EL, it keeps what follows soundly.

An expression outside EL becomes a name, the same wherever it occurs, with those of its
consequences that EL can state: a union lies above its operands, for one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, RDF
from rdflib.term import Literal, URIRef

from rdflib_granule.classification.concepts import BOTTOM, TOP
from rdflib_granule.classification.data_values import DataValues, is_understood
from rdflib_granule.classification.inclusions import Inclusions
from rdflib_granule.classification.plain_axioms import SWRL, PlainAxioms
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.mapping import is_built_in_datatype
from rdflib_granule.ontology.reader import Reader
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import ids_of, is_literal, repeated
from rdflib_granule.storage.terms import TermDictionary

_UNIVERSAL: Final = (OWL.topObjectProperty, OWL.topDataProperty)
_RULE: Final = URIRef(f"{SWRL}Imp")


class _Inverse(Exception):
    """An inverse property, for which there is no role."""


class Normalization:
    """`read` or `add` axioms whose terms are in the dictionary, and then `finish`."""

    def __init__(self, terms: TermDictionary) -> None:
        self._find, self.inclusions = terms.find, Inclusions(terms)
        #: The axioms that were used in part, or not at all.
        self.outside: list[ax.Axiom] = []
        #: Each chain's axiom, its last role and its result.
        self.chains: list[tuple[ax.Axiom, int, int]] = []
        self._data = DataValues(self.inclusions)
        self._names: dict[ex.Expression, int] = {}
        #: The values that each role is said to have.
        self._values: defaultdict[int, set[int]] = defaultdict(set)
        self._functional: set[int] = set()
        self._is_whole = True

    def read(self, tables: Tables) -> Iterator[None]:
        """Add all axioms of the tables, and yield between steps."""
        reader = Reader(PlainAxioms(tables, self.inclusions).others())
        for family in reader.class_axioms, reader.property_axioms, reader.individual_axioms:
            yield from map(self.add, family())
        for rule in tables.terms.decode_all(tables.instances(_RULE)):
            self.outside.append(ax.Malformed("a SWRL rule", source=((rule, RDF.type, _RULE),)))
        for property_ in filter(None, self.inclusions.properties().tolist()):
            self._add_assertions(tables, property_)
            yield

    def finish(self) -> None:
        self._data.relate()
        inclusions = self.inclusions
        for role in self._functional:
            values = ids_of(*self._values[role] & self._data.distinct)
            inclusions.separate(inclusions.some_of_each(role, values).tolist())
        for empty in map(self._find, (OWL.bottomObjectProperty, OWL.bottomDataProperty)):
            if empty in inclusions.roles:
                inclusions.include(inclusions.some(inclusions.roles[empty], TOP), BOTTOM)

    def _add_assertions(self, tables: Tables, property_: int) -> None:
        inclusions, terms, role = self.inclusions, tables.terms, self.inclusions.role(property_)
        subjects, objects = tables.pairs(terms.decode(property_))
        fillers, is_value = repeated(TOP, len(objects)), is_literal(objects)
        fillers[~is_value] = inclusions.individuals(objects[~is_value])
        if self._data.are_used or self._functional:
            literals, places = np.unique(objects[is_value], return_inverse=True)
            values = list(map(self._data.value, terms.decode_all(literals)))
            fillers[is_value] = ids_of(*values)[places]
            self._values[role].update(values)
        individuals = inclusions.individuals(subjects)
        inclusions.include_each(individuals, inclusions.some_of_each(role, fillers))

    def add(self, axiom: ax.Axiom) -> None:
        self._is_whole = True
        try:
            is_used = self._class_axiom(axiom) or self._property_axiom(axiom)
        except _Inverse:
            is_used = False
        if not (is_used and self._is_whole):
            self.outside.append(axiom)

    def _class_axiom(self, axiom: ax.Axiom) -> bool:
        inclusions, concept = self.inclusions, self._concept
        match axiom:
            case ax.SubClassOf(lower, upper):
                inclusions.include(concept(lower), concept(upper))
            case ax.EquivalentClasses(classes):
                self._equate(map(concept, classes))
            case ax.DisjointClasses(classes):
                inclusions.separate(list(map(concept, classes)))
            case ax.DisjointUnion(whole, parts):
                self._equate(map(concept, (whole, ex.ObjectUnionOf(parts))))
                inclusions.separate(list(map(concept, parts)))
            case ax.ClassAssertion(class_, individual):
                inclusions.include(self._member(individual), concept(class_))
            case ax.SameIndividual(individuals):
                self._equate(map(self._member, individuals))
            case ax.DifferentIndividuals(individuals):
                inclusions.separate(list(map(self._member, individuals)))
            case ax.ObjectPropertyAssertion() | ax.DataPropertyAssertion():
                subject = self._member(axiom.subject)
                inclusions.include(subject, self._has_value(axiom.property, axiom.value))
            case ax.NegativeObjectPropertyAssertion() | ax.NegativeDataPropertyAssertion():
                both = self._member(axiom.subject), self._has_value(axiom.property, axiom.value)
                inclusions.include(inclusions.all_of(both), BOTTOM)
            case _:
                return False
        return True

    def _property_axiom(self, axiom: ax.Axiom) -> bool:
        inclusions, role = self.inclusions, self._role
        match axiom:
            case ax.SubAnnotationPropertyOf() | ax.AnnotationPropertyDomain():
                pass
            case ax.AnnotationPropertyRange():
                pass
            case ax.SubPropertyOf(_, upper) if upper in _UNIVERSAL:
                pass
            case ax.SubPropertyOf(ex.ObjectPropertyChain(steps), upper):
                if not steps:
                    return False
                inclusions.chain(list(map(role, steps)), role(upper))
                self.chains.append((axiom, role(steps[-1]), role(upper)))
            case ax.SubPropertyOf(lower, upper):
                inclusions.subroles.append((role(lower), role(upper)))
            case ax.EquivalentObjectProperties(group) | ax.EquivalentDataProperties(group):
                inclusions.subroles += pairwise(map(role, (*group, *group[:1])))
            case ax.TransitiveObjectProperty(property_):
                inclusions.chain([role(property_)] * 2, role(property_))
            case ax.ReflexiveObjectProperty(property_):
                inclusions.include(TOP, inclusions.loop(role(property_)))
            case ax.PropertyDomain(property_, domain):
                inclusions.include(inclusions.some(role(property_), TOP), self._concept(domain))
            case ax.PropertyRange(property_, range_):
                inclusions.ranges.append((role(property_), self._concept(range_)))
            case ax.IrreflexiveObjectProperty(property_):
                inclusions.include(inclusions.loop(role(property_)), BOTTOM)
            case ax.FunctionalDataProperty(property_):
                # Two values clash, but two restrictions are not merged.
                self._functional.add(role(property_))
                return False
            case _:
                return False
        return True

    def _equate(self, concepts: Iterable[int]) -> None:
        members = list(concepts)
        for lower, upper in pairwise([*members, *members[:1]]):
            self.inclusions.include(lower, upper)

    def _role(self, property_: Any) -> int:
        if not isinstance(property_, str):
            raise _Inverse
        self._is_whole &= property_ not in _UNIVERSAL
        return self.inclusions.role(self._find(property_))

    def _member(self, term: Any) -> int:
        if isinstance(term, Literal):
            return self._data.value(term)
        return self.inclusions.individuals.one(self._find(term))

    def _has_value(self, property_: Any, value: Any) -> int:
        role, filler = self._role(property_), self._member(value)
        self._values[role].add(filler)
        return self.inclusions.some(role, filler)

    def _concept(self, operand: ex.Operand) -> int:
        inclusions = self.inclusions
        if not isinstance(operand, ex.Expression):
            if not is_built_in_datatype(operand):
                return inclusions.classes.one(self._find(operand))
            self._is_whole &= is_understood(operand)
            return self._data.datatype(operand)
        match operand:
            case ex.ObjectIntersectionOf(operands) | ex.DataIntersectionOf(operands):
                return inclusions.all_of(map(self._concept, operands))
            case ex.ObjectOneOf([member]) | ex.DataOneOf([member]):
                return self._member(member)
            case ex.ObjectSomeValuesFrom(str() as on, of) | ex.DataSomeValuesFrom(str() as on, of):
                return inclusions.some(self._role(on), self._concept(of))
            case ex.ObjectHasValue(str() as on, value) | ex.DataHasValue(str() as on, value):
                return self._has_value(on, value)
            case ex.ObjectHasSelf(str() as on):
                return inclusions.loop(self._role(on))
            case ex.ObjectMinCardinality(1, str()) | ex.DataMinCardinality(1, str()):
                return self._at_least_one(operand)
        self._is_whole = False
        if operand not in self._names:
            self._names[operand] = inclusions.atom()
            self._approximate(operand, self._names[operand])
        return self._names[operand]

    def _at_least_one(self, bound: ex.Cardinality) -> int:
        filler = TOP if bound.filler is None else self._concept(bound.filler)
        return self.inclusions.some(self._role(bound.property), filler)

    def _approximate(self, expression: ex.Expression, name: int) -> None:
        inclusions = self.inclusions
        match expression:
            case ex.ObjectUnionOf(operands) | ex.DataUnionOf(operands):
                for operand in operands:
                    inclusions.include(self._concept(operand), name)
            case ex.ObjectOneOf(members) | ex.DataOneOf(members):
                for member in members:
                    inclusions.include(self._member(member), name)
            case ex.Complement(operand):
                inclusions.separate([name, self._concept(operand)])
            case ex.DatatypeRestriction(datatype):
                inclusions.include(name, self._concept(datatype))
            case ex.ObjectMaxCardinality(0, str()) | ex.ObjectExactCardinality(0, str()):
                inclusions.separate([name, self._at_least_one(expression)])
            case ex.ObjectMaxCardinality() | ex.DataMaxCardinality():
                pass
            case ex.Cardinality(count, str()) if count:
                inclusions.include(name, self._at_least_one(expression))
