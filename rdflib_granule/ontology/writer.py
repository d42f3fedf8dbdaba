"""Writes axioms as triples, by the W3C's mapping to RDF graphs, and their sources as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from itertools import pairwise
from typing import Any, Final

from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology import mapping
from rdflib_granule.ontology.axioms import Annotation, Axiom, Triple


def _words(*tables: mapping.Words) -> dict[type, URIRef]:
    return {each: word for table in tables for word, kinds in table.items() for each in kinds}


_WORD: Final = _words(
    *(mapping.CONNECTIVES, mapping.RESTRICTIONS, mapping.CARDINALITIES, mapping.CHARACTERISTICS),
    *(mapping.CLASS_AXIOMS, mapping.PROPERTY_AXIOMS, mapping.INDIVIDUAL_AXIOMS),
)
_QUALIFIED: Final = _words(mapping.QUALIFIED)
_NODE_TYPE: Final = _words(mapping.AXIOM_NODES)
_TYPE, _FIRST, _REST, _NIL = RDF.type, RDF.first, RDF.rest, RDF.nil


def write(axioms: Iterable[Axiom]) -> Iterator[Triple]:
    """Give the triples of some axioms. Raises `InvalidArgument` for a `Malformed` one."""
    for axiom in axioms:
        triples = _Triples()
        triples.axiom(axiom)
        yield from triples


def write_expression(expression: Any) -> tuple[Any, list[Triple]]:
    """Give the node that stands for an expression, and the triples that spell it."""
    triples = _Triples()
    return triples._node(expression), triples


class _Triples(list[Triple]):
    def axiom(self, axiom: Axiom) -> None:
        word, node_type = _WORD.get(type(axiom)), _NODE_TYPE.get(type(axiom))
        stated: list[Triple] = []
        match axiom:
            case ax.Declaration(kind, entity) | ax.ClassAssertion(kind, entity):
                stated = [(entity, _TYPE, kind)]
            case ax.Characteristic(property_):
                stated = [(property_, _TYPE, word)]
            case ax.SubPropertyOf(ex.ObjectPropertyChain(steps), property_):
                stated = [(property_, OWL.propertyChainAxiom, steps)]
            case ax.HasKey(class_, objects, data):
                stated = [(class_, word, objects + data)]
            case ax.ClassGroup(members) | ax.PropertyGroup(members) | ax.IndividualGroup(members):
                if node_type and len(members) != 2:
                    self._annotate(self._blank(node_type, (OWL.members, members)), axiom)
                else:
                    stated = [(one, word, other) for one, other in pairwise(members)]
            case ax.PropertyAssertion(property_, subject, value) if node_type:
                is_data = isinstance(axiom, ax.NegativeDataPropertyAssertion)
                target = OWL.targetValue if is_data else OWL.targetIndividual
                parts = (OWL.sourceIndividual, subject), (OWL.assertionProperty, property_)
                self._annotate(self._blank(node_type, *parts, (target, value)), axiom)
            case ax.PropertyAssertion(ex.ObjectInverseOf(named), subject, value):
                stated = [(value, named, subject)]
            case ax.PropertyAssertion(property_, subject, value):
                stated = [(subject, property_, value)]
            case _ if word:
                first, second = (getattr(axiom, f.name) for f in fields(axiom) if not f.kw_only)
                stated = [(first, word, second)]
            case _:
                raise InvalidArgument(f"{axiom!r:.200} is not an axiom that can be written")
        for subject, predicate, obj in stated:
            self._state((self._node(subject), predicate, self._node(obj)), axiom, OWL.Axiom)

    def _state(self, triple: Triple, owner: Axiom | Annotation, kind: URIRef) -> None:
        self.append(triple)
        if owner.annotations:
            self._annotate(self._blank(kind, *zip(mapping.REIFICATION, triple, strict=True)), owner)

    def _annotate(self, node: BNode, owner: Axiom | Annotation) -> None:
        for each in owner.annotations:
            self._state((node, each.property, each.value), each, OWL.Annotation)

    def _blank(self, kind: URIRef | None, *said: tuple[URIRef, Any]) -> BNode:
        node = BNode()
        for predicate, value in [(_TYPE, kind), *said] if kind else said:
            self.append((node, predicate, self._node(value)))
        return node

    def _node(self, value: Any) -> Any:
        """Write an expression or a tuple, and give the node that stands for it."""
        word: Any = _WORD.get(type(value))
        kind = RDFS.Datatype if isinstance(value, ex.DataRange) else OWL.Class
        match value:
            case tuple():
                head: Any = _NIL
                for member in reversed(value):
                    head = self._blank(None, (_FIRST, self._node(member)), (_REST, head))
                return head
            case ex.ObjectInverseOf(named):
                return self._blank(None, (OWL.inverseOf, named))
            case ex.Connective(operands):
                return self._blank(kind, (word, operands))
            case ex.Complement(operand):
                word = OWL.complementOf if kind == OWL.Class else OWL.datatypeComplementOf
                return self._blank(kind, (word, operand))
            case ex.DatatypeRestriction(datatype, facets):
                nodes = tuple(self._blank(None, facet) for facet in facets)
                return self._blank(kind, (OWL.onDatatype, datatype), (OWL.withRestrictions, nodes))
            case ex.Restriction(property_, filler):
                said = [(word, filler)]
            case ex.ObjectHasSelf(property_):
                said = [(OWL.hasSelf, Literal(True))]
            case ex.Cardinality(number, property_, qualifier):
                count = Literal(number, datatype=XSD.nonNegativeInteger)
                said = [(word, count)]
                if qualifier is not None:
                    word = _QUALIFIED[type(value)]
                    is_data = type(value) is mapping.QUALIFIED[word][mapping.DATA]
                    said = [(word, count), (OWL.onDataRange if is_data else OWL.onClass, qualifier)]
            case _:
                return value
        on = OWL.onProperties if isinstance(property_, tuple) else OWL.onProperty
        return self._blank(OWL.Restriction, (on, property_), *said)


def describe(axiom: Axiom, name: Callable[[Any], str]) -> str:
    """Spell the triple that states an axiom as in Turtle, with two levels of its blank nodes."""
    about: dict[Any, dict[Any, Any]] = {}
    for subject, predicate, obj in axiom.source:
        if predicate != _TYPE:
            about.setdefault(subject, {})[predicate] = obj

    def spell(term: Any, depth: int = 2) -> str:
        if not isinstance(term, BNode):
            return "a" if term == _TYPE else name(term)
        if not depth:
            return "[...]"
        members, cell = {}, term
        while cell not in members and {_FIRST, _REST} <= about.get(cell, {}).keys():
            members[cell], cell = about[cell][_FIRST], about[cell][_REST]
        if cell == _NIL:
            flat = (each for each in members.values() if _FIRST not in about.get(each, ()))
            return f"({' '.join(spell(each, depth) for each in flat)})"
        said = sorted(f"{name(p)} {spell(o, depth - 1)}" for p, o in about.get(term, {}).items())
        return f"[{'; '.join(said)}]"

    return " ".join(map(spell, axiom.source[0]))
