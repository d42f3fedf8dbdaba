"""Reads axioms from triples, by the W3C's mapping from RDF graphs, one family at a time.

It goes beyond the mapping where real ontologies do. A property that is not declared is told by
its use. A node that has a name, or that spells several expressions, is equivalent to each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, Final

from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import URIRef

from rdflib_granule.lazy import lazy
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology import mapping
from rdflib_granule.ontology.axioms import Annotation, Axiom, Malformed
from rdflib_granule.ontology.mapping import ANNOTATION, DATA, OBJECT
from rdflib_granule.ontology.nodes import DEEPEST, Misspelt, Nodes
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.storage.ids import BLANK, KIND, LITERAL

_TYPE: Final = RDF.type
_LINKS: Final = {**mapping.CLASS_AXIOMS, **mapping.PROPERTY_AXIOMS, **mapping.INDIVIDUAL_AXIOMS}
_RESERVED: Final = frozenset([_TYPE, *_LINKS, *mapping.CONSTRUCTORS, *mapping.PARTS])
_RESERVED_TYPES: Final = (
    *(*mapping.DECLARATIONS, *mapping.CHARACTERISTICS, *mapping.AXIOM_NODES),
    *(OWL.Restriction, OWL.Axiom, OWL.Annotation, RDF.List),
)


def _variant(variants: tuple[Any, ...], kind: int) -> Any:
    return variants[kind if kind < len(variants) else OBJECT]


class Reader:
    """Gives the axioms of some tables, with a `Malformed` in place of each that is misspelt.

    Unless `nested`, every blank node stays a name, and an equivalence defines it.
    """

    def __init__(self, tables: Tables, *, nested: bool = True) -> None:
        self._tables, self._nodes = tables, Nodes(tables, nested)
        self._term, self._find = tables.terms.decode, tables.terms.find
        self._reified: dict[URIRef, dict[Axiom, list[int]]] = {}
        self._matched: set[int] = set()

    def axioms(self) -> Iterator[Axiom]:
        """Give every family, and then the faults in the parts that no axiom uses."""
        nodes = self._nodes
        yield from chain(self.schema(), self.assertions())
        for node in filter(nodes.is_expression, nodes.constructors):
            if node not in nodes.visited:
                unused = self._attempt(self._definition, node, *nodes.constructors[node])
                yield from [unused] if isinstance(unused, Malformed) else ()
        for node in sorted(nodes.instances(OWL.Axiom) - self._matched):
            source = ((self._term(node), _TYPE, OWL.Axiom),)
            yield Malformed("an owl:Axiom annotates no stated axiom", source=source)

    def schema(self) -> Iterator[Axiom]:
        """Give all but the plain assertions, which are as many as the data."""
        families = self.declarations, self.class_axioms, self.property_axioms
        for family in *families, self.individual_axioms, self._misused_words:
            yield from family()

    def declarations(self) -> Iterator[Axiom]:
        nodes = self._nodes
        for kind in mapping.DECLARATIONS:
            yield from self._typed(kind, lambda n: nodes.is_expression(n) or nodes.is_inverse(n))

    def class_axioms(self) -> Iterator[Axiom]:
        """Give the axioms about classes and datatypes, keys among them."""
        yield from self._linked(mapping.CLASS_AXIOMS)
        for node, constructors in self._nodes.constructors.items():
            if not self._nodes.is_expression(node):
                for constructor in constructors:
                    yield self._attempt(self._definition, node, constructor)
                if not constructors:
                    yield self._attempt(self._definition, node)
        yield from self._spelt_by_nodes(OWL.AllDisjointClasses)

    def property_axioms(self) -> Iterator[Axiom]:
        yield from self._linked(mapping.PROPERTY_AXIOMS)
        for characteristic in mapping.CHARACTERISTICS:
            yield from self._typed(characteristic)
        yield from self._spelt_by_nodes(OWL.AllDisjointProperties)

    def individual_axioms(self) -> Iterator[Axiom]:
        """Give equality, inequality, negative assertions, and assertions of anonymous classes."""
        yield from self._linked(mapping.INDIVIDUAL_AXIOMS)
        yield from self._spelt_by_nodes(OWL.AllDifferent)
        yield from self._spelt_by_nodes(OWL.NegativePropertyAssertion)
        subjects, classes = self._tables.pairs(_TYPE)
        rows = classes & KIND == BLANK
        pairs = zip(subjects[rows].tolist(), classes[rows].tolist(), strict=True)
        yield from self._stated(_TYPE, pairs)

    def assertions(self) -> Iterator[Axiom]:
        """Give the assertions of named classes, of properties and of annotations."""
        reserved = set(map(self._find, _RESERVED_TYPES))
        types = self._nodes.pairs(_TYPE)
        yield from self._stated(
            _TYPE, ((s, o) for s, o in types if o & KIND != BLANK and o not in reserved)
        )
        parts = {*self._annotated_nodes, *self._nodes.facets}
        for predicate in self._other_predicates(misused=False):
            pairs = self._nodes.pairs(predicate)
            yield from self._stated(predicate, ((s, o) for s, o in pairs if s not in parts))

    def _other_predicates(self, misused: bool) -> Iterator[URIRef]:
        for predicate in map(self._term, self._tables.predicates.tolist()):
            is_known = predicate in mapping.BUILT_IN_ANNOTATIONS or predicate in mapping.HEADER
            is_misused = not is_known and str(predicate).startswith(str(OWL))
            if predicate not in _RESERVED and is_misused == misused:
                yield predicate

    def _misused_words(self) -> Iterator[Axiom]:
        for word in *self._other_predicates(misused=True), OWL.members:
            reason = f"{mapping.short(word)} means nothing here"
            for subject, obj in self._nodes.pairs(word):
                if word != OWL.members or subject not in self._annotated_nodes:
                    yield Malformed(reason, source=((self._term(subject), word, self._term(obj)),))

    def _linked(self, predicates: Iterable[URIRef]) -> Iterator[Axiom]:
        for predicate in predicates:
            pairs = self._nodes.pairs(predicate)
            if predicate == OWL.inverseOf:
                pairs = (pair for pair in pairs if not self._nodes.is_inverse(pair[0]))
            yield from self._stated(predicate, pairs)

    def _typed(self, kind: URIRef, skip: Callable[[int], bool] | None = None) -> Iterator[Axiom]:
        nodes, id_ = self._tables.instances(kind).tolist(), self._find(kind)
        return self._stated(_TYPE, ((node, id_) for node in nodes if not (skip and skip(node))))

    def _stated(self, predicate: URIRef, pairs: Iterable[tuple[int, int]]) -> Iterator[Axiom]:
        """Give the axiom of each triple, once for each `owl:Axiom` that annotates it."""
        reified = self._reifications(predicate)
        for subject, obj in pairs:
            axiom = self._attempt(self._axiom, subject, predicate, obj)
            if reified and axiom in reified:
                self._matched.update(reified[axiom])
                yield from (self._attempt(self._annotated, axiom, n) for n in reified[axiom])
            else:
                yield axiom

    def _attempt(self, read: Callable[..., Axiom], *arguments: Any) -> Axiom:
        trail = self._nodes.trail = []
        try:
            axiom = read(*arguments)
        except Misspelt as fault:
            axiom = Malformed(*fault.args)
        # Nobody else has seen it yet, and a copy would take as long as reading it did.
        object.__setattr__(axiom, "source", tuple(dict.fromkeys(trail) if trail[1:] else trail))
        return axiom

    def _axiom(self, s: int, predicate: URIRef, o: int) -> Any:
        nodes = self._nodes
        nodes.note(s, predicate, o)
        if predicate in mapping.CLASS_AXIOMS:
            return self._class_axiom(nodes.operand(s), predicate, o)
        if predicate in mapping.PROPERTY_AXIOMS:
            return self._property_axiom(s, predicate, o)
        subject, obj = self._term(s), self._term(o)
        if predicate in mapping.INDIVIDUAL_AXIOMS:
            return mapping.INDIVIDUAL_AXIOMS[predicate][0]((subject, obj))
        if predicate != _TYPE:
            kind = nodes.kind(self._find(predicate))
            if kind != ANNOTATION:
                kind = DATA if o & KIND == LITERAL else OBJECT
            return mapping.ASSERTIONS[kind](predicate, subject, obj)
        if obj in mapping.CHARACTERISTICS:
            return _variant(mapping.CHARACTERISTICS[obj], nodes.kind(s))(nodes.property(s))
        if obj in mapping.DECLARATIONS:
            return ax.Declaration(obj, subject)
        return ax.ClassAssertion(nodes.operand(o), subject)

    def _class_axiom(self, class_: ex.Operand, predicate: URIRef, o: int) -> Axiom:
        nodes, construct = self._nodes, mapping.CLASS_AXIOMS[predicate][0]
        if construct is ax.SubClassOf:
            return ax.SubClassOf(class_, nodes.operand(o))
        if construct is ax.EquivalentClasses:
            return self._equivalence(class_, nodes.operand(o))
        if construct is ax.DisjointClasses:
            return ax.DisjointClasses((class_, nodes.operand(o)))
        members = nodes.members(o)
        if construct is ax.DisjointUnion:
            return ax.DisjointUnion(class_, tuple(map(nodes.operand, members)))
        objects = tuple(nodes.property(each) for each in members if nodes.kind(each) != DATA)
        data = tuple(nodes.property(each) for each in members if nodes.kind(each) == DATA)
        return ax.HasKey(class_, objects, data)

    def _equivalence(self, one: ex.Operand, other: ex.Operand) -> Axiom:
        if self._nodes.is_data(other):
            return ax.DatatypeDefinition(one, other)
        return ax.EquivalentClasses((one, other))

    def _definition(self, node: int, constructor: tuple[Any, ...] = ()) -> Axiom:
        return self._equivalence(self._term(node), self._nodes.expression(node, *constructor))

    def _property_axiom(self, s: int, predicate: URIRef, o: int) -> Any:
        nodes, variants = self._nodes, mapping.PROPERTY_AXIOMS[predicate]
        property_ = nodes.property(s)
        if not variants:
            steps = tuple(map(nodes.property, nodes.members(o)))
            return ax.SubObjectPropertyOf(ex.ObjectPropertyChain(steps), property_)
        if predicate in (RDFS.domain, RDFS.range):
            kind, end = nodes.kind(s), nodes.operand(o)
            is_data = kind == OBJECT and predicate == RDFS.range and nodes.is_data(end)
            return variants[DATA if is_data else kind](property_, end)
        construct, both = _variant(variants, nodes.kind(s, o)), (property_, nodes.property(o))
        return construct(*both) if predicate == RDFS.subPropertyOf else construct(both)

    def _spelt_by_nodes(self, kind: URIRef) -> Iterator[Axiom]:
        is_group = kind != OWL.NegativePropertyAssertion
        read = partial(self._group, kind) if is_group else self._negative_assertion
        untyped = () if is_group else self._nodes.objects(OWL.sourceIndividual)
        for node in sorted(self._nodes.instances(kind).union(untyped)):
            yield self._attempt(read, node)

    def _group(self, kind: URIRef, node: int) -> Any:
        nodes = self._nodes
        nodes.note(node, _TYPE, self._find(kind))
        is_old = kind == OWL.AllDifferent and node in nodes.objects(OWL.distinctMembers)
        link = OWL.distinctMembers if is_old else OWL.members
        members = nodes.members(nodes.one(node, link, f"an {mapping.short(kind)}"))
        readers = {OWL.AllDisjointClasses: nodes.operand, OWL.AllDisjointProperties: nodes.property}
        operands = tuple(map(readers.get(kind, self._term), members))
        construct = _variant(mapping.AXIOM_NODES[kind], nodes.kind(*members))
        return construct(operands, annotations=self._annotations(node))

    def _negative_assertion(self, node: int) -> Any:
        nodes, kind = self._nodes, OWL.NegativePropertyAssertion
        nodes.note_types(node, [kind])
        is_data = node in nodes.objects(OWL.targetValue)
        target = OWL.targetValue if is_data else OWL.targetIndividual
        parts = OWL.sourceIndividual, OWL.assertionProperty, target
        s, p, o = (nodes.one(node, part, "a negative assertion") for part in parts)
        return mapping.AXIOM_NODES[kind][is_data](
            nodes.property(p), self._term(s), self._term(o), annotations=self._annotations(node)
        )

    @lazy
    def _annotated_nodes(self) -> dict[int, list[tuple[URIRef, int]]]:
        """What is said of each node that stands for an axiom or an annotation."""
        kinds = *mapping.AXIOM_NODES, OWL.Axiom, OWL.Annotation
        return self._nodes.about(chain.from_iterable(map(self._nodes.instances, kinds)))

    @lazy
    def _reifying(self) -> dict[int, dict[tuple[int, int], list[int]]]:
        """The nodes that annotate each triple, by predicate and then by subject and object."""
        found: dict[int, Any] = defaultdict(lambda: defaultdict(list))
        sources, predicates, targets = map(self._nodes.objects, mapping.REIFICATION)
        for node in sorted(sources.keys() & predicates.keys() & targets.keys()):
            found[predicates[node][0]][sources[node][0], targets[node][0]].append(node)
        return found

    def _reifications(self, predicate: URIRef) -> dict[Axiom, list[int]]:
        """They are matched by value, since editors give them their own copy of an expression."""
        if predicate not in self._reified:
            found = self._reified[predicate] = {}
            for (s, o), nodes in self._reifying.get(self._find(predicate), {}).items():
                if s not in self._annotated_nodes:
                    axiom = self._attempt(self._axiom, s, predicate, o)
                    if not isinstance(axiom, Malformed):
                        found.setdefault(axiom, []).extend(nodes)
        return self._reified[predicate]

    def _annotated(self, axiom: Axiom, node: int) -> Axiom:
        self._nodes.trail += axiom.source
        return replace(axiom, annotations=self._annotations(node))

    def _annotations(self, node: int, depth: int = 0) -> frozenset[Annotation]:
        if depth > DEEPEST:
            raise Misspelt(f"annotations are nested more than {DEEPEST} deep")
        found = []
        for predicate, obj in self._annotated_nodes.get(node, ()):
            self._nodes.note(node, predicate, obj)
            if predicate not in _RESERVED:
                inner = self._reifying.get(self._find(predicate), {}).get((node, obj), ())
                self._matched.update(inner)
                nested = [self._annotations(each, depth + 1) for each in inner] or [frozenset()]
                found += [Annotation(predicate, self._term(obj), each) for each in nested]
        return frozenset(found)
