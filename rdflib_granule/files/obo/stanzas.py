"""Splits an OBO document into stanzas, clauses and the parts of their values.

The grammar is that of "OBO Flat File Format 1.4 Syntax and Semantics". It does not nest. Where an
annotation breaks it, the text is kept and the line is noted.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple, TypeAlias

from rdflib_granule.files.obo import tags
from rdflib_granule.files.problems import LARGEST_TERM, Notices, Unreadable, term_too_large

Qualifiers: TypeAlias = Sequence[tuple[str, str]]

# Each pattern can match a text in one way only, so that a bad line does not make it backtrack.
_IN_QUOTES: Final = r'[^"\\]*(?:\\.[^"\\]*)*'
_QUOTED: Final = f'"{_IN_QUOTES}"'
_PAIR: Final = (
    rf'([^\s=,{{}}"]+)\s*=\s*(?:"({_IN_QUOTES})"\s*|([^\s,{{}}"][^,{{}}"]*)(?=[,}}]))(?:,\s*)?'
)
_BLOCK: Final = rf"\{{\s*(?:{_PAIR})*\}}"
_LAST_BLOCK: Final = rf"(?P<block>{_BLOCK})\s*(?=!|$)"
_LIST: Final = rf'\[(?:[^][\\"]|\\.|{_QUOTED})*\]'
# Older tools leave a `!` unescaped within a word or a URL.
_END: Final = rf'(?P<end>{_LAST_BLOCK}|(?<![^\s\]"])!)'

_HEADING: Final = re.compile(rb"\n[ \t]*\[[ \t]*(\w+)[ \t]*\][ \t]*(?:!.*)?$", re.MULTILINE)
_TAG: Final = re.compile(r"[\w-]+")
_QUALIFIER: Final = re.compile(_PAIR, re.DOTALL)
_END_OF_IDS: Final = re.compile(rf"\\.|(?P<end>{_LAST_BLOCK}|!)", re.DOTALL)
_END_OF_TEXT: Final = re.compile(rf"\\.|{_END}", re.DOTALL)
_END_OF_QUOTING: Final = re.compile(rf"\\.|{_QUOTED}|{_LIST}|{_END}", re.DOTALL)
_ENDS: Final = {
    **dict.fromkeys(tags.QUOTING, _END_OF_QUOTING),
    **dict.fromkeys({*tags.LOGICAL, *tags.BOOLEANS, *tags.REFERENCES, "alt_id"}, _END_OF_IDS),
}
_CITED: Final = re.compile(rf'"({_IN_QUOTES})"([^]["]*)(?:\[(.*)\])?', re.DOTALL)
_LAST_LIST: Final = re.compile(r'"([^]["]*)(?:\[([^]["]*)\]?)?$')
_LIST_ITEM: Final = re.compile(rf'(?:[^,\\"{{]+|\\.|{_QUOTED}|{_BLOCK}|["{{\\])+')
_DESCRIBED: Final = re.compile(rf'({_IN_QUOTES})"({_IN_QUOTES})"', re.DOTALL)
_WORD: Final = re.compile(rf"{_QUOTED}|(?:[^\s\\]+|\\.?)+", re.DOTALL)
_ESCAPE: Final = re.compile(r"\\(.)", re.DOTALL)
_ESCAPED: Final = {"n": "\n", "t": "\t", "W": " ", "\n": ""}


class Clause(NamedTuple):
    line: int
    tag: str
    #: Still escaped, without its qualifiers and comment.
    value: str
    qualifiers: Qualifiers = ()

    def broken(self, reason: str) -> Unreadable:
        return Unreadable(f"{self.tag}: {reason}, not {self.value[:80]!r}", self.line, 1)


class Xref(NamedTuple):
    id: str
    description: str | None = None
    qualifiers: Qualifiers = ()


class Stanza(NamedTuple):
    #: `Term`, `Typedef` or the like. The header has none.
    kind: str
    line: int
    body: bytes


def stanzas_of(content: bytes) -> Iterator[Stanza]:
    """Give the header, and then each stanza. `content` has a line break before its first line."""
    kind, line, start = "", 0, 0
    for heading in _HEADING.finditer(content):
        body = content[start : heading.start()]
        yield Stanza(kind, line, body)
        kind, start = heading[1].decode().capitalize(), heading.end()
        line += body.count(b"\n") + 1
    yield Stanza(kind, line, content[start:])


def clauses_of(stanza: Stanza, notices: Notices) -> list[Clause]:
    found: list[tuple[int, str, list[str]]] = []
    for line, text in enumerate(stanza.body.decode().split("\n"), stanza.line):
        tag, colon, value = text.partition(":")
        if colon and tag in tags.KNOWN:
            found.append((line, tag, [value]))
        elif (text := text.strip()) and not text.startswith(("!", "#")):
            is_continued = found and found[-1][2][-1].endswith("\\")
            tag = tag.strip()
            if colon and (tag in tags.KNOWN or (_TAG.fullmatch(tag) and not is_continued)):
                found.append((line, tag, [value]))
                continue
            if not is_continued:
                _check_untagged(text, line, found[-1][1] if found else None)
                notices.add("a line without a tag is joined to the line before it", line, text)
            found[-1][2].append(text)
    return [_clause(line, tag, "\n".join(pieces).strip(), notices) for line, tag, pieces in found]


def _check_untagged(text: str, line: int, last_tag: str | None) -> None:
    """Refuse a line without a tag, if an axiom could be lost by taking it as more text."""
    words = text.split()
    is_axiom = words[0].rstrip(";=") in tags.LOGICAL and (":" in text or len(words) <= 3)
    is_heading = re.match(r"\[(Term|Typedef|Instance)\b", text)
    if not last_tag or last_tag in tags.LOGICAL or is_axiom or is_heading:
        raise Unreadable(f"expected `tag: value` or `[Term]`, not {text[:80]!r}", line, 1)


def _clause(line: int, tag: str, value: str, notices: Notices) -> Clause:
    if tag == "owl-axioms":
        return Clause(line, tag, value)
    if len(value) > LARGEST_TERM:
        raise term_too_large()
    if "!" not in value and "{" not in value:
        return Clause(line, tag, value)
    value, qualifiers = _split(value, _ENDS.get(tag, _END_OF_TEXT))
    if value.endswith("}") and tag in tags.LOGICAL:
        ids, brace, block = value.partition(" {")
        if brace and not any(name in block for name in tags.LOGICAL_QUALIFIERS):
            notices.add("broken qualifiers are kept as a comment", line, "{" + block)
            return Clause(line, tag, ids.rstrip(), [*qualifiers, ("comment", block[:-1])])
    return Clause(line, tag, value, qualifiers)


def _split(value: str, ends: re.Pattern[str]) -> tuple[str, Qualifiers]:
    """Take off the qualifiers and the comment. Braces that hold no qualifiers are text."""
    for match in ends.finditer(value):
        if match["end"]:
            pairs = _QUALIFIER.findall(match["block"]) if match["block"] else ()
            return value[: match.start()].rstrip(), [
                (unescaped(name), unescaped(quoted or bare.strip())) for name, quoted, bare in pairs
            ]
    return value, ()


def unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    return _ESCAPE.sub(lambda match: _ESCAPED.get(match[1], match[1]), text)


def words_of(value: str) -> list[str]:
    """Split at blanks. A quoted string is one word, and keeps its quotes."""
    return _WORD.findall(value) if '"' in value or "\\" in value else value.split()


def is_quoted(word: str) -> bool:
    return len(word) > 1 and word[0] == word[-1] == '"'


def unquoted(word: str) -> str:
    return unescaped(word[1:-1] if is_quoted(word) else word)


def cited(clause: Clause, notices: Notices) -> tuple[str, list[str], list[Xref]]:
    """Give the parts of `"text" WORD... [xref, ...]`, the form of a definition and a synonym."""
    line, _, value, _ = clause
    if match := _CITED.fullmatch(value):
        text, words, listed = match.groups("")
    else:
        notices.add("a definition or synonym with stray quotes or brackets is kept", line, value)
        if not (match := _LAST_LIST.search(value, 1)):
            return unescaped(value.removeprefix('"')), [], []
        text, (words, listed) = value[: match.start()].removeprefix('"'), match.groups("")
    items = (item[0].strip() for item in _LIST_ITEM.finditer(listed))
    return unescaped(text), words.split(), [xref_of(each, line, notices) for each in items if each]


def xref_of(text: str, line: int, notices: Notices) -> Xref:
    """Read `ID "description" {qualifiers}`, of which the last two are optional."""
    description = None
    text, qualifiers = _split(text, _END_OF_QUOTING) if text.endswith("}") else (text, ())
    if text.endswith('"') and (match := _DESCRIBED.fullmatch(text)) and match[1]:
        text, description = match[1].rstrip(), unescaped(match[2])
    if " " in text and " " in text.replace("\\ ", ""):
        notices.add("an xref with a space in its id is kept", line, text)
    return Xref(unescaped(text), description, qualifiers)
