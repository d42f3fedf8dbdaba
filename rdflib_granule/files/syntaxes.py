"""The table of RDF syntaxes, and how a file's syntax is told from its beginning and its suffix."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Final, NamedTuple

from rdflib_granule.files.problems import Unreadable


class Syntax(NamedTuple):
    #: A `module:function` of this package, which takes a `Text` and a `Destination`, and returns
    #: a `Document` or raises `Unreadable`. It is imported when a file first needs it.
    reader: str
    #: The files of a folder that have one of these are loaded.
    suffixes: tuple[str, ...]
    #: A file that begins so is in this syntax, whatever its suffix. The first entry to match wins.
    opening: bytes | None = None


_LINES: Final = Syntax("turtle:read_n_quads", (".nt", ".nq"))
SYNTAXES: Final = (
    _LINES,
    Syntax("turtle:read_turtle", (".ttl", ".trig")),
    Syntax("turtle:read_n3", (".n3",)),
    Syntax(
        "owl.functional:read_functional",
        (".ofn",),
        rb"(\s|#[^\r\n]*[\r\n])*(Prefix|Ontology)(\s|#[^\r\n]*[\r\n])*\(",
    ),
    Syntax(
        "rdfxml:read_xml",
        (".rdf", ".xml", ".owx"),
        rb"""\s*<(\?xml|!--|!DOCTYPE|rdf:RDF|[\w:.-]+\s+[\w:.-]+\s*=\s*["'])""",
    ),
    Syntax(
        "obo.flat_file:read_obo",
        (".obo",),
        rb"(?s)(\s|[!#][^\r\n]*[\r\n])*((format-version|data-version|ontology):"
        rb"|([\w-]+:\s.*[\r\n])?\[(Term|Typedef|Instance)\])",
    ),
    Syntax(
        "obo.graphs_json:read_obo_graphs",
        (),
        rb'(?s)\s*\{(?!.*"@(context|graph|id)"\s*:).*"graphs"\s*:\s*\[',
    ),
    Syntax(
        "jsonld:read_json_ld",
        (".jsonld", ".json"),
        rb"""\s*(\{\s*"|\[\s*[{\["]|(\{\s*\}|\[\s*\])\s*\Z)""",
    ),
)
#: In a folder these are more often catalogs and settings. So they are not loaded from there, and a
#: warning names those that hold the pattern.
AMBIGUOUS_SUFFIXES: Final = {
    ".xml": rb"<([\w.-]+:)?RDF[\s>]|\srdf:(about|ID|nodeID)\s*=",
    ".json": rb'"@(context|id|graph)"\s*:|"graphs"\s*:\s*\[',
}
RDF_SUFFIXES: Final = (
    *(each for syntax in SYNTAXES for each in syntax.suffixes if each not in AMBIGUOUS_SUFFIXES),
    *(".rdfs", ".owl"),  # These come in every syntax.
)
COMPRESSION_MODULES: Final = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}

CONVERT: Final = (
    "which is not RDF; save it as Turtle or RDF/XML with Protégé, "
    "or with `robot convert --input FILE --output FILE.ttl`"
)
WEB_PAGE: Final = (
    "it is an HTML page, perhaps an error or a login page; "
    "download the raw file, asking for `Accept: text/turtle` if need be"
)
_DLGP: Final = rb"(%[^\n]*\n\s*)*@(facts|rules|constraints|queries)\s|%[^\n]*\n\s*@"
_NOT_RDF: Final = {
    rb"(?i)<(!doctype\s+html|html[\s>]|(head|body|title|h1)>\S)": WEB_PAGE,
    rb"Prefix:\s+[\w.-]*:\s*<|Ontology:\s|Class:\s": f"it is in Manchester syntax, {CONVERT}",
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the file with `git lfs pull`",
    rb"PK\x03\x04|(?s:.{257})ustar[\0 ]": "it is a zip or tar archive; unpack it first",
    rb"\x28\xb5\x2f\xfd": "it is compressed with Zstandard; pipe it through `zstd -dc`",
}
_TURTLE: Final = rb"(?i)@prefix|@base|prefix\s|base\s|<[^\s>]*>\s*(<|a\s)|_:|\Z"


def format_suffix(path: Path) -> str:
    """The suffix that names the syntax, which that of a compression may follow."""
    is_compressed = path.suffix.lower() in COMPRESSION_MODULES
    return (path.with_suffix("") if is_compressed else path).suffix.lower()


def syntax_of(head: bytes, suffix: str) -> Syntax:
    """The syntax of a file that begins with `head`. Raises `Unreadable` if it is not RDF."""
    start = re.sub(rb"\A(\s+|#[^\r\n]*)*", b"", head, count=1)
    for pattern, reason in _NOT_RDF.items():
        if re.match(pattern, start):
            raise Unreadable(reason)
    if suffix == ".hoot":
        raise Unreadable("it is a HOOT module, not RDF; convert it with `granule hoot --export`")
    if suffix in (".dlgp", ".dlp") or re.match(_DLGP, start):
        raise Unreadable(
            "it holds DLGP rules, not RDF; give them as rules, uncompressed, in a file named .dlgp"
        )
    for syntax in SYNTAXES:
        if syntax.opening and re.match(syntax.opening, head):
            return syntax
    named = next((syntax for syntax in SYNTAXES if suffix in syntax.suffixes), _LINES)
    # The reader of lines goes on to Turtle, so it also takes Turtle under a wrong suffix.
    return _LINES if named.opening and re.match(_TURTLE, start) else named
