r"""Reads the regular expressions of XPath (Functions and Operators 3.1, 5.6) into programs.

Some patterns that XPath calls invalid have one meaning wherever else they are written, and have it
here: `\b`, `\A`, `\Z`, escaped punctuation, escapes such as `\x41`, inline flags, lookaround, named
and atomic groups, possessive quantifiers, and brackets or braces that can only mean themselves.
"""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from rdflib_granule.engine.expressions.regex import characters, fragments
from rdflib_granule.engine.expressions.regex.characters import CharacterClass, Range
from rdflib_granule.engine.expressions.regex.fragments import Fragment
from rdflib_granule.engine.expressions.regex.machine import Op, Regex
from rdflib_granule.errors import LimitExceeded, QueryError

#: The most characters in a pattern, and the most that its counted repeats may add to them.
MAX_SIZE: Final = 200_000
MAX_DEPTH: Final = 100

_SPECIAL: Final = frozenset("\\.^$[()|?*+{")
_QUANTIFIERS: Final = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_CONTROLS: Final = dict(zip("nrtfvab", "\n\r\t\f\v\a\b", strict=True))
_HEX_DIGITS: Final = {"x": 2, "u": 4, "U": 8}
_ASSERTIONS: Final = {
    "A": fragments.assertion(Op.TEXT_START),
    "Z": fragments.assertion(Op.TEXT_END),
    "z": fragments.assertion(Op.TEXT_END),
    "b": fragments.assertion(Op.EDGE, characters.WORD),
    "B": fragments.assertion(Op.NO_EDGE, characters.WORD),
}
_WHITESPACE: Final = " \t\n\r"
# These are compiled by `re` when a pattern first needs them.
_COUNTS: Final = r"\{(?=,?[0-9])([0-9]*)(,?)([0-9]*)\}"
_GROUP_NAME: Final = r"P?<(\w+)>"
_INLINE_FLAGS: Final = r"(?=[-a-z])([imsxu]*)(?:-([imsx]+))?([:)])"


class InvalidPattern(Exception):
    """The pattern or its flags are not XPath's, which makes an error of the expression."""


def parse(pattern: str, flags: str, captures: bool, check: Callable[[], None]) -> Regex:
    """Compile a pattern, calling `check` as it goes so that a deadline can stop it.

    Without `captures`, the program can only tell whether a text matches.
    """
    if flags.strip("smixq"):
        raise InvalidPattern
    if len(pattern) > MAX_SIZE:
        raise _too(pattern, f"is longer than {MAX_SIZE:,} characters")
    flags = "".join(set(flags))
    if "q" in flags or ("x" not in flags and _SPECIAL.isdisjoint(pattern)):
        return _Parser(pattern, flags, captures, check).quoted()
    if "x" in flags:
        pattern, flags = _without_whitespace(pattern), flags.replace("x", "")
    parser = _Parser(pattern, flags, captures, check)
    program = parser.program()
    if parser.refers_back and not captures:
        return _Parser(pattern, flags, True, check).program()
    return program


def _without_whitespace(pattern: str) -> str:
    """Apply the flag x, which leaves only the whitespace inside character classes."""
    kept: list[str] = []
    depth, is_escaped = 0, False
    for char in pattern:
        if depth or char not in _WHITESPACE:
            if not is_escaped and char == "[" and (not depth or kept[-1] == "-"):
                depth += 1
            elif not is_escaped and char == "]" and depth:
                depth -= 1
            is_escaped = char == "\\" and not is_escaped
            kept.append(char)
    return "".join(kept)


def _excerpt(pattern: str) -> str:
    return repr(pattern if len(pattern) <= 60 else pattern[:57] + "...")


def _too(pattern: str, excess: str) -> LimitExceeded:
    return LimitExceeded(f"the regular expression {_excerpt(pattern)} {excess}")


