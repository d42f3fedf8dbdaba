"""How HOOT spells IRIs and values, and what its built-in sorts are in RDF."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Final, TypeAlias

from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import Literal, URIRef

from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.short_names import ShortNames
from rdflib_granule.xsd.datatypes import DATATYPES
from rdflib_granule.xsd.value import Kind

#: The empty prefix is the namespace of bare names.
Prefixes: TypeAlias = Mapping[str, str]

DEFAULT_PREFIXES: Final[Prefixes] = {
    "": "urn:hoot:",
    "gr": str(GR),
    "owl": str(OWL),
    "rdf": str(RDF),
    "rdfs": str(RDFS),
    "xsd": str(XSD),
}
TYPE: Final = RDF.type
LITERAL: Final = RDFS.Literal
BOOLEAN: Final = XSD.boolean
INTEGER: Final = XSD.integer
FLOAT: Final = XSD.double
STRING: Final = XSD.string
CHARACTER: Final = GR.character
BUILT_IN: Final = {
    "boolean": BOOLEAN,
    "character": CHARACTER,
    "float": FLOAT,
    "integer": INTEGER,
    "string": STRING,
}
TOPS: Final = frozenset({OWL.Thing, RDFS.Resource})
KEYWORDS: Final = frozenset({*BUILT_IN, "true", "false", "setOf", "is-a"})
#: Position n is the feature `rdf:_n`.
POSITION: Final = f"{RDF}_"

LOCAL_NAME: Final = r"(?:\w|-(?!>))+"
BARE_NAME: Final = rf"[^\W\d_](?:{LOCAL_NAME})?"

#: The datatypes that count as a built-in sort besides its own.
FAMILY_OF: Final = {
    **{t.iri: INTEGER for t in DATATYPES.values() if t.kind is Kind.INTEGER and t.iri != INTEGER},
    **dict.fromkeys((XSD.float, XSD.decimal), FLOAT),
    **dict.fromkeys((RDF.langString, XSD.normalizedString, XSD.token), STRING),
}
_OTHER_DATATYPES: Final = frozenset(
    {LITERAL, CHARACTER, RDF.langString, RDF.HTML, RDF.XMLLiteral, RDF.JSON}
)
_XSD: Final = str(XSD)
_IS_LOCAL: Final = re.compile(LOCAL_NAME).fullmatch
_IS_BARE: Final = re.compile(BARE_NAME).fullmatch
_IS_INTEGER: Final = re.compile(r"0|-?[1-9][0-9]{0,999}").fullmatch
_IS_POSITION: Final = re.compile(r"[1-9][0-9]{0,999}").fullmatch
_IS_FLOAT: Final = re.compile(r"-?[0-9]+(\.[0-9]+|(\.[0-9]+)?e[-+][0-9]+)").fullmatch
_NOT_IN_IRI: Final = re.compile(r'[\x00-\x20<>"\\]')
_NOT_IN_QUOTES: Final = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\\]")
_SHORT_ESCAPES: Final = {"\n": r"\n", "\r": r"\r", "\t": r"\t", "\\": "\\\\"}


def is_data(symbol: URIRef | Literal) -> bool:
    """Tell a value or a datatype from a class."""
    return isinstance(symbol, Literal) or symbol in _OTHER_DATATYPES or symbol.startswith(_XSD)


def spell_iri(iri: str, prefixes: Prefixes, as_tag: bool = False) -> str:
    iri = str(iri)
    best = "<" + _NOT_IN_IRI.sub(_code_point, iri) + ">"
    for prefix, local in _short_names(*prefixes.items()).splits(iri):
        if not prefix and (as_tag or (_IS_BARE(local) and local not in KEYWORDS)):
            return local
        if _IS_BARE(prefix) and (best[0] == "<" or len(prefix) + len(local) + 1 < len(best)):
            best = f"{prefix}:{local}"
    return best


@lru_cache(8)
def _short_names(*bindings: tuple[str, str]) -> ShortNames:
    return ShortNames(bindings, _IS_LOCAL)


def spell_feature(feature: URIRef, prefixes: Prefixes) -> str:
    position = str(feature).removeprefix(POSITION)
    return position if _IS_POSITION(position) else spell_iri(feature, prefixes)


def spell_symbol(symbol: URIRef | Literal, prefixes: Prefixes) -> str:
    if not isinstance(symbol, Literal):
        built_in = next((word for word, iri in BUILT_IN.items() if iri == symbol), None)
        return built_in or spell_iri(symbol, prefixes)
    text, datatype = str(symbol), symbol.datatype
    if datatype is None:
        return _quoted(text, '"') + (f"@{symbol.language}" if symbol.language else "")
    if datatype == CHARACTER and len(text) == 1:
        return _quoted(text, "'")
    if (
        (datatype == INTEGER and _IS_INTEGER(text))
        or (datatype == BOOLEAN and text in ("true", "false"))
        or (datatype == FLOAT and _IS_FLOAT(text) and repr(float(text)) == text)
    ):
        return text
    return _quoted(text, '"') + f"^^{spell_iri(datatype, prefixes)}"


def _code_point(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04X}"


def _quoted(text: str, quote: str) -> str:
    text = _NOT_IN_QUOTES.sub(lambda c: _SHORT_ESCAPES.get(c[0]) or _code_point(c), text)
    return quote + text.replace(quote, f"\\{quote}") + quote
