"""HOOT's grammar, rebuilt from the report's examples, and its table-driven parser."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any, Final, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer
from rdflib.term import Literal, URIRef

from rdflib_granule.errors import HootError
from rdflib_granule.hoot.lexer import MARKS, Source, tokens_of
from rdflib_granule.hoot.names import POSITION, TOPS
from rdflib_granule.hoot.psi_terms import ANY_SET, TOP, Sort
from rdflib_granule.sparql.algebra import plain

_KINDS: Final = {
    "NAME": "a name",
    "BUILT_IN": "a name",
    "TAG": "a tag",
    "OBJECT": "a tag",
    "VALUE": "a value",
    "STRING": "a value",
    "INTEGER": "a value",
    **{kind: f"'{mark}'" for mark, kind in MARKS.items()},
}
_GRAMMAR: Final = rf"""
start: _ASK? terms                             -> plain
     | _ASK? terms _IS_A terms                 -> is_a
     | feature _COLON arrow (_COMMA arrow)*    -> signature
arrow: sort _ARROW sort
terms: term (_COMMA term)*
term: (TAG | OBJECT) (_COLON term)?            -> tagged
    | sort arguments?                          -> sorted
    | sort? members arguments?                 -> set_value
members: _BEGIN terms? _END
arguments: _OPEN (argument (_COMMA argument)*)? _CLOSE
argument: (feature _ARROW)? term
feature: NAME | BUILT_IN | INTEGER
sort: choice (_OR choice)*
    | _SET_OF _OPEN sort _CLOSE                -> set_of
choice: symbol (_AND symbol)*
?symbol: NAME | BUILT_IN | TOP | VALUE | INTEGER | STRING
       | STRING _TYPED NAME                    -> typed
%declare {" ".join(_KINDS)}
"""


class Tree(NamedTuple):
    """A term as it is written."""

    sort: Sort = TOP
    features: tuple[tuple[URIRef, Tree], ...] = ()
    members: tuple[Tree, ...] | None = None
    tags: tuple[Token, ...] = ()


class Sentence(NamedTuple):
    #: "plain", "is_a" or "signature", with the parts of that rule.
    form: str
    parts: list[Any]
    offset: int = 0


class _Builder(Transformer[Token, Any]):
    arrow = terms = argument = staticmethod(tuple)

    def tagged(self, parts: list[Any]) -> Tree:
        sort, features, members, tags = parts[1] if len(parts) > 1 else Tree()
        return Tree(sort, features, members, (parts[0], *tags))

    def sorted(self, parts: list[Any]) -> Tree:
        return Tree(*parts)

    def set_value(self, parts: list[Any]) -> Tree:
        if not isinstance(parts[0], Sort):
            parts.insert(0, ANY_SET)
        sort, members, *features = parts
        return Tree(sort, features[0] if features else (), members)

    def members(self, parts: list[Any]) -> Any:
        return parts[0] if parts else ()

    def arguments(self, parts: list[Any]) -> tuple[Any, ...]:
        return tuple(
            part if len(part) == 2 else (URIRef(f"{POSITION}{rank}"), *part)
            for rank, part in enumerate(parts, 1)
        )

    def feature(self, parts: list[Any]) -> Any:
        (token,) = parts
        if token.type != "INTEGER":
            return token.value if token.type == "NAME" else token.value[1]
        if int(token.value) < 1:
            raise _Misplaced("expected a position of 1 or more", token.start_pos)
        return URIRef(f"{POSITION}{token.value}")

    def sort(self, parts: list[Any]) -> Sort:
        return Sort(frozenset(parts))

    def set_of(self, parts: list[Any]) -> Sort:
        return Sort(parts[0].choices, parts[0].depth + 1)

    def choice(self, parts: list[Any]) -> frozenset[Any]:
        symbols = (
            t.value[0] if t.type == "BUILT_IN" else t.value for t in parts if t.type != "TOP"
        )
        return frozenset(symbols) - TOPS

    def typed(self, parts: list[Any]) -> Token:
        text, datatype = str(parts[0].value), parts[1].value
        return Token("VALUE", plain(Literal(text, None, datatype, normalize=False)))


class _Misplaced(Exception):
    pass


class _FedByHand(Lexer):
    def __init__(self, *_: object) -> None:
        pass

    def lex(self, *_: object) -> Iterator[Token]:
        return iter(())


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_FedByHand, transformer=_Builder())


def sentences(source: Source, prefixes: dict[str, str]) -> Iterator[Sentence]:
    """Parse a module, or raise `HootError`. Dots are optional at the end and between objects."""
    stream = tokens_of(source, prefixes)
    token = next(stream, None)
    while token is not None:
        parser, first, last = _parser().parse_interactive(""), token, token
        try:
            while token is not None and token.type != "_DOT":
                if first.type == token.type == "OBJECT" and last.type in ("_CLOSE", "_END"):
                    break
                parser.feed_token(token)
                last, token = token, next(stream, None)
            parsed = parser.feed_token(Token("$END", ""))
        except UnexpectedToken as error:
            raise _unexpected(source, parser, error, token) from None
        except _Misplaced as error:
            raise source.error(*error.args) from None
        yield Sentence(parsed.data, parsed.children, first.start_pos or 0)
        if token is not None and token.type == "_DOT":
            token = next(stream, None)


def _unexpected(source: Source, parser: Any, error: Any, found: Token | None) -> HootError:
    offset = len(source.text.rstrip()) if found is None else found.start_pos or 0
    read = Counter(item.type for item in parser.parser_state.value_stack if isinstance(item, Token))
    is_nested = read["_OPEN"] + read["_BEGIN"] > read["_CLOSE"] + read["_END"]
    # The table merges the contexts of a term, so it offers too much on both sides of a bracket.
    wrong = {"$END", "_IS_A"} if is_nested else {"_CLOSE", "_END"}
    kinds = {_KINDS.get(kind, "'.'") for kind in set(error.expected) - wrong}
    *others, last = sorted(kinds, key=lambda kind: (kind[0] == "'", kind)) or ["'.'"]
    cause = "expected " + " or ".join(filter(None, [", ".join(others), last]))
    nearby = source.text[max(offset - 60, 0) : offset + 2]
    if found is None:
        cause += ", but the text ends"
    elif word := re.search(r"([^\W\d][\w-]*):\w$", nearby):
        cause += f"; if {word[1]}: is a prefix, declare it with @prefix"
    return source.error(cause, offset)
