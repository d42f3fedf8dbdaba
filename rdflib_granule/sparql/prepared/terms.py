"""Reads the terms, paths and triples of rdflib's syntax tree."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, Final
from urllib.parse import urljoin

from rdflib import paths
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.term import Identifier, Literal, URIRef

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql.algebra import (
    Alternative,
    AnyBut,
    Inverse,
    Path,
    Repeat,
    Sequence,
    Term,
    Triple,
)

_SCHEME: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


def resolved(iri: str, base: str | None) -> URIRef:
    if not base or _SCHEME.match(iri):
        return URIRef(iri)
    # urljoin knows only some schemes, and drops an empty fragment.
    scheme, _, rest = str(base).partition(":")
    joined = urljoin(f"http:{rest}", str(iri)) if rest[:1] == "/" else f"http:{rest}{iri}"
    fragment = "#" if iri.endswith("#") and not joined.endswith("#") else ""
    return URIRef(scheme + joined.removeprefix("http") + fragment)


class TermReader:
    def __init__(self, prefixes: Mapping[str, str], base: str | None) -> None:
        self._prefixes, self.base = dict(prefixes), base

    def declare(self, prologue: Iterable[CompValue]) -> None:
        for declaration in prologue:
            iri = resolved(declaration.iri, self.base)
            if declaration.name == "Base":
                self.base = str(iri)
            else:
                self._prefixes[declaration.prefix or ""] = iri

    def term(self, node: Any) -> Term:
        if isinstance(node, URIRef):
            return resolved(node, self.base)
        if isinstance(node, Identifier):
            return node
        if node.name == "literal":
            datatype = None if node.datatype is None else self.iri(node.datatype)
            return Literal(str(node.string), node.lang, datatype)
        return self.iri(node)

    def iri(self, node: Any) -> URIRef:
        if isinstance(node, URIRef):
            return resolved(node, self.base)
        prefix = node.prefix or ""
        if prefix not in self._prefixes:
            raise QueryError(f"the prefix {prefix}: is not declared")
        return URIRef(str(self._prefixes[prefix]) + (node.localname or "").replace("\\", ""))

    def triples(self, blocks: Iterable[Any] | None) -> list[Triple]:
        nodes = [node for block in blocks or () for node in block]
        return [
            Triple(self.term(subject), self._verb(verb), self.term(obj))
            for subject, verb, obj in zip(nodes[::3], nodes[1::3], nodes[2::3], strict=True)
        ]

    def _verb(self, node: Any) -> Term | Path:
        return self.term(node) if isinstance(node, Identifier) else self._path(node)

    def _path(self, node: Any) -> Path:
        if isinstance(node, paths.Path):
            return self._built_path(node)
        match None if isinstance(node, URIRef) else node.name:
            case "PathAlternative" | "PathSequence" if len(node.part) == 1:
                return self._path(node.part[0])
            case "PathAlternative":
                return Alternative(tuple(map(self._path, node.part)))
            case "PathSequence":
                return Sequence(tuple(map(self._path, node.part)))
            case "PathElt":
                return (
                    Repeat(self._path(node.part), node.mod) if node.mod else self._path(node.part)
                )
            case "PathEltOrInverse":
                return Inverse(self._path(node.part))
            case "PathNegatedPropertySet":
                return self._negated(node.part or ())
            case "DistinctPath":
                raise QueryError("DISTINCT in a path is not SPARQL 1.1")
        return self.iri(node)

    def _negated(self, parts: Iterable[Any]) -> Path:
        forward, backward = [], []
        for part in parts:
            if getattr(part, "name", None) != "InversePath":
                forward.append(self.iri(part))
            elif part.part is None:
                raise QueryError(
                    "rdflib lost the IRI after !^ in this query; pass its text instead"
                )
            else:
                backward.append(self.iri(part.part))
        ahead, back = AnyBut(tuple(forward)), Inverse(AnyBut(tuple(backward)))
        return Alternative((ahead, back)) if forward and backward else back if backward else ahead

    def _built_path(self, path: Any) -> Path:
        """Read a path that rdflib has already translated."""
        match path:
            case paths.InvPath():
                return Inverse(self._path(path.arg))
            case paths.SequencePath():
                return Sequence(tuple(map(self._path, path.args)))
            case paths.AlternativePath():
                return Alternative(tuple(map(self._path, path.args)))
            case paths.MulPath():
                return Repeat(self._path(path.path), path.mod)
        return self._negated(path.args)
