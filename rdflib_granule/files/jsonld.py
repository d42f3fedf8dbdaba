"""Reads JSON-LD.

pyoxigraph's strict parser silently leaves out ill-formed IRIs, labels and language tags, which
rdflib keeps. Its lenient parser keeps them, but also makes predicates of the keys that no context
defines. So the lenient one reads a document, unless the strict one is known to lose nothing.
"""

from __future__ import annotations

import json
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, Final
from uuid import uuid4

import numpy as np
import pyoxigraph
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat
from rdflib.term import URIRef

from rdflib_granule.files.contexts import with_contexts_inline
from rdflib_granule.files.problems import Irregular, Unreadable
from rdflib_granule.files.scanning import Destination, Document, parser_of, scan_parsed, term_id
from rdflib_granule.files.size_limits import check_json, json_of
from rdflib_granule.files.text import Text

_CONTEXT: Final = re.compile(r'"@context"\s*:\s*')
_NAMESPACE: Final = re.compile(r"[A-Za-z][\w+.-]*:\S*[/#:]")
_PREFIX: Final = re.compile(r"[^\W\d][\w.-]*")
# Leniently read terms are written as N-Quads unescaped, where these could mislead the scanner.
_UNSCANNABLE: Final = tuple(
    map(
        re.compile,
        (rb">", rb"\\(u003[eE]|u005[cC]|\\)", rb'"_:[\w.-]*[^"\w.-]', rb'"@id"\s*:\s*"[^" ]* '),
    )
)
_LONGEST_OVERLAP: Final = 1 << 10
_UNDEFINED_KEY: Final = re.compile(rb"^\S+ <(_:[^>\n]*|[^:>\n]*)> .*\n", re.MULTILINE)
_BEFORE_UNDEFINED_VALUE: Final = re.compile(rb' <[^:>\n]*> "')
_UNDEFINED_VALUE: Final = re.compile(rb'^\S+ <[^:>\n]*> ".*\n', re.MULTILINE)
_BATCH: Final = 1 << 12
_TAG: Final = re.compile(r"[a-zA-Z]+(-[a-zA-Z0-9]+)*")


def read_json_ld(text: Text, target: Destination) -> Document:
    head = text.head().decode(errors="ignore").strip()
    if not head.startswith(("{", "[")):
        raise Unreadable("JSON-LD must be an object or an array", 1, 1)
    check_json(text, is_streamed=True)
    try:
        document = _parse(text, lambda: json_of(text), target)
    except Unreadable as problem:
        text.check_encoding()
        if "LoadDocumentCallback" not in str(problem):
            raise
        whole = json.dumps(with_contexts_inline(json_of(text), target.base))
        document, head = _parse([whole.encode()], lambda: json.loads(whole), target), whole
    if not len(document.rows) and not document.warnings and head.strip("[]{} \t\r\n"):
        if '"@' not in head:
            raise Unreadable(
                "it is JSON that states no triple; JSON-LD needs a @context or full IRIs"
            )
        document.warnings.append(
            "it states no triple; JSON-LD leaves out keys that its @context does not define"
        )
    document.prefixes = _first_context_prefixes(head) | document.prefixes
    return document


def _parse(chunks: Iterable[bytes], as_json: Callable[[], Any], target: Destination) -> Document:
    # A mistake may be under an undefined key, where it does not count.
    with suppress(Irregular, Unreadable):
        return scan_parsed(_scannable(chunks), RdfFormat.JSON_LD, target, edit=_defined_only)
    if _is_well_formed(chunks, target):
        with suppress(Irregular):
            return scan_parsed(chunks, RdfFormat.JSON_LD, target, lenient=False)
        return _parse_term_by_term(chunks, target, lenient=False)
    with parser_of(chunks, RdfFormat.JSON_LD, target) as quads:
        keys = {quad.predicate.value for quad in quads if _has_undefined_key(quad)}
    if keys:
        chunks = _without_undefined(keys, as_json, target)
    return _parse_term_by_term(chunks, target, lenient=True)


def _scannable(chunks: Iterable[bytes]) -> Iterator[bytes]:
    overlap = b""
    for chunk in chunks:
        text, overlap = overlap + chunk, chunk[-_LONGEST_OVERLAP:]
        if any(pattern.search(text) for pattern in _UNSCANNABLE):
            raise Irregular
        yield chunk


def _defined_only(lines: bytes) -> bytes:
    """Drop the literals of undefined keys. A node may have more under it, and stays irregular."""
    return _UNDEFINED_VALUE.sub(b"", lines) if _BEFORE_UNDEFINED_VALUE.search(lines) else lines


