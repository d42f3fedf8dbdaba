"""OASIS XML catalogs, in which editors note the local file of each imported ontology."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from typing import Final
from urllib.parse import urljoin, urlsplit

from rdflib.namespace import XMLNS

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.problems import Unreadable, some_of
from rdflib_granule.files.reading import faults_of
from rdflib_granule.files.sources import File, files_of
from rdflib_granule.files.text import Text

#: The name that Protégé and ROBOT look for beside an ontology.
USUAL_NAME: Final = "catalog-v001.xml"
_BASE: Final = f"{XMLNS} base"
#: The attributes of each entry that is read: what it matches, and where that is.
_ENTRIES: Final = {
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "nextCatalog": ("catalog", "catalog"),
}
_current: Final[ContextVar[XmlCatalog | None]] = ContextVar("catalog", default=None)


class XmlCatalog:
    """The entries of a catalog, and of the local ones that it names with `nextCatalog`."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.name = str(path)
        self._parts: list[dict[str, dict[str, str]]] = []
        pending, seen = [Path(path)], set()
        while pending:
            if (place := pending.pop()).is_dir():
                raise InvalidArgument(f"{place} is a folder; a catalog is a file like {USUAL_NAME}")
            with files_of([place]) as (file,), faults_of(file):
                if file.base not in seen:
                    seen.add(file.base)
                    self._parts.append(entries := _entries(file))
                    following = map(_local_file, reversed(entries["nextCatalog"].values()))
                    pending += filter(None, following)

    def location(self, iri: str) -> str | None:
        """The URL that the catalog gives for an IRI."""
        for entries in self._parts:
            if iri in entries["uri"]:
                return entries["uri"][iri]
            if starts := [start for start in entries["rewriteURI"] if iri.startswith(start)]:
                start = max(starts, key=len)
                return entries["rewriteURI"][start] + iri.removeprefix(start)
        return None

    def file(self, iri: str) -> Path | None:
        """The file of an IRI, if the catalog names one that is there."""
        location = self.location(iri)
        return _local_file(location) if location else None


@contextmanager
def using_catalog(path: str | PathLike[str] | None) -> Iterator[None]:
    """Resolve the imports of every file that is loaded meanwhile. None changes nothing."""
    if path is not None and not isinstance(path, str | PathLike):
        raise InvalidArgument(f"catalog must be the path of an XML catalog, not {path!r}")
    token = _current.set(_current.get() if path is None else XmlCatalog(path))
    try:
        yield
    finally:
        _current.reset(token)


def current_catalog() -> XmlCatalog | None:
    return _current.get()


def catalog_beside(path: Path) -> Path | None:
    """The catalog of the usual name beside a file, or in a folder."""
    usual = (path if path.is_dir() else path.parent) / USUAL_NAME
    return usual if usual.is_file() else None


def unfollowed(imports: list[str], files: list[File]) -> str:
    """The warning for the imports of these files that were not loaded."""
    start, names = "owl:imports is not followed", [f"<{iri}>" for iri in imports]
    if catalog := current_catalog():
        places = zip(names, map(catalog.location, imports), strict=True)
        listed = ", ".join(f"{name} (not at {place})" if place else name for name, place in places)
        return f"{start} where {catalog.name} leads to no local file: {listed}"
    if beside := next(filter(None, (catalog_beside(file.path) for file in files)), None):
        advice = f"give --catalog {beside} or load(catalog={str(beside)!r})"
        return f"{start} unasked; {advice} for: {some_of(names)}"
    return f"{start}; load these too: {some_of(names)}"


def _local_file(url: str) -> Path | None:
    from urllib.request import url2pathname

    try:
        parts = urlsplit(url)
        path = Path(url2pathname(parts.path))
        is_local = parts.scheme == "file" and parts.netloc in ("", "localhost")
        return path if is_local and path.is_file() else None
    except (OSError, ValueError):
        return None


def _entries(file: File) -> dict[str, dict[str, str]]:
    from rdflib_granule.files.guarded_xml import GuardedXml

    found: dict[str, dict[str, str]] = {kind: {} for kind in _ENTRIES}
    xml, bases = GuardedXml(), [file.base]

    def start(tag: str, attributes: dict[str, str]) -> None:
        kind = tag.rpartition(" ")[2]
        if len(bases) == 1 and kind != "catalog":
            raise Unreadable(f"it is XML with the root <{kind}>, but no catalog")
        bases.append(urljoin(bases[-1], attributes.get(_BASE, "")))
        if kind in _ENTRIES:
            if missing := [key for key in _ENTRIES[kind] if key not in attributes]:
                raise xml.problem(f"<{kind}> lacks its attribute {missing[0]}")
            name, location = (attributes[key].strip() for key in _ENTRIES[kind])
            found[kind].setdefault(name, urljoin(bases[-1], location.replace("\\", "/")))

    xml.parser.StartElementHandler, xml.parser.EndElementHandler = start, lambda _: bases.pop()
    xml.parse(Text(file))
    return found
