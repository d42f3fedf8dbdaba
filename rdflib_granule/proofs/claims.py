"""Claims: the nodes of a proof tree, whose premises are looked for only when they are needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Final, NamedTuple, TypeAlias

from rdflib_granule.errors import GranuleError

#: The ids of a subject, a predicate and an object.
Fact: TypeAlias = tuple[int, int, int]
#: The name of a rule, and its premises.
Reason: TypeAlias = "tuple[str, Sequence[Claim]]"

STATED: Final = "stated"


class Claim(NamedTuple):
    """A fact and a way to find its rule and premises, which must lead back to stated triples."""

    fact: Fact
    reason: Callable[[], Reason]


def by(rule: str, fact: Fact, *premises: Claim) -> Claim:
    """Claim that a fact follows by a rule. If it is one of the premises, give that premise."""
    for premise in premises:
        if premise.fact == fact:
            return premise
    return Claim(fact, lambda: (rule, premises))


def stated(fact: Fact) -> Claim:
    return by(STATED, fact)


def sure(claim: Claim | None) -> Claim:
    """Give the claim of an entailed fact. None would be a bug, and raises `GranuleError`."""
    if claim is None:
        raise GranuleError("no proof was found for an entailed triple; please report this bug")
    return claim


def unfolded(claims: Sequence[Claim]) -> dict[Fact, tuple[str, tuple[Fact, ...]]]:
    """Give each fact that the claims rest on with its rule and premises, premises first."""
    proved: dict[Fact, tuple[str, tuple[Fact, ...]]] = {}
    pending: list[tuple[Claim, Reason | None]] = [(claim, None) for claim in reversed(claims)]
    while pending:
        claim, reason = pending.pop()
        if claim.fact in proved:
            continue
        if reason is None:
            reason = claim.reason()
            pending.append((claim, reason))
            pending += [(premise, None) for premise in reversed(reason[1])]
        else:
            proved[claim.fact] = reason[0], _facts(reason[1])
    # Where a fact came again, the detour that led to it is not needed.
    needed = set(_facts(claims))
    for fact in reversed(proved):
        if fact in needed:
            needed.update(proved[fact][1])
    return {fact: step for fact, step in proved.items() if fact in needed}


def _facts(claims: Iterable[Claim]) -> tuple[Fact, ...]:
    return tuple(dict.fromkeys(claim.fact for claim in claims))