def _is_well_formed(chunks: Iterable[bytes], target: Destination) -> bool:
    """Tell whether the terms are, up to any mistake that the strict parser is left to judge."""
    with suppress(Unreadable), parser_of(chunks, RdfFormat.JSON_LD, target) as quads:
        while lines := pyoxigraph.serialize(islice(quads, _BATCH), format=RdfFormat.N_QUADS):
            if not _is_strict_n_quads(_UNDEFINED_KEY.sub(b"", lines)):
                return False
    return True


def _is_strict_n_quads(lines: bytes) -> bool:
    """An unescaped term can pass for several, which would not be written the same again."""
    try:
        quads = pyoxigraph.parse(lines, RdfFormat.N_QUADS)
        again = pyoxigraph.serialize(quads, format=RdfFormat.N_QUADS) or b""
    except SyntaxError:
        return False
    return again.lower() == lines.lower()  # Language tags come back in lower case.


def _has_undefined_key(quad: Quad) -> bool:
    return ":" not in quad.predicate.value or quad.predicate.value.startswith("_:")


def _without_undefined(
    keys: set[str], as_json: Callable[[], Any], target: Destination
) -> list[bytes]:
    """Give the document without these keys, and all under them, wherever they are undefined.

    That depends on the context in force. So each use gets a mark among its values, and the parser
    shows which predicate the mark ends up with.
    """
    marked, mark = as_json(), uuid4().hex
    for number, (node, key) in enumerate(list(_uses(keys, marked))):
        node[key] = [f"{mark}{number}", node[key]]
    with parser_of([json.dumps(marked).encode()], RdfFormat.JSON_LD, target) as quads:
        undefined = {getattr(q.object, "value", None) for q in quads if _has_undefined_key(q)}
    document = as_json()
    for number, (node, key) in enumerate(list(_uses(keys, document))):
        if f"{mark}{number}" in undefined:
            del node[key]
    return [json.dumps(document).encode()]


def _uses(keys: set[str], value: Any) -> Iterator[tuple[dict[str, Any], str]]:
    if isinstance(value, list):
        for item in value:
            yield from _uses(keys, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            if key in keys:
                yield value, key
            if key not in ("@context", "@value"):
                yield from _uses(keys, item)


def _parse_term_by_term(chunks: Iterable[bytes], target: Destination, lenient: bool) -> Document:
    def id_of(term: object) -> int:
        if isinstance(term, NamedNode):
            return target.terms.intern(URIRef(term.value))
        return term_id(term, target)

    ids, examples = array("I"), dict[str, str]()
    with parser_of(chunks, RdfFormat.JSON_LD, target, lenient) as quads:
        for quad in quads:
            if flaw := _flaw(quad):
                examples.setdefault(*flaw)
            elif not _has_undefined_key(quad):
                ids.extend(map(id_of, (quad.graph_name, *quad.triple)))
        warnings = [f'JSON-LD leaves out {what}: "{text}"' for what, text in examples.items()]
        return Document(np.frombuffer(ids, np.uint32).reshape(-1, 4), quads.prefixes, warnings)


def _flaw(quad: Quad) -> tuple[str, str] | None:
    """Give the reason why rdflib would not keep the quad either, and the text at fault."""
    for term in quad.subject, quad.object, quad.graph_name:
        if isinstance(term, NamedNode) and " " in term.value:
            return "nodes with a space in their @id", term.value
        if isinstance(term, NamedNode) and ":" not in term.value:
            return "nodes with a relative @id and no base", term.value
        if isinstance(term, Literal) and term.language and not _TAG.fullmatch(term.language):
            return "values whose @language is no language tag", term.language
    return None


def _first_context_prefixes(head: str) -> dict[str, str]:
    """pyoxigraph tells no `@vocab`, and only the prefixes of a context at the very top."""
    if found := _CONTEXT.search(head):
        with suppress(ValueError):
            context = json.JSONDecoder().raw_decode(head, found.end())[0]
            return dict(_prefixes(context if isinstance(context, list) else [context]))
    return {}


def _prefixes(contexts: Iterable[Any]) -> Iterator[tuple[str, str]]:
    for context in contexts:
        for name, meaning in context.items() if isinstance(context, dict) else ():
            iri = meaning.get("@id") if isinstance(meaning, dict) else meaning
            if isinstance(iri, str) and _NAMESPACE.fullmatch(iri):
                if name == "@vocab":
                    yield "", iri
                elif _PREFIX.fullmatch(name):
                    yield name, iri
