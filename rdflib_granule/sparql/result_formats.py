"""The W3C formats for the results of SELECT and ASK, a row at a time.

rdflib's own serializers hold every row before they write one, and have no TSV.
"""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from itertools import chain
from typing import NamedTuple

from rdflib.term import BNode, Literal, Node

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.sparql.iris import NOT_IN_IRI

Rows = Iterable[Sequence[Node | None]]

_XML_START = '<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _as_json(names: Sequence[str], rows: Rows) -> Iterator[str]:
    yield f'{{"head": {{"vars": {json.dumps(names)}}}, "results": {{"bindings": ['
    encode, separator = json.JSONEncoder(ensure_ascii=False).encode, "\n"
    for row in rows:
        yield separator + encode({name: _fields(term) for name, term in _bound(names, row)})
        separator = ",\n"
    yield "\n]}}\n"


def _boolean_as_json(answer: bool) -> str:
    return json.dumps({"head": {}, "boolean": answer}) + "\n"


def _as_xml(names: Sequence[str], rows: Rows) -> Iterator[str]:
    variables = "".join(f'<variable name="{name}"/>' for name in names)
    yield f"{_XML_START}<head>{variables}</head>\n<results>\n"
    for row in rows:
        bindings = (f'<binding name="{n}">{_xml(term)}</binding>' for n, term in _bound(names, row))
        yield f"<result>{''.join(bindings)}</result>\n"
    yield "</results>\n</sparql>\n"


def _boolean_as_xml(answer: bool) -> str:
    return f"{_XML_START}<head/>\n<boolean>{str(answer).lower()}</boolean>\n</sparql>\n"


def _boolean_as_text(answer: bool) -> str:
    """The standard for CSV and TSV has no form for a boolean."""
    return "true\n" if answer else "false\n"


def _as_csv(names: Sequence[str], rows: Rows) -> Iterator[str]:
    cells = ([f"_:{term}" if isinstance(term, BNode) else term for term in row] for row in rows)
    return map(csv.writer(_Echo()).writerow, chain([names], cells))


def _as_tsv(names: Sequence[str], rows: Rows) -> Iterator[str]:
    yield "\t".join(f"?{name}" for name in names) + "\n"
    for row in rows:
        yield "\t".join("" if term is None else _ntriples(term) for term in row) + "\n"


class ResultFormat(NamedTuple):
    """Writes rows under their variables' names, or a boolean. XML may raise `InvalidArgument`."""

    rows: Callable[[Sequence[str], Rows], Iterator[str]]
    boolean: Callable[[bool], str]


JSON = ResultFormat(_as_json, _boolean_as_json)
XML = ResultFormat(_as_xml, _boolean_as_xml)
CSV = ResultFormat(_as_csv, _boolean_as_text)
TSV = ResultFormat(_as_tsv, _boolean_as_text)


class _Echo:
    """A file that hands back what it is given, which makes `writerow` return its line."""

    def write(self, line: str) -> str:
        return line


def _bound(names: Sequence[str], row: Sequence[Node | None]) -> Iterator[tuple[str, Node]]:
    return ((name, term) for name, term in zip(names, row, strict=True) if term is not None)


def _fields(term: Node) -> dict[str, str]:
    """A term as its JSON object, whose keys and types XML spells the same way."""
    if not isinstance(term, Literal):
        return {"type": "bnode" if isinstance(term, BNode) else "uri", "value": str(term)}
    fields = {"type": "literal", "value": str(term)}
    if term.language:
        fields["xml:lang"] = term.language
    elif term.datatype:
        fields["datatype"] = str(term.datatype)
    return fields


def _xml(term: Node) -> str:
    fields = _fields(term)
    tag, value = fields.pop("type"), fields.pop("value")
    if forbidden := _NOT_IN_XML.search(value):
        raise InvalidArgument(
            f"XML cannot hold the U+{ord(forbidden[0]):04X} in {value!r:.60}; ask for JSON"
        )
    attributes = "".join(f' {key}="{escape(text)}"' for key, text in fields.items())
    # A parser would read a bare carriage return as a line feed.
    content = escape(value, quote=False).replace("\r", "&#13;")
    return f"<{tag}{attributes}>{content}</{tag}>"


def _ntriples(term: Node) -> str:
    """Unlike `term.n3()`, this never spans lines, holds a tab or refuses an odd IRI."""
    if isinstance(term, BNode):
        return f"_:{term}"
    if not isinstance(term, Literal):
        return "<" + NOT_IN_IRI.sub(lambda odd: f"\\u{ord(odd[0]):04X}", str(term)) + ">"
    quoted = json.dumps(str(term), ensure_ascii=False)  # JSON's escapes are all N-Triples' too.
    if term.language:
        return f"{quoted}@{term.language}"
    return f"{quoted}^^{_ntriples(term.datatype)}" if term.datatype else quoted
