"""Reads OBO Graphs JSON, by inverting the mapping from OWL of the `obographs` library."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from typing import Any, Final, TypeAlias, TypeVar

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS

from rdflib_granule.files.obo.functional_text import (
    TRUE,
    annotation,
    assertion,
    construct,
    literal,
    rows_of,
)
from rdflib_granule.files.obo.identifiers import (
    ANNOTATION,
    CLASS,
    INDIVIDUAL,
    OBO,
    RELATION,
    Identifiers,
    bracketed,
)
from rdflib_granule.files.problems import LARGEST_TERM, Notices, Unreadable, term_too_large
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.size_limits import json_of
from rdflib_granule.files.text import Text
from rdflib_granule.storage.ids import NO_ROWS, Rows

_Value = TypeVar("_Value")
#: A property, a value, and the annotations of that statement.
_Said: TypeAlias = tuple[str, str, str]

_KINDS: Final = {
    "CLASS": CLASS,
    "INDIVIDUAL": INDIVIDUAL,
    "OBJECT": RELATION,
    "ANNOTATION": ANNOTATION,
    "DATA": "DataProperty",
}
_MEMBERS: Final = {
    *("id", "lbl", "meta", "nodes", "edges", "equivalentNodesSets", "logicalDefinitionAxioms"),
    *("domainRangeAxioms", "propertyChainAxioms"),
}
#: Some writers spell out the predicates for which the format has short names.
_SHORT_PREDICATES: Final = {
    spelling: short
    for prefix, namespace, word, short in (
        ("rdfs", RDFS, "subClassOf", "is_a"),
        ("rdfs", RDFS, "subPropertyOf", "subPropertyOf"),
        ("rdf", RDF, "type", "type"),
        ("owl", OWL, "inverseOf", "inverseOf"),
    )
    for spelling in (f"{prefix}:{word}", f"{namespace}{word}")
}
_DEFINITION_MEMBERS: Final = {"definedClassId", "genusIds", "restrictions", "meta"}
_JSON_NAMES: Final = {str: "a string", list: "an array", dict: "an object", bool: "true or false"}
_SURROGATE: Final = re.compile("[\ud800-\udfff]")
_URL: Final = re.compile(r'https?://[^\0- <>"{}|\\^`]+')


def read_obo_graphs(text: Text, target: Destination) -> Document:
    text.check_encoding()
    root = json_of(text)
    if "graphs" not in root or "@context" in root:
        from rdflib_granule.files.jsonld import read_json_ld

        return read_json_ld(text, target)
    notices = Notices()
    blocks = [_JsonGraph(each, notices).rows(target) for each in _Json(root, "$").each("graphs")]
    return Document(np.concatenate([NO_ROWS, *blocks]), {"obo": OBO}, list(notices))


class _Json:
    """A JSON value that knows its path, to name it when it has the wrong type."""

    def __init__(self, value: Any, path: str) -> None:
        self.value, self.path = value, path

    def of_type(self, kind: type[_Value]) -> _Value:
        if not isinstance(self.value, kind):
            raise Unreadable(f"{self.path} must be {_JSON_NAMES[kind]}")
        return self.value

    def text(self) -> str:
        text = self.of_type(str)
        if len(text) > LARGEST_TERM:
            raise term_too_large()
        if not text.isascii() and _SURROGATE.search(text):
            raise Unreadable(f"{self.path} holds half of a surrogate pair")
        return text

    def id(self) -> str:
        if not (text := self.text()):
            raise Unreadable(f"{self.path} must not be empty")
        return text

    def __getitem__(self, key: str) -> _Json:
        return _Json(self.of_type(dict).get(key), f"{self.path}.{key}")

    def get(self, key: str) -> _Json | None:
        return None if self.of_type(dict).get(key) is None else self[key]

    def each(self, key: str) -> list[_Json]:
        items = array.of_type(list) if (array := self.get(key)) else ()
        return [_Json(item, f"{self.path}.{key}[{at}]") for at, item in enumerate(items)]


class _JsonGraph:
    def __init__(self, graph: _Json, notices: Notices) -> None:
        self._graph, self._notices = graph, notices
        self._id = graph["id"].text() if graph["id"].value else f"{OBO}TEMP"
        self._ids = Identifiers(self._id, {})
        self._kinds: dict[str, str] = {}

    def rows(self, target: Destination) -> Rows:
        graph = self._graph
        for key in sorted(graph.value.keys() - _MEMBERS):
            self._notices.add("an unknown member of a graph is left out", example=ascii(key))
        header, meta = [self._notes(graph)], graph["meta"].value
        if isinstance(meta, dict) and (version := graph["meta"].get("version")):
            info = self._kept("owl:versionInfo", version, self._plain)
            is_iri = _URL.fullmatch(info[1][1:-1])
            header.insert(0, f"<{is_iri[0]}>" if is_iri else annotation(*info))
        ontology = bracketed(self._id if ":" in self._id else f"{OBO}{self._id}.owl")
        return rows_of(ontology, header, self._axioms(), target)

    def _axioms(self) -> Iterator[str]:
        ids = self._ids
        for node in self._graph.each("nodes"):
            id_, type_ = node["id"].id(), node.get("propertyType") or node.get("type")
            # Older files do not tell the kind of a property. Its use in an axiom may.
            if kind := type_ and _KINDS.get(type_.text()):
                self._kinds[id_] = kind
            subject = ids.entity(kind, id_) if kind else ids.iri(id_)
            yield from (assertion(subject, *said) for said in self._said(node))
        yield from map(self._edge, self._graph.each("edges"))
        yield from self._class_axioms()
        yield from self._property_axioms()
        yield from ids.declarations()

    def _edge(self, edge: _Json) -> str:
        entity, notes = self._ids.entity, self._notes(edge)
        subject = (edge.get("subj") or edge["sub"]).id()
        predicate, target = edge["pred"].id(), edge["obj"].id()
        predicate = _SHORT_PREDICATES.get(predicate, predicate)
        kind = self._kinds.get(subject) or self._kinds.get(target)
        if predicate == "is_a":
            name, parts = "SubClassOf", [entity(CLASS, subject), entity(CLASS, target)]
        elif predicate == "type":
            name, parts = "ClassAssertion", [entity(CLASS, target), entity(INDIVIDUAL, subject)]
        elif predicate == "subPropertyOf":
            name, parts = "SubObjectPropertyOf", [self._ids.iri(subject), self._ids.iri(target)]
        elif predicate == "inverseOf":
            name, parts = "InverseObjectProperties", [entity(RELATION, subject)]
            parts.append(entity(RELATION, target))
        elif kind == INDIVIDUAL:
            name, parts = "ObjectPropertyAssertion", [entity(RELATION, predicate)]
            parts += entity(INDIVIDUAL, subject), entity(INDIVIDUAL, target)
        else:
            parent = f"ObjectSomeValuesFrom({entity(RELATION, predicate)} {entity(CLASS, target)})"
            name, parts = "SubClassOf", [entity(CLASS, subject), parent]
        return construct(name, notes, *parts)

    def _one(self, kind: str, owner: _Json, key: str) -> str:
        return self._ids.entity(kind, owner[key].id())

    def _all(self, kind: str, owner: _Json, key: str, is_plural: bool = False) -> list[str]:
        iris = [self._ids.entity(kind, each.id()) for each in owner.each(key)]
        if is_plural and len(iris) < 2:
            raise Unreadable(f"{owner.path}.{key} must hold two ids or more")
        return iris

    def _class_axioms(self) -> Iterator[str]:
        for each in self._graph.each("equivalentNodesSets"):
            classes = self._all(CLASS, each, "nodeIds", is_plural=True)
            yield construct("EquivalentClasses", self._notes(each), *classes)
        for each in self._graph.each("logicalDefinitionAxioms"):
            operands = self._all(CLASS, each, "genusIds")
            for part in each.each("restrictions"):
                pair = self._one(RELATION, part, "propertyId"), self._one(CLASS, part, "fillerId")
                operands.append(construct("ObjectSomeValuesFrom", *pair))
            # Without one of its parts, a definition would say more than was meant.
            if unknown := sorted(each.value.keys() - _DEFINITION_MEMBERS):
                raise Unreadable(f"{each.path} has the unknown member {unknown[0]!a}")
            if not operands:
                raise Unreadable(f"{each.path} needs genusIds or restrictions")
            meaning = construct("ObjectIntersectionOf", *operands) if operands[1:] else operands[0]
            defined = self._one(CLASS, each, "definedClassId")
            yield construct("EquivalentClasses", self._notes(each), defined, meaning)

    def _property_axioms(self) -> Iterator[str]:
        for each in self._graph.each("domainRangeAxioms"):
            relation, notes = self._one(RELATION, each, "predicateId"), self._notes(each)
            for class_ in self._all(CLASS, each, "domainClassIds"):
                yield construct("ObjectPropertyDomain", notes, relation, class_)
            for class_ in self._all(CLASS, each, "rangeClassIds"):
                yield construct("ObjectPropertyRange", notes, relation, class_)
            for edge in each.each("allValuesFromEdges"):
                only = construct("ObjectAllValuesFrom", relation, self._one(CLASS, edge, "obj"))
                subject = self._one(CLASS, edge, "sub")
                yield construct("SubClassOf", self._notes(edge), subject, only)
        for each in self._graph.each("propertyChainAxioms"):
            steps = self._all(RELATION, each, "chainPredicateIds", is_plural=True)
            chain = construct("ObjectPropertyChain", *steps)
            relation = self._one(RELATION, each, "predicateId")
            yield construct("SubObjectPropertyOf", self._notes(each), chain, relation)

    def _notes(self, owner: _Json) -> str:
        return "".join([annotation(*said) for said in self._said(owner)])

    def _said(self, owner: _Json) -> Iterator[_Said]:
        """What an object's `lbl` and `meta` say about it."""
        if label := owner.get("lbl"):
            yield self._kept("name", label, self._plain)
        if not (meta := owner.get("meta")):
            return
        if not isinstance(meta.value, dict):
            yield self._kept("comment", meta, self._plain)
            return
        if meta["deprecated"].value in (True, "true"):
            yield self._ids.tag("is_obsolete"), TRUE, ""
        for key, tag, read in (
            ("comments", "comment", self._plain),
            ("subsets", "subset", self._reference),
            ("definition", "def", self._property_value),
            ("xrefs", "xref", self._property_value),
            ("synonyms", "RELATED", self._property_value),
            ("basicPropertyValues", "property_value", self._property_value),
        ):
            if (value := meta.value.get(key)) is not None:
                for item in meta.each(key) if isinstance(value, list) else [meta[key]]:
                    yield self._kept(tag, item, read)

    def _kept(self, tag: str, item: _Json, read: Callable[[str, _Json], _Said]) -> _Said:
        """Read an annotation, or else keep its JSON as the value of `tag`."""
        try:
            return read(tag, item)
        except Unreadable as error:
            self._notices.add("a malformed annotation is kept as text", example=str(error))
            is_text = isinstance(item.value, str) and not _SURROGATE.search(item.value)
            text = item.value if is_text else json.dumps(item.value)
            return self._ids.tag(tag), literal(text), ""

    def _plain(self, tag: str, item: _Json) -> _Said:
        return self._ids.tag(tag), literal(item.text()), ""

    def _reference(self, tag: str, item: _Json) -> _Said:
        return self._ids.tag(tag), self._ids.iri(item.id()), ""

    def _property_value(self, tag: str, item: _Json) -> _Said:
        """`tag` is the property if the object names none. Only a basic value may be an IRI."""
        is_basic, text = tag == "property_value", item["val"].text()
        property_ = self._ids.tag(item["pred"].id() if is_basic or item.get("pred") else tag)
        notes = [annotation(*self._plain("xref", each)) for each in item.each("xrefs")]
        if kind := item.get("synonymType"):
            notes.append(annotation(*self._reference("has_synonym_type", kind)))
        # The format does not tell an IRI from a string that spells one.
        value = f"<{text}>" if is_basic and _URL.fullmatch(text) else literal(text)
        return property_, value, "".join(notes) + self._notes(item)
