"""Reads the expression, the property or the list that one node spells, and notes its triples."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import Literal, URIRef

from rdflib_granule.lazy import lazy
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology import mapping
from rdflib_granule.ontology.axioms import Triple
from rdflib_granule.ontology.mapping import ANNOTATION, DATA, OBJECT
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import BLANK, IRI, KIND

#: How deep expressions may nest.
DEEPEST: Final = 100
#: How many triples one expression may take, if each shared node is counted wherever it is used.
LARGEST: Final = 1_000_000

_TYPE, _FIRST, _REST, _INVERSE_OF = RDF.type, RDF.first, RDF.rest, OWL.inverseOf
_NODE_TYPES: Final = (OWL.Restriction, OWL.Class, RDFS.Class, RDFS.Datatype, OWL.DataRange)
_LIST: Final = (RDF.List,)
_ON_PROPERTY, _ON_PROPERTIES = OWL.onProperty, OWL.onProperties


class Misspelt(Exception):
    """Carries the fields of a `Malformed`."""


class Nodes:
    def __init__(self, tables: Tables, nested: bool) -> None:
        self._tables, self._nested, self.term = tables, nested, tables.terms.decode
        self._nil = tables.terms.find(RDF.nil)
        #: The triples that were read since the caller last emptied it.
        self.trail: list[Triple] = []
        self._objects: dict[URIRef, dict[int, list[int]]] = {}
        self._instances: dict[URIRef, frozenset[int]] = {}
        #: Each expression that was read, with its triples and its height.
        self._known: dict[int, tuple[ex.Expression, list[Triple], int]] = {}
        #: The expressions being read, outermost first, and the height of each so far.
        self._open: dict[int, int] = {}
        self.visited: set[int] = set()

    def objects(self, predicate: URIRef) -> dict[int, list[int]]:
        if predicate not in self._objects:
            found = self._objects[predicate] = {}
            for subject, obj in self.pairs(predicate):
                found.setdefault(subject, []).append(obj)
        return self._objects[predicate]

    def pairs(self, predicate: URIRef) -> Iterable[tuple[int, int]]:
        subjects, objects = self._tables.pairs(predicate)
        return zip(subjects.tolist(), objects.tolist(), strict=True)

    def instances(self, class_: URIRef) -> frozenset[int]:
        if class_ not in self._instances:
            self._instances[class_] = frozenset(self._tables.instances(class_).tolist())
        return self._instances[class_]

    def about(self, nodes: Iterable[int]) -> dict[int, list[tuple[URIRef, int]]]:
        """Give the predicates and objects of some nodes."""
        found, wanted = defaultdict(list), np.fromiter(nodes, np.uint32)
        for predicate in map(self.term, self._tables.predicates.tolist() if len(wanted) else ()):
            subjects, objects = self._tables.pairs(predicate)
            rows = np.isin(subjects, wanted)
            for subject, obj in zip(subjects[rows].tolist(), objects[rows].tolist(), strict=True):
                found[subject].append((predicate, obj))
        return found

    @lazy
    def constructors(self) -> dict[int, list[tuple[URIRef, int]]]:
        """What makes each node an expression. That is nothing, for half a restriction."""
        halves = *self.instances(OWL.Restriction), *self.objects(_ON_PROPERTY)
        found: dict[int, list[tuple[URIRef, int]]] = {node: [] for node in halves}
        for constructor in mapping.CONSTRUCTORS:
            for node, obj in self.pairs(constructor):
                found.setdefault(node, []).append((constructor, obj))
        return found

    @lazy
    def facets(self) -> dict[int, list[tuple[URIRef, int]]]:
        return self.about(self._tables.members(OWL.withRestrictions)[1].tolist())

    def is_expression(self, node: int) -> bool:
        """Tell whether a node is read in place. An IRI, or one that spells two, is a name."""
        is_blank = self._nested and node & KIND == BLANK
        return is_blank and node in self.constructors and len(self.constructors[node]) < 2

    def is_inverse(self, node: int) -> bool:
        is_blank = self._nested and node & KIND == BLANK
        return is_blank and len(self.objects(_INVERSE_OF).get(node, ())) == 1

    def note(self, subject: int, predicate: URIRef, obj: int) -> None:
        self.trail.append((self.term(subject), predicate, self.term(obj)))

    def note_types(self, node: int, types: Iterable[URIRef]) -> None:
        self.trail += ((self.term(node), _TYPE, t) for t in types if node in self.instances(t))

    def one(self, node: int, predicate: URIRef, what: str, in_list: bool = False) -> int:
        """Give the only object of a node and a predicate. `what` names the node in a fault."""
        objects = self.objects(predicate).get(node, ())
        for obj in objects:
            self.note(node, predicate, obj)
        if len(objects) != 1:
            count = "more than one" if objects else "no"
            raise Misspelt(f"{what} has {count} {mapping.short(predicate)}", in_list)
        return objects[0]

    def members(self, cell: int) -> list[int]:
        members: dict[int, int] = {}
        while cell != self._nil:
            if cell in members:
                raise Misspelt("a list leads back into itself", True)
            members[cell] = self.one(cell, _FIRST, "a cell of a list", True)
            self.note_types(cell, _LIST)
            cell = self.one(cell, _REST, "a cell of a list", True)
        return list(members.values())

    def name(self, node: int, role: str) -> Any:
        if node & KIND not in (IRI, BLANK):
            raise Misspelt(f"a literal stands where {role} should")
        return self.term(node)

    def property(self, node: int) -> ex.Property:
        if not self.is_inverse(node):
            return self.name(node, "a property")  # type: ignore[no-any-return]
        self.note_types(node, [OWL.ObjectProperty])
        if (named := self.one(node, _INVERSE_OF, "an inverse")) & KIND != IRI:
            raise Misspelt("an inverse is not that of a named property")
        return ex.ObjectInverseOf(self.term(named))

    @lazy
    def _kinds(self) -> dict[int, int]:
        built_in = map(self._tables.terms.find, (*mapping.BUILT_IN_ANNOTATIONS, *mapping.HEADER))
        return {
            **dict.fromkeys((*built_in, *self.instances(OWL.AnnotationProperty)), ANNOTATION),
            **dict.fromkeys(self.instances(OWL.DatatypeProperty), DATA),
            **dict.fromkeys(self.instances(OWL.ObjectProperty), OBJECT),
        }

    def kind(self, *properties: int) -> int:
        """Give the kind of the first that is declared. Failing that, they are object properties."""
        return next((self._kinds[each] for each in properties if each in self._kinds), OBJECT)

    @lazy
    def _datatypes(self) -> frozenset[Any]:
        return frozenset(map(self.term, self.instances(RDFS.Datatype)))

    def is_data(self, operand: object) -> bool:
        if isinstance(operand, ex.Expression | Literal):
            return isinstance(operand, ex.DataRange | Literal)
        return operand in self._datatypes or mapping.is_built_in_datatype(operand)

    def operand(self, node: int) -> ex.Operand:
        """Read a class or a data range."""
        if not self.is_expression(node):
            return self.name(node, "a class")  # type: ignore[no-any-return]
        if node in self._open:
            raise Misspelt("an expression contains itself")
        if node in self._known:
            self.trail += self._known[node][1]
        elif len(self._open) < DEEPEST:
            self._read(node)
        if node not in self._known or len(self._open) + self._known[node][2] > DEEPEST:
            raise Misspelt(f"expressions are nested more than {DEEPEST} deep")
        expression, _, height = self._known[node]
        if outer := next(reversed(self._open), 0):
            self._open[outer] = max(self._open[outer], height + 1)
        return expression

    def _read(self, node: int) -> None:
        start, self._open[node] = len(self.trail), 1
        self.visited.add(node)
        try:
            expression = self.expression(node, *next(iter(self.constructors[node]), ()))
        finally:
            height = self._open.pop(node)
        if len(self.trail) - start > LARGEST:
            del self.trail[start:]
            raise Misspelt(f"an expression takes more than {LARGEST:,} triples to write out")
        self._known[node] = expression, self.trail[start:], height

    def expression(self, node: int, word: URIRef | None = None, obj: int = 0) -> ex.Expression:
        """Read what one of a node's constructors spells."""
        if word:
            self.note(node, word, obj)
        self.note_types(node, _NODE_TYPES)
        if not word:
            self.one(node, _ON_PROPERTY, "a restriction")
            raise Misspelt("a restriction says nothing about its property")
        if word in mapping.CONNECTIVES:
            read = self.term if word == OWL.oneOf else self.operand
            operands = tuple(map(read, self.members(obj)))
            is_data = node in self.instances(RDFS.Datatype) or any(map(self.is_data, operands))
            return mapping.CONNECTIVES[word][is_data](operands)  # type: ignore[no-any-return]
        if (
            word in mapping.RESTRICTIONS
            or word in mapping.CARDINALITIES
            or word in mapping.QUALIFIED
        ):
            return self._restriction(node, word, obj)  # type: ignore[no-any-return]
        if word == OWL.hasSelf:
            if str(self.term(obj)) not in ("true", "1"):
                raise Misspelt("owl:hasSelf is not true")
            return ex.ObjectHasSelf(self.property(self.one(node, _ON_PROPERTY, "a restriction")))
        if word == OWL.onDatatype:
            head = self.one(node, OWL.withRestrictions, "a datatype restriction")
            facets = tuple(map(self._facet, self.members(head)))
            return ex.DatatypeRestriction(self.operand(obj), facets)
        complement = ex.ObjectComplementOf if word == OWL.complementOf else ex.DataComplementOf
        return complement(self.operand(obj))

    def _facet(self, node: int) -> tuple[URIRef, Literal]:
        if len(said := self.facets.get(node, [])) != 1:
            raise Misspelt("a facet is not one property with one value")
        self.note(node, *said[0])
        return said[0][0], self.term(said[0][1])

    def _restriction(self, node: int, word: URIRef, obj: int) -> Any:
        if word in mapping.RESTRICTIONS and node in self.objects(_ON_PROPERTIES):
            several = self.members(self.one(node, _ON_PROPERTIES, "a restriction"))
            return mapping.RESTRICTIONS[word][DATA](
                tuple(map(self.property, several)), self.operand(obj)
            )
        on = self.one(node, _ON_PROPERTY, "a restriction")
        property_, is_data = self.property(on), self.kind(on) == DATA
        if word in mapping.RESTRICTIONS:
            filler = self.term(obj) if word == OWL.hasValue else self.operand(obj)
            return mapping.RESTRICTIONS[word][is_data or self.is_data(filler)](property_, filler)
        number = str(self.term(obj)).removeprefix("+")
        if not (number.isdecimal() and len(number) < 100):
            raise Misspelt(f"{mapping.short(word)} is not a count")
        if word in mapping.CARDINALITIES:
            return mapping.CARDINALITIES[word][is_data](int(number), property_)
        is_data = node in self.objects(OWL.onDataRange)
        qualifier = self.one(node, OWL.onDataRange if is_data else OWL.onClass, "a restriction")
        return mapping.QUALIFIED[word][is_data](int(number), property_, self.operand(qualifier))
