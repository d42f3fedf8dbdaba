"""Resolves the IRIs of a request, by RFC 3986."""

from __future__ import annotations

import re
from typing import Final

from rdflib.term import URIRef

#: The characters that IRIREF leaves out.
NOT_IN_IRI: Final = re.compile(r'[\x00-\x20<>"{}|^`\\]')
# RFC 3986, appendix B. Each of scheme, authority, path, query and fragment keeps its delimiter.
_COMPONENTS: Final = re.compile(
    r"([A-Za-z][A-Za-z0-9+.-]*:|)(//[^/?#]*|)([^?#]*)(\?[^#]*|)(.*)", re.DOTALL
)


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
