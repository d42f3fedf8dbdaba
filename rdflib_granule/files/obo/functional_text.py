"""Writes the parts of functional syntax, and hands the text to its reader."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Final

import numpy as np
from rdflib.term import URIRef

from rdflib_granule.files.owl.functional import read_embedded
from rdflib_granule.files.scanning import Destination
from rdflib_granule.storage.ids import Rows

TRUE: Final = '"true"^^<http://www.w3.org/2001/XMLSchema#boolean>'
FALSE: Final = TRUE.replace("true", "false")
_AXIOMS_AT_ONCE: Final = 1 << 14


def literal(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def construct(name: str, *parts: str) -> str:
    return f"{name}({' '.join(parts)})"


def annotation(property_: str, value: str, notes: str = "") -> str:
    """`notes`, here and elsewhere, is the text of any number of annotations."""
    return f"Annotation({notes}{property_} {value}) "


def assertion(subject: str, property_: str, value: str, notes: str = "") -> str:
    return f"AnnotationAssertion({notes}{property_} {subject} {value})"


def ontology_id(ontology: str, target: Destination) -> int:
    return target.terms.intern(URIRef(ontology[1:-1]))


def rows_of(ontology: str, header: list[str], axioms: Iterable[str], target: Destination) -> Rows:
    """Give an ontology's triples. `header` holds its version IRI, imports and annotations."""
    # One growing buffer goes back to the system when freed; many small blocks would not.
    rows = bytearray(read_embedded(construct("Ontology", ontology, *header), target, 0).rows.data)
    id_, axioms = ontology_id(ontology, target), iter(axioms)
    while batch := list(islice(axioms, _AXIOMS_AT_ONCE)):
        rows += read_embedded(construct("Ontology", *batch), target, id_).rows.data
    return np.frombuffer(rows, np.uint32).reshape(-1, 4)
