"""Local copies of JSON-LD contexts, and how they take the place of the IRIs that name them."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from typing import Any, Final, TypeAlias
from urllib.parse import urljoin

from rdflib_granule.errors import InputError, InvalidArgument
from rdflib_granule.files.problems import BeyondLimit, Unreadable
from rdflib_granule.files.size_limits import LARGEST_HELD, json_of
from rdflib_granule.files.sources import files_of
from rdflib_granule.files.text import Text

#: From the IRI of a context to the path of its document, or to that document as parsed JSON.
Contexts: TypeAlias = Mapping[str, str | PathLike[str] | Mapping[str, Any]]

_LONGEST_CHAIN: Final = 32
_copies: Final[ContextVar[Contexts]] = ContextVar("contexts")


@contextmanager
def local_contexts(contexts: Contexts | None) -> Iterator[None]:
    """Supply these to every file that is read meanwhile, be it data or an ontology of rules."""
    contexts = {} if contexts is None else contexts
    if not isinstance(contexts, Mapping) or not all(
        isinstance(iri, str) and isinstance(copy, str | PathLike | Mapping)
        for iri, copy in contexts.items()
    ):
        raise InvalidArgument("contexts must map the IRI of each context to the path of its copy")
    # As plain strings, which no URIRef equals.
    token = _copies.set({**_copies.get({}), **{str(iri): each for iri, each in contexts.items()}})
    try:
        yield
    finally:
        _copies.reset(token)


def with_contexts_inline(document: Any, base: str) -> Any:
    """Give a JSON-LD document that refers to no other. The one given is changed too."""
    document = _with_shared_context(document)
    _Inliner().visit(document, base)
    return document


def _with_shared_context(document: Any) -> Any:
    """State once the context that every node of an array names."""
    if isinstance(document, list) and len(document) > 1:
        named = [node.get("@context") if isinstance(node, dict) else None for node in document]
        if isinstance(named[0], str) and named.count(named[0]) == len(named):
            for node in document:
                del node["@context"]
            return {"@context": named[0], "@graph": document}
    return document


class _Inliner:
    """Follows JSON-LD 1.1 Processing Algorithms, 4.1.2, steps 5.2, 5.6 and 5.7."""

    def __init__(self) -> None:
        #: For each IRI, its contexts and their size as text.
        self._resolved: dict[str, tuple[list[Any], int]] = {}
        self._chain: list[str] = []
        self._added = 0
        #: The keys whose values may be JSON literals, in which "@context" means nothing.
        self._opaque = {"@context", "@value"}

    def visit(self, value: Any, base: str) -> None:
        if isinstance(value, list):
            for item in value:
                self.visit(item, base)
        elif isinstance(value, dict):
            if "@context" in value:
                value["@context"] = self._inline(value["@context"], base)
            for key, item in value.items():
                if key not in self._opaque:
                    self.visit(item, base)

    def _inline(self, context: Any, base: str) -> Any:
        contexts = []
        for each in context if isinstance(context, list) else [context]:
            if isinstance(each, str):
                contexts += self._named(each, base)
            else:
                contexts.append(self._definitions(each, base) if isinstance(each, dict) else each)
        return contexts[0] if len(contexts) == 1 else contexts

    def _definitions(self, context: dict[str, Any], base: str) -> dict[str, Any]:
        for term, meaning in context.items():
            definition = meaning if isinstance(meaning, dict) else {"@id": meaning}
            if definition.get("@type") == "@json" or definition.get("@id") == "@value":
                self._opaque.add(term)
            if "@context" in definition:
                definition["@context"] = self._inline(definition["@context"], base)
        if not isinstance(context.get("@import"), str):
            return context
        match self._named(name := context.pop("@import"), base):
            case [dict() as imported]:
                return imported | context
        raise Unreadable(f"the context <{name}> is imported, so it must be one JSON object")

    def _named(self, name: str, base: str) -> list[Any]:
        iri = urljoin(base, name)
        if iri in self._resolved:
            contexts, size = self._resolved[iri]
            self._added += size
        else:
            before = self._added
            contexts = self._resolve(name, iri)
            self._resolved[iri] = contexts, self._added - before
        if self._added > LARGEST_HELD:
            limit = f"the limit of {LARGEST_HELD >> 20:,} MiB"
            raise BeyondLimit(f"with its contexts written out, it is larger than {limit}")
        return contexts

    def _resolve(self, name: str, iri: str) -> list[Any]:
        if iri in self._chain:
            raise Unreadable(f"the context <{iri}> includes itself")
        if len(self._chain) == _LONGEST_CHAIN:
            raise BeyondLimit(f"its contexts nest deeper than the limit of {_LONGEST_CHAIN}")
        context = _copy_of(name, iri)
        self._added += len(json.dumps(context))
        self._chain.append(iri)
        inline = self._inline(context, iri)
        self._chain.pop()
        contexts = inline if isinstance(inline, list) else [inline]
        for each in contexts:
            if isinstance(each, dict):
                each.pop("@base", None)  # It counts only in the document's own contexts.
        return contexts


def _copy_of(name: str, iri: str) -> Any:
    copies = _copies.get({})
    copy = copies.get(iri, copies.get(name))
    if copy is None:
        shown = name if iri.startswith("file:") else iri
        raise Unreadable(
            f"it needs the context <{shown}>, which loading does not fetch; give a local copy, "
            f"with --context {shown}=FILE or load(contexts={{{shown!r}: FILE}})"
        )
    try:
        document = _parsed(copy)
    except (InputError, BeyondLimit, Unreadable, OSError, TypeError, ValueError) as error:
        kind = BeyondLimit if isinstance(error, BeyondLimit) else Unreadable
        raise kind(f"the copy of the context <{iri}> cannot be read as JSON: {error}") from error
    if not isinstance(document, dict) or "@context" not in document:
        raise Unreadable(f'the copy of the context <{iri}> must be an object with a "@context"')
    return document["@context"]


def _parsed(copy: str | PathLike[str] | Mapping[str, Any]) -> Any:
    if isinstance(copy, Mapping):
        return json.loads(json.dumps(dict(copy)))  # The caller's own must not change.
    with files_of([copy]) as files:
        if len(files) > 1:
            raise Unreadable(f"{copy} is a folder")
        return json_of(Text(files[0]))
