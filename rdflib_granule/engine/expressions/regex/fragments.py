"""Pieces of a program for the matcher, and the ways of putting them together.

Jumps are relative, so a piece means the same wherever it is put, and a counted repeat is a list
multiplied. machine.pxd says what each operation does.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from rdflib_granule.engine.expressions.regex.characters import CharacterClass
from rdflib_granule.engine.expressions.regex.machine import Op

Instruction: TypeAlias = tuple[Op, int | CharacterClass]


class Fragment(NamedTuple):
    code: list[Instruction]
    #: The fewest characters that it matches.
    least: int = 0
    #: Whether it always matches just so many.
    is_fixed: bool = True
    #: For a repeat, the length of the code of the rounds that it cannot do without.
    required: int | None = None

    def trimmed(self) -> Fragment:
        """Leave out the optional rounds of a repeat."""
        return self if self.required is None else Fragment(self.code[: self.required], self.least)


def literal(text: str) -> Fragment:
    operation = Op.BYTE
    return Fragment([(operation, byte) for byte in text.encode(errors="surrogatepass")], len(text))


def one_of(members: CharacterClass) -> Fragment:
    return Fragment([(Op.CLASS, members)], 1)


def assertion(operation: Op, operand: int | CharacterClass = 0) -> Fragment:
    return Fragment([(operation, operand)])


def back_reference(group: int, any_case: bool) -> Fragment:
    return Fragment([(Op.SAME_ANY_CASE if any_case else Op.SAME, 2 * group)], 0, False)


def captured(body: Fragment, group: int) -> Fragment:
    code = [(Op.SAVE, 2 * group), *body.code, (Op.SAVE, 2 * group + 1)]
    return Fragment(code, body.least, body.is_fixed)


def sequence(parts: Sequence[Fragment]) -> Fragment:
    if len(parts) == 1:
        return parts[0]
    code, least, is_fixed = [], 0, True
    for part in parts:
        code += part.code
        least += part.least
        is_fixed &= part.is_fixed
    return Fragment(code, least, is_fixed)


def choice(branches: Sequence[Fragment]) -> Fragment:
    if len(branches) == 1:
        return branches[0]
    end = sum(len(branch.code) + 2 for branch in branches) - 2
    code: list[Instruction] = []
    for branch in branches[:-1]:
        code += [(Op.PREFER_NEXT, len(branch.code) + 2), *branch.code]
        code.append((Op.JUMP, end - len(code)))
    least = min(branch.least for branch in branches)
    is_fixed = all(branch.is_fixed and branch.least == least for branch in branches)
    return Fragment(code + branches[-1].code, least, is_fixed)


def repeat(body: Fragment, least: int, most: int | None, is_greedy: bool) -> Fragment:
    """Repeat `body`. Beyond the `least` rounds, one that matches nothing is the last."""
    fork = Op.PREFER_NEXT if is_greedy else Op.PREFER_JUMP
    code = body.code * least
    round_size = len(body.code) + (1 if body.least else 3)
    rounds = 1 if most is None else most - least
    end = len(code) + rounds * round_size + (most is None)
    for _ in range(rounds):
        code.append((fork, end - len(code)))
        if body.least:
            code += body.code
        else:
            code += [(Op.ENTER, 0), *body.code]
            code.append((Op.LEAVE, end - len(code)))
    if most is None:
        code.append((Op.JUMP, -round_size))
    is_fixed = body.is_fixed and least == most
    return Fragment(code, body.least * least, is_fixed, len(body.code) * least)


def _apart(operation: Op, code: list[Instruction]) -> list[Instruction]:
    return [(operation, len(code) + 2), *code, (Op.ACCEPT, 0)]


def atomic(body: Fragment) -> Fragment:
    return Fragment(_apart(Op.ATOMIC, body.code), body.least, body.is_fixed)


def lookaround(body: Fragment, is_behind: bool, is_negative: bool) -> Fragment:
    """Test for `body` without consuming it. To look behind, it must be of fixed length."""
    code = [(Op.BACK, body.least), *body.code] if is_behind else body.code
    return Fragment(_apart(Op.UNLESS if is_negative else Op.PROVIDED, code))
