"""Backward chaining: rewrites a query into the minimal union of conjunctive queries.

The search is breadth-first and keeps only the most general queries. That loses answers unless
the unifiers of several pieces with one rule are also applied together (König, Leclère, Mugnier
and Thomazo, 2015). Heads are saturated and queries compared under the type order, so the union
leaves the hierarchy to whatever evaluates it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count, product
from typing import Any, Final

from rdflib.term import Variable

from rdflib_granule.errors import LimitExceeded, NotRewritable
from rdflib_granule.logic.atoms import Atom, ConjunctiveQuery, is_variable
from rdflib_granule.logic.core import core
from rdflib_granule.logic.homomorphism import subsumes
from rdflib_granule.rules.dependencies import Dependencies
from rdflib_granule.rules.model import Budget, Rule
from rdflib_granule.rules.pieces import Partition, PreparedRule, Unifier, representative, unite
from rdflib_granule.rules.query_cover import QueryCover
from rdflib_granule.rules.type_order import TypeOrder

_STEPS_TO_WRITE: Final = 10
# Parts the variables of the copies of a rule that are applied together.
_COPY: Final = 1 << 32


class Rewriter:
    """Rewrites one query. If `run` raises `LimitExceeded`, `cover` is sound but incomplete."""

    def __init__(
        self,
        query: ConjunctiveQuery,
        dependencies: Dependencies,
        budget: Budget,
        use_dependencies: bool = True,
    ) -> None:
        self._query, self._dependencies, self._budget = query, dependencies, budget
        self._order = order = dependencies.order
        rules = dependencies.rules
        leading = dependencies.leading_to(query) if use_dependencies else range(len(rules))
        self._useful = {at for at in leading if not _is_implied(rules[at], order)}
        _require_transparent(query, [rules[at] for at in sorted(self._useful)], dependencies)
        self._queries = self._steps = 0
        self._seen: set[tuple[Any, ...]] = set()
        self._spare_names = (name for name in map(_numbered, count(1)) if name not in query.answer)
        self._names: list[Variable] = []
        self.cover = QueryCover(order, self._charge)

    def run(self) -> None:
        pending = deque(self._keep(self._query.answer, self._query.atoms))
        while pending:
            number, query = pending.popleft()
            if number not in self.cover:
                continue
            for at in sorted(self._dependencies.concluding(query) & self._useful):
                for answer, atoms in _rewritings(query, self._dependencies.prepared[at]):
                    pending += self._keep(answer, atoms)

    def unfold(self) -> None:
        """Spell the type order out, so that the union needs no entailment."""
        folded = list(self.cover)
        if any(self._order.is_universal(atom) for query in folded for atom in query.atoms):
            raise NotRewritable("owl:Thing cannot be unfolded, since it is above every class")
        self.cover, self._seen = QueryCover(TypeOrder(None), self._charge), set()
        for query in folded:
            choices = map(self._order.implying, query.atoms, (Variable(f".{n}") for n in count()))
            for atoms in product(*choices):
                self._keep(query.answer, atoms)

    def _keep(
        self, answer: tuple[Any, ...], atoms: Sequence[Atom]
    ) -> list[tuple[int, ConjunctiveQuery]]:
        """Offer a query to the cover, and give it back with its number if it is kept."""
        self._queries += 1
        if self._queries > self._budget.queries:
            raise LimitExceeded(f"the rewriting takes more than {self._budget.queries:,} queries")
        self._charge(_STEPS_TO_WRITE * len(atoms))
        query = ConjunctiveQuery(answer, self._renamed(answer, atoms))
        if (answer, query.atoms) in self._seen:
            return []
        self._seen.add((answer, query.atoms))
        query = _reduced(query, self.cover.order)
        number = self.cover.add(query)
        return [] if number is None else [(number, query)]

    def _renamed(self, answer: tuple[Any, ...], atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        """Number the variables as they appear, but for those of the answer."""
        names = {term: term for term in answer}
        kept = len(names)

        def name(term: Any) -> Any:
            if term not in names and (type(term) is int or is_variable(term)):
                if len(names) - kept == len(self._names):
                    self._names.append(next(self._spare_names))
                names[term] = self._names[len(names) - kept]
            return names.get(term, term)

        return tuple(dict.fromkeys(Atom(p, tuple(map(name, terms))) for p, terms in atoms))

    def _charge(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._budget.steps:
            raise LimitExceeded(f"the rewriting takes more than {self._budget.steps:,} steps")


@cache
def _numbered(number: int) -> Variable:
    return Variable(f"V{number}")


def _is_implied(rule: Rule, order: TypeOrder) -> bool:
    return set(rule.head).issubset(order.saturated(rule.body))


def _require_transparent(
    query: ConjunctiveQuery, rules: Sequence[Rule], dependencies: Dependencies
) -> None:
    order = dependencies.order
    if dependencies.is_unsettled:
        heads = (atom for rule in dependencies.rules for atom in rule.head)
        name = _name_of(next(filter(order.is_reshaped_by, heads)))
        raise NotRewritable(f"a rule concludes {name}, which changes the hierarchy; use the chase")
    for atom in (*query.atoms, *(atom for rule in rules for atom in (*rule.body, *rule.head))):
        if order.is_opaque(atom):
            raise NotRewritable(
                f"{_name_of(atom)} cannot be rewritten, since it ranges over types or has "
                "inference rules of its own; use the chase"
            )


def _name_of(atom: Atom) -> str:
    return f"?{atom.predicate}" if is_variable(atom.predicate) else f"<{atom.predicate}>"


def _rewritings(
    query: ConjunctiveQuery, rule: PreparedRule
) -> Iterator[tuple[tuple[Any, ...], list[Atom]]]:
    """Give the answer and the atoms for each set of unifiers that agree, on separate pieces."""
    unifiers = list(rule.unifiers(query))
    pending: list[tuple[int, int, Unifier]] = [(0, 0, Unifier(frozenset(), {}))]
    while pending:
        start, copies, applied = pending.pop()
        for at in range(start, len(unifiers)):
            if joined := _aggregated(applied, unifiers[at], copies):
                yield _applied(query, rule, joined, copies + 1)
                pending.append((at + 1, copies + 1, joined))


def _in_copy(term: Any, copy: int) -> Any:
    if type(term) is not int:
        return term
    return term + copy * _COPY if term >= 0 else term - copy * _COPY


def _aggregated(applied: Unifier, unifier: Unifier, copy: int) -> Unifier | None:
    if not copy:
        return unifier
    if not applied.piece.isdisjoint(unifier.piece):
        return None
    partition = dict(applied.partition)
    for one, other in unifier.partition.items():
        if not unite(partition, _in_copy(one, copy), _in_copy(other, copy)):
            return None
    return Unifier(applied.piece | unifier.piece, partition)


def _applied(
    query: ConjunctiveQuery, rule: PreparedRule, unifier: Unifier, copies: int
) -> tuple[tuple[Any, ...], list[Atom]]:
    partition = unifier.partition
    # Unless a constant stands for its class, the first answer variable in it does.
    answering: Partition = {}
    for term in query.answer:
        root = representative(partition, term)
        if type(root) is int or is_variable(root):
            answering.setdefault(root, term)

    def image(term: Any) -> Any:
        root = representative(partition, term)
        return answering.get(root, root)

    atoms = []
    first = min(unifier.piece)
    for at, (predicate, terms) in enumerate(query.atoms):
        # The body takes the place of the piece, so that equal queries tend to be spelled alike.
        if at == first:
            atoms += [
                Atom(atom.predicate, tuple(image(_in_copy(term, copy)) for term in atom.terms))
                for copy in range(copies)
                for atom in rule.body
            ]
        elif at not in unifier.piece:
            atoms.append(Atom(predicate, tuple(map(image, terms))))
    return tuple(map(image, query.answer)), atoms


def _reduced(query: ConjunctiveQuery, order: TypeOrder) -> ConjunctiveQuery:
    """Drop the atoms that follow from the others."""
    if len(query.predicates) < len(query.atoms):
        query = core(query)
    implied = {each.predicate for atom in query.atoms for each in order.implied(atom)[1:]}
    for atom in query.atoms:
        if atom.predicate in implied:
            others = tuple(other for other in query.atoms if other is not atom)
            if subsumes(query, ConjunctiveQuery(query.answer, order.saturated(others))):
                query = ConjunctiveQuery(query.answer, others)
    return query
