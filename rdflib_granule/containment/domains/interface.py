"""The protocol of a concrete domain, and the search that the built-in ones share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Final, Protocol, TypeAlias, runtime_checkable

from rdflib_granule.containment.conjunctive import replaced
from rdflib_granule.containment.domains.evaluation import holds
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql.algebra import Call, Term
from rdflib_granule.sparql.analysis import mentioned

Assignment: TypeAlias = Mapping[Term, Term]

#: Enough for conditions that take the whole engine to evaluate.
FEW_TRIALS: Final = 600


@dataclass(frozen=True)
class Case:
    """Conditions that must be true, and others that must be false or an error."""

    true: tuple[Call, ...]
    false: tuple[Call, ...]
    #: Seconds for one call of a solver.
    timeout: float

    @lazy
    def variables(self) -> tuple[Term, ...]:
        return mentioned((self.true, self.false))

    @property
    def demands(self) -> list[tuple[Call, bool]]:
        return [(each, True) for each in self.true] + [(each, False) for each in self.false]

    def is_met(self, values: Assignment) -> bool:
        return all(holds(replaced(each, values)) is wanted for each, wanted in self.demands)


@runtime_checkable
class Domain(Protocol):
    """Reasons about some SPARQL functions. It sees only the conditions that it reads."""

    def reads(self, condition: Call) -> bool:
        """Tell whether the condition belongs to this domain."""

    def refutes(self, case: Case) -> bool:
        """Tell whether it is certain that no values meet the case."""

    def examples(self, case: Case) -> Iterable[Assignment]:
        """Propose a few ways to give the variables terms. Each is checked before it is used."""


def search(
    case: Case, choices: Mapping[Term, Iterable[Term]], trials: int = FEW_TRIALS
) -> Iterator[Assignment]:
    """Give the first choice of terms that meets the case, if backtracking finds one soon.

    The choices of all but the first variable are read many times.
    """
    order = {variable: at for at, variable in enumerate(choices)}
    due = defaultdict(list)
    for condition, wanted in case.demands:
        due[max(map(order.__getitem__, mentioned(condition)))].append((condition, wanted))
    variables, values = list(choices), {}
    stack = [iter(choices[variables[0]])]
    for _ in range(trials):
        if not stack:
            return
        at = len(stack) - 1
        value = next(stack[at], None)
        if value is None:
            stack.pop()
            continue
        values[variables[at]] = value
        if all(holds(replaced(each, values)) is wanted for each, wanted in due[at]):
            if len(stack) == len(variables):
                yield values
                return
            stack.append(iter(choices[variables[at + 1]]))
