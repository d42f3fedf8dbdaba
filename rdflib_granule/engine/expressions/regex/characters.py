"""Character classes: XML Schema's escapes, categories and blocks, and XPath's case variants.

No class is ever listed in full, since going through Unicode takes longer than most queries. A class
holds its ASCII members as bits, and is asked about other characters as the text shows them.
"""

from __future__ import annotations

import sys
from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Final, NamedTuple, TypeAlias
from unicodedata import category

from rdflib_granule.xsd.datatypes import NAME_PART, NAME_START

#: The first and the last character.
Range: TypeAlias = tuple[str, str]

_ASCII: Final = (1 << 128) - 1
_CAPITALS: Final = ((1 << 26) - 1) << ord("A")
_CASE_DISTANCE: Final = ord("a") - ord("A")
# No plane above the first two has cased letters.
_END_OF_CASES: Final = 0x20000
_CATEGORIES: Final = {
    letters[0] + minor
    for letters in ("Lultmo", "Mnce", "Ndlo", "Pcdseifo", "Zslp", "Smcko", "Ccfon")
    for minor in ("", *letters[1:])
}


class CharacterClass(NamedTuple):
    #: Bit n says whether the character of code n belongs.
    ascii: int
    has: Callable[[str], bool]

    def complement(self) -> CharacterClass:
        return CharacterClass(self.ascii ^ _ASCII, lambda char: not self.has(char))

    def without(self, other: CharacterClass) -> CharacterClass:
        return CharacterClass(
            self.ascii & ~other.ascii, lambda char: self.has(char) and not other.has(char)
        )


def union(parts: Sequence[CharacterClass]) -> CharacterClass:
    bits = 0
    for part in parts:
        bits |= part.ascii
    return CharacterClass(bits, lambda char: any(part.has(char) for part in parts))


def of_ranges(ranges: Sequence[Range], any_case: bool = False) -> CharacterClass:
    def has(char: str) -> bool:
        spellings = case_variants(char) if any_case else char
        return any(first <= each <= last for first, last in ranges for each in spellings)

    bits = 0
    for first, last in ranges:
        if first.isascii():
            bits |= (2 << min(ord(last), 127)) - (1 << ord(first))
        if any_case and not last.isascii():
            # These have variants beyond ASCII, such as the Kelvin sign.
            for letter in "IKS":
                bits |= any(first <= each <= last for each in case_variants(letter)) << ord(letter)
    if any_case:
        letters = (bits | bits >> _CASE_DISTANCE) & _CAPITALS
        bits |= letters | letters << _CASE_DISTANCE
    return CharacterClass(bits, has)


@lru_cache(maxsize=4096)
def of_any_case(char: str) -> CharacterClass:
    return of_ranges([(char, char)], any_case=True)


def _where(has: Callable[[str], bool]) -> CharacterClass:
    return CharacterClass(sum(has(chr(code)) << code for code in range(128)), has)


def _between(ends: str) -> CharacterClass:
    return of_ranges(list(zip(ends[::2], ends[1::2], strict=True)))


ANY: Final = of_ranges([]).complement()
WITHIN_LINE: Final = _between("\n\n\r\r").complement()
#: What `\b` looks for. It has the underscore, which XML Schema's `\w` lacks, and no symbols.
WORD: Final = _where(lambda char: char == "_" or category(char)[0] in "LMN")


@cache
def of_escape(letter: str) -> CharacterClass:
    r"""Give the class `\s`, `\i`, `\c`, `\d` or `\w`, or for a capital letter its complement."""
    if letter.isupper():
        return of_escape(letter.lower()).complement()
    if letter == "d":
        return _of_category("Nd")
    if letter == "w":
        return _where(lambda char: category(char)[0] not in "PZC")
    return _between({"s": "\t\n\r\r  ", "i": NAME_START, "c": NAME_PART}[letter])


def of_property(name: str) -> CharacterClass | None:
    """Give the class of a category such as `Lu` or a block such as `IsGreek`, if there is one."""
    if name in _CATEGORIES:
        return _of_category(name)
    ranges = _blocks().get(name) if name.startswith("Is") else None
    return of_ranges(ranges) if ranges else None


@cache
def _of_category(name: str) -> CharacterClass:
    return _where(lambda char: category(char).startswith(name))


@cache
def _blocks() -> dict[str, list[Range]]:
    blocks = defaultdict(list)
    for line in Path(__file__).with_name("blocks.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            first, last, name = line.split()
            blocks[f"Is{name}"].append((chr(int(first, 16)), chr(int(last, 16))))
    return blocks


def case_variants(char: str) -> str:
    """Give the characters with the same lower case or the same upper case, itself included."""
    lower, upper = char.lower(), char.upper()
    if lower == upper:
        return char
    by_lower, by_upper = _cased_characters()
    return by_lower[lower] + by_upper[upper]


@cache
def _cased_characters() -> tuple[dict[str, str], dict[str, str]]:
    """Group the characters that have cases by their lower case, and by their upper case."""
    by_lower: dict[str, str] = defaultdict(str)
    by_upper: dict[str, str] = defaultdict(str)
    codes = array("I", range(_END_OF_CASES)).tobytes()
    everything = codes.decode(f"utf-32-{sys.byteorder[0]}e", "replace")
    for start in range(0, _END_OF_CASES, 64):
        page = everything[start : start + 64]
        if page.lower() != page.upper():
            for char in page:
                by_lower[char.lower()] += char
                by_upper[char.upper()] += char
    return by_lower, by_upper
