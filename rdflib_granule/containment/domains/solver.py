"""Splits conditions into independent cases, and puts each to the domains that read it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Final

from rdflib.term import URIRef

from rdflib_granule.containment.conjunctive import Undecided
from rdflib_granule.containment.domains.comparisons import Comparisons
from rdflib_granule.containment.domains.evaluation import holds
from rdflib_granule.containment.domains.interface import Assignment, Case, Domain
from rdflib_granule.containment.domains.polynomials import Polynomials
from rdflib_granule.containment.domains.shapes import Shapes
from rdflib_granule.containment.domains.similarity import Similarity
from rdflib_granule.containment.steps import worded
from rdflib_granule.errors import GeometryError, LimitExceeded, MissingExtra
from rdflib_granule.sparql.algebra import Call, Term
from rdflib_granule.sparql.analysis import mentioned

_COMPARISONS: Final = Comparisons()
_BUILT_IN: Final = (_COMPARISONS, Shapes(), Similarity(), Polynomials())
_INCONCLUSIVE: Final = (Undecided, GeometryError, LimitExceeded, MissingExtra)


def fresh_iri(variable: Term) -> URIRef:
    name = variable.replace(".", "-") if variable.isascii() else variable.encode().hex()
    return URIRef(f"urn:granule:example:{name}")


class DomainSolver:
    """Knows that some conditions are true, and that `resources` are no literals.

    An argument `false` adds conditions that are not true.
    """

    def __init__(
        self,
        conditions: Iterable[Call],
        timeout: float,
        domains: Sequence[Domain] = (),
        resources: Container[Term] = (),
    ) -> None:
        self._conditions, self._timeout = dict.fromkeys(conditions), timeout
        self._domains: Sequence[Domain] = (*domains, *_BUILT_IN)
        self._resources = resources
        self._about: dict[Term, list[Call]] = defaultdict(list)
        for condition in self._conditions:
            for variable in mentioned(condition):
                self._about[variable].append(condition)
        self._refuted: dict[Case, bool] = {}
        self._examples: dict[Case, Assignment] = {}
        self._doubts: dict[Case, str] = {}

    def entails(self, condition: Call) -> bool:
        if condition in self._conditions:
            return True
        variables = mentioned(condition)
        if not variables:
            try:
                return holds(condition)
            except _INCONCLUSIVE:
                return False
        return self._refutes(next(self._cases([condition], variables)))

    def contradiction(self, false: Sequence[Call] = ()) -> Case | None:
        """Give a case that is proven impossible, if there is one."""
        for condition in self._conditions:
            if not mentioned(condition) and not holds(condition):
                return Case((condition,), (), self._timeout)
        return next(filter(self._refutes, self._cases(false)), None)

    def example(self, false: Sequence[Call] = ()) -> dict[Term, Term]:
        """Give values to the variables of all conditions, or raise `Undecided`."""
        values: dict[Term, Term] = {}
        for case in self._cases(false):
            if case not in self._examples:
                self._examples[case] = self._example(case)
            values.update(self._examples[case])
        return values

    def _cases(self, false: Sequence[Call], seeds: Iterable[Term] = ()) -> Iterator[Case]:
        denied: dict[Term, list[Call]] = defaultdict(list)
        variable: Term
        for condition in false:
            for variable in mentioned(condition):
                denied[variable].append(condition)
        seen: set[Term] = set()
        for seed in seeds or [*denied, *self._about]:
            if seed in seen:
                continue
            seen.add(seed)
            found: tuple[dict[Call, None], dict[Call, None]] = {}, {}
            variables = [seed]
            for variable in variables:
                if variable in self._resources:
                    found[0][Call("!", (Call("ISLITERAL", (variable,)),))] = None
                for side, source in zip(found, (self._about, denied), strict=True):
                    for condition in source.get(variable, ()):
                        side[condition] = None
                        variables += [each for each in mentioned(condition) if each not in seen]
                        seen.update(mentioned(condition))
            yield Case(tuple(found[0]), tuple(found[1]), self._timeout)

    def _shares(self, case: Case) -> Iterator[tuple[Domain, Case]]:
        for domain in self._domains:
            true, false = (tuple(filter(domain.reads, each)) for each in (case.true, case.false))
            if true or false:
                yield domain, Case(true, false, case.timeout)

    def _refutes(self, case: Case) -> bool:
        if case not in self._refuted:
            is_refuted = not set(case.true).isdisjoint(case.false)
            for domain, share in self._shares(case):
                try:
                    is_refuted = is_refuted or domain.refutes(share)
                except _INCONCLUSIVE as error:
                    self._doubts[case] = str(error)
            self._refuted[case] = is_refuted
        return self._refuted[case]

    def _example(self, case: Case) -> Assignment:
        resources: dict[Term, Term] = {each: fresh_iri(each) for each in case.variables}
        # A literal of the right type may still be no shape or image, so their domains go first.
        shares = sorted(self._shares(case), key=lambda share: share[0] is _COMPARISONS)
        sources: list[tuple[Domain, Case]] = [*shares, (_COMPARISONS, case)]
        if all(map(_COMPARISONS.reads, case.true + case.false)) and case.is_met(resources):
            return resources
        for domain, share in sources:
            try:
                for proposal in domain.examples(share):
                    if case.is_met(values := {**resources, **proposal}):
                        return values
            except _INCONCLUSIVE as error:
                self._doubts.setdefault(case, str(error))
        cause = self._doubts.get(case, "neither a proof nor an example was found")
        raise Undecided(f"cannot tell whether {worded(in_words(case))} is possible: {cause}")


def in_words(case: Case) -> tuple[object, ...]:
    words = [
        part for call, is_true in case.demands for part in ("and" if is_true else "and not", call)
    ]
    return tuple(words[1:] if case.true else ["not", *words[1:]])
