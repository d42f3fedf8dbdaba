"""Turns the OWL 2 QL axioms of an ontology into rules, and names the axioms that it leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import combinations, permutations
from typing import Any, Final

from rdflib.namespace import OWL, RDFS
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.logic.atoms import Atom
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.mapping import is_built_in_datatype
from rdflib_granule.ontology.reader import Reader
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.ontology.writer import describe
from rdflib_granule.rules.model import Program, Rule, atom_of
from rdflib_granule.sparql.writer import Writer

_X, _Y, _Z = map(Variable, "XYZ")
_ANYTHING: Final = (OWL.Thing, RDFS.Literal)
_SOME: Final = (ex.ObjectSomeValuesFrom, ex.DataSomeValuesFrom)


class _OutsideQl(Exception):
    """An expression is outside OWL 2 QL."""


def read_ql(triples: Iterable[ax.Triple], prefixes: Mapping[str, str]) -> Program:
    """Give the rules of the class and property axioms. Assertions are data, and are not read."""
    axioms = list(Reader(Tables.of_schema(triples)).schema())
    declared = (each for each in axioms if isinstance(each, ax.Declaration))
    translator = _QlTranslator({each.entity for each in declared if each.kind == RDFS.Datatype})
    name = partial(_name, Writer(prefixes))
    rules: set[Rule] = set()
    left_out = {}
    for axiom in axioms:
        try:
            found = list(translator.rules(axiom))
        except _OutsideQl:
            found = [None]
        rules.update(rule for rule in found if rule is not None)
        if None in found:
            remark = axiom.reason if isinstance(axiom, ax.Malformed) else "in part" * any(found)
            left_out[axiom.source[0]] = describe(axiom, name) + (remark and f" ({remark})")
    # Sorted, since a graph lists its triples in no fixed order.
    ordered = sorted(rules, key=lambda rule: repr((rule.body, rule.head)))
    return Program(tuple(ordered), prefixes=prefixes, left_out=tuple(sorted(left_out.values())))


def _name(writer: Writer, term: Any) -> str:
    try:
        return writer.term(term)
    except QueryError:
        return repr(str(term)) if isinstance(term, Literal) else f"<{term}>"


def _role(property_: object, start: Variable = _X, end: Variable = _Y) -> Atom:
    if isinstance(property_, ex.ObjectInverseOf):
        return atom_of(property_.property, end, start)
    if not isinstance(property_, URIRef):
        raise _OutsideQl
    return atom_of(property_, start, end)


def _premise(class_: ex.Operand, other: Variable) -> Atom:
    """Give the atom by which X is in a class, or has some value for a property."""
    if isinstance(class_, URIRef) and class_ != OWL.Thing:
        return Atom(class_, (_X,))
    if isinstance(class_, _SOME) and class_.filler in _ANYTHING:
        return _role(class_.property, _X, other)
    raise _OutsideQl


class _QlTranslator:
    def __init__(self, datatypes: set[Any]) -> None:
        self._datatypes = datatypes

    def rules(self, axiom: ax.Axiom) -> Iterator[Rule | None]:
        """Give the rules that an axiom stands for, and None for each part that is left out."""
        match axiom:
            case ax.SubClassOf(lower, upper):
                yield from self._inclusion(lower, upper)
            case ax.EquivalentClasses(classes):
                for pair in permutations(classes, 2):
                    yield from self._inclusion(*pair)
            case ax.DisjointClasses(classes):
                for one, other in combinations(classes, 2):
                    yield Rule((_premise(one, _Y), _premise(other, _Z)), ())
            case ax.SubPropertyOf(below, above):
                yield Rule((_role(below),), (_role(above),))
            case ax.EquivalentObjectProperties(both) | ax.EquivalentDataProperties(both):
                yield from (Rule((p,), (q,)) for p, q in permutations(map(_role, both), 2))
            case ax.InverseObjectProperties((forth, back)):
                atoms = _role(forth), _role(back, _Y, _X)
                yield from (Rule((p,), (q,)) for p, q in permutations(atoms))
            case ax.DisjointObjectProperties(group) | ax.DisjointDataProperties(group):
                yield from (Rule(body, ()) for body in combinations(map(_role, group), 2))
            case ax.PropertyDomain(property_, class_):
                yield from self._consequences(_role(property_), class_)
            case ax.PropertyRange(property_, class_):
                yield from self._consequences(_role(property_, _Y, _X), class_)
            case ax.SymmetricObjectProperty(property_):
                yield Rule((_role(property_),), (_role(property_, _Y, _X),))
            case ax.AsymmetricObjectProperty(property_):
                yield Rule((_role(property_), _role(property_, _Y, _X)), ())
            case ax.IrreflexiveObjectProperty(property_):
                yield Rule((_role(property_, _X, _X),), ())
            case _ if not isinstance(axiom, ax.Declaration):
                yield None

    def _inclusion(self, lower: ex.Operand, upper: ex.Operand) -> Iterator[Rule | None]:
        if upper == OWL.Thing or lower == OWL.Nothing:
            return
        try:
            yield from self._consequences(_premise(lower, _Y), upper)
        except _OutsideQl:
            yield None

    def _consequences(self, premise: Atom, class_: ex.Operand) -> Iterator[Rule | None]:
        try:
            if isinstance(class_, ex.ObjectIntersectionOf | ex.DataIntersectionOf):
                for part in class_.operands:
                    yield from self._consequences(premise, part)
            elif isinstance(class_, ex.ObjectComplementOf):
                yield Rule((premise, _premise(class_.operand, _Z)), ())
            elif class_ == OWL.Nothing:
                yield Rule((premise,), ())
            elif head := tuple(self._conclusion(class_, _X, 1)):
                yield Rule((premise,), head)
        except _OutsideQl:
            yield None

    def _conclusion(self, class_: ex.Operand, member: Variable, depth: int) -> Iterator[Atom]:
        if isinstance(class_, _SOME):
            value = Variable(f"Z{depth}") if depth > 1 else _Z
            yield _role(class_.property, member, value)
            yield from self._conclusion(class_.filler, value, depth + 1)
        elif class_ not in _ANYTHING:
            is_datatype = class_ in self._datatypes or is_built_in_datatype(class_)
            if is_datatype or not isinstance(class_, URIRef):
                raise _OutsideQl
            yield Atom(class_, (member,))
