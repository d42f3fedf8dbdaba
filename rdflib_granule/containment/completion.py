"""A query as a prototypical database, completed by the schema rules, with forks and clashes.

A necessary successor is made only when it is asked for, as a cyclic schema has no last one. It
gets what the schema says of it and nothing from the view.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any, Final

from rdflib.namespace import OWL
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.containment import axioms as said
from rdflib_granule.containment.axioms import ANYTHING, AxiomIndex, is_datatype
from rdflib_granule.containment.conjunctive import Conjunctive, Undecided, replaced
from rdflib_granule.containment.domains.evaluation import OF_TYPE, is_of_type
from rdflib_granule.containment.domains.interface import Domain
from rdflib_granule.containment.domains.solver import DomainSolver
from rdflib_granule.containment.steps import Step, step
from rdflib_granule.entailment.schema import THING, TYPE
from rdflib_granule.logic.atoms import is_variable
from rdflib_granule.sparql.algebra import Call, Term, Triple, hidden

_NOTHING: Final = OWL.Nothing
_MOST_SUCCESSORS: Final = 10_000
_ALWAYS: Final = TYPE, ANYTHING

Links = dict[Term, dict[Any, dict[Term, None]]]


class Clash(Exception):
    """No database satisfies the facts. Their last step says why."""


class Facts:
    """The triples that hold wherever the query has an answer, with its variables as nodes."""

    def __init__(self, query: Conjunctive, axioms: AxiomIndex, steps: list[Step], stem: str = "n"):
        self.steps, self._axioms, self._query = steps, axioms, query
        self._names = (hidden(f"{stem}{number}") for number in count(1))
        self._budget = _MOST_SUCCESSORS + 10 * len(query.triples)
        self._onward: Links = defaultdict(dict)
        self._backward: Links = defaultdict(dict)
        self._merged: dict[Term, Term] = {}
        self._pending: deque[tuple[str, Triple]] = deque(("", each) for each in query.triples)
        #: Nodes that are known to be no literals.
        self.resources: set[Term] = set()
        #: The necessary successors that each node may still lack.
        self.owed: dict[Term, list[said.SomeValue]] = {}
        #: How many necessary successors lead to each of them.
        self.depths: dict[Term, int] = {}
        self._settle()
        while self._merge_equals() or self._expand_the_query():
            pass

    @property
    def answer(self) -> tuple[Term, ...]:
        return tuple(map(self.current, self._query.answer))

    def current(self, term: Term) -> Term:
        while term in self._merged:
            term = self._merged[term]
        return term

    def nodes(self) -> list[Term]:
        return [node for node, links in self._onward.items() if links]

    def neighbours(self, node: Term, role: object, backward: bool = False) -> list[Term]:
        return list((self._backward if backward else self._onward)[node].get(role, ()))

    def roles_into(self, node: Term) -> Iterable[object]:
        return self._backward[node].keys()

    def everything(self) -> Iterator[Triple]:
        """Give the triples, with the memberships of datatypes and of class expressions."""
        for node, links in self._onward.items():
            for role, values in links.items():
                predicate = self.current(role)
                yield from (Triple(node, predicate, value) for value in values)

    def triples(self) -> list[Triple]:
        return [t for t in self.everything() if t.predicate != TYPE or self._is_stated(t.object)]

    def _is_stated(self, kind: Term) -> bool:
        return not (type(kind) is BNode or kind == THING or self._axioms.is_for_literals(kind))

    def conditions(self) -> list[Call]:
        renamed = {term: self.current(term) for term in self._merged}
        typed = [
            Call(OF_TYPE, (node, kind))
            for kind, links in self._backward.items()
            if TYPE in links and is_datatype(kind)
            for node in links[TYPE]
        ]
        return [*replaced(self._query.conditions, renamed), *typed]

    def solver(self, timeout: float, domains: Sequence[Domain], *more: Call) -> DomainSolver:
        return DomainSolver([*self.conditions(), *more], timeout, domains, self.resources)

    def expand(self, node: Term) -> bool:
        """Give a node the successors that it must have. Tell whether it owed any."""
        if node not in self.owed:
            return False
        while self.owed.get(node := self.current(node)):
            need = self.owed[node].pop()
            if not any(self._fills(each, need.filler) for each in self.neighbours(node, need.role)):
                if len(self.depths) >= self._budget:
                    raise Undecided(f"the schema demands over {self._budget:,} more individuals")
                successor = next(self._names)
                self.depths[successor] = self.depths.get(node, 0) + 1
                self._pending.append(("S4", Triple(node, need.role, successor)))
                self._pending.append(("S6", Triple(successor, TYPE, need.filler)))
                self._settle()
        self.owed.pop(node, None)
        return True

    def close(self, period: int) -> None:
        """Make a finite model, in which like successors at depths `period` apart are one."""
        shared: dict[object, Term] = {}
        while self.owed:
            for node in list(self.owed):
                if node in self.owed:
                    kind = frozenset(self.neighbours(node, TYPE)), self.depths[node] % period
                    if shared.setdefault(kind, node) == node:
                        self.expand(node)
                    else:
                        del self.owed[node]
                        self._merge(node, shared[kind])
                        self._settle()

    def _expand_the_query(self) -> bool:
        own = [node for node in self.owed if node not in self.depths]
        return sum(map(self.expand, own)) > 0

    def _fills(self, node: Term, filler: Term) -> bool:
        kinds = self._onward[node].get(TYPE, ())
        return filler == ANYTHING or filler in kinds or is_of_type(node, filler)

    def _merge_equals(self) -> bool:
        """Between numbers `=` compares values, which many terms may spell."""
        before = len(self._merged)
        for call in self._query.conditions:
            if call.function == "=" and Call not in map(type, call.arguments):
                sides = [self.current(side) for side in call.arguments]  # type: ignore[arg-type]
                if any(s in self.resources or _equals_only_itself(s) for s in sides):
                    self._merge(*sides)
                    self._settle()
        return len(self._merged) > before

    def _clash(self, *why: object) -> Clash:
        self.steps.append(step("clash", *why))
        return Clash()

    def _settle(self) -> None:
        while self._pending:
            rule, triple = self._pending.popleft()
            node, role, value = map(self.current, triple)  # type: ignore[arg-type]
            if value in self._onward[node].get(role, ()) or (rule and (role, value) == _ALWAYS):
                continue
            self._onward[node].setdefault(role, {})[value] = None
            self._backward[value].setdefault(role, {})[node] = None
            if rule and type(value) is not BNode:
                fact = Triple(node, role, value)
                is_value = role == TYPE and is_datatype(value)
                self.steps.append(step(rule, Call(OF_TYPE, (node, value)) if is_value else fact))
            if role == TYPE:
                self._on_member(node, value)
            self._on_link(node, role, value)

    def _be_resource(self, node: Term) -> None:
        if type(node) is Literal:
            raise self._clash("the literal", node, "would have to be an individual")
        self.resources.add(node)

    def _on_member(self, node: Term, kind: Term) -> None:
        if kind == _NOTHING:
            raise self._clash(node, "would be in", kind)
        for axiom in self._axioms.of_class.get(kind, ()):
            match axiom:
                case said.SubClass(_, upper):
                    self._pending.append(("S1", Triple(node, TYPE, upper)))
                case said.AllValues(_, role, filler):
                    values = self.neighbours(node, role)
                    self._pending += (("S2", Triple(each, TYPE, filler)) for each in values)
                case said.SomeValue():
                    self.owed.setdefault(node, []).append(axiom)
                case said.Disjoint(_, other) if other in self._onward[node][TYPE]:
                    raise self._clash(node, "is in", kind, "and", other, "which are disjoint")

    def _on_link(self, node: Term, role: Term, value: Term) -> None:
        if role == TYPE and (type(value) is BNode or self._axioms.is_for_literals(value)):
            return
        self._be_resource(node)
        self._be_resource(role)
        for kind in self.neighbours(node, TYPE):
            for axiom in self._axioms.of_class.get(kind, ()):
                if isinstance(axiom, said.AllValues) and axiom.role == role:
                    self._pending.append(("S2", Triple(value, TYPE, axiom.filler)))
        is_feature = False
        for axiom in self._axioms.of_role.get(role, ()):
            match axiom:
                case said.SubProperty(_, upper):
                    self._pending.append(("S1", Triple(node, upper, value)))
                case said.Typing(_, domain, range_):
                    self._pending.append(("S3", Triple(node, TYPE, domain)))
                    self._pending.append(("S3", Triple(value, TYPE, range_)))
                case said.Feature():
                    is_feature = True
        if is_feature and len(values := self.neighbours(node, role)) > 1:
            self._merge(values[1], values[0])

    def _merge(self, one: Term, other: Term) -> None:
        if one == other:
            return
        # A constant outlasts a variable, and the query's variable outlasts a successor.
        old, new = sorted((one, other), key=lambda t: (not is_variable(t), t not in self.depths))
        if not is_variable(old):
            raise self._clash(old, "and", new, "would have to be the same")
        self.steps.append(step("fork", old, "is", new))
        self._merged[old] = new
        self.owed.pop(old, None)
        if old in self.resources:
            self._be_resource(new)
        for role, values in self._onward.pop(old, {}).items():
            for value in values:
                del self._backward[value][role][old]
                self._pending.append(("", Triple(new, role, value)))
        for role, nodes in self._backward.pop(old, {}).items():
            for node in nodes:
                del self._onward[node][role][old]
                self._pending.append(("", Triple(node, role, new)))


def _equals_only_itself(term: Term) -> bool:
    return isinstance(term, URIRef) or (isinstance(term, Literal) and term.datatype is None)