class _Parser:
    """Recursive descent over one pattern."""

    def __init__(self, pattern: str, flags: str, captures: bool, check: Callable[[], None]) -> None:
        self._pattern, self._flags, self._captures, self._check = pattern, flags, captures, check
        self._at = self._depth = self._groups = self._copies = 0
        self._closed: set[int] = set()
        self._names: dict[str, int] = {}
        self.refers_back = False

    def program(self) -> Regex:
        whole = self._choice()
        if self._at < len(self._pattern):
            raise InvalidPattern
        return self._finished(whole)

    def quoted(self) -> Regex:
        if "i" not in self._flags:
            return self._finished(fragments.literal(self._pattern))
        letters = [self._literal(self._next()) for _ in self._pattern]
        return self._finished(fragments.sequence(letters))

    def _finished(self, whole: Fragment) -> Regex:
        groups = self._groups if self._captures else 0
        return Regex([*whole.code, (Op.ACCEPT, 0)], groups, _excerpt(self._pattern))

    def _peek(self) -> str:
        return self._pattern[self._at : self._at + 1]

    def _next(self) -> str:
        self._check()
        if self._at >= len(self._pattern):
            raise InvalidPattern
        self._at += 1
        return self._pattern[self._at - 1]

    def _take(self, text: str) -> bool:
        if found := self._pattern.startswith(text, self._at):
            self._at += len(text)
        return found

    def _take_match(self, expression: str) -> re.Match[str] | None:
        if found := re.compile(expression).match(self._pattern, self._at):
            self._at = found.end()
        return found

    def _take_until(self, closer: str) -> str:
        start, stop = self._at, self._pattern.find(closer, self._at)
        if stop < 0:
            raise InvalidPattern
        self._at = stop + 1
        return self._pattern[start:stop]

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _too(self._pattern, f"nests more than {MAX_DEPTH} deep")

    def _choice(self) -> Fragment:
        branches = [self._branch()]
        while self._take("|"):
            branches.append(self._branch())
        return fragments.choice(branches)

    def _branch(self) -> Fragment:
        pieces: list[Fragment] = []
        while self._upcoming() not in "|)":
            pieces.append(self._quantified(self._atom()))
        if not self._captures and not self._depth:
            # A text holds `.*ab+` somewhere just if it holds `ab`.
            for inward in range(len(pieces)), reversed(range(len(pieces))):
                for index in inward:
                    pieces[index] = pieces[index].trimmed()
                    if pieces[index].code:
                        break
        return fragments.sequence(pieces)

    def _upcoming(self) -> str:
        """Peek, past the whitespace and comments that an inline `(?x)` allows."""
        if "x" in self._flags:
            self._take_match(r"(?:[ \t\n\r]|#.*)*")
        return self._peek()

    def _counts(self) -> tuple[int, int | None] | None:
        char = self._upcoming()
        if char in _QUANTIFIERS:
            return _QUANTIFIERS[self._next()]
        if char != "{" or not (found := self._take_match(_COUNTS)):
            return None
        # Any count of ten digits is past the limit.
        least, most = (int(digits.lstrip("0")[:10] or 0) for digits in found.group(1, 3))
        if found[3] and most < least:
            raise InvalidPattern
        return least, most if found[3] else None if found[2] else least

    def _quantified(self, atom: Fragment) -> Fragment:
        if not (counts := self._counts()):
            return atom
        least, most = counts
        rounds = least + 1 if most is None else most
        self._copies += max(rounds - 1, 0) * max(len(atom.code), 1)
        if self._copies > MAX_SIZE:
            raise _too(self._pattern, f"repeats more than {MAX_SIZE:,} items")
        is_greedy = not self._take("?")
        repeated = fragments.repeat(atom, least, most, is_greedy)
        return fragments.atomic(repeated) if is_greedy and self._take("+") else repeated

    def _atom(self) -> Fragment:
        if self._peek() in "?*+{" and self._counts():
            raise InvalidPattern
        char = self._next()
        if char not in _SPECIAL or char == "{":
            return self._literal(char)
        if char == "(":
            return self._group()
        if char == "[":
            return fragments.one_of(self._class())
        if char == ".":
            dot = characters.ANY if "s" in self._flags else characters.WITHIN_LINE
            return fragments.one_of(dot)
        if char == "^":
            return fragments.assertion(Op.LINE_START if "m" in self._flags else Op.TEXT_START)
        if char == "$":
            return fragments.assertion(Op.LINE_END if "m" in self._flags else Op.TEXT_END)
        if self._peek() in _ASSERTIONS:
            return _ASSERTIONS[self._next()]
        if "1" <= self._peek() <= "9":
            return self._back_reference(self._group_number())
        escaped = self._escape()
        return self._literal(escaped) if isinstance(escaped, str) else fragments.one_of(escaped)

    def _literal(self, char: str) -> Fragment:
        if "i" not in self._flags or char.lower() == char.upper():
            return fragments.literal(char)
        return fragments.one_of(characters.of_any_case(char))

    def _group_number(self) -> int:
        """Read as many digits as name a group that has been opened."""
        number = int(self._next())
        while "0" <= self._peek() <= "9" and 10 * number + int(self._peek()) <= self._groups:
            number = 10 * number + int(self._next())
        return number

    def _back_reference(self, group: int) -> Fragment:
        if group not in self._closed:
            raise InvalidPattern
        self.refers_back = True
        return fragments.back_reference(group, "i" in self._flags)

    def _enclosed(self, flags: str) -> Fragment:
        """Read up to and including the closing parenthesis."""
        self._descend()
        outer, self._flags = self._flags, flags
        body = self._choice()
        self._next()
        self._depth -= 1
        self._flags = outer
        return body

    def _group(self) -> Fragment:
        if not self._take("?"):
            return self._capturing_group()
        if self._take(":"):
            return self._enclosed(self._flags)
        return self._extension()

    def _capturing_group(self) -> Fragment:
        self._groups = group = self._groups + 1
        body = self._enclosed(self._flags)
        self._closed.add(group)
        return fragments.captured(body, group) if self._captures else body

    def _extension(self) -> Fragment:
        """Read what follows a `(?` in dialects other than XPath's."""
        for mark in "=", "!", "<=", "<!":
            if self._take(mark):
                body, is_behind = self._enclosed(self._flags), "<" in mark
                if is_behind and not body.is_fixed:
                    raise InvalidPattern
                return fragments.lookaround(body, is_behind, is_negative="!" in mark)
        if self._take(">"):
            return fragments.atomic(self._enclosed(self._flags))
        if self._take("P="):
            return self._back_reference(self._names.get(self._take_until(")"), 0))
        if found := self._take_match(_INLINE_FLAGS):
            flags = "".join(set(self._flags + found[1]).difference(found[2] or ""))
            if found[3] == ":":
                return self._enclosed(flags)
            self._flags = flags
            return self._no_atom()
        if found := self._take_match(_GROUP_NAME):
            self._names[found[1]] = self._groups + 1
            return self._capturing_group()
        if self._take("#"):
            self._take_until(")")
            return self._no_atom()
        if self._take_match(r"\(|[imsxu]*a"):
            # Python's `re` has these, and an error of the expression would drop rows in silence.
            raise QueryError(
                "regular expressions have no conditional groups and no flag a, "
                f"as in {_excerpt(self._pattern)}"
            )
        raise InvalidPattern

    def _no_atom(self) -> Fragment:
        """Stand for a comment or a change of flags, which nothing may repeat."""
        if self._counts():
            raise InvalidPattern
        return Fragment([])

    def _escape(self) -> str | CharacterClass:
        """Read what follows a backslash, as a character or a class."""
        if octal := self._take_match("[0-7]{1,3}"):
            return chr(int(octal[0], 8))
        char = self._next()
        if not (char.isascii() and char.isalnum()):
            return char
        if char in _CONTROLS:
            return _CONTROLS[char]
        if char in "sSiIcCdDwW":
            return characters.of_escape(char)
        if char in "pP" and self._take("{"):
            if members := characters.of_property(self._take_until("}")):
                return members if char == "p" else members.complement()
        elif char in _HEX_DIGITS:
            found = self._take_match(f"[0-9A-Fa-f]{{{_HEX_DIGITS[char]}}}")
            if found and int(found[0], 16) <= sys.maxunicode:
                return chr(int(found[0], 16))
        elif char == "N" and self._take("{"):
            with suppress(KeyError, UnicodeError):
                if len(named := unicodedata.lookup(self._take_until("}"))) == 1:
                    return named
        raise InvalidPattern

    def _class_member(self) -> str | CharacterClass:
        char = self._next()
        # Dialects disagree on `[[:alpha:]]`.
        if char == "[" and self._take_match(r":\w+:\]"):
            raise InvalidPattern
        return self._escape() if char == "\\" else char

    def _class(self) -> CharacterClass:
        """Read from after an opening bracket up to and including the one that closes it."""
        is_negative = self._take("^")
        ranges: list[Range] = []
        parts: list[CharacterClass] = []
        while not (ranges or parts) or not self._pattern.startswith(("]", "-["), self._at):
            first = self._class_member()
            if not isinstance(first, str):
                parts.append(first)
            elif not self._pattern.startswith(("-]", "-[", "--["), self._at) and self._take("-"):
                last = self._class_member()
                if not isinstance(last, str) or last < first:
                    raise InvalidPattern
                ranges.append((first, last))
            else:
                ranges.append((first, first))
        members = characters.of_ranges(ranges, any_case="i" in self._flags)
        if parts:
            members = characters.union([members, *parts])
        if is_negative:
            members = members.complement()
        if self._take("-["):
            self._descend()
            members = members.without(self._class())
            self._depth -= 1
        if not self._take("]"):
            raise InvalidPattern
        return members
