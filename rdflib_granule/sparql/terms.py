"""Makes the terms of a request: IRIs resolved by RFC 3986, and literals that keep their text."""

from __future__ import annotations

import re
from typing import Any, Final

from rdflib import term as rdflib_terms
from rdflib.namespace import XSD
from rdflib.term import Literal, URIRef

# RFC 3986, appendix B. Each of scheme, authority, path, query and fragment keeps its delimiter.
_COMPONENTS: Final = re.compile(
    r"([A-Za-z][A-Za-z0-9+.-]*:|)(//[^/?#]*|)([^?#]*)(\?[^#]*|)(.*)", re.DOTALL
)
_BOOLEAN: Final = str(XSD.boolean)
_TRUTH: Final = {"true": True, "1": True, "false": False, "0": False}


def resolved(iri: str, base: str | None) -> URIRef:
    """Resolve a relative IRI. An absolute one stays as it is, and so does any without a base."""
    scheme, authority, path, query, fragment = _COMPONENTS.findall(iri)[0]
    if scheme or not base:
        return str.__new__(URIRef, iri)
    scheme, base_authority, base_path, base_query, _ = _COMPONENTS.findall(base)[0]
    if authority or path.startswith("/"):
        path = _without_dot_segments(path)
    elif path:
        folder = base_path[: base_path.rfind("/") + 1] or ("/" if base_authority else "")
        path = _without_dot_segments(folder + path)
    else:
        path, query = base_path, query or base_query
    return str.__new__(URIRef, scheme + (authority or base_authority) + path + query + fragment)


def _without_dot_segments(path: str) -> str:
    root = "/" if path.startswith("/") else ""
    segments = path.removeprefix(root).split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept)


def typed_literal(text: str, datatype: URIRef) -> Literal:
    """Give the literal with exactly this text, and the value that rdflib would give it.

    rdflib's constructor respells some forms even when told not to, and logs the ill-typed ones.
    """
    literal = str.__new__(Literal, text)
    literal._language, literal._datatype = None, datatype
    literal._value = literal._ill_typed = None
    convert: Any = rdflib_terms._toPythonMapping.get(datatype, False)
    if convert is False:
        return literal
    try:
        literal._value = _TRUTH[text] if str(datatype) == _BOOLEAN else (convert or str)(text)
    except Exception:  # noqa: BLE001 (users bind converters of their own)
        literal._ill_typed = True
    else:
        is_well_formed = rdflib_terms._check_well_formed_types.get(datatype)
        literal._ill_typed = not (is_well_formed is None or is_well_formed(text, literal._value))
    return literal
