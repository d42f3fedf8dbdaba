"""Turns OBO's identifiers into IRIs, and remembers which kind of entity each was used as."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Final
from urllib.parse import quote

from rdflib.namespace import OWL, RDF, RDFS, XSD

from rdflib_granule.files.obo.tags import PROPERTIES

OBO: Final = "http://purl.obolibrary.org/obo/"
CLASS, INDIVIDUAL = "Class", "NamedIndividual"
RELATION, ANNOTATION = "ObjectProperty", "AnnotationProperty"

_RESERVED: Final = {"owl": str(OWL), "rdf": str(RDF), "rdfs": str(RDFS), "xsd": str(XSD)}
_BUILT_IN: Final = _RESERVED | {"oboInOwl": "http://www.geneontology.org/formats/oboInOwl#"}
_SCHEMES: Final = {"http", "https", "ftp", "urn", "file", "mailto"}
_NOT_IN_IRI: Final = re.compile(r'[\0- <>"{}|\\^`]')


def bracketed(iri: str) -> str:
    """Spell an IRI for functional syntax, with percent signs for what it cannot hold."""
    return f"<{_NOT_IN_IRI.sub(lambda match: quote(match[0]), iri)}>"


def expand_curie(id_: str, idspaces: dict[str, str]) -> str:
    """Give the IRI of an identifier such as `CL:0000084`."""
    prefix, _, local = id_.partition(":")
    if local.startswith("//"):
        return id_
    if prefix in idspaces:
        return idspaces[prefix] + local
    if prefix in _SCHEMES:
        return id_
    return f"{OBO}{prefix}{'#_' if '_' in local else '_'}{local}"


class Identifiers:
    """Section 5.9 of the OBO specification. Fill `shorthands` before the first look-up."""

    def __init__(self, ontology: str, idspaces: dict[str, str]) -> None:
        self._unprefixed = f"{ontology}#" if ":" in ontology else f"{OBO}{ontology}#"
        self._idspaces = _BUILT_IN | idspaces
        #: The identifiers that relations such as `part_of` stand for.
        self.shorthands: dict[str, str] = {}
        self._entities: dict[str, dict[str, str]] = defaultdict(dict)
        self.tag = cache(self._tag)

    def iri(self, id_: str) -> str:
        id_ = self.shorthands.get(id_, id_)
        iri = expand_curie(id_, self._idspaces) if ":" in id_ else self._unprefixed + id_
        return bracketed(iri)

    def entity(self, kind: str, id_: str) -> str:
        """Give the IRI, and have it declared."""
        known = self._entities[kind]
        return known.get(id_) or known.setdefault(id_, self.iri(id_))

    def _tag(self, tag: str) -> str:
        """The annotation property of a tag or a qualifier."""
        if ":" not in tag:
            tag = (
                expand_curie(PROPERTIES[tag], _BUILT_IN) if tag in PROPERTIES else f"oboInOwl:{tag}"
            )
        return self.entity(ANNOTATION, tag)

    def declarations(self) -> Iterator[str]:
        """OWL lets no relation be an annotation property too, and needs none of its own terms."""
        relations = set(self._entities[RELATION].values())
        reserved = tuple(f"<{each}" for each in _RESERVED.values())
        for kind, known in self._entities.items():
            for iri in known.values():
                if not iri.startswith(reserved) and not (kind == ANNOTATION and iri in relations):
                    yield f"Declaration({kind}({iri}))"
