"""HOOT's lexer: turns text into tokens, whose values are IRIs and literals."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, Final

from lark import Token
from rdflib.term import Literal, URIRef

from rdflib_granule.errors import HootError, InvalidArgument
from rdflib_granule.hoot import names
from rdflib_granule.hoot.names import BARE_NAME, LOCAL_NAME
from rdflib_granule.lazy import lazy
from rdflib_granule.short_names import expand

_MOST_DIGITS: Final = 1000
_SHOWN_AROUND_CARET: Final = 60
_IRI: Final = r"<[^\x00-\x20<>]*>"
_TOKEN: Final = re.compile(
    rf"""(?P<skip>\s+|(?:%|//|\#(?![\w<-]))[^\n]*|/\*.*?\*/)
    |(?P<prefix>(?:@prefix|PREFIX)\s+(?P<alias>{BARE_NAME})?:\s*(?P<space>{_IRI})(?:[ \t]*\.)?)
    |(?P<mark>->|=>|\?-(?![\w-])|\^\^|[→⇒⊤(){{}},.:&|@])
    |(?P<name>\#{LOCAL_NAME}|{BARE_NAME})
    |(?P<tag>[!?]{LOCAL_NAME})
    |(?P<iri>\#?{_IRI})
    |(?P<number>[-+]?[0-9]+(?P<fraction>(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?))
    |(?P<string>"(?P<text>[^"\\\n]*(?:\\.[^"\\\n]*)*)"(?:@(?P<language>[A-Za-z]+(?:-[A-Za-z0-9]+)*))?)
    |(?P<character>'(?:[^'\\\n]|\\.)*')""",  # noqa: RUF001
    re.VERBOSE | re.DOTALL,
)
_LOCAL_PART: Final = re.compile(f":({LOCAL_NAME})")
_SCHEME: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_ESCAPE: Final = re.compile(r"\\(u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}|.)", re.S)
_ESCAPED: Final = dict(zip("ntrbf0\\\"'", "\n\t\r\b\f\0\\\"'", strict=True))
#: The grammar's name for each fixed token, under its usual spelling.
MARKS: Final = {
    "(": "_OPEN",
    ")": "_CLOSE",
    "{": "_BEGIN",
    "}": "_END",
    ",": "_COMMA",
    ".": "_DOT",
    ":": "_COLON",
    "&": "_AND",
    "|": "_OR",
    "->": "_ARROW",
    "^^": "_TYPED",
    "?-": "_ASK",
    "is-a": "_IS_A",
    "setOf": "_SET_OF",
    "@": "TOP",
}
_SYNONYMS: Final = {"=>": "->", "→": "->", "⇒": "->", "⊤": "@"}  # noqa: RUF001
_UNFINISHED: Final = {
    '"': 'expected a closing " on this line',
    "'": "expected a closing ' on this line",
    "/*": "expected */ to end this comment",
    "<": "expected an IRI without spaces, and then >",
}


class Source:
    """A module's text and file name, for errors that show a line and a column."""

    def __init__(self, text: object, name: str = "") -> None:
        if not isinstance(text, str):
            raise InvalidArgument(f"expected HOOT text, not {type(text).__name__}")
        self.text, self.name = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")), name

    @lazy
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def error(self, cause: str, offset: int) -> HootError:
        line = bisect_right(self._line_starts, offset)
        start = self._line_starts[line - 1]
        before = self.text[max(start, offset - _SHOWN_AROUND_CARET) : offset].expandtabs(4)
        after = self.text[offset : offset + _SHOWN_AROUND_CARET].partition("\n")[0]
        excerpt = f"  {before}{after}\n  {' ' * len(before)}^"
        return HootError(cause, line, offset - start + 1, self.name, excerpt)


def tokens_of(source: Source, prefixes: dict[str, str]) -> Iterator[Token]:
    """Give the tokens, and add declared prefixes to `prefixes`. Raises `HootError` on bad text."""
    text, end = source.text, 0
    words: dict[str, tuple[str, Any]] = {}
    while end < len(text):
        start, found = end, _TOKEN.match(text, end)
        if found is None:
            causes = (cause for mark, cause in _UNFINISHED.items() if text.startswith(mark, start))
            raise source.error(next(causes, f"{text[start]!r} means nothing here"), start)
        kind, word, end = found.lastgroup, found[0], found.end()
        try:
            if kind == "mark":
                yield Token(MARKS[_SYNONYMS.get(word, word)], word, start)
            elif kind == "name":
                # Only a declared prefix binds to its colon, so `age:person -> integer` reads too.
                if word.lstrip("#") in prefixes and (local := _LOCAL_PART.match(text, end)):
                    word, end = word + local[0], local.end()
                if word not in words:
                    words[word] = _word(word, prefixes)
                yield Token(*words[word], start)
            elif kind == "prefix":
                prefixes[found["alias"] or ""] = str(_iri(found["space"]))
                words.clear()
            elif kind != "skip":
                yield Token(*_other(found), start)
        except ValueError as error:
            raise source.error(str(error), start) from None


def is_finished(text: str) -> bool:
    """Tell whether text ends a statement, or holds none."""
    tokens = [found for found in _TOKEN.finditer(text) if found.lastgroup != "skip"]
    return not tokens or tokens[-1][0] == "." or tokens[-1].lastgroup == "prefix"


def _word(word: str, prefixes: names.Prefixes) -> tuple[str, Any]:
    if word in MARKS:
        return MARKS[word], word
    if word in ("true", "false"):
        return "VALUE", Literal(word == "true")
    if word in names.BUILT_IN:
        return "BUILT_IN", (names.BUILT_IN[word], URIRef(prefixes[""] + word))
    name = word.lstrip("#")
    iri = expand(name if ":" in name else f":{name}", prefixes)
    return "OBJECT" if word[0] == "#" else "NAME", URIRef(iri)


def _other(found: re.Match[str]) -> tuple[str, Any]:
    kind, word = found.lastgroup, found[0]
    if kind == "tag":
        return "TAG", word
    if kind == "iri":
        return "OBJECT" if word[0] == "#" else "NAME", _iri(word.lstrip("#"))
    if kind == "string":
        kind = "VALUE" if found["language"] else "STRING"
        return kind, Literal(_unescaped(found["text"]), found["language"])
    if kind == "character":
        if len(character := _unescaped(word[1:-1])) != 1:
            raise ValueError("expected one character; a string takes double quotes")
        return "VALUE", Literal(character, datatype=names.CHARACTER)
    if len(word) > _MOST_DIGITS + 1 or (found["fraction"] and math.isinf(float(word))):
        raise ValueError(f"expected a finite number of at most {_MOST_DIGITS:,} digits")
    return ("VALUE", Literal(float(word))) if found["fraction"] else ("INTEGER", Literal(int(word)))


def _iri(bracketed: str) -> URIRef:
    if not _SCHEME.match(iri := _unescaped(bracketed[1:-1])):
        raise ValueError("expected an absolute IRI, such as <http://example.org/name>")
    return URIRef(iri)


def _unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        if len(found[1]) > 1:
            return chr(int(found[1][1:], 16))
        if found[1] not in _ESCAPED:
            raise ValueError(f"{found[0]} is no escape; write \\\\ for a backslash")
        return _ESCAPED[found[1]]

    try:
        return _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        raise ValueError("expected both halves of a surrogate pair") from None
