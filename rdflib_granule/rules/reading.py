"""Reads rules or a query from text, a file or a graph, as a `Program`."""

from __future__ import annotations

import codecs
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Final, TypeAlias, Union

from rdflib.graph import Graph
from rdflib.namespace import OWL, RDF, RDFS, XSD
from rdflib.term import Variable

from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH, GR, new_dictionary
from rdflib_granule.errors import InvalidArgument, RuleError
from rdflib_granule.logic.atoms import ConjunctiveQuery
from rdflib_granule.rules.model import Program, Rule, named_apart
from rdflib_granule.short_names import prefixes_of
from rdflib_granule.storage.ids import O, P, S

RuleSource: TypeAlias = Union[Program, Rule, str, "os.PathLike[str]", Graph, Iterable["RuleSource"]]

_DLGP_SUFFIXES: Final = (".dlgp", ".dlp")
_SPARQL_SUFFIXES: Final = (".rq", ".sparql")
_USUAL_PREFIXES: Final = {
    "gr": str(GR),
    "owl": str(OWL),
    "rdf": str(RDF),
    "rdfs": str(RDFS),
    "xsd": str(XSD),
}
_SPARQL: Final = re.compile(
    r"[\s\ufeff]*(#|(PREFIX|BASE|CONSTRUCT|SELECT|ASK|DESCRIBE)(?![\w(:]))", re.IGNORECASE
)
# Rules have brackets and end with a full stop or a brace, as no usual file name does.
_FILE_NAME: Final = re.compile(r"[^\n{}]*\.[A-Za-z]\w*|[^\n(){}%@=]+")
_MOST_NAMED: Final = 3


def program_of(source: RuleSource) -> Program:
    """Return the `Program` of DLGP, SPARQL CONSTRUCT or the OWL 2 QL axioms of an ontology.

    A source is text, a path, an rdflib graph, a `Rule`, a `Program`, or an iterable of those.
    Axioms that no rule stands for are listed in `left_out`, with a warning. Raises `RuleError` for
    rules that cannot be read, and `InputError` for such RDF.
    """
    if isinstance(source, Program):
        return source
    programs = list(_programs(source))
    unknowns: set[Variable] = set()
    prefixes = (pair for program in reversed(programs) for pair in program.prefixes.items())
    return Program(
        tuple(rule for program in programs for rule in program.rules),
        tuple(fact for program in programs for fact in named_apart(program.facts, unknowns)),
        tuple(query for program in programs for query in program.queries),
        dict(prefixes),
        next((program.base for program in programs if program.base), None),
        tuple(axiom for program in programs for axiom in program.left_out),
    )


def query_of(
    query: ConjunctiveQuery | str, prefixes: Mapping[str, str] = {}, base: str | None = None
) -> Program:
    """Give a program with one query, read from DLGP, or from a SPARQL SELECT or ASK."""
    if isinstance(query, ConjunctiveQuery):
        return Program(queries=(query,), prefixes=prefixes, base=base)
    if not isinstance(query, str):
        raise InvalidArgument(f"expected the text of a query, not {type(query).__name__}")
    known = {**_USUAL_PREFIXES, **prefixes}
    if _SPARQL.match(query):
        from rdflib_granule.rules.construct import read_select

        return read_select(query, known)
    program = _read_dlgp(query, known, base)
    if len(program.queries) != 1 or program.rules or program.facts:
        raise RuleError("expected one query and nothing else, such as ?(X) :- p(X, Y).")
    return program


def is_rule_file(path: Path) -> bool:
    return path.suffix.lower() in (*_DLGP_SUFFIXES, *_SPARQL_SUFFIXES)


def is_ontology(source: RuleSource) -> bool:
    """Tell whether the source is RDF alone, from which no fact is read."""
    if isinstance(source, list | tuple):
        return bool(source) and all(map(is_ontology, source))
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file_name(source)):
        return not is_rule_file(Path(source))
    return isinstance(source, Graph)


def _programs(source: Any) -> Iterator[Program]:
    if isinstance(source, Program):
        yield source
    elif isinstance(source, Rule):
        yield Program((source,))
    elif isinstance(source, Graph):
        prefixes = prefixes_of(source)
        yield _read_ontology(source.triples((None, None, None)), prefixes)
    elif isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file_name(source)):
        yield _read_file(Path(source))
    elif isinstance(source, str):
        yield _read_construct(source) if _SPARQL.match(source) else _read_dlgp(source)
    elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
        for each in source:
            yield from _programs(each)
    else:
        raise InvalidArgument(
            f"rules are text, a path, a graph or a list of those, not {type(source).__name__}"
        )


def _is_file_name(text: str) -> bool:
    return bool(text.strip() and _FILE_NAME.fullmatch(text)) and ":-" not in text


def _read_file(path: Path) -> Program:
    if not is_rule_file(path):
        return _read_ontology_file(path)
    try:
        text = _text_of(path.read_bytes())
        is_dlgp = path.suffix.lower() in _DLGP_SUFFIXES
        return _read_dlgp(text) if is_dlgp else _read_construct(text, path.stem)
    except OSError as error:
        raise RuleError(error.strerror or str(error), source=f"cannot read {path}") from error
    except RuleError as error:
        raise RuleError(error.cause, error.line, error.column, str(path)) from None


def _text_of(content: bytes) -> str:
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return re.sub("\r\n?", "\n", content.decode(encoding))
    except UnicodeDecodeError as error:
        lines = error.object[: error.start].decode(encoding, "replace").split("\n")
        cause = "this is not Unicode text; save the file as UTF-8"
        raise RuleError(cause, len(lines), len(lines[-1]) + 1) from None


def _read_dlgp(text: str, prefixes: Mapping[str, Any] = {}, base: str | None = None) -> Program:
    from rdflib_granule.rules.dlgp import read_dlgp

    known = {**_USUAL_PREFIXES, **prefixes}
    return read_dlgp(text, known, base)


def _read_construct(text: str, label: str = "") -> Program:
    from rdflib_granule.rules.construct import read_construct

    return read_construct(text, _USUAL_PREFIXES, label)


def _read_ontology_file(path: Path) -> Program:
    from rdflib_granule.files.reading import read_file
    from rdflib_granule.files.sources import files_of

    terms = new_dictionary()
    with files_of([path]) as files:
        documents = [read_file(file, terms, DEFAULT_GRAPH, lambda _: None) for file in files]
    triples = {
        triple
        for document in documents
        for triple in zip(
            *(terms.decode_all(document.rows[:, at].copy()) for at in (S, P, O)), strict=True
        )
    }
    prefixes = {name: iri for document in documents for name, iri in document.prefixes.items()}
    return _read_ontology(triples, prefixes)


def _read_ontology(triples: Iterable[Any], prefixes: Mapping[str, str]) -> Program:
    from rdflib_granule.rules.ql import read_ql

    known = {**_USUAL_PREFIXES, **prefixes}
    program = read_ql(triples, known)
    if left_out := program.left_out:
        named = ", ".join(left_out[:_MOST_NAMED]) + (", ..." if left_out[_MOST_NAMED:] else "")
        warnings.warn(f"axioms left out of the rules ({len(left_out):,}): {named}", stacklevel=2)
    return program
