"""Reads OWL/XML, whose elements have the names of the constructs of functional syntax."""

from __future__ import annotations

import re
from typing import Final
from urllib.parse import urljoin

from rdflib.namespace import OWL, RDF, XMLNS

from rdflib_granule.files.guarded_xml import GuardedXml
from rdflib_granule.files.owl.faults import placed
from rdflib_granule.files.problems import DEEPEST_NESTING
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.text import Text
from rdflib_granule.ontology.builder import Builder, Misfit
from rdflib_granule.ontology.forms import STANDARD_PREFIXES

# Names as expat gives them: the namespace, a space and the local name.
_OWL, _BASE, _LANG = f"{OWL} ", f"{XMLNS} base", f"{XMLNS} lang"
_SCHEME: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_WITH_TEXT: Final = frozenset(["Literal", "IRI", "AbbreviatedIRI", "Import"])
_TOKENS: Final = _WITH_TEXT | {"Prefix", "AnonymousIndividual"}
_UNTYPED: Final = ("", str(RDF.PlainLiteral), str(RDF.langString))
#: A place is a line and a column in one number.
_COLUMNS: Final = 1 << 32


def read_owl_xml(text: Text, target: Destination) -> Document:
    xml = GuardedXml()
    handler = _Elements(xml, target)
    try:
        xml.parse(text)
    except Misfit as misfit:
        raise placed(misfit, *divmod(misfit.place, _COLUMNS)) from misfit
    return Document(handler.builder.rows(), handler.prefixes)


class _Elements:
    def __init__(self, xml: GuardedXml, target: Destination) -> None:
        self.builder = Builder(target.terms, target.graph, DEEPEST_NESTING)
        self.prefixes: dict[str, str] = {}
        self._location = target.base
        #: The `xml:base` and `xml:lang` in force, for each open element.
        self._scopes = [("", "")]
        #: The name and the attributes of an open element that holds no other.
        self._token: tuple[str, dict[str, str]] | None = None
        self._text: list[str] = []
        parser = self._parser = xml.parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append

    def _fault(self, reason: str) -> Misfit:
        return Misfit(reason, self.builder.place)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        builder, parser, name = self.builder, self._parser, tag.removeprefix(_OWL)
        builder.place = parser.CurrentLineNumber * _COLUMNS + parser.CurrentColumnNumber + 1
        if self._token:
            raise self._fault(f"<{self._token[0]}> cannot hold an element")
        if name == tag:
            raise self._fault(f"<{tag.rpartition(' ')[2]}> is not in OWL's namespace")
        self._refuse_text()
        base, language = self._scopes[-1]
        if _BASE in attributes:
            base = self._joined(base or self._location, attributes[_BASE])
        self._scopes.append((base, attributes.get(_LANG, language)))
        if name in _TOKENS:
            self._token = name, attributes
            return
        builder.open(name)
        for key in "ontologyIRI", "versionIRI", "facet", "IRI":
            if key in attributes:
                builder.iri(self._resolved(attributes[key]))
        if "abbreviatedIRI" in attributes:
            builder.iri(self._expanded(attributes["abbreviatedIRI"]))
        if "cardinality" in attributes:
            builder.number(attributes["cardinality"].strip())
        if name == "Ontology":
            if "versionIRI" in attributes and "ontologyIRI" not in attributes:
                raise self._fault("a versionIRI needs an ontologyIRI")
            builder.close()

    def _end(self, _: str) -> None:
        if self._token:
            self._add_token(*self._token)
        self._refuse_text()
        if not self._token and self.builder.depth:
            self.builder.close()
        self._token = None
        self._scopes.pop()

    def _refuse_text(self) -> None:
        if stray := "".join(self._text).strip():
            raise self._fault(f"the text {stray[:50]!r} is out of place")
        self._text.clear()

    def _add_token(self, name: str, attributes: dict[str, str]) -> None:
        builder, text = self.builder, "".join(self._text)
        if name in _WITH_TEXT:
            self._text.clear()
        if name == "Literal":
            datatype = attributes.get("datatypeIRI", "")
            if datatype in _UNTYPED:
                builder.literal(text, self._scopes[-1][1], "")
            else:
                builder.literal(text, attributes.get(_LANG, ""), self._resolved(datatype))
        elif name == "IRI":
            builder.iri(self._resolved(text))
        elif name == "AbbreviatedIRI":
            builder.iri(self._expanded(text))
        elif name == "Import":
            builder.open(name)
            builder.iri(self._resolved(text))
            builder.close()
        elif name == "AnonymousIndividual":
            builder.anonymous(self._required(attributes, "nodeID"))
        else:
            prefix = self._required(attributes, "name")
            iri = self._resolved(self._required(attributes, "IRI"))
            if self.prefixes.setdefault(prefix, iri) != iri:
                raise self._fault(f"the prefix {prefix}: has two meanings")

    def _required(self, attributes: dict[str, str], key: str) -> str:
        if key not in attributes:
            raise self._fault(f"the attribute {key} is missing")
        return attributes[key]

    def _expanded(self, name: str) -> str:
        prefix, colon, local = name.strip().partition(":")
        if not colon:
            prefix, local = "", prefix
        namespace = self.prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
        if namespace is None:
            raise self._fault(f"the prefix {prefix[:100]}: has not been declared")
        return namespace + local

    def _resolved(self, reference: str) -> str:
        """The OWL API shortens an IRI by cutting `xml:base` off its front, wherever that ends."""
        reference, base = reference.strip(), self._scopes[-1][0]
        if not base or _SCHEME.match(reference) or reference.startswith(("./", "../", "//")):
            return self._joined(base or self._location, reference)
        return (base.partition("#")[0] if reference.startswith("#") else base) + reference

    def _joined(self, base: str, reference: str) -> str:
        if _SCHEME.match(reference):
            return reference
        try:
            return urljoin(base, reference).removesuffix("#") + "#" * reference.endswith("#")
        except ValueError:
            raise self._fault(f"{reference[:100]} is no IRI") from None
